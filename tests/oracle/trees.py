"""Generated recursive theories, and questions about their trees: `python -m tests.oracle.trees COUNT [SEED [KIND]]`.

The oracle builds trees from the leaves up, with its own reader and evaluator. It first keeps every tree, which gives
exact counts where there are few. Then it keeps one for each look from above, which reaches any depth.
"""

import math
import random
import re
import sys
import time
from collections import Counter
from itertools import product

import fslogic
from fslogic.model import values as v
from tests.oracle.meaning import inside
from tests.oracle.nodes import BRACKETS, complete, make, reachable
from tests.oracle.reader import Reader
from tests.oracle.world import World

#: The most trees that are kept in the first pass and in the second.
ALL, KINDS = 40, 30


class Theory:
    """The text of a theory about the type `t`, and of claims about it. A *ladder* rises by one rung at each level."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.rungs = chance.choice([0, 0, 0, 5, 11, 13])
        self.atoms = {"a": [f"n{at}" for at in range(self.rungs)] or ["x", "y", "z"], "b": ["x", "y"]}
        self.org = None if self.rungs else chance.choice([None, None, "list", "set", "bag"])
        self.children = ["l"] if self.org else ["l", "r"][: chance.randint(1, 2)]
        other = chance.choice(["t", "t", "u"])
        lines = [chance.choice(["", "abstract "]) + "type t"]
        lines += [f"  required {name}: {' | '.join(values)}" for name, values in self.atoms.items()]
        lines += ["type w: t", f"  rule [] -> {'[a=n0]' if self.rungs else self.local()}"]
        lines += ["type p: t", "  required l: t[]"]
        lines += [f"  {chance.choice(['required', 'optional'])} r: {other}[]"] * ("r" in self.children)
        lines += [f"  required m: {self.org} of {other}[]"] * bool(self.org)
        if self.rungs:
            lines[0] = "abstract type t"
            lines += [f"  rule [a=n{at + 1}] <-> [l=[a=n{at}]]" for at in range(self.rungs - 1)]
            lines += ["  rule [] -> [a=~n0]"] * (chance.random() < 0.7)
            lines += ["  rule [r] -> [r=[a=n0, b=x]]"] * ("r" in self.children)
            lines += [f"  rule {chance.choice(['[] -> [b=#1, l=[b=#1]]', '[] -> [b=#1, l=[b=~#1]]', '[] -> [b=x]'])}"]
        else:
            lines += [f"  rule {self.rule()}" for _ in range(chance.randint(2, 4))]
        if other == "u":
            lines += ["type u", *lines[1:3], "  optional l: t[]"]
            lines += ["  rule [l] -> [a=#1, l=[a=#1]]", f"  rule [~l] -> {'[a=n0]' if self.rungs else self.local()}"]
            lines += ["  rule [] -> [~l]"] * bool(self.rungs)
        self.text = "\n".join(lines) + "\n"

    def test(self):
        name = self.chance.choice(list(self.atoms))
        return f"{name}={self.chance.choice(['', '', '~'])}{self.chance.choice(self.atoms[name])}"

    def local(self):
        return self.chance.choice([f"[{self.test()}]", f"[{self.test()}]", "[a=#1, b=#1]", "[a=#1, b=~#1]"])

    def below(self):
        child, test = self.chance.choice(self.children), f"[{self.test()}]"
        forms = [f"[{child}={test}]"] * 3 + [f"[{child}=w[]]", f"[{child}=[l={test}]]"]
        if self.org:
            one = BRACKETS[self.org].format(test)
            forms += [f"[m={self.org}({test})]", f"[m=~{self.org}({test})]", f"[m={one}]"] * 2
        return self.chance.choice(forms)

    def rule(self):
        chance = self.chance
        name, other, child = chance.choice("ab"), chance.choice("aab"), chance.choice(self.children)
        shared = f"[{name}=#1, {child}=[{name}=#1]]"
        forms = [f"[{child}] -> {shared}"] * 3 + [f"[{self.test()}] -> [{name}=#1, {child}=[{other}=#1]]"]
        forms += [f"[{self.test()}] -> {self.below()}", f"{self.below()} -> [{self.test()}]"]
        forms += [f"[{self.test()}] <-> {self.below()} | {self.below()}"]
        forms += [f"[] -> [{name}=#1, m={self.org}([{name}=#1])]"] * bool(self.org)
        return chance.choice(forms)

    def search(self):
        features = self.chance.choice(["l", "|".join([*self.children, *["m"] * bool(self.org)])])
        return f"@some({features}, {self.chance.choice(['', 'w', 'p'])}[{self.test()}])"

    def claim(self):
        if self.rungs and self.chance.random() < 0.5:
            return f"[b={self.chance.choice('xy')}] -> [a=~n{self.rungs - 1}]"
        sides = [self.local, self.local, self.below, self.search]
        return f"{self.chance.choice([*sides, lambda: '[]'])()} -> {self.chance.choice(sides)()}"


def height(node):
    return (node.kind == "fs") + max(map(height, node.children), default=0)


class Trial:
    """One theory, with what the oracle finds in it. Each question gives its outcome, or fails an assertion."""

    def __init__(self, seed):
        self.theory = theory = Theory(seed)
        self.where = theory.chance.choice([theory.local, theory.below, theory.search])()
        self.extra = theory.chance.choice([theory.rule(), f"[] -> {theory.local()}"])
        self.world = World(Reader(theory.text).all(Reader.declarations))
        self.system = fslogic.loads(theory.text, timeout=30)
        self.all, ended = self.grow(lambda node: node, ALL)
        # Most claims fail at once, so those come first that do not.
        claims = sorted([theory.claim() for _ in range(12)], key=self.fails_early)
        self.claims = [*claims[:3], claims[-1]]
        sides = [side for claim in self.claims for side in (self.rule(claim).left, self.rule(claim).right)]
        self.searches = [part for side in sides for part in inside(side) if isinstance(part, v.Some)]
        self.whole = ended and not theory.org
        self.trees = self.all if self.whole else list(dict.fromkeys([*self.all, *self.grow(self.look, KINDS)[0]]))

    def rule(self, text):
        return Reader(text).all(Reader.rule)

    def fails_early(self, claim):
        rule = self.rule(claim)
        return not all(self.world.obeys(tree, rule) for tree in self.of("t", self.all) if height(tree) <= 2)

    def look(self, node):
        atoms = node.features["a"], node.features["b"]
        return node.tag, *atoms, *[self.world.fits(node, search) for search in self.searches]

    def grow(self, kind, most):
        """Valid trees, built on one of each kind; and whether there are no further kinds."""
        kept, found, tried = {}, {}, set()
        while len(kept) <= most:
            before = len(kept)
            for node in [node for node in self.candidates(list(kept.values())) if node not in tried]:
                tried.add(node)
                if self.world._locally_valid(node):
                    found[node] = None
                    kept.setdefault(kind(node), node)
                    if len(kept) > most:
                        break
            if len(kept) == before:
                return list(found), True
        return list(found), False

    def candidates(self, parts):
        world, theory = self.world, self.theory
        for name in world.types:
            columns = {}
            for feature, (declared,) in world.features(name).items():
                if feature in theory.atoms:
                    columns[feature] = [make("symbol", value) for value in theory.atoms[feature]]
                    continue
                held = [part for part in parts if world.is_subtype(part.tag, declared.range.type)]
                if feature == "r" and theory.rungs:
                    held = [part for part in held if part.features["a"].tag == "n0"]
                if feature == "m":
                    pairs = zip(held, reversed(held), strict=True)
                    held = [make(theory.org, members=row) for row in [(), *zip(held), *pairs]]
                columns[feature] = [None] * declared.optional + held
            for row in product(*columns.values()):
                yield make("fs", name, {feature: value for feature, value in zip(columns, row, strict=True) if value})

    def of(self, name, trees=None):
        return [tree for tree in (self.trees if trees is None else trees) if self.world.is_subtype(tree.tag, name)]

    def tree(self, value, name="t"):
        node = complete(value)
        assert not node.cyclic, f"{value} is cyclic"
        assert self.world.valid(node), f"{value} is not valid"
        assert self.world.is_subtype(node.tag, name)
        return node

    def prove(self, claim):
        rule, proof = self.rule(claim), self.system.prove("t", claim, finite=True)
        if not proof:
            found = self.tree(proof.counterexample)
            assert not self.world.obeys(found, rule), f"{found} obeys"
            lowest = min([height(tree) for tree in [found, *self.of("t")] if not self.world.obeys(tree, rule)])
            return "refuted at a depth of ten or more" if lowest >= 10 else "refuted"
        for name, text in [("t", claim), *[(lemma.type, lemma.rule) for lemma in proof.lemmas]]:
            stated = self.rule(text)
            broken = [tree for tree in self.of(name) if not self.world.obeys(tree, stated)]
            assert not broken, f"{broken[0]} breaks {text}"
        return "proved with lemmas" if proof.lemmas else "proved by induction" if proof.induction else "proved"

    def selected(self, where):
        written = Reader(where).all(Reader.value)
        return [tree for tree in self.of("t") if self.world.fits(tree, written)]

    def count(self, where):
        total, known = self.system.count("t", where=where), self.selected(where)
        assert total == len(known) if self.whole else total >= len(known), f"{total}, not {len(known)}"
        if 0 < total < 200:
            rows = [self.tree(row) for row in self.system.enumerate("t", where=where)]
            assert len(set(rows)) == len(rows) == total
            assert set(known) <= set(rows)
            assert all(self.world.fits(row, Reader(where).all(Reader.value)) for row in rows)
        return "infinite" if total == math.inf else "finite" if total else "none"

    def only(self, where):
        known = {(tree.features["a"].tag, tree.features["b"].tag) for tree in self.selected(where)}
        rows = [(row["a"], row["b"]) for row in self.system.enumerate("t", where=where, only=["a", "b"])]
        assert len(set(rows)) == len(rows) == self.system.count("t", where=where, only=["a", "b"])
        assert known <= set(rows), f"{known - set(rows)} are missing"
        for a, b in set(rows) - known:
            found = self.system.counterexample("@nothing", f"t[a={a}, b={b}] & {where}", finite=True)
            assert found, f"no tree has {a} and {b}"
            self.tree(found)
        return "listed"

    def check(self, _):
        result = self.system.check(ignore=["vacuous-constraint", "redundant-constraint"])
        for name, status in result.types.items():
            if status.status == "unknown":
                raise fslogic.Undecided(status.limit)
            assert self.tree(status.witness, name) if status.status == "consistent" else not self.of(name)
        dead = {(each.type, each.path, each.message) for each in result.findings if each.code == "dead-value"}
        for name, feature, message in dead:
            if atom := re.search(r"can never be (\w+)(?: in|$)", message):
                assert all(tree.features[feature].tag != atom[1] for tree in self.of(name)), message
        return "dead by induction" if any("cycle" in message for *_, message in dead) else "checked"

    def diff(self, rule):
        text = self.theory.text.replace("  required l: t[]\n", f"  required l: t[]\n  rule {rule}\n")
        stricter = World(Reader(text).all(Reader.declarations))
        changes = self.system.diff(fslogic.loads(text, timeout=30), finite=True).types
        for name, change in changes.items():
            if change.limit:
                raise fslogic.Undecided(change.limit)
            assert change.gained is None
            if change.lost:
                assert not stricter.valid(self.tree(change.lost, name))
            else:
                parts = {part for tree in self.of(name) for part in reachable(tree)}
                assert all(map(stricter._locally_valid, parts)), f"{name} is not the same"
        return changes["t"].change

    def outcomes(self, only=None):
        asked = [(self.prove, claim) for claim in self.claims]
        asked += [(self.count, self.where), (self.only, self.where), (self.check, ""), (self.diff, self.extra)]
        for question, text in [pair for pair in asked if only in (None, pair[0].__name__)]:
            try:
                yield question.__name__, question(text)
            except fslogic.Undecided as limit:
                yield question.__name__, f"unknown: {limit}"
            except Exception as failure:
                failure.add_note(f"{question.__name__} {text}\n{self.theory.text}")
                raise


def tally(seeds, only=None):
    return Counter(outcome for seed in seeds for outcome in Trial(seed).outcomes(only))


if __name__ == "__main__":
    first, counts = int(sys.argv[2]) if sys.argv[2:] else random.randrange(10**9), Counter()
    for seed in range(first, first + int(sys.argv[1])):
        # A line for each theory, so that a run which is cut short has still shown something.
        print(f"seed {seed}:", end=" ", flush=True)
        start = time.process_time()
        counts += (own := tally([seed], *sys.argv[3:4]))
        outcomes = "; ".join(" ".join(outcome) for outcome in own.elements())
        print(f"{time.process_time() - start:.1f} s; {outcomes}", flush=True)
    for (question, outcome), times in sorted(counts.items()):
        print(f"{question:6}{times:6}  {outcome}")
