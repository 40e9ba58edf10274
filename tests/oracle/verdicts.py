"""Readings and defaults, for systems that are small enough to list."""

from itertools import product

from fslogic.model import values as v
from tests.oracle.nodes import make


class Unclear(Exception):
    """The semantics does not list the readings of this construct."""


def readings(world, written, name=None):
    """Each way to read a written structure as a complete one, valid or not. `name` is the type its range gives."""
    name = written.type or name
    if written.has_labels:
        raise Unclear
    columns = [_readings(world, name, feature, part) for feature, part in written.features.items()]
    rows = [dict(zip(written.features, row, strict=True)) for row in product(*columns)]
    return [make("fs", name, {feature: value for feature, value in row.items() if value}) for row in rows]


def _readings(world, name, feature, part):
    ranges = world.ranges(name, feature)
    if isinstance(part, v.Absent):
        return [None]
    if isinstance(part, v.Alt):
        return [node for item in part.items for node in _readings(world, name, feature, item)]
    if isinstance(part, v.Atom):
        found = world.candidates(part, (0, 0))
        return [node for node in found if world.fits(node, part)]
    if isinstance(part, v.Structure) and len(ranges) == 1 and isinstance(ranges[0], v.Structure):
        return readings(world, part, ranges[0].type)
    if isinstance(part, v.Collection) and all(isinstance(item, v.Symbol) for item in part.items):
        return [make(part.org, members=[make("symbol", item.value) for item in part.items])]
    if ranges and (isinstance(part, v.Anything) or (isinstance(part, v.Not) and isinstance(part.item, v.Atom))):
        values = world.values(name, feature)
        if values.whole and not any(node.kind == "fs" or node.members for node in values):
            return [node for node in values if world.fits(node, part)]
    raise Unclear


def with_defaults(world, name, written, extensions):
    """Those of the valid extensions that take the defaults, or None if one outside its range pertains.

    `written` names the features that the input has. All the extensions are of the type `name`.
    """
    settled = set(written)
    while True:
        before = len(settled)
        for feature, (declared, *_) in world.features(name).items():
            pertaining = (
                case
                for case in declared.defaults
                if case.condition is None or all(world.fits(node, case.condition) for node in extensions)
            )
            if feature in settled or not (case := next(pertaining, None)):
                continue
            if not any(world.fits(value, case.value) for value in world.values(name, feature)):
                return None
            settled.add(feature)
            extensions = [n for n in extensions if world.fits(n.features.get(feature), case.value)] or extensions
        if len(settled) == before:
            return extensions
