"""Written collections and merges. Both say that some *pieces*, one after another or together, make up the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations, permutations, product
from math import prod
from typing import Any, NamedTuple

import z3

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.ground import is_single
from fslogic.model.labels import split_labels, top_parts
from fslogic.model.values import Org, Value
from fslogic.translate.sorts.equality import Comparer
from fslogic.translate.sorts.heads import Constructor
from fslogic.translate.sorts.logic import Inexact, Truth, conj, disj, exists, neg
from fslogic.translate.sorts.terms import InArray, InSeq, InSlots, Members, Term

#: The values of the labels.
Labels = dict[str, Term]
Fits = Callable[[Term, Value, Labels], Truth]
#: With more ways than this to choose the members of a set or bag, a quantifier chooses them.
_SPELLED_OUT = 500


class OneMember(NamedTuple):
    """A member that fits."""

    item: Value


class AnyMembers(NamedTuple):
    """Any number of members that fit."""

    item: Value


class KnownMembers(NamedTuple):
    """Those of a label's value."""

    members: Members
    org: Org


class OtherOperand(NamedTuple):
    """Those of some value that fits."""

    operand: Value


MergePiece = OneMember | AnyMembers | KnownMembers | OtherOperand


class Joining:
    """Tests one collection. `fits` tests a term within the scope of `labels`, and `scope` opens a new one."""

    def __init__(self, comparer: Comparer, fits: Fits, scope: Fits, labels: Labels, whole: Members, org: Org) -> None:
        self.comparer, self.maker, self.labels, self.whole, self.org = comparer, comparer.maker, labels, whole, org
        self._fits, self._scope = fits, scope

    def matches(self, description: v.Collection | v.Merge) -> Truth:
        test = self._unordered if self.org != "list" else self._in_seq if type(self.whole) is InSeq else self._in_slots
        return disj([conj([condition, test(pieces)]) for condition, pieces in self._ways(description)])

    def _ways(self, operand: Value) -> list[tuple[Truth, list[MergePiece]]]:
        """The pieces that an operand may come to, each way with its condition."""
        names, rest = split_labels(operand)
        if known := next((self.labels[each.name] for each in names if each.name in self.labels), None):
            fits, alone = self._fits(known, operand, self.labels), conj([neg(known.is_a(org)) for org in known.orgs])
            forms = [(known.is_a(org), KnownMembers(known.members(org), org)) for org in known.orgs]
            forms.append((alone, KnownMembers(InSlots([known]), "list")))
            return [(both, [piece]) for form, piece in forms if (both := conj([fits, form])) is not False]
        operand = v.all_of(rest or [v.ANY])
        if isinstance(operand, v.Alt):
            return [way for item in operand.items for way in self._ways(item)]
        if isinstance(operand, v.Collection) and operand.org == self.org:
            return [(True, [OneMember(item) for item in operand.items])]
        if isinstance(operand, v.Merge) and operand.org == self.org:
            choices = [self._ways(item) for item in operand.items]
            self.maker.step(prod(map(len, choices)))
            return [(conj(c for c, _ in way), [p for _, pieces in way for p in pieces]) for way in product(*choices)]
        if isinstance(operand, v.Every) and (operand.org != "set" or self.org == "set"):
            return [(True, [AnyMembers(operand.item)])]
        return [(True, [AnyMembers(operand) if isinstance(operand, v.Anything) else OtherOperand(operand)])]

    def _gives(self, piece: MergePiece, part: Members) -> Truth:
        """Whether a piece gives just this part of the whole."""
        if isinstance(piece, KnownMembers):
            return self.comparer.same_members(part, piece.members, "list" if piece.org == "list" else "bag")
        if isinstance(piece, AnyMembers):

            def passes(member: Term) -> Truth:
                # That a member of a slice is one of the whole goes without saying, but z3 is slow to see it.
                known = not isinstance(part, InSeq) or self.comparer.has(self.whole, member)
                return disj([neg(known), self._scope(member, piece.item, self.labels)])

            return self.comparer.every(part, passes)
        assert isinstance(part, InSlots)
        if isinstance(piece, OneMember):
            return len(part.terms) == 1 and self._fits(part.terms[0], piece.item, self.labels)
        if self.org == "set" and any(_may_count_repeats(each) for each in top_parts(piece.operand)):
            raise Inexact(f"the operand {piece.operand} of a merged set may repeat its members without end")
        return disj(
            [self._fits(form, piece.operand, self.labels) for form in forms(self.comparer, part.terms, self.org)]
        )

    def _in_slots(self, pieces: list[MergePiece]) -> Truth:
        """`ends[n]` says that the pieces so far give the first n members."""
        assert isinstance(self.whole, InSlots)
        terms, ends = self.whole.terms, {0: True}
        for piece in pieces:
            ways: dict[int, list[Truth]] = {}
            for start, reached in ends.items():
                stops = range(start, len(terms) + 1)
                for end in stops[1:2] if isinstance(piece, OneMember) else stops:
                    self.maker.step()
                    filled = end == start or terms[end - 1].present
                    gives = self._gives(piece, InSlots(terms[start:end]))
                    ways.setdefault(end, []).append(conj([reached, filled, gives]))
            ends = {end: disj(found) for end, found in ways.items()}
        return disj([conj([reached, end == len(terms) or neg(terms[end].present)]) for end, reached in ends.items()])

    def _in_seq(self, pieces: list[MergePiece]) -> Truth:
        """A concatenation. The last piece of unknown length takes what the others leave."""
        assert isinstance(self.whole, InSeq)
        seq, sort = self.whole
        if any(isinstance(p, OtherOperand) or (isinstance(p, KnownMembers) and p.org != "list") for p in pieces):
            return self._unknown()
        sizes: list[Any] = [_size(piece) for piece in pieces]
        free = [at for at, size in enumerate(sizes) if size is None]
        for at in free[:-1]:
            sizes[at] = z3.FreshInt("size", self.maker.ctx)
        for at in free[-1:]:
            sizes[at] = z3.Length(seq) - sum(size for size in sizes if size is not None)
        start, runs, tests = 0, [], [sizes[at] >= 0 for at in free]
        for piece, size in zip(pieces, sizes, strict=True):
            if isinstance(piece, KnownMembers) and type(piece.members) is InSeq and piece.members.sort is sort:
                runs.append(piece.members.seq)
            elif isinstance(size, int):
                member = self.maker.term(seq[start], sort)
                runs.append(z3.Unit(member.head))
                tests.append(self._gives(piece, InSlots([member])))
            else:
                runs.append(z3.SubSeq(seq, start, size))
                tests.append(self._gives(piece, InSeq(runs[-1], sort)))
            start = start + size
        # Slices of the whole make up the whole. To say so would only leave z3 to prove it under a negation.
        sliced = not any(isinstance(piece, KnownMembers) for piece in pieces)
        joined = sliced or isinstance(start, int) or seq == (z3.Concat(*runs) if runs[1:] else runs[0])
        return exists([sizes[at] for at in free[:-1]], conj([z3.Length(seq) == start, joined, *tests]))

    def _unordered(self, pieces: list[MergePiece]) -> Truth:
        """A union, for some choice of the members that each piece gives."""
        if not isinstance(self.whole, InSlots) and any(isinstance(piece, OtherOperand) for piece in pieces):
            return self._unknown()
        spare = [piece.item for piece in pieces if isinstance(piece, AnyMembers)]
        variables: list[Any] = []
        choices: list[list[tuple[Truth, Members]]] = []
        for piece in pieces:
            if not isinstance(piece, AnyMembers):
                choices.append(self._choices(piece, variables, _SPELLED_OUT // max(1, prod(map(len, choices)))))
        self.maker.step(prod(map(len, choices)) * len(choices))

        def is_spare(member: Term) -> Truth:
            return disj([self._scope(member, item, self.labels) for item in spare])

        ways = []
        for way in product(*choices):
            union = self.comparer.is_union(self.whole, [members for _, members in way], self.org, is_spare)
            ways.append(conj([*[test for test, _ in way], union]))
        return exists(variables, disj(ways))

    def _choices(self, piece: MergePiece, variables: list[Any], room: int) -> list[tuple[Truth, Members]]:
        if isinstance(piece, KnownMembers):
            return [(True, piece.members)]
        if not isinstance(piece, OneMember):
            found = [(self._gives(piece, part), part) for part in map(InSlots, shares(self.whole[0], self.org))]
            return [(test, part) for test, part in found if test is not False]
        known = [self.labels[each.name] for each in split_labels(piece.item)[0] if each.name in self.labels]
        if is_single(piece.item):
            return [(True, InSlots([self.maker.constant(piece.item)]))]
        if known or isinstance(self.whole, InSlots):
            terms = known[:1] or self.whole[0]
        else:
            assert isinstance(self.whole, InArray)
            heads = self.maker.schema.bounds(piece.item).upper
            terms = [term for atom, term in (self.whole.atoms or {}).items() if h.Heads.of_atom(atom).within(heads)]
            if self.whole.atoms is None or len(terms) > max(room, 1):
                variables.append(z3.FreshConst(self.whole.sort.z3, "member"))
                terms = [self.maker.term(variables[-1], self.whole.sort)]
        return [(self._fits(term, piece.item, self.labels), InSlots([term])) for term in terms]

    def _unknown(self) -> Truth:
        given = [self.whole[0], *[term.head for term in self.labels.values()]]
        return self.maker.unknown("a merge with an operand of another kind", z3.BoolSort(self.maker.ctx), *given)


def forms(comparer: Comparer, terms: list[Term], within: Org) -> Iterator[Term]:
    """The values that give just these members. One is absent where it cannot be made of them."""
    present = conj([each.present for each in terms])
    for only in terms if len(terms) == 1 else ():
        alone = conj([present, *[neg(only.is_a(org)) for org in only.orgs]])
        yield Term(alone, only.sort, only.head, only.features, only.collections, only.rest)
    for org in v.ORGS:
        sort = comparer.maker.signature.sort([Constructor(org)])
        possible = conj([present, org != "set" or comparer.distinct(terms)])
        for order in permutations(terms) if org == "list" != within else [terms]:
            comparer.maker.step()
            yield Term(possible, sort, sort.blank(), collections={org: InSlots(list(order))})


def shares(terms: list[Term], org: Org) -> Iterator[list[Term]]:
    """The slots that one operand may take."""
    for size in range(len(terms) + 1):
        runs = (terms[at : at + size] for at in range(len(terms) - size + 1 if size else 1))
        yield from runs if org == "list" else map(list, combinations(terms, size))


def _size(piece: MergePiece) -> Any:
    if isinstance(piece, KnownMembers):
        return z3.Length(piece.members.seq) if isinstance(piece.members, InSeq) else 1
    return 1 if isinstance(piece, OneMember) else None


def _may_count_repeats(part: Value) -> bool:
    return (isinstance(part, v.Collection | v.Merge) and part.org != "set") or isinstance(part, v.Label)
