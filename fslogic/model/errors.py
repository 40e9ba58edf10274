"""The exceptions of fslogic."""

from fslogic.model.places import Place


class Error(Exception):
    """The base of all that fslogic raises."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(Error):
    """A file, a description or an argument cannot be used."""


class Undecided(Error):
    """A search reached the limit that the message names. The answer is neither yes nor no."""
