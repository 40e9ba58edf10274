"""Which types have valid structures. What is found for one type is a lemma for all that hold it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from fslogic.model.bounds import written_order
from fslogic.model.errors import Undecided
from fslogic.model.labels import split_labels
from fslogic.model.limits import check_time, deep, settled
from fslogic.model.schema import Source
from fslogic.model.sources import in_written_order
from fslogic.model.values import ABSENT, And, Structure, Value
from fslogic.queries.inquiry import Inquiry
from fslogic.queries.minimal import least_solution
from fslogic.translate.tree import Node, Path
from fslogic.translate.unfolding import Lemmas
from fslogic.unifier.search import Clash, Witness

if TYPE_CHECKING:
    from fslogic.queries.reasoner import Reasoner

Status = Literal["consistent", "inconsistent", "circular", "unknown"]

#: The most types that are settled for one open node at a time.
_AT_ONCE = 3


@dataclass(frozen=True)
class TypeStatus:
    """Whether a type or one of its subtypes has a valid structure, with the evidence.

    `conflict` is a minimal set of declarations that leave no structure, or for a circular type none without a cycle.
    `loop` gives the way from a circular type into its cycle and once around, as pairs of a type and its feature.
    """

    status: Status
    witness: Value | None = None
    conflict: tuple[Source, ...] = ()
    loop: tuple[tuple[str, str], ...] = ()
    limit: str | None = None


class Inhabitants:
    """Settles types one at a time, and remembers them."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self._hierarchy = reasoner.schema.hierarchy
        self._statuses: dict[str, TypeStatus] = {}
        self._witnesses: dict[str, Value] = {}
        self._cyclic: dict[str, Value] = {}
        self._empty: dict[str, tuple[Source, ...]] = {}
        #: For each circular type: the declarations that leave it no structure without a cycle.
        self._circular: dict[str, tuple[Source, ...]] = {}
        #: The types that were taken up, whether or not the answer is in yet.
        self._begun = 0
        #: The types that have no structure without a cycle.
        self.endless = 0

    def lemmas(self, acyclic: bool) -> Lemmas:
        if acyclic:
            return Lemmas(self._witnesses, self._empty | self._circular, self._reasoner.evaluator.fits)
        return Lemmas(self._cyclic | self._witnesses, self._empty, self._reasoner.evaluator.fits)

    def learn(self, types: int) -> bool:
        """Settle the most general of these types that were not taken up yet. True if one has a lemma now."""
        names = self._hierarchy.most_general(types & ~self._begun)[:_AT_ONCE]
        return any(self.status(name).status != "unknown" for name in names)

    @deep
    def status(self, name: str) -> TypeStatus:
        if name not in self._statuses:
            self._begun |= self._hierarchy.bit(name)
            try:
                self._statuses[name] = self._settle(name)
            except Undecided as limit:
                unknown = TypeStatus("unknown", limit=limit.message)
                try:
                    check_time()
                except Undecided:  # another question may have more time
                    self._begun &= ~self._hierarchy.bit(name)
                    return unknown
                self._statuses[name] = unknown
        return self._statuses[name]

    def _settle(self, name: str) -> TypeStatus:
        check_time()
        reasoner, bare = self._reasoner, Structure(name)
        if reasoner.use_unifier and not reasoner.schema.declarations.tdl and (borrowed := self._from_base(name)):
            return self._consistent(borrowed)
        quick = reasoner.decide(bare)
        if isinstance(quick, Witness) and quick.acyclic:
            return self._consistent(quick.value)
        if not isinstance(quick, Clash):
            if reasoner.schema.declarations.tdl and (forced := reasoner.unifier.loop(bare)):
                self._circular[name] = tuple(in_written_order(forced.sources))
                return TypeStatus("circular", conflict=self._circular[name], loop=forced.steps)
            # The innermost structure of the type in a witness is a witness too, so none needs the type inside.
            inquiry = Inquiry(reasoner, bare, acyclic=True, excluded=self._hierarchy.below(name))
            witness = inquiry.find()
            if witness is not None:
                return self._consistent(witness)
            if self._may_have_a_cycle(name):
                loop = self._loop(name, inquiry)
                self._circular[name] = tuple(inquiry.conflict())
                return TypeStatus("circular", conflict=self._circular[name], loop=loop)
        self._empty[name] = tuple(reasoner.conflict(bare))
        return TypeStatus("inconsistent", conflict=self._empty[name])

    def _from_base(self, name: str) -> Value | None:
        """The witness of the first base, if it serves once the features that it lacks have their first atom."""
        schema, bases = self._reasoner.schema, self._hierarchy.bases.get(name)
        if not bases or (bases[0] not in self._statuses and self._begun & self._hierarchy.bit(bases[0])):
            return None
        model, info = self.status(bases[0]).witness, schema.info(name)
        if not isinstance(model, Structure):
            return None
        features = dict(model.features)
        for feature in [feature for feature in info.obligatory if feature not in features]:
            ranges = And(tuple(each.range for each in info.features[feature]))
            features[feature] = next(schema.bounds(ranges).upper.atoms(written_order([ranges])), ABSENT)
        witness = Structure(name, {feature: features[feature] for feature in info.features if feature in features})
        if not self._reasoner.evaluator.valid(witness):
            return None
        settled["unifier"] += 1
        return witness

    def _consistent(self, witness: Value) -> TypeStatus:
        self._remember(self._witnesses, witness)
        return TypeStatus("consistent", witness)

    @staticmethod
    def _remember(table: dict[str, Value], witness: Value) -> None:
        root = split_labels(witness)[1][0]
        if isinstance(root, Structure) and root.type is not None:
            table.setdefault(root.type, witness)

    def _may_have_a_cycle(self, name: str) -> bool:
        self.endless |= self._hierarchy.below(name)
        with suppress(Undecided):
            quick, inquiry = self._reasoner.decide(Structure(name)), self._reasoner.inquiry(Structure(name))
            inquiry.plan.gates //= 8  # the type is at fault either way
            witness = quick.value if isinstance(quick, Witness) else inquiry.find()
            if witness is None:
                return False
            self._remember(self._cyclic, witness)
        check_time()
        return True

    def _loop(self, name: str, inquiry: Inquiry) -> tuple[tuple[str, str], ...]:
        """Follow a structure that obeys the declarations near its root, down to where it must go on for ever."""
        translation, session = inquiry.stage.translation, inquiry.stage.session
        hierarchy = self._hierarchy
        empty = [translation.emptied[each] for each in self._empty if each in translation.emptied]
        literals = [*translation.sources.values(), *empty]
        if not session.check(literals):
            return _steps(name, inquiry.cycle or ())
        solution = least_solution(translation, session, literals)

        def type_of(node: Node) -> str | None:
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
                rest = () if ends[0] == name else self._statuses[ends[0]].loop
                start = next((at for at, step in enumerate(rest) if step[0] == name), len(rest))
                return (*steps, *rest[:start])
        return _steps(name, inquiry.cycle or ())


def _steps(name: str, path: Path) -> tuple[tuple[str, str], ...]:
    """The steps of a path from a structure of a type. Where the type is not known, it is left empty."""
    return tuple(
        (name if at == 0 else "", step if isinstance(step, str) else str(step + 1)) for at, step in enumerate(path)
    )
