"""The tests for one value, and that an empty interval never passes for a number."""

import pytest

import fslogic
from fslogic.model.ground import is_definite, is_ground, is_single, is_single_or_absent
from fslogic.model.values import ABSENT, Collection
from tests.cli.running import fslogic as command

TESTS = is_single, is_single_or_absent, is_ground, is_definite


@pytest.mark.parametrize(
    ("text", "passed"),
    [
        *[(text, TESTS) for text in ("x", '"x"', "+", "3", "3..3", "int(3..3)")],
        *[(text, ()) for text in ("3<..3", "3..<3", "1..2", "x|y", "~x", "_", "{3<..3}", "<x, _>", "[a=3<..3]")],
        *[(text, (is_ground, is_definite)) for text in ("<>", "{x, <1, {y}>}")],
        *[(text, (is_definite,)) for text in ("[]", "<t[a=x]>")],
    ],
)
def test_what_each_test_takes_for_one_value(text, passed):
    value = fslogic.parse(f"[f={text}]").features["f"]
    assert tuple(test for test in TESTS if test(value)) == passed


def test_absence():
    assert [test for test in TESTS if test(ABSENT)] == [is_single_or_absent, is_definite]


def test_a_shared_collection_is_ground_and_a_cyclic_one_is_not():
    inner = Collection(())
    outer = Collection((inner, inner))
    assert is_ground(outer)
    object.__setattr__(inner, "items", (outer,))
    assert (is_ground(outer), is_definite(outer)) == (False, True)


@pytest.mark.parametrize("empty", ["3<..3", "3..<3", "3<..<3"])
@pytest.mark.parametrize("form", ["t[a={}]", "t[z={}]", "t[z=[q={}]]", "t[s={{{}}}]"])
def test_a_structure_with_an_empty_interval_is_invalid(tmp_path, form, empty):
    (tmp_path / "t.fsl").write_text("type t\n optional a: 1..5\n optional s: set of 1..5\n optional z: _\n")
    done = command("validate", form.format(empty), "--fsd", str(tmp_path / "t.fsl"))
    assert done.exit_code == 1
    assert "which no value fits" in done.stdout + done.stderr


def test_an_empty_interval_is_not_inferred_as_a_value(tmp_path):
    (tmp_path / "data.fs").write_text("t[a=3<..3]\nt[a=2]\n")
    done = command("infer", "--exact", str(tmp_path / "data.fs"))
    assert done.exit_code == 2
    assert "contradictory" in done.stderr
