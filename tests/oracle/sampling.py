"""Complete values in and around descriptions, for questions that no declarations make finite."""

import random
from fractions import Fraction

from fslogic.model import values as v
from tests.oracle.nodes import Node, minimal, numeric
from tests.oracle.world import ATOMS


def around(*descriptions, count=150):
    """Values that fit, or nearly fit, some or all of the descriptions. The same arguments give the same values."""
    chance = random.Random(0)
    found = {}
    for _ in range(count):
        wanted = [(scope, each) for scope, each in enumerate(descriptions) if chance.random() < 0.8]
        node = _Draw(chance).value(wanted or [(0, descriptions[0])])
        if node:
            found[minimal(node)] = None
    return list(found)


class _Draw:
    """One value. It follows pairs of a label scope and a description, and strays from them now and then."""

    def __init__(self, chance):
        self.chance, self.labelled = chance, {}
        self.slip = chance.choice([0, 0, 0.1, 0.25])

    def _plain(self, wanted):
        for scope, part in wanted:
            if isinstance(part, v.And):
                yield from self._plain([(scope, item) for item in part.items])
            elif isinstance(part, v.Alt) and part.items:
                yield from self._plain([(scope, self.chance.choice(part.items))])
            elif isinstance(part, v.Not):
                if self.chance.random() < 0.4:
                    yield from self._plain([(scope, part.item)])
            elif self.chance.random() >= self.slip:
                yield scope, part

    def value(self, wanted):
        wanted = list(self._plain(wanted))
        names = [(scope, part.name) for scope, part in wanted if isinstance(part, v.Label)]
        wanted = [(scope, part) for scope, part in wanted if not isinstance(part, v.Label | v.Anything)]
        if any(isinstance(part, v.Absent) for _, part in wanted):
            return None
        node = next((self.labelled[name] for name in names if name in self.labelled), None)
        if node is None:
            atom = self.chance.choice(ATOMS[2:5] if self.chance.random() < 0.7 else ATOMS)
            node, fresh = Node(atom.kind, atom.tag), True
        else:
            fresh = node.kind not in ("list", "set", "bag")
        self.labelled.update(dict.fromkeys(names, node))
        if wanted and fresh:
            self._fill(node, self.chance.choice(wanted)[1], wanted)
        return node

    def _fill(self, node, lead, wanted):
        if isinstance(lead, v.Structure):
            structures = [(scope, part) for scope, part in wanted if isinstance(part, v.Structure)]
            known = node.tag if node.kind == "fs" else None
            node.kind, node.tag = "fs", known or next((part.type for _, part in structures if part.type), None)
            for name in dict.fromkeys(name for _, part in structures for name in part.features):
                parts = [(scope, part.features[name]) for scope, part in structures if name in part.features]
                if self.chance.random() >= self.slip and (child := self.value(parts)):
                    node.features.setdefault(name, child)
        elif node.kind == "fs":
            return
        elif isinstance(lead, v.Collection | v.Merge | v.Every):
            node.kind, node.tag, node.members = lead.org, None, self._members(lead, wanted)
        elif isinstance(lead, v.Number):
            ends = [Fraction(end) for end in (lead.low, lead.high) if not isinstance(end, float)] or [Fraction(0)]
            point = self.chance.choice(ends) + self.chance.choice([0, 0, 0, Fraction(1, 2), Fraction(-1, 2), 1])
            node.kind, node.tag = "number", numeric(point, lead.unit).tag
        elif isinstance(lead, v.Binary | v.Symbol | v.String):
            node.kind, node.tag = type(lead).__name__.lower(), lead.value

    def _members(self, lead, wanted):
        size = self.chance.randrange(3) if isinstance(lead, v.Every) else len(self._items(lead, 0))
        slots = [[] for _ in range(size)]
        for scope, part in wanted:
            items = self._items(part, size)
            if lead.org != "list":
                self.chance.shuffle(items)
            for slot, item in zip(slots, items, strict=False):
                slot.append((scope, item))
        return [member for slot in slots if (member := self.value(slot))]

    def _items(self, part, size):
        if isinstance(part, v.Every):
            return [part.item] * size
        if isinstance(part, v.Merge):
            inner = [self._items(i, 0) if isinstance(i, v.Collection | v.Merge) else [i] for i in part.items]
            return [item for items in inner for item in items]
        return list(part.items) if isinstance(part, v.Collection) else []
