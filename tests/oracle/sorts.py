"""Questions for the translation to z3 sorts, judged like those in `questions`."""

from contextlib import suppress

import pytest
import z3

import fslogic
from fslogic.model.labels import conjoin
from fslogic.model.values import Collection, Not, walk
from fslogic.queries.prepare import prepare_together
from fslogic.translate.sorts.logic import Inexact
from fslogic.translate.sorts.uses import deciding
from tests.oracle.meaning import Unclear
from tests.oracle.questions import SIZE, same


def exactly(make, *arguments, **keywords):
    try:
        return make(*arguments, **keywords)
    except Inexact as limit:
        raise fslogic.Undecided(limit.message.partition(" ")[2][-60:]) from None


def translated(s):
    """Within the oracle's bound, and without one where that is possible."""
    s.need(s.universe.exact)
    yield exactly(s.system.to_z3, "t", max_size=SIZE), True
    try:
        yield s.system.to_z3("t"), False
    except Inexact:
        return


def solver_of(*formulas):
    solver = z3.SimpleSolver()
    solver.set(rlimit=1_000_000)
    solver.add(*formulas)
    return solver


def solves(solver, *assumptions):
    answer = solver.check(*assumptions)
    if answer == z3.unknown:
        raise fslogic.Undecided("z3 answered unknown")
    return answer == z3.sat


def models(s, t, *formulas):
    """Each structure of the models, in turn ruled out by the values of the constants that are not slots of a set."""
    solver, found = solver_of(t.formula, *formulas), []
    while len(found) <= len(s.universe) and solves(solver):
        found.append(t.structure(solver.model()))
        solver.add(z3.Not(z3.And(list(_as_in(solver.model(), t._root, t)))))
    return found


def _as_in(model, term, t):
    """Says that a term has the value that it has in a model."""

    def fixed(each):
        return z3.BoolVal(True) if isinstance(each, bool) else each == model.eval(each, model_completion=True)

    yield from [fixed(term.present), fixed(term.head)]
    for inner in term.features.values():
        yield from _as_in(model, inner, t)
    for members in term.collections.values():
        if term in t._wholes:
            yield fixed(t._wholes[term])
        else:
            for inner in members.terms:
                yield from _as_in(model, inner, t)


def z3_models(s):
    """The models are the valid structures, and as many as `count` says."""
    t, _ = next(translated(s))
    found = [s.node(each) for each in models(s, t)]
    s.need(len(found) <= len(s.universe) or len(set(found)) == len(found))  # a set of structures has several orders
    same(found, s.universe, "the models")
    assert len(set(found)) == s.system.count("t", max_size=SIZE), "the models are not as many as were counted"


def z3_fits(s, text):
    """A description and its negation each have a model just if the oracle has a structure, and it is one of those."""
    for t, is_bounded in translated(s):
        try:
            fits = exactly(t.fits, text)
        except fslogic.Undecided:
            if is_bounded:
                raise
            return
        for formula, wanted in (fits, True), (z3.Not(fits), False):
            expected = s.fitting(text) if wanted else set(s.universe) - s.fitting(text)
            solver = solver_of(t.formula, formula)
            if not solves(solver):
                assert not expected, f"no model: {wanted} for {next(iter(expected))}, bounded: {is_bounded}"
                continue
            structure = t.structure(solver.model())
            # The oracle tries every order of the members.
            s.need(all(len(part.items) <= 4 for part in walk(structure) if isinstance(part, Collection)))
            found = s.node(structure)
            assert s.world.valid(found), f"invalid model: {found}, bounded: {is_bounded}"
            assert s.world.fits(found, s.read(text)) == wanted, f"wrong model: {wanted} for {found}"
            assert found in expected or not is_bounded, f"model out of bounds: {found}"


def z3_same(s, one, other):
    """Two calls in one solver, with and without a bound."""
    made = [t for t, _ in translated(s)]
    first, second = exactly(s.system.to_z3, "t", max_size=SIZE), made[-1]
    try:
        formula = first.same(one, second, other)
    except KeyError:
        raise Unclear from None
    one, other = (s.same.get(name, name) for name in (one, other))
    pairs = [{node.features.get(name) for node in s.universe} for name in (one, other)]
    for wanted, expected in (True, pairs[0] & pairs[1]), (False, len(pairs[0] | pairs[1]) > 1):
        solver = solver_of(first.formula, second.formula, formula == wanted)
        if solves(solver):
            a, b = (s.node(t.structure(solver.model())).features for t in (first, second))
            assert (a.get(one) is b.get(other)) == wanted, f"wrong model: {wanted} for {a} and {b}"
        else:
            assert not expected, f"no model: {wanted}"


def cross_checked(s, claim):
    """A disagreement of the two translations raises."""
    confirmation = s.system.prove("t", claim, cross_check=True).cross_check
    if not confirmation:
        raise fslogic.Undecided(confirmation.obstacle)


def relaxation_is_sound(s, specific, general):
    """The formula for proofs at any depth has a model wherever the oracle has a structure."""
    schema = s.system._schema
    written = [(fslogic.parse(text), schema.declarations) for text in (general, specific)]
    denied, asserted = prepare_together(schema, written)
    question = deciding._SortedQuestion(schema, conjoin(asserted, Not(denied)), 100_000)
    found = s.fitting(specific) - s.fitting(general)
    assert not (exactly(question.relaxed, 3) and found), f"wrongly none: there is {next(iter(found))}"


def answers(script):
    """What z3 and cvc5 say of a script."""
    cvc5 = pytest.importorskip("cvc5")
    first = z3.SimpleSolver(ctx=z3.Context())
    first.set(rlimit=1_000_000)
    first.from_string(script)
    second = cvc5.Solver(cvc5.TermManager())
    second.setOption("rlimit-per", "200000")
    second.setOption("fmf-bound", "true")  # for the quantifier over the positions of a list
    parser = cvc5.InputParser(second)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    said = ""
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(second, parser.getSymbolManager())
    return str(first.check()), said.strip()


def script_elsewhere(s):
    s.need(s.universe.exact)
    script = exactly(fslogic.dumps, s.system, "smtlib", type="t", sorts=True, max_size=SIZE)
    assert set(answers(script)) == {"sat" if s.universe else "unsat"}, f"solvers: {answers(script)}"
    with suppress(Inexact):
        said = answers(fslogic.dumps(s.system, "smtlib", type="t", sorts=True))
        if any(each.startswith("unknown") for each in said):
            raise fslogic.Undecided("a solver answered unknown on a script with a quantifier")
        assert len(set(said)) == 1 and (said[0] == "sat" or not s.universe), f"solvers, without a bound: {said}"
