"""A TDL grammar is read whole: its configuration, its instances, and all files that are named together."""

import json
import os

import pytest

import fslogic as api
from tests.cli.running import fslogic

pytest.importorskip("delphin")

TYPES = """list := *top*. null := list. cons := list & [ FIRST *top*, REST list ]. string := *top*.
pos := *top*. n := pos. v := pos. a := pos. idx := *top*.
sign := *top* & [ ORTH string, KEY string, POS pos, SUBJ idx, OBJ idx, ARGS list ].
word := sign.
"""


def blocks(types="", entries="", status="lex-entry"):
    """The text of a grammar whose own types start at line 6."""
    return f":begin :type.\n{TYPES}{types}\n:end :type.\n:begin :instance :status {status}.\n{entries}\n:end :instance."


@pytest.fixture
def write(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")

    def written(text, name="g.tdl"):
        os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
        with open(name, "w", encoding="utf-8") as file:
            file.write(text)
        return name

    return written


def answer(*arguments):
    return json.loads(fslogic(*arguments, "--format", "json").stdout)


def found(path):
    return [(each["code"], each["severity"], each["line"]) for each in answer("check", path)["findings"]]


def test_a_configuration_names_the_top_file_and_the_list_types(write):
    types = (
        "seq := *top*. nil := seq. cell := seq & [ FIRST *top*, REST seq ]. kons := cell. t := *top* & [ L < t2 > ]."
    )
    write(f":begin :type. {types} t2 := *top* & [ M < ... > ]. :end :type.", "../g/top.tdl")
    write("null-type := nil.\nlist-type := seq.", "../g/ace/lists.tdl")
    config = write(
        '; grammar-top := "old.tdl".\ngrammar-top := "../top.tdl".\n:include "lists".\n'
        "modules := ../a.rpp\n ../b.rpp.\n"
        'cons-type := kons.\ndeleted-daughters := args DTR.\n:begin :type.\n:include "../mtr".\n:end :type.',
        "../g/ace/config.tdl",
    )
    system = api.load(config)
    assert system.prove("t", "[] -> [L=kons[FIRST=[M=seq], REST=nil]]") and system.prove("t", "[] -> [L=<t2>]")
    assert system._schema.declarations.config.deleted_daughters == ("ARGS", "DTR")
    assert found(config) == [("missing-include", "note", 9)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('grammar-top := "nowhere.tdl".', "c.tdl:1: error: there is no file"),
        ('grammar-top := "g.tdl".\nlist-type := list\nnull-type := null.', "c.tdl:2: error: bad configuration"),
        ('grammar-top := "g.tdl".\nlist-type := a b.', "c.tdl:2: error: bad configuration"),
        ('grammar-top := "g.tdl".\nx := "open.', "c.tdl:2: error: bad configuration"),
        ('grammar-top := "g.tdl".\n:end :type.', "c.tdl:2: error: bad configuration"),
        ('grammar-top := "g.tdl".\n:include "c".', "includes itself"),
    ],
)
def test_a_bad_configuration_is_refused_with_its_line(write, text, words):
    write(TYPES)
    result = fslogic("check", write(text, "c.tdl"))
    assert result.exit_code == 2 and words in result.stderr


def test_a_link_is_followed_within_the_repository_alone(write):
    write(':include "more".', "../repo/core/types.tdl")
    write(TYPES, "../repo/core/more.tdl")
    top = write(':include "types".', "../repo/one/top.tdl")
    os.symlink("../core/types.tdl", "../repo/one/types.tdl")
    assert found(top) == [("missing-include", "error", 1)]
    os.mkdir("../repo/.git")
    assert "word" in api.load(top).types


def test_a_missing_file_of_instances_stops_only_what_needs_it(write):
    path = write(blocks(entries=':include "lost".\ncat := word.'))
    assert answer("check", path)["instances"]["valid"] == 1
    proof = fslogic("prove", path, "word", "[] -> [POS=pos]")
    assert proof.exit_code == 0 and proof.stderr.count("missing-include") == 1
    for command in ("check", path), ("diff", path, path), ("validate", path), ("report", path, "-o", "page.html"):
        assert fslogic(*command).exit_code == 2, command
    assert "1 valid" in fslogic("validate", path).stdout


def test_files_that_are_named_together_are_one_grammar(write):
    one, two = write(TYPES), write("noun := word & [ POS n, KEY case ]. case := string.", "more.tdl")
    lexicon = write('cat := noun & [ ORTH "cat" ].', "lexicon.tdl")
    assert fslogic("count", one, two, "case").stdout == "1\n"
    assert fslogic("enumerate", one, two, "case").stdout == fslogic("sample", one, two, "case").stdout == "case[]\n"
    assert "1 occurrence" in fslogic("coverage", one, two, "noun", lexicon).stdout
    assert "1 valid" in fslogic("validate", lexicon, two, one).stdout
    assert fslogic("find", "word[]", one, two, lexicon).exit_code == 0
    assert "type noun" in fslogic("convert", two, one).stdout
    assert "cat" in fslogic("convert", one, two, lexicon).stdout
    assert answer("diff", one, one, two)["types"]["noun"]["change"] == "added"
    page = fslogic("report", two, one, lexicon)
    assert page.exit_code == 0 and 'id="corpus"' in page.stdout


def test_a_named_file_that_another_includes_stands_in_its_block(write):
    files = write("cat := word.", "a.tdl"), write(blocks(entries=':include "a".'))
    assert answer("check", *files)["instances"]["valid"] == 1
    assert 'id="instances"' in fslogic("report", *files).stdout


def test_diff_tells_the_old_files_from_the_new(write):
    old = write(TYPES, "old/a.tdl"), write("noun := word.", "old/b.tdl")
    new = write("verb := word.", "new/0.tdl"), write(TYPES, "new/a.tdl")
    types = answer("diff", *old, *new)["types"]
    assert (types["noun"]["change"], types["verb"]["change"]) == ("removed", "added")
    assert "not clear" in fslogic("diff", *old, write("", "old/c.tdl")).stderr


def test_diff_compares_what_no_structure_shows(write):
    old = write(blocks(entries="p := %suffix (* s) word. q := word & [ KEY ^a$ ]. gone := word.", status="lex-rule"))
    new = blocks(entries="p := %suffix (* z) word. q := word & [ KEY ^b$ ]. come := word.", status="lex-rule")
    changes = {name: each["change"] for name, each in answer("diff", old, write(new, "h.tdl"))["instances"].items()}
    assert changes == {"p": "different", "q": "different", "gone": "removed", "come": "added"}


def test_equal_places_are_not_called_shared(write):
    path = write(TYPES + 'same := word & [ ORTH "a", KEY "a" ]. tied := same & [ SUBJ #1, OBJ #1, ORTH #2, KEY #2 ].')
    for one, other in ("SUBJ", "OBJ"), ("ORTH", "KEY"):
        claim = f"[{one}=#1, {other}=#1]"
        assert f"{one} and {other} are equal, but not shared" in fslogic("prove", path, "same", f"[] -> {claim}").stdout
        assert answer("subsumes", claim, "same[]", "--fsd", path)["unshared"] == [one, other]
        assert [each.text for each in api.load(path).prove("tied", f"[] -> {claim}").because] == [
            f"each tied is {claim}"
        ]
    assert found(path) == []
    mixed = api.load(path, write("type Entry\n  required syn: sign[]", "entry.fsl"))
    assert mixed.prove("same", "[] -> [ORTH=#1, KEY=#1]").unshared == ("ORTH", "KEY")
    assert not mixed.prove("Entry", "[] -> [syn=[SUBJ=#1, OBJ=#1]]")
    assert mixed.prove("Entry", "[syn=tied] -> [syn=[ORTH=#1, KEY=#1]]")


def test_one_wrong_addendum_is_one_error(write):
    types = "noun := word & [ POS n ].\nverb := word & [ POS v ].\nname := noun.\nword :+ [ POS a ]."
    path = write(blocks(types, "cat := noun.\nrun := word & [ POS v ].\nred := word."))
    report = answer("check", path)
    [error] = [each for each in report["findings"] if each["severity"] == "error"]
    assert error["line"] == 9 and "3 types" in error["message"] and "2 instances" in error["message"]
    assert [report["types"][name]["repair"][0]["line"] for name in ("noun", "verb")] == [9, 9]
    assert report["instances"] == {"valid": 1, "invalid": 2, "unknown": 0}


def test_slips_that_meet_in_a_right_statement_stay_apart(write):
    types = "tied := word & [ ORTH #1, KEY #1, POS n ].\n"
    types += 'x := tied & [ ORTH "a", KEY "b" ].\ny := tied & [ ORTH "c", KEY "d" ].'
    path = write(blocks(types, "p := tied & [ POS v ].\nq := tied & [ POS a ]."))
    assert sorted(line for _, _, line in found(path)) == [7, 8, 11, 12]


def test_many_entries_of_an_undefined_type_are_one_error(write):
    report = answer("check", write(blocks(entries="\n".join(f"e{number} := wrod." for number in range(30)))))
    [error] = report["findings"]
    assert (error["count"], error["hint"], report["instances"]["invalid"]) == (30, "did you mean 'word'?", 30)


def test_instances_that_differ_in_a_tag_or_an_affix_are_no_duplicates(write):
    rules = [
        "a := word.",
        "b := word & [ SUBJ #1, OBJ #1 ].",
        "c := %suffix (* s) word.",
        "d := %suffix (* z) word.",
        "e := word & [ POS pos ].",
    ]
    assert found(write(blocks(entries="\n".join(rules), status="lex-rule"))) == [
        ("duplicate-instance", "warning", 13),
        ("unsupported", "note", 11),
    ]


def test_ordinary_tdl_passes_strict(write):
    rules = "%(letter-set (!s abc))\n" + "".join(f"r{n} := %suffix (* s{n}) word & [ KEY ^a$ ].\n" for n in range(9))
    path = write(blocks(entries=rules, status="lex-rule"))
    assert [severity for _, severity, _ in found(path)] == ["note"] * 3
    assert fslogic("check", path, "--strict").exit_code == 0


@pytest.mark.parametrize("lists", ["ARGS < n >, ARGS < n, v >", "ARGS < n, v >, ARGS < n >"])
def test_lists_of_two_lengths_clash(write, lists):
    for text in blocks(entries=f"r := word & [ {lists} ]."), blocks(f"r := word & [ {lists} ]."):
        output = fslogic("check", write(text)).stdout
        assert "both a list of 1 item and a longer one" in output and "undeclared-feature" not in output


def test_the_parents_of_a_generated_type_are_named(write):
    types = "x := *top*. y := *top*. p := x & y. q := x & y. z := *top*. xz := x & z. yz := y & z."
    types += " t := *top* & [ F x, G y ]. u := t & [ F #1, G #1 ]."
    path, told = write(types), "glbtype1 is generated for the common subtypes of x & y"
    assert told in fslogic("unify", "t[F=x]", "t[F=y]", "--fsd", path).stderr
    result = fslogic("validate", write("i := u & [ F z ].", "i.tdl"), "--fsd", path)
    assert result.stdout.count(told) == 1 and told not in result.stderr


def test_a_default_is_refused_on_its_own_line(write):
    result = fslogic("check", write("a := *top*.\nw := *top* & [ R a\n /l a ]."))
    assert "g.tdl:3: error: default values" in result.stderr
