"""Descriptions from the plain data that `json_writer` gives."""

from collections.abc import Mapping
from typing import Any

from fslogic.formats import notation
from fslogic.formats.sizes import MAX_CHAIN
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.limits import deep
from fslogic.model.numerals import python_number
from fslogic.model.values import Value

_FORMS = "type and features, string, list, set, bag, or, and, not, label (with or without value), or notation"


@deep
def read_json(data: object) -> Value:
    """The description that the data stand for. A fault is an `InputError` that names the keys which lead to it."""
    keys: list[object] = []

    def below(holder: Any, key: object) -> Value:
        if len(keys) > 2 * MAX_CHAIN:
            keys.clear()
            raise ValueError("the data are nested too deeply, or hold themselves")
        keys.append(key)
        found = convert(holder[key])
        keys.pop()
        return found

    def members(holder: Any, key: str, indexes: Any) -> list[Value]:
        keys.append(key)
        found = [below(holder[key], index) for index in indexes]
        keys.pop()
        return found

    def convert(given: object) -> Value:
        if given is None:
            return v.ABSENT
        if isinstance(given, bool):
            return v.Binary(given)
        if isinstance(given, str):
            return v.Symbol(given)
        if isinstance(given, int | float) and (amount := python_number(given)) is not None:
            return v.number(amount)
        if not isinstance(given, Mapping):
            raise ValueError(f"expected one description, not {type(given).__name__}")
        match list(given.items()) if len(given) == 1 else given if len(given) == 2 else None:
            case {"type": str() | None as name, "features": {**features}} if all(isinstance(f, str) for f in features):
                return v.Structure(
                    name, dict(zip(map(str, features), members(given, "features", features), strict=True))
                )
            case {"label": str(name), "value": _}:
                return v.And((v.Label(name), below(given, "value")))
            case [("label", str(name))]:
                return v.Label(name)
            case [("string", str(text))]:
                return v.String(text)
            case [("notation", str(text))]:
                return notation.parse(text, part=True)
            case [("not", _)]:
                return v.Not(below(given, "not"))
            case [(key, [*parts])] if key in ("or", "and", *v.ORGS):
                items = tuple(members(given, key, range(len(parts))))
                return v.Collection(items, key) if key in v.ORGS else v.Alt(items) if key == "or" else v.And(items)
        found = ", ".join(f"{key!r}: {type(part).__name__}" for key, part in list(given.items())[:5])
        raise ValueError(f"{{{found}}} is no form that to_json gives, whose keys are {_FORMS}")

    try:
        return convert(data)
    except (ValueError, InputError) as error:
        raise InputError(f"{'/'.join(map(str, keys))}: {error}" if keys else str(error)) from None
