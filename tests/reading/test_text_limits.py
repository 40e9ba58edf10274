"""The limits on input hold for the notation, `.fsl` and TDL as they do for XML."""

import gzip
from pathlib import Path

import pytest

import fslogic
from fslogic.formats import sizes
from fslogic.model.stages import questions_settled
from fslogic.unifier.typed import graph as typed

DEEP = "[a=" * 100_000 + "x" + "]" * 100_000
LONG = "<" + "a," * 2_000_000 + "a>"
GRAMMAR = "list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].\na := *top* & [ F *top* ].\n"


def refusal(path):
    with pytest.raises(fslogic.InputError, match="which is the limit") as raised:
        list(fslogic.read(path)) if ".txt" in path else fslogic.load(path)
    assert raised.value.place.file == path
    return f"{raised.value.place.line}: {raised.value.message}"


PAST = {
    "deep.txt": (lambda: f"[]\n\n{DEEP}", "3: this description is nested more than 30,000 levels"),
    "negated.txt": (lambda: "~" * 100_000 + "a", "1: this description is nested more than 30,000 levels"),
    "long.txt": (lambda: f"[]\n[a={LONG}]", "2: this description has more than 500,000 parts"),
    "lines.txt": (lambda: "[]\n[a=<\n" + ("a," * 50 + "\n") * 40_000, "2: this description has more than 500,000"),
    "deep.fsl": (lambda: f"type t\n rule [] -> {DEEP}", "2: this description is nested more than 30,000 levels"),
    "long.fsl": (lambda: f"type s\ntype t\n required a: {LONG}", "2: this declaration has more than 500,000 parts"),
    "deep.tdl": (lambda: GRAMMAR + "t := a & " + "[ F " * 9000 + "a" + " ]" * 9000 + ".", "3: a path in this"),
    "dotted.tdl": (lambda: GRAMMAR + "t := a & [ " + "F." * 9000 + "F a ].", "3: a path in this definition"),
    "long.tdl": (lambda: GRAMMAR + f"; :=\nt := a & [ F {LONG} ].", "4: "),
    "wide.tdl": (lambda: GRAMMAR + "t := a & [ " + "F a, " * 600_000 + "F a ].", "3: the paths of this definition"),
}


@pytest.mark.parametrize("name", PAST)
def test_past_a_limit(name):
    if name.endswith(".tdl"):
        pytest.importorskip("delphin")
    text, told = PAST[name]
    Path(name).write_text(text())
    assert refusal(name).startswith(told)


@pytest.mark.parametrize(
    ("name", "start", "told"),
    [
        ("big.txt.gz", '[]\n[a="', "2: this line has more than 50,000,000 characters"),
        ("big.fsl.gz", 'type s\ntype t\n about "', "2: this declaration has more than 50,000,000 characters"),
    ],
)
def test_a_gigabyte_is_not_unpacked(name, start, told):
    # The end of the file is damaged, so a reader that came so far would say that.
    Path(name).write_bytes(gzip.compress(start.encode()) + gzip.compress(b"x" * 2**20) * 1024 + b"damage")
    assert refusal(name).startswith(told)


def test_text_that_is_given_directly():
    with pytest.raises(fslogic.InputError, match=r"<text>:1: .* 500,000 parts"):
        fslogic.parse(LONG)
    with pytest.raises(fslogic.InputError, match=r"<text>:1:3: expected the end"):
        fslogic.parse("a " * 5_000_000)


def test_a_string_that_is_not_closed_is_passed_once():
    Path("open.txt").write_text('[a="' + '\\"' * 200_000)
    with pytest.raises(fslogic.InputError, match="is not closed"):
        list(fslogic.read("open.txt"))


def test_the_limits_are_on_each_type_and_not_on_the_file(monkeypatch):
    monkeypatch.setattr(sizes, "MAX_ELEMENTS", 20)
    monkeypatch.setattr(sizes, "MAX_ELEMENT_BYTES", 1000)
    marks = ",|&[" * 20
    Path("many.fsl").write_text(
        "".join(f'type t{n} about "{marks}" # {marks}\n optional type: a|b\n' for n in range(900))
    )
    assert len(fslogic.load("many.fsl").types) == 900


def test_marks_in_strings_and_comments_of_tdl_do_not_count():
    pytest.importorskip("delphin")
    marks = "[<." * 2000
    Path("g.tdl").write_text(GRAMMAR + f't := a & ; {marks}\n #| {marks} |# [ F "{marks}" ] """{marks}""".')
    assert "t" in fslogic.load("g.tdl").types


def test_tdl_is_read_and_limited_when_gzipped_and_with_any_line_ends():
    pytest.importorskip("delphin")
    Path("g.tdl.gz").write_bytes(gzip.compress(GRAMMAR.encode("utf-16")))
    assert fslogic.load("g.tdl.gz").types == ("list", "null", "cons", "a")
    deep = "; a comment\n" + PAST["deep.tdl"][0]()
    Path("deep.tdl.gz").write_bytes(gzip.compress(deep.replace("\n", "\r").encode()))
    assert refusal("deep.tdl.gz").startswith("4: a path in this")


def test_a_long_list_in_tdl_needs_no_solver(monkeypatch):
    pytest.importorskip("delphin")
    # All the paths together are past the unifier's allowance, and no single one is.
    monkeypatch.setattr(typed, "_MAX_VISITS", 500)
    Path("g.tdl").write_text(GRAMMAR + "t := a & [ F < " + ", ".join(["null"] * 70) + " > ].")
    with questions_settled() as settled:
        assert fslogic.load("g.tdl").check().types["t"].status == "consistent"
    assert not settled["z3"]


def test_tokens_are_read_across_batches():
    for lead in range(12):
        text = "[" + "z=z, " * (lead // 4) + "w=" + "~" * (lead % 4) + "<" + "bag{[+a]}, " * 700 + ">]"

        assert str(fslogic.parse(text)).count("bag{[+a]}") == 700
