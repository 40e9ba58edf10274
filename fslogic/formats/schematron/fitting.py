"""From a description to a test in XPath: that what is written surely fits it, or surely does not."""

from itertools import pairwise

from fslogic.formats.schematron import xpath as x
from fslogic.formats.schematron.xpath import FALSE, TRUE, both, either, having
from fslogic.model import heads as h
from fslogic.model.labels import split_labels
from fslogic.model.lazy import cached_property
from fslogic.model.limits import check_time
from fslogic.model.values import ANY, Alt, And, Atom, Collection, Every, Not, Org, String, Structure, Value, all_of
from fslogic.schema.schema import Schema, bind

POINTERS = "@feats | @fVal | @copyOf | @sameAs"
_SPELLED = "self::tei:symbol | self::tei:binary | self::tei:string | self::tei:numeric | self::tei:fs | self::tei:vColl"
#: Of a value element: it says itself what the value is.
PLAIN = f"({_SPELLED}) and not({POINTERS})"
#: Of an `f`: so do all its values.
WRITTEN = f"not({POINTERS}) and not(*[not({PLAIN})])"
#: Of an `f`: its structure writes that feature a second time.
REPEATED = "@name = (preceding-sibling::* | following-sibling::*)/@name"
#: Of an `f`: it gives the one value of its feature.
SINGLE = f"{WRITTEN} and count(*) < 2 and not({REPEATED})"
_TEXT = "normalize-space()"
_TRUTHS = ("true", "false", "1", "0", "+", "-")


def unwritten(feature: str) -> str:
    """That no child of an `fs` gives this feature. One without a name may do so through a pointer."""
    return f"not(*[@name = {x.literal(feature)} or not(@name)])"


class Tests:
    """Makes tests about the structures of one type.

    If they are `closed`, types are exact, and a feature is absent if it is unwritten and has no default. Otherwise
    a test holds whatever is added to the structure. `partial` records that some part of a description has no test.
    """

    def __init__(self, schema: Schema, name: str, closed: bool) -> None:
        self.schema, self.name, self.closed = schema, name, closed
        self.partial = False
        self._features = schema.info(name).features

    def org(self, feature: str) -> Org | None:
        return next((each.org for each in self._features.get(feature, ()) if each.org), None)

    def rivals(self, feature: str) -> list[str]:
        """The types that declare the feature for some structures of this type only."""
        below, above = self.schema.hierarchy.below, self.schema.hierarchy.ancestors(self.name)
        declarers = self.schema.compiler.declarers(feature)
        return [other for other in declarers if below(other) & below(self.name) and other not in above]

    def side(self, description: Value, want: bool) -> str:
        """A test on an `fs` of this type, in whose rule `$written` and `$single` hold its `f` of those kinds."""
        places: dict[str, list[tuple[str, ...]]] = {}
        description = _without_labels(description, (), places)
        if description.has_labels:
            return self._unknown()
        pairs = [
            (self._element(one), self._element(other)) for each in places.values() for one, other in pairwise(each)
        ]
        shared = [x.same_atom(one, other, want) if one and other else self._unknown() for one, other in pairs]
        return (both if want else either)(self._value(description, want, top=True), *shared)

    def _element(self, path: tuple[str, ...]) -> str | None:
        if not path or self.org(path[0]) or self._unsettled(path[0]) or not self._collected.isdisjoint(path[1:]):
            return None
        steps = [f"self::tei:fs/tei:f[@name = {x.literal(name)}][{SINGLE}]/*" for name in path[1:]]
        return "/".join([f"$single[@name = {x.literal(path[0])}]/*", *steps])

    def _unknown(self) -> str:
        self.partial = True
        return FALSE

    def _unsettled(self, feature: str) -> bool:
        """Whether a subtype may read what is written for the feature in another way."""
        return not self.closed and bool(self.rivals(feature))

    @cached_property
    def _collected(self) -> set[str]:
        schema = self.schema
        return {each.name for name in schema.names for each in schema.compiler.own_features(name) if each.org}

    @cached_property
    def _defaulted(self) -> set[str]:
        return {each.name for decl in self.schema.declarations.types for each in decl.features if each.defaults}

    def _heads(self, description: Value, want: bool) -> h.Heads:
        bounds = self.schema.bounds(description)
        return bounds.lower if want else ~bounds.upper

    def _types(self, types: int) -> list[str]:
        """The names that put a structure in this set."""
        hierarchy = self.schema.hierarchy
        reach = hierarchy.bit if self.closed else hierarchy.below
        return [name for name in hierarchy.names(types & hierarchy.known) if name and not reach(name) & ~types]

    def _with_heads(self, heads: h.Heads, top: bool = False) -> str:
        if top:
            return TRUE if self.name in self._types(heads.types) else FALSE
        typed = TRUE if heads.types == -1 else x.among("@type", self._types(heads.types))
        return either(x.atom_or_collection_in(heads), having("self::tei:fs", typed))

    def value(self, description: Value, want: bool) -> str:
        """A test on a value element that is `PLAIN`."""
        return self._unknown() if description.has_labels else self._value(description, want)

    def _value(self, description: Value, want: bool, top: bool = False) -> str:
        check_time()
        by_head = self._with_heads(self._heads(description, want), top)
        if by_head == TRUE or self.schema.bounds(description).exact:
            return by_head
        if isinstance(description, Not):
            return self._value(description.item, not want, top)
        if isinstance(description, Alt | And):
            join = either if isinstance(description, Alt) == want else both
            return join(*[self._value(item, want, top) for item in description.items])
        if not isinstance(description, Structure):
            return either(by_head, self._unknown())
        parts = [self._feature(name, part, want, top) for name, part in description.features.items()]
        if want:
            return both(self._with_heads(self.schema.bounds(description).upper, top), *parts)
        return either(by_head, either(*parts) if top else having("self::tei:fs", either(*parts)))

    def _feature(self, name: str, description: Value, want: bool, top: bool) -> str:
        named, heads = f"[@name = {x.literal(name)}]", self._heads(description, want)
        fillable = self.schema.default_of(self.name, name) if top else name in self._defaulted
        absent = unwritten(name) if self.closed and heads & h.ABSENCE and not fillable else FALSE
        written, single = ("$written", "$single") if top else (f"tei:f[{WRITTEN}]", f"tei:f[{SINGLE}]")
        if h.PRESENT.within(heads):
            return either(absent, written + named)
        if heads.within(h.ABSENCE) and self.schema.bounds(description).exact:
            return absent
        if self._unsettled(name) if top else name in self._collected:
            return absent if top else either(absent, self._unknown())
        if top and (org := self.org(name)):
            return either(absent, having(written + named, self._collection(description, org, want)))
        # A value outside its range has a message of its own, which the rules need not echo.
        heads &= self._allowed(name) if top else h.PRESENT
        exact = self.schema.bounds(description).exact
        element = having("*", self._with_heads(heads) if exact else self._value(description, want))
        return either(absent, having(single + named, either(element, self.text(name, heads) if top else FALSE)))

    def _allowed(self, feature: str) -> h.Heads:
        return self.schema.bounds(all_of([each.member for each in self._features.get(feature, ())] or [ANY])).upper

    def _collection(self, description: Value, org: Org, want: bool) -> str:
        if self._heads(description, want).flags & h.ORG_FLAGS[org]:
            return TRUE
        if (
            isinstance(description, Every)
            and not want
            and not self.schema.bounds(description.item).upper & h.COLLECTIONS
        ):
            members = f"(*[not(self::tei:vColl)] | tei:vColl/*[{PLAIN}])"
            return having(members, self._value(description.item, False))
        return self._unknown()

    def text(self, feature: str, heads: h.Heads) -> str:
        """That an `f` of this type holds bare text, which is read as a value with one of these heads."""
        allowed = self._allowed(feature)
        words = {*allowed.symbols, *allowed.strings, *heads.symbols, *heads.strings}
        words.update(_TRUTHS if allowed.flags & h.BINARIES.flags else ())

        def passes(text: str) -> bool:
            """Bare text stands for no one atom where that depends on the subtype."""
            bound = bind(self.schema, Structure(self.name, {feature: String(text, spelling=text)}))
            value = bound.features.get(feature) if isinstance(bound, Structure) else None
            value = value.items[0] if isinstance(value, Collection) and value.items else value
            return isinstance(value, Atom) and heads.has(value)

        other = x.negated(x.among(_TEXT, words)) if passes(next(h.fresh_names(frozenset(words)))) else FALSE
        numeral = FALSE
        if allowed & h.NUMBERS:
            other = both(other, f"not(contains('0123456789.+-I', substring({_TEXT}, 1, 1)))")
            if not allowed.flags & (h.OTHER_SYMBOLS | h.OTHER_STRINGS) and not self.schema.options.literal:
                numeral = both(x.negated(x.among(_TEXT, words)), x.number_in(_TEXT, heads.numbers_in(None)))
        listed = x.among(_TEXT, [word for word in words if word and passes(word)])
        return both(
            "not(*)",
            f"{_TEXT} != ''",
            f"not(contains(normalize-space(), ' ') and . != {_TEXT})",
            either(listed, other, numeral),
        )


def _without_labels(value: Value, path: tuple[str, ...], places: dict[str, list[tuple[str, ...]]]) -> Value:
    """The description without the labels that a path of features leads to. Those paths are added to `places`."""
    if not value.has_labels:
        return value
    if isinstance(value, Structure):
        return value.with_parts([_without_labels(part, (*path, name), places) for name, part in value.features.items()])
    labels, rest = split_labels(value)
    for label in labels:
        places.setdefault(label.name, []).append(path)
    rest = [_without_labels(part, path, places) if isinstance(part, Structure) else part for part in rest]
    return all_of([*rest, ANY] if labels else rest)
