"""The order of defaults, explicit defaults, and that `validate` fills in what `extend` does."""

import os
import random
from itertools import count

import pytest

import fslogic

LEANING = """
type t
  required k: y | z
    default z
  required g: m | n
    default n if [k=z]
  required o: x | y
    default x
  optional h: a | b
    default a if [g=m]
    default b if [g=n]
"""
INNER = """
type inner
  optional r: y | z
    default y
"""


@pytest.fixture
def system(tmp_path):
    numbers = count()

    def load(text):
        path = tmp_path / f"{next(numbers)}.fsl"
        path.write_text(text)
        return fslogic.load(path)

    return load


def same(fsd, one, other):
    return fsd.subsumes(one, other) and fsd.subsumes(other, one)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("t[h=@default]", "t[h=b, g=n, k=z]"),
        ("t[g=n, h=@default]", "t[h=b, g=n]"),
        ("t[g=m, h=@default]", "t[h=a, g=m]"),
        ("t[k=y, h=@default]", "t[k=y, h]"),
        ("t[h=@default, g=@default]", "t[h=b, g=n, k=z]"),
        ("t[h=@default, g=~@default]", "t[h=a, g=m, k=z]"),
        ("t[h=@default] & t[k=y]", "t[h=a] & t[h=b]"),
        ("t[] & ~t[h=@default]", "t[] & ~t[h=b, g=n, k=z]"),
    ],
)
def test_an_explicit_default_keeps_the_defaults_it_leans_on(system, written, meant):
    assert same(system(LEANING), written, meant)


def test_an_explicit_default_never_gives_way(system):
    fsd = system("""
type t
  required f: x | w
    default x
  required g: y | z
    default y if [f]
  required h: a | b
    default a if [g=y]
    default b
  rule [f=x] -> [g=z]
""")
    assert str(fsd.extend("t[g=@default, h=@default]")) == "t[f=w, g=y, h=a]"


def test_an_explicit_default_may_be_absence(system):
    fsd = system("type t\n required g: m | n\n optional h: a\n  default @absent if [g=m]\n rule [g=m] -> [~h]")
    assert same(fsd, "t[g=m, h=@default]", "t[g=m]")


def test_an_outer_structure_takes_all_its_defaults_first(system):
    fsd = system(f"""{INNER}
type t
  required p: x | w
    default x if [+q]
  required q: + | -
    default +
  required child: inner[]
  rule [p=x] -> [child=[~r]]
""")
    assert str(fsd.extend("t[child=inner[]]")) == "t[p=x, +q, child=inner[]]"
    assert fsd.validate("t[child=inner[]]").verdict == "valid"


def test_the_written_order_of_features_plays_no_part(system):
    fsd = system(f"{INNER}type t\n required a: inner[]\n required b: inner[]\n rule [a=[r=y]] -> [b=[r=z]]")
    for text in "t[a=[], b=[]]", "t[b=[], a=[]]":
        assert str(fsd.extend(text)) == "t[a=inner[r=y], b=inner[r=z]]"


def test_a_shared_structure_waits_for_all_that_hold_it(system):
    fsd = system(f"""{INNER}
type mid
  required c: inner[]
  required p: x | w
    default x
  rule [p=x] -> [c=[~r]]
type t
  required a: inner[]
  required b: mid[]
""")
    assert fsd.subsumes("t[b=[p=x]]", fsd.extend("t[a=#1:[], b=[c=#1]]"))
    assert fsd.validate("t[a=#1:[], b=[c=#1]]").verdict == "valid"


@pytest.mark.parametrize(
    "lines", ["required l: <inner[], inner[]> & list(_)", "required l: list of inner[]\n rule [] -> [l=<_, [r]>]"]
)
def test_structures_in_a_list_that_is_not_written_take_their_defaults(system, lines):
    assert str(system(f"{INNER}type t\n {lines}").extend("t[]")) == "t[l=<inner[r=y], inner[r=y]>]"


def test_an_inner_default_does_not_count_as_writing_its_holder(system):
    fsd = system(f"""{INNER}  optional s: u | v
type t
  required child: inner[]
    default [s=u] if [child=[r=y]]
""")
    assert str(fsd.extend("t[]")) == "t[child=inner[r=y, s=u]]"


def generated(rng):
    """Declarations of a tree of structures with conditional defaults and rules, and a structure in it."""
    paths = {"leaf": ["p", "q"]}
    paths["mid"] = ["p", "q", "c/p", "c/q"]
    paths["top"] = ["p", "q", *[f"a/{path}" for path in paths["mid"]], "b/p", "b/q"]
    holds = {"leaf": {}, "mid": {"c": "leaf"}, "top": {"a": "mid", "b": "leaf"}}

    def test(name, absence=False):
        *steps, last = rng.choice(paths[name]).split("/")
        text = f"[~{last}]" if absence and rng.random() < 0.4 else f"[{last}={rng.choice('xy')}]"
        for step in reversed(steps):
            text = f"[{step}={text}]"
        return text

    lines = []
    for name, inner in holds.items():
        lines += [f"type {name}", *[f"required {feature}: {kind}[]" for feature, kind in inner.items()]]
        for feature in "pq":
            lines.append(f"{'required' if rng.random() < 0.3 else 'optional'} {feature}: x | y")
            values = ["x", "y"] * 3 + ["@absent"]
            lines += [f"default {rng.choice(values)} if {test(name)}" for _ in range(rng.randrange(3))]
            lines += [f"default {rng.choice('xy')}"] * (rng.random() < 0.7)
        lines += [f"rule {test(name)} -> {test(name, True)}" for _ in range(rng.randrange(len(inner) + 2))]

    def written(name):
        parts = [f"{feature}={written(kind)}" for feature, kind in holds[name].items()]
        parts += [f"{feature}={rng.choice('xy')}" for feature in "pq" if rng.random() < 0.25]
        rng.shuffle(parts)
        return f"{name}[{', '.join(parts)}]"

    return "\n".join(lines), written("top")


def test_validate_fills_in_what_extend_does(system):
    from fslogic.model.values import Structure
    from fslogic.queries.extend.defaults import Filling
    from fslogic.reasoner.reasoner import reasoner_for

    def added(value, path, default):
        part = added(value.features[path[0]], path[1:], default) if path[1:] else default
        return Structure(value.type, {**value.features, path[0]: part})

    verdicts = set()
    for seed in range(12 * int(os.environ.get("FSLOGIC_EXAMPLES", "1"))):
        declarations, text = generated(random.Random(seed))
        fsd, value = system(declarations), fslogic.parse(text)
        verdict, reasoner = fsd.validate(text).verdict, reasoner_for(fsd._schema)
        verdicts.add(verdict)
        if verdict != "invalid" and not reasoner.evaluator.valid(value):
            for choice in Filling(reasoner, value).taken:
                value = added(value, choice.path, choice.case.value)
            assert (verdict == "valid") == reasoner.evaluator.valid(value), (declarations, text)
    assert verdicts >= {"valid", "completable"}


COLLECTIONS = """
type p
  required v: + | -
type d
  required v: + | -
    default +
type t
  optional s: set of a | b
  optional any: _
  optional ps: bag of p[]
  optional ds: bag of d[]
"""


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("t[s=#1:{#1}]", "invalid"),
        ("t[s=#1:<{#1}, a>]", "invalid"),
        ("t[ps=#1:bag{#1, #1}]", "invalid"),
        ("t[any=#1:{#1|a}]", "valid"),
        ("t[any=#1:@merge <#1, a>]", "invalid"),
        ("t[ps=bag(p[+v])]", "valid"),
        ("t[ps=bag(p[])]", "completable"),
        ("t[ps=bag(p[v=q])]", "completable"),
        ("t[ps=bag(p[v=q]) & ~bag{}]", "invalid"),
        ("t[ds=bag(d[])]", "valid"),
    ],
)
def test_cyclic_collections_and_those_of_any_size_get_a_verdict(system, text, verdict):
    assert system(COLLECTIONS).validate(text).verdict == verdict
