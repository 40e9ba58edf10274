"""Questions with one answer: `unify`, `subsumes`, `complement`, `check`, `prove` and `diff`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from fslogic.api.core import Core, Described
from fslogic.model.errors import Undecided
from fslogic.model.values import Value
from fslogic.schema.schema import Schema

if TYPE_CHECKING:
    from fslogic.model.declarations import Rule
    from fslogic.model.instances import InstanceDecl
    from fslogic.queries.check.check import CheckResult
    from fslogic.queries.diff.diff import Difference
    from fslogic.queries.prove import Proof
    from fslogic.queries.prove_each import Proofs
    from fslogic.queries.rules.rules import Feeding


class Subsumption(NamedTuple):
    """It is `vacuous` if it holds only because no valid structure fits the second description."""

    holds: bool
    vacuous: bool
    counterexample: Value | None
    unshared: tuple[str, ...]


def unify(core: Core, a: Described, b: Described, at: str | None = None) -> Value | None:
    """What fits both, with `b` placed at a path if one is given; or None, and then a finding says why."""
    from fslogic.queries.unify import cycle_between, unify, why_not_unify

    left, right = core.bind(a, b, joint=True, at=at)
    core.mind_untyped(left, right)
    if at is not None and (cycle := cycle_between(core.schema, left, right)):
        core.caller.warn(cycle)
        return None
    both = unify(core.schema, left, right)
    if both is None and core.caller.on_finding:
        core.caller.warn(why_not_unify(core.schema, left, right))
    return both


def subsumes(core: Core, a: Described, b: Described, example: bool = False, finite: bool = False) -> Subsumption:
    """With `example`, a no has a counterexample, unless a limit keeps us from finding one: the answer stands."""
    from fslogic.queries.sharing import ByNode, denies_sharing
    from fslogic.queries.subsumes import counterexample, subsumes, unshared

    general, specific = core.bind(a, b)
    core.mind_untyped(general, specific)
    holds, found = subsumes(core.schema, general, specific, finite), None
    suspect = specific if holds else general
    may_be_empty = not denies_sharing(core.schema, suspect) or ByNode(core.schema).rules_out(suspect)
    vacuous = may_be_empty and core.warn_if_empty(suspect, finite) and holds
    if finite and holds and not vacuous:
        vacuous = ByNode(core.schema, finite).rules_out(specific)
    if example and not holds:
        with suppress(Undecided):
            found = counterexample(core.schema, general, specific, finite)
    paths = unshared(core.schema, general, specific, finite) if found else ()
    return Subsumption(holds, vacuous, found and core.abridged(found), paths)


def counterexample(core: Core, a: Described, b: Described, finite: bool = False) -> Value | None:
    """None only where `a` subsumes `b`."""
    found = subsumes(core, a, b, example=True, finite=finite)
    if not found.holds and found.counterexample is None:
        raise Undecided("the first does not subsume the second, but a limit was reached before an example was found")
    return found.counterexample


def complement(core: Core, a: Described) -> Value | None:
    from fslogic.queries.complement import complement

    [value] = core.bind(a)
    core.mind_untyped(value)
    core.warn_if_empty(value)
    return complement(core.schema, value)


def check(
    core: Core, ignore: Collection[str], full: bool = False, cross_check: bool = False, strict: bool = False
) -> CheckResult:
    """Declarations with faults are not refused, since it lists them."""
    from fslogic.queries.check.check import check
    from fslogic.queries.cross_check import confirm_statuses

    result = check(core.schema, ignore, progress=core.caller.progress, full=full, abridge=core.abridges, strict=strict)
    if not cross_check:
        return result
    return replace(result, cross_check=confirm_statuses(core.schema, result.types, core.caller.progress))


def prove(core: Core, type: str, rule: str, finite: bool = False, cross_check: bool = False) -> tuple[Rule, Proof]:
    """The claim as it is read, and the answer to it."""
    from fslogic.queries.prove import cross_checked, prove

    schema, claim = _claimed(core, rule)
    subject = _subject(core, type)
    proof = prove(schema, subject, claim, abridge=core.abridges, finite=finite)
    return claim, cross_checked(schema, subject, claim, proof) if cross_check else proof


def prove_each(
    core: Core, type: str, rule: str, finite: bool = False, cross_check: bool = False
) -> tuple[Rule, Proofs]:
    """The claim as it is read, and the answers for the type, its subtypes and their instances."""
    from fslogic.queries.cross_check import MAX_UNCONFIRMED, Confirmation, all_confirmed
    from fslogic.queries.prove import cross_checked, prove
    from fslogic.queries.prove_each import lacked_path, prove_each

    schema, claim = _claimed(core, rule)
    failures: list[Confirmation] = []

    def prover(subject: str | InstanceDecl, shown: bool) -> Proof:
        proof = prove(schema, subject, claim, abridge=core.abridges and shown, explain=shown, finite=finite)
        if cross_check and len(failures) < MAX_UNCONFIRMED:
            proof = cross_checked(schema, subject, claim, proof)
            failures.extend(each for each in [proof.cross_check] if each is not None and not each)
        return proof

    proofs = prove_each(schema, _subject(core, type), prover, core.caller.progress)
    for each in proofs.most_general:
        if path := lacked_path(schema, claim, each.proof):
            advice = "to ask only about structures that have it, write that path on the left side too"
            core.caller.note(f"the counterexample for {each.name} has no {'/'.join(path)}; {advice}")
            break
    failures += [Confirmation("some answers are unknown")] * bool(proofs.unknown)
    return claim, replace(proofs, cross_check=all_confirmed(failures)) if cross_check else proofs


def _claimed(core: Core, rule: str) -> tuple[Schema, Rule]:
    from fslogic.formats.notation import parse_rule

    core.sound()
    claim = parse_rule(rule)
    core.name_columns(claim.left, claim.right)
    return core.schema, claim


def _subject(core: Core, name: str) -> str | InstanceDecl:
    from fslogic.queries.placing import subject_named

    subject = subject_named(core.schema, name)
    if any(each.name == subject for each in core.schema.declarations.instances):
        core.caller.note(f"{subject} is taken for the type; '#{subject}' is the instance of that name")
    return subject


def rules(core: Core, names: Sequence[str], ignore: Collection[str]) -> Feeding:
    """What can feed these rules; without names, all."""
    from fslogic.queries.rules.rules import chosen_rules, feeding

    schema = core.sound()
    found = feeding(schema, chosen_rules(schema, names), core.caller.progress)
    return replace(found, findings=tuple(each for each in found.findings if each.code not in ignore))


def diff(old: Core, new: Core, finite: bool = False) -> Difference:
    from fslogic.queries.diff.diff import diff

    before, after = old.sound(whole=True), new.sound(whole=True)
    deleted = [each.declarations.config.deleted_daughters for each in (before, after)]
    if None not in deleted and set(deleted[0] or ()) != set(deleted[1] or ()):
        new.caller.note("deleted-daughters changed, which is not compared; 'fslogic rules' tells what feeds what")
    return diff(before, after, abridge=new.abridges, finite=finite)
