"""The oracle's own reader of the notation and of `.fsl`, for the forms that are generated or printed."""

import math
import re
from dataclasses import replace
from fractions import Fraction

from fslogic.model import values as v
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl, Rule, TypeDecl

TOKEN = re.compile(r"""<->|->|<?\.\.<?|"[^"]*"|'[^']*'|[@#]\w+|-INF|-?\d+(?:[./]\d+)?(?!\w)|\w+|\S""")
NUMERAL = re.compile(r"-?\d+([./]\d+)?")
_CATEGORY = re.compile(r'(\w+) @\w*[dD]atcat\("(.*?)"\)')
_FIXED = {"_": v.ANY, "+": v.Binary(True), "-": v.Binary(False), "@absent": v.ABSENT, "@nothing": v.NOTHING}
_FIXED |= {"@default": v.Default(), "@symbol": v.Kind("symbol"), "@string": v.Kind("string")}


class Unreadable(Exception):
    """The text is not in the part of the notation that the oracle knows."""


def synonyms(text):
    """For each name with a data category, the first name that the text gives that category."""
    first = {}
    return {name: first.setdefault(url, name) for name, url in _CATEGORY.findall(text)}


class Reader:
    """`same` gives the name that stands for each of its synonyms. A value without a category stays as it is."""

    def __init__(self, text, same=None):
        self.same = same or {}
        text = _CATEGORY.sub(lambda found: self.same.get(found[1], found[1]) + " @category", text)
        self.words = ["", *reversed(TOKEN.findall(text))]

    def take(self, *expected):
        """The next word if it is one of these, or else None."""
        return self.words.pop() if self.words[-1] in expected else None

    def need(self, *expected):
        if (word := self.take(*expected)) is None:
            raise Unreadable(f"expected {expected}, not {self.words[-1]!r}")
        return word

    def name(self):
        if not re.fullmatch(r"\w+|'.*'", self.words[-1]):
            raise Unreadable(f"expected a name, not {self.words[-1]!r}")
        word = self.words.pop().strip("'")
        self.take("@category")
        return self.same.get(word, word)

    def all(self, method):
        found = method(self)
        self.need("")
        return found

    def _joined(self, sign, group, operand):
        items = [operand()]
        while self.take(sign):
            items.append(operand())
        return group(tuple(items)) if items[1:] else items[0]

    def value(self):
        return self._joined("|", v.Alt, lambda: self._joined("&", v.And, self._operand))

    def _until(self, end, item):
        items = []
        while not self.take(end):
            if items:
                self.need(",")
            items.append(item())
        return tuple(items)

    def _operand(self):
        if self.words[-1] in ("<->", "->"):  # a list that ends in false
            self.words += reversed(self.words.pop())
        word = self.words.pop() if self.words[-1] else self.name()
        following = self.words[-1]
        if word == "~":
            return v.Not(self._operand())
        if word == "(":
            items = self._until(")", self.value)
            return items[0] if len(items) == 1 else v.Several(items)
        if word[0] == "#":
            return v.And((v.Label(word[1:]), self._operand())) if self.take(":") else v.Label(word[1:])
        if word == "[" or (word.isidentifier() and self.take("[")):
            return self._structure(None if word == "[" else word)
        if word in ("<", "{") or (word == "bag" and self.take("{")):
            org = {"<": "list", "{": "set", "bag": "bag"}[word]
            return v.Collection(self._until(">" if org == "list" else "}", self.value), org)
        if word == "@merge" and isinstance(operands := self._operand(), v.Collection):
            return v.Merge(operands.items, operands.org)
        if word == "@some":
            return self._search()
        if word in (*v.ORGS, "int") and self.take("("):
            inner = self.value()
            self.need(")")
            if word == "int" and not isinstance(inner, v.Number):
                raise Unreadable("int takes an interval")
            return v.number(inner.low, inner.high, trunc=True) if word == "int" else v.Every(inner, word)
        if ".." in following:
            dots, high = self.words.pop(), self.words.pop()
            return v.number(_bound(word), _bound(high), low_open=dots[0] == "<", high_open=dots[-1] == "<")
        return replace(_atom(word), datcat=(("valueDatcat", word),)) if self.take("@category") else _atom(word)

    def _search(self):
        self.need("(")
        names = [] if self.take("(") and self.need(")") else [self.name()]
        while self.take("|"):
            names.append(self.name())
        _, item, _ = self.need(","), self.value(), self.need(")")
        return v.Some(item, tuple(names))

    def _feature(self):
        if sign := self.take("+", "-", "~"):
            return self.name(), _FIXED.get(sign, v.ABSENT)
        return self.name(), self.value() if self.take("=") else v.ANY

    def _structure(self, name):
        return structure(name, self._until("]", self._feature))

    def rule(self):
        left, arrow = self.value(), self.need("->", "<->")
        return Rule(left, self.value(), arrow == "<->")

    def _declared_feature(self, optional):
        name, _, org = self.name(), self.need(":"), None
        if self.words[-2:-1] == ["of"]:
            org, _ = self.need(*v.ORGS), self.need("of")
        values, cases = self.value(), []
        while self.take("default"):
            cases.append(DefaultCase(self.value(), self.value() if self.take("if") else None))
        return FeatureDecl(name, values, optional, org, tuple(cases))

    def declarations(self):
        types = []
        while (abstract := bool(self.take("abstract"))) | bool(self.take("type")):
            declared = TypeDecl(self.name(), abstract=abstract)
            while self.take(":", ","):
                declared = replace(declared, bases=(*declared.bases, self.name()))
            while word := self.take("required", "optional", "rule"):
                if word == "rule":
                    declared = replace(declared, rules=(*declared.rules, self.rule()))
                else:
                    feature = self._declared_feature(word == "optional")
                    declared = replace(declared, features=(*declared.features, feature))
            types.append(declared)
        return Declarations(tuple(types))


def structure(name, pairs):
    """The structure that writes these features, some of them perhaps more than once."""
    written = {}
    for feature, value in pairs:
        written.setdefault(feature, []).append(value)
    return v.Structure(name, {f: v.Several(tuple(all_), True) if all_[1:] else all_[0] for f, all_ in written.items()})


def _bound(word):
    if not (NUMERAL.fullmatch(word) or word.endswith("INF")):
        raise Unreadable(f"{word!r} is no number")
    return Fraction(word) if NUMERAL.fullmatch(word) else -math.inf if word[0] == "-" else math.inf


def _atom(word):
    if word in _FIXED:
        return _FIXED[word]
    if word[0] in "'\"" and word[1:]:
        return (v.Symbol if word[0] == "'" else v.String)(word[1:-1])
    if NUMERAL.fullmatch(word):
        return v.number(Fraction(word), spelling=word)
    if not word.isidentifier() or word in ("type", "required", "optional", "rule", "default", "if", "of"):
        raise Unreadable(f"{word!r} is no value")
    return v.Symbol(word, spelling=word)
