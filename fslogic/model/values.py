"""The kinds of description. Each stands for a set of complete values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple, NoReturn, Self

from fslogic.model.places import Place
from fslogic.model.terms import Datcat as Datcat
from fslogic.model.terms import Value as Value
from fslogic.model.terms import draft
from fslogic.model.terms import rewrite as rewrite
from fslogic.model.terms import walk as walk

Org = Literal["list", "set", "bag"]
ORGS: tuple[Org, ...] = ("list", "set", "bag")

#: An exact number. The only floats are the two infinities.
Bound = int | Fraction | float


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
    `f`. Binding may then give the atom the kind that its range has. An `exact` one is printed so that it cannot.
    """

    spelling: str | None = field(default=None, kw_only=True)
    exact: bool = field(default=False, kw_only=True)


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
    """A shared value. A label with content is `And((Label(name), content))`.

    A `pointer` closes a loop of pointers to an `fs`. Until it is bound it stands for that structure, so in a feature
    that is a collection it is the one member, where any other label names the whole collection.
    """

    name: str
    pointer: bool = False
    _is_label: ClassVar[bool] = True

    def _own(self) -> tuple[object, ...]:
        return (self.name,)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Malformed(Value):
    """What a reader could not make sense of, with the code and message of the finding. Nothing fits it."""

    code: str
    message: str
    hint: str | None = None

    #: Whether this process has made any. Until then, no description has to be searched for one.
    ever_made: ClassVar[bool] = False
    _is_malformed: ClassVar[bool] = True

    def __post_init__(self) -> None:
        Malformed.ever_made = True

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
    """A description made of one other, to which the labels that stand nowhere else are local."""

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
    """What is known of an `f` element apart from its name and value.

    `part` is `sb` or `ns` where a P4 `f` says that its values are, or are not, part of a collection, but not of what
    organization. Its value is then written as the whole value, or several as part of a set, until binding knows better.
    """

    place: Place | None = None
    datcat: Datcat = ()
    part: str | None = None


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


#: The kinds that have no parts.
Simple = Symbol | Binary | String | Number | Anything | Absent | Default | Kind | StringTest | Label | Malformed
#: The kinds that never look at the type or the features of the value that they describe.
Featureless = Simple | Collection | Merge | Every | Several
#: Every kind of description. A new one joins a union above only if it is as that union says.
Concrete = Featureless | Alt | And | Not | Structure


def concrete(value: Value) -> Concrete:
    """The same value, typed so that mypy finds a kind that is left out of a dispatch that ends in `assert_never`."""
    return value  # type: ignore[return-value]


ANY = Anything()
ABSENT = Absent()
NOTHING = Alt(())

_Draft = draft(Structure)


def make_structure(type_name: str | None, features: Features) -> Structure:
    """`Structure(type_name, features)` at a fraction of the cost, for hot loops."""
    made = _Draft()
    made.type, made.features = type_name, features
    made.sites = made.place = None
    made.datcat, made.__class__ = (), Structure
    return made  # type: ignore[no-any-return]


def make_structures(
    type_name: str | None, starts: Iterable[dict[str, Value]], endings: Sequence[dict[str, Value]]
) -> Iterator[Structure]:
    """A structure for each start with each ending. `make_structure` is written out, which doubles the speed."""
    update = dict.update
    for start in starts:
        for ending in endings:
            made = _Draft()
            made.type = type_name
            made.features = features = Features(start)
            update(features, ending)
            made.sites = made.place = None
            made.datcat = ()
            made.__class__ = Structure
            yield made


def at_path(path: Sequence[str], value: Value) -> Value:
    """The description of the structures that have this value at a path of features."""
    for name in reversed(path):
        value = Structure(None, {name: value})
    return value


def any_of(items: Iterable[Value]) -> Value:
    """The alternation of these, flat and without repeats."""
    flat = dict.fromkeys(part for item in items for part in (item.items if isinstance(item, Alt) else (item,)))
    return next(iter(flat)) if len(flat) == 1 else Alt(tuple(flat))


def all_of(items: Iterable[Value]) -> Value:
    """The conjunction of one or more descriptions in one label scope, flat and without repeats."""
    flat = dict.fromkeys(part for item in items for part in (item.items if isinstance(item, And) else (item,)))
    return next(iter(flat)) if len(flat) == 1 else And(tuple(flat))
