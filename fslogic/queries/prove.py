"""Whether a rule follows from the declarations."""

from dataclasses import dataclass, replace
from itertools import chain

from fslogic.model.declarations import Rule
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.heads import STRUCTURES
from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import canonical, conjoin
from fslogic.model.limits import deep
from fslogic.model.pickles import restore
from fslogic.model.values import Malformed, Structure, Value, walk
from fslogic.queries.check.written import claim_findings
from fslogic.queries.cross_check import Confirmation, all_confirmed, confirm
from fslogic.queries.explain import cite, either
from fslogic.queries.placing import instance_types
from fslogic.queries.prepare import prepare_together
from fslogic.queries.readable import readable
from fslogic.queries.sharing import ByNode
from fslogic.reasoner.induction.proofs import NoTree
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.citations import breaches, in_written_order
from fslogic.schema.respelling import respell_descriptions
from fslogic.schema.schema import Schema, Source, bind
from fslogic.unifier.complete import has_cycle


@dataclass(frozen=True, slots=True)
class Lemma:
    """A rule in the notation that each structure of a type obeys if it has no cycle.

    It carries over from the parts of a structure to the whole `because` of these declarations, given that the claim
    and all the lemmas hold of the parts. Without a `type`, it is about the structures of undeclared types.
    """

    type: str | None
    rule: str
    because: tuple[Reason, ...]


@dataclass(frozen=True, slots=True)
class Proof:
    """The answer to a claim. It is true where the claim is proved.

    `because` is a minimal set of declarations from which the claim follows. Where it is `vacuous`, they show that no
    valid structure fits the left side, or for `<->` either side; it is false where a limit leaves that open. A
    counterexample fits the left side and not the right, or with `converse` the right and not the left. `findings` are
    the names in the claim that nothing declares. `unshared` has two paths at which the counterexample is equal, but
    where no tag of a TDL grammar makes it one node. A proof by `induction` has the `lemmas` that it needed
    beside the claim, and its `because` has all that they and the claim rest on.
    """

    proved: bool
    because: tuple[Reason, ...] = ()
    vacuous: bool = False
    counterexample: Value | None = None
    converse: bool = False
    findings: tuple[Finding, ...] = ()
    unshared: tuple[str, ...] = ()
    induction: bool = False
    lemmas: tuple[Lemma, ...] = ()
    #: What the second translation says, if it was asked.
    cross_check: Confirmation | None = None

    __setstate__ = restore

    def __bool__(self) -> bool:
        return self.proved

    @property
    def cyclic(self) -> bool:
        """Whether there is a counterexample, and it has a cycle."""
        return self.counterexample is not None and has_cycle(self.counterexample)


@deep
def prove(
    schema: Schema,
    subject: str | InstanceDecl,
    rule: Rule,
    abridge: bool = False,
    explain: bool = True,
    finite: bool = False,
) -> Proof:
    """Decide whether each valid structure of a type or an instance obeys a rule as written. May raise `Undecided`.

    With `abridge`, a counterexample leaves out what the types say anyway, but for the paths that the rule names.
    Without `explain`, a proof does not seek the declarations that it needs. If `finite`, the claim is about
    the structures without a cycle.
    """
    (name, root), reasoner = _root(schema, subject), ByNode(schema, finite)
    notes: list[Finding] = []
    rule = _respelled(schema, name, rule)
    left, right = _side(schema, name, rule.left, notes), _side(schema, name, rule.right, notes)
    findings = (*claim_findings(schema, name, rule, left, right), *[note for note in notes if note.severity != "note"])
    bound = Rule(left, right, rule.both_ways)
    ways = breaches(bound)
    doubt = None
    for converse, way in enumerate(ways):
        try:
            if found := reasoner.find(conjoin(root, way)):
                found = reasoner_for(schema).unifier.abridge(found, keep=[left, right]) if abridge else found
                return Proof(False, (), False, found, bool(converse), findings, unshared=reasoner.unshared)
        except Undecided as limit:
            doubt = limit
    if doubt:
        raise doubt
    vacuous = reasoner.rules_out(conjoin(root, left))
    if vacuous:
        ways = [condition for condition, _ in bound.directions]
    goals = [conjoin(root, way) for way in ways]
    proofs = [proof for proof in map(reasoner.proof, goals) if proof]
    if len(proofs) == len(goals) and any(proof.inductive for proof in proofs):
        needed, lemmas = _explained(schema, proofs) if explain else ([], ())
        return Proof(True, cite(needed), vacuous, findings=findings, induction=True, lemmas=lemmas)
    because = cite(reasoner.conflict(conjoin(root, either(*ways)))) if explain else ()
    return Proof(True, because, vacuous, findings=findings)


@deep
def cross_checked(schema: Schema, subject: str | InstanceDecl, rule: Rule, proof: Proof) -> Proof:
    """The answer to a claim, with the second translation's opinion of it. Raises `Error` if that differs."""
    name, root = _root(schema, subject)
    rule = _respelled(schema, name, rule)
    bound = Rule(_side(schema, name, rule.left, []), _side(schema, name, rule.right, []), rule.both_ways)
    ways = breaches(bound)
    if not proof:
        way, answer = ways[proof.converse], f"{proof.counterexample} was found to break the claim"
        return replace(proof, cross_check=confirm(schema, conjoin(root, way), True, answer, proof.counterexample))
    if proof.vacuous:
        ways = [condition for condition, _ in bound.directions]
    answer = f"the claim was proved{' vacuously' * proof.vacuous}"
    return replace(proof, cross_check=all_confirmed(confirm(schema, conjoin(root, way), False, answer) for way in ways))


def _respelled(schema: Schema, name: str, rule: Rule) -> Rule:
    if not schema.options.by_datcat:
        return rule
    sides = respell_descriptions(schema, [(side, schema.declarations) for side in (rule.left, rule.right)], name)
    return replace(rule, left=sides[0], right=sides[1])


def _explained(schema: Schema, proofs: list[NoTree]) -> tuple[list[Source], tuple[Lemma, ...]]:
    """All the declarations that these proofs need, and their lemmas."""
    needed: dict[Source, None] = {}
    lemmas: dict[tuple[str | None, str], Lemma] = {}
    for proof in proofs:
        own, *others = proof.explain()
        needed |= dict.fromkeys(chain(own, *others))
        for (name, rule), sources in zip(proof.lemmas, others, strict=True):
            left, right = (canonical(readable(schema, side)) for side in (rule.left, rule.right))
            text = str(Rule(left, right))
            lemmas.setdefault((name, text), Lemma(name, text, cite(sources)))
    return in_written_order(needed), tuple(lemmas.values())


def _root(schema: Schema, subject: str | InstanceDecl) -> tuple[str, Value]:
    """The type under which the claim is read, and the description of the structures that it is about."""
    if isinstance(subject, str):
        name = schema.require(subject)
        return name, Structure(name)
    [root] = prepare_together(schema, [(subject.value, schema.declarations)])
    return schema.hierarchy.most_general(instance_types(schema, subject) or schema.hierarchy.closed)[0], root


def _side(schema: Schema, name: str, raw: Value, notes: list[Finding]) -> Value:
    side = bind(schema, raw, name, "rule", notes)
    for part in walk(side):
        if isinstance(part, Malformed):
            raise InputError(part.message, part.place)
    heads = schema.bounds(side).upper
    if heads and not heads & STRUCTURES:
        raise InputError(f"each side of a rule describes a structure, as in [case=nom]; {raw} does not", raw.place)
    return side
