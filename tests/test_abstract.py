"""Abstract types have no instances but those of their subtypes."""

import pytest

import fslogic

SIGNS = """abstract type sign
  required cat: n | v
type word: sign
type gap: sign
  rule [] -> [cat=n]
"""


@pytest.fixture(scope="module")
def signs():
    return fslogic.loads(SIGNS)


def test_only_the_subtypes_have_instances(signs):
    assert sorted(map(str, signs.enumerate("sign"))) == ["gap[cat=n]", "word[cat=n]", "word[cat=v]"]
    assert signs.count("sign") == 3
    assert str(signs.extend("sign[cat=v]")) == "word[cat=v]"
    assert signs.prove("sign", "[] -> word[] | gap[]")


def test_a_structure_of_an_abstract_type_needs_a_subtype(signs):
    judgement = signs.validate("sign[cat=n]")
    [finding] = judgement.findings
    assert (judgement.verdict, finding.code, finding.hint) == ("completable", "abstract-type", "choose among word, gap")


def test_an_abstract_type_without_subtypes_is_inconsistent():
    system = fslogic.loads("abstract type sign\n  required cat: n")
    [finding] = system.check().findings
    assert finding.code == "inconsistent-type" and "abstract" in finding.message and not finding.steps
    judgement = system.validate("sign[cat=n]")
    assert (judgement.verdict, [each.code for each in judgement.findings]) == ("invalid", ["abstract-type"])


def test_it_is_written_and_compared(signs):
    assert fslogic.loads(signs.to_fsl()).diff(signs).same
    change = fslogic.loads(SIGNS.replace("abstract ", "")).diff(signs).types["sign"]
    assert (change.change, change.old_count, change.new_count) == ("fewer", 5, 3)
    assert "abstract" in change.lost_because[0].text


def test_the_word_is_still_a_symbol_and_a_name():
    system = fslogic.loads("type abstract\n  required abstract:\n    abstract\ntype other")
    assert system.count("abstract") == system.count("other") == 1
    for text in "abstract sign", "type a\n  required f:\nabstract type b":
        with pytest.raises(fslogic.InputError, match="expected"):
            fslogic.loads(text, format="fsl")
