"""`add` on a type of a TDL grammar says what an addendum says."""

import pytest

import fslogic

pytest.importorskip("delphin")

GRAMMAR = """
string := *top*. bool := *top*. + := bool. - := bool. num := *top*. sg := num. pl := num.
agr := *top* & [ NUM num ].
sign := *top* & [ ORTH string, AGR agr, SUBJ agr, AUX bool ].
verb := sign. modal := verb & [ AUX + ].
"""


def system(folder, added="", addendum=""):
    (folder / "g.tdl").write_text(GRAMMAR + addendum)
    (folder / "more.fsl").write_text(added)
    return fslogic.load(folder / "more.fsl", folder / "g.tdl")


@pytest.mark.parametrize(
    ("added", "addendum", "claim"),
    [
        ("add Verb required inv: bool", "[ INV bool ]", "[INV=bool]"),
        ("add verb required AGR: agr[NUM=sg]", "[ AGR agr & [ NUM sg ] ]", "[AGR=[NUM=sg]]"),
        ("add verb rule [] -> [AGR=#1, SUBJ=#1]", "[ AGR #1, SUBJ #1 ]", "[AGR=#1, SUBJ=#1]"),
        ('add verb rule [] -> [+aux, ORTH="can"]', '[ AUX +, ORTH "can" ]', '[ORTH="can"]'),
        ("add verb required NOTE: @string", "[ NOTE string ]", "[NOTE=string]"),
    ],
)
def test_an_addition_is_an_addendum(tmp_path, added, addendum, claim):
    ours = system(tmp_path, added)
    assert ours.prove("modal", f"[] -> {claim}") and not ours.prove("sign", f"[] -> {claim}")
    assert fslogic.dumps(ours, "fsl") == fslogic.dumps(system(tmp_path, addendum=f"verb :+ {addendum}."), "fsl")


def test_a_subtype_that_contradicts_it_is_inconsistent(tmp_path):
    assert system(tmp_path, "add verb rule [] -> [-AUX]").check().types["modal"].status == "inconsistent"


@pytest.mark.parametrize(
    ("added", "said"),
    [
        ("add verb optional INV: bool", "an optional feature cannot"),
        ("add verb rule [+AUX] -> [AGR=[NUM=sg]]", "a rule with a condition cannot"),
        ("add verb rule [] -> [AGR=[NUM=sg|pl]]", r"the value sg.pl cannot"),
        ("add verb rule [] -> [~AUX]", "the absence of AUX cannot"),
        ("add verb rule [] -> modal[]", "the demand that it be modal"),
        ("add verb required INV: boool", "boool, which is never defined"),
        ("add '*top*' required INV: bool", "no TDL file defines"),
    ],
)
def test_what_tdl_cannot_state_is_refused(tmp_path, added, said):
    with pytest.raises(fslogic.InputError, match=said) as refusal:
        system(tmp_path, added).prove("verb", "[] -> [AUX]")
    assert refusal.value.place.file.endswith("more.fsl")


def test_a_feature_that_only_a_rule_names_is_warned_of(tmp_path):
    (finding,) = system(tmp_path, "add verb rule [] -> [+AUXX]").check().findings
    assert finding.code == "undeclared-feature" and "AUX" in finding.hint
