"""Opening the pickles of a class that has gained fields since they were written."""

from dataclasses import MISSING, fields
from typing import Any


def restore(self: Any, state: list[Any]) -> None:
    """The `__setstate__` of a frozen dataclass with slots. Fields that the pickle lacks get their defaults."""
    for position, each in enumerate(fields(self)):
        if position < len(state):
            value = state[position]
        else:
            value = each.default if each.default_factory is MISSING else each.default_factory()
        object.__setattr__(self, each.name, value)
