"""`--format table`."""

import fslogic
from fslogic.render.columns import table
from fslogic.render.text import Look
from tests.cli.running import on_terminal


def drawn(*texts, **settings):
    return "".join(table(map(fslogic.parse, texts), **settings)).splitlines()


def test_columns_line_up_under_combining_and_wide_characters():
    lines = drawn("[a=漢字, +b]", "[a=e\u0301, -b]", names=["t\u0361ʃ", "p"])
    assert lines == ["    a     b", "t\u0361ʃ  漢字  +", "p   e\u0301     -"]


def test_absent_unwritten_and_empty_stay_apart():
    text = fslogic.dumps(["[~a, b=[c=1]]", "t[a=x]", "[]"], "table")
    assert text.splitlines() == ["(type)  a  b", "        ·  [c=1]", "t       x", "[]"]


def test_what_is_too_wide_goes_on_below():
    lines = drawn("[+first, +second]", "[-first, -second]", look=Look(terminal=True, width=12))
    assert lines == ["   first", "1  +", "2  -", "", "   second", "1  +", "2  -"]


def test_a_terminal_gets_a_table_only_of_several_flat_structures():
    assert drawn("[+a]", "[-a]", or_matrices=True) == ["a", "+", "-"]
    assert drawn("[+a]", or_matrices=True) == ["[ a  + ]"]
    assert drawn("[a=[+b]]", "[-a]", or_matrices=True)[0] == "[ a  [ b  + ] ]"


def test_it_is_the_default_on_a_terminal(tmp_path):
    (tmp_path / "v.fsl").write_text("type v\n required high: +|-\n required back: +|-\n")
    header, *lines = on_terminal("enumerate", tmp_path / "v.fsl", "v", NO_COLOR="1").splitlines()
    assert (header, sorted(lines)) == ("high  back", ["+     +", "+     -", "-     +", "-     -"])
