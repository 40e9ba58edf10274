"""Does a valid structure fit a bound description? A witness, a proof that none does, or `Undecided`."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import z3

from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time, deep
from fslogic.model.stages import settled_by
from fslogic.model.values import Value
from fslogic.schema.schema import Schema, Source
from fslogic.translate.sorts.descriptions import Describer
from fslogic.translate.sorts.equality import Comparer
from fslogic.translate.sorts.logic import Inexact, Oversized, Truth, as_z3, conj
from fslogic.translate.sorts.mentions import Mentions
from fslogic.translate.sorts.terms import PathTerms
from fslogic.translate.sorts.uses.models import ModelReader
from fslogic.translate.sorts.uses.relaxation import relaxed
from fslogic.translate.sorts.validity import Demands, demands

#: The most work that z3 may spend on one formula, in its own units, and the most steps that writing one may take.
WORK, STEPS = 2_000_000, 20_000
#: The bounds on depth and on size within which a witness is sought, in turn.
_BOUNDS = ((1, 1), (1, 3), (2, 2), (3, 3), (4, 4), (6, 6))
#: Before version 5, z3 proves little about joined sequences without the preprocessing of its full solver.
_SOLVER = z3.SimpleSolver if z3.get_version()[0] >= 5 else z3.Solver


class Decision(NamedTuple):
    """A valid structure without a cycle that fits; or None, which holds for cyclic ones and for any size too.

    `sources` then suffice to rule all out. They need not be minimal.
    """

    witness: Value | None
    sources: tuple[Source, ...] = ()


@deep
def decide(
    schema: Schema, description: Value, work: int = WORK, hint: Value | None = None, brief: bool = False
) -> Decision:
    """`hint` is a complete value without labels that is thought to fit. It only says where to search first.

    A `brief` search tries only the formula without bounds, and one small proof.
    """
    question = _SortedQuestion(schema, description, work)
    for found in question.brief_attempts() if brief else question.attempts(hint):
        if found:
            settled_by("z3")
            return found
    raise Undecided(question.obstacle)


class _SortedQuestion:
    def __init__(self, schema: Schema, description: Value, work: int, ctx: Any = None) -> None:
        self.description, self.work = description, work
        self.mentions = Mentions(schema, [description])
        self.obstacle, self.has_searched = "z3 answered unknown", False
        # A context of its own, so that no other thread uses it. Python may still free its terms in any thread.
        self.ctx = ctx or z3.Context()
        z3.Z3_enable_concurrent_dec_ref(self.ctx.ref())

    def brief_attempts(self) -> Iterator[Decision | None]:
        with suppress(Inexact):
            yield self.within(None, None)
        with suppress(Inexact):
            yield self.relaxed(2)

    def attempts(self, hint: Value | None) -> Iterator[Decision | None]:
        """The formula without bounds, if there is one; then ever larger searches for a witness and for a proof."""
        if hint is not None:
            like, depth, size = _like(self.mentions.schema, hint)
            near = _SortedQuestion(self.mentions.schema, v.And((self.description, like)), self.work, self.ctx)
            with suppress(Inexact):
                if (found := near.within(max(depth, 1), size)) and found.witness is not None:
                    yield found
        searches, proofs = [(None, None), *_BOUNDS], [0, 1, 2, 3, 4, 6]
        while searches or proofs:
            if searches:
                bounds = searches.pop(0)
                try:
                    yield self.within(*bounds)
                except Inexact as limit:
                    if bounds in _BOUNDS:
                        searches = [] if isinstance(limit, Oversized) else searches
                        self.obstacle = self.obstacle if self.has_searched else limit.message
            if proofs and (levels := proofs.pop(0)):
                try:
                    yield self.relaxed(levels)
                except Inexact:
                    proofs = []

    def within(self, depth: int | None, size: int | None, allowed: Value | None = None) -> Decision | None:
        """The sorts hold what is `allowed`, or else just what the description admits."""
        maker = PathTerms(self.mentions, self.ctx, STEPS, depth, size)
        describer, root = Describer(Comparer(maker)), maker.root("fs", allowed or self.description)
        needed = demands(describer, root)
        answer, solver = self.solve(needed, *maker.shape, describer.scope(root, self.description, {}))
        if answer == z3.sat:
            return Decision(ModelReader(maker, solver.model()).value(root))
        if answer == z3.unknown and depth is None and allowed is None:
            # Lists of narrowed sorts are compared member by member. In the declared sorts they are simply equal.
            _, said = v.conjuncts([self.description], {})
            types = [each.type for each in said if isinstance(each, v.Structure) and each.type]
            return self.within(None, None, v.Structure(types[0])) if types else None
        if answer == z3.unsat and maker.is_cut:
            self.has_searched = True
            self.obstacle = f"only a bounded search was possible, to depth {depth} and size {size}"
        return _none(needed) if answer == z3.unsat and not maker.is_cut else None

    def relaxed(self, levels: int) -> Decision | None:
        needed, fits = relaxed(self.mentions, self.ctx, STEPS, self.description, levels)
        answer, _ = self.solve(needed, fits)
        return _none(needed) if answer == z3.unsat else None

    def solve(self, needed: Demands, *more: Truth) -> tuple[Any, Any]:
        solver, left = _SOLVER(ctx=self.ctx), check_time()
        solver.set(rlimit=self.work, ctrl_c=threading.current_thread() is threading.main_thread())
        if left is not None:
            solver.set(timeout=min(int(left * 1000) + 1, 2**32 - 1))
        solver.add(as_z3(conj([*more, *[truth for truths in needed.values() for truth in truths]]), self.ctx))
        answer = solver.check()
        if answer == z3.unknown and "keyboard" in solver.reason_unknown():
            raise KeyboardInterrupt
        return answer, solver


def _none(needed: Demands) -> Decision:
    return Decision(None, tuple(filter(None, needed)))


def _like(schema: Schema, value: Value) -> tuple[Value, int, int]:
    """A description that has little more than this complete value, its depth, and its largest collection's size."""
    found: dict[int, tuple[Value, int, int]] = {}
    for part in v.walk(value):
        inner = [found[id(each)] for each in part.parts]
        depth, size = max([each[1] for each in inner], default=0), max([each[2] for each in inner], default=0)
        like = part.with_parts([each[0] for each in inner]) if inner else part
        if isinstance(like, v.Structure):
            absent = dict.fromkeys(schema.info(like.type).features, v.ABSENT)
            below = schema.hierarchy.children.get(like.type or "", [])
            like = v.And(
                (v.Structure(like.type, absent | dict(like.features)), *[v.Not(v.Structure(n)) for n in below])
            )
        is_structure = isinstance(part, v.Structure)
        found[id(part)] = like, depth + is_structure, size if is_structure else max(size, len(inner))
    return found[id(value)]
