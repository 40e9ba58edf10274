"""`@some`: here or somewhere below. `oracle/test_searches.py` has generated cases."""

import pytest

import fslogic

TREES = """abstract type sign
  required cat: n | v
type word: sign
type gap: sign
  rule [] -> [cat=n]
type phrase: sign
  required head: sign[]
  optional rest: list of sign[]
  rule [] -> [cat=#1, head=[cat=#1]]
type clause
  required body: sign[]
  rule [] -> @some(body|head|rest, word[cat=v])
"""


@pytest.fixture(scope="module")
def trees():
    return fslogic.loads(TREES)


@pytest.mark.parametrize(
    ("general", "specific", "holds"),
    [
        ("@some(f, x)", "x", True),
        ("@some(f, x)", "[f=[f=<y, {[f=x]}>]]", True),
        ("@some(f, x)", "[g=x]", False),
        ("@some(f, ~x)", "[f=<x>]", True),  # the structure itself
        ("[f=@some(f, ~x)]", "[f=<x>]", False),  # a collection only gives its members
        ("~@some(f, x)", "#1:[f=#1]", True),
        ("~@some(f|g, x)", "#1:[f=#2:[f=#2, g=#1], ~g]", True),
        ("@some(f|g, [a=x])", "@some(f, [a=x, b=y])", True),
        ("@some(f, [a=x])", "@some(f|g, [a=x])", False),
        ("@some(f, x)", "@some(f, @some(f, x))", True),
        ("[b=@some(f, x)]", "[a=#1:@some(f, x), b=#1]", True),
        ("[a=#1, b=#1] & @some(f, [c=#1])", "[a=x, b=x, c=y]", True),
        ("@some(f, [a=#1, b=#1])", "[a=x, b=y, f=[a=z, b=z]]", True),
    ],
)
def test_without_declarations(general, specific, holds):
    assert fslogic.subsumes(general, specific) == holds


def test_a_claim_follows_along_the_shortest_way(trees):
    proof = trees.prove("sign", "@some(head, word[cat=v]) -> [cat=v]")
    assert proof and any("head=[cat=#1]" in each.text for each in proof.because)
    assert not trees.prove("sign", "@some(head|rest, word[cat=v]) -> [cat=v]")


def test_a_cycle_finds_nothing(trees):
    assert trees.prove("sign", "[] -> @some(head, ~phrase[])").counterexample.has_labels
    assert trees.prove("sign", "[] -> @some(head, ~phrase[])", finite=True)


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("phrase[cat=n, head=gap[cat=n], rest=<gap[cat=n], word[cat=v]>]", "valid"),
        ("phrase[cat=n, head=gap[cat=n]]", "completable"),
        ("phrase[cat=n, head=gap[cat=n], rest=<word[cat=n|v]>]", "completable"),
        ("phrase[cat=n, head=gap[cat=n], rest=<>]", "invalid"),
        ("#1:phrase[cat=v, head=#1, rest=<#1>]", "invalid"),
    ],
)
def test_a_rule_in_a_verdict(trees, body, verdict):
    assert trees.validate(f"clause[body={body}]").verdict == verdict


def test_rows_that_describe_keep_the_search():
    chain = fslogic.loads("type t\n  required a: x | y\n  optional next: t[]")
    sought = "@some(next, [a=x])"
    assert [chain.count("t", where=sought, max_depth=depth) for depth in (1, 2, 3)] == [1, 4, 11]
    rows = list(chain.enumerate("t", where=sought, compact=True))
    assert all(chain.subsumes(sought, row) for row in rows)
    assert any(chain.subsumes(row, "t[a=y, next=t[a=y, next=t[a=y, next=t[a=y, next=t[a=x, ~next]]]]]") for row in rows)


def test_find(trees, tmp_path):
    path = tmp_path / "trees.txt"
    path.write_text("word[cat=n]\nphrase[head=word[], rest=<phrase[head=gap[]]>]\nphrase[head=word[]]\n")
    for system in None, trees:
        [match] = fslogic.find("@some(head|rest, gap[])", path, system=system)
        assert match.structure.place.line == 2


def test_each_value_is_read_under_its_own_type():
    system = fslogic.loads("type t\n  required v: '3' | a\n  optional d: u[]\ntype u\n  required v: 3 | 4")
    for sought in "@some(d, [v=3])", "@some(d|v, 3)":
        rows = {str(row) for row in system.enumerate("t", where=sought)}
        assert len(rows) == 4 and {"t[v='3']", "t[v=a, d=u[v=3]]"} <= rows
        assert system.count("t", where=str(system.unify("t[]", sought))) == 4


def test_a_misspelt_name_is_reported(trees):
    findings = trees.prove("sign", "[] -> @some(haed, []) | @some(head, [kat=v])").findings
    assert [each.hint for each in findings] == ["did you mean 'head'?", "did you mean 'cat'?"]


def test_it_is_written_where_it_can_be(trees):
    value = fslogic.parse("@some('a b'|c, [d=#x, e=#x])")
    assert str(value) == "@some('a b'|c, [d=#1, e=#1])"
    assert fslogic.from_json(fslogic.to_json(value)) == value
    assert trees.to_fsl().endswith("rule [] -> @some(body|head|rest, word[cat=v])\n")
    with pytest.warns(UserWarning) as caught:
        trees.to_tei()
    assert any("P5 cannot say @some" in str(each.message) for each in caught)


@pytest.mark.parametrize("text", ["@some", "@some(f)", "@some([a=x])", "@some(f|, x)", "@some(f, x"])
def test_a_syntax_error(text):
    with pytest.raises(fslogic.InputError, match="expected"):
        fslogic.parse(text)
