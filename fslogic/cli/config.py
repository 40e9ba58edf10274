"""The options that a project keeps in `fslogic.toml`."""

import os
from pathlib import Path
from typing import Any

from fslogic.api.files import read_text
from fslogic.cli import NAMES
from fslogic.model.errors import InputError
from fslogic.model.findings import near_miss
from fslogic.model.places import Place

_FILE = "fslogic.toml"

_SWITCH = ((bool,), "true or false")
_TEXTS = ((str, list), "a string or a list of strings")
_WHOLE = ((int,), "a whole number above 0")

#: Each setting, with the Python types that it takes and their name for people.
SETTINGS: dict[str, tuple[tuple[type, ...], str]] = {
    "fsd": _TEXTS,
    "type": ((str,), "a string"),
    "ignore": _TEXTS,
    "strict": _SWITCH,
    "max-findings": _WHOLE,
    "jobs": _WHOLE,
    "map": ((dict,), "a table of addresses and paths"),
    "literal": _SWITCH,
    "exclusive-alt": _SWITCH,
    "leaf-types": _SWITCH,
    "override-inherited": _SWITCH,
    "by-datcat": _SWITCH,
    "timeout": ((int, float), "a number of seconds above 0"),
    "plain": _SWITCH,
}
#: These options mean something else to `convert`, so it takes them from its own section alone.
_NOT_FOR_CONVERT = ("fsd", "type", "strict")


def project_settings(command: str) -> dict[str, Any]:
    """The settings for a command from the nearest `fslogic.toml` in or above the working directory."""
    here = Path.cwd()
    found = next((folder / _FILE for folder in (here, *here.parents) if os.path.isfile(folder / _FILE)), None)
    if found is None:
        return {}
    import tomllib

    file = os.path.relpath(found)
    try:
        table = tomllib.loads(read_text(file))
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not TOML: {error}", Place(file)) from None
    sections = {name: table.pop(name) for name in NAMES if isinstance(table.get(name), dict)}
    own = {name: _read(section, file) for name, section in sections.items()}
    common = _read(table, file)
    if command == "convert":
        common = {key: value for key, value in common.items() if key not in _NOT_FOR_CONVERT}
    return common | own.get(command, {})


def _read(table: dict[str, Any], file: str) -> dict[str, Any]:
    return {key: _setting(key, value, file) for key, value in table.items()}


def _setting(key: str, value: Any, file: str) -> Any:
    """A setting as the command line would give it, with paths that lead from the working directory."""
    if key not in SETTINGS:
        hint = near_miss(key, [*SETTINGS, *NAMES]) or f"there are {', '.join(SETTINGS)}"
        raise InputError(f"there is no setting '{key}'; {hint}", Place(file))
    kinds, wanted = SETTINGS[key]
    members = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    too_small = type(value) in (int, float) and not value > 0
    if type(value) not in kinds or too_small or not all(isinstance(member, str) for member in members):
        raise InputError(f"'{key}' must be {wanted}", Place(file))
    if list in kinds and isinstance(value, str):
        value = [value]
    folder = os.path.dirname(file)
    if key == "fsd":
        return [os.path.join(folder, path) for path in value]
    if key == "map":
        return [f"{address}={os.path.join(folder, path)}" for address, path in value.items()]
    return value
