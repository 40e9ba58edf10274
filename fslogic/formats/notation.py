"""The parser of the notation.

rule     = [value ARROW] value
value    = both {"|" both}
both     = unary {"&" unary}
unary    = "~" unary | LABEL [":" unary] | "@" DIGITS [":" unary] | primary {DATCAT}
primary  = [NAME] "[" features "]" | ["@merge"] collection | "(" values ")" | WORD "(" ... ")" | atom | KEYWORD
         | "@some" "(" (NAME {"|" NAME} | "(" ")") "," value ")"
feature  = ("+" | "-" | "~") NAME | NAME ["=" value]

Features are parted by commas, which may be left out beside a sign. An arrow of one character is a letter like any other
in a word, and an arrow only where a rule awaits one.
"""

from dataclasses import replace
from typing import Literal

from fslogic.formats.notation_tokens import INTERVAL, Lexeme, Tokens, minding_comments
from fslogic.formats.sizes import MAX_CHAIN, check_size, past_limit
from fslogic.model import values as v
from fslogic.model.crossing import sharing_rule
from fslogic.model.declarations import Rule
from fslogic.model.errors import InputError
from fslogic.model.findings import near_miss
from fslogic.model.labels import canonical, top_parts
from fslogic.model.limits import deep
from fslogic.model.numerals import parse_number
from fslogic.model.places import Place
from fslogic.model.printing import MINUS, is_numeral
from fslogic.model.values import Value

_SIGNS = ("+", "-", MINUS)
#: The arrows of one character, each with whether it points both ways.
_ARROWS = dict.fromkeys("→⇒⟶⟹", False) | dict.fromkeys("↔⇔⟷⟺", True)
#: What other notations put before a structure to forbid it.
_NEGATIONS = ("*", "¬", "!", "-", MINUS)
_DATCATS = ("@datcat", "@valueDatcat", "@targetDatcat")
_CONSTANTS = {
    "@absent": v.ABSENT,
    "@nothing": v.NOTHING,
    "@default": v.Default(),
    "@binary": v.Alt((v.Binary(True), v.Binary(False))),
    "@symbol": v.Kind("symbol"),
    "@string": v.Kind("string"),
}
_GROUPS = {"@alt": v.Alt(()), "@and": v.And(()), "@several": v.Several(()), "@repeated": v.Several((), True)}
_RELATIONS: dict[str, Literal["sb", "lt", "le", "gt", "ge"]] = {
    "contains": "sb",
    "lt": "lt",
    "le": "le",
    "gt": "gt",
    "ge": "ge",
}


@deep
def parse(text: str, file: str = "<text>", line: int = 1, *, part: bool = False) -> Value:
    """The description that the text spells. `file` and `line` say where the text starts, for places.

    A `part` of a larger description keeps the names of its labels.
    """
    check_size(text, Place(file, line))
    with minding_comments(text, line):
        parser = Parser(text, file, line)
        value = parser.description(part)
        parser.expect("end", "the end of the description")
    return value


@deep
def parse_rule(text: str, file: str = "<text>", line: int = 1) -> Rule:
    """The rule `A -> B` or `A <-> B`; or `B` alone, which is `[] -> B`."""
    check_size(text, Place(file, line))
    with minding_comments(text, line):
        parser = Parser(text, file, line)
        rule = parser.rule()
        parser.expect("end", "the end of the rule")
    return rule


class Parser(Tokens):
    """Reads descriptions and rules from a text, one after another."""

    def description(self, part: bool = False) -> Value:
        """An outermost description, which is the scope of its labels and abbreviations."""
        self._abbreviations: dict[str, Value] = {}
        self._depth = 0
        return self._value() if part else canonical(self._value())

    def rule(self) -> Rule:
        place = self.next.place
        left = self.description(part=True)
        both_ways = self._arrow()
        if both_ways is None:
            self._stands_alone(left, place)
            return Rule(v.Structure(place=place), canonical(left), place=place)
        right = self.description(part=True)
        return Rule(canonical(left), canonical(right), both_ways, place=place, sharing=sharing_rule(left, right))

    def _arrow(self) -> bool | None:
        """Take an arrow if there is one, and say whether it points both ways."""
        kind, text, _ = self.next
        if kind == "word" and text[0] in _ARROWS:
            self.take_start(1)
            return _ARROWS[text[0]]
        both_ways = kind == "<"
        shaft, head = self.peek(both_ways), self.peek(both_ways + 1)
        if head.kind != ">" or shaft[:2] not in (("word", "-"), ("word", MINUS), ("=", "=")):
            return None
        for _step in range(2 + both_ways):
            self.take()
        return both_ways

    def _stands_alone(self, value: Value, place: Place) -> None:
        """Refuse what is more likely half of a rule than a rule without an arrow."""
        if self.next.kind != "end" and self.next.place.line == self.last.place.line:
            self.fail("'->', '<->' or the end of the rule")
        if isinstance(value, v.Label):
            raise InputError(f"expected a rule, but found {value}", place)
        for part in top_parts(value):
            word = part.type if isinstance(part, v.Structure) else part.value if isinstance(part, v.Symbol) else None
            if word and not _ARROWS.keys().isdisjoint(word):
                advice = "put spaces around the arrow, and a structure such as noun[] or [+high] on each side"
                raise InputError(f"'{word}' is read as one name: {advice}", part.place)
            if word in _NEGATIONS:
                raise InputError(f"'{word}' is read as a name: to forbid a structure, write ~[...]", part.place)
            if isinstance(part, v.Atom | v.Collection | v.Merge | v.Every | v.Kind | v.StringTest | v.Default):
                advice = "a rule is 'LEFT -> RIGHT', or what every structure must fit, such as ~[+high +low]"
                raise InputError(f"{part} is no structure: {advice}", part.place or place)

    def datcat(self) -> v.Datcat:
        """The data categories that follow a name or a value."""
        found = []
        while self.next.kind == "keyword" and self.next.text in _DATCATS:
            attribute = self.take().text[1:]
            self.expect("(")
            found.append((attribute, self.expect("string", "an address in double quotes").text))
            self.expect(")")
        return tuple(found)

    def _value(self) -> Value:
        place = self.next.place
        alternatives: list[Value] = []
        while not alternatives or self.skip("|"):
            start = self.next.place
            conjuncts = [self._unary()]
            while self.skip("&"):
                conjuncts.append(self._unary())
            alternatives.append(conjuncts[0] if len(conjuncts) == 1 else v.And(tuple(conjuncts), place=start))
        return alternatives[0] if len(alternatives) == 1 else v.Alt(tuple(alternatives), place=place)

    def _unary(self) -> Value:
        kind, text, place = self.next
        if self._depth > MAX_CHAIN:
            raise past_limit("this description is nested", MAX_CHAIN, "levels deep", place)
        self._depth += 1
        value: Value
        if self.skip("~"):
            value = v.Not(self._unary(), place=place)
        elif self.skip("hash"):
            label = v.Label(self.name("the name of a label"), place=place)
            value = v.And((label, self._unary()), place=place) if self.skip(":") else label
        elif kind == "keyword" and text[1:].isdigit():
            self.take()
            if self.skip(":"):
                self._abbreviations[text] = self._unary()
            elif text not in self._abbreviations:
                raise InputError(f"{text} is used before it is defined", place)
            value = self._abbreviations[text]
        else:
            value = self._primary()
            if self.next.kind == "keyword" and (datcat := self.datcat()):
                value = replace(value, datcat=datcat)
        self._depth -= 1
        return value

    def _primary(self) -> Value:
        kind, text, place = self.next
        if kind in ("<", "{") or (text == "bag" and kind == "word" and self.peek(1).kind == "{"):
            return self._collection(v.Collection, place)
        if kind not in ("word", "quoted", "string", "interval", "keyword", "[", "("):
            self.fail("a value")
        token = self.take()
        if kind == "[":
            return self._structure(None, place)
        if kind == "(":
            if self.next.kind == ")":
                self.fail("a value")
            items = self._values(")")
            return items[0] if len(items) == 1 else v.Several(items, place=place)
        if kind == "string":
            return v.String(text, place=place)
        if kind == "interval":
            return _number(token)
        if kind == "keyword":
            return self._keyword(text, place)
        if self.next.kind == "[" and self.next.place.line == place.line:
            self.take()
            return self._structure(text, place)
        if kind == "quoted":
            return v.Symbol(text, place=place)
        return self._call(text, place) if self.skip("(") else _bare(token)

    def _collection(self, make: type[v.Collection | v.Merge], place: Place) -> Value:
        if self.skip("<"):
            return make(self._values(">"), "list", place=place)
        bag = self.skip_word("bag")
        self.expect("{", "a list, a set or a bag")
        return make(self._values("}"), "bag" if bag else "set", place=place)

    def _values(self, closing: str) -> tuple[Value, ...]:
        items = []
        while not self.skip(closing):
            items.append(self._value())
            if self.next.kind != closing:
                self.expect(",", f"',' or '{closing}'")
        return tuple(items)

    def _structure(self, type_name: str | None, place: Place) -> v.Structure:
        written: dict[str, list[Value]] = {}
        sites: dict[str, v.Site] = {}
        while not self.skip("]"):
            signed = self.next.kind == "~" or self._at_sign()
            name, site, value = self._feature()
            written.setdefault(name, []).append(value)
            sites.setdefault(name, site)
            if self.next.kind != "]" and not self._needs_no_comma(signed):
                self._comma()
        features = {
            name: values[0] if len(values) == 1 else v.Several(tuple(values), True, place=sites[name].place)
            for name, values in written.items()
        }
        return v.Structure(type_name, v.Features(features), sites=sites, place=place)

    def _at_sign(self) -> bool:
        return self.next.kind == "word" and self.next.text[0] in _SIGNS and self.peek(1).kind != "="

    def _needs_no_comma(self, after_sign: bool) -> bool:
        """Whether a feature plainly begins here. In `[+spread glottis]`, `[a=b + c]` and `[a=1 -2]`, none does."""
        kind, text, place = self.next
        if kind == ",":
            return False
        if self._at_sign():
            if text in _SIGNS:
                return after_sign and self.peek(1).kind in ("word", "quoted")
            return after_sign or not _is_numeral(text)
        if kind == "word" and text[0] in "\u2010\u2011\u2012\u2013\u2014":
            raise InputError(f"{self.next} begins with a dash, which is no minus: write -{text[1:]}", place)
        return after_sign and (kind == "~" or (kind in ("word", "quoted") and self.peek(1).kind == "="))

    def _comma(self) -> None:
        before, comma = self.last, self.expect(",", "',' or ']'")
        after = self.next
        if after.kind == before.kind == "word" and after.text.isdigit() and _is_numeral(before.text):
            touching = after.place.column == (comma.place.column or 0) + 1
            if touching and self.peek(1).kind != "=":
                raise InputError(f"this looks like a decimal comma: write {before.text}.{after.text}", comma.place)

    def _feature(self) -> tuple[str, v.Site, Value]:
        _, text, place = self.next
        if self.skip("~"):
            return self.name("the name of a feature"), v.Site(place, self.datcat()), v.ABSENT
        if self._at_sign():
            self.take()
            name = text[1:] or self.name("the name of a feature")
            return name, v.Site(place, self.datcat()), v.Binary(text[0] == "+", place=place)
        name = self.name("the name of a feature, or ']'")
        return name, v.Site(place, self.datcat()), self._value() if self.skip("=") else v.ANY

    def _keyword(self, word: str, place: Place) -> Value:
        if word == "@absent":
            return v.ABSENT
        if word in _CONSTANTS:
            return replace(_CONSTANTS[word], place=place)
        if word == "@merge":
            return self._collection(v.Merge, place)
        if word == "@some":
            return self._some(place)
        if word in _GROUPS:
            self.expect("(")
            return replace(_GROUPS[word], items=self._values(")"), place=place)
        if word == "@malformed":
            self.expect("(")
            code = self.name("a code")
            self.expect(",")
            message = self.expect("string", "a string").text
            self.expect(")")
            return v.Malformed(code, message, place=place)
        known = [*_CONSTANTS, "@merge", "@some"]
        hint = near_miss(word, known) or f"the keywords are {', '.join(known[:-1])} and {known[-1]}"
        raise InputError(f"{word} is not a value: {hint}", place)

    def _some(self, place: Place) -> v.Some:
        self.expect("(", "'(', as in @some(left|right, [+gap])")
        names: list[str] = []
        if self.skip("("):
            self.expect(")")
        else:
            while not names or self.skip("|"):
                names.append(self.name("the name of a feature to follow, as in @some(left|right, [+gap])"))
        self.expect(",", "',' and what is sought, as in @some(left|right, [+gap])")
        item = canonical(self._value())
        self.expect(")")
        return v.Some(item, tuple(dict.fromkeys(names)), place=place)

    def _call(self, word: str, place: Place) -> Value:
        value: Value
        if word in v.ORGS:
            value = v.Every(self._value(), word, place=place)
        elif word in _RELATIONS:
            value = v.StringTest(_RELATIONS[word], self.expect("string", "a string").text, place=place)
        elif word == "int":
            if self.next.kind != "interval" and not (self.next.kind == "word" and _is_numeral(self.next.text)):
                self.fail("a number or an interval")
            value = replace(_number(self.take(), trunc=True), place=place)
        elif word == "unit":
            amount = self._unary()
            if not isinstance(amount, v.Number) or amount.unit is not None:
                raise InputError("a unit belongs to a number or an interval, as in unit(5, kg)", place)
            self.expect(",", "',' and a unit")
            value = replace(amount, unit=self.name("a unit"), spelling=None, place=place)
        else:
            known = ", ".join(["int", "unit", *v.ORGS, *_RELATIONS])
            raise InputError(f"'{word}(' is none of {known}. A structure is written {word}[...]", place)
        self.expect(")")
        return value


def _is_numeral(text: str) -> bool:
    return bool(is_numeral(text.replace(MINUS, "-")))


def _bare(token: Lexeme) -> Value:
    _, text, place = token
    if text == "_":
        return v.ANY
    if text in _SIGNS:
        return v.Binary(text == "+", place=place)
    if _is_numeral(text):
        return v.number(_bound(text, place), spelling=text.replace(MINUS, "-"), place=place)
    if ".." in text:
        raise InputError(f"{token} is not an interval: both ends must be numbers, as in 0..5 or 0..INF", place)
    return v.Symbol(text, spelling=text, place=place)


def _number(token: Lexeme, trunc: bool = False) -> v.Number:
    match = INTERVAL.fullmatch(token.text)
    if not match:
        return v.number(_bound(token.text, token.place), trunc=trunc, place=token.place)
    low, high = _bound(match[1], token.place), _bound(match[4], token.place)
    if high < low:
        raise InputError(f"the interval {token} ends below its start", token.place)
    made = v.number(low, high, trunc=trunc, low_open=bool(match[2]), high_open=bool(match[3]), place=token.place)
    if (made.low_open and made.low != low) or (made.high_open and made.high != high):
        raise InputError("inside int( ), an end that is left out must be a whole number", token.place)
    return made


def _bound(text: str, place: Place) -> v.Bound:
    try:
        return parse_number(text.replace(MINUS, "-"), place)
    except ValueError as error:
        raise InputError(str(error), place) from None
