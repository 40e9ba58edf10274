"""What a feature system declaration allows: validity by the letter, and the valid structures by trying them all."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

from fslogic.model import values as v
from fslogic.model.declarations import NO_DECLARATIONS
from fslogic.model.options import DEFAULT_OPTIONS
from tests.oracle.fitting import Fitting
from tests.oracle.nodes import Node, make, numeric, reachable

#: These stand in for all atoms: those that the generators write, and others between and beside them.
ATOMS = [
    *[make("binary", truth) for truth in (True, False)],
    *[make("symbol", name) for name in ("x", "y", "z", "other", "another")],
    *[make("string", text) for text in ("", "x", "y", "other")],
    *[numeric(Fraction(halves, 2)) for halves in range(-1, 8)],
]


class Universe(list):
    """Valid structures. `gaps` says why there may be more: "infinite", "sampled", "depth" or "size"."""

    def __init__(self, nodes=(), gaps=()):
        super().__init__(nodes)
        self.gaps = set(gaps)

    @property
    def exact(self):
        """These are all within the bounds on depth and size."""
        return self.gaps <= {"depth", "size"}

    @property
    def whole(self):
        """These are all there are."""
        return not self.gaps


def _kind_of(atom):
    if isinstance(atom, v.Binary):
        return v.Alt((v.Binary(True), v.Binary(False)))
    if isinstance(atom, v.Number):
        return v.Number(-math.inf, math.inf, unit=atom.unit)
    return v.Kind("symbol" if isinstance(atom, v.Symbol) else "string")


def _keep_kinds(written):
    """Negation in a range keeps the kind of the negated atoms."""
    if isinstance(written, v.Alt | v.And):
        return written.with_parts([_keep_kinds(item) for item in written.items])
    if isinstance(written, v.Not):
        atoms = written.item.items if isinstance(written.item, v.Alt) else [written.item]
        if all(isinstance(atom, v.Atom) for atom in atoms):
            return v.And((written, v.Alt(tuple(map(_kind_of, atoms)))))
    return written


def range_of(feature):
    """The description that the whole value of a declared feature must fit."""
    written = feature.range
    if isinstance(written, v.Collection):
        return v.Every(_keep_kinds(v.Alt(written.items)) if written.items else v.ANY, written.org)
    written = v.Kind("string") if written == v.String("") else _keep_kinds(written)
    return v.Every(written, feature.org) if feature.org else written


class World:
    """The meaning of some declarations. Of the readings of real files it knows `any-string` and `collection-range`."""

    def __init__(self, declarations=NO_DECLARATIONS, options=DEFAULT_OPTIONS, cap=600):
        self.types = {declared.name: declared for declared in declarations.types}
        self.options, self.cap = options, cap
        for name in ("ancestors", "features", "rules", "ranges", "organization", "structures", "_in_range"):
            setattr(self, name, cache(getattr(self, name)))
        self.fits = Fitting(self.is_subtype, self.organization, options.exclusive_alt).fits

    def ancestors(self, name):
        """The type and all above it, nearest first."""
        found = [name]
        for each in found:
            found.extend(base for base in (self.types[each].bases if each in self.types else ()) if base not in found)
        return found

    def is_subtype(self, name, other):
        return other in self.ancestors(name)

    def subtypes(self, name):
        return [other for other in self.types if self.is_subtype(other, name)]

    def features(self, name):
        """For each feature of a type, the declarations that apply to it, nearest first."""
        found = {}
        for ancestor in self.ancestors(name):
            for feature in self.types[ancestor].features if ancestor in self.types else ():
                found.setdefault(feature.name, []).append(feature)
        return found

    def rules(self, name):
        return [rule for each in self.ancestors(name) if each in self.types for rule in self.types[each].rules]

    def ranges(self, name, feature):
        return [range_of(declared) for declared in self.features(name).get(feature, ())]

    def organization(self, name, feature):
        return next((each.org for each in self.ranges(name, feature) if isinstance(each, v.Every)), None)

    def obeys(self, node, rule):
        left, right = self.fits(node, rule.left), self.fits(node, rule.right)
        return left == right if rule.both_ways else right or not left

    def _in_range(self, name, feature, value):
        return all(self.fits(value, each) for each in self.ranges(name, feature))

    def _locally_valid(self, node):
        if node.kind != "fs" or node.tag not in self.types:
            return True
        declared = self.features(node.tag)
        return (
            not (self.options.leaf_types and len(self.subtypes(node.tag)) > 1)
            and node.features.keys() <= declared.keys()
            and all(name in node.features or all(each.optional for each in declared[name]) for name in declared)
            and all(self._in_range(node.tag, name, value) for name, value in node.features.items())
            and all(self.obeys(node, rule) for rule in self.rules(node.tag))
        )

    def valid(self, node):
        return all(map(self._locally_valid, reachable(node)))

    def structures(self, name, max_depth=3, max_size=2, loops=False):
        """The valid acyclic structures of a type and its subtypes. `loops` adds some that hold themselves."""
        found = Universe()
        if max_depth < 1:
            return Universe(gaps=["depth"])
        for exact in self.subtypes(name):
            columns = {}
            for feature, declared in self.features(exact).items():
                values = self.values(exact, feature, max_depth - 1, max_size)
                found.gaps |= values.gaps
                columns[feature] = [None] * all(each.optional for each in declared) + values
                if loops and not declared[0].org and self._may_hold(declared[0].range, exact):
                    columns[feature].append("itself")
            for row in self._rows(list(columns.values()), found.gaps):
                features = {feature: value for feature, value in zip(columns, row, strict=True) if value}
                node = self._looped(exact, features) if "itself" in row else make("fs", exact, features)
                if self._locally_valid(node):
                    found.append(node)
        return found

    def matching(self, description, **bounds):
        """The valid structures that fit a typed description."""
        universe = self.structures(description.type, **bounds)
        return Universe([node for node in universe if self.fits(node, description)], universe.gaps)

    def values(self, name, feature, max_depth=2, max_size=2):
        """The valid values that lie in the range of a feature."""
        found = self.candidates(self.ranges(name, feature)[0], (max_depth, max_size))
        return Universe([node for node in found if self._in_range(name, feature, node)], found.gaps)

    def _may_hold(self, written, name):
        return isinstance(written, v.Structure) and (written.type is None or self.is_subtype(name, written.type))

    @staticmethod
    def _looped(name, features):
        node = Node("fs", name)
        node.features = {feature: node if value == "itself" else value for feature, value in features.items()}
        return node

    def _rows(self, columns, gaps):
        if math.prod(map(len, columns)) <= self.cap:
            return product(*columns)
        gaps.add("sampled")
        choose = random.Random(0).choice
        return dict.fromkeys(tuple(choose(column) for column in columns) for _ in range(self.cap))

    def candidates(self, description, bounds):
        """Valid values, among which are all that fit the description."""
        match description:
            case v.Alt(items):
                parts = [self.candidates(item, bounds) for item in items]
                nodes = dict.fromkeys(node for part in parts for node in part)
                return Universe(nodes, [gap for part in parts for gap in part.gaps])
            case v.Binary() | v.Symbol() | v.String():
                return Universe([make(type(description).__name__.lower(), description.value)])
            case v.Number(low, high, integer, unit) if low == high or (integer and high - low < 100):
                return Universe([numeric(low + step, unit) for step in range(int(high - low) + 1)])
            case v.Structure(name) if name in self.types:
                return self.structures(name, *bounds)
            case v.Every(item, org):
                members = self.candidates(item, bounds)
                found = Universe(gaps=members.gaps)
                if members and (org != "set" or len(members) > bounds[1]):
                    found.gaps.add("size")
                rows = [row for size in range(bounds[1] + 1) for row in self._rows([members] * size, found.gaps)]
                found.extend(dict.fromkeys(make(org, members=row) for row in rows))
                return found
        name = description.type if isinstance(description, v.Structure) else None
        options = [{}, *[{feature: atom} for feature in "ab" for atom in ATOMS[2:4]], dict.fromkeys("ab", ATOMS[2])]
        return Universe([*ATOMS, *[make("fs", name, features) for features in options]], ["infinite"])
