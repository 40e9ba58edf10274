"""Running the command in tests."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from fslogic.cli import main

COMMAND = [sys.executable, "-m", "fslogic"]


class Result(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str


def fslogic(*arguments):
    """Run a command in this process, with its output piped."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as exit:
            return Result(exit.code, out.getvalue(), err.getvalue())


def on_terminal(*arguments, columns=100, **environment):
    """All that a command sends to a terminal."""
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", "PYTHONIOENCODING": "utf-8", **environment}
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        received = b""
        try:
            while chunk := os.read(ours, 65536):
                received += chunk
        except OSError:
            pass  # Linux reports the end of a terminal's output as an error.
        os.close(ours)
    return received.decode().replace("\r\n", "\n")
