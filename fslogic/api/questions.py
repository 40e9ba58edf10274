"""Questions with one answer: `unify`, `subsumes`, `complement`, `check`, `prove` and `diff`."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from fslogic.api.core import Core, Described
from fslogic.model.errors import Undecided
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.model.declarations import Rule
    from fslogic.queries.check.check import CheckResult
    from fslogic.queries.diff.diff import Difference
    from fslogic.queries.prove import Proof


class Subsumption(NamedTuple):
    """It is `vacuous` if it holds only because no valid structure fits the second description."""

    holds: bool
    vacuous: bool
    counterexample: Value | None
    unshared: tuple[str, ...]


def unify(core: Core, a: Described, b: Described) -> Value | None:
    """What fits both; or None, and then a finding says why."""
    from fslogic.queries.unify import unify, why_not_unify

    left, right = core.bind(a, b, joint=True)
    both = unify(core.schema, left, right)
    if both is None and core.caller.on_finding:
        core.caller.warn(why_not_unify(core.schema, left, right))
    return both


def subsumes(core: Core, a: Described, b: Described, example: bool = False) -> Subsumption:
    """With `example`, a no has a counterexample, unless a limit keeps us from finding one: the answer stands."""
    from fslogic.queries.subsumes import counterexample, subsumes, unshared

    general, specific = core.bind(a, b)
    holds, found = subsumes(core.schema, general, specific), None
    vacuous = core.warn_if_empty(specific if holds else general) and holds
    if example and not holds:
        with suppress(Undecided):
            found = counterexample(core.schema, general, specific)
    paths = unshared(core.schema, general, specific) if found else ()
    return Subsumption(holds, vacuous, found and core.abridged(found), paths)


def counterexample(core: Core, a: Described, b: Described) -> Value | None:
    """None only where `a` subsumes `b`."""
    found = subsumes(core, a, b, example=True)
    if not found.holds and found.counterexample is None:
        raise Undecided("the first does not subsume the second, but a limit was reached before an example was found")
    return found.counterexample


def complement(core: Core, a: Described) -> Value | None:
    from fslogic.queries.complement import complement

    [value] = core.bind(a)
    core.warn_if_empty(value)
    return complement(core.schema, value)


def check(core: Core, ignore: Collection[str], full: bool = False) -> CheckResult:
    """Declarations with faults are not refused, since it lists them."""
    from fslogic.queries.check.check import check

    return check(core.schema, ignore, progress=core.caller.progress, full=full, abridge=core.abridges)


def prove(core: Core, type: str, rule: str) -> tuple[Rule, Proof]:
    """The claim as it is read, and the answer to it."""
    from fslogic.formats.notation import parse_rule
    from fslogic.queries.prove import prove

    schema, claim = core.sound(), parse_rule(rule)
    return claim, prove(schema, type, claim, abridge=core.abridges)


def diff(old: Core, new: Core) -> Difference:
    from fslogic.queries.diff.diff import diff

    return diff(old.sound(), new.sound(), abridge=new.abridges)
