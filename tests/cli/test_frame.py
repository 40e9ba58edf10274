"""What all commands share."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fslogic.cli import NAMES
from tests.cli.running import COMMAND, fslogic, on_terminal

EXAMPLES = Path(__file__).parents[2] / "examples"
MANY = "type t\n" + "".join(f"  required f{n}: a | b | c\n" for n in range(30))
posix = pytest.mark.skipif(os.name != "posix", reason="needs terminals and signals")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("many.fsl").write_text(MANY)


def test_help_imports_nothing_but_click():
    loaded = "*[name for name, module in list(sys.modules.items()) if hasattr(module, '__file__')]"
    program = f"import sys, atexit; atexit.register(lambda: print({loaded})); import fslogic.cli as c; c.main(['-h'])"
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    ours = {name for name in lines[-1].split() if name.split(".")[0] in ("fslogic", "rich", "lxml", "z3")}
    assert ours == {"fslogic", "fslogic.cli", "fslogic.released"}
    assert set(NAMES) <= {line.split()[0] for line in lines if line.strip()}


def test_version():
    assert fslogic("--version").stdout.startswith("fslogic 0.")


@pytest.mark.parametrize("name", NAMES)
def test_each_help_has_examples_that_parse(name):
    from fslogic.cli import group

    examples = [line for line in fslogic(name, "--help").stdout.splitlines() if line.startswith(f"  fslogic {name} ")]
    assert examples
    for example in examples:
        words = shlex.split(example.partition(" > ")[0].partition(" | ")[0])
        group.get_command(None, name).make_context(name, words[2:])


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["chekc"], "did you mean 'check'?"),
        (["count", "tagset.xml"], "an argument is missing: give FSD and TYPE (see 'fslogic count --help')"),
        (["count", "absent.xml", "noun"], "absent.xml: error: no such file"),
        (["unify", "[a=", "[]"], "<text>:1:4: error:"),
        (["unify", "[]", "[]", "--map", "x"], "URL=PATH"),
        (["unify", "[]", "[]", "--timeout", "nan"], "more than 0 seconds"),
        (["unify", "[]", "[]", "-o", "no/such/folder"], "cannot be written"),
        (["report", "tagset.xml", "-o", "./tagset.xml"], "would be lost"),
        (["extend", "corpus.xml#a1", "-o", "corpus.xml"], "would be lost"),
        (["unify", "nuon[]", "[]", "--fsd", "tagset.xml"], "did you mean 'noun'?"),
    ],
)
def test_errors_are_one_line(arguments, told):
    code, out, err = fslogic(*arguments)
    assert (code, out, err.count("\n") - err.count("\nhint: ")) == (2, "", 1)
    assert told in err


def test_no_answer_rests_on_faulty_declarations():
    Path("loop.fsl").write_text("type a: b\ntype b: a\n")
    code, out, err = fslogic("subsumes", "a[]", "b[]", "--fsd", "loop.fsl")
    assert (code, out) == (2, "")
    assert "[inheritance-cycle]" in err


def test_a_bug_is_not_taken_for_a_no(monkeypatch):
    monkeypatch.setattr("fslogic.queries.unify.unify", lambda *_: 1 / 0)
    code, _, err = fslogic("unify", "[]", "[]")
    assert code == 2
    assert "this is a bug" in err


def test_a_file_is_kept_when_there_is_no_result():
    Path("out.txt").write_text("before")
    assert fslogic("unify", "[a=x]", "[a=y]", "-o", "out.txt").exit_code == 1
    assert Path("out.txt").read_text() == "before"
    assert fslogic("unify", "[a=x]", "[b=y]", "-o", "out.txt") == (0, "", "")
    assert Path("out.txt").read_text() == "[a=x, b=y]\n"


def test_stats():
    assert fslogic("unify", "[a=x]", "[b=y]", "--stats").stderr.startswith("stats: questions settled: unifier 1, z3 0")


def test_a_pipe_gets_utf8_whatever_the_locale():
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    assert subprocess.check_output([*COMMAND, "unify", "[a=猫]", "[]"], env=environment) == "[a=猫]\n".encode()


def started(*arguments):
    # A background job ignores Ctrl-C, and so would the command that it starts.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(
            [*COMMAND, *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
    finally:
        signal.signal(signal.SIGINT, before)


@posix
@pytest.mark.parametrize(
    ("arguments", "code"), [(["enumerate", "many.fsl", "t"], 0), (["validate", "corpus.xml"], 141)]
)
def test_a_closed_pipe_ends_a_command_quietly_and_is_no_verdict(arguments, code):
    with started(*arguments) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", code)


@posix
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_command_and_leaves_no_file(sent):
    os.mkfifo("slow.xml")
    before = set(os.listdir())
    # Opening the pipe waits until the command has begun to read it.
    with started("convert", "slow.xml", "--format", "tei", "-o", "out.xml") as process, open("slow.xml", "wb"):
        process.send_signal(sent)
        assert (process.stderr.read(), process.wait()) == (b"", -sent)
    assert set(os.listdir()) == before


def test_the_deadline_ends_a_search():
    code, _, err = fslogic("enumerate", "many.fsl", "t", "--timeout", "0.3", "-o", "all.txt")
    assert (code, err) == (3, "unknown: the time limit of 0.3 s was reached (--timeout)\n")
    assert not Path("all.txt").exists()


def test_the_deadline_ends_a_command_that_only_waits():
    with started("validate", "-", "--timeout", "0.1") as process:
        assert process.wait(60) == 3
        assert b"--timeout" in process.stderr.read()


@posix
def test_a_terminal_gets_matrices_in_colour_unless_it_refuses():
    arguments = ("unify", "t[a=x]", "[b=y]")
    coloured = on_terminal(*arguments)
    assert "\x1b[1;3mt\x1b[0m" in coloured
    assert "⎡ t    ⎤\n⎢ a  x ⎥\n⎣ b  y ⎦\n" in on_terminal(*arguments, NO_COLOR="1")
    assert "[ t    ]\n[ a  x ]\n[ b  y ]\n" in on_terminal(*arguments, "--plain")
    assert "[ a  x ]\n" in on_terminal(*arguments, PYTHONIOENCODING="latin-1")


@posix
def test_a_terminal_gets_source_lines():
    assert '   100 │ <f name="case"><symbol value="genetive"/></f>\n' in on_terminal(
        "validate", "corpus.xml", NO_COLOR="1"
    )
    assert "<symbol" not in fslogic("validate", "corpus.xml").stdout


@posix
def test_only_a_terminal_gets_progress():
    arguments = ("enumerate", "many.fsl", "t", "-o", os.devnull, "--timeout", "2")
    shown = on_terminal(*arguments, NO_COLOR="1")
    assert re.search(r" 0:0\d\x1b\[K", shown)
    assert shown.endswith("\r\x1b[Kunknown: the time limit of 2 s was reached (--timeout)\n")


@posix
@pytest.mark.parametrize(
    "arguments",
    [
        ["validate", "odd\x1b.xml", "--fsd", "tagset.xml"],
        ["convert", "odd\x1b.xml", "--format", "matrix"],
        ["convert", "odd\x1b.xml", "--format", "tei"],
        ["find", "[]", "odd\x1b.xml"],
        ["count", "tagset.xml", "\x1b]0;title\x07"],
        ["\x1b]0;title\x07"],
    ],
    ids=lambda arguments: ascii(arguments[-1]),
)
def test_no_control_character_reaches_a_terminal(arguments):
    text = "a\x9b31m\u202eb"
    Path("odd\x1b.xml").write_text(f'<fs type="noun"><f name="case"><symbol value="{text}"/></f></fs>', "utf-8")
    shown = on_terminal(*arguments, NO_COLOR="1").rpartition("\r\x1b[K")[2]
    assert shown
    assert shown.replace("\n", "").isprintable()


def test_no_cell_is_a_formula():
    import csv

    Path("rows.txt").write_text("""['=a'='=1+1', '@b'="=cmd", c=+|-, d=-1/3, e='+x', f=@default]\n""")
    rows = list(csv.reader(fslogic("convert", "rows.txt", "--format", "csv").stdout.splitlines()))
    assert len(rows) == 2
    assert [cell for row in rows for cell in row if cell.startswith(tuple("=+-@\t\r"))] == []


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("fslogic co", "plain,count"),
        ("fslogic count --en", "plain,--engine"),
        ("fslogic check t", "file,t"),
        ("fslogic unify --format la", "plain,latex"),
    ],
)
def test_completion(line, offered):
    words = {"_FSLOGIC_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    assert offered in subprocess.check_output(COMMAND, env={**os.environ, **words}, text=True).split()


def test_the_ending_of_the_output_file_chooses_the_format():
    fslogic("enumerate", "tagset.xml", "preposition", "-o", "all.xml")
    assert "<fvLib" in Path("all.xml").read_text()
    fslogic("enumerate", "tagset.xml", "preposition", "-o", "all.xml", "--format", "notation")
    assert Path("all.xml").read_text().startswith("preposition[")
