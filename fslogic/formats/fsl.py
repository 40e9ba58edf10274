"""The parser of `.fsl` files: declarations in the notation.

file     = {["abstract"] type | "add" NAME [about] {feature | rule} | "alias" NAME "=" NAME}
type     = "type" NAME {DATCAT} [(":" | "overrides") NAME {"," NAME}] [about] ["id" NAME] {feature | rule}
feature  = ("required" | "optional") name {"," name} ":" [ORG "of"] value {about | "default" value ["if" value]}
name     = NAME {DATCAT}
rule     = "rule" [NAME ":"] [value ARROW] value
about    = "about" STRING {STRING}
"""

from dataclasses import replace

from fslogic.formats.notation import Parser
from fslogic.formats.notation_tokens import minding_comments
from fslogic.formats.sizes import check_size
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl, Rule, TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.findings import near_miss
from fslogic.model.limits import deep
from fslogic.model.places import Place
from fslogic.model.values import ORGS, Structure

_KEYWORDS = ("type", "required", "optional", "default", "rule", "about", "id", "alias")
_MISPLACED = {
    "required": "a feature must follow a 'type' line",
    "optional": "a feature must follow a 'type' line",
    "rule": "a rule must follow a 'type' line",
    "default": "a default must follow the feature that it belongs to",
    "about": "'about' must follow the type or the feature that it describes, once",
    "id": "'id' must follow the type that it names, once",
}


@deep
def parse_fsl(text: str, file: str = "<text>") -> Declarations:
    """The declarations that the text spells."""
    check_size(text, Place(file, 1), declarations=True)
    with minding_comments(text):
        return _DeclarationParser(text, file).declarations()


class _DeclarationParser(Parser):
    def declarations(self) -> Declarations:
        types, aliases, additions = [], [], []
        while self.next.kind != "end":
            if self.skip_word("type"):
                types.append(self._type())
            elif self.skip_word("abstract"):
                if not self.skip_word("type"):
                    raise InputError("expected 'type' after 'abstract'", self.last.place)
                types.append(replace(self._type(), abstract=True))
            elif self.skip_word("add"):
                additions.append(self._addition())
            elif self.skip_word("alias"):
                alias = self.name("a further name for a type")
                self.expect("=")
                aliases.append((alias, self.name("the name of a type")))
            else:
                raise InputError(self._stray_statement(), self.next.place)
        return Declarations(tuple(types), tuple(aliases), additions=tuple(additions))

    def _stray_statement(self) -> str:
        token = self.next
        if token is not self.last and token.place.line == self.last.place.line:
            return f"expected '|' or the end of the line, but found {token}"
        if token.kind == "word" and token.text in _MISPLACED:
            return _MISPLACED[token.text]
        if token.kind == "[" or self.peek(1).kind == "[":
            hint: str | None = "a constraint starts with 'rule'"
        elif self.peek(1).kind == ":":
            hint = "a feature starts with 'required' or 'optional'"
        else:
            hint = near_miss(token.text, (*_KEYWORDS, "abstract", "add"))
        return f"expected 'type', 'required', 'optional' or 'rule', but found {token}" + (f": {hint}" if hint else "")

    def _type(self) -> TypeDecl:
        place = self.last.place
        self._on_this_line("the name of a type")
        name, datcat = self.name("the name of a type"), self.datcat()
        overriding = self.skip_word("overrides")
        bases: list[str] = []
        while self.skip(",") if bases else overriding or self.skip(":"):
            self._on_this_line("the name of a base type")
            bases.append(self.name("the name of a base type"))
        features: list[FeatureDecl] = []
        rules = []
        about = identifier = None
        while True:
            if about is None and not features and self.skip_word("about"):
                about = self._about()
            elif identifier is None and self.skip_word("id"):
                identifier = self.name("an id")
            elif self.skip_word("required") or self.skip_word("optional"):
                features += self._feature_declarations()
            elif self.skip_word("rule"):
                rules.append(self._named_rule())
            else:
                parts = (tuple(bases), tuple(features), tuple(rules))
                return TypeDecl(name, *parts, about, overriding, id=identifier, place=place, datcat=datcat)

    def _addition(self) -> TypeDecl:
        added = self._type()
        if added.bases or added.id or added.datcat:
            raise InputError("'add' gives a type features and rules, but no base type, id or category", added.place)
        return added

    def _feature_declarations(self) -> list[FeatureDecl]:
        _, keyword, place = self.last
        named = [(place, self.name("the name of a feature"), self.datcat())]
        while self.skip(","):
            self._on_this_line("the name of a feature")
            named.append((self.next.place, self.name("the name of a feature"), self.datcat()))
        if self.next.kind == "word" and self.next.place.line == self.last.place.line and self.peek(1).kind != "|":
            self.fail("':' and the range of the feature, or ',' and another feature")
        self.expect(":", "':' and the range of the feature")
        org = None
        if self.next.text in ORGS and self.peek(1)[:2] == ("word", "of"):
            org = self.next.text
            self.take()
            self.take()
        self._on_this_line("the range of the feature")
        values = self.description()
        defaults = []
        about = None
        while True:
            if about is None and self.skip_word("about"):
                about = self._about()
            elif self.skip_word("default"):
                start = self.last.place
                self._on_this_line("the default value")
                value = self.description()
                defaults.append(DefaultCase(value, self.description() if self.skip_word("if") else None, start))
            else:
                shared = values, keyword == "optional", org, tuple(defaults), about
                return [FeatureDecl(name, *shared, at, datcat) for at, name, datcat in named]

    def _named_rule(self) -> Rule:
        place = self.last.place
        identifier = None
        if self.next.kind in ("word", "quoted") and self.peek(1).kind == ":":
            identifier = self.take().text
            self.take()
        before, first = self.last, self.next
        rule = self.rule()
        # Without an arrow, a keyword at the start of a line begins the next statement, and names no type.
        unwritten = first.kind == "word" and first.text in _KEYWORDS and first.place.line != before.place.line
        if unwritten and rule.left == Structure():
            raise InputError(f"expected a rule after {before}", before.place)
        return replace(rule, id=identifier, place=place)

    def _about(self) -> str:
        pieces = [self.expect("string", "a description in double quotes").text]
        while self.skip("string"):
            pieces.append(self.last.text)
        return "".join(pieces)

    def _on_this_line(self, wanted: str) -> None:
        """Keep the keyword of the next statement from being taken for what this one lacks."""
        token, after = self.next, self.peek(1)
        abstract = (token.text, after.text, after.place.line) == ("abstract", "type", token.place.line)
        if token.kind == "word" and (abstract or token.text in _KEYWORDS) and token.place.line != self.last.place.line:
            raise InputError(f"expected {wanted} after {self.last}", self.last.place)
