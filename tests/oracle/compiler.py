"""What a grammar compiler makes of the generated grammars: each instance as a graph, expanded in full.

It shares no logic with fslogic. A type is the set of the written types and strings below it, so two meet in their
intersection. Each feature has one type that introduces it.
"""

STRINGS = frozenset({'"x"', '"y"', '"any other"'})
_DEEPEST = 8


class Invalid(Exception):
    pass


class Node:
    def __init__(self, below):
        self.below, self.arcs, self.applied, self.became = below, {}, set(), None

    @property
    def now(self):
        return self.became.now if self.became else self


class Compiler:
    def __init__(self, types):
        self.types = types
        self.owners = {feature: name for name, (_, features, _) in types.items() for feature in features}
        self.below = {name: frozenset({name}) for name in [*types, "*top*", *STRINGS]}
        self.below["string"] |= STRINGS
        for _ in types:
            for name, (parents, _, _) in types.items():
                for parent in parents:
                    self.below[parent] |= self.below[name]

    def compiled(self, name, statements):
        """The root of the instance, or None if it clashes, is cyclic or has no end."""
        root = Node(self.below[name])
        try:
            for statement in statements:
                self.state(root, statement)
            while self.expand(root, ()):
                pass
        except Invalid:
            return None
        return root.now

    def narrow(self, node, below):
        node.below &= below
        if not node.below:
            raise Invalid

    def at(self, node, path):
        for feature in path.split("."):
            self.narrow(node.now, self.below[self.owners[feature]])
            node = node.now.arcs.setdefault(feature, Node(self.below["*top*"]))
        return node.now

    def state(self, node, statement):
        for path, value in statement:
            if value.startswith("#"):
                self.merge(self.at(node, statement[0][0]), self.at(node, path))
            else:
                self.narrow(self.at(node, path), self.below[value])

    def merge(self, one, other):
        one, other = one.now, other.now
        if one is not other:
            self.narrow(one, other.below)
            other.became = one
            for feature, part in other.arcs.items():
                self.merge(one.now.arcs.setdefault(feature, part), part)

    def expand(self, node, above):
        """Whether anything was added."""
        if node.now in above or len(above) > _DEEPEST:
            raise Invalid
        due = [name for name in self.types if node.now.below <= self.below[name] and name not in node.now.applied]
        node.now.applied.update(due)
        for name in due:
            for statement in [*([pair] for pair in self.types[name][1].items()), *self.types[name][2]]:
                self.state(node, statement)
        return any([bool(due), *(self.expand(part, (*above, node.now)) for part in list(node.now.arcs.values()))])

    def facts(self, root):
        """All that a graph says: the written types and the string at each path, and each pair of shared paths."""
        places = [((), root)]
        for path, node in places:
            places += [((*path, feature), part.now) for feature, part in node.arcs.items()]
        typed = {(path, name) for path, node in places for name, below in self.below.items() if node.below <= below}
        return typed | {(one, other) for one, here in places for other, there in places if here is there}
