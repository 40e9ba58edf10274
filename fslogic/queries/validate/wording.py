"""The words of the findings about a structure."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.lazy import cached_property
from fslogic.model.paths import FeaturePath, show_path
from fslogic.model.places import Place
from fslogic.model.printing import show_name
from fslogic.model.spelling import Slip, Vocabulary
from fslogic.model.values import Value
from fslogic.queries.explain import listing, shortened
from fslogic.queries.validate.nodes import ChoiceNode, Fs, Leaf, Members, VariantNode
from fslogic.schema.bounds import written_order
from fslogic.schema.expectations import Expectation
from fslogic.schema.overriding import override_hint
from fslogic.schema.schema import Constraint, Feature, Schema, Source

_LONGEST_VALUE = 80
_LONGEST_PATH = 12
_NEAR = 50
_KINDS = ((v.Symbol, "symbol"), (v.String, "string"), (v.Number, "number"), (v.Binary, "binary"))


def shown(value: Value) -> str:
    """A value in the notation, cut short if it is long. A symbol stands in quotes, apart from the words around it."""
    text = "absent" if isinstance(value, v.Absent) else shortened(str(value), _LONGEST_VALUE)
    return f"'{text}'" if isinstance(value, v.Symbol) and not text.startswith("'") else text


def atoms(values: Iterable[Value]) -> tuple[Value, ...]:
    """The `quotes` of a finding that shows these values."""
    return tuple([part for value in values for part in v.walk(value) if isinstance(part, v.Atom)])


def _kind(value: Value) -> str:
    return next(word for kind, word in _KINDS if isinstance(value, kind))


def _described(node: VariantNode) -> str:
    if isinstance(node, Fs):
        return f"a structure of type {show_name(node.type)}" if node.type else "an untyped structure"
    return "any value" if isinstance(node.written, v.Anything) else shown(node.written)


def _shown_of(node: VariantNode | None) -> list[Value]:
    """The written value, if `_described` shows it."""
    return [] if node is None or isinstance(node, Fs) else [node.written]


def _shown_for(node: Fs, demands: Iterable[Value]) -> list[Value]:
    """The written values that may be shown beside what is demanded of them."""
    names = [name for each in demands if isinstance(each, v.Structure) for name in each.features]
    return [value for name in names for value in _shown_of(node.features.get(name))]


class _Phrases:
    """The texts and word lists that the findings under a schema share. A long declaration is slow to show."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._reasons: dict[Source, Reason] = {}
        self._words: dict[int, tuple[Value, Vocabulary]] = {}

    def reason(self, source: Source) -> Reason:
        if source not in self._reasons:
            lead = "the rule is " if isinstance(source, Constraint) else ""
            self._reasons[source] = Reason(source.place, lead + shortened(str(source)))
        return self._reasons[source]

    def words(self, allowed: Value) -> Vocabulary:
        """The symbols and strings that a range lists."""
        if id(allowed) not in self._words:
            heads = self._schema.bounds(allowed).upper
            symbols = () if heads.flags & h.OTHER_SYMBOLS else heads.symbols
            strings = () if heads.flags & h.OTHER_STRINGS else heads.strings
            self._words[id(allowed)] = allowed, Vocabulary(h.ranked({*symbols, *strings}, written_order([allowed])))
        return self._words[id(allowed)][1]

    @cached_property
    def types(self) -> Vocabulary:
        return Vocabulary(self._schema.names)


class Wording:
    """Makes the findings about one outermost structure, which has this type and place.

    Each is an error. Its hint may be a `Slip`, which `with_hint` works out. Whatever its words show of the structure
    must be `quoted`, or a cache would give those words for a structure with other texts.
    """

    def __init__(self, schema: Schema, type_name: str | None, place: Place | None) -> None:
        self.schema, self.type_name, self.place = schema, type_name, place
        self._made: dict[Finding, tuple[FeaturePath, str]] = {}
        phrases = schema.attached.get(_Phrases)
        if not isinstance(phrases, _Phrases):
            phrases = schema.attached[_Phrases] = _Phrases(schema)
        self._phrases, self._reason = phrases, phrases.reason

    def _finding(
        self,
        code: str,
        path: FeaturePath,
        said: str,
        at: Place | None,
        because: Iterable[Reason] = (),
        hint: str | None = None,
        quoted: Iterable[Value] = (),
    ) -> Finding:
        message, where, place = f"{self._subject(path)} {said}", show_path(path) or None, at or self.place
        finding = Finding(
            code, "error", message, place, self.type_name, where, tuple(because), hint, quotes=atoms(quoted)
        )
        self._made[finding] = path, said
        return finding

    def _subject(self, path: FeaturePath) -> str:
        steps = [self.type_name, *path] if self.type_name else list(path)
        return "/".join(steps if len(steps) <= _LONGEST_PATH else [*steps[:3], "...", *steps[-3:]]) or "the structure"

    def path_of(self, finding: Finding) -> FeaturePath:
        return self._made[finding][0]

    def moved(self, finding: Finding, source: "Wording", depth: int, path: FeaturePath) -> Finding:
        """An error that the `source` made of a part at some `depth`, for the same part at this path."""
        old, said = source._made[finding]
        return self._finding(
            finding.code, path + old[depth:], said, finding.place, finding.because, finding.hint, finding.quotes
        )

    def inherited(self, finding: Finding, feature: Feature, overridable: bool) -> Finding:
        """The same finding, for a declaration that comes from a base type and may be `overridable` by an option."""
        path, said = self._made[replace(finding, severity="error")]
        because = [Reason(place, f"inherited from {feature.owner}: {text}") for place, text in finding.because]
        hint = override_hint(feature.name) if overridable else finding.hint
        made = self._finding(finding.code, path, said, finding.place, because, hint, finding.quotes)
        return replace(made, severity=finding.severity)

    def malformed(self, path: FeaturePath, value: v.Malformed) -> Finding:
        where, place = show_path(path) or None, value.place or self.place
        return Finding(value.code, "error", value.message, place, self.type_name, where, hint=value.hint)

    def too_many(self, path: FeaturePath, value: v.Malformed, features: Sequence[Feature]) -> Finding:
        """The message of the value opens with the name of its feature, and so ends the path."""
        message, because = self._subject((*path[:-1], value.message)), tuple(map(self._reason, features))
        return replace(self.malformed(path, value), message=message, because=because)

    def unknown_type(self, path: FeaturePath, value: v.Structure) -> Finding:
        name = value.type or ""
        hint = Slip.of(name, self._phrases.types)
        if path:
            said = f"has the type {show_name(name)}, which is not declared"
            return self._finding("undeclared-type", path, said, value.place, hint=hint)
        message = f"the type {show_name(name)} is not declared"
        return Finding.of("undeclared-type", message, value.place or self.place, name, hint=hint)

    def clash(self, path: FeaturePath, first: Value, second: Value) -> Finding:
        said = f"cannot be both {shown(first)} and {shown(second)}"
        at = next((each.place for each in (second, first) if self._is_near(each.place)), None)
        far = [each for each in (first, second) if each.place and not self._is_near(each.place)]
        because = [Reason(each.place, f"{shown(each)} is from here") for each in far]
        return self._finding("clash", path, said, at, because, quoted=[first, second])

    def _is_near(self, place: Place | None) -> bool:
        """Whether a place seems to lie in the structure itself, rather than in a library."""
        own = self.place
        return bool(place and own and place.file == own.file and 0 <= (place.line or 0) - (own.line or 0) < _NEAR)

    def nothing(self, path: FeaturePath, value: Value) -> Finding:
        return self._finding("clash", path, f"is {shown(value)}, which no value fits", value.place, quoted=[value])

    def two_types(self, path: FeaturePath, node: Fs, other: str) -> Finding:
        below = self.schema.hierarchy.below
        common = self.schema.hierarchy.most_general(below(node.type) & below(other))
        said = f"is given both the types {node.type} and {other}" + ("" if common else ", which have no common subtype")
        hint = f"give it the type {' or '.join(common[:3])}" if common else None
        return self._finding("clash", path, said, node.written.place, hint=hint)

    def not_a_leaf(self, path: FeaturePath, node: Fs) -> Finding:
        schema = self.schema
        leaves = [name for name in schema.subtypes(node.type or "") if schema.instantiable(name)]
        hint = shortened(f"choose among {', '.join(leaves)}") if leaves else "declare a subtype that is not abstract"
        if schema.is_abstract(node.type):
            said = f"has the type {node.type}, which is abstract, so it has no instances of its own"
            because = [Reason(schema.info(node.type).place, f"{node.type} is abstract")]
            return self._finding("abstract-type", path, said, node.written.place, because, hint)
        said = f"has the type {node.type}, which has subtypes, so with --leaf-types it has no instances of its own"
        return self._finding("undeclared-type", path, said, node.written.place, hint=hint)

    def meant_feature(self, node: Fs, name: str) -> str | None:
        """The unwritten feature that an undeclared one is probably a slip for."""
        unwritten = [each for each in self.schema.info(node.type).features if each not in node.features]
        return None if self.schema.compiler.having(name) else Vocabulary(unwritten).meant(name)

    def undeclared(self, path: FeaturePath, node: Fs) -> Finding:
        schema, name = self.schema, path[-1]
        info = schema.info(node.type)
        subtypes = schema.hierarchy.most_general(schema.hierarchy.below(node.type) & schema.allowing(name))
        hint: str | None
        if subtypes:
            hint = f"it belongs to the subtype {' or '.join(subtypes[:3])}"
        elif others := schema.hierarchy.most_general(schema.compiler.having(name)):
            hint = f"it is a feature of {listing(others)}"
        else:
            hint = near_miss(name, info.features)
        listed = f"the features {', '.join(map(show_name, info.features))}" if info.features else "no features"
        because = [Reason(info.place, shortened(f"{node.type} has {listed}"))]
        at = next(part.place_of(name) for part in reversed(node.parts) if name in part.features)
        return self._finding("undeclared-feature", path, f"is not a feature of {node.type}", at, because, hint)

    def missing(self, path: FeaturePath, node: Fs, feature: Feature) -> Finding:
        child = node.features.get(feature.name)
        state = "is not written" if child is None else "may be absent" if isinstance(child, ChoiceNode) else "is absent"
        at = (child or node).written.place
        return self._finding("missing-feature", path, f"is obligatory, but {state}", at, [self._reason(feature)])

    def outside(self, path: FeaturePath, node: VariantNode, feature: Feature, allowed: Value, wholly: bool) -> Finding:
        verb = "is" if allowed is feature.range else "holds"
        if isinstance(node, Leaf) and node.picked and node.labels and isinstance(node.written, v.Anything):
            said = "shares its value with another feature, but no value lies in both their ranges"
            return self._finding("out-of-range", path, said, node.written.place, [self._reason(feature)])
        if isinstance(node, Leaf) and node.picked:
            fault = "leaves no value in its range"
        elif wholly:
            fault = "is outside its range"
        else:
            fault = "is not wholly within its range"
        hint = self._near_value(node, allowed) if wholly else None
        said = f"{verb} {_described(node)}, which {fault}"
        return self._finding(
            "out-of-range", path, said, node.written.place, [self._reason(feature)], hint, _shown_of(node)
        )

    def falls_short(self, path: FeaturePath, node: Fs, feature: Feature, unmet: list[Value], wholly: bool) -> Finding:
        """A structure of the right type, whose range asks more of its features."""
        state = "outside" if wholly else "not wholly within"
        said = f"is {state} its range: it needs {'; and '.join(self._demand(node, each) for each in unmet)}"
        because, quoted = [self._reason(feature)], _shown_for(node, unmet)
        return self._finding("out-of-range", path, said, node.written.place, because, quoted=quoted)

    def _near_value(self, node: VariantNode, allowed: Value) -> str | None:
        value, heads = node.written, self.schema.bounds(allowed).upper
        if isinstance(node, Members):
            orgs = [org for org, flag in h.ORG_FLAGS.items() if heads.flags & flag and org != node.org]
            return f"it is a {node.org}, where a {orgs[0]} is needed" if orgs else None
        if isinstance(value, v.Symbol | v.String):
            word = value.value
        elif isinstance(value, v.Number | v.Binary):
            word = str(value.value).lower() if isinstance(value, v.Binary) else str(value)
        else:
            return None
        other = Expectation(self.schema.compiler, [allowed]).respell(v.Symbol(word, spelling=word))
        if heads.has(other) and type(other) is not type(value):
            return f"this is a {_kind(value)}; the range has the {_kind(other)} {shown(other)}"
        if isinstance(value, v.String) and heads.numbers and "," in word:
            return "a number is written with a decimal point, not a comma"
        return Slip.of(word, self._phrases.words(allowed))

    @staticmethod
    def demands(side: Value) -> list[Value]:
        """The side of a rule, feature by feature."""
        if isinstance(side, v.Structure) and side.type is None and not side.has_labels:
            return [v.Structure(None, {name: part}) for name, part in side.features.items()]
        return [side]

    def broken(
        self, path: FeaturePath, node: Fs, rule: Constraint, left: Value, unmet: list[Value], always: bool
    ) -> Finding:
        right = rule.right if left is rule.left else rule.left
        parts = [self._demand(node, each) for each in unmet or [right]]
        premise = "" if left == v.Structure() else f"{'has' if always else 'may have'} {shown(left)}, so it "
        said = f"{premise}needs {'; and '.join(parts)}"
        quoted = _shown_for(node, unmet or [right])
        return self._finding("broken-constraint", path, said, node.written.place, [self._reason(rule)], quoted=quoted)

    def _demand(self, node: Fs, demand: Value) -> str:
        if not isinstance(demand, v.Structure) or len(demand.features) != 1 or demand.type:
            return f"to fit {shortened(str(demand), 2 * _LONGEST_VALUE)}"
        ((name, value),) = demand.features.items()
        child = node.features.get(name)
        wanted = "" if isinstance(value, v.Anything) else f" to be {shown(value)}"
        if child is None:
            return f"{name}{wanted}, which is not written"
        if isinstance(child, Fs) or (isinstance(child, ChoiceNode) and not isinstance(child.written, v.Alt)):
            return f"{name}{wanted}"
        return f"{name}{wanted or ' to be present'}, not {_described(child)}"

    def conflict(self, path: FeaturePath, value: Value, sources: Sequence[Source], closed: bool = False) -> Finding:
        """That no valid structure fits what is written, where only several things together show it."""
        rules = sum(isinstance(source, Constraint) for source in sources)
        if rules:
            code, said = "broken-constraint", f"breaks {'this rule' if rules == 1 else 'one of these rules'}"
            said += ", whichever values are chosen for it" if closed else ", whatever is added to it"
        elif sources:
            code, said = "out-of-range", "cannot be completed within the declared ranges"
        else:
            code, said = "clash", "says things that no one value can satisfy together"
        return self._finding(code, path, said, value.place, map(self._reason, sources))

    def undecided(self, limit: str) -> Finding:
        return Finding.of("unknown", f"the verdict is unknown: {limit}", self.place, self.type_name)
