"""Which types have a valid structure. Each answer is kept as a *lemma*, for the types that hold that one."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_
from typing import Literal, Protocol

from fslogic.model.errors import Undecided
from fslogic.model.labels import split_labels
from fslogic.model.lazy import LateFields, cached_property
from fslogic.model.limits import check_time, deep
from fslogic.model.paths import Path, show_path
from fslogic.model.stages import settled_by
from fslogic.model.values import ABSENT, And, Structure, Value
from fslogic.reasoner.induction.proofs import Induction, NoTree
from fslogic.reasoner.inquiry import Inquiry, Knowledge
from fslogic.reasoner.minimal import least_solution
from fslogic.schema.bounds import written_order
from fslogic.schema.citations import in_written_order
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Source
from fslogic.translate.tree import PathNode
from fslogic.translate.unfolding import Lemmas, Plan
from fslogic.unifier.typed.search import Clash, Unifier, Witness

Status = Literal["consistent", "inconsistent", "circular", "unknown"]

#: The most types that are settled for one open node at a time.
_AT_ONCE = 3
_DEEP = 64
#: The gates that are unfolded for a recursive type before induction is tried.
_BEFORE_INDUCTION = 10_000
#: With more rules than this, the least witness takes the solver too many questions, so the rules are followed first.
_MANY_RULES = 100


@dataclass(frozen=True)
class TypeStatus(LateFields):
    """Whether a type or one of its subtypes has a valid structure, with the evidence.

    `conflict` is a minimal set of declarations that leave no structure, or for a circular type none without a cycle.
    `loop` gives the way from a circular type into its cycle and once around, as pairs of a type and its feature.
    """

    status: Status
    witness: Value | None = field(default_factory=lambda: None)
    conflict: tuple[Source, ...] = ()
    loop: tuple[tuple[str, str], ...] = ()
    limit: str | None = None


class Prover(Knowledge, Protocol):
    """What settling a type needs of the reasoner, which in turn learns from the types that are settled."""

    use_unifier: bool
    unifier: Unifier

    def decide(self, description: Value) -> Witness | Clash | None: ...
    def find(self, description: Value) -> Value | None: ...
    def conflict(self, description: Value) -> list[Source]: ...
    def inquiry(self, base: Value) -> Inquiry: ...


class Inhabitants:
    """Settles types one at a time, and remembers them.

    The innermost structure of a type in a witness is a witness too. So while some types are being settled, no structure
    inside needs to have any of them. A type that cannot do without them is *blocked*: that holds until one of them gets
    a witness, and says nothing of the type on its own.
    """

    def __init__(self, reasoner: Prover) -> None:
        self._reasoner = reasoner
        self._hierarchy = reasoner.schema.hierarchy
        self._statuses: dict[str, TypeStatus] = {}
        self._witnesses: dict[str, Value] = {}
        self._cyclic: dict[str, Value] = {}
        #: Types with the declarations that leave them no structure, none without a cycle, or that block them.
        self._empty: dict[str, tuple[Source, ...]] = {}
        self._circular: dict[str, tuple[Source, ...]] = {}
        self._blocked: dict[str, tuple[Source, ...]] = {}
        #: The types that are being settled with their subtypes, and those that need not be taken up for now.
        self._sought = self._tried = 0

    @property
    def endless(self) -> int:
        """The types that are known to have no structure without a cycle."""
        return reduce(or_, map(self._hierarchy.below, self._circular), 0)

    def lemmas(self, acyclic: bool) -> Lemmas:
        fits = self._reasoner.evaluator.fits
        if acyclic:
            return Lemmas(self._witnesses, self._blocked | self._circular | self._empty, fits)
        return Lemmas(self._cyclic | self._witnesses, self._empty, fits)

    def learn(self, types: int) -> bool:
        """Take up the most general of these types that are new. True if one has a lemma now."""
        new = (name for name in self._hierarchy.names(types & ~self._sought & ~self._tried) if self._is_new(name))
        names = self._hierarchy.most_general(sum(map(self._hierarchy.bit, new)))[:_AT_ONCE]
        return any(self.status(name).status != "unknown" or name in self._blocked for name in names)

    def _is_new(self, name: str | None) -> bool:
        return name not in self._statuses and name not in self._blocked and name not in self._circular

    @deep
    def status(self, name: str) -> TypeStatus:
        if name in self._statuses:
            return self._statuses[name]
        outer, tried, blocked = self._sought, self._tried, dict(self._blocked)
        self._tried |= self._hierarchy.bit(name)
        try:
            found = self._settle(name)
        except Undecided as limit:
            found = TypeStatus("unknown", limit=limit.message)
        finally:
            self._sought, self._tried = outer, self._tried if outer else tried
        if not outer or name not in self._blocked:
            self._blocked = blocked
        if found.status != "unknown" or not (outer or _out_of_time()):
            self._statuses[name] = found
        return found

    def _settle(self, name: str) -> TypeStatus:
        check_time()
        reasoner, bare, outer = self._reasoner, Structure(name), self._sought
        conjunctive = reasoner.schema.conventions.is_conjunctive(name)
        shortcuts = reasoner.use_unifier and not conjunctive
        if shortcuts and (assembled := self._from_base(name) or self._from_parts(name)):
            return self._consistent(assembled)
        quick = reasoner.decide(bare)
        if isinstance(quick, Witness) and quick.acyclic:
            return self._consistent(quick.value)
        if isinstance(quick, Clash):
            return self._inconsistent(name, self._conflict(bare))
        if conjunctive and (forced := reasoner.unifier.loop(bare)):
            self._circular[name] = tuple(in_written_order(forced.sources))
            return TypeStatus("circular", conflict=self._circular[name], loop=forced.steps)
        if shortcuts and (obedient := self._from_rules(name)):
            return self._consistent(obedient)
        earlier = len(self._blocked)
        self._sought |= self._hierarchy.below(name)
        inquiry = Inquiry(reasoner, bare, acyclic=True, excluded=self._sought)
        found = inquiry.find() if outer else self._with_induction(inquiry)
        if isinstance(found, Value):
            return self._consistent(found)
        if inquiry.ruled_out:
            return self._inconsistent(name, inquiry.conflict())
        if (conflict := self._refuted(bare, inquiry.plan)) is not None:
            return self._inconsistent(name, conflict)
        if outer:
            needs = tuple(inquiry.conflict())
            # What was blocked on the way rests on this type's being blocked.
            self._blocked |= {each: self._blocked.get(each, ()) + needs for each in [*self._blocked, name][earlier:]}
            return TypeStatus("unknown")
        loop = self._loop(name, inquiry)
        self._circular[name] = needs = tuple((found or inquiry).conflict())
        self._sought, self._blocked, self._tried = 0, {}, self._hierarchy.bit(name)
        if self._may_have_a_cycle(name, quick):
            return TypeStatus("circular", conflict=needs, loop=loop)
        del self._circular[name]
        return self._inconsistent(name, reasoner.conflict(bare))

    def _with_induction(self, inquiry: Inquiry) -> Value | NoTree | None:
        """What the inquiry finds; or, if it has not soon ended, what induction does."""
        induction, gates = Induction(self._reasoner), inquiry.plan.gates
        if induction.may_nest(inquiry.base):
            inquiry.plan.gates = _BEFORE_INDUCTION
            try:
                return inquiry.find()
            except Undecided:
                check_time()
            finally:
                inquiry.plan.gates = gates
            with suppress(Undecided):
                return induction.by_fixed_point(inquiry.base)
        return inquiry.find()

    @cached_property
    def _conditional(self) -> bool:
        rules = (rule for decl in self._hierarchy.declared.values() for rule in decl.rules)
        return any(rule.both_ways or rule.left.parts for rule in rules)

    def _conflict(self, bare: Value) -> list[Source]:
        """Where rules have conditions, the solver is far quicker than the unifier at leaving them out in turn."""
        conflict = self._refuted(bare, Plan()) if self._conditional else None
        return self._reasoner.conflict(bare) if conflict is None else conflict

    def _refuted(self, bare: Value, plan: Plan) -> list[Source] | None:
        """The conflict, if one deep unfolding shows that the type has no structure at all."""
        with suppress(Undecided):
            for repeats in (plan.repeats, _DEEP):
                inquiry = Inquiry(self._reasoner, bare)
                inquiry.plan = replace(plan, excluded=0, repeats=repeats, folded=True)
                if not inquiry.stage.session.check(inquiry.assumptions()):
                    inquiry.plan.folded = False  # Without one of the declarations, there may be only cyclic structures.
                    return inquiry.conflict()
        return None

    def _inconsistent(self, name: str, conflict: list[Source]) -> TypeStatus:
        self._empty[name] = tuple(conflict)
        return TypeStatus("inconsistent", conflict=self._empty[name])

    def _from_base(self, name: str) -> Value | None:
        """The witness of the first base, if it serves once the features that it lacks have their first atom."""
        bases = self._hierarchy.bases.get(name)
        if not bases or (bases[0] not in self._statuses and self._tried & self._hierarchy.bit(bases[0])):
            return None
        model = self.status(bases[0]).witness
        return self._completed(name, dict(model.features)) if isinstance(model, Structure) else None

    def _from_parts(self, name: str) -> Value | None:
        """A witness that holds those of other types. The unifier would build each of them again, to the last level."""
        schema = self._reasoner.schema
        if self._sought or not ranges_for(schema).is_deep(name):
            return None
        info, features = schema.info(name), {}
        for feature in info.obligatory:
            heads = schema.bounds(And(tuple(each.range for each in info.features[feature]))).upper
            for held in self._hierarchy.most_general(heads.types)[: not heads.atom_count()]:
                witness = self.status(held).witness
                if not isinstance(witness, Structure) or witness.has_labels:
                    return None
                features[feature] = witness
        return self._completed(name, dict(features))

    def _from_rules(self, name: str) -> Value | None:
        """A witness of first atoms, in which each broken rule has been given the atoms that its right side asks for."""
        info, holds = self._reasoner.schema.info(name), self._reasoner.evaluator.holds
        if len(info.constraints) <= _MANY_RULES:
            return None
        features = {feature: self._first_atom(name, feature) for feature in info.obligatory}
        draft = Structure(name, dict(features))
        for rule in info.constraints:
            if isinstance(rule.right, Structure) and not holds(draft, rule):
                features |= {each: self._first_atom(name, each, part) for each, part in rule.right.features.items()}
                draft = Structure(name, dict(features))
        return self._completed(name, {feature: value for feature, value in features.items() if value is not ABSENT})

    def _first_atom(self, name: str, feature: str, *wanted: Value) -> Value:
        schema = self._reasoner.schema
        ranges = And((*[each.range for each in schema.info(name).features.get(feature, ())], *wanted))
        return next(schema.bounds(ranges).upper.atoms(written_order([ranges])), ABSENT)

    def _completed(self, name: str, features: dict[str, Value]) -> Value | None:
        """A structure with these features and the first atom of each other obligatory one, if that is valid."""
        info = self._reasoner.schema.info(name)
        for feature in [feature for feature in info.obligatory if feature not in features]:
            features[feature] = self._first_atom(name, feature)
        witness = Structure(name, {feature: features[feature] for feature in info.features if feature in features})
        if not self._reasoner.evaluator.valid(witness):
            return None
        settled_by("unifier")
        return witness

    def _consistent(self, witness: Value) -> TypeStatus:
        self._remember(self._witnesses, witness)
        return TypeStatus("consistent", witness)

    @staticmethod
    def _remember(table: dict[str, Value], witness: Value) -> None:
        root = split_labels(witness)[1][0]
        if isinstance(root, Structure) and root.type is not None:
            table.setdefault(root.type, witness)

    def _may_have_a_cycle(self, name: str, quick: Witness | None) -> bool:
        with suppress(Undecided):
            inquiry = self._reasoner.inquiry(Structure(name))
            inquiry.plan.gates //= 4  # the type is at fault either way
            witness = quick.value if quick else inquiry.find()
            if witness is None:
                return False
            self._remember(self._cyclic, witness)
        return True

    def _loop(self, name: str, inquiry: Inquiry) -> tuple[tuple[str, str], ...]:
        """Follow a structure that obeys the declarations near its root, down to where it must go on for ever."""
        if self._blocked:
            # The way leads through other types, so they are unfolded this time.
            inquiry = Inquiry(self._reasoner, Structure(name))
            inquiry.plan.leaves, inquiry.plan.repeats = True, 1
        translation, session = inquiry.stage.translation, inquiry.stage.session
        # Only what holds of all valid structures, cyclic or not.
        empty = [literal for each, literal in translation.emptied.items() if each in self._empty]
        hierarchy, literals = self._hierarchy, [*translation.sources.values(), *empty]
        if not session.check(literals):
            return _steps(name, inquiry.cycle or ())
        solution = least_solution(translation, session, literals)

        def type_of(node: PathNode) -> str | None:
            return next(iter(hierarchy.most_general(node.classes[solution[node.variable]].types & node.hint)), None)

        for node in translation.tree.nodes[1:]:
            reached = type_of(node)
            ends = [
                each for each in (name, *self._circular) if reached and hierarchy.below(each) & hierarchy.bit(reached)
            ]
            if ends:
                steps: list[tuple[str, str]] = []
                while node.parent is not None:
                    steps[:0] = _steps(type_of(node.parent) or "", node.path[-1:])
                    node = node.parent
                rest = self._statuses[ends[0]].loop if ends[0] in self._statuses else ()
                start = next((at for at, step in enumerate(rest) if step[0] == name), len(rest))
                return (*steps, *rest[:start])
        return _steps(name, inquiry.cycle or ())


def _steps(name: str, path: Path) -> tuple[tuple[str, str], ...]:
    """The steps of a path from a structure of a type. Where the type is not known, it is left empty."""
    return tuple((name if at == 0 else "", show_path((step,))) for at, step in enumerate(path))


def _out_of_time() -> bool:
    """Another question may have more time, so an answer that is unknown for the lack of it is not kept."""
    try:
        check_time()
    except Undecided:
        return True
    return False
