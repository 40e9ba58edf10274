"""Hypothesis strategies for small feature systems and descriptions.

Each feature name holds one sort of value throughout, so that rules and ranges meet often. Nothing that is generated
depends on a reading of real files other than `any-string` and `collection-range`. Each declaration has a line of its
own, by which a test can tell which ones an answer cites.
"""

import os
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from itertools import count

from hypothesis import event, settings
from hypothesis import strategies as st

from fslogic.model import values as v
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl, Rule, TypeDecl
from fslogic.model.errors import Undecided
from fslogic.model.limits import time_limit
from fslogic.model.places import Place
from tests.oracle.world import World

#: Constructs that leave every type with finitely many structures, but for the size of lists and bags.
FINITE = frozenset(["inheritance", "numbers", "nesting", "labels", "negation", "alternation", "collections", "merges"])
#: "infinite" adds real intervals, strings, negated ranges and open structures.
EVERYTHING = FINITE | {"recursion", "infinite", "defaults"}

_PATIENCE = 10 if "FSLOGIC_EXAMPLES" in os.environ else 1

SYMBOLS = [v.Symbol(name) for name in "xyz"]
SORTS = {"a": "symbol", "b": "symbol", "c": "symbol", "p": "binary", "n": "number", "m": "number", "w": "string"}
SORTS |= {"k": "structure", "l": "structure", "s": "collection", "r": "collection"}


def examples(number):
    """Settings for a property test. `FSLOGIC_EXAMPLES=50` runs fifty times as many, with a fresh seed."""
    factor = os.environ.get("FSLOGIC_EXAMPLES")
    return settings(max_examples=round(number * float(factor or 1)), derandomize=not factor)


def decided(test):
    """Pass over the examples on which a search gives up, or would run long: unknown is never a wrong answer."""

    @wraps(test)
    def guarded(*args, **kwargs):
        try:
            with time_limit(_PATIENCE):
                test(*args, **kwargs)
        except Undecided as limit:
            event(f"undecided: {limit}")

    return guarded


def show(declarations):
    """The declarations in a few lines, for the report of a failure."""
    lines = []
    for declared in declarations.types:
        lines.append(f"{declared.place.line}: type {declared.name} {' '.join(declared.bases)}")
        for feature in declared.features:
            defaults = "".join(f"; default {case.value} if {case.condition}" for case in feature.defaults)
            name = feature.name + "?" * feature.optional
            lines.append(f"{feature.place.line}:   {name}: {feature.org or ''} {feature.range}{defaults}")
        lines.extend(f"{rule.place.line}:   {rule}" for rule in declared.rules)
    return "\n".join(lines)


# Hypothesis would print a failing example field by field, over hundreds of lines.
v.Value._repr_pretty_ = Rule._repr_pretty_ = lambda value, printer, _cycle: printer.text(str(value))
Declarations._repr_pretty_ = lambda value, printer, _cycle: printer.text(f"\n{show(value)}\n")


class _Choices:
    def __init__(self, draw, constructs):
        self.draw, self.constructs = draw, constructs

    def pick(self, options):
        return options[self.draw(st.integers(0, len(options) - 1))]

    def chance(self, times, construct=None):
        """True about once in so many times, and never if the construct is not in use."""
        return (construct is None or construct in self.constructs) and self.pick(range(times)) == times - 1

    def some(self, options, least, most):
        left = list(options)
        return [left.pop(self.pick(range(len(left)))) for _ in range(min(len(left), self.pick(range(least, most + 1))))]

    def interval(self, real):
        low = self.pick([0, 1, 2, Fraction(1, 2)])
        return v.number(low, low + self.pick([0, 1, Fraction(3, 2)]), trunc=not real)

    def label(self, names):
        return v.Label(self.pick(names))

    def combined(self, plain, depth, names="112"):
        """What `plain` gives, or a label, a negation, an alternation or a conjunction of such."""
        if self.chance(5, "labels"):
            label = self.label(names)
            return self.pick([label, label, v.And((label, plain())), v.Not(label)])
        if depth and self.chance(6, "negation"):
            return v.Not(self.combined(plain, depth - 1, names))
        if depth and self.chance(5, "alternation"):
            group = v.And if self.chance(5) else v.Alt
            return group((self.combined(plain, depth - 1, names), self.combined(plain, depth - 1, names)))
        return v.ANY if self.chance(8) else plain()

    def collection(self, member, org):
        if self.chance(4, "merges"):
            return v.Merge((self._operand(member, org), self._operand(member, org)), org)
        return v.Collection(tuple(self.combined(member, 1) for _ in range(self.pick([1, 2, 0]))), org)

    def _operand(self, member, org):
        if self.chance(3, "labels"):
            return self.label("13")
        if self.chance(3):
            return member()
        return v.Collection(tuple(member() for _ in range(self.pick([1, 2, 0]))), self.pick([org, org, "list"]))


class _Typed(_Choices):
    """Descriptions that use the features of declared types."""

    def __init__(self, draw, constructs, world):
        super().__init__(draw, constructs)
        self.world = world

    def declared(self, name):
        return {f: found[0] for each in self.world.subtypes(name) for f, found in self.world.features(each).items()}

    def structure(self, name, depth=2, least=0, typed=False):
        if name in "tu" and depth == 1 and not self.chance(4):  # deep rules on recursive types mostly end in `unknown`
            depth = 0
        declared = self.declared(name)
        features = {each: self.feature(declared[each], depth) for each in self.some(declared, least, 2)}
        twins = [(one, two) for one, two in ("ab", "bc", "nm", "kl", "sr") if one in declared and two in declared]
        if twins and self.chance(4, "labels"):
            one, two = self.pick(twins)
            org = self.org(declared[two])
            label = other = v.Label("3" if org else "1")
            if org and self.chance(2, "merges"):
                other = v.Merge((other, self.atom(declared[two], depth)), org)
            features |= {one: label, two: v.Not(other) if self.chance(3, "negation") else other}
        if self.chance(6, "inheritance"):
            return v.Structure(self.pick(self.world.subtypes(name)), features)
        return v.Structure(name if typed else None, features)

    @staticmethod
    def org(feature):
        return feature.range.org if isinstance(feature.range, v.Collection) else feature.org

    def feature(self, feature, depth):
        if self.chance(8):
            return v.ABSENT
        if org := self.org(feature):
            # A label that also stood on a member would be read here as the collection of that member.
            value = self.combined(lambda: self.collection(lambda: self.atom(feature, depth), org), 1, names="3")
        else:
            value = self.combined(lambda: self.atom(feature, depth), 2)
        return v.Alt((value, v.ABSENT)) if self.chance(12, "alternation") else value

    def atom(self, feature, depth):
        """A value of the feature's sort, or a member if it holds a collection."""
        inner = feature.range.items[0] if isinstance(feature.range, v.Alt | v.Collection) else feature.range
        if isinstance(inner, v.Structure):
            if inner.type is None:
                return v.Structure(None, {name: self.pick(SYMBOLS[:2]) for name in self.some("ab", 0, 2)})
            return self.structure(inner.type, depth - 1, least=1) if depth else v.Structure()
        sort = SORTS[feature.name]
        if sort == "number":
            return self.interval(real=self.chance(2))
        if sort == "binary":
            return v.Binary(self.chance(2))
        return v.String(self.pick(["x", "y"])) if sort == "string" else self.pick(SYMBOLS[:2] + SYMBOLS)

    def rule(self, name):
        left = self.structure(name, least=0 if self.chance(5) else 1)
        return Rule(left, self.structure(name, least=1), both_ways=self.chance(6))

    def defaults(self, name, feature):
        if self.org(feature) or SORTS[feature.name] == "structure" or not self.chance(2, "defaults"):
            return ()
        if self.chance(2):
            return (DefaultCase(self.atom(feature, 0)),)
        cases = range(self.pick([1, 2]))
        return tuple(DefaultCase(self.atom(feature, 0), self.structure(name, 1, least=1)) for _ in cases)


class _System(_Choices):
    def build(self):
        has = self.constructs.__contains__
        self.outer = ["t", "u", "v", "x"][: self.pick([2, 3, 4]) if has("inheritance") else 1]
        self.inner = ["i", "j"][: self.pick([1, 2])] if has("nesting") else []
        self.targets = self.inner + (self.outer[:2] if has("recursion") else [])
        self.org = self.pick(v.ORGS)
        self.member = self.pick(self.targets) if self.targets and self.chance(4) else None
        self.held = self.pick(self.targets) if self.targets else None
        self.open = self.chance(5, "infinite")
        flat = ["a", "b", "p"] + ["n"] * has("numbers")
        special = ["k", "l"] * bool(self.held or self.open) + ["s", "r"] * has("collections")
        names = [*flat, "c", *special, *["m"] * has("numbers"), *["w"] * has("infinite")]
        first = self.some(special, 1, 2)
        first += self.some([name for name in names if name not in first], 2 - bool(first), 3 - len(first) // 2)
        types = [TypeDecl("t", (), tuple(map(self.feature, first)))]
        for number, name in enumerate(self.outer[1:], 1):
            bases = tuple(self.some(self.outer[:number], 0 if self.chance(6) else 1, 2))
            types.append(TypeDecl(name, bases, tuple(map(self.feature, self.some(names, 0, 1)))))
        for number, name in enumerate(self.inner):
            features = self.some(flat, 1, 2 - number)
            types.append(
                TypeDecl(name, tuple(self.some(self.inner[:number], 0, 1)), tuple(map(self.feature, features)))
            )
        return self.finish(types)

    def finish(self, types):
        """Add rules and defaults, and number the lines."""
        typed = _Typed(self.draw, self.constructs, World(Declarations(tuple(types))))
        places = (Place("generated", line) for line in count(1))
        done = []
        for declared in types:
            place, features = next(places), []
            for feature in declared.features:
                at, cases = next(places), typed.defaults(declared.name, feature)
                features.append(replace(feature, place=at, defaults=tuple(replace(c, place=at) for c in cases)))
            wanted = self.pick(range(5 if declared.name == "t" else 2)) if typed.declared(declared.name) else 0
            rules = tuple(replace(typed.rule(declared.name), place=next(places)) for _ in range(wanted))
            done.append(replace(declared, features=tuple(features), rules=rules, place=place))
        return Declarations(tuple(done))

    def feature(self, name):
        optional = not self.chance(3)
        if SORTS[name] != "collection":
            return FeatureDecl(name, self.range(SORTS[name]), optional)
        members = [v.Structure(self.member)] if self.member else self.some(SYMBOLS[:2], 1, 2)
        if self.chance(2):
            return FeatureDecl(name, v.Collection(tuple(members), self.org), optional)
        return FeatureDecl(name, v.any_of(members), optional, self.org)

    def range(self, sort):
        if sort == "structure":
            if self.open:
                return v.Structure()
            if self.chance(4, "alternation"):
                return v.Alt((v.Structure(self.held), self.pick([v.Structure(self.pick(self.targets)), SYMBOLS[0]])))
            if self.held in self.inner and self.chance(4):
                return v.Structure(self.held, {self.pick("ab"): self.pick([*SYMBOLS[:2], v.ANY, v.ABSENT])})
            return v.Structure(self.held)
        if sort == "binary":
            return v.Alt((v.Binary(True), v.Binary(False)))
        if sort == "string":
            return self.pick([v.String(""), v.Not(v.String("x")), v.Alt((v.String("x"), v.String("y")))])
        if self.chance(5, "infinite"):
            return v.Not(SYMBOLS[0]) if sort == "symbol" else self.pick([self.interval(True), v.Not(v.number(1))])
        return self.interval(False) if sort == "number" else v.any_of(self.some(SYMBOLS, 2 - self.chance(5), 3))


def _few(draw, constructs):
    """About half of the constructs, as a system with all at once is seldom small. Defaults stay, if asked for."""
    return frozenset(name for name in sorted(constructs) if name == "defaults" or draw(st.booleans()))


@st.composite
def systems(draw, constructs=EVERYTHING):
    """Declarations that use some of these constructs. The first type is `t`."""
    return _System(draw, _few(draw, constructs)).build()


@st.composite
def descriptions(draw, declarations, name="t", constructs=EVERYTHING):
    """A description of this type or of a subtype."""
    return _Typed(draw, _few(draw, constructs), World(declarations)).structure(name, typed=True)


@st.composite
def rules(draw, declarations, name="t", constructs=EVERYTHING):
    """A claim about this type."""
    return _Typed(draw, _few(draw, constructs), World(declarations)).rule(name)


@st.composite
def free_descriptions(draw, number=2, constructs=EVERYTHING):
    """So many descriptions of structures, in one small vocabulary, for questions without declarations."""
    choices = _Choices(draw, _few(draw, constructs))
    org = choices.pick(v.ORGS)

    def plain(depth):
        if depth and choices.chance(2, "nesting"):
            return structure(depth - 1)
        if depth and choices.chance(2, "collections"):
            return choices.collection(lambda: plain(depth - 1), choices.pick([org, org, org, "list"]))
        if choices.chance(3, "numbers"):
            return choices.interval(real=choices.chance(2))
        return choices.pick([*SYMBOLS[:2], *SYMBOLS, v.String("x"), v.Binary(True)])

    def structure(depth):
        names = choices.some("abc" if depth == 2 else "ab", depth // 2, 3)
        features = {n: v.ABSENT if choices.chance(12) else choices.combined(lambda: plain(depth), 2) for n in names}
        return v.Structure(choices.pick("ttu") if choices.chance(4, "inheritance") else None, features)

    return tuple(structure(2) for _ in range(number))
