"""The shortcuts for TDL grammars, each against the plain way."""

import pickle
import random
from contextlib import suppress
from itertools import combinations

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

import fslogic
from fslogic.model.errors import Undecided
from fslogic.model.limits import time_limit
from fslogic.model.values import Label, Structure
from fslogic.queries.diff import grammars as shortcut
from fslogic.queries.diff.diff import _aligned
from fslogic.queries.diff.structures import OneWayDifference
from fslogic.reasoner.reasoner import Reasoner, reasoner_for
from fslogic.reasoner.statuses import statuses
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.typed.search import Witness
from tests.oracle import grammars
from tests.oracle.strategies import examples

pytest.importorskip("delphin")
SEEDS = st.integers(0, 10**9)


def both(folder, name, text):
    """The grammar through the public API, and as a schema of its own."""
    from fslogic.formats.tdl.reading import read_grammar

    note(f"{name}:\n{text}")
    path = folder.getbasetemp() / f"{name}.tdl"
    path.write_text(text)
    return fslogic.load(path), Schema(read_grammar([str(path)]))


@examples(25)
@given(SEEDS)
def test_a_status_without_a_witness_is_that_of_the_search_for_one(tmp_path_factory, seed):
    system, schema = both(tmp_path_factory, "checked", grammars.text(grammars.grammar(random.Random(seed))))
    found = system.check(ignore=["redundant-constraint"]).types
    for name, plain in statuses(schema, found).items():
        assert (found[name].status, found[name].witness) == (plain.status, plain.witness)
        assert plain.status != "consistent" or pickle.loads(pickle.dumps(found[name])) == plain
        if plain.status == "consistent":
            assert Evaluator(schema).valid(found[name].witness)
        if reasoner_for(schema).unifier.surely_fits(Structure(name)):
            assert reasoner_for(schema).unifier.abridge(plain.witness) == Structure(name)
    name = random.Random(seed).choice(list(found))
    if found[name].status == "inconsistent":
        assert not Reasoner(schema, use_unifier=False).exists(Structure(name))


@examples(25)
@given(SEEDS)
def test_an_instance_is_valid_just_if_it_has_a_witness_without_a_cycle(tmp_path_factory, seed):
    chance = random.Random(seed)
    types = grammars.text(grammars.grammar(chance))
    lines = "".join(f"i{number} := {grammars.instance(chance)}.\n" for number in range(6))
    text = f":begin :type.\n{types}:end :type.\n:begin :instance.\n{lines}:end :instance.\n"
    system, schema = both(tmp_path_factory, "instances", text)
    for each in schema.declarations.instances:
        if (plain := reasoner_for(schema).decide(bind(schema, each.value))) is not None:
            assert (system.validate(each.value).verdict == "valid") == (isinstance(plain, Witness) and plain.acyclic)


@examples(50)
@given(st.lists(st.lists(st.sampled_from("AB"), min_size=1, max_size=3).map(tuple), min_size=1, max_size=4))
def test_a_statement_with_shared_parts_is_the_one_that_is_written_out(paths):
    from fslogic.formats.tdl.terms import StatementTerms, describe

    terms, tag = StatementTerms(), Label("1")
    for some in paths[1:], paths, paths[::-1]:
        assert not some or str(terms.describe(tuple(some), tag)) == str(describe((path, tag) for path in some))


def test_the_search_for_restatements_has_a_budget_unless_all_is_asked_for(monkeypatch):
    monkeypatch.setattr("fslogic.queries.check.check.RESTATEMENT_BUDGET", 400)
    lines = ["v := *top*. x := v. s := *top* & [ F x ].", *(f"s{number} := s & [ F x ]." for number in range(30))]
    system = fslogic.loads("\n".join(lines), format="tdl")
    short, whole = system.check(), system.check(full=True)
    assert not short.finished and "--full" in short.findings[-1].message and len(short.findings) < 30
    assert whole.finished and [each.code for each in whole.findings] == ["redundant-constraint"] * 30


@examples(40)
@given(SEEDS)
def test_any_two_types_get_one_greatest_common_subtype_and_no_more_are_made(tmp_path_factory, seed):
    chance, names, lines = random.Random(seed), ["*top*"], []
    for number in range(chance.randrange(8, 24)):
        lines.append(
            f"t{number} := {' & '.join(chance.sample(names, min(len(names), 3)) if number > 4 else names[:1])}."
        )
        names.append(f"t{number}")
    schema = both(tmp_path_factory, "closed", "\n".join(lines))[1]
    below = {name: frozenset(schema.subtypes(name)) for name in schema.names}
    written = {name: types.intersection(names) for name, types in below.items()}
    closure = {written[name] for name in names}
    while fresh := {one & other for one, other in combinations(closure, 2)} - closure - {frozenset()}:
        closure |= fresh
    assert len(written) == len(closure) and set(written.values()) == closure
    assert all((one in below[other]) == (written[one] <= written[other]) for one in below for other in below)


@examples(25)
@given(SEEDS)
def test_a_diff_of_what_changes_reach_is_the_diff_of_all(tmp_path_factory, seed):
    chance = random.Random(seed)
    types = changed = grammars.grammar(chance)
    for _ in range(chance.choice([1, 1, 2])):
        changed = grammars.edited(chance, changed)
    (first, old), (second, new) = (
        both(tmp_path_factory, name, grammars.text(each)) for name, each in (("old", types), ("new", changed))
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shortcut, "_SMALL", 0)
        patch.setattr(shortcut, "_CONTRASTS", chance.choice([0, 100]))
        found = first.diff(second).types
    new = _aligned(new, old)
    for side, mine, theirs in ("gained", new, old), ("lost", old, new):
        plain = OneWayDifference(mine, theirs, False)
        for name, change in found.items():
            note(f"{side} in {name}: {change}")
            if (example := getattr(change, side)) is not None:
                assert Evaluator(mine).valid(example) and mine.is_subtype(example.type, name)
                # A complete value does not show which of its equal parts are one node.
                if "not shared" not in getattr(change, f"{side}_because")[0].text:
                    assert not (Evaluator(theirs).valid(example) and theirs.is_subtype(example.type, name))
                    continue
            if example is not None or not change.limit:
                with suppress(Undecided), time_limit(2):
                    assert (plain.example(name) is None) == (example is None)


def test_a_diff_that_runs_out_of_time_keeps_what_it_found_and_calls_no_reached_type_the_same(monkeypatch):
    text = "v := *top*. x := v. s := *top* & [ F v ]. holder := *top* & [ G s ]."
    old, new = (fslogic.loads(each, format="tdl") for each in (text, text + " s :+ [ F x ]."))

    def late(*_):
        raise Undecided("out of time")

    monkeypatch.setattr(shortcut.GrammarDifference, "_in_open_node", late)
    found = pickle.loads(pickle.dumps(old.diff(new))).types
    assert [found[name].change for name in ("v", "s", "holder")] == ["same", "fewer", "unknown"]
    assert str(found["s"].lost) == "s[F=v[]]" and found["holder"].limit == "out of time"
