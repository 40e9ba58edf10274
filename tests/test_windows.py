"""What Windows does otherwise, as far as it can be simulated."""

import ctypes
import errno
import io
import ntpath
import sys
import threading
from types import SimpleNamespace

import pytest

from fslogic.cli import frame, main
from fslogic.cli.run import Run, look_of
from fslogic.corpus import spread
from fslogic.formats import files, sources
from fslogic.formats.tei import addresses
from tests.cli.running import fslogic


def on_windows(monkeypatch, module, **others):
    monkeypatch.setattr(sys.modules[module], "sys", SimpleNamespace(**{**vars(sys), "platform": "win32", **others}))


def test_the_stack_is_of_a_size_that_windows_takes(monkeypatch):
    def stack_size(size=0):
        if size and not 0x8000 <= size < 0x10000000:
            raise ValueError(f"size not valid: {size} bytes")
        return real(size)

    real = threading.stack_size
    monkeypatch.setattr(threading, "stack_size", stack_size)
    assert fslogic("unify", "[a=x]", "[b=y]") == (0, "[a=x, b=y]\n", "")


def test_file_patterns_are_expanded_and_descriptions_are_not(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in "a.txt", "b.txt", "x":
        (tmp_path / name).write_text("[n=1]\n")
    on_windows(monkeypatch, "fslogic.cli", argv=["fslogic", "validate", "*.txt", "[x]", "?.none"])
    with pytest.raises(SystemExit):
        main()
    out, err = capsys.readouterr()
    assert ("3 structures in 4 inputs" in out, "?.none" in err) == (True, True)


@pytest.mark.parametrize(("console", "obeys"), [(True, True), (True, False), (False, False)])
def test_escapes_go_only_to_a_console_that_obeys_them(monkeypatch, console, obeys):
    def get_mode(_handle, mode):
        mode.contents.value = 3
        return console

    asked = []
    kernel = SimpleNamespace(GetConsoleMode=get_mode, SetConsoleMode=lambda _, mode: asked.append(mode) or obeys)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    on_windows(monkeypatch, "fslogic.cli.run")
    stream = SimpleNamespace(isatty=lambda: True, fileno=lambda: 1, encoding="utf-8")
    assert look_of(stream, False).terminal == obeys
    assert asked == [7] * console


def test_a_pipe_gets_utf8_and_bare_newlines_under_a_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n"))
    with pytest.raises(SystemExit):
        main(["unify", "[a=ŋ]", "[]"])
    assert sys.stdout.buffer.getvalue() == "[a=ŋ]\n".encode()


@pytest.fixture
def reach(monkeypatch):
    """A reach at C:\\Work, and the paths that it has looked at. No file system is touched."""

    def looked(answer):
        return lambda path: seen.append(path) or answer(path)

    seen = []
    probes = {
        "realpath": looked(ntpath.normpath),
        "isfile": looked(lambda path: path.endswith(".xml")),
        "isdir": looked(lambda path: not path.endswith(".xml")),
    }
    system = SimpleNamespace(path=SimpleNamespace(**vars(ntpath) | probes), sep="\\", getcwd=lambda: "C:\\Work")
    monkeypatch.setattr(addresses, "os", system)
    on_windows(monkeypatch, addresses.__name__)
    return addresses.Reach([("https://example.org/", "D:\\copies")]), seen


@pytest.mark.parametrize(
    "address",
    [
        "lib/a b.xml",
        "lib\\a%20b.xml",
        "C:\\Work\\lib\\a b.xml",
        "file:///C:/Work/lib/a%20b.xml",
        "file:/C:/Work/lib/a%20b.xml",
        "file://localhost/C%3A/Work/lib/a%20b.xml",
    ],
)
def test_addresses_with_drives_and_backslashes(reach, address):
    assert ntpath.normpath(reach[0].file(address, "C:\\Work")).replace("%20", " ") == "C:\\Work\\lib\\a b.xml"


def test_names_on_other_drives_and_in_another_case(reach):
    assert reach[0].name(reach[0].file("https://example.org/a.xml", "C:\\Work")) == "D:\\copies\\a.xml"
    assert reach[0].name("c:\\work\\a.xml") == "a.xml"
    with pytest.raises(addresses.OutOfReach, match="outside"):
        reach[0].file("file:///E:/a.xml", "C:\\Work")


@pytest.mark.parametrize("start", ["\\\\", "/\\", "file:////", "file://", "%5C%5C", "/%2F"])
def test_a_share_on_another_machine_is_not_even_looked_at(reach, start):
    with pytest.raises(addresses.OutOfReach, match="remote"):
        reach[0].file(start + "server/share/a.xml", "C:\\Work")
    assert not [path for path in reach[1] if "server" in path]


def test_a_missing_file_on_a_drive_is_not_taken_for_a_description():
    with pytest.raises(sources.InputError, match="no such file"):
        sources.Reader().description("C:\\texts\\first")


def failing(number):
    def fail(*_):
        raise OSError(number, "Refused")

    return fail


def test_a_reader_that_leaves_is_no_error(monkeypatch, capsys):
    on_windows(monkeypatch, frame.__name__)
    monkeypatch.setattr(Run, "write", failing(errno.EINVAL))
    with pytest.raises(SystemExit) as exit:
        main(["unify", "[a=x]", "[]"])
    assert (exit.value.code, capsys.readouterr().err) == (141, "")


def test_a_folder_is_called_one(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "open", failing(errno.EACCES), raising=False)
    assert "this folder holds no file" in fslogic("check", tmp_path).stderr


def test_a_file_that_another_program_holds_open_stays_as_it_is(tmp_path, monkeypatch):
    (target := tmp_path / "out.txt").write_text("old")
    monkeypatch.setattr(files.os, "replace", failing(errno.EACCES))
    result = fslogic("unify", "[a=x]", "[]", "-o", target)
    assert (result.exit_code, "cannot be written" in result.stderr) == (2, True)
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


def test_no_more_processes_than_windows_can_wait_for(monkeypatch):
    on_windows(monkeypatch, spread.__name__)
    monkeypatch.setattr(spread, "_Processes", lambda _, jobs: jobs)
    assert [spread._pool(None, jobs, None) for jobs in (2, 64)] == [2, 61]
