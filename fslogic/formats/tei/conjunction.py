"""Putting together what pointers bring and what is written beside them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fslogic.formats.tei.nodes import XmlNode
from fslogic.model.values import And, Datcat, Malformed, Site, Structure, Value, all_of

#: A structure with more features stays a conjunct of its own, or a chain of copies would take quadratic room.
_MOST_MERGED = 300


def joined(datcats: Iterable[Datcat]) -> Datcat:
    return tuple(dict.fromkeys(pair for datcat in datcats for pair in datcat))


def unified(values: Sequence[Value], node: XmlNode) -> Value:
    """The conjunction, with the plain structures among it made into one where their types allow."""
    if len(values) == 1:
        return values[0]
    flat = [part for value in values for part in (value.items if isinstance(value, And) else [value])]
    structures = [value for value in flat if isinstance(value, Structure) and len(value.features) <= _MOST_MERGED]
    types = {structure.type for structure in structures} - {None}
    if len(structures) > 1 and len(types) <= 1:
        features: dict[str, Value] = {}
        sites: dict[str, Site] = {}
        for structure in structures:
            both = {name: [features[name], structure.features[name]] for name in features.keys() & structure.features}
            features.update(structure.features)
            features.update({name: _conjunction(pair, node) for name, pair in both.items()})
            sites.update({name: site for name, site in (structure.sites or {}).items() if name not in both})
        datcat = joined([structure.datcat for structure in structures])
        merged = Structure(next(iter(types), None), features, sites=sites, place=node.place, datcat=datcat)
        used = set(map(id, structures))
        flat = [merged, *[value for value in flat if id(value) not in used]]
    return _conjunction(flat, node)


def _conjunction(values: Sequence[Value], node: XmlNode) -> Value:
    if len(values) == 1:
        return values[0]
    # Equal faults on different lines are different faults.
    faults = [value for value in values if isinstance(value, Malformed)]
    value = And(tuple(values)) if len(faults) > 1 else all_of(values)
    return replace(value, place=node.place) if isinstance(value, And) and value.place is None else value
