"""`describe`, against trying every description and every set of features."""

import json
import random
from itertools import combinations

import pytest

import fslogic
from tests.cli.running import fslogic as run


def subsets(items):
    return (chosen for size in range(len(items) + 1) for chosen in combinations(items, size))


@pytest.mark.filterwarnings("ignore:.*has no values")
@pytest.mark.parametrize("seed", range(120))
def test_against_brute_force(seed, tmp_path):
    chance = random.Random(seed)
    columns = range(chance.randint(1, 7))
    pools = [chance.choice([["+", "-"], ["+", "-", ""], ["x", "y", "1", ""]]) for _ in columns]
    rows = {f"r{number}": [chance.choice(pool) for pool in pools] for number in range(chance.randint(1, 14))}
    path = tmp_path / "t.csv"
    lines = [["id", *[f"f{at}" for at in columns]], *[[name, *cells] for name, cells in rows.items()]]
    path.write_text("".join(",".join(line) + "\n" for line in lines))

    def kept_apart(chosen):
        return len({tuple(cells[at] for at in chosen) for cells in rows.values()})

    least = next(chosen for chosen in subsets(columns) if kept_apart(chosen) == kept_apart(columns))
    found = fslogic.describe(path)
    assert found.features == tuple(f"f{at}" for at in least)
    groups = {tuple(name for name in rows if rows[name] == cells) for cells in rows.values()}
    assert set(found.indistinguishable) == {group for group in groups if len(group) > 1}

    members = chance.sample(list(rows), chance.randint(1, min(3, len(rows))))
    first = rows[members[0]]

    def fitting(chosen):
        return [name for name, cells in rows.items() if all(cells[at] == first[at] for at in chosen)]

    shared = [at for at in columns if {*members} <= {*fitting([at])}]
    classes = [chosen for chosen in subsets(shared) if fitting(chosen) == fitting(shared)]
    best = min(classes, key=lambda chosen: (len(chosen), sum(not first[at] for at in chosen), chosen))
    found = fslogic.describe(path, *members)
    assert found.closest == fslogic.parse(f"[{', '.join(f'f{at}=' + (first[at] or '@absent') for at in best)}]")
    assert list(found.intruders) == [name for name in fitting(shared) if name not in members]
    assert found.description == (None if found.intruders else found.closest)
    assert [match.id for match in fslogic.find(found.closest, path)] == fitting(shared)


def library(tmp_path, **structures):
    elements = [
        fslogic.to_tei(text).split("?>")[1].replace("<fs", f'<fs xml:id="{id}"', 1) for id, text in structures.items()
    ]
    path = tmp_path / "library.xml"
    path.write_text(f'<fvLib xmlns="http://www.tei-c.org/ns/1.0">{"".join(elements)}</fvLib>')
    return path


def test_nested_values_and_alternatives(tmp_path):
    path = library(tmp_path, a="n[agr=[num=sg], c=nom|acc]", b="n[agr=[num=pl], c=nom]", c="v[agr=[num=sg], c=gen]")
    assert str(fslogic.describe(path, "a", "c").description) == "[agr=[num=sg]]"
    assert str(fslogic.describe(path, "a", "b").description) == "n[]"
    assert str(fslogic.describe(path, "a").description) == "n[agr=[num=sg]]"
    assert fslogic.describe(path).features == ("c",)


def test_what_an_open_structure_leaves_out_is_free(tmp_path):
    path = library(tmp_path, a="[x=p]", b="[x=p, y=q]")
    assert fslogic.describe(path, "a").intruders == ("b",)
    assert fslogic.describe(path).features == ("y",)


def test_a_table_says_the_same_as_a_library(tmp_path):
    table, path = tmp_path / "t.csv", tmp_path / "t.xml"
    table.write_text("id,a,b\nx,+,+\ny,+,\nz,0,0\nw,-,-\n")
    path.write_text(fslogic.convert(table, "tei"))
    assert fslogic.describe(path) == fslogic.describe(table)
    assert str(fslogic.describe(path, "y", "z").description) == "[~b]"


def test_declarations_count(tmp_path):
    system = fslogic.loads(
        "type s\n required high: +|-\n required low: +|-\n rule [+high] -> [-low]\ntype v: s\ntype w: v\ntype x: v"
    )
    path = library(tmp_path, i="w[+high]", e="x[-high, -low]", a="s[-high, +low]", u="s[+high]")
    assert str(fslogic.describe(path, "i", "e", system=system).description) == "v[]"
    assert str(fslogic.describe(path, "i", "e", "u", system=system).description) == "[-low]"


def test_the_command(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("id,a,b\n\u00e9,+,+\ny,+,-\nz,-,+\nw,-,+\n", encoding="utf-8")
    assert run("describe", path, "e\u0301", "y")[:2] == (0, "[+a]\n")
    result = run("describe", path, "z", "--format", "json")
    assert result.exit_code == 1
    assert json.loads(result.stdout) == {
        "description": None,
        "intruders": ["w"],
        "closest": "[-a]",
        "at_least": None,
        "findings": [],
    }
    assert "'z' and 'w' [indistinguishable]" in run("describe", path).stderr
    assert not run("describe", path, "--ignore", "indistinguishable").stderr
    assert "did you mean 'y'" in run("describe", path, "Y").stderr


@pytest.mark.parametrize("text", ["id,a\nx,+\ny,-,+\n", "id,a\n", "", "a,b\n+,-\n"])
def test_no_answer_without_all_the_rows_and_their_names(text, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(fslogic.InputError):
        fslogic.describe(tmp_path / "t.csv", "x")


@pytest.mark.parametrize(
    ("limit", "amount"), [("MAX_ROUNDS", 1), ("MAX_ROUNDS", 12), ("MAX_WORK", 1), ("MAX_WORK", 9000)]
)
def test_at_a_limit_the_best_set_is_given_and_not_called_smallest(limit, amount, tmp_path, monkeypatch):
    chance, path = random.Random(3), tmp_path / "t.csv"
    rows = [chance.choices("+-0", k=14) for _ in range(120)]
    lines = [["id", *map(str, range(14))], *[[f"r{at}", *row] for at, row in enumerate(rows)]]
    path.write_text("".join(",".join(line) + "\n" for line in lines))
    proved, shortest = fslogic.describe(path), fslogic.describe(path, "r0")
    assert proved.at_least is None and shortest.at_least is None
    monkeypatch.setattr(f"fslogic.queries.describe.hitting.{limit}", amount)
    found, size = fslogic.describe(path), len(proved.features)
    assert len({tuple(row[int(name)] for name in found.features) for row in rows}) == len(rows)
    assert (found.at_least or len(found.features)) <= size <= len(found.features)
    assert [each.id for each in fslogic.find(fslogic.describe(path, "r0").description, path)] == ["r0"]
    if amount == 1:
        done = run("describe", path)
        assert done.exit_code == 3 and "not proved smallest" in done.stderr


def test_a_first_column_that_may_hold_names_is_pointed_out(tmp_path):
    (tmp_path / "t.csv").write_text("phone,high,low\ni,+,-\ne,-,-\na,-,+\n")
    assert "the column phone is read as a feature" in run("describe", tmp_path / "t.csv").stderr
