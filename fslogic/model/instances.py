"""What a TDL grammar has beside its types: its instances, and the configuration of its compiler."""

from dataclasses import dataclass, field

from fslogic.model.places import Place
from fslogic.model.values import Value


@dataclass(frozen=True, slots=True)
class InstanceDecl:
    """A lexical entry, a rule or another named structure. `value` is raw, and has the addenda in it.

    `status` is that of its `:begin :instance` block, if the block has one. `affix` is `prefix` or `suffix` for a rule
    that changes the spelling, and `patterns` then has the pairs of what it matches and what it writes.
    """

    name: str
    value: Value
    status: str | None = None
    affix: str | None = None
    patterns: tuple[tuple[str, str], ...] = ()
    description: str | None = None
    place: Place | None = field(default=None, compare=False)
    #: The regular expressions that it writes, each after its path. `value` has any string there.
    expressions: tuple[tuple[tuple[str, ...], str], ...] = ()
    #: The letter sets and wild cards that its `patterns` use, each with its letters.
    letters: tuple[tuple[str, str], ...] = ()
    #: The tags that stand only once in a definition of it.
    lone_tags: tuple[str, ...] = field(default=(), compare=False)

    @property
    def is_rule(self) -> bool:
        return self.status in ("rule", "lex-rule")

    @property
    def is_entry(self) -> bool:
        return self.status in ("lex-entry", "generic-lex-entry")


@dataclass(frozen=True, slots=True)
class GrammarConfig:
    """What counts of an ACE `config.tdl`. Each is None where the configuration does not say, or there is none."""

    deleted_daughters: tuple[str, ...] | None = None
    list_type: str | None = None
    cons_type: str | None = None
    null_type: str | None = None
    diff_list_type: str | None = None


@dataclass(frozen=True, slots=True)
class EmptyInclude:
    """An `:include` in an instance block that gave no instance, since its file is missing or defines nothing."""

    name: str
    status: str | None
    place: Place
    is_missing: bool


NO_CONFIG = GrammarConfig()
