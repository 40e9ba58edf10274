"""Structures as flat dicts, keyed by path."""

from typing import Any

from fslogic.formats.tables import TYPE_COLUMN
from fslogic.formats.tei.bounds import MAX_ELEMENTS, past_limit
from fslogic.model.limits import deep
from fslogic.model.printing import quote
from fslogic.model.values import ABSENT, Structure, Value, all_of, conjuncts, label_contents, plain

#: The columns for the label of a shared value, and for what is said of a structure beside its type and its features.
LABEL_COLUMN, REST_COLUMN = "(label)", "(rest)"


def _step(name: str) -> str:
    """A feature's name in a key, in single quotes if it could be taken for a path or for a column of ours."""
    return quote(name, "'") if "/" in name or name[:1] in ("", "'", "(") else name


@deep
def flat_row(root: Value) -> dict[str, Any]:
    """The cells of one description. A shared value is written out at each place, but not again inside itself."""
    contents = label_contents(root) if root.has_labels else {}
    row: dict[str, Any] = {}

    def fill(path: str, values: list[Value], around: frozenset[str]) -> None:
        if len(row) > MAX_ELEMENTS:
            raise past_limit("the row of this description has", MAX_ELEMENTS, "cells", root.place)
        labels, rest = conjuncts(values, contents)
        start = path and f"{path}/"
        if labels:
            name = "&".join(sorted(label.name for label in labels))
            row[start + LABEL_COLUMN] = name
            if name in around:
                return
            around |= {name}
        structures = [part for part in rest if isinstance(part, Structure)]
        if not structures:
            value = all_of(rest or labels[:1] or values)
            row[path or REST_COLUMN] = None if value == ABSENT else plain(value)
            return
        types = list(dict.fromkeys(part.type for part in structures if part.type is not None))
        features: dict[str, list[Value]] = {}
        for structure in structures:
            for name, part in structure.features.items():
                features.setdefault(name, []).append(part)
        if types:
            row[start + TYPE_COLUMN] = types[0]
        elif path and not features:
            row[path] = Structure()
        if others := [*map(Structure, types[1:]), *[part for part in rest if not isinstance(part, Structure)]]:
            row[start + REST_COLUMN] = all_of(others)
        for name, parts in features.items():
            if len(parts) == 1 and not (parts[0].parts or parts[0].has_labels or isinstance(parts[0], Structure)):
                row[start + _step(name)] = None if parts[0] == ABSENT else plain(parts[0])
            else:
                fill(start + _step(name), parts, around)

    fill("", [root], frozenset())
    return row
