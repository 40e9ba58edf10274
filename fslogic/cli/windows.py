"""What the shell and the terminal do for a command elsewhere, and leave to it on Windows."""

import ctypes
import glob
from importlib import import_module
from typing import Any, TextIO

_VIRTUAL_TERMINAL = 0x0004


def expanded(arguments: list[str]) -> list[str]:
    """The arguments, with each `*` or `?` pattern replaced by the files that it matches, if any.

    Square brackets are the notation's, so they never make a pattern.
    """

    def matches(argument: str) -> list[str]:
        is_pattern = not argument.startswith("-") and "[" not in argument and ("*" in argument or "?" in argument)
        return sorted(glob.glob(argument)) if is_pattern else []

    return [each for argument in arguments for each in matches(argument) or [argument]]


def is_terminal(stream: TextIO) -> bool:
    """Whether a stream is a console that obeys escape sequences, once asked to. `isatty` is true of NUL as well."""
    windows: Any = ctypes
    kernel, mode = windows.windll.kernel32, ctypes.c_uint32()
    try:
        handle = ctypes.c_void_p(import_module("msvcrt").get_osfhandle(stream.fileno()))
    except OSError:
        return False
    return bool(
        kernel.GetConsoleMode(handle, ctypes.pointer(mode))
        and kernel.SetConsoleMode(handle, mode.value | _VIRTUAL_TERMINAL)
    )
