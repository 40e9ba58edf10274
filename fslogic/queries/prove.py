"""Whether a rule follows from the declarations."""

from dataclasses import dataclass, replace

from fslogic.model.declarations import Rule
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.heads import STRUCTURES
from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import conjoin
from fslogic.model.limits import deep
from fslogic.model.pickles import restore
from fslogic.model.values import Malformed, Structure, Value, walk
from fslogic.queries.check.written import claim_findings
from fslogic.queries.explain import cite, either
from fslogic.queries.placing import instance_types
from fslogic.queries.prepare import prepare_together
from fslogic.queries.sharing import ByNode
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.citations import breaches
from fslogic.schema.respelling import respell_descriptions
from fslogic.schema.schema import Schema, bind


@dataclass(frozen=True, slots=True)
class Proof:
    """The answer to a claim. It is true where the claim is proved.

    `because` is a minimal set of declarations from which the claim follows. Where it is `vacuous`, they show that no
    valid structure fits the left side, or for `<->` either side; it is false where a limit leaves that open. A
    counterexample fits the left side and not the right, or with `converse` the right and not the left. `findings` are
    the names in the claim that nothing declares. `unshared` has two paths at which the counterexample is equal, but
    where no tag of a TDL grammar makes it one node.
    """

    proved: bool
    because: tuple[Reason, ...] = ()
    vacuous: bool = False
    counterexample: Value | None = None
    converse: bool = False
    findings: tuple[Finding, ...] = ()
    unshared: tuple[str, ...] = ()

    __setstate__ = restore

    def __bool__(self) -> bool:
        return self.proved


@deep
def prove(
    schema: Schema, subject: str | InstanceDecl, rule: Rule, abridge: bool = False, explain: bool = True
) -> Proof:
    """Decide whether each valid structure of a type or an instance obeys a rule as written. May raise `Undecided`.

    With `abridge`, a counterexample leaves out what the types say anyway, but for the paths that the rule names.
    Without `explain`, a proof does not seek the declarations that it needs.
    """
    (name, root), reasoner = _root(schema, subject), ByNode(schema)
    notes: list[Finding] = []
    if schema.options.by_datcat:
        sides = respell_descriptions(schema, [(side, schema.declarations) for side in (rule.left, rule.right)], name)
        rule = replace(rule, left=sides[0], right=sides[1])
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
    because = cite(reasoner.conflict(conjoin(root, either(*ways)))) if explain else ()
    return Proof(True, because, vacuous, findings=findings)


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
