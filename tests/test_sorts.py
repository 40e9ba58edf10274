"""The translation to z3 sorts: `to_z3`, `--sorts` and `--cross-check`."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction

import pytest
import z3

import fslogic
from fslogic.model import values as v
from fslogic.queries import cross_check
from fslogic.reasoner.inhabit import TypeStatus
from fslogic.translate.sorts.uses import deciding
from tests.cli.running import fslogic as command
from tests.oracle.sorts import answers

ROOM = """
type room
  required width: int(1..20)
  optional height: 2..INF
  optional name: @string
  required kind: hall|den
  optional lit: +|-
  optional door: door[]
  optional mixed: x|int(1..3)|"a"
  optional row: list(x|y)
  optional tags: set(x|y|z)
  optional heap: bag(int(1..2))
  rule narrow: [kind=hall] -> [width=int(1..3)]
type door
  required kind: oak|pine
type gate: door
"""
TREE = """
type tree
  required cat: n|v
  optional head: tree[]
  rule [head] -> [cat=#1, head=[cat=#1]]
"""


def model_of(*formulas):
    solver = z3.Solver(ctx=formulas[0].ctx)
    solver.add(*formulas)
    answer = solver.check()
    assert answer != z3.unknown
    return solver.model() if answer == z3.sat else None


def system_of(*lines):
    return fslogic.loads(
        "type t\n" + "".join(f"  {'optional ' * (not line.startswith(('required', 'rule')))}{line}\n" for line in lines)
    )


@pytest.mark.parametrize("size", [None, 2])
def test_each_feature_has_its_own_sort(size):
    room = fslogic.loads(ROOM).to_z3("room", max_size=size)
    sorts = [room[path].sort() for path in ("width", "height", "name", "lit")]
    assert sorts == [z3.IntSort(), z3.RealSort(), z3.StringSort(), z3.BoolSort()]
    assert [room[path].sort().num_constructors() for path in ("kind", "door", "door/kind", "mixed")] == [2, 2, 2, 3]
    assert z3.is_seq(room["row"]) and room["tags"].range() == z3.BoolSort() and room["heap"].range() == z3.IntSort()
    wanted = room.fits("[door=gate[kind=oak], row=<y, x>, tags={z, x}, heap=bag{2, 2}, mixed=2]")
    found = room.structure(model_of(room.formula, wanted, 3 * room["height"] == 7, room["width"] > 19))
    assert (found["width"], found["kind"], found["height"], found["row"]) == (20, "den", Fraction(7, 3), ["y", "x"])
    assert found["tags"] == {"x", "z"} and fslogic.loads(ROOM).validate(found).verdict == "valid"


def test_the_models_are_as_many_as_are_counted():
    system = system_of("a: x|y", "n: int(1..2)", "s: set(x|y)", "rule [a=x] -> [s={x, y}]")
    t, solver, models = system.to_z3("t"), z3.Solver(), 0
    solver.add(t.formula)
    terms = [term for path in "ans" for term in (t[path], t.present(path))]
    while solver.check() == z3.sat:
        models += 1
        solver.add(z3.Or([term != solver.model().eval(term, True) for term in terms]))
    assert models == system.count("t") == 33


def test_two_calls_and_two_systems_share_sorts_and_no_constants():
    one, two = (fslogic.loads(ROOM).to_z3("room", max_size=size) for size in (None, 2))
    other = system_of("kind: den|hall", "wider: den|hall|yard", "tags: set(z|y|x)", "row: list(x|w)").to_z3("t")
    both = [one.formula, two.formula, other.formula]
    assert model_of(*both, one["width"] != two["width"], one["kind"] == other["kind"], two["kind"] != other["kind"])
    for a, b in (one, two), (two, other):
        assert not model_of(*both, a.fits("[tags={x, y}]"), b.fits("[tags={y, x}]"), a["tags"] != b["tags"])
    assert not model_of(*both, one.fits("[row=<x, y>]"), two.fits("[row=<x, y>]"), one["row"] != two["row"])
    assert not model_of(*both, one.same("kind", other, "wider"), other.fits("[wider=yard]"))
    assert not model_of(*both, one.same("row", other), one.fits("[row=<y>]"))
    assert not model_of(*both, one.same("", two), one["door/kind"] != two["door/kind"])


@pytest.mark.parametrize("text", ["\\u0041", "\\u{41}", 'a"b\\', "é\n\0𐌰", " ", "|;"])
def test_any_text_goes_there_and_back(text, tmp_path):
    written = v.String(text), v.Symbol(text)
    system = system_of("required s: @string", "required y: @symbol", f"required e: {written[1]}|and|true")
    t, structure = system.to_z3("t"), v.Structure("t", dict(zip("sye", [*written, written[1]], strict=True)))
    assert t.structure(model_of(t.formula, t.fits(structure), z3.Length(t["s"]) == len(text))) == structure
    for length, answer in (f'~"{"A" * 7}"', "sat"), (f"~{written[0]}", "unsat"):
        system = system_of(
            f"required s: {written[0]}", f"{written[1] or 'e'}: {written[1]}|and", f"rule [] -> [s={length}]"
        )
        assert answers(fslogic.dumps(system, "smtlib", sorts=True)) == (answer, answer)


@pytest.mark.parametrize(
    ("lines", "answer"),
    [
        (['required a: -1/2..0|x|+|"s"', "required b: int(-3..3)", "rule [] -> [a=#1, b=#1]"], "sat"),
        (["required a: 0<..<1", "rule [] -> [a=int(0..1)]"], "unsat"),
        (["required a: 0..INF", "rule [] -> [a=~0..<INF]"], "sat"),
        (["required a: list(int(1..3))", "required b: list(@string)", 'rule [] -> [b=<"a", _>]'], "sat"),
        (["required a: list(x|y)", "required b: list(x|y)", "rule [] -> [a=#1, b=@merge <x, #1>&#1]"], "unsat"),
        (["required a: bag(x|y)", "required b: bag(x|y)", "rule [] -> [a=#1:bag{x, y}, b=~#1&bag{y, x}]"], "unsat"),
        (["required a: list(x|1)", "rule [] -> [a=<_, _> & ~list(x)]"], "sat"),
        (["required a: list(1|2)", "rule [] -> [a=~list(1|2|3)]"], "unsat"),
        (["required a: set(x|y)", "rule [] -> [a={x|y, x|y}&~{x}&~{y}]"], "sat"),
        (["required s: @string", 'rule [] -> [s=contains("b") & lt("b")]'], "sat"),
    ],
)
def test_cvc5_and_z3_answer_the_script_as_check_does(lines, answer):
    system = system_of(*lines)
    assert answers(fslogic.dumps(system, "smtlib", sorts=True)) == (answer, answer)
    result = system.check(cross_check=True)
    assert result.types["t"].status in ("unknown", "consistent" if answer == "sat" else "inconsistent")


def test_the_script_names_paths_and_declarations():
    script = fslogic.dumps(fslogic.loads(ROOM), "smtlib", type="room", sorts=True)
    for line in "(declare-const room/width Int)", ":named |rule narrow of room|", ":named |feature kind of door|":
        assert line in script
    assert "bounded" not in script and answers(script) == ("sat", "sat")
    assert "bounded to depth 2" in fslogic.dumps(fslogic.loads(TREE), "smtlib", sorts=True, max_depth=2)


@pytest.mark.parametrize(
    ("range_", "bounds", "wanted"),
    [
        ("t[]", {}, "max_depth"),
        ("_", {}, "max_depth"),
        ("_", {"max_depth": 2}, "max_size"),
        ("set(@string)", {}, "max_size"),
        ("list(t[])", {"max_depth": 2}, "max_size"),
        ("list(t[])", {"max_size": 2}, "max_depth"),
    ],
)
def test_what_cannot_be_exact_asks_for_its_bound(range_, bounds, wanted):
    system = system_of(f"f: {range_}")
    with pytest.raises(fslogic.InputError, match=wanted):
        system.to_z3("t", **bounds)
    t = system.to_z3("t", max_depth=2, max_size=2)
    assert system.validate(t.structure(model_of(t.formula, t.present("f")))).verdict == "valid"


def test_open_structures_can_differ_in_features_that_nothing_names():
    system = system_of("required a: u[]", "required b: u[]")
    t = system.to_z3("t", max_depth=2, max_size=0)
    found = t.structure(model_of(t.formula, t.fits("[a=#1:[~a, ~b], b=~#1 & [~a, ~b]]")))
    assert found["a"] != found["b"]
    with pytest.raises(fslogic.InputError, match="no declaration names the feature new"):
        t.fits("[a=[new=x]]")


def test_sets_of_structures_are_equal_in_any_order():
    t = fslogic.loads("type t\n  optional a: set(m[])\n  optional b: set(m[])\ntype m\n  required f: x|y\n").to_z3(
        "t", max_size=2
    )
    assert not model_of(t.formula, t.fits("[a={[f=x], [f=y]}, b={[f=y], [f=x]}]"), z3.Not(t.fits("[a=#1, b=#1]")))
    assert not model_of(t.formula, t.present("a/2"), t["a/1/f"] == t["a/2/f"])


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_somewhere_below_is_a_disjunction(depth):
    tree = fslogic.loads(TREE.partition("  rule")[0]).to_z3("tree", max_depth=depth)
    assert bool(model_of(tree.formula, tree.fits("[cat=n] & @some(head, [cat=v]) & ~[head=[cat=v]]"))) == (depth > 2)


def test_slips_are_named():
    system = fslogic.loads(ROOM)
    room = system.to_z3("room")
    for slip, message in [
        (lambda: room["widht"], "width"),
        (lambda: room.present("door/x"), "no path"),
        (lambda: room.structure(None), "model"),
        (lambda: room.structure(model_of(z3.Not(room.formula))), "add it to the solver"),
        (lambda: room.fits("[height=INF..INF]"), "infinity"),
        (lambda: system.to_z3("rom"), "room"),
        (lambda: system.to_z3("room", max_depth=0), "at least 1"),
        (lambda: system.to_z3("room", ctx=1), "Context"),
        (lambda: fslogic.dumps(system, "fsl", sorts=True), "smtlib"),
        (lambda: fslogic.dumps(system, "smtlib", type="room", max_size=1), "--sorts"),
    ]:
        with pytest.raises(fslogic.InputError, match=message):
            slip()


def test_threads_share_a_system_with_a_context_each():
    system = fslogic.loads(ROOM)

    def widest(kind):
        ctx = z3.Context()
        room, optimize = system.to_z3("room", ctx=ctx), z3.Optimize(ctx=ctx)
        optimize.add(room.formula, room.fits({"kind": kind}))
        optimize.maximize(room["width"])
        assert optimize.check() == z3.sat
        return room.structure(optimize.model())["width"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(widest, ["hall", "den"] * 2)) == [3, 20] * 2


def test_a_proof_at_any_depth_is_confirmed_and_a_bounded_search_is_not():
    system = fslogic.loads(TREE)
    for claim in "[cat=n, head=[head]] -> [head=[head=[cat=n]]]", "[cat=n] -> [~head]":
        assert system.prove("tree", claim, cross_check=True).cross_check.confirmed
    assert system.prove("tree", "[] -> [cat]").cross_check is None
    proof = system.prove("tree", "[] -> @some(head, [~head])", finite=True, cross_check=True)
    assert proof and not proof.cross_check and "bounded" in proof.cross_check.obstacle


def test_unknown_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(deciding._SortedQuestion, "solve", lambda *_: (z3.unknown, None))
    system = fslogic.loads(ROOM)
    assert (
        system.prove("room", "[width=9] -> [kind=den]", cross_check=True).cross_check.obstacle == "z3 answered unknown"
    )
    assert not any(system.check(cross_check=True).cross_check.values())


def test_a_disagreement_is_loud(monkeypatch):
    system = fslogic.loads(ROOM)
    with pytest.raises(fslogic.Error, match="disagree"):
        cross_check.confirm_statuses(system._schema, {"door": TypeStatus("inconsistent")}, lambda *_: None)
    monkeypatch.setattr("fslogic.queries.sharing.ByNode.find", lambda *_: None)
    monkeypatch.setattr("fslogic.queries.sharing.ByNode.conflict", lambda *_: [])
    with pytest.raises(fslogic.Error, match=r"disagree.*room\["):
        system.prove("room", "[] -> [kind=den]", cross_check=True)


def test_the_commands_say_what_was_checked(tmp_path):
    (path := tmp_path / "t.fsl").write_text(TREE + "type loop\n  required next: loop[]\n")
    code, out, _ = command("check", path, "--cross-check")
    assert code == 1 and "could not confirm the status of loop" in out and "confirmed" not in out
    types = json.loads(command("check", path, "--cross-check", "--format", "json")[1])["types"]
    assert [each["cross_check"]["confirmed"] for each in types.values()] == [True, False]
    for more in [], ["--each"]:
        code, out, _ = command("prove", path, "tree", "[cat=n] -> [head]", "--cross-check", *more)
        assert code == 1 and "cross-check: confirmed" in out


def test_a_deep_witness_and_a_grammar_are_confirmed(cases):
    for file in cases / "fsd" / "towers.xml", cases.parent.parent / "examples" / "grammar.tdl":
        assert all(fslogic.load(file).check(cross_check=True).cross_check.values())


@pytest.mark.parametrize("word", ["constructor", "recognizer", "ast", "ctx", "as_ast", "kind", "__class__", "__dict__"])
def test_a_symbol_may_be_named_like_a_part_of_z3(word):
    system = system_of(f"required a: '{word}'|zz|int(1..2)")
    t = system.to_z3("t")
    assert t.structure(model_of(t.formula, t.fits(f"[a='{word}']")))["a"] == word
    assert all(system.check(cross_check=True).cross_check.values())


def test_arithmetic_on_the_members_of_a_list_of_any_length():
    t = system_of("required row: list(int(1..3))").to_z3("t")
    three = z3.Length(t["row"]) == 3
    assert t.structure(model_of(t.formula, three, t["row/1"] + t["row/2"] == 6))["row"][:2] == [3, 3]
    assert not model_of(t.formula, three, t["row/1"] + t["row/2"] == 7)


def test_the_last_character_of_z3_proves_nothing_of_later_ones():
    with suppress(fslogic.Undecided):
        assert not fslogic.subsumes('[s=contains("\U0002ffff")]', '[s=gt("\U0002ffff")]')
    with pytest.raises(fslogic.InputError, match=r"U\+2FFFF"):
        system_of("s: @string").to_z3("t").fits('[s=gt("\U0002ffff")]')


@pytest.mark.parametrize(
    ("wide", "narrow", "message"), [("u[]", "u[q=x]", "feature q"), ("0..INF", "INF..INF|1", "infinity")]
)
def test_two_systems_are_not_compared_in_what_only_one_names(wide, narrow, message):
    a, b = (system_of(f"required a: {each}", "n: x").to_z3("t", max_depth=2, max_size=0) for each in (wide, narrow))
    for one, other in (a, b), (b, a):
        with pytest.raises(fslogic.InputError, match=message):
            one.same("a", other)
        assert model_of(a.formula, b.formula, one.same("n", other))


def test_the_translation_to_sorts_does_not_confirm_itself():
    system = system_of("required f: list(a|b)", "g: x|y", "rule [f=@merge <a, _>] -> [g=x]")
    proof = system.prove("t", "[f=@merge <_, a, b>] -> [f=@merge <_, b>]", cross_check=True)
    assert proof and not proof.cross_check and "no second opinion" in proof.cross_check.obstacle
    assert system.prove("t", "[f=<a>] -> [g=x]", cross_check=True).cross_check


def test_an_interrupt_that_strikes_a_finalizer_prints_nothing():
    program = """if True:
        import os, signal
        from fslogic.cli.supervise import supervised

        class Slow:
            def __del__(self):
                os.kill(os.getpid(), signal.SIGTERM)
                while True:
                    pass

        def work():
            Slow()
            while True:
                pass

        supervised(work, None, lambda _: 130)
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60, check=False)
    assert done.returncode and done.stderr == b""
