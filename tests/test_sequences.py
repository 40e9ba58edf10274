"""Merges of unknown length and tests on strings, which go to the translation to sorts when slots give up."""

import pytest

import fslogic
from fslogic.translate.sorts.uses import deciding

APPEND = """type app
  required a: list of x | y
  required b: list of x | y
  required c: list of x | y
  required idle: x | y
  rule [] -> [a=#1, b=#2, c=@merge <#1, #2>]
"""


@pytest.mark.parametrize(
    ("general", "specific", "holds"),
    [
        ("[f=@merge <_, b>]", "[f=@merge <_, a, b>]", True),
        ("[f=@merge <_, a, b>]", "[f=@merge <_, b>]", False),
        ("[f=list(a|b)]", "[f=@merge <list(a), list(b)>]", True),
        ("[f=@merge bag{a, _}]", "[f=@merge bag{a, b, _}]", True),
        ('[s=contains("b")]', '[s=contains("abc")]', True),
        ('[s=contains("ac")]', '[s=contains("abc")]', False),
        ('[s=lt("m")]', '[s=le("c")]', True),
    ],
)
def test_without_declarations(general, specific, holds):
    assert fslogic.subsumes(general, specific) == holds


def test_a_proof_cites_what_it_needs():
    proof = fslogic.loads(APPEND).prove("app", "[a=list(x), b=list(x)] -> [c=list(x)]")
    # What else can be dropped from a proof about lists is z3's luck. One about substrings takes little work.
    assert proof and 6 in [each.place.line for each in proof.because]
    system = fslogic.loads('type t\n  required idle: x|y\n  required s: @string\n  rule [] -> [s=contains("ab")]')
    proof = system.prove("t", '[] -> [s=contains("b")]')
    assert proof and [each.place.line for each in proof.because] == [4]


def test_a_type_that_string_tests_leave_empty():
    result = fslogic.loads('type t\n  required s: lt("a")\n  rule [] -> [s=gt("b")]').check()
    assert result.types["t"].status == "inconsistent"


def test_a_witness_that_does_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(deciding, "decide", lambda *_, **__: deciding.Decision(fslogic.parse('[s="a"]')))
    with pytest.raises(fslogic.Undecided):
        fslogic.unify('[s=lt("a")]', '[s=gt("b")]')


def test_a_label_that_may_stand_in_any_slot():
    assert not fslogic.subsumes("@nothing", "[f=list(#1), g=#1|c] & ~[f=<>]")
    assert fslogic.subsumes("[f=list(#1), g=#1|c]", "[f=list(a), g=c]")
    system = fslogic.loads("type t\n  required f: list of a | b\n  required g: a | c")
    assert system.count("t", where="[f=list(#1), g=#1|c]", max_size=8) == 9 + 17
