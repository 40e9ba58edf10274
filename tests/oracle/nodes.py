"""Complete values as graphs. Within one graph, and among all acyclic ones, equal values are the same object."""

from collections import Counter
from fractions import Fraction
from weakref import WeakValueDictionary

from fslogic.model.values import Absent, And, Binary, Collection, Label, Number, String, Structure, Symbol, number

COLLECTIONS = ("list", "set", "bag")
BRACKETS = {"list": "<{}>", "set": "{{{}}}", "bag": "bag{{{}}}"}

_interned = WeakValueDictionary()


class Node:
    """`tag` is the value of an atom or the type of a structure. The tag of a number is its value and unit."""

    __slots__ = ("__weakref__", "cyclic", "features", "kind", "members", "tag")

    def __init__(self, kind, tag=None, features=None, members=()):
        self.kind, self.tag, self.features, self.members = kind, tag, features or {}, members
        self.cyclic = True

    @property
    def children(self):
        return [*self.features.values(), *self.members]

    def __repr__(self):
        return str(describe(self)) if self.cyclic else notation(self)


def _signature(node, identify):
    members = [identify(member) for member in node.members]
    if node.kind == "set":
        members = frozenset(members)
    elif node.kind == "bag":
        members = frozenset(Counter(members).items())
    else:
        members = tuple(members)
    return node.kind, node.tag, frozenset((name, identify(value)) for name, value in node.features.items()), members


def make(kind, tag=None, features=None, members=()):
    """The node with these children."""
    node = Node(kind, tag, features, tuple(dict.fromkeys(members) if kind == "set" else members))
    if any(child.cyclic for child in node.children):
        return minimal(node)
    node.cyclic = False
    return _interned.setdefault(_signature(node, id), node)


def numeric(value, unit=None):
    return make("number", (Fraction(value), unit))


def reachable(root):
    found = {root: None}
    stack = [root]
    while stack:
        for child in stack.pop().children:
            if child not in found:
                found[child] = None
                stack.append(child)
    return list(found)


def minimal(root):
    """A copy of any graph in which nodes that unfold alike are one."""
    nodes = reachable(root)
    block = dict.fromkeys(nodes, 0)
    while True:
        numbers = {}
        finer = {node: numbers.setdefault((block[node], _signature(node, block.get)), len(numbers)) for node in nodes}
        if len(numbers) == len(set(block.values())):
            break
        block = finer
    copies = {}
    pending = list({block[node]: node for node in nodes}.values())
    while ready := [node for node in pending if all(block[child] in copies for child in node.children)]:
        for node in ready:
            features = {name: copies[block[value]] for name, value in node.features.items()}
            copies[block[node]] = make(node.kind, node.tag, features, [copies[block[each]] for each in node.members])
        pending = [node for node in pending if block[node] not in copies]
    copies.update({block[node]: Node(node.kind, node.tag) for node in pending})
    for node in pending:
        copy, members = copies[block[node]], [copies[block[member]] for member in node.members]
        copy.features = {name: copies[block[value]] for name, value in node.features.items()}
        copy.members = tuple(dict.fromkeys(members) if node.kind == "set" else members)
    return copies[block[root]]


def complete(value):
    """The node for a description that is read closed, such as a witness. Fails unless it says exactly one value."""
    labelled = {}

    def conjuncts(part):
        return [each for item in part.items for each in conjuncts(item)] if isinstance(part, And) else [part]

    def build(part):
        parts = conjuncts(part)
        names = [each.name for each in parts if isinstance(each, Label)]
        contents = [each for each in parts if not isinstance(each, Label)]
        assert len(names) <= 1, f"not a complete value: {part}"
        assert len(contents) <= 1, f"not a complete value: {part}"
        node = labelled.setdefault(names[0], Node(None)) if names else Node(None)
        match contents:
            case []:
                pass
            case [Binary() | Symbol() | String() as atom]:
                node.kind, node.tag = type(atom).__name__.lower(), atom.value
            case [Number() as atom] if atom.low == atom.high:
                node.kind, node.tag = "number", (Fraction(atom.low), atom.unit)
            case [Collection() as collection]:
                node.kind, node.members = collection.org, [build(item) for item in collection.items]
            case [Structure() as structure]:
                node.kind, node.tag = "fs", structure.type
                written = structure.features.items()
                node.features = {name: build(item) for name, item in written if not isinstance(item, Absent)}
            case _:
                raise AssertionError(f"not a complete value: {part}")
        return node

    root = build(value)
    assert all(node.kind for node in labelled.values()), f"a label has no value: {value}"
    return minimal(root)


def notation(node):
    """The text for a value without a cycle, with the kind of each atom fixed."""
    if node.kind == "fs":
        return f"{node.tag or ''}[{', '.join(f'{name}={notation(value)}' for name, value in node.features.items())}]"
    if node.kind in COLLECTIONS:
        return BRACKETS[node.kind].format(", ".join(map(notation, node.members)))
    if node.kind == "number":
        return f"{node.tag[0]}..{node.tag[0]}"
    return "-+"[node.tag] if node.kind == "binary" else {"symbol": "'{}'", "string": '"{}"'}[node.kind].format(node.tag)


def describe(root):
    """The description that `complete` reads as this node."""
    labels = {}

    def build(node):
        if node in labels:
            return labels[node]
        if node.cyclic:
            labels[node] = Label(str(len(labels) + 1))
        if node.kind == "fs":
            value = Structure(node.tag, {name: build(child) for name, child in node.features.items()})
        elif node.kind in COLLECTIONS:
            value = Collection(tuple(build(member) for member in node.members), node.kind)
        elif node.kind == "number":
            value = number(node.tag[0], unit=node.tag[1])
        else:
            value = {"binary": Binary, "symbol": Symbol, "string": String}[node.kind](node.tag)
        return And((labels[node], value)) if node.cyclic else value

    return build(root)
