"""The API refuses what the command refuses, and arguments of a wrong Python type, with `InputError`."""

import math
from pathlib import Path

import pytest

import fslogic
from tests.cli.running import fslogic as command

FSD = Path(__file__).parent.parent / "examples" / "tagset.xml"


@pytest.fixture(scope="module")
def system():
    return fslogic.load(FSD)


@pytest.mark.parametrize("text", ["nuon[]", "~nuon[]", "verb[] | nuon[]", "noun[case=nuon[]]"])
@pytest.mark.parametrize(
    "question", ["subsumes", "subsumed", "unify", "complement", "extend", "count", "enumerate", "sample"]
)
def test_an_undeclared_type_is_refused_in_the_same_words(system, question, text):
    if question in ("count", "enumerate", "sample"):
        given, named, words = ["noun"], {"where": text}, [FSD, "noun", "--where", text]
    else:
        given = {"subsumes": ["verb[]", text], "subsumed": [text, "verb[]"], "unify": ["[]", text]}.get(
            question, [text]
        )
        question, named, words = question.replace("subsumed", "subsumes"), {}, [*given, "--fsd", FSD]
    with pytest.raises(fslogic.InputError, match="no type 'nuon' is declared; did you mean 'noun'") as raised:
        getattr(system, question)(*given, **named)
    done = command(question, *words)
    assert done.exit_code == 2
    assert f"{raised.value.place}: error: {raised.value.message}" in done.stderr


WRONG = """
parse(3); parse(None); parse(b"[]"); read(3); read(None); read("a.xml", maps=3); read("a.xml", maps={"a": 3})
read("a.xml", maps={"": "a"}); read("a.xml", literal="no"); load(3); load([FSD]); load(FSD, timeout="3")
load(FSD, timeout=-1); load(FSD, timeout=nan); load(FSD, leaf_types="no"); unify(3, "[]"); subsumes(empty, None)
unify(empty, empty, timeout="1"); subsumes(empty, empty, exclusive_alt="no"); complement([]); to_json(3); to_tei(3)
s.check(ignore=3); s.check(ignore=[3]); s.validate(3); s.validate("[]", type=["noun"]); s.validate("[]", type="nuon")
s.extend(3); s.extend("[]", defaults="no"); s.count(3); s.count(None); s.count("noun", where=3); s.count("noun", only=3)
s.count("noun", only=[3]); s.count("noun", only=["csae"]); s.count("noun", max_depth=0); s.count("noun", max_depth="1")
s.count("noun", max_size=-1); s.count("noun", max_size=1.5); s.count("noun", engine=[]); s.count("noun", engine="z4")
s.enumerate("noun", limit="3"); s.enumerate("noun", limit=-1); s.enumerate("noun", compact="no"); s.sample("noun", "3")
s.sample("noun", -1); s.sample("noun", seed=[]); s.sample("noun", pairwise="no"); s.prove(3, "[] -> []")
s.prove("nuon", "[] -> []"); s.prove("noun", 3); s.prove("noun", empty); s.diff(FSD); s.diff(None)
"""


@pytest.mark.parametrize("call", [call.strip() for line in WRONG.strip().splitlines() for call in line.split(";")])
def test_a_wrong_argument(system, call):
    names = {name: getattr(fslogic, name) for name in fslogic.__all__}
    with pytest.raises(fslogic.InputError):
        eval(call, names | {"s": system, "FSD": FSD, "nan": math.nan, "empty": fslogic.parse("[]")})


def test_what_the_command_takes_is_taken(system):
    assert system.count("noun", only="case, number") == system.count("noun", only=("case", "number")) == 8
    assert len(list(system.enumerate("noun", limit=10**30))) == system.count("noun")
    assert not list(system.enumerate("noun", limit=0))
    assert fslogic.load(FSD, timeout=math.inf).prove("article", "[-definite] -> [gender]")


@pytest.mark.parametrize("sound", ["[]", "[a=x]", "[a=y]", "[a=[b=y], c=#1, d=#1]"])
@pytest.mark.parametrize("flawed", ["[a=x, z={}]", "[a=[b=x], z=<[e={}]>]"])
@pytest.mark.parametrize("question", [fslogic.unify, fslogic.subsumes])
def test_a_malformed_part_is_refused_even_where_the_answer_does_not_need_it(question, flawed, sound):
    pair = fslogic.parse(sound), fslogic.parse(flawed.format('@malformed(malformed, "no number")'))
    for arguments in pair, pair[::-1]:
        with pytest.raises(fslogic.InputError, match="no number"):
            question(*arguments)
    assert question(pair[0], pair[0])


@pytest.mark.parametrize("text", ["", b" ", "# a remark", "<fs type='noun'/>"])
def test_a_text_without_declarations_is_no_system(text):
    with pytest.raises(fslogic.InputError, match="declares no type"):
        fslogic.loads(text)


@pytest.mark.parametrize("where", [{"agr/per": 1}, {"agr": {"pre": 1}}, "[arg=[per=1]]"])
def test_a_where_with_an_unknown_feature_warns(where):
    words = fslogic.loads("type agr\n  required per: 1 | 2\ntype word\n  required agr: agr[]")
    with pytest.warns(UserWarning, match=r"agr/per|pre|arg"):
        assert words.count("word", where=where) == 0


def test_a_path_as_the_key_of_a_pattern_warns():
    with pytest.warns(UserWarning, match="not a path"):
        assert not list(fslogic.find({"agr/per": 1}, "[agr=[per=1]]"))


def test_likely_slips_are_told_what_to_write():
    with pytest.raises(fslogic.InputError, match=r"\*paths"):
        fslogic.validate_files(["a.xml", "b.xml"])
    with pytest.raises(fslogic.InputError, match=r"fslogic\.load"):
        fslogic.FeatureSystem("tagset.xml")
