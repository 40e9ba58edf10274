"""A feature system declaration as it is written. `Schema` gives it its meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from fslogic.model.findings import Finding
from fslogic.model.instances import NO_CONFIG, EmptyInclude, GrammarConfig, InstanceDecl
from fslogic.model.pickles import restore
from fslogic.model.places import Place
from fslogic.model.values import Datcat, Org, Value


@dataclass(frozen=True, slots=True)
class DefaultCase:
    """A default value, with the condition under which it pertains, if it has one."""

    value: Value
    condition: Value | None = None
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class FeatureDecl:
    """An `fDecl`. With `org`, the range is that of each member."""

    name: str
    range: Value
    optional: bool = True
    org: Org | None = None
    defaults: tuple[DefaultCase, ...] = ()
    description: str | None = None
    place: Place | None = field(default=None, compare=False)
    datcat: Datcat = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Rule:
    """A `cond`, or with `both_ways` a `bicond`. Each side has a label scope of its own.

    Where a label was written on both sides in vain, `sharing` is the text of the rule that does share its value.
    """

    left: Value
    right: Value
    both_ways: bool = False
    id: str | None = field(default=None, compare=False)
    place: Place | None = field(default=None, compare=False)
    sharing: str | None = field(default=None, compare=False, repr=False)

    __setstate__ = restore

    @property
    def directions(self) -> list[tuple[Value, Value]]:
        """Each condition with what it demands: from left to right, and then back if the rule holds both ways."""
        forward = self.left, self.right
        return [forward, (self.right, self.left)] if self.both_ways else [forward]

    def __str__(self) -> str:
        return f"{self.left} {'<->' if self.both_ways else '->'} {self.right}"


@dataclass(frozen=True, slots=True)
class TypeDecl:
    """An `fsDecl`.

    `overriding` marks the inheritance of TEI P4: a redeclared feature replaces the inherited one, and the type's own
    rules, if it has any, replace the inherited ones. `generated` marks a type that a reader added. An `abstract`
    type has no instances but those of its subtypes.
    """

    name: str
    bases: tuple[str, ...] = ()
    features: tuple[FeatureDecl, ...] = ()
    rules: tuple[Rule, ...] = ()
    description: str | None = None
    overriding: bool = False
    generated: bool = False
    id: str | None = field(default=None, compare=False)
    place: Place | None = field(default=None, compare=False)
    datcat: Datcat = field(default=(), compare=False)
    abstract: bool = False

    def __setstate__(self, state: list[Any]) -> None:
        for position, each in enumerate(fields(self)):  # An earlier release pickled fewer fields.
            object.__setattr__(self, each.name, state[position] if position < len(state) else each.default)


class PermittedValues(NamedTuple):
    """A feature of one language in UD's `feats.json`, with its line and its values by part of speech."""

    feature: str
    line: int
    by_upos: Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, slots=True, eq=False)
class Languages:
    """All the tables of a `feats.json`, each with its line, and the declarations that were named `beside` it.

    The types in force are those of `language`. Unless that `is_named`, each treebank goes by its own file name.
    """

    file: str
    tables: Mapping[str, tuple[int, Sequence[PermittedValues]]] = field(repr=False)
    language: str | None
    is_named: bool
    beside: "tuple[Declarations, ...]" = ()


@dataclass(frozen=True, slots=True)
class Declarations:
    """The types in force somewhere, and what the reader had to say about them.

    `aliases` holds pairs of a further name and the type that it stands for. `grammar` names the types that TDL files
    declare; `Conventions` says what follows from that. `instances`, `config` and `gaps` are of that grammar.
    """

    types: tuple[TypeDecl, ...] = ()
    aliases: tuple[tuple[str, str], ...] = ()
    grammar: frozenset[str] = frozenset()
    findings: tuple[Finding, ...] = field(default=(), compare=False)
    instances: tuple[InstanceDecl, ...] = ()
    config: GrammarConfig = NO_CONFIG
    gaps: tuple[EmptyInclude, ...] = field(default=(), compare=False)
    #: What `add` statements say. Once the files of a system are joined, the types have it too.
    additions: tuple[TypeDecl, ...] = ()
    languages: Languages | None = field(default=None, compare=False)
    #: The types of the grammar that name a parent which is never defined.
    orphans: tuple[str, ...] = field(default=(), compare=False)
    #: The regular expressions that types of the grammar write, each after its type and its path.
    expressions: tuple[tuple[str, tuple[str, ...], str], ...] = ()

    def __setstate__(self, state: list[Any]) -> None:
        types, aliases, grammar, *rest = state
        if isinstance(grammar, bool):  # Release 0.1 pickled one flag for all the types.
            own = (each for each in types if grammar and (not each.place or each.place.file.lower().endswith(".tdl")))
            grammar = frozenset(each.name for each in own)
        for each in fields(self):
            object.__setattr__(self, each.name, each.default)
        for each, value in zip(fields(self), (types, aliases, grammar, *rest), strict=False):
            object.__setattr__(self, each.name, value)


NO_DECLARATIONS = Declarations()
