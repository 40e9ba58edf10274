"""From a description as it is written to what it says: first as a whole, then feature by feature under one type."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from fslogic.model import values as v
from tests.oracle.nodes import make, numeric
from tests.oracle.reader import NUMERAL

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_fresh = count()


class Unclear(Exception):
    """The semantics leaves this open, or the oracle cannot list all the cases."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Tested(v.Wrapper):
    """A binary in a constraint or a default, which may say "present" or "absent"."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Placed(v.Some):
    """A search at the value of a feature. `first` is what it seeks, as that feature reads it."""

    first: v.Value = v.ANY


def inside(description):
    """The description and all its parts."""
    yield description
    for part in description.parts:
        yield from inside(part)


def _mapped(description, change):
    return description.with_parts([change(part) for part in description.parts]) if description.parts else description


def renamed(description, keep=()):
    """The description with labels of its own, but for those to keep."""
    suffix = f".{next(_fresh)}"

    def rename(part):
        if isinstance(part, v.Label):
            return part if part.name in keep else v.Label(part.name + suffix)
        return _mapped(part, rename)

    return rename(description)


def _scope(description, alternatives=True):
    """The parts that stand outside every negation and every description of all members, and perhaps alternation."""
    yield description
    if not isinstance(description, v.Wrapper) and (alternatives or not isinstance(description, v.Alt)):
        for part in description.parts:
            yield from _scope(part, alternatives)


def _contents(description):
    """Pairs of a label and a value that is written for it."""
    conjunctions = [list(_conjuncts(part)) for part in _scope(description) if isinstance(part, v.And)]
    return [
        (label.name, content)
        for items in conjunctions
        for label in items
        for content in items
        if isinstance(label, v.Label) and not isinstance(content, v.Label)
    ]


def _conjuncts(description):
    for item in description.items:
        yield from _conjuncts(item) if isinstance(item, v.And) else [item]


def _replaced(description, old, new):
    return new if description is old else _mapped(description, lambda part: _replaced(part, old, new))


def _spread(description):
    """The third law: in each choice of alternatives, the value of a label is written at each of its places."""
    if not description.has_labels:
        return _mapped(description, _spread)  # A search has labels of its own.
    for part in _scope(description, alternatives=False):
        if isinstance(part, v.Alt) and part.has_labels:
            return v.Alt(tuple(_spread(_replaced(description, part, item)) for item in part.items))

    def copy(part, contents):
        if isinstance(part, v.Label):
            others = [pair for pair in contents if pair[0] != part.name]
            return v.And((part, *[copy(content, others) for name, content in contents if name == part.name]))
        return _mapped(part, _spread if isinstance(part, v.Wrapper) else lambda inner: copy(inner, contents))

    return copy(description, _contents(description))


def _is_structure(description):
    if isinstance(description, v.Alt | v.And):
        return (all if isinstance(description, v.Alt) else any)(map(_is_structure, description.items))
    return isinstance(description, v.Structure)


def _label_names(description, skipped):
    if description is not skipped and description.has_labels:
        if isinstance(description, v.Label):
            yield description.name
        for part in description.parts:
            yield from _label_names(part, skipped)


def _exclusive(description, root):
    """Each alternation of structures as one in which no two alternatives fit the same value."""
    done = _mapped(description, lambda part: _exclusive(part, root))
    if not (isinstance(description, v.Alt) and _is_structure(description)):
        return done
    outside = set(_label_names(root, description))
    ways = []
    for at, item in enumerate(done.items):
        ways.append(
            v.And((item, *[v.Not(renamed(rival, outside)) for rival in done.items[:at] + done.items[at + 1 :]]))
        )
    return v.Alt(tuple(ways))


def _tested(description):
    return Tested(description) if isinstance(description, v.Binary) else _mapped(description, _tested)


def as_a_whole(written, options, constraint=False):
    """What does not depend on the type of any structure. A `constraint` is a side of a rule or a part of a default."""
    if options.exclusive_alt:
        written = _exclusive(written, written)
    written = _spread(written)
    return _tested(written) if constraint and not options.literal else written


def tops(description):
    """The parts that describe the same value as the whole."""
    if isinstance(description, v.Alt | v.And | v.Not):
        return [top for part in description.parts for top in tops(part)]
    return [description]


def _fits_absence(description):
    if isinstance(description, v.Alt | v.And):
        return (any if isinstance(description, v.Alt) else all)(map(_fits_absence, description.items))
    return isinstance(description, v.Absent)


@dataclass(frozen=True)
class Site:
    """One feature of exactly one type."""

    #: The organization that is declared, and that which several values get.
    org: str | None
    collects: str | None
    #: Tells whether the range has an atom as a value or as a member.
    has: Callable
    #: Whether a binary in a constraint says "present" or "absent".
    presence: bool
    literal: bool
    #: The symbol that stands for each of its synonyms.
    same: dict

    def read(self, written):
        """What is written for the feature, as a description of its whole value."""
        if isinstance(written, v.Several):
            return self._several(written)
        if isinstance(written, v.Alt | v.And | v.Not):
            read = _mapped(written, self.read)
            tests = self.presence and isinstance(written, v.Not) and any(type(top) is Tested for top in tops(written))
            return v.Alt((read, v.ABSENT)) if tests and not _fits_absence(read.item) else read
        if isinstance(written, Tested) and self.presence:
            return v.ANY if written.item.value else v.ABSENT
        if self.org and isinstance(written, v.Atom | v.Structure | v.Kind | Tested):
            written = v.Collection((written,), self.org)
        return self._spelled(written)

    def _several(self, written):
        if self.collects:
            items = [each for item in written.items for each in (item.items if type(item) is v.Several else [item])]
            if any(isinstance(each, v.Collection | v.Merge | v.Every | v.Absent | v.Default) for each in items):
                raise Unclear
            return self._spelled(v.Collection(tuple(items), self.collects))
        return v.And(tuple(map(self.read, written.items))) if written.repeated else v.NOTHING

    def _spelled(self, written):
        """Each bare word or bare text as the value of that spelling which the range has."""
        if isinstance(written, v.Structure):
            return written
        if isinstance(written, Tested):
            return written.item
        if isinstance(written, v.Some):
            return Placed(written.item, written.features, self._spelled(written.item))
        if not isinstance(written, v.Atom):
            return _mapped(written, self._spelled)
        word = written.spelling
        if word is None or (self.literal and isinstance(written, v.String)):
            return written
        symbol = self.same.get(word, word)
        ways = [(v.Symbol(symbol), make("symbol", symbol))]
        if NUMERAL.fullmatch(word):
            ways.append((v.number(Fraction(word)), numeric(word)))
        if word in _TRUTH:
            ways.append((v.Binary(_TRUTH[word]), make("binary", _TRUTH[word])))
        ways.append((v.String(word), make("string", word)))
        ways.sort(key=lambda way: type(way[0]) is not type(written))
        return next((atom for atom, node in ways if self.has(node)), written)
