"""Descriptions to and from plain Python data."""

from collections.abc import Iterable
from typing import Any

from fslogic.api.arguments import Given, as_description, wrong
from fslogic.model.values import Value


def from_json(data: object) -> Value:
    """The description that `to_json` gave these data for. For JSON text, call `json.loads` first."""
    from fslogic.formats.json_reader import read_json

    return read_json(data)


def to_rows(structures: Iterable[Given]) -> list[dict[str, Any]]:
    """A flat dict for each structure, keyed by path, with its type under `(type)`. `pandas.DataFrame` takes them."""
    from fslogic.formats.tables import flat_row

    if isinstance(structures, str) or hasattr(structures, "keys") or not isinstance(structures, Iterable):
        raise wrong("a list or an iterator of structures", structures)
    return [flat_row(as_description(each)) for each in structures]
