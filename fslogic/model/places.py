"""Where something stands in its source."""

from typing import NamedTuple


class Place(NamedTuple):
    """A file as the user named it, with a line and a column from 1 where they are known."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)
