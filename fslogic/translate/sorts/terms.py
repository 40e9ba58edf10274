"""The z3 terms that stand for one value: whether it is present, its head, its features and its members."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import z3

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.limits import check_time
from fslogic.model.values import Org, Value
from fslogic.translate.sorts.heads import Constructor, HeadSort, Signature
from fslogic.translate.sorts.logic import Inexact, Oversized, Truth, conj, disj, implies, neg
from fslogic.translate.sorts.mentions import Mentions

#: The most atoms that the members of a set or bag may be drawn from, without `max_size`.
MAX_DRAWN = 1000


@dataclass(eq=False)
class Term:
    """One value, or the absence of one."""

    present: Truth
    sort: HeadSort
    head: Any
    features: dict[str, Term] = field(default_factory=dict)
    collections: dict[Org, Members] = field(default_factory=dict)
    #: In a structure of an open type, a number for all the features that nothing names. 0 is for none.
    rest: Any = 0
    #: The atom, if this is a constant.
    atom: Value | None = None
    _tests: dict[Constructor, Truth] = field(default_factory=dict)

    def feature(self, name: str) -> Term:
        return self.features.get(name) or Term(False, self.sort, self.head)

    def members(self, org: Org) -> Members:
        return self.collections.get(org, InSlots([]))

    def is_a(self, kind: str, name: str | None = None) -> Truth:
        """Whether its head has this constructor."""
        found = self.sort.by_name.get((kind, name))
        return False if found is None else self._test(found)

    def among(self, constructors: list[Constructor]) -> Truth:
        every = len(constructors) == len(self.sort.constructors)
        return every or disj([self._test(each) for each in constructors])

    def _test(self, constructor: Constructor) -> Truth:
        if constructor not in self._tests:
            self._tests[constructor] = self.sort.test(constructor, self.head)
        return self._tests[constructor]

    @property
    def types(self) -> list[Constructor]:
        return [each for each in self.sort.constructors if each.kind == "type"]

    def walk(self) -> Iterator[Term]:
        """This term, and those of its features and slots at any depth."""
        stack = [self]
        while stack:
            yield (term := stack.pop())
            slots = [each for held in term.collections.values() if isinstance(held, InSlots) for each in held.terms]
            stack += reversed([*term.features.values(), *slots])

    @property
    def orgs(self) -> list[Org]:
        return [org for org in v.ORGS if self.present is not False and (org, None) in self.sort.by_name]


class InSlots(NamedTuple):
    """A collection of bounded size. Its members are the terms that are present, and those come first."""

    terms: list[Term]
    #: That of the members, if they are atoms.
    sort: HeadSort | None = None


class InSeq(NamedTuple):
    """A list of any length."""

    seq: Any
    sort: HeadSort


class InArray(NamedTuple):
    """A set or a bag, as an array from members to Bool or Int. Only `atoms` count, if they are given."""

    array: Any
    sort: HeadSort
    atoms: dict[Value, Term] | None


Members = InSlots | InSeq | InArray


class TermMaker:
    """Makes the terms that have no path. `budget` is the most steps that a translation may take."""

    def __init__(self, mentions: Mentions, ctx: Any, budget: int) -> None:
        self.mentions, self.schema, self.ctx, self.signature = mentions, mentions.schema, ctx, Signature.of(ctx)
        self.budget, self.steps = budget, 0

    def step(self, steps: int = 1) -> None:
        check_time()
        self.steps += steps
        if self.steps > self.budget:
            raise Oversized(f"the formula over sorts takes more than {self.budget:,} steps to write")

    def term(self, head: Any, sort: HeadSort, present: Truth = True) -> Term:
        """A member of a Seq or an array."""
        return Term(present, sort, head)

    def constant(self, atom: Value, sort: HeadSort | None = None) -> Term:
        sort = sort or self.signature.sort(self.mentions.constructors(h.Heads.of_atom(atom)))
        return Term(True, sort, sort.write(atom), atom=atom)

    def unknown(self, what: str, sort: Any, *given: Any) -> Any:
        """Stands for something that follows from the `given` terms, in a way that no formula says."""
        raise Inexact(f"{what} can be put exactly only with a bound on collections: give max_size (--max-size)")


class PathTerms(TermMaker):
    """A constant for each path, exact within the bounds. `shape` has what must hold of them, whatever is declared."""

    def __init__(self, mentions: Mentions, ctx: Any, budget: int, depth: int | None, size: int | None) -> None:
        super().__init__(mentions, ctx, budget)
        self.max_depth, self.max_size = depth, size
        self.shape: list[Truth] = []
        #: Whether a bound has left a value out.
        self.is_cut = False
        #: All that some term may be.
        self.heads = h.NO_HEADS
        self._around: list[tuple[str | None, ...]] = []

    def root(self, name: str, allowed: Value) -> Term:
        self._name, self.prefix = name, self.signature.names(name)
        return self._value(self.prefix, allowed, True, 1, 0)

    def _shown(self, path: str) -> str:
        """Without the mark that keeps the constants of two calls apart."""
        return self._name + path.removeprefix(self.prefix)

    def _flag(self, path: str) -> Truth:
        return self.signature.constant(f"{path}?", z3.BoolSort(self.ctx))

    def _value(self, path: str, allowed: Value, present: Truth, depth: int, nesting: int) -> Term:
        """`depth` is that of a structure here. `nesting` counts the collections around it that may hold anything."""
        self.step(5)
        whole = heads = self.mentions.heads(allowed)
        if self.max_depth is not None and depth > self.max_depth:
            heads -= h.STRUCTURES
        if self.max_depth is not None and nesting >= self.max_depth:
            heads -= h.COLLECTIONS
        self.is_cut |= heads != whole
        if self.max_depth is None and h.PRESENT.within(heads | h.STRUCTURES):
            raise Inexact(f"{self._shown(path)} may hold any value, at any depth: give max_depth (--max-depth)")
        sort = self._sort(heads)
        if not self.mentions.constructors(heads):
            return Term(False, sort, sort.blank())
        name = f"{path}/(type)" if heads.within(h.STRUCTURES) else f"{path}/(kind)" if not heads & h.ATOMS else path
        single = len(sort.constructors) == 1 and not sort.bare
        term = Term(present, sort, sort.blank() if single else self.signature.constant(name, sort.z3))
        self.shape.append(single or implies(neg(present), term.head == sort.blank()))
        if types := self.mentions.types_among(heads):
            self._add_features(term, path, allowed, types, depth, nesting)
        for org in term.orgs:
            member = self.mentions.member_of(allowed, org)
            held, named = conj([present, term.is_a(org)]), path if single else f"{path}/({org})"
            if self.max_size is None:
                term.collections[org] = self._of_any_size(named, org, member, held)
            else:
                free = h.PRESENT.within(self.mentions.heads(member) | h.STRUCTURES)
                term.collections[org] = self._slots(named, member, held, depth, nesting + free)
        return term

    def _add_features(
        self, term: Term, path: str, allowed: Value, types: list[str | None], depth: int, nesting: int
    ) -> None:
        key = tuple(types)
        if self.max_depth is None and key in self._around:
            raise Inexact(f"{self._shown(path)} may hold structures at any depth: give max_depth (--max-depth)")
        self._around.append(key)
        self.step(len(types))
        for name, inner in self.mentions.features_of(types, allowed).items():
            term.features[name] = self._value(f"{path}/{name}", inner, self._flag(f"{path}/{name}"), depth + 1, nesting)
        self._around.pop()
        if open_types := [Constructor("type", name) for name in types if self.schema.info(name).open]:
            term.rest = self.signature.constant(f"{path}/(others)", z3.IntSort(self.ctx))
            self.shape.append(disj([term.rest == 0, conj([term.present, term.among(open_types)])]))

    def _slots(self, path: str, member: Value, held: Truth, depth: int, nesting: int) -> InSlots:
        self.is_cut, terms = True, []
        for at in range(1, (self.max_size or 0) + 1):
            terms.append(self._value(f"{path}/{at}", member, self._flag(f"{path}/{at}"), depth, nesting))
            self.shape.append(implies(terms[-1].present, held))
            held = terms[-1].present
        heads = self.mentions.heads(member)
        return InSlots(terms, self._sort(heads) if heads.within(h.ATOMS) else None)

    def _sort(self, heads: h.Heads) -> HeadSort:
        """Where there is no value at all, any sort will do."""
        self.heads |= heads
        return self.signature.sort(self.mentions.constructors(heads) or [Constructor("binary", None, "Bool")])

    def _of_any_size(self, path: str, org: Org, member: Value, held: Truth) -> Members:
        heads = self.mentions.heads(member)
        if not heads.within(h.ATOMS) or (org != "list" and heads.atom_count() > MAX_DRAWN):
            what = "so many different atoms" if heads.within(h.ATOMS) else "structures or collections"
            raise Inexact(f"{self._shown(path)} is a {org} of {what}: give max_size (--max-size)")
        sort = self._sort(heads)
        if org == "list":
            seq = self.signature.constant(path, z3.SeqSort(sort.z3))
            self.shape.append(implies(neg(conj([held, bool(heads)])), z3.Length(seq) == 0))
            return InSeq(seq, sort)
        array = self.signature.constant(path, z3.ArraySort(sort.z3, counter(org, self.ctx)))
        atoms = {atom: self.constant(atom, sort) for atom in heads.atoms()}
        self.step(len(atoms))
        for times in [array[each.head] for each in atoms.values()]:
            self.shape += [implies(times, held)] if org == "set" else [times >= 0, implies(times > 0, held)]
        return InArray(array, sort, atoms)


def counter(org: Org, ctx: Any) -> Any:
    """The sort in which a set or a bag says how often it has a member."""
    return z3.BoolSort(ctx) if org == "set" else z3.IntSort(ctx)
