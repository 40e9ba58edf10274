"""What a feature system declaration allows: validity by the letter, and the valid structures by trying them all."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import product

from fslogic.model import values as v
from fslogic.model.declarations import NO_DECLARATIONS, Declarations, FeatureDecl, TypeDecl
from fslogic.model.options import DEFAULT_OPTIONS
from tests.oracle.fitting import Fitting
from tests.oracle.meaning import Site, as_a_whole, inside, tops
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


def range_of(feature, options=DEFAULT_OPTIONS, inherited=None):
    """The description that the whole value of a declared feature must fit. `inherited` is an organization."""
    written, org = as_a_whole(feature.range, options), feature.org
    if isinstance(written, v.Collection) and not options.literal:
        return v.Every(_keep_kinds(v.Alt(written.items)) if written.items else v.ANY, written.org)
    if not any(isinstance(part, v.Collection | v.Every | v.Anything) for part in tops(written)):
        org = org or inherited
    written = v.Kind("string") if written == v.String("") and not options.literal else _keep_kinds(written)
    return v.Every(written, org) if org else written


class World:
    """The meaning of some declarations, as they are written, under the reading options."""

    def __init__(self, declarations=NO_DECLARATIONS, options=DEFAULT_OPTIONS, cap=600, same=None):
        self.types = {declared.name: declared for declared in declarations.types}
        self.options, self.cap, self.same = options, cap, same or {}
        for name in ("ancestors", "_owned", "features", "rules", "ranges", "site", "structures", "values", "_in_range"):
            setattr(self, name, cache(getattr(self, name)))
        self._fitting = Fitting(self.is_subtype, self._read)
        # Equal descriptions may be spelled differently, so these go by identity, and keep what they have read alive.
        self._wholes, self._parts = {}, {}

    def fits(self, node, written, constraint=False):
        """Whether a value fits what is written. A `constraint` is a side of a rule or a part of a default."""
        return self._fitting.fits(node, self._whole(written, constraint))

    def _whole(self, written, constraint):
        if (key := (id(written), constraint)) not in self._wholes:
            self._wholes[key] = as_a_whole(written, self.options, constraint), written
        return self._wholes[key][0]

    def _read(self, node, feature, written):
        if isinstance(written, v.Default):  # in a rule: the first case whose condition this structure fits
            cases = self.defaults(node.tag, feature)
            case = next((each for each in cases if not each.condition or self.fits(node, each.condition, True)), None)
            written = self._whole(case.value, True) if case else v.ANY
        if (key := (node.tag, feature, id(written))) not in self._parts:
            self._parts[key] = self.site(node.tag, feature).read(written), written
        return self._parts[key][0]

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

    def _lineage(self, name):
        """The type and all above it, each after its own bases."""
        bases = self.types[name].bases if name in self.types else ()
        return list(dict.fromkeys([*[each for base in bases for each in self._lineage(base)], name]))

    def _undeclared(self, name):
        """The features that a type gains by the reading `undeclared-feature`."""
        declared, below = self.types[name], self.subtypes(name)
        sides = [side for rule in declared.rules for side in (rule.left, rule.right)]
        sides += [case.condition for feature in declared.features for case in feature.defaults if case.condition]
        own = [top for side in sides for top in tops(side) if isinstance(top, v.Structure)]
        own = [top for top in own if not top.type or any(self.is_subtype(each, top.type) for each in below)]
        family = {above for each in below for above in self.ancestors(each) if above in self.types}
        known = {feature.name for each in family for feature in self.types[each].features}
        named = dict.fromkeys(feature for top in own for feature in top.features if feature not in known)
        return [] if self.options.literal else [FeatureDecl(feature, v.ANY) for feature in named]

    def _owned(self, name):
        """For each feature of a type, in declaration order, the owners and declarations that apply, nearest first."""
        found = {}
        for owner in self._lineage(name):
            for feature in [*self.types[owner].features, *self._undeclared(owner)] if owner in self.types else ():
                earlier = found.get(feature.name, [])
                if self.options.override_inherited:
                    earlier = [pair for pair in earlier if pair[0] == owner or not self.is_subtype(owner, pair[0])]
                found[feature.name] = [*earlier, (owner, feature)]
        return {f: sorted(pairs, key=lambda pair: self.ancestors(name).index(pair[0])) for f, pairs in found.items()}

    def features(self, name):
        """For each feature of a type, the declarations that apply to it, nearest first."""
        return {feature: [declared for _, declared in pairs] for feature, pairs in self._owned(name).items()}

    def _defaulting(self, name, feature):
        """The nearest declaration that has a default, with its owner."""
        having = [(owner, declared) for owner, declared in self._owned(name).get(feature, ()) if declared.defaults]
        for owner, declared in having:
            if not any(other != owner and self.is_subtype(other, owner) for other, _ in having):
                return owner, declared
        return None, None

    def defaults(self, name, feature):
        _, declared = self._defaulting(name, feature)
        return declared.defaults if declared else ()

    def in_own_range(self, name, feature, default):
        """Whether the range of the declaration that gives a default has a value for it."""
        owner, declared = self._defaulting(name, feature)
        alone = replace(declared, org=declared.org or self.organization(owner, feature), defaults=())
        holder = TypeDecl("alone", (), (alone,))
        world = World(Declarations((*self.types.values(), holder)), self.options, self.cap, self.same)
        return any(world.gives("alone", feature, value, default) for value in world.values("alone", feature))

    def rules(self, name):
        return [rule for each in self.ancestors(name) if each in self.types for rule in self.types[each].rules]

    def ranges(self, name, feature):
        found = []
        for owner, declared in self._owned(name).get(feature, ()):
            bases = () if self.options.override_inherited else self.types[owner].bases
            inherited = next(filter(None, [self.organization(base, feature) for base in bases]), None)
            found.append(range_of(declared, self.options, inherited))
        return found

    def organization(self, name, feature):
        return next((each.org for each in self.ranges(name, feature) if isinstance(each, v.Every)), None)

    def _has(self, name, feature, atom):
        """Whether the range of a feature has this atom as a value or as a member."""
        org, ranges = self.organization(name, feature), self.ranges(name, feature)
        if exact := [each for each in ranges if isinstance(each, v.Collection)]:
            return any(self.fits(atom, item) for item in exact[0].items)
        return bool(ranges) and self._in_range(name, feature, make(org, members=[atom]) if org else atom)

    def site(self, name, feature):
        """How a value is read for this feature of exactly this type.

        Whether a binary means presence for a type that lacks the feature is told by its nearest relatives with it.
        """
        bases = [base for base in self.ancestors(name) if any(self.ranges(t, feature) for t in self.subtypes(base))]
        nearest = [base for base in bases if not any(each != base and self.is_subtype(each, base) for each in bases)]
        relatives = [each for base in nearest for each in self.subtypes(base)]
        judges = [each for each in ([name] if self.ranges(name, feature) else relatives) if self.ranges(each, feature)]
        presence = judges and not any(self._has(each, feature, atom) for each in judges for atom in ATOMS[:2])
        org, has = self.organization(name, feature), partial(self._has, name, feature)
        undeclared = judges == [name] and all(each.range is v.ANY for each in self.features(name).get(feature, ()))
        # A word has a category where a like-named feature gives it one. A generated range then lists all the synonyms.
        alike = [values for each in self.types for values in self.ranges(each, feature)]
        same = self.same if any(part.datcat for values in alike for part in inside(values)) else {}
        return Site(org, "list" if undeclared else org, has, bool(presence), self.options.literal, same)

    def spelled_out(self, written):
        """A description whose structures all have their exact type, with each value read under that type."""
        if isinstance(written, v.Structure):
            read = {name: self.site(written.type, name).read(part) for name, part in written.features.items()}
            written = v.Structure(written.type, read)
        return written.with_parts([self.spelled_out(part) for part in written.parts])

    def gives(self, name, feature, value, default):
        """Whether a structure with just this value, or with none, fits a description of a default."""
        return self.fits(make("fs", name, {feature: value} if value else {}), default, True)

    def obeys(self, node, rule):
        left, right = self.fits(node, rule.left, True), self.fits(node, rule.right, True)
        return left == right if rule.both_ways else right or not left

    def _in_range(self, name, feature, value):
        return all(self._fitting.fits(value, each) for each in self.ranges(name, feature))

    def _locally_valid(self, node):
        if node.kind != "fs" or node.tag not in self.types:
            return True
        declared = self.features(node.tag)
        return (
            not (self.options.leaf_types and len(self.subtypes(node.tag)) > 1)
            and not self.types[node.tag].abstract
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
            case v.And((v.Structure() | v.And() as first, *_)):
                return self.candidates(first, bounds)
            case v.Collection(items, org):
                parts = [self.candidates(item, bounds) for item in items]
                nodes = dict.fromkeys(make(org, members=row) for row in product(*parts))
                small = [node for node in nodes if len(node.members) <= bounds[1]]
                return Universe(
                    small, [gap for part in parts for gap in part.gaps] + ["size"] * (len(small) < len(nodes))
                )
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
