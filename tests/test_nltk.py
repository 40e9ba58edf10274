import itertools

import pytest

import fslogic
from fslogic.formats.nltk_bridge import from_nltk, to_nltk
from fslogic.formats.notation import parse
from fslogic.model.errors import InputError

nltk = pytest.importorskip("nltk")


@pytest.mark.parametrize(
    "text",
    [
        "[]",
        'noun[case=gen, +pl, -def, lemma="rosa", per=3, share=1/3, agr=[num=sg]]',
        "[a=#1:[num=sg], b=#1, c=[num=sg]]",
        "[a=#1, b=[c=#1], d]",
        "#1:[self=#1]",
        "[a=#1:[b=[c=#1]], d=<#1, x, <>>]",
        "[a=#1:<x, #2>, b=#1, c=#2]",
        "VP[~slash]",
        "VP[slash=NP[~slash], x=NP[]]",
        "VP[slash=#1:NP[], gap=#1]",
        "VP[slash=no]",
        "VP[slash]",
        "[slash=[a=b]]",
        '[tags={a, b, 3, "c"}]',
    ],
)
def test_round_trip(text):
    assert from_nltk(to_nltk(parse(text))) == parse(text)


def test_shared_structures_are_one_object_and_equal_ones_are_not():
    made = to_nltk(parse("[a=#1:[num=sg], b=#1, c=[num=sg]]"))
    assert made == nltk.FeatStruct("[a=(1)[num=sg], b->(1), c=[num=sg]]")
    assert made["a"] is made["b"] is not made["c"]
    assert made.unify(nltk.FeatStruct("[a=[per=3]]"))["b", "per"] == 3


def test_content_written_at_several_places_is_joined():
    assert to_nltk(parse("[a=#1:[x=y], b=#1:[z=w]]")) == nltk.FeatStruct("[a=(1)[x=y, z=w], b->(1)]")
    assert to_nltk(parse("[a=#1:sg, b=#1]")) == nltk.FeatStruct("[a=sg, b=sg]")


def test_categories_of_a_grammar():
    rule = nltk.grammar.FeatureGrammar.fromstring("VP[NUM=?n, AGR=[NUM=?n], W=5, T=(a, b)]/NP -> 'x'")
    assert from_nltk(rule.start()) == parse("VP[NUM=#1, AGR=[NUM=#1], W=5, T=<a, b>, slash=NP[~slash]]")


def test_slashes_unify_as_in_nltk():
    texts = ["VP", "VP[A=b]", "VP/NP", "VP/PP", "VP/NP/PP", "VP/NP[A=b]", "VP/?x", "VP[X=NP[]]", "VP[X=NP[]/PP]"]
    categories = [nltk.grammar.FeatureGrammar.fromstring(f"{text} -> 'x'").start() for text in texts]
    for one, other in itertools.product(categories, repeat=2):
        expected, both = nltk.unify(one, other), fslogic.unify(from_nltk(one), from_nltk(other))
        assert both == (None if expected is None else from_nltk(expected)), (one, other)
        assert (nltk.unify(to_nltk(from_nltk(one)), other) is None) == (expected is None)


@pytest.mark.parametrize("text", ["VP[]", "VP[A=b]/NP", "S[X=NP[]]/NP/PP", "[a=b]/NP", "[a=b]"])
def test_round_trip_from_nltk(text):
    assert to_nltk(from_nltk(nltk.FeatStruct(text))) == nltk.FeatStruct(text)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("[a=[b=x|y]]", "an alternation at a/b: x|y"),
        ("[a=~x]", "a negation at a"),
        ("[~a]", "an absent feature at a"),
        ("[a=1..2]", "an interval"),
        ("[a=bag{x, x}]", "this bag"),
        ("[a={[b=c]}]", "this set"),
        ('[a={x, "x"}]', "this set"),
        ("[a=#1:x, b=#1:y]", "clash"),
        ("x", "not a structure"),
    ],
)
def test_what_nltk_cannot_hold_is_named(text, told):
    with pytest.raises(InputError, match="NLTK cannot hold") as raised:
        to_nltk(parse(text))
    assert told in str(raised.value)


@pytest.mark.parametrize("text", ["[a=[sem=<\\x.dog(x)>]]", "[a=[sem=None]]", "[a=[sem=(?x+?y)]]"])
def test_what_fslogic_cannot_hold_is_named(text):
    with pytest.raises(InputError, match="at a/sem"):
        from_nltk(nltk.FeatStruct(text))


@pytest.mark.parametrize("other", ["VP/NP", "VP/NP/PP", "VP/[a=1]/PP", "VP/?x"])
def test_a_category_without_a_name_has_no_slash_after_a_slash_either(other):
    a, b = map(nltk.grammar.FeatStructNonterminal, ["VP/[a=1]", other])
    assert (fslogic.unify(from_nltk(a), from_nltk(b)) is None) == (a.unify(b) is None)
