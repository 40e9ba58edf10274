"""UD's `feats.json`: for each language, the values that each part of speech may have."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fslogic.model.declarations import Declarations, Languages, PermittedValues
from fslogic.model.errors import InputError
from fslogic.model.places import Place

if TYPE_CHECKING:
    from fslogic.formats.request import Request

_DOCUMENTED = ("uvalues", "lvalues", "unused_uvalues", "unused_lvalues")


def declarations(requests: Sequence[Request]) -> Declarations:
    (request,) = requests
    text, file, language = request.text.read(), request.text.name, request.identifier or None
    try:
        tables = _tables(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg.lower()}", Place(file, error.lineno, error.colno)) from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        message = "this is not laid out as UD's feats.json, the only JSON that is read as declarations"
        raise InputError(message, Place(file)) from None
    if language and language not in tables:
        raise InputError(f"there is no table for the language '{language}'; a code such as en is needed", Place(file))
    return Declarations(languages=Languages(file, tables, language, is_named=bool(language)))


def _tables(text: str) -> dict[str, tuple[int, list[PermittedValues]]]:
    position, line = 0, 1

    def line_of(key: str) -> int:
        """Where the next object with this key stands. The parser tells no lines, but keeps the order."""
        nonlocal position, line
        found = start = position
        while (found := text.find(f'"{key}"', found)) >= 0:
            found += len(key) + 2
            if text[found : found + 20].replace(" ", "").startswith(":{"):
                position, line = found, line + text.count("\n", start, found)
                break
        return line

    return {
        language: (line_of(language), [PermittedValues(name, line_of(name), _by_upos(e)) for name, e in table.items()])
        for language, table in json.loads(text)["features"].items()
    }


def _by_upos(record: Any) -> dict[str, tuple[str, ...]]:
    """As for UD's validator, a value must be documented, and permitted with the part of speech."""
    lists = [record[key] for key in _DOCUMENTED if key in record]
    documented = {value for each in lists for value in each}
    return {
        upos: tuple([value for value, count in values.items() if count and (value in documented or not lists)])
        for upos, values in (record["byupos"].items() if record.get("permitted", True) else ())
    }
