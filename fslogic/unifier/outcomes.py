"""How unification without a solver ends when it does not end in a result."""

from enum import Enum
from typing import Final, NamedTuple, NoReturn

from fslogic.model.values import Value


class CannotTell(Enum):
    """The answer of the unifier to a question that takes a solver. It is neither true nor false."""

    CANNOT_TELL = "cannot tell"

    def __bool__(self) -> NoReturn:
        raise TypeError("CANNOT_TELL is neither yes nor no")


CANNOT_TELL: Final = CannotTell.CANNOT_TELL


class Contradiction(NamedTuple):
    """Two things that must both hold at a path, and cannot. A member of a list is named by its position."""

    path: tuple[str, ...]
    left: Value
    right: Value


class NeedsSolver(Exception):
    """Raised inside the unifier at what it cannot decide."""


class Failure(Exception):
    """Raised inside the unifier with two values that clash. Each caller on the way out adds its step to the path."""

    def through(self, step: str | int) -> "Failure":
        self.args = (*self.args, step)
        return self
