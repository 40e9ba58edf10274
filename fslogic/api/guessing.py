"""What an argument is, whatever its place on the command line."""

import os
import re
from typing import Literal, NamedTuple

from fslogic.formats import registry
from fslogic.formats.sources import Reader, is_notation
from fslogic.model.errors import Error

#: A file may hold "declarations", "structures" or "either". A "missing" one has the look of a file's name.
Kind = Literal["declarations", "structures", "either", "missing", "text", "word", "unclear"]

#: Larger files are not read a second time for the sake of a hint.
_LARGE = 2**20
_is_file_name = re.compile(r".*(?:[/\\].*|\.[A-Za-z]{2,7}(?:#.*)?)").fullmatch


class Guess(NamedTuple):
    """`types` are those that a file declares, as far as it was read."""

    kind: Kind
    types: tuple[str, ...] = ()


def guess(argument: str) -> Guess:
    if argument == "-" or os.path.isdir(argument):
        return Guess("structures")
    if not os.path.exists(argument):
        if os.path.exists(argument.rpartition("#")[0]):
            return Guess("either")
        return Guess("text" if is_notation(argument) else "missing" if _is_file_name(argument) else "word")
    format = registry.of_file(argument, "read", "read_declarations")
    if not os.path.isfile(argument) or os.path.getsize(argument) > _LARGE or (format and format.joint):
        return Guess("structures" if registry.is_table(argument) else "either")
    types, holds = _declared(argument), _holds_structures(argument)
    if types or (format and (format.name == "fsl" or not format.read)):
        return Guess("either" if holds and types else "declarations", types)
    return Guess("structures" if holds else "unclear")


def _declared(file: str) -> tuple[str, ...]:
    try:
        return tuple(decl.name for decl in Reader().declarations([file]).types)
    except (Error, OSError):
        return ()


def _holds_structures(file: str) -> bool:
    try:
        return next(Reader().entries(file, declared=False), None) is not None
    except (Error, OSError):
        return False
