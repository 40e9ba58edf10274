"""A claim, asked of a type, of each of its subtypes, and of each of their instances in a TDL grammar."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from fslogic.model.declarations import Rule
from fslogic.model.errors import Undecided
from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import split_labels
from fslogic.model.paths import FeaturePath
from fslogic.model.places import Place
from fslogic.model.values import Structure, Value
from fslogic.queries.cross_check import Confirmation
from fslogic.queries.placing import instance_types
from fslogic.queries.prove import Proof
from fslogic.schema.schema import Schema

#: Answers the claim for a type or an instance. With False, the answer need not say why, nor be abridged.
Prover = Callable[[str | InstanceDecl, bool], Proof]


@dataclass(frozen=True, slots=True)
class Breaker:
    """A type or an instance that breaks a claim, as do the `subtypes` and `instances` below it. `proof` shows how."""

    name: str
    place: Place | None
    is_instance: bool
    subtypes: tuple[str, ...]
    instances: tuple[str, ...]
    proof: Proof


@dataclass(frozen=True, slots=True)
class Proofs:
    """The answers to one claim. It is true where the claim is proved for all.

    Each name is in `holds_for`, `broken_by` or `unknown`, which gives the limit that was reached. Supertypes come
    before their subtypes, and instances last. `most_general` has the highest that break the claim with all below them,
    and `mixed` the types that break it although something below them may not. `whole` is the answer for the first.
    """

    whole: Proof
    holds_for: tuple[str, ...]
    broken_by: tuple[str, ...]
    unknown: dict[str, str]
    most_general: tuple[Breaker, ...]
    mixed: tuple[str, ...]
    types: int
    instances: int
    broken_instances: int
    #: Those in `holds_for` whose proof is that nothing fits the left side. One that inherits a proof is not asked.
    vacuous_for: tuple[str, ...] = ()
    #: What the second translation says of all the answers together, if it was asked.
    cross_check: Confirmation | None = None

    @property
    def proved(self) -> bool:
        return not self.broken_by and not self.unknown

    def __bool__(self) -> bool:
        return self.proved


class _Asked(NamedTuple):
    """A type or an instance, with the set of the types that its structures may have."""

    subject: str | InstanceDecl
    name: str
    types: int

    @property
    def is_instance(self) -> bool:
        return not isinstance(self.subject, str)


def prove_each(
    schema: Schema, subject: str | InstanceDecl, prover: Prover, progress: Callable[[str, int, int], None]
) -> Proofs:
    """What is proved of a type is proved of all below it, and is not asked again."""
    asked = _below(schema, subject)
    answers: list[Proof | Undecided] = []
    proved: list[tuple[int, Proof]] = []
    for done, each in enumerate(asked):
        progress("proving", done, len(asked))
        inherited = [proof for types, proof in proved if not each.types & ~types]
        try:
            answer = max(inherited, key=lambda p: p.vacuous) if inherited else prover(each.subject, not done)
        except Undecided as limit:
            answers.append(limit)
            continue
        answers.append(answer)
        if answer and not inherited and not each.is_instance:
            proved.append((each.types, answer))
    for at, each in enumerate(asked):
        if isinstance(answers[at], Undecided):
            # A counterexample below a type is one for the type.
            below = (answers[n] for n, other in enumerate(asked) if _is_below(other, each))
            answers[at] = next((found for found in below if isinstance(found, Proof) and not found), answers[at])

    pairs = list(zip(asked, answers, strict=True))
    broken = [(each, answer) for each, answer in pairs if isinstance(answer, Proof) and not answer]
    others = {each.types for each, answer in pairs if isinstance(answer, Undecided) or (answer and not answer.vacuous)}
    mixed = [each for each, _ in broken if not each.is_instance and any(not t & ~each.types for t in others)]
    leaders: list[tuple[_Asked, Proof]] = []
    passed_over = set(map(id, mixed))
    for each, answer in broken:
        if id(each) not in passed_over and not any(_is_below(each, leader) for leader, _ in leaders):
            leaders.append((each, answer))
    breakers = [_breaker(schema, *leader, [each for each, _ in broken], prover) for leader in leaders]
    instances = sum(each.is_instance for each in asked)
    return Proofs(
        answers[0] if isinstance(answers[0], Proof) else _undecided(answers),
        tuple(each.name for each, answer in pairs if isinstance(answer, Proof) and answer),
        tuple(each.name for each, _ in broken),
        {each.name: answer.message for each, answer in pairs if isinstance(answer, Undecided)},
        tuple(sorted(breakers, key=lambda each: (-len(each.instances) - each.is_instance, -len(each.subtypes)))),
        tuple(each.name for each in mixed),
        len(asked) - instances,
        instances,
        sum(each.is_instance for each, _ in broken),
        tuple(each.name for each, answer in pairs if isinstance(answer, Proof) and answer.vacuous),
    )


def lacked_path(schema: Schema, claim: Rule, proof: Proof) -> FeaturePath | None:
    """A path that the claim demands, where the counterexample has a TDL type that is too general to have it."""
    waiting: list[tuple[Value, Value | None, FeaturePath]]
    waiting = [(claim.directions[proof.converse][1], proof.counterexample, ())]
    for demand, found, path in waiting:
        actual = next((part for part in split_labels(found)[1] if isinstance(part, Structure)), None) if found else None
        if actual is None:
            continue
        for part in split_labels(demand)[1]:
            for written, inner in part.features.items() if isinstance(part, Structure) else ():
                name = schema.conventions.feature_name(written, actual.type)
                if name in actual.features:
                    waiting.append((inner, actual.features[name], (*path, name)))
                elif actual.type and schema.conventions.is_implicit(actual.type):
                    having, hierarchy = schema.compiler.having(name), schema.hierarchy
                    if having & hierarchy.below(actual.type) and not having & hierarchy.bit(actual.type):
                        return (*path, name)
    return None


def _below(schema: Schema, subject: str | InstanceDecl) -> list[_Asked]:
    if not isinstance(subject, str):
        return [_Asked(subject, subject.name, instance_types(schema, subject))]
    hierarchy = schema.hierarchy
    names = [name for name in schema.subtypes(subject) if name != subject and not hierarchy.declared[name].generated]
    names.sort(key=lambda name: len(hierarchy.ancestors(name)))
    asked = [_Asked(name, name, hierarchy.below(name)) for name in (subject, *names)]
    instances = [_Asked(each, each.name, instance_types(schema, each)) for each in schema.declarations.instances]
    return asked + [each for each in instances if each.types and _is_below(each, asked[0])]


def _is_below(one: _Asked, other: _Asked) -> bool:
    return one is not other and not other.is_instance and not one.types & ~other.types


def _undecided(answers: list[Proof | Undecided]) -> Proof:
    findings = next((answer.findings for answer in answers if isinstance(answer, Proof)), ())
    return Proof(False, findings=findings)


def _breaker(schema: Schema, leader: _Asked, answer: Proof, broken: list[_Asked], prover: Prover) -> Breaker:
    subject, below = leader.subject, [each for each in broken if _is_below(each, leader)]
    if schema.conventions.any_conjunctive:
        with suppress(Undecided):
            answer = prover(subject, True)
    decl = schema.hierarchy.declared.get(subject) if isinstance(subject, str) else subject
    subtypes, instances = ([each.name for each in below if each.is_instance is kind] for kind in (False, True))
    place = decl.place if decl else None
    return Breaker(leader.name, place, leader.is_instance, tuple(subtypes), tuple(instances), answer)
