"""The way from the outermost structure to a value inside it."""

from collections.abc import Sequence

from fslogic.model.values import Structure, Value

#: Names of features.
FeaturePath = tuple[str, ...]
#: Names of features, and positions of members from 0.
Path = tuple[str | int, ...]


def show_path(path: Sequence[str | int]) -> str:
    """A path as users write it, with members counted from 1."""
    return "/".join([step if isinstance(step, str) else str(step + 1) for step in path])


def starts_with(path: Path, start: Path) -> bool:
    """Whether the path leads to the value at `start`, or into it."""
    return path[: len(start)] == start


def at_path(path: Sequence[str], value: Value) -> Value:
    """The description of the structures that have this value at a path of features."""
    for name in reversed(path):
        value = Structure(None, {name: value})
    return value
