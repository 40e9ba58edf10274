import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fslogic.formats.notation import parse
from fslogic.model.labels import canonical
from fslogic.model.values import Collection, Site, Structure, Symbol, number
from fslogic.unifier.untyped.structural import CANNOT_TELL, mismatch, subsumes, unify
from tests.oracle import World
from tests.oracle.sampling import around
from tests.oracle.strategies import EVERYTHING, examples, free_descriptions

APPEND = "[left=#1, right=#2, all=@merge <#1, #2>]"


@pytest.mark.parametrize(
    ("left", "right", "both"),
    [
        ("[a=x]", "t[b=[c=y]]", "t[a=x, b=[c=y]]"),
        ("[a=x|y|z]", "[a=~y]", "[a=x|z]"),
        ("[a=~x]", "[a=~y]", "[a=~(x|y)]"),
        ("[a=~x]", "[a=[b]]", "[a=[b]]"),
        ("[a=x|@absent]", "[~a]", "[~a]"),
        ("[a=x|@absent]", "[a]", "[a=x]"),
        ("[n=0..1.3]", "[n=int(1..5)]", "[n=1]"),
        ("[a=#1, b=#1]", "[a=sg]", "[a=sg, b=sg]"),
        ("[b=#1, a=#1]", "[a=[x=1], b=[y=2]]", "[b=#1:[x=1, y=2], a=#1]"),
        ("[a=#1:x, b=#1]", "[c=#1:(y|z), d=#1]", "[a=x, b=x, c=#1:(y|z), d=#1]"),
        ("[a=#1, b=#1]", "[a=[c=#2], b=#2]", "[a=#1:[c=#1], b=#1]"),
        ("#1:[a=[a=#1]]", "#1:[a=[a=[a=#1]]]", "#1:[a=#1]"),
        ("[a=#1]", "[]", "[a]"),
        ("[v=<a|b, _>]", "[v=<b|c, d>]", "[v=<b, d>]"),
        ("[v=<#1, #1>]", "[v=<[a], [b]>]", "[v=<#1:[a, b], #1>]"),
        ("[v={a, b}]", "[v={b, a, a}]", "[v={a, b}]"),
        ("[v={-1, -2}]", "[v={-2, -1}]", "[v={-1, -2}]"),
        ("[v={a|b, a|b}]", "[v={a}]", "[v={a}]"),
        ("[v={#1, a}, w=#1]", "[v={a, b|c}, w=b]", "[v={b, a}, w=b]"),
        ("[v={#1, a}, w=#1]", "[w=a]", "[v={a}, w=a]"),
        ("[v=bag{[a=1], [a=2]}]", "[v=bag{[a=2, b=x], [b=y]}]", "[v=bag{[a=1, b=y], [a=2, b=x]}]"),
        ("[v=bag{[a], [b]}]", "[v=bag{[c], []}]", "[v=bag{[a, c], [b]}|bag{[a], [b, c]}]"),
        ("[v=@merge <a, {c, b, c}, <<d>>>]", "[]", "[v=<a, c, b, <d>>]"),
        (APPEND, "[left=<a, [b]>, right=c]", "[left=<a, #1:[b]>, right=c, all=<a, #1, c>]"),
    ],
)
def test_unify_writes_what_a_person_would(left, right, both):
    assert unify(parse(left), parse(right)) == parse(both)


@pytest.mark.parametrize(
    ("left", "right", "path", "values"),
    [
        ("[a=x]", "[a=y]", "a", "x y"),
        ("[+a]", "[a=1]", "a", "+ 1"),
        ("[a]", "[~a]", "a", "_ @absent"),
        ("[a=#1, b=#1]", "[~b]", "b", "_ @absent"),
        ("noun[]", "verb[]", "", "noun[] verb[]"),
        ("[a=[b=x|y]]", "[a=[b=~(x|y)]]", "a/b", "x|y ~(x|y)"),
        ("[a=#1, b=[c=#1]]", "[a=sg, b=[c=pl]]", "b/c", "sg pl"),
        ("[v=<a, b>]", "[v=<a, c>]", "v/2", "b c"),
        ("[v={}]", "[v={_}]", "v", "{} {_}"),
        ("[a=x&y]", "[b=z]", "a", "x y"),
    ],
)
def test_a_failure_names_the_path_and_both_values(left, right, path, values):
    assert unify(parse(left), parse(right)) is None
    found = mismatch(parse(left), parse(right))
    assert ("/".join(found.path), f"{found.left} {found.right}") == (path, values)


@pytest.mark.parametrize(
    ("general", "specific", "answer"),
    [
        ("[a=x]", "t[a=x, b=y]", True),
        ("t[]", "[]", False),
        ("[a]", "[]", False),
        ("[~a]", "[]", False),
        ("[a=_|@absent]", "[]", True),
        ("[a=x]", "[a=y, b=x&y]", True),
        ("[a=x]", "[a=~~x]", True),
        ("[n=2|3]", "[n=int(2..3)]", True),
        ("[n=2|3]", "[n=2..3]", False),
        ("[a=#1, b=#1]", "[a=x, b=x]", True),
        ("[a=#1, b=#1]", "[a=x|y, b=x|y]", False),
        ("[a=#1, b=#1]", "[a=[c=x], b=[c=x]]", False),
        ("[a=#1, b=#1]", "[a=<x, #1>, b=<x, #1>]", True),
        ("[a=#1, b=#1]", "[a={x, y}, b={y, x}]", True),
        ("[a=[c=#1], b=[c=#1]]", "[a=#1:[c=[d]], b=#1]", True),
        ("[a=[c=[c=[c]]]]", "[a=#1:[c=#1]]", True),
        ("[a=#1:[c=#1]]", "[a=[c=[c=[c]]]]", False),
        ("[v={a|b, a|b}]", "[v={a}]", True),
        ("[v={}]", "[v=[]]", False),
        ("[v={a|b|c, a}]", "[v={a, b, c}]", False),
        ("[v=bag{[a], [b]}]", "[v=bag{[b, c], [a, b]}]", True),
        ("[v=bag{[a], [b]}]", "[v=bag{[c], [a, b]}]", False),
        (APPEND, "[left=<a>, right=<#1>, all=<a, #1>]", True),
        (APPEND, "[left=<a>, right=<_>, all=<a, _>]", False),
    ],
)
def test_subsumes(general, specific, answer):
    assert subsumes(parse(general), parse(specific)) is answer


@pytest.mark.parametrize("text", ["[a=[b]|[c]]", "[a=~[b]]", "[a=#1, b=~#1]", "[a=@default]", "[a=x, a=y]", APPEND])
def test_what_takes_a_solver_or_binding_is_passed_on(text):
    assert unify(parse("[z=z]"), parse(text)) is CANNOT_TELL
    assert subsumes(parse("[z=z]"), parse(text)) is CANNOT_TELL
    with pytest.raises(TypeError):
        bool(CANNOT_TELL)


@pytest.mark.parametrize("org", ["list", "set", "bag"])
def test_large_ground_collections(org):
    items = [Collection((Symbol(f"m{n}"), number(n))) if n % 2 else Symbol(f"m{n}") for n in range(10_000)]
    left = Collection(tuple(items), org)
    assert unify(left, Collection(tuple(items if org == "list" else items[::-1]), org)) == left
    assert subsumes(Collection((*items[:-1], parse("_")), org), left) is True
    assert unify(left, Collection((*items[:-1], Symbol("other")), org)) is None


def test_subterms_that_double_at_each_level_are_visited_once():
    def tower(name):
        value = Structure(None, {name: Symbol("x")})
        for _ in range(3000):
            value = Structure(None, {"left": value, "right": value})
        return value

    both = unify(tower("a"), tower("b"))
    assert subsumes(tower("a"), both) is True
    assert subsumes(both, tower("a")) is False


def test_data_categories_of_both_sides_are_kept():
    category = (("datcat", "https://example.org/case"),)
    right = Structure(None, {"case": Symbol("gen", datcat=category)}, sites={"case": Site(None, category)})
    both = pickle.loads(pickle.dumps(unify(parse("[case=gen, n=sg]"), right)))
    assert both.sites["case"].datcat == both.features["case"].datcat == category
    assert both.place_of("n").column == 12


@examples(250)
@given(free_descriptions(2, EVERYTHING - {"negation", "alternation"}) | free_descriptions(2))
def test_answers_agree_with_brute_force(pair):
    left, right = pair
    both, includes, world = unify(left, right), subsumes(left, right), World()
    told = [both] if both is not None and both is not CANNOT_TELL else []
    for node in around(left, right, *told, count=40):
        fit = world.fits(node, left), world.fits(node, right)
        assert both is CANNOT_TELL or all(fit) == (both is not None and world.fits(node, both))
        assert includes is not True or fit != (False, True)
    for each in told:
        assert canonical(each) == each
        assert subsumes(left, each) is not False and subsumes(right, each) is not False


@st.composite
def graphs(draw):
    """An untyped structure with symbols and shared substructures, in the notation. NLTK loses features on cycles."""
    names, finished = iter(range(1, 100)), []

    def value(depth):
        if depth < 3 and draw(st.booleans()):
            if finished and draw(st.booleans()):
                return f"#{draw(st.sampled_from(finished))}"
            if not depth or draw(st.booleans()):
                return draw(st.sampled_from("xxy"))
        label, features = next(names), draw(st.lists(st.sampled_from("abc"), unique=True)) if depth else []
        inside = ", ".join(f"{name}={value(depth - 1)}" for name in features)
        finished.append(label)
        return f"#{label}:[{inside}]"

    return value(3)


def for_nltk(text):
    from nltk.featstruct import FeatStruct

    return FeatStruct(re.sub(r"=#(\d+)", r"->(\1)", re.sub(r"#(\d+):", r"(\1)", text)))


@examples(200)
@given(graphs(), graphs())
def test_answers_agree_with_nltk(left, right):
    pytest.importorskip("nltk")
    theirs, ours = for_nltk(left).unify(for_nltk(right)), unify(parse(left), parse(right))
    assert (ours is None) == (theirs is None)
    if ours is not None:
        assert for_nltk(str(ours)) == theirs
    assert subsumes(parse(left), parse(right)) is for_nltk(left).subsumes(for_nltk(right))
