"""Generators of descriptions that use every class of value, with awkward names."""

import math

from hypothesis import strategies as st

from fslogic.model import values as v
from fslogic.model.labels import canonical

AWKWARD = ["", "_", "+", "-", "3", "1/3", "1e3", "INF", "bag", "int", "set", "a b", "a..b", "x-", "+x", "#", "@1", "é"]
KEYWORDS = ["type", "about", "default", "rule", "if", "optional", "required", "of", "list", "alias"]
names = st.sampled_from(["a", "b", "x.y", *AWKWARD, *KEYWORDS]) | st.text(st.characters(), max_size=3)
orgs = st.sampled_from(v.ORGS)
finite = st.integers(-5, 5) | st.fractions(-3, 3, max_denominator=40) | st.just(10**50)
bounds = finite | st.sampled_from([math.inf, -math.inf])


@st.composite
def numbers(draw):
    low, high = sorted([draw(bounds), draw(bounds)])
    ends = {"low_open": draw(st.booleans()), "high_open": draw(st.booleans())} if draw(st.booleans()) else {}
    return v.number(low, high, trunc=draw(st.booleans()), unit=draw(st.none() | names), **ends)


leaves = st.one_of(
    st.sampled_from(
        [v.ANY, v.ABSENT, v.Default(), v.Binary(True), v.Binary(False), v.Kind("symbol"), v.Kind("string")]
    ),
    st.builds(v.Symbol, names),
    st.builds(v.String, names),
    st.builds(v.Label, names),
    st.builds(v.number, bounds),
    numbers(),
    st.builds(v.StringTest, st.sampled_from(["sb", "lt", "le", "gt", "ge"]), names),
    st.builds(v.Malformed, names, names),
)


def _compounds(inner):
    items = st.lists(inner, max_size=3).map(tuple)
    return st.one_of(
        st.builds(v.Structure, st.none() | names, st.dictionaries(names, inner, max_size=3)),
        st.builds(v.Alt, items),
        st.builds(v.And, items),
        st.builds(v.And, st.tuples(st.builds(v.Label, names), inner)),
        st.builds(v.Not, inner),
        st.builds(v.Every, inner, orgs),
        st.builds(v.Collection, items, orgs),
        st.builds(v.Merge, items, orgs),
        st.builds(v.Several, items, st.booleans()),
    )


descriptions = st.recursive(leaves, _compounds, max_leaves=10).map(canonical)
