"""Small inputs on which generated questions found another meaning than the written one."""

import fslogic
from tests.cli.running import fslogic as command

SYNONYMS = """
type t
  required a @datcat("c:a"): set of x @valueDatcat("c:x") | X @valueDatcat("c:x") | y
  required A @datcat("c:a"): set of x | y
  required only: set of x @valueDatcat("c:x") | X @valueDatcat("c:x")
"""


def written(tmp_path, text):
    path = tmp_path / "written.fsl"
    path.write_text(text)
    return path


def test_two_names_for_one_feature_are_a_repeated_f(tmp_path):
    system = fslogic.load(written(tmp_path, SYNONYMS), by_datcat=True)
    assert str(system.extend("t[a=x, A=y]").features["a"]) == "{x, y}"


def test_a_range_of_synonyms_is_one_value(tmp_path):
    system = fslogic.load(written(tmp_path, SYNONYMS), by_datcat=True)
    assert str(system.extend("t[]").features["only"]) == "set(x)"


def test_the_feature_that_p5_needs_in_an_empty_type_overrides_nothing(tmp_path):
    source = written(tmp_path, "type u required b: x | y\ntype v required b: y | z\ntype both: u, v\n")
    assert (
        command("convert", source, "--override-inherited", "--format", "tei", "-o", tmp_path / "out.xml").exit_code == 0
    )
    assert fslogic.load(tmp_path / "out.xml", override_inherited=True).count("both") == 1


def test_a_converted_structure_keeps_the_reading_of_each_subtype(tmp_path):
    source = written(tmp_path, 'type t\ntype u: t required c: x\ntype v: t required c: "x"\n')
    converted = command("convert", "t[c=x, c=x]", "--fsd", source).stdout
    assert fslogic.load(source).count("t", where=converted) == 2


def test_a_synonym_is_not_taken_for_a_string_of_the_other_spelling(tmp_path):
    system = fslogic.load(written(tmp_path, SYNONYMS + 'type other required only: "x" | "X"\n'), by_datcat=True)
    assert list(map(str, system.enumerate("other", where="[only=X]"))) == ['other[only="X"]']


def test_tei_keeps_a_label_that_a_negation_refers_to(tmp_path):
    source = written(tmp_path, "type t required a: x | y required c: x | y\n")
    command("convert", "t[c=~#1, a=#1:x | @symbol]", "--fsd", source, "--format", "tei", "-o", tmp_path / "out.xml")
    assert fslogic.load(source).count("t", where=next(fslogic.read(tmp_path / "out.xml"))) == 4


def test_a_default_gives_way_where_another_base_organizes_its_feature_otherwise(tmp_path):
    text = "type u optional b: x | y default x\ntype v required a: x | y default x optional b: set of x | y\n"
    system = fslogic.load(written(tmp_path, text + "type w: u, v\n"))
    assert str(system.extend("w[]")) == "w[a=x]"
    assert system.validate("w[]").verdict == "valid"


def test_an_absent_default_of_another_type_leaves_an_explicit_default_alone(tmp_path):
    text = "type t optional c: x | y default y optional a: x | y default x if [c=y] rule [c=y] -> [a=@absent]\n"
    for more in "", "type other optional a: x | y default @absent\n":
        assert fslogic.load(written(tmp_path, text + more)).count("t", where="t[a=@default]") == 4


def test_a_default_that_its_own_range_spells_is_no_error(tmp_path):
    text = "type t required a: set of 1 | 0\ntype u: t required a: '1' | '2' default 1\n"
    system = fslogic.load(written(tmp_path, text))
    assert system.count("u", where=system.extend("u[]")) == 1
    assert "default-out-of-range" not in [finding.code for finding in system.check().findings]


def test_a_binary_is_presence_where_inherited_ranges_leave_no_binary_member(tmp_path):
    text = "type t optional b: set of x | +\ntype v: t optional b: set of x required a: x | y rule [a=x] -> [b=+]\n"
    assert fslogic.load(written(tmp_path, text)).count("v", where="[a=x]") == 2
