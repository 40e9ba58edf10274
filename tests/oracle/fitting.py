"""Whether a complete value fits a description, by trying every possibility."""

from collections import Counter
from itertools import permutations, product

from fslogic.model import values as v
from tests.oracle.meaning import Placed, Tested, Unclear
from tests.oracle.nodes import COLLECTIONS, Node, make

#: A value for a label that is equal to nothing in the structure.
ELSEWHERE = Node("elsewhere")


def _labels(description):
    """The labels that stand outside every negation, and outside every description of all members."""
    if isinstance(description, v.Label):
        return frozenset([description.name])
    if isinstance(description, v.Not | v.Every) or not description.has_labels:
        return frozenset()
    return frozenset().union(*map(_labels, description.parts))


def _in_interval(interval, value, unit):
    above = value > interval.low if interval.low_open else value >= interval.low
    below = value < interval.high if interval.high_open else value <= interval.high
    return above and below and unit == interval.unit and (value.denominator == 1 or not interval.integer)


def _passes(test, text):
    other = test.text
    return {"sb": other in text, "lt": text < other, "le": text <= other, "gt": text > other, "ge": text >= other}[
        test.relation
    ]


def _pieces(node):
    """Every collection that can be made of some members of this one."""
    sizes = range(len(node.members) + 1)
    return [make(org, members=part) for n in sizes for part in permutations(node.members, n) for org in COLLECTIONS]


def _same_members(org, left, right):
    gather = {"list": tuple, "set": set, "bag": Counter}[org]
    return gather(left) == gather(right)


class Fitting:
    """`is_subtype(a, b)` orders types; `read(node, feature, written)` reads a value under the type of its holder."""

    def __init__(self, is_subtype, read):
        self.is_subtype, self.read = is_subtype, read

    def fits(self, node, description, outer=None):
        """Whether some choice of values for the labels makes the node fit. `None` is the absent value."""
        outer = outer or {}
        names = sorted(_labels(description) - outer.keys()) if description.has_labels else ()
        if not names:
            return self._holds(node, description, outer)
        met = {}
        self._meet(description, node, met)
        choices = product(*[[*met.get(name, ()), ELSEWHERE] for name in names])
        return any(self._holds(node, description, outer | dict(zip(names, c, strict=True))) for c in choices)

    def _meet(self, description, node, met):
        """Note, for each label, every value that it could be compared with."""
        if node is None or not description.has_labels:
            return
        if isinstance(description, v.Label):
            met.setdefault(description.name, {})[node] = None
        elif isinstance(description, v.Structure):
            for name, part in description.features.items():
                self._meet(self.read(node, name, part), node.features.get(name), met)
        else:
            inner = [node]
            if isinstance(description, v.Collection | v.Every):
                inner = node.members
            elif isinstance(description, v.Merge):
                inner = [*node.members, *dict.fromkeys(_pieces(node))]
            for part, child in product(description.parts, inner):
                self._meet(part, child, met)

    def _holds(self, node, description, labels):
        kind = type(description)
        if kind is v.Alt:
            return any(self._holds(node, item, labels) for item in description.items)
        if kind is v.And:
            return all(self._holds(node, item, labels) for item in description.items)
        if node is None or kind is v.Absent:
            return node is None and kind is v.Absent
        if kind is v.Structure:
            return (
                node.kind == "fs"
                and (description.type is None or self.is_subtype(node.tag, description.type))
                and all(self._feature(node, name, part, labels) for name, part in description.features.items())
            )
        if kind in (v.Binary, v.Symbol, v.String):
            return node.kind == kind.__name__.lower() and node.tag == description.value
        if kind is v.Number:
            return node.kind == "number" and _in_interval(description, *node.tag)
        if kind is v.Kind:
            return node.kind == description.kind
        if kind is v.StringTest:
            return node.kind == "string" and _passes(description, node.tag)
        if kind is v.Label:
            return labels[description.name] is node
        if kind is v.Not:
            return not self.fits(node, description.item, labels)
        if kind in (v.Some, Placed):
            return self._search(node, description)
        if kind is Tested:
            return self._holds(node, description.item, labels)
        if kind is v.Every:
            return node.kind == description.org and all(self.fits(m, description.item, labels) for m in node.members)
        if kind in (v.Collection, v.Merge):
            return node.kind == description.org and any(
                _same_members(node.kind, members, node.members) for members in self._gives(description, node, labels)
            )
        if kind is v.Default:
            raise Unclear  # it is read only as the whole value of a feature
        assert kind is v.Anything, f"the oracle does not know {kind.__name__}"
        return True

    def _search(self, start, some):
        """Whether one of the values that are reached, other than a collection, is what is sought."""
        reached = [(start, getattr(some, "first", some.item))]
        for node, sought in reached:
            if node.kind not in COLLECTIONS and self.fits(node, sought):
                return True
            steps = [(member, sought) for member in node.members]
            steps += [(node.features[f], self.read(node, f, some).first) for f in some.features if f in node.features]
            reached += [step for step in steps if not any(step[0] is a and step[1] is b for a, b in reached)]
        return False

    def _feature(self, node, name, written, labels):
        return self._holds(node.features.get(name), self.read(node, name, written), labels)

    def _gives(self, operand, whole, labels):
        """Each sequence of members of `whole` that this operand of a merge can contribute."""
        pool = list(dict.fromkeys(whole.members))
        if isinstance(operand, v.Collection | v.Merge):
            if isinstance(operand, v.Merge):
                options = [self._gives(item, whole, labels) for item in operand.items]
            else:
                options = [[(m,) for m in pool if self._holds(m, item, labels)] for item in operand.items]
            joined = [sum(choice, ()) for choice in product(*options)]
            return {tuple(dict.fromkeys(each)) for each in joined} if operand.org == "set" else set(joined)
        if isinstance(operand, v.Alt):
            return set().union(*[self._gives(item, whole, labels) for item in operand.items])
        conjuncts = operand.items if isinstance(operand, v.And) else [operand]
        named = [labels[part.name] for part in conjuncts if isinstance(part, v.Label)]
        given = set()
        for value in named[:1] or [*pool, *_pieces(whole)]:
            if value is not ELSEWHERE and self._holds(value, operand, labels):
                if value.kind in ("set", "bag"):
                    given.update(permutations(value.members))
                else:
                    given.add(value.members if value.kind == "list" else (value,))
        return given
