"""Descriptions: immutable, hashable terms that each stand for a set of complete values.

Equality ignores places, data categories and spellings, and the order of features, alternatives, conjuncts and the
items of sets and bags. Subterms may be shared, so a term can be exponentially larger than the memory it takes:
walk it with `walk` or `rewrite`, or remember what was visited by `id`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple, NoReturn, Self

from fslogic.model.places import Place

Org = Literal["list", "set", "bag"]
ORGS: tuple[Org, ...] = ("list", "set", "bag")

#: An exact number. The only floats are the two infinities.
Bound = int | Fraction | float

#: Pairs of an attribute (`datcat`, `valueDatcat` or `targetDatcat`) and one expanded address.
Datcat = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False, kw_only=True)
class Value:
    """A description of a value. `str` gives the notation."""

    place: Place | None = None
    datcat: Datcat = ()
    _hash: int = field(init=False)
    _has_labels: bool = field(init=False)

    #: Turns a value into HTML for notebooks. The layers above the model supply it.
    _html: ClassVar[Callable[[Value], str] | None] = None

    def _own(self) -> tuple[object, ...]:
        """What equality compares, apart from the parts."""
        return ()

    def _compared(self) -> Sequence[Value]:
        """The parts, in an order that equal values agree on."""
        return self.parts

    @property
    def parts(self) -> Sequence[Value]:
        """The descriptions directly inside this one."""
        return ()

    def with_parts(self, parts: Sequence[Value]) -> Self:
        """A copy with other parts, one for each of `parts`."""
        return self

    @property
    def has_labels(self) -> bool:
        """Whether a label stands anywhere inside."""
        try:
            return self._has_labels
        except AttributeError:
            for value in walk(self, lambda part: hasattr(part, "_has_labels")):
                found = type(value) is Label or any(part._has_labels for part in value.parts)
                object.__setattr__(value, "_has_labels", found)
            return self._has_labels

    def __hash__(self) -> int:
        try:
            return self._hash
        except AttributeError:
            for value in walk(self, lambda part: hasattr(part, "_hash")):
                key = (type(value).__name__, value._own(), *[part._hash for part in value._compared()])
                object.__setattr__(value, "_hash", hash(key))
            return self._hash

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Value) or type(self) is not type(other):
            return False
        if not self.parts:
            return not other.parts and self._own() == other._own()
        if hash(self) != hash(other):
            return False
        pairs, seen = [(self, other)], set()
        while pairs:
            left, right = pairs.pop()
            if left is right or (id(left), id(right)) in seen:
                continue
            seen.add((id(left), id(right)))
            if type(left) is not type(right) or left._own() != right._own() or len(left.parts) != len(right.parts):
                return False
            pairs.extend(zip(left._compared(), right._compared(), strict=True))
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        # A flat table keeps pickling off the stack, and leaves out hashes, which differ between processes.
        numbers: dict[int, int] = {}
        rows: list[tuple[type[Value], dict[str, Any], list[int]]] = []
        for value in walk(self):
            hole: Any = None
            bare = value.with_parts([hole] * len(value.parts)) if value.parts else value
            state = {item.name: getattr(bare, item.name) for item in fields(value) if item.init}
            numbers[id(value)] = len(rows)
            rows.append((type(value), state, [numbers[id(part)] for part in value.parts]))
        return _unpickle, (rows,)

    def __str__(self) -> str:
        from fslogic.model.printing import show

        return show(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def _repr_html_(self) -> str | None:
        return Value._html(self) if Value._html else None


def _unpickle(rows: list[tuple[type[Value], dict[str, Any], list[int]]]) -> Value:
    built: list[Value] = []
    for kind, state, parts in rows:
        value = kind(**state)
        built.append(value.with_parts([built[number] for number in parts]) if parts else value)
    return built[-1]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Anything(Value):
    """Present, with any value."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Absent(Value):
    """The feature is not there. It stands as the value of a feature, or as an alternative of that value."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Default(Value):
    """The default that pertains. Binding replaces it."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Atom(Value):
    """A binary, a symbol, a string or an interval of numbers.

    `spelling` is set where the source left the kind open: a bare word or number in the notation, or bare text in an
    `f`. Binding may then give the atom the kind that its range has.
    """

    spelling: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Binary(Atom):
    value: bool

    def _own(self) -> tuple[object, ...]:
        return (self.value,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Symbol(Atom):
    value: str

    def _own(self) -> tuple[object, ...]:
        return (self.value,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class String(Atom):
    value: str

    def _own(self) -> tuple[object, ...]:
        return (self.value,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Number(Atom):
    """The numbers from `low` to `high`, or only the integers among them. Build it with `number`."""

    low: Bound
    high: Bound
    integer: bool = False
    unit: str | None = None
    low_open: bool = False
    high_open: bool = False

    def _own(self) -> tuple[object, ...]:
        return (self.low, self.high, self.integer, self.unit, self.low_open, self.high_open)


def number(low: Bound, high: Bound | None = None, *, trunc: bool = False, **rest: Any) -> Number:
    """One number or a closed interval, in normal form. With `trunc`, each number is cut toward zero."""
    high = low if high is None else high
    if trunc:
        low, high = (end if isinstance(end, float) else math.trunc(end) for end in (low, high))
    low, high = (int(end) if isinstance(end, Fraction) and end.denominator == 1 else end for end in (low, high))
    return Number(low, high, trunc and low != high, **rest)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Kind(Value):
    """Any symbol, or any string."""

    kind: Literal["symbol", "string"]

    def _own(self) -> tuple[object, ...]:
        return (self.kind,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class StringTest(Value):
    """A string that holds `text` (`sb`), or compares so with it by code points."""

    relation: Literal["sb", "lt", "le", "gt", "ge"]
    text: str

    def _own(self) -> tuple[object, ...]:
        return (self.relation, self.text)

    def accepts(self, actual: str) -> bool:
        if self.relation == "sb":
            return self.text in actual
        if actual == self.text:
            return self.relation in ("le", "ge")
        return (actual < self.text) == (self.relation in ("lt", "le"))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Label(Value):
    """A shared value. A label with content is `And((Label(name), content))`."""

    name: str

    def _own(self) -> tuple[object, ...]:
        return (self.name,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Malformed(Value):
    """What a reader could not make sense of, with the code and message of the finding. Nothing fits it."""

    code: str
    message: str
    hint: str | None = None

    def _own(self) -> tuple[object, ...]:
        return (self.code, self.message)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Group(Value):
    """A description made of any number of others."""

    items: tuple[Value, ...]

    @property
    def parts(self) -> Sequence[Value]:
        return self.items

    def with_parts(self, parts: Sequence[Value]) -> Self:
        return replace(self, items=tuple(parts))

    def _compared(self) -> Sequence[Value]:
        return sorted(self.items, key=hash)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Alt(Group):
    """What fits any of the items. With none, nothing fits."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class And(Group):
    """What fits all the items."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Several(Group):
    """The values that one `fs` element writes for one feature, in one `f` or by repeating it. Binding replaces it.

    Where `repeated`, there is an item for each `f`, which may itself be the several values of that `f`.
    """

    repeated: bool = False

    def _own(self) -> tuple[object, ...]:
        return (self.repeated,)

    def _compared(self) -> Sequence[Value]:
        return self.items


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Collection(Group):
    """A list, set or bag with one member for each item."""

    org: Org = "list"

    def _own(self) -> tuple[object, ...]:
        return (self.org,)

    def _compared(self) -> Sequence[Value]:
        return self.items if self.org == "list" else sorted(self.items, key=hash)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Merge(Group):
    """The items joined into one list, set or bag."""

    org: Org = "list"

    def _own(self) -> tuple[object, ...]:
        return (self.org,)

    def _compared(self) -> Sequence[Value]:
        return self.items


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Wrapper(Value):
    """A description made of one other."""

    item: Value

    @property
    def parts(self) -> Sequence[Value]:
        return (self.item,)

    def with_parts(self, parts: Sequence[Value]) -> Self:
        return replace(self, item=parts[0])


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Not(Wrapper):
    """Present, with a value that does not fit the item."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Every(Wrapper):
    """A list, set or bag of any size, each member of which fits the item."""

    org: Org = "list"

    def _own(self) -> tuple[object, ...]:
        return (self.org,)


class Site(NamedTuple):
    """What is known of an `f` element apart from its name and value."""

    place: Place | None = None
    datcat: Datcat = ()


class Features(dict[str, Value]):
    """The features of a structure, in their written order: a dict that cannot be changed."""

    __slots__ = ()

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("a structure cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Features, (dict(self),)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Structure(Value):
    """A structure of this type or a subtype, in which each written feature fits. Other features are free."""

    type: str | None = None
    features: Mapping[str, Value] = field(default_factory=Features)
    sites: Mapping[str, Site] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.features.__class__ is not Features:
            object.__setattr__(self, "features", Features(self.features))

    def _own(self) -> tuple[object, ...]:
        return (self.type, *sorted(self.features))

    def _compared(self) -> Sequence[Value]:
        return [self.features[name] for name in sorted(self.features)]

    @property
    def parts(self) -> Sequence[Value]:
        return tuple(self.features.values())

    def with_parts(self, parts: Sequence[Value]) -> Self:
        return replace(self, features=Features(zip(self.features, parts, strict=True)))

    def place_of(self, name: str) -> Place | None:
        """Where this feature is written."""
        site = self.sites.get(name) if self.sites else None
        return (site.place if site else None) or self.place


ANY = Anything()
ABSENT = Absent()
NOTHING = Alt(())

_new = object.__new__
_set_type, _set_features, _set_sites = (vars(Structure)[name].__set__ for name in ("type", "features", "sites"))
_set_place, _set_datcat = (vars(Value)[name].__set__ for name in ("place", "datcat"))


def make_structure(type_name: str | None, features: Features) -> Structure:
    """`Structure(type_name, features)` at a fraction of the cost, for hot loops."""
    made = _new(Structure)
    _set_type(made, type_name)
    _set_features(made, features)
    _set_sites(made, None)
    _set_place(made, None)
    _set_datcat(made, ())
    return made


def any_of(items: Iterable[Value]) -> Value:
    """The alternation of these, flat and without repeats."""
    flat = dict.fromkeys(part for item in items for part in (item.items if isinstance(item, Alt) else (item,)))
    return next(iter(flat)) if len(flat) == 1 else Alt(tuple(flat))


def all_of(items: Iterable[Value]) -> Value:
    """The conjunction of one or more descriptions in one label scope, flat and without repeats."""
    flat = dict.fromkeys(part for item in items for part in (item.items if isinstance(item, And) else (item,)))
    return next(iter(flat)) if len(flat) == 1 else And(tuple(flat))


def walk(root: Value, skip: Callable[[Value], bool] | None = None) -> Iterator[Value]:
    """Each distinct subterm once, parts first and left to right. What `skip` accepts is left out, with its parts."""
    seen: set[int] = set()
    stack = [(root, False)]
    while stack:
        value, ready = stack.pop()
        if ready:
            yield value
        elif id(value) not in seen and not (skip and skip(value)):
            seen.add(id(value))
            stack.append((value, True))
            stack.extend([(part, False) for part in reversed(value.parts)])


def rewrite(root: Value, change: Callable[[Value], Value], skip: Callable[[Value], bool] | None = None) -> Value:
    """Apply `change` to each distinct subterm, parts first. What `skip` accepts stays as it is."""
    done: dict[int, Value] = {}
    for value in walk(root, skip):
        old = value.parts
        new = [done.get(id(part), part) for part in old]
        same = all(a is b for a, b in zip(old, new, strict=True))
        done[id(value)] = change(value if same else value.with_parts(new))
    return done.get(id(root), root)
