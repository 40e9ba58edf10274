"""A formula for proofs at any depth and size, where no formula is exact.

It has one sort for all values, and leaves some things open. Each valid structure, cyclic or not, gives a model, but a
model need not be a structure. So only `unsat` means something.
"""

from __future__ import annotations

from typing import Any

import z3

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.values import Org, Value
from fslogic.translate.sorts.descriptions import Describer
from fslogic.translate.sorts.equality import Comparer, Test
from fslogic.translate.sorts.heads import HeadSort
from fslogic.translate.sorts.labels import shared_labels, sure_place
from fslogic.translate.sorts.logic import Truth, conj, disj, exists, forall, implies, neg
from fslogic.translate.sorts.members import Labels
from fslogic.translate.sorts.mentions import Mentions
from fslogic.translate.sorts.terms import InArray, InSeq, Members, Term, TermMaker, counter
from fslogic.translate.sorts.validity import Demands, add_declared, may_have

#: How far `@some` is followed.
_SOUGHT = 3


def relaxed(mentions: Mentions, ctx: Any, budget: int, description: Value, levels: int) -> tuple[Demands, Truth]:
    """What the declarations demand down to so many levels, and that the description fits."""
    maker = Relaxation(mentions, ctx, budget)
    describer, root = _RelaxedDescriber(maker), maker.variable()
    return describer.demands(root, description, levels), describer.scope(root, description, {})


class AnyTerm(Term):
    """A value in a `Relaxation`. Its features and members are functions of its head."""

    def _function(self, name: str, sort: Any) -> Any:
        return z3.Function(name, self.sort.z3, sort)(self.head)

    def feature(self, name: str) -> Term:
        if name not in self.features:
            present = self._function(f"has {name!a}", z3.BoolSort(self.sort.ctx))
            self.features[name] = AnyTerm(present, self.sort, self._function(f"get {name!a}", self.sort.z3))
        return self.features[name]

    def members(self, org: Org) -> Members:
        if org == "list":
            return InSeq(self._function("list members", z3.SeqSort(self.sort.z3)), self.sort)
        array = self._function(f"{org} members", z3.ArraySort(self.sort.z3, counter(org, self.sort.ctx)))
        return InArray(array, self.sort, None)


class Relaxation(TermMaker):
    """One sort for all values, cyclic ones too. The head of a structure or collection holds a number that names it."""

    def __init__(self, mentions: Mentions, ctx: Any, budget: int) -> None:
        super().__init__(mentions, ctx, budget)
        every = mentions.constructors(h.PRESENT)
        self.step(len(every))
        named = [each._replace(payload="Int") if each.kind in ("type", *v.ORGS) else each for each in every]
        self.sort = self.signature.sort(named)

    def variable(self) -> Term:
        return self.term(z3.FreshConst(self.sort.z3), self.sort)

    def term(self, head: Any, sort: HeadSort, present: Truth = True) -> Term:
        return AnyTerm(present, sort, head)

    def constant(self, atom: Value, sort: HeadSort | None = None) -> Term:
        return self.term(self.sort.write(atom), self.sort)

    def unknown(self, what: str, sort: Any, *given: Any) -> Any:
        return z3.Function(self.signature.names("unknown"), *[each.sort() for each in given], sort)(*given)


class _RelaxedComparer(Comparer):
    def same_value(self, a: Term, b: Term) -> Truth:
        alike = [conj([a.is_a(org), b.is_a(org), a.members(org)[0] == b.members(org)[0]]) for org in v.ORGS]
        return disj([a.head == b.head, *alike])

    def quantified(self, members: InSeq | InArray, test: Test) -> Truth:
        member = self.maker.term(z3.FreshConst(members.sort.z3, "member"), members.sort)
        return forall(member.head, implies(self.has(members, member), test(member)))


class _RelaxedDescriber(Describer):
    """Its terms have no end, so a label may need a quantifier, and searches and declarations stop at some level."""

    def __init__(self, maker: Relaxation) -> None:
        super().__init__(_RelaxedComparer(maker))
        self._variable, self._steps_down = maker.variable, 0

    def scope(self, term: Term, description: Value, labels: Labels) -> Truth:
        values, variables = dict(labels), []
        for name in shared_labels(description) if description.has_labels else ():
            if name not in labels:
                sure = sure_place(self.comparer, term, description, name)
                values[name] = sure or self._variable()
                variables += [] if sure else [values[name].head]
        return exists(variables, self.fits(term, description, values))

    def somewhere(self, term: Term, some: v.Some) -> Truth:
        if self._steps_down >= _SOUGHT:
            return self.maker.unknown("@some", z3.BoolSort(self.maker.ctx), term.head)
        self._steps_down += 1
        found = super().somewhere(term, some)
        self._steps_down -= 1
        return found

    def demands(self, term: Term, allowed: Value, levels: int) -> Demands:
        """What a term that fits `allowed` must obey, down to so many levels of structures and collections."""
        found: Demands = {None: []}
        self._add(term, allowed, levels, True, found)
        return found

    def _add(self, term: Term, allowed: Value, levels: int, reached: Truth, found: Demands) -> None:
        if not levels:
            return
        mentions, here = self.maker.mentions, conj([reached, term.present])
        names = mentions.types_among(mentions.heads(allowed))
        types = [term.sort.by_name["type", name] for name in names]
        abstract = [each for each in term.types if not self.schema.instantiable(each.name)]
        self.maker.step((len(abstract) + len(types)) // 20)
        found[None].append(neg(conj([here, term.among(abstract)])))
        add_declared(self, term, types, here, found)

        # What is no structure has features too, which nothing looks at.
        used, ranges = conj([here, term.among(types)]), mentions.features_of(names, allowed)
        for name in mentions.features if types else ():
            inner = term.feature(name)
            self.maker.step(len(types) // 20)
            found[None].append(implies(conj([used, inner.present]), may_have(self, term, types, name)))
            if name in ranges:
                self._add(inner, ranges[name], levels - 1, used, found)

        for org in v.ORGS if self.schema.names and levels > 1 else ():
            member = mentions.member_of(allowed, org)

            def is_valid(each: Term, member: Value = member) -> Truth:
                inside = self.demands(each, member, levels - 1)
                for source in inside:
                    found.setdefault(source, [])
                return conj([truth for truths in inside.values() for truth in truths])

            if mentions.heads(member).types:
                valid = self.comparer.every(term.members(org), is_valid)
                found[None].append(implies(conj([here, term.is_a(org)]), valid))
