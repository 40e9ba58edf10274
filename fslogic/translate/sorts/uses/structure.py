"""The formula of one valid structure, in the caller's own z3 context."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import z3

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.findings import near_miss
from fslogic.model.limits import deep
from fslogic.model.values import Org, Structure, Value
from fslogic.schema.schema import Schema
from fslogic.translate.sorts.descriptions import Describer
from fslogic.translate.sorts.equality import Comparer
from fslogic.translate.sorts.heads import INFINITIES, HeadSort
from fslogic.translate.sorts.logic import Inexact, Truth, as_z3, conj, disj, if_so, total
from fslogic.translate.sorts.mentions import Mentions, features_named, singles_out_infinity
from fslogic.translate.sorts.terms import InArray, InSeq, InSlots, Members, PathTerms, Term, counter
from fslogic.translate.sorts.uses.models import ModelReader
from fslogic.translate.sorts.validity import Demands, demands

#: The most steps that writing one formula may take.
MAX_STEPS = 300_000

#: Binds what a caller gives as a description, and keeps other threads from the schema for the length of the block.
Binds = Callable[[Any], AbstractContextManager[Value]]
Steps = str | tuple[str | int, ...]


class NoSuchPath(InputError, KeyError):
    """A path leads to no term."""


@deep
def valid_term(
    schema: Schema, name: str, ctx: Any, max_depth: int | None, max_size: int | None
) -> tuple[PathTerms, Term, Demands]:
    """The terms of a structure of this type, and what the declarations demand of them."""
    maker, typed = PathTerms(Mentions(schema, []), ctx, MAX_STEPS, max_depth, max_size), Structure(name)
    root = maker.root(name, typed)
    needed = demands(Describer(Comparer(maker)), root)
    needed[None].append(root.present)
    return maker, root, needed


class Z3Structure:
    """The z3 terms of one structure. `formula` says that it is valid; all else has its meaning where that holds.

    A path is as in `door/kind`, with the members of a collection counted from 1.
    """

    def __init__(
        self, schema: Schema, name: str, binds: Binds, ctx: Any, max_depth: int | None, max_size: int | None
    ) -> None:
        if not isinstance(ctx, z3.Context | None):
            raise InputError(f"expected a z3.Context for ctx, not {type(ctx).__name__}")
        self._name, self._binds, self._ctx = name, binds, ctx or z3.main_ctx()
        self._maker, self._root, needed = valid_term(schema, name, self._ctx, max_depth, max_size)
        self._describer = Describer(Comparer(self._maker))
        self._wholes: dict[Term, Any] = {}
        parts = [*self._maker.shape, *[truth for truths in needed.values() for truth in truths], *self._name_wholes()]
        self.formula: Any = as_z3(conj(parts), self._ctx)

    def __repr__(self) -> str:
        return f"<Z3Structure of {self._name}>"

    def __getitem__(self, path: Steps) -> Any:
        """The term of a value. For a structure it is that of its type, and the empty path gives the outermost."""
        term = self._term(path)
        if term.present is False:
            raise NoSuchPath(f"{path} can have no value{' within these bounds' * self._maker.is_cut}")
        if len(term.sort.constructors) == 1 and term.orgs and term not in self._wholes:
            raise NoSuchPath(f"{path} holds more than atoms, so it is no one term; name a member, as in {path}/1")
        return self._wholes.get(term, term.head)

    #: Paths are no positions, so Python must not try 0, 1, 2 and so on.
    __iter__ = None

    def present(self, path: Steps) -> Any:
        """Whether there is a value at a path."""
        return as_z3(self._term(path).present, self._ctx)

    def fits(self, description: Any) -> Any:
        """Whether the structure fits a description. The formula is exact, so it may be negated."""
        with self._binds(description) as bound:
            self._refuse_strangers(bound)
            self._maker.steps = 0
            return as_z3(deep(self._describer.scope)(self._root, bound, {}), self._ctx)

    def same(self, path: Steps, other: Z3Structure, other_path: Steps | None = None) -> Any:
        """Whether the value at a path equals that of another structure, or both are absent. The sorts may differ."""
        if not isinstance(other, Z3Structure) or other._ctx is not self._ctx:
            raise InputError("expected another result of to_z3, in the same z3 context")
        self._maker.steps = 0
        mine, theirs = self._term(path), other._term(path if other_path is None else other_path)
        self._refuse_unlike(mine, other, theirs)
        other._refuse_unlike(theirs, self, mine)
        return as_z3(deep(self._describer.comparer.alike)(mine, theirs), self._ctx)

    def structure(self, model: Any) -> Structure:
        """The complete structure that a model of `formula` stands for."""
        if not isinstance(model, z3.ModelRef) or model.ctx is not self._ctx:
            raise InputError("expected the model() of a solver, in the z3 context of the formula")
        if z3.is_false(model.eval(self.formula, model_completion=True)):
            raise InputError("the formula of this structure does not hold in the model; add it to the solver")
        found = deep(ModelReader(self._maker, model).value)(self._root)
        assert isinstance(found, Structure)
        return found

    def _term(self, path: Steps) -> Term:
        if not isinstance(path, str | tuple):
            raise NoSuchPath(f"expected a path, as in 'door/kind', not {type(path).__name__}")
        term = self._root
        whole = isinstance(path, str) and path in term.features
        for step in path if isinstance(path, tuple) else [path] if whole else filter(None, path.split("/")):
            at, members = str(step), next(iter(term.collections.values()), None)
            if at in term.features:
                term = term.features[at]
            elif at.isdecimal() and members and len(term.collections) == 1 and 0 < int(at) <= _positions(members):
                term = self._describer.comparer.nth(members, int(at) - 1)
            else:
                hint = near_miss(at, list(term.features))
                message = f"a {self._name} has no path {path}{' within these bounds' * self._maker.is_cut}"
                raise NoSuchPath(f"{message}; {hint}" if hint else message)
        return term

    def _refuse_strangers(self, description: Value) -> None:
        """The terms tell apart only what the declarations name."""
        mentions, heads = self._maker.mentions, self._maker.heads
        is_open = any(self._maker.schema.info(name).open for name in mentions.types_among(heads))
        endless = any(heads.numbers_in(unit).has(end) for unit in mentions.units for end in INFINITIES.values())
        for part in v.walk(description):
            if is_open and (new := set(features_named(part)).difference(mentions.features)):
                raise Inexact(
                    f"no declaration names the feature {min(new)}, so the open structures have no term for it"
                )
            if isinstance(part, v.Number) and heads.flags & h.OTHER_UNITS and part.unit not in mentions.units:
                raise Inexact(f"no declaration names the unit {part.unit}, so the formula has no sort for it")
            if singles_out_infinity(part) and endless and not mentions.has_infinities:
                raise Inexact(f"no declaration names an infinity as a value, so no Real can be tested for {part}")

    def _refuse_unlike(self, mine: Term, other: Z3Structure, theirs: Term) -> None:
        """What only the other system names may be a value here too, but has no term."""
        named: list[Value] = []
        if any(not isinstance(term.rest, int) for term in mine.walk()):
            named += [Structure(None, dict.fromkeys(term.features, v.ANY)) for term in theirs.walk()]
        if any(each.payload == "Real" for term in mine.walk() for each in term.sort.constructors):
            *units, _unnamed = other._maker.mentions.units
            kinds = {(each.kind, each.name) for term in theirs.walk() for each in term.sort.constructors}
            ends = {"number": 0, **INFINITIES}
            named += [v.number(ends[kind], unit=unit) for kind in ends for unit in units if (kind, unit) in kinds]
        self._refuse_strangers(v.Alt(tuple(named)))

    def _name_wholes(self) -> list[Truth]:
        """Gives each collection of atoms one constant, which equals another just if the collections are equal."""
        definitions, stack = [], [(self._maker.prefix, self._root)]
        while stack:
            path, term = stack.pop()
            stack += [(f"{path}/{name}", inner) for name, inner in term.features.items()]
            for org, members in term.collections.items():
                if isinstance(members, InSlots):
                    stack += [(f"{path}/{at}", inner) for at, inner in enumerate(members.terms, 1)]
                if members.sort and len(term.sort.constructors) == 1:
                    value = _as_one(members, members.sort, org)
                    named = self._maker.signature.constant(path, value.sort()) if type(members) is InSlots else None
                    self._wholes[term] = members[0] if named is None else named
                    definitions.append(isinstance(members, InSeq) or self._wholes[term] == value)
        return definitions


def _positions(members: Members) -> float:
    return len(members.terms) if isinstance(members, InSlots) else math.inf if isinstance(members, InSeq) else 0


def _as_one(members: Members, sort: HeadSort, org: Org) -> Any:
    """A Seq, or an array that has nothing but the members."""
    if isinstance(members, InSeq):
        return members.seq
    terms = members.terms if isinstance(members, InSlots) else list((members.atoms or {}).values())
    terms = [each for each in terms if each.present is not False]
    if org == "list":
        seq = empty = z3.Empty(z3.SeqSort(sort.z3))
        for each in reversed(terms):
            seq = z3.If(each.present, z3.Concat(z3.Unit(each.head), seq), empty)
        return seq
    array = z3.K(sort.z3, counter(org, sort.ctx).cast(False if org == "set" else 0))
    for each in terms:
        if isinstance(members, InArray):
            times = members.array[each.head]
        elif org == "set":
            times = disj([array[each.head], each.present])
        else:
            times = total([array[each.head], if_so(each.present)])
        array = z3.Store(array, each.head, times)
    return array
