"""The readings of a written structure, and the verdict that they give."""

from itertools import product

from fslogic.model import values as v
from tests.oracle.defaults import Filling, OutOfRange, at
from tests.oracle.meaning import Unclear, as_a_whole, inside
from tests.oracle.nodes import describe, make


def readings(world, written, name=None):
    """Each way to read a written structure as a complete one, valid or not. `name` is the type its range gives."""
    if not isinstance(written, v.Structure) or written.has_labels:
        raise Unclear
    name = written.type or name
    columns = [_readings(world, name, f, world.site(name, f).read(part)) for f, part in written.features.items()]
    rows = [dict(zip(written.features, row, strict=True)) for row in product(*columns)]
    return [make("fs", name, {feature: value for feature, value in row.items() if value}) for row in rows]


def _readings(world, name, feature, part):
    ranges = world.ranges(name, feature)
    if isinstance(part, v.Absent):
        return [None]
    if isinstance(part, v.Alt) and part.items:
        return [node for item in part.items for node in _readings(world, name, feature, item)]
    if isinstance(part, v.Atom):
        return [node for node in world.candidates(part, (0, 0)) if world.fits(node, part)]
    if isinstance(part, v.Structure) and len(ranges) == 1 and isinstance(ranges[0], v.Structure):
        return readings(world, part, ranges[0].type)
    if isinstance(part, v.Collection) and all(
        isinstance(each, v.Atom | v.Alt) for i in part.items for each in inside(i)
    ):
        rows = product(*[_readings(world, name, feature, item) for item in part.items])
        return [make(part.org, members=row) for row in rows]
    if ranges and (isinstance(part, v.Anything) or (isinstance(part, v.Not) and isinstance(part.item, v.Atom))):
        values = world.values(name, feature)
        if values.whole and not any(node.kind == "fs" or node.members for node in values):
            return [node for node in values if world.fits(node, part)]
    raise Unclear


def _set(node, path, value):
    inner = _set(node.features[path[0]], path[1:], value) if path[1:] else value
    return make("fs", node.tag, node.features | {path[0]: inner})


def _absences(written, reading):
    """The reading as a description, with the features that were written as absent."""
    if not isinstance(written, v.Structure) or reading.kind != "fs":
        return describe(reading)
    features = {
        name: _absences(part, reading.features[name]) if name in reading.features else v.ABSENT
        for name, part in written.features.items()
    }
    return v.Structure(reading.tag, features)


def filled_in(world, written, reading, universe):
    """The readings that one reading has once the defaults are filled in."""
    described = _absences(written, reading)
    try:
        filling = Filling(world, described, [node for node in universe if world.fits(node, described)])
    except OutOfRange:
        raise Unclear from None
    found = [reading]
    for path, case, _ in filling.taken:
        holder = at(found[0], path[:-1])
        if holder is None or path[-1] in holder.features:
            raise Unclear
        value = world.site(holder.tag, path[-1]).read(as_a_whole(case.value, world.options, True))
        found = [_set(node, path, each) for node in found for each in _readings(world, holder.tag, path[-1], value)]
        if not found:
            raise Unclear
    return found


def is_valid(world, written, universe):
    """Whether every reading is valid, as written or once defaults are filled in."""
    doubtful = [reading for reading in readings(world, written) if not world.valid(reading)]
    if doubtful and not universe.whole:
        raise Unclear
    return all(world.valid(node) for reading in doubtful for node in filled_in(world, written, reading, universe))
