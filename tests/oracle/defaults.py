"""Defaults, worked out on the list of all the valid extensions of a description."""

from itertools import combinations, product
from typing import NamedTuple

from fslogic.model import values as v
from tests.oracle.meaning import Unclear, inside, renamed


class OutOfRange(Exception):
    """A default outside its own feature's range pertains."""


class Choice(NamedTuple):
    """The case of a default that pertains at a path, and how many defaults were taken before it."""

    path: tuple
    case: object
    after: int


def at(node, path):
    for name in path:
        node = node and node.features.get(name)
    return node


def written_paths(description, path=()):
    """Each path that a description writes, with the value there."""
    if isinstance(description, v.Structure):
        for name, part in description.features.items():
            yield (*path, name), part
            yield from written_paths(part, (*path, name))
    elif isinstance(description, v.And | v.Several):
        for item in description.items:
            yield from written_paths(item, path)
    elif any(isinstance(part, v.Structure) for part in inside(description)):
        raise Unclear  # alternatives and members take defaults of their own


class Filling:
    """Narrows `nodes`, the valid extensions of a description, to those that take the defaults.

    The features at the paths `asked` count as unwritten.
    """

    def __init__(self, world, written, nodes, asked=()):
        self.world, self.nodes = world, list(nodes)
        self.written = list(written_paths(written))
        self.settled = {path for path, _ in self.written} - set(asked)
        self.taken, self.pertained = [], {}
        while self.nodes and self._fill(()):
            pass

    def keeping(self, nodes, path, value):
        """Those of the nodes that have this default at the path."""
        wanted = v.Structure(None, {path[-1]: value})
        return [node for node in nodes if self.world.fits(at(node, path[:-1]), wanted, True)]

    def subsumed(self, nodes, path, case):
        """Whether the condition of a default for this path fits each of the nodes."""
        return not case.condition or all(self.world.fits(at(node, path[:-1]), case.condition, True) for node in nodes)

    def taking(self, nodes, choices):
        """Those of the nodes that have all these defaults."""
        for each in choices:
            nodes = self.keeping(nodes, each.path, each.case.value)
        return nodes

    def supports(self, nodes, choice):
        """Each least set of earlier defaults that makes a condition hold of the nodes, with what those need in turn."""
        least, earlier = [], self.taken[: choice.after]
        for some in (some for size in range(len(earlier) + 1) for some in combinations(earlier, size)):
            left = self.taking(nodes, some)
            held = all(at(node, choice.path[:-1]) for node in left) and self.subsumed(left, choice.path, choice.case)
            if held and not any(all(each in some for each in less) for less in least):
                least.append(some)
                yield from (sum(more, some) for more in product(*[self.supports(nodes, each) for each in some]))

    def _type(self, path):
        """The type of the structure that must be at this path, or None if there need be none."""
        there = {at(node, path) for node in self.nodes}
        if any(node is not None and any(m.kind == "fs" for m in node.members) for node in there):
            raise Unclear
        if any(node is None or node.kind != "fs" for node in there):
            return None
        names = {node.tag for node in there}
        top = next((name for name in names if all(self.world.is_subtype(other, name) for other in names)), None)
        parts = [(inner[-1], part) for inner, part in self.written if inner[:-1] == path]
        readings = {tuple(self.world.site(name, feature).read(part) for feature, part in parts) for name in names}
        defaults = {
            (f, id(cases))
            for name in names
            for f in self.world.features(name)
            if (cases := self.world.defaults(name, f))
        }
        # Types that are not below one of them, or that read the input differently, are alternatives.
        if any(not top or (len(readings) > 1 and id(self.world.defaults(top, f)) != cases) for f, cases in defaults):
            raise Unclear
        return top or min(names)

    def _fill(self, path):
        """Fill in the structure at a path, or if that changes nothing, those inside it. True if a default was taken."""
        name = self._type(path)
        paths = [(*path, feature) for feature in self.world.features(name)]
        return any([self._try(name, each) for each in paths]) or any([self._inner(each) for each in paths])  # noqa: C419

    def _inner(self, path):
        changed = False
        while self._fill(path):
            changed = True
        return changed

    def _try(self, name, path):
        cases = () if path in self.settled else self.world.defaults(name, path[-1])
        case = next((case for case in cases if self.subsumed(self.nodes, path, case)), None)
        if case is None:
            return False
        choice = self.pertained[path] = Choice(path, case, len(self.taken))
        others = {at(node, path[:-1]).tag for node in self.nodes}
        others = [each for each in others if self.world.defaults(each, path[-1]) is not cases]
        if len({self.world.site(each, path[-1]).read(case.value) for each in (name, *others)}) > 1:
            raise Unclear  # a subtype that does not inherit this default would read it otherwise
        wanted = v.Structure(None, {path[-1]: case.value})
        if self.world.gives(name, path[-1], None, wanted):
            return False
        if not (left := self.keeping(self.nodes, path, case.value)):
            if not self.world.in_own_range(name, path[-1], wanted):
                raise OutOfRange
            return False
        self.nodes = left
        self.settled |= {path, *[inner for inner, _ in written_paths(case.value, path)]}
        self.taken.append(choice)
        return True


def _with(description, path, change):
    """The description with another value at a path that it writes."""
    if not path:
        return change(description)
    return v.Structure(
        description.type, {**description.features, path[0]: _with(description.features[path[0]], path[1:], change)}
    )


def resolutions(world, written, universe):
    """The sets of structures that a description with one `@default`, as a whole value, may stand for.

    There are several if different sets of other defaults are enough to make its condition hold.
    """
    asked = [path for path, part in written_paths(written) if isinstance(part, v.Default)]
    if len(asked) != 1 or any(isinstance(part, v.And | v.Several) for part in inside(written)):
        raise Unclear
    (path,) = asked
    loose = _with(written, path, lambda _: v.Alt((v.ANY, v.ABSENT)))
    nodes = [node for node in universe if world.fits(node, loose)]
    holders = {at(node, path[:-1]).tag for node in nodes}
    if len({id(world.defaults(name, path[-1])) for name in holders}) > 1:
        raise Unclear
    name, feature = min(holders, default=None), path[-1]
    wanted = [v.Structure(None, {feature: case.value}) for case in world.defaults(name, feature)]
    if not any(world.gives(name, feature, None, each) for each in wanted):  # it is present, whichever case pertains
        loose, nodes = _with(written, path, lambda _: v.ANY), [node for node in nodes if at(node, path)]
    filling = Filling(world, loose, nodes, asked)
    if not (choice := filling.pertained.get(path)):
        return [set(filling.keeping(nodes, path, v.ANY))]
    given = set(filling.keeping(nodes, path, renamed(choice.case.value)))
    return [given.intersection(filling.taking(nodes, support)) for support in filling.supports(nodes, choice)]
