"""The bound declarations of a type: its features and its rules. Conflicts and proofs cite these as *sources*."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from fslogic.model.declarations import DefaultCase, FeatureDecl, Rule, TypeDecl
from fslogic.model.labels import conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.places import Place
from fslogic.model.printing import show_name
from fslogic.model.values import Alt, Not, Org, Structure, Value, walk


@dataclass(frozen=True, eq=False)
class Feature:
    """One declaration of a feature. `range` is that of the whole value; for a collection, `member` is that of each.

    A feature that only a constraint names has no `decl`.
    """

    owner: str
    name: str
    range: Value
    member: Value
    org: Org | None
    optional: bool
    place: Place | None
    decl: FeatureDecl | None = field(repr=False)
    _defaults: Callable[[], tuple[DefaultCase, ...]] = field(default=tuple, repr=False)

    @cached_property
    def defaults(self) -> tuple[DefaultCase, ...]:
        """The cases of its default, bound."""
        return self._defaults()

    def __getstate__(self) -> dict[str, object]:
        """Without the function that binds the defaults, which would bring all the caches of its schema along."""
        return {"defaults": self.defaults, **vars(self), "_defaults": tuple}

    def __str__(self) -> str:
        held = f"a {self.org} of {self.member}" if self.org else str(self.range)
        held = "*top*[]" if held == "*top*[]|@string" else held  # In TDL, strings lie below it.
        return f"{show_name(self.name)} is declared as {held}{'' if self.optional else ', and is obligatory'}"


@dataclass(frozen=True, eq=False)
class Constraint:
    """A rule with both its sides bound. `rule` is the rule as it is written."""

    owner: str
    left: Value
    right: Value
    both_ways: bool
    place: Place | None
    rule: Rule = field(repr=False)

    @cached_property
    def directions(self) -> list[tuple[Value, Value]]:
        """Those of `Rule.directions`, bound."""
        return Rule(self.left, self.right, self.both_ways).directions

    @cached_property
    def violation(self) -> Value:
        """What the structures that break the rule fit."""
        return Alt(tuple(breaches(self)))

    def __str__(self) -> str:
        """The rule as it is read; but as it is written, if it has a reading for each of several types."""
        shown = self.rule if _structures(self) > _structures(self.rule) else self
        return str(Rule(shown.left, shown.right, self.both_ways))


def breaches(rule: Constraint | Rule) -> list[Value]:
    """For each direction of a rule with bound sides, what the structures that break it fit."""
    return [conjoin(condition, Not(demand)) for condition, demand in rule.directions]


def _structures(rule: Constraint | Rule) -> int:
    return sum(isinstance(part, Structure) for side in (rule.left, rule.right) for part in walk(side))


#: A declaration that can be switched off. The hierarchy, and which features a type may have, always hold.
Source = Feature | Constraint


def in_written_order(sources: Iterable[Source]) -> list[Source]:
    return sorted(sources, key=lambda source: (source.place.file, source.place.line or 0) if source.place else ("", 0))


@dataclass(frozen=True, eq=False)
class TypeInfo:
    """All that holds of the structures of exactly one type, inherited declarations first.

    `features` has each feature that the type allows, with its declarations; an `open` type allows any others too.
    """

    name: str | None
    decl: TypeDecl | None
    features: Mapping[str, tuple[Feature, ...]]
    constraints: tuple[Constraint, ...]

    @property
    def open(self) -> bool:
        return self.decl is None

    @property
    def place(self) -> Place | None:
        return self.decl.place if self.decl else None

    @cached_property
    def obligatory(self) -> tuple[str, ...]:
        return tuple(name for name, found in self.features.items() if not all(each.optional for each in found))

    @property
    def sources(self) -> list[Source]:
        return [*(feature for found in self.features.values() for feature in found), *self.constraints]
