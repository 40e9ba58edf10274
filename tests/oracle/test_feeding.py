"""`rules` and `prove --each` on generated grammars, against one plain `unify` or `prove` for each question."""

import os
import random

import pytest

import fslogic
from fslogic.queries.rules import quick

SEEDS = range(round(12 * float(os.environ.get("FSLOGIC_EXAMPLES", 1))))
#: Two values of `val` or two kinds of sign may meet in a type that says more than both.
TYPES = """
list := *top*. null := list. cons := list & [ FIRST *top*, REST list ]. string := *top*.
val := *top*. a := val. b := val. c := val. ab := a & b. bc := b & c.
box := *top* & [ P val, Q val ]. left := box. right := box. both := left & right & [ P #1, Q #1 & %s ].
sign := *top* & [ X val, Y val, B box, L list, M list, S string, T string ].
word := sign. hot := sign. wet := sign. steam := hot & wet & [ X #1, Y #1, B %s ].
rule := sign & [ ARGS list ]. hot-rule := rule & hot. unary := rule & [ DTR #1, ARGS < #1 > ].
"""
VALUES = {
    "val": ["a", "b", "c", "ab", "bc"],
    "box": ["left", "right"],
    "list": ["< >", "cons", "< a >"],
    "string": ['"x"', '"y"'],
}
PATHS = {"val": ["X", "Y", "B.P", "B.Q"], "box": ["B"], "list": ["L", "M", "L.REST", "M.REST"], "string": ["S", "T"]}


def statements(draw, places, values, tags):
    said = []
    for number in range(values + tags):
        kind = draw.choice(["val", "val", "val", "box", "list", "list", "string"])
        one, other = (draw.choice(places) + draw.choice(PATHS[kind]) for _ in range(2))
        said += (
            [f"{one} {draw.choice(VALUES[kind])}"] if number < values else [f"{one} #t{number}", f"{other} #t{number}"]
        )
    return said


def grammar(seed):
    """A text in which each instance is valid, the number of daughters of each rule, and the names of the entries."""
    draw = random.Random(seed)
    types = f":begin :type. {TYPES % (draw.choice(VALUES['val']), draw.choice(VALUES['box']))} :end :type.\n"
    system, rules, entries, text = fslogic.loads(types, format="tdl"), {}, [], types
    while len(rules) < 6 or len(entries) < 6:
        if is_rule := len(rules) < 6:
            name, arity = f"r{len(rules)}", draw.choice([1, 1, 1, 2])
            places = ["", "ARGS.FIRST.", "ARGS.REST.FIRST."][: arity + 1]
            kinds = ", ".join(draw.choice(["sign", "sign", "sign", "hot", "wet", "word"]) for _ in range(arity))
            said = [f"ARGS < {kinds} >", *statements(draw, places, draw.randint(3, 8), draw.randint(0, 3))]
            head = draw.choice(["", "", "", "%suffix (* s) "]) + draw.choice(["rule", "hot-rule", "unary"])
        else:
            name, head = f"e{len(entries)}", draw.choice(["word", "word", "hot", "wet"])
            said = [f'S "{draw.choice("xuvw")}"', f'T "{draw.choice("yuv")}"']
            said += statements(draw, [""], draw.randint(0, 3), draw.randint(0, 2))
        if draw.random() < 0.4:  # The one and the other make a cycle.
            said += ["ARGS.FIRST [ L #c, M #c ]" if is_rule else "L.REST #c, M #c"]
        status = "rule" if is_rule else "lex-entry"
        block = f":begin :instance :status {status}.\n{name} := {head} & [ {', '.join(said)} ].\n:end :instance.\n"
        [value] = [each.value for each in fslogic.loads(types + block, format="tdl")._schema.declarations.instances]
        if system.validate(value).verdict == "valid":
            text += block
            rules.update({name: (arity, "%" in head)}) if is_rule else entries.append(name)
    return fslogic.loads(text, format="tdl"), rules, entries


def reached(start, arrows):
    found = set(arrows[start])
    while more := {name for each in found for name in arrows[each]} - found:
        found |= more
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_rules_agrees_with_plain_unification(seed, monkeypatch):
    """No generated rule looks at the daughters of its daughter, so a whole rule fits just where its output does."""
    monkeypatch.setattr(quick, "_OFTEN", 1)
    system, rules, entries = grammar(seed)
    fed = {
        name: [[x for x in [*rules, *entries] if system.unify(name, x, at=f"ARGS/{n + 1}")] for n in range(arity)]
        for name, (arity, _) in rules.items()
    }
    alive = set(entries)
    for _ in rules:
        alive |= {name for name in rules if all(alive.intersection(each) for each in fed[name])}
    silent = [name for name in rules if rules[name] == (1, False)]
    arrows = {name: [x for x in fed[name][0] if x in silent and name in silent] for name in rules}
    whole = system.rules().rules
    for name in rules:
        ring = [x for x in silent if x in reached(name, arrows) and name in reached(x, arrows)]
        found = whole[name]
        assert [[*each.rules, *each.entries] for each in found.daughters] == fed[name]
        assert (found.dead, found.feeds_itself) == (name not in alive, name in arrows[name])
        assert list(found.ring) == (ring if len(ring) > 1 else [])
        assert system.rules(name).rules == {name: found}


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_each_agrees_with_single_proofs(seed):
    system, rules, entries = grammar(seed)
    names = ["sign", "word", "hot", "wet", "steam", "rule", "hot-rule", "unary", *rules, *entries]
    for claim in ["[] -> [X=#1, Y=#1]", "[X=a] -> [B=left]", "[X=a] <-> [Y=a]"]:
        found = system.prove_each("sign", claim)
        assert set(found.broken_by) == {name for name in names if not system.prove(name, claim)}
        assert sorted(found.broken_by + found.holds_for) == sorted(names)
        below = [name for each in found.most_general for name in (each.name, *each.subtypes, *each.instances)]
        assert {*below, *found.mixed} == set(found.broken_by)
