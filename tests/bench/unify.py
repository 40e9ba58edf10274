"""Unification and subsumption without declarations, beside `nltk.featstruct`, on inputs that are each used once."""

import random
from itertools import product
from statistics import median

from nltk.featstruct import FeatStruct

import fslogic
from tests.bench import Figure, cpu_seconds

PAIRS = 1000
BATCHES = 5


def _flat(chance):
    """Two structures of 10 features that unify, and one that subsumes the first."""
    values = {f"f{number}": f"v{chance.randrange(1000)}" for number in range(15)}
    first, second = chance.sample(list(values), 10), chance.sample(list(values), 10)
    return [_written(values, names) for names in (first, second, sorted(first))]


def _written(values, names):
    return "[" + ", ".join(f"{name}={values[name]}" for name in names) + "]"


def _nested(chance):
    """The same for clauses, four levels deep, that share their agreement and their head."""
    num, per, case, form, pred, role = (f"v{chance.randrange(1000)}" for _ in range(6))
    return [
        f"[subj=[agr=#1:[num={num}], case={case}], head=#2:[agr=#1, form={form}], dtr=[head=#2, sem=[pred={pred}]]]",
        f"[subj=[agr=[per={per}], index=#1:[role={role}]], dtr=[head=[agr=[num={num}]], sem=[arg=#1]]]",
        f"[subj=[agr=#1:[num={num}]], head=#2:[agr=#1, form={form}], dtr=[head=#2]]",
    ]


def _for_nltk(text):
    for label in "12":
        text = text.replace(f"#{label}:", f"({label})").replace(f"=#{label}", f"->({label})")
    return FeatStruct(text)


def _each(function, pairs):
    answers = []
    seconds = cpu_seconds(lambda: answers.extend(bool(function(a, b)) for a, b in pairs))
    assert all(answers)
    return seconds / len(pairs)


def run():
    chance = random.Random(1)
    shapes = ("flat, 10 features", _flat), ("nested, with sharing", _nested)
    works = ("unify", (0, 1)), ("subsumes", (2, 0))
    for (shape, make), (name, positions) in product(shapes, works):
        times = []
        for _ in range(BATCHES):
            texts = [[triple[at] for at in positions] for triple in (make(chance) for _ in range(PAIRS))]
            ours = _each(getattr(fslogic, name), [tuple(map(fslogic.parse, pair)) for pair in texts])
            times.append((ours, _each(getattr(FeatStruct, name), [tuple(map(_for_nltk, pair)) for pair in texts])))
        ours, peer = map(median, zip(*times, strict=True))
        figure = f"{ours * 1e6:.1f} µs, {peer / ours:.1f} times NLTK"
        yield Figure(f"`{name}`, {shape}", figure, f"NLTK {peer * 1e6:.0f} µs")
    for size in 10_000, 100_000:
        members = [f"m{number}" for number in range(size)]
        left, right = (fslogic.parse("{" + ", ".join(order) + "}") for order in (members, members[::-1]))
        yield Figure(f"`unify`, two sets of {size:,}", f"{_each(fslogic.unify, [(left, right)]) * 1e3:.0f} ms")
