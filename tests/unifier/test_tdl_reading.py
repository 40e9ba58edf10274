import codecs
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fslogic.formats.notation import parse
from fslogic.model.errors import InputError
from fslogic.schema.hierarchy import Hierarchy

pytest.importorskip("delphin")

from fslogic.formats.tdl.reading import read_grammar, read_instances

LISTS = """list := *top*. null := list. cons := list & [ FIRST *top*, REST list ]. string := *top*.
diff-list := *top* & [ LIST list, LAST list ]. a := *top*. b := *top*. holder := *top* & [ F *top*, G *top* ].
"""


@pytest.fixture
def write(tmp_path):
    def written(text, name="grammar.tdl"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return str(path)

    return written


def by_name(declarations):
    return {decl.name: decl for decl in declarations.types}


def findings(declarations):
    return [(finding.code, finding.severity, finding.place.line) for finding in declarations.findings]


@pytest.mark.parametrize(
    ("body", "statements"),
    [
        ("f.first A", ["[F=[FIRST=a[]]]"]),
        ("F #x & a, G #X", ["[F=a[]]", "[F=#1, G=#1]"]),
        ("F < >", ["[F=null[]]"]),
        ("F < ... >", ["[F=list[]]"]),
        ("F < a >", ["[F=[FIRST=a[]]]", "[F=[REST=null[]]]"]),
        ("F < a, ... >", ["[F=[FIRST=a[]]]", "[F=[REST=list[]]]"]),
        ("F < [ ] . #t >, G #t", ["[F=[FIRST]]", "[F=[REST=#1], G=#1]"]),
        ("F <! !>", ["[F=[LIST=#1, LAST=#1]]"]),
        ("F <! a !>, G <! !>", ["[F=[LIST=[FIRST=a[]]]]", "[F=[LIST=[REST=#1], LAST=#1]]", "[G=[LIST=#1, LAST=#1]]"]),
        (r'F "Say \"hi\""', [r'[F="Say \"hi\""]']),
        ("F string", ["[F=string[]|@string]"]),
        ("F #x & [ REST #x ]", ["[F=#1:[REST=#1]]"]),
    ],
)
def test_each_statement_becomes_a_rule(write, body, statements):
    grammar = read_grammar([write(f"{LISTS}T := Holder & [ {body} ].")])
    declared = by_name(grammar)["t"]
    assert (declared.bases, declared.features, findings(grammar)) == (("holder",), (), [])
    assert [rule.right for rule in declared.rules] == [parse(text) for text in statements]
    assert {rule.place.line for rule in declared.rules} == {3}


def test_a_feature_belongs_to_the_most_general_type_that_writes_it(write):
    types = by_name(read_grammar([write("sub := base & [ F sub ].\nbase := *top* & [ F base ].")]))
    assert [(each.name, each.range, each.optional) for each in types["base"].features] == [
        ("F", parse("base[]"), False)
    ]
    assert not types["sub"].features


def test_the_last_definition_counts_with_the_addenda_after_it(write):
    first = write(f"{LISTS}t := a & [ X a ].\nt :+ [ Y a ].", "first.tdl")
    grammar = read_grammar([first, write('t := b & [ Z b ] """Two\n lines.""".\nt :+ a & [ W a ].', "second.tdl")])
    declared = by_name(grammar)["t"]
    assert (declared.bases, [each.name for each in declared.features]) == (("b", "a"), ["Z", "W"])
    assert declared.description == "Two lines."
    assert findings(grammar) == [("redefined", "warning", 1)]
    assert [reason.place.line for reason in grammar.findings[0].because] == [3, 4]


@given(st.lists(st.sets(st.integers(0, 6), min_size=1, max_size=3), min_size=4, max_size=12))
def test_any_two_types_have_at_most_one_greatest_common_subtype(tmp_path_factory, parents):
    bases = [{f"t{each}" for each in chosen if each < at} or {"*top*"} for at, chosen in enumerate(parents)]
    path = tmp_path_factory.getbasetemp() / "random.tdl"
    path.write_text("".join(f"t{at} := {' & '.join(sorted(each))}.\n" for at, each in enumerate(bases)))
    hierarchy = Hierarchy(read_grammar([str(path)]))
    for one, other in combinations(hierarchy.declared, 2):
        assert len(hierarchy.most_general(hierarchy.below(one) & hierarchy.below(other))) <= 1
        assert hierarchy.below(one) != hierarchy.below(other)
    ancestors = {"*top*": {"*top*"}}
    for at, each in enumerate(bases):
        ancestors[f"t{at}"] = {f"t{at}"}.union(*map(ancestors.get, each))
        assert ancestors.keys() & hierarchy.ancestors(f"t{at}") == ancestors[f"t{at}"]


def test_a_hierarchy_that_needs_too_many_generated_types_is_refused(write):
    upper = [f"u{number}" for number in range(30)]
    lower = [f"l{name} := {' & '.join(other for other in upper if other != name)}." for name in upper]
    with pytest.raises(InputError, match="50,000 generated types"):
        read_grammar([write("\n".join([*(f"{name} := *top*." for name in upper), *lower]))])


@pytest.mark.parametrize(
    ("text", "code", "severity", "words"),
    [
        ("t := holdr.", "undeclared-type", "error", "did you mean 'holder'"),
        ("t := holder & [ F.FRIST a ].", "undeclared-feature", "error", "did you mean 'FIRST'"),
        ("nobody :+ [ F a ].", "undeclared-type", "error", "addendum"),
        ("t := a & [ F a ].", "introduced-twice", "warning", "holder and t"),
        ("t := holder & [ F #x ].", "lone-label", "warning", "#x"),
        ("t := holder & [ F ^a+$ ].", "unsupported", "note", "1 regular expression"),
        ("%(letter-set (!s abc))", "unsupported", "note", "1 letter set"),
        ("t := %suffix (* s) holder.", "unsupported", "note", "%suffix"),
        (':include "nowhere".', "missing-include", "error", "nowhere.tdl"),
        ("t := holder & [ F 'a ].", "unsupported", "warning", "quoted"),
    ],
)
def test_what_is_wrong_or_unsupported_is_reported_with_its_line(write, text, code, severity, words):
    grammar = read_grammar([write(LISTS + text)])
    assert findings(grammar) == [(code, severity, 3)]
    assert words in f"{grammar.findings[0].message} {grammar.findings[0].hint}"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("a := *top*.\nb := a & [ F a .", 2, "bad TDL"),
        ("a := *top*.\nb := a & [ F /l a ].", 2, "default values"),
        ("a := *top*.\nb := a & [ F.].", 1, "at or after"),
        ('\n:include "grammar".', 2, "grammar.tdl -> grammar.tdl"),
        (b"a := *top*.\ncaf\xe9 := a.", 2, "coding:"),
        ("; coding: klingon\n", 1, "klingon"),
        ("; coding: hex\n", 1, "hex"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_line(write, text, line, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_grammar([write(text, "inner/grammar.tdl")])
    assert refusal.value.place.line == line


@given(
    st.lists(st.sampled_from([*"ab.&,[]<>", ":=", ":+", "<!", "!>", "#x", '"s"', "...", "a := b &", "F", '"""', "\n"]))
)
def test_any_text_gives_a_grammar_or_an_error(tmp_path_factory, tokens):
    path = tmp_path_factory.getbasetemp() / "fuzz.tdl"
    path.write_text(" ".join(tokens))
    try:
        assert read_grammar([str(path)]).types[0].name == "*top*"
    except InputError as error:
        assert error.place.line


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + "猫 := *top*.\r\n".encode(),
        "猫 := *top*.".encode("utf-16"),
        ";;; -*- Mode: tdl; Coding: euc-jp; -*-\n猫 := *top*.".encode("euc-jp"),
    ],
)
def test_encodings(write, data):
    assert "猫" in by_name(read_grammar([write(data)]))


def test_includes_take_the_block_that_they_stand_in(write):
    write(LISTS, "parts/types.tdl")
    write('Word := holder & [ F < #x >, G #x & "w" ].', "parts/words.tdl")
    blocks = ':begin :type.\n:include "parts/types".\n:end :type.\n'
    top = write(blocks + ':begin :instance :status lex-entry.\n:include "parts/words.tdl".\n:end :instance.')
    grammar, (word,) = read_instances(top)
    assert grammar == read_grammar([top]) and "word" not in by_name(grammar)
    assert (word.id, word.place.line) == ("word", 1) and word.place.file.endswith("words.tdl")
    assert word.value == parse("holder[F=[FIRST=#1, REST='*null*'[]], G=#1:\"w\"]")


def test_a_file_without_blocks_holds_instances(write):
    grammar, instances = read_instances(write("one := a.\ntwo := a & b."))
    assert not grammar.types
    assert [each.value for each in instances] == [parse("a[]"), parse("a[]&b[]")]


def test_a_file_outside_the_grammar_is_not_read(write):
    write("x := *top*.", "outside.tdl")
    grammar = read_grammar([write('\n:include "../outside".')])
    assert findings(grammar) == [("missing-include", "error", 2)]
    assert "outside the folders" in grammar.findings[0].message and "x" not in grammar.grammar
