"""Random `.fsl` files and descriptions, as text. They use so few names and words that these meet in every way.

The types are `t` and its subtypes; `i` and its subtypes stand inside them.
"""

import random
import re
from typing import NamedTuple

from fslogic.model.options import Options
from tests.oracle.nodes import BRACKETS

_HIERARCHIES = [
    {"t": ""},
    {"t": "", "u": "t"},
    {"t": "", "u": "t", "v": "t"},
    {"t": "", "u": "t", "v": "t"},
    {"t": "", "u": "t", "v": "u"},
    {"t": "", "u": "t", "v": "t", "w": "uv"},
    {"t": "", "u": "t", "v": "t", "w": "uv", "q": "vu"},
]
_INNER = [{"i": ""}, {"i": ""}, {"i": "", "j": "i"}, {"i": "", "j": "i", "h": "i"}]
_INNER += [{"i": "", "j": "i", "h": "i", "g": "jh"}]
#: Each construct with the share of the systems that use it.
_CONSTRUCTS = {"collections": 0.55, "nesting": 0.4, "defaults": 0.4, "labels": 0.55, "merges": 0.3, "several": 0.3}
_CONSTRUCTS |= {"kinds": 0.6, "categories": 0.15, "infinite": 0.1, "presence": 0.25, "tei": 0.2}


class Shape(NamedTuple):
    """What one declaration makes of a feature: its organization, the type it holds, and the atoms in its range."""

    org: str | None
    target: str | None
    atoms: tuple = ()


class Writer:
    """One system, in `text` and `options`, and any number of descriptions for it. The seed decides all."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.uses = {name for name, share in _CONSTRUCTS.items() if self.random.random() < share}
        if "tei" in self.uses:
            self.uses.discard("categories")
        self.tei = "tei" in self.uses
        switches = {name: self.chance(6) for name in ("literal", "exclusive_alt", "leaf_types", "override_inherited")}
        self.options = Options(**switches, by_datcat="categories" in self.uses and not self.chance(5))
        self.words = self.pick(["xy", "12", "10", "x1"] if "kinds" in self.uses else ["xy"])
        self.orgs = self.pick([["set"], ["set"], ["list"], ["bag"], ["set", "list"], ["set", "bag"]])
        self.inner = self.pick(_INNER) if "nesting" in self.uses else {}
        self.bases = self.inner | self.pick(_HIERARCHIES[: 3 if self.inner and not self.chance(4) else None])
        late = random.Random(f"late {seed}")  # Its choices leave the others of a seed as they are.
        inner_types = [name for name in self.bases if self.below(name)[1:] and not self.tei]
        self.abstract = {name for name in inner_types if late.random() < 0.2}
        self.searches = late if not self.tei and late.random() < 0.3 else None
        self.shapes = {name: {} for name in self.bases}
        heads = {name: self._features(name) for name in self.bases}
        self.text = "".join(self._type(name, heads[name]) for name in self.bases)

    def pick(self, options):
        return self.random.choice(options)

    def chance(self, times, construct=None):
        """True about once in so many times, and never if the construct is not in use."""
        return (construct is None or construct in self.uses) and self.random.randrange(times) == 0

    def some(self, options, least, most):
        return self.random.sample(list(options), min(len(options), self.random.randint(least, most)))

    def above(self, name):
        return [name, *[each for base in self.bases[name] for each in self.above(base)]]

    def below(self, name):
        return [each for each in self.bases if name in self.above(each)]

    def visible(self, name, subtypes=True):
        """The shapes of each feature that this type, or one of its subtypes, has."""
        found = {}
        for owner in [above for each in (self.below(name) if subtypes else [name]) for above in self.above(each)]:
            for feature, shape in self.shapes[owner].items():
                found.setdefault(feature, []).append(shape)
        return found

    # Declarations

    def _kinds(self, word):
        """The values that a bare word may be read as."""
        truth = {"1": ["+"], "0": ["-"]}.get(word, [])
        return [word, f"'{word}'", f'"{word}"', *truth] if "kinds" in self.uses else [word]

    def _atoms(self):
        if self.chance(8):
            return ("+", "-")
        kind = self.random.randrange(4)
        atoms = [kinds[kind % len(kinds)] for kinds in map(self._kinds, self.words)]
        if self.chance(5):
            atoms[self.pick([0, 1])] = self.pick(self._kinds(self.pick(self.words)))
        return tuple(dict.fromkeys(atoms + ["z"] * self.chance(8)))

    def _range(self, shape):
        if shape.target:
            inline = self.structure(shape.target, 0, 1) if self.chance(5) else "[]"
            other = f" | {self.pick(list(self.inner))}[]" if self.chance(5) else " | x" * self.chance(10)
            return shape.target + inline + other
        if self.chance(3, "infinite"):
            return self.pick(['""', "~x", "~1", "0..2"])
        if self.words == "12" and shape.atoms == ("1", "2") and self.chance(3):
            return "int(1..2)"
        synonyms = 'x @valueDatcat("c:x") | X @valueDatcat("c:x")' if "categories" in self.uses else "x"
        return " | ".join(synonyms if atom in ("x", "'x'") else atom for atom in shape.atoms)

    def declaration(self, feature, shape):
        """The line that declares a feature."""
        values = self._range(shape)
        if shape.org and self.chance(4):
            values = BRACKETS[shape.org].format(values.replace(" |", ","))
        elif shape.org:
            values = f"{shape.org} of {values}"
        category = ' @datcat("c:a")' if "categories" in self.uses and feature in "aA" else ""
        return f"  {self.pick(['required', 'optional'])} {feature}{category}: {values}\n"

    def shape(self, feature):
        org = self.pick(self.orgs) if self.chance(2 if feature in "aAb" else 5, "collections") else None
        return Shape(org, self.pick(["i", "i", *self.inner])) if feature in "kl" else Shape(org, None, self._atoms())

    def _features(self, name):
        if name in self.inner:
            names = self.some("ab", name == "i", 1 + (len(self.inner) == 1))
        elif name == "t":
            names = self.some("abc", 0 if self.below("t")[1:] else 2, 2) + self.some("kkl" * bool(self.inner), 1, 2)
            self.random.shuffle(names)
        else:
            names = self.some("aabc" + "k" * bool(self.inner), name not in "wq", 2 - (name in "wq"))
        if self.chance(2, "categories"):
            names = [*names, "A"] if self.chance(3) else [each.replace("a", "A") for each in names]
        for feature in dict.fromkeys(names):
            inherited = self.visible(name, subtypes=False).get(feature)
            shape = self.shape(feature)
            if inherited and not (self.options.override_inherited or self.chance(6)):
                shape = inherited[0]._replace(atoms=tuple(self.some(inherited[0].atoms, 1, 2)))
            self.shapes[name][feature] = shape
        return list(self.shapes[name])

    def _type(self, name, features):
        lines = [f"type {name}{': ' * bool(self.bases[name])}{', '.join(self.bases[name])}\n"]
        lines[0] = "abstract " * (name in self.abstract) + lines[0]
        for feature in features:
            shape = self.shapes[name][feature]
            narrows = self.bases[name] and self.chance(3)
            lines.append(self.declaration(feature, shape._replace(org=None) if narrows else shape))
            if "defaults" in self.uses and not self.chance(3):
                conditions = [f" if {self.condition(name)}" for _ in range(self.pick([0, 0, 1, 1, 2]))]
                conditions += [""] * (not conditions or self.chance(2))
                lines += [f"    default {self._default(shape)}{condition}\n" for condition in conditions]
        for _ in range(self.pick([0, 1, 1, 2] if name == "t" else [0, 0, 1]) if self.visible(name) else 0):
            lines.append(f"  rule {self.rule(name)}\n")
        return "".join(lines)

    def _default(self, shape):
        if self.chance(6, "presence"):
            return self.pick("+-")
        if shape.target:
            return self.plain(shape.target, 0, typed=self.chance(2))
        if shape.org and self.chance(2):
            return BRACKETS[shape.org].format(", ".join(self.some(shape.atoms, 0, 2)))
        return "|".join(self._legal(shape) for _ in range(1 + self.chance(8)))

    def _legal(self, shape):
        atom = self.pick(shape.atoms)
        return atom.strip("'\"") if self.chance(2) else atom

    # Descriptions

    def atom(self, shape):
        if self.chance(3) and shape.atoms:
            return self.pick(shape.atoms)
        if self.chance(3, "categories") and "x" in self.words:
            return "X"
        if self.chance(25):
            return self.pick(["1..2", "true", *["@symbol", "@string"] * (not self.tei)])
        word = self.pick(self.words)
        return self.pick(self._kinds(word)) if self.chance(5) else word

    def _member(self, shape, depth):
        if not shape.target:
            return self.atom(shape)
        name = self.pick(self.below("i")) if self.chance(2) else ""
        return name + self.structure(name or shape.target, depth - 1, 0 if name else 1)

    def _combined(self, plain, depth):
        """What `plain` gives, or a negation, an alternation or a conjunction of such."""
        if depth and self.chance(5):
            return "~" + self._combined(plain, depth - 1)
        if depth and self.chance(5):
            sign = " & " if self.chance(3) and not self.tei else " | "
            return f"({self._combined(plain, depth - 1)}{sign}{self._combined(plain, depth - 1)})"
        return plain()

    def _collection(self, shape, depth):
        org = shape.org if shape.org and not self.chance(10) else self.pick(self.orgs)
        if self.chance(3, "merges"):
            operands = [self._whole(shape, depth) if self.chance(2) else self._member(shape, depth) for _ in range(2)]
            return "@merge " + BRACKETS[org].format(", ".join(operands))
        if self.chance(8) and not self.tei:
            return f"{org}({self._combined(lambda: self._member(shape, depth), 1)})"
        items = [self._combined(lambda: self._member(shape, depth), 1) for _ in range(self.pick([0, 1, 1, 2, 2]))]
        return BRACKETS[org].format(", ".join(items))

    def _whole(self, shape, depth):
        collection = self.chance(2) if shape.org else self.chance(30, "collections")
        return self._collection(shape, depth) if collection else self._member(shape, depth)

    def value(self, shapes, depth=1):
        """A value for a feature that has one of these shapes."""
        return self._combined(lambda: self._whole(self.pick(shapes), depth), 2)

    def _feature(self, name, shapes, depth, constraint):
        shape = self.pick(shapes)
        if constraint and self.chance(4, "presence"):
            return self.pick("+-") + name
        if constraint == "rule" and self.chance(10, "defaults"):
            return f"{name}=@default"
        if self.chance(8):
            return name if self.tei or self.chance(2) else self.pick([f"~{name}", f"{name}={self.atom(shape)}|@absent"])
        if self.chance(4, "several"):
            one, two = [self._combined(lambda: self._member(shape, depth), 1) for _ in range(2)]
            together = not constraint and any(each.org for each in shapes) and self.chance(2)
            return f"{name}=({one}, {two})" if together else f"{name}={one}, {name}={two}"
        return f"{name}={self.value(shapes, depth)}"

    def place(self, name, shapes, certain=False):
        """A feature with `@` where a label may stand. If `certain`, that is in no alternative or negation."""
        shape, forms = self.pick(shapes), ["@", "@", "@"]
        if shape.org:
            brackets, other = BRACKETS[shape.org], self._member(shape, 0)
            forms += [brackets.format("@"), brackets.format(f"@, {other}")]
            forms += ["@merge " + brackets.format(f"@, {other}")] * ("merges" in self.uses)
        elif shape.target and (inner := self.visible(shape.target)):
            forms += [f"[{self.pick(list(inner))}=@]"] * 2
        form = self.pick(forms)
        if not certain and self.chance(4):
            form = self.pick([f"~{form}", f"{form} | {self._whole(shape, 0)}"] * 2 + [f"{form} | _"] * (not self.tei))
        return f"{name}={form}"

    def _shared(self, declared, names):
        """Two features that share a label, which may have a value at either place."""
        label = f"#{self.random.randrange(1, 10**6)}"
        content = f":({self.value(declared[self.pick(names)], 0)})" if self.chance(2) else ""
        places = [put(self.place(names[0], declared[names[0]], certain=not self.chance(3)), label + content)]
        return self.random.sample([*places, put(self.place(names[1], declared[names[1]]), label)], 2)

    def structure(self, name, depth=1, least=0, constraint=None):
        """An untyped structure with features of this type and its subtypes. `constraint` is "rule" or "condition"."""
        declared = self.visible(name)
        if self.chance(6, "infinite") and constraint:
            declared["d"] = [Shape(None, None, ("x",))]
        names = self.some(declared, least, 2)
        if depth > 0 and len(declared) > 1 and self.chance(3, "labels"):
            names = self.some(declared, 2, 3)
            shared, names = self._shared(declared, names[:2]), names[2:]
        else:
            shared = []
        return f"[{', '.join(shared + [self._feature(each, declared[each], depth, constraint) for each in names])}]"

    def search(self, name, constraint):
        """`@some` along a few features, for a structure of this type or an inner one, or for an atom."""
        declared = self.visible(name) | (self.visible("i") if self.inner else {})
        along = self.some([*declared, *[each for each in "kkll" if each in declared]], 1, 3) or ["a"]
        if self.chance(4):
            sought = self._combined(lambda: self.atom(self.pick(declared.get(along[0]) or [Shape(None, None)])), 1)
        else:
            sought = self.description(self.pick([name, *self.inner]), 1, constraint)
        return f"@some({'|'.join(along)}, {sought})"

    def _typed(self, name, least, constraint=None):
        if self.searches and self.searches.random() < 0.2:
            found, holders = self.search(name, constraint), list(self.visible(name))
            return f"[{self.pick(holders)}={found}]" if holders and self.chance(4) else found
        typed = self.pick(self.below(name)) if self.chance(4) else ""
        return typed + self.structure(typed or name, 1, 0 if typed else least, constraint)

    def description(self, name="t", least=1, constraint=None):
        """A description for structures of this type, which need not say so."""
        return self._combined(lambda: self._typed(name, least, constraint), 0 if self.tei else self.pick([0, 1, 2]))

    def typed(self):
        """A description of structures of the type `t`, or of a subtype, that says so."""
        name = self.pick(["t", *self.below("t")])
        return name + self.structure(name) if not self.chance(5) else f"t[] & {self.description()}"

    def rule(self, name="t"):
        left, right = self.description(name, not self.chance(5), "rule"), self.description(name, 1, "rule")
        return f"{left} {'<->' if self.chance(6) else '->'} {right}"

    def condition(self, name):
        return self.plain(name, 1, least=1, most=1) if not self.chance(4) else self.structure(name, 1, 1, "condition")

    def plain(self, name, depth=1, typed=False, least=0, most=3, skip=None):
        """A structure as a corpus has them: of one type, and mostly with one legal value for each feature."""
        declared, features = self.visible(name, subtypes=False), []
        for feature in self.some([each for each in declared if each != skip], least, most):
            shape = declared[feature][0]
            if self.chance(8):
                features.append(self._feature(feature, [shape], 0, None))
            elif shape.target:
                inner = self.pick(self.below(shape.target))
                features.append(f"{feature}={self.plain(inner, depth - 1, inner != shape.target or self.chance(2))}")
            else:
                features.append(f"{feature}={self._legal(shape)}")
        return f"{name * typed}[{', '.join(features)}]"

    def instance(self):
        return self.plain(self.pick(self.below("t")), typed=True)

    def with_default(self):
        """A structure in which one feature, perhaps an inner one, is written as `@default`."""
        name = self.pick(self.below("t"))
        declared = self.visible(name, subtypes=False)
        feature = self.pick(list(declared) or ["a"])
        target, value = feature in declared and declared[feature][0].target, "@default"
        if target and not self.chance(3):
            value = f"[{self.pick(list(self.visible(target, subtypes=False)))}=@default]"
        rest = self.plain(name, most=1, skip=feature)[1:-1]
        return f"{name}[{rest}{', ' * bool(rest)}{feature}={value}]"

    def movable(self):
        """A structure with the label `#1` at two places, and a value to write at either."""
        name = self.pick(["t", *self.below("t")])
        declared = self.visible(name)
        names = self.some(declared, 2, 2)
        if len(names) < 2:
            return f"{name}[]", "x"
        places = [put(self.place(each, declared[each], certain=True), "#1") for each in names]
        return f"{name}[{', '.join(places)}]", self.value(declared[self.pick(names)], 0)

    def sibling(self):
        """One more subtype of `t`, which declares the features of the others in its own way."""
        names = [each for each in self.visible("t") if each not in self.shapes["t"] or self.options.override_inherited]
        self.uses, uses = self.uses | {"collections"}, self.uses
        lines = [self.declaration(feature, self.shape(feature)) for feature in self.some(names, 1, 2)]
        self.uses = uses
        return "type sibling: t\n" + "".join(lines)


def put(place, label):
    """The place with a label in it."""
    return re.sub(r"@(?!\w)", lambda _: label, place)
