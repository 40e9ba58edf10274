"""When two terms are the same value, and what a collection holds. Their sorts need not be the same."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

import z3

from fslogic.model import values as v
from fslogic.model.values import Org
from fslogic.translate.sorts.heads import z3_string
from fslogic.translate.sorts.logic import Truth, conj, disj, forall, if_so, implies, neg, total
from fslogic.translate.sorts.terms import InArray, InSeq, InSlots, Members, Term, TermMaker

Test = Callable[[Term], Truth]


def has_payload(term: Term, kind: str, name: str | None, test: Callable[[Any], Truth]) -> Truth:
    """Whether the head has this constructor, with a payload that passes."""
    found = term.sort.by_name.get((kind, name))
    return False if found is None else conj([term.is_a(kind, name), test(term.sort.payload(found, term.head))])


def is_symbol(term: Term, name: str) -> Truth:
    spelled = has_payload(term, "symbol", None, lambda text: text == z3_string(name, text.ctx))
    return disj([term.is_a("symbol", name), spelled])


def _same_head(a: Term, b: Term) -> Truth:
    if a.atom is not None and b.atom is not None:
        return a.atom == b.atom
    if a.sort is b.sort:
        return a.head.eq(b.head) or a.head == b.head
    if ("symbol", None) in a.sort.by_name:
        a, b = b, a
    ways = []
    for each in a.sort.constructors:
        if each.payload:
            other = has_payload(b, each.kind, each.name, a.sort.payload(each, a.head).__eq__)
        else:
            other = is_symbol(b, each.name or "") if each.kind == "symbol" else b.is_a(each.kind, each.name)
        ways.append(other is not False and conj([a.sort.test(each, a.head), other]))
    return disj(ways)


class Comparer:
    """Compares the terms of one maker."""

    def __init__(self, maker: TermMaker) -> None:
        self.maker = maker
        self._equal: dict[tuple[Term, Term], Truth] = {}

    def equal(self, a: Term, b: Term) -> Truth:
        """Whether both are present, with the same value."""
        if a is b or a.present is False or b.present is False:
            return a is b and a.present
        if (a, b) not in self._equal:
            self.maker.step()
            self._equal[a, b] = self._equal[b, a] = conj([a.present, b.present, self.same_value(a, b)])
        return self._equal[a, b]

    def same_value(self, a: Term, b: Term) -> Truth:
        """Whether they are equal, given that both are present."""
        parts = [_same_head(a, b), a.rest == b.rest]
        if parts[0] is False:
            return False
        parts += [self.alike(a.feature(name), b.feature(name)) for name in {**a.features, **b.features}]
        for org in [org for org in a.orgs if org in b.orgs]:
            parts.append(implies(a.is_a(org), self.same_members(a.members(org), b.members(org), org)))
        return conj(parts)

    def alike(self, a: Term, b: Term) -> Truth:
        """Whether they are equal, or both absent."""
        return disj([conj([neg(a.present), neg(b.present)]), self.equal(a, b)])

    def same_members(self, a: Members, b: Members, org: Org) -> Truth:
        if org != "list":
            return self.is_union(a, [b], org)
        if isinstance(a, InSlots) and isinstance(b, InSlots):
            pairs = zip_longest(a.terms, b.terms)
            return conj([self.alike(x, y) if x and y else neg((x or y).present) for x, y in pairs])
        if isinstance(a, InSlots) or isinstance(b, InSlots):
            slots, seq = (a, b) if isinstance(a, InSlots) else (b, a)
            assert isinstance(slots, InSlots)
            size = len(slots.terms)
            return self.same_members(slots, InSlots([self.nth(seq, at) for at in range(size + 1)]), org)
        assert isinstance(a, InSeq) and isinstance(b, InSeq)
        if a.sort is b.sort:
            return a.seq == b.seq
        at = z3.FreshInt("at", self.maker.ctx)
        pointwise = implies(conj([at >= 0, at < z3.Length(a.seq)]), self.equal(self.nth(a, at), self.nth(b, at)))
        return conj([z3.Length(a.seq) == z3.Length(b.seq), forall(at, pointwise)])

    def is_union(self, whole: Members, parts: Sequence[Members], org: Org, spare: Test = lambda _: False) -> Truth:
        """Whether a set or bag has the members of the parts, and besides only such as are `spare`."""

        def is_given(member: Term) -> Truth:
            if org == "set":
                return disj([spare(member), *[self.has(part, member) for part in parts]])
            given, held = total([self.count(part, member) for part in parts]), self.count(whole, member)
            return disj([given == held, conj([spare(member), given <= held])])

        taken = [self.every(part, lambda member: self.has(whole, member)) for part in parts]
        return conj([*taken, self.every(whole, is_given)])

    def nth(self, members: Members, at: Any) -> Term:
        """A member of a list, from 0. It is absent if the list is too short."""
        if isinstance(members, InSlots):
            return members.terms[int(at)]
        assert isinstance(members, InSeq)
        return self.maker.term(members.seq[at], members.sort, at < z3.Length(members.seq))

    def every(self, members: Members, test: Test) -> Truth:
        """Whether each member passes."""
        if isinstance(members, InSlots):
            return conj([implies(each.present, test(each)) for each in members.terms if each.present is not False])
        if isinstance(members, InArray) and members.atoms is not None:
            atoms = list(members.atoms.values())
        elif all(each.kind == "symbol" and not each.payload for each in members.sort.constructors):
            atoms = [self.maker.constant(v.Symbol(each.name or ""), members.sort) for each in members.sort.constructors]
        else:
            # Some solvers find no model unless they can do without the quantifier.
            return disj([isinstance(members, InSeq) and z3.Length(members.seq) == 0, self.quantified(members, test)])
        return conj([implies(self.has(members, each), test(each)) for each in atoms])

    def quantified(self, members: InSeq | InArray, test: Test) -> Truth:
        """`every`, where the possible members cannot be listed. By position, since z3 then finds models sooner."""
        at = z3.FreshInt("at", self.maker.ctx)
        member = self.nth(members, at)
        return forall(at, implies(conj([at >= 0, member.present]), test(self.maker.term(member.head, members.sort))))

    def has(self, members: Members, member: Term) -> Truth:
        if isinstance(members, InSlots) or (member.sort is not members.sort) or _is_listed(members):
            if isinstance(members, InArray) and member.atom is not None and members.atoms is not None:
                return member.atom in members.atoms and _held(members.array[members.atoms[member.atom].head])
            return neg(self.every(members, lambda each: neg(self.equal(each, member))))
        if isinstance(members, InSeq):
            return z3.Contains(members.seq, z3.Unit(member.head))
        return _held(members.array[member.head])

    def count(self, members: Members, member: Term) -> Any:
        """How often a value is a member."""
        if isinstance(members, InSlots):
            return total([if_so(self.equal(each, member)) for each in members.terms])
        if isinstance(members, InSeq):
            what = "a merge between a list and a set or bag"
            return self.maker.unknown(what, z3.IntSort(self.maker.ctx), members.seq, member.head)
        if z3.is_bool(members.array[members.sort.blank()]):
            return if_so(self.has(members, member))
        if members.atoms is None:
            return members.array[member.head]
        return total([if_so(self.equal(each, member), members.array[each.head]) for each in members.atoms.values()])

    def distinct(self, terms: list[Term]) -> Truth:
        return conj([neg(self.equal(a, b)) for at, a in enumerate(terms) for b in terms[:at]])


def _is_listed(members: Members) -> bool:
    return isinstance(members, InArray) and members.atoms is not None


def _held(times: Any) -> Truth:
    return times if z3.is_bool(times) else times > 0
