"""The kinds of description. Each stands for a set of complete values."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple, NoReturn, Self

from fslogic.model import printing
from fslogic.model.errors import InputError
from fslogic.model.limits import deep
from fslogic.model.numerals import Bound as Bound
from fslogic.model.numerals import is_missing, python_number, show_bound, to_python
from fslogic.model.places import Place
from fslogic.model.printing import CONJUNCT, LOOSE, TIGHT, Printer, is_numeral, quote, show_name, show_symbol
from fslogic.model.terms import Datcat as Datcat
from fslogic.model.terms import Value as Value
from fslogic.model.terms import draft
from fslogic.model.terms import rebuilt as rebuilt
from fslogic.model.terms import rewrite as rewrite
from fslogic.model.terms import walk as walk

Org = Literal["list", "set", "bag"]
ORGS: tuple[Org, ...] = ("list", "set", "bag")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Word(Value):
    """A description without parts."""

    @abstractmethod
    def _text(self) -> str:
        """Its notation."""
        raise NotImplementedError(type(self).__name__)

    def _write(self, printer: Printer, level: int) -> None:
        printer.out.append(self._text())


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Anything(_Word):
    """Present, with any value."""

    def _text(self) -> str:
        return "_"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Absent(_Word):
    """The feature is not there. It stands as the value of a feature, or as an alternative of that value."""

    def _text(self) -> str:
        return "@absent"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Default(_Word):
    """A `default` element: whatever default is declared for the feature. Binding replaces it."""

    def _text(self) -> str:
        return "@default"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Atom(_Word):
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

    def _text(self) -> str:
        return "+" if self.value else "-"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Symbol(Atom):
    value: str

    def _own(self) -> tuple[object, ...]:
        return (self.value,)

    def _text(self) -> str:
        return quote(self.value, "'") if self.exact else show_symbol(self.value)

    def _write(self, printer: Printer, level: int) -> None:
        printer.out.append(quote(self.value, "'") if printer.exact and self.spelling is None else self._text())


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class String(Atom):
    value: str

    def _own(self) -> tuple[object, ...]:
        return (self.value,)

    def _text(self) -> str:
        return quote(self.value)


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

    def _text(self) -> str:
        low, high, low_open, high_open = self.low, self.high, self.low_open, self.high_open
        if self.integer and isinstance(low, Fraction) and low.denominator > 1:
            low, low_open = math.ceil(low), False
        if self.integer and isinstance(high, Fraction) and high.denominator > 1:
            high, high_open = math.floor(high), False
        if low > high:
            return "@nothing"
        if low == high and not (low_open or high_open or isinstance(low, float)):
            text = self.spelling if self.spelling and is_numeral(self.spelling) else show_bound(low)
            text = f"{text}..{text}" if self.exact else text
        else:
            text = f"{show_bound(low)}{'<' * low_open}..{'<' * high_open}{show_bound(high)}"
            text = f"int({text})" if self.integer else text
        return text if self.unit is None else f"unit({text}, {show_name(self.unit)})"

    def _write(self, printer: Printer, level: int) -> None:
        text = self._text()
        printer.out.append(f"{text}..{text}" if printer.exact and self.spelling is None and is_numeral(text) else text)


def number(low: Bound, high: Bound | None = None, *, trunc: bool = False, **rest: Any) -> Number:
    """One number or a closed interval, in normal form. With `trunc`, each number is cut toward zero."""
    high = low if high is None else high
    if trunc:
        low, high = (end if isinstance(end, float) else math.trunc(end) for end in (low, high))
    low, high = (int(end) if isinstance(end, Fraction) and end.denominator == 1 else end for end in (low, high))
    return Number(low, high, trunc and low != high, **rest)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Kind(_Word):
    """Any symbol, or any string."""

    kind: Literal["symbol", "string"]

    def _own(self) -> tuple[object, ...]:
        return (self.kind,)

    def _text(self) -> str:
        return f"@{self.kind}"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class StringTest(_Word):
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

    def _text(self) -> str:
        return f"{'contains' if self.relation == 'sb' else self.relation}({quote(self.text)})"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Label(_Word):
    """A shared value. A label with content is `And((Label(name), content))`.

    A `pointer` closes a loop of pointers to an `fs`. Until it is bound it stands for that structure, so in a feature
    that is a collection it is the one member, where any other label names the whole collection.
    """

    name: str
    pointer: bool = False
    _is_label: ClassVar[bool] = True

    def _own(self) -> tuple[object, ...]:
        return (self.name,)

    def _text(self) -> str:
        return f"#{show_name(self.name)}"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Malformed(_Word):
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

    def _text(self) -> str:
        return f"@malformed({show_name(self.code)}, {quote(self.message)})"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Group(Value):
    """A description made of any number of others."""

    items: tuple[Value, ...]

    @property
    def parts(self) -> Sequence[Value]:
        return self.items

    def with_parts(self, parts: Sequence[Value]) -> Self:
        return replace(self, items=tuple(parts))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Connective(Group):
    """Descriptions of one and the same value, in an order that does not matter."""

    _is_operator: ClassVar[bool] = True

    def _compared(self) -> Sequence[Value]:
        return sorted(self.items, key=hash)

    def __getitem__(self, path: str | tuple[str, ...]) -> Any:
        return _look_up(self, path)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Alt(_Connective):
    """What fits any of the items. With none, nothing fits."""

    def _write(self, printer: Printer, level: int) -> None:
        if len(self.items) > 1:
            printer.operands(self.items, "|", CONJUNCT, level > LOOSE)
        elif self.items:
            printer.items("@alt(", self.items, ")")
        else:
            printer.out.append("@nothing")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class And(_Connective):
    """What fits all the items."""

    def _write(self, printer: Printer, level: int) -> None:
        if len(self.items) < 2:
            printer.items("@and(", self.items, ")")
        elif len(self.items) == 2 and isinstance(self.items[0], Label):
            printer.out.append(f"{self.items[0]._text()}:")
            printer.value(self.items[1], TIGHT)
        else:
            printer.operands(self.items, "&", TIGHT, level > CONJUNCT)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Several(Group):
    """The values that one `fs` element writes for one feature, in one `f` or by repeating it. Binding replaces it.

    Where `repeated`, there is an item for each `f`, which may itself be the several values of that `f`.
    """

    repeated: bool = False

    def _own(self) -> tuple[object, ...]:
        return (self.repeated,)

    def _write(self, printer: Printer, level: int) -> None:
        printer.items("@repeated(" if self.repeated else "(" if len(self.items) > 1 else "@several(", self.items, ")")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Collection(Group):
    """A list, set or bag with one member for each item."""

    org: Org = "list"

    def _own(self) -> tuple[object, ...]:
        return (self.org,)

    def _compared(self) -> Sequence[Value]:
        return self.items if self.org == "list" else sorted(self.items, key=hash)

    def _write(self, printer: Printer, level: int) -> None:
        opening, closing = printing.BRACKETS[self.org]
        printer.items(opening, self.items, closing)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Merge(Group):
    """The items joined into one list, set or bag."""

    org: Org = "list"

    def _own(self) -> tuple[object, ...]:
        return (self.org,)

    def _write(self, printer: Printer, level: int) -> None:
        opening, closing = printing.BRACKETS[self.org]
        printer.items(f"@merge {opening}", self.items, closing)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Wrapper(Value):
    """A description made of one other. A label that stands only inside it is local to it."""

    item: Value

    @property
    def parts(self) -> Sequence[Value]:
        return (self.item,)

    def with_parts(self, parts: Sequence[Value]) -> Self:
        return replace(self, item=parts[0])


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Not(Wrapper):
    """Present, with a value that does not fit the item."""

    _is_operator: ClassVar[bool] = True

    def _write(self, printer: Printer, level: int) -> None:
        printer.out.append("~")
        printer.value(self.item, TIGHT)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Every(Wrapper):
    """A list, set or bag of any size, each member of which fits the item."""

    org: Org = "list"

    def _own(self) -> tuple[object, ...]:
        return (self.org,)

    def _write(self, printer: Printer, level: int) -> None:
        printer.items(f"{self.org}(", self.parts, ")")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Some(Wrapper):
    """A value that fits the item, or from which one is reached in finitely many steps through these features.

    A collection is not tested: it gives each of its members. The labels in the item are its own, whatever their names.
    """

    features: tuple[str, ...] = ()
    _step: Alt = field(init=False)
    _hides_labels: ClassVar[bool] = True

    def _own(self) -> tuple[object, ...]:
        return tuple(sorted(self.features))

    def _write(self, printer: Printer, level: int) -> None:
        printer.items(f"@some({'|'.join(map(show_name, self.features)) or '()'}, ", self.parts, ")")

    def step(self) -> Alt:
        """The same description, unfolded once: it fits `here`, `in_features` or `in_members`."""
        if not hasattr(self, "_step"):
            own = f"some{sum(isinstance(part, Some) for part in walk(self))}."
            item = rewrite(
                self.item,
                lambda part: replace(part, name=own + part.name) if isinstance(part, Label) else part,
                lambda part: not part.has_labels,
            )
            here = Not(Alt((Not(item), *[Every(ANY, org) for org in ORGS])))
            below = [Structure(None, {name: self}) for name in self.features]
            object.__setattr__(self, "_step", Alt((here, *[holding(self, org) for org in ORGS], *below)))
        return self._step

    @property
    def here(self) -> Value:
        return self.step().items[0]

    def in_members(self, org: Org) -> Value:
        return self.step().items[1 + ORGS.index(org)]

    @property
    def in_features(self) -> Sequence[Value]:
        return self.step().items[1 + len(ORGS) :]


class Site(NamedTuple):
    """The place and data categories of an `f` element.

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


_NO_FEATURES = Features()


@dataclass(frozen=True, slots=True, eq=False, repr=False, init=False)
class Structure(Value):
    """A structure of this type or a subtype, in which each written feature fits. Other features are free.

    The features may be given as plain Python values: `Structure("noun", {"case": "dative", "agr": {"per": 3}})`.
    """

    type: str | None = None
    features: Mapping[str, Value] = field(default_factory=Features)
    sites: Mapping[str, Site] | None = field(default=None, kw_only=True)

    def __init__(
        self,
        type: str | None = None,
        features: Mapping[str, object] = _NO_FEATURES,
        *,
        sites: Mapping[str, Site] | None = None,
        place: Place | None = None,
        datcat: Datcat = (),
    ) -> None:
        if type is not None and not isinstance(type, str):
            raise InputError(f"expected the name of a type or None, not {type.__class__.__name__}")
        _set_type(self, type)
        _set_features(self, features if features.__class__ is Features else _as_features(features))
        _set_sites(self, sites)
        _set_place(self, place)
        _set_datcat(self, datcat)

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

    def _write(self, printer: Printer, level: int) -> None:
        out, comma, datcat = printer.out, "", printer.datcat
        out.append("[" if self.type is None else show_name(self.type) + "[")
        for feature, item in self.features.items():
            name = show_name(feature)
            if datcat and self.sites and feature in self.sites:
                name += printing.show_datcat(self.sites[feature].datcat)
            if type(item) is Symbol and not (datcat or printer.exact or item.exact):
                out.append(f"{comma}{name}={show_symbol(item.value)}")
            elif type(item) is Binary and not (datcat and item.datcat):
                out.append(f"{comma}{'+' if item.value else '-'}{name}")
            elif type(item) is Anything:
                out.append(comma + name)
            elif type(item) is Absent:
                out.append(f"{comma}~{name}")
            elif type(item) is Several and item.repeated and item.items[1:] and id(item) not in printer.abbreviated:
                printer.items(f"{comma}{name}=", item.items, "", f", {name}=")
            else:
                out.append(f"{comma}{name}=")
                printer.value(item, LOOSE)
            comma = ", "
        out.append("]")

    def __getitem__(self, path: str | tuple[str, ...]) -> Any:
        return _look_up(self, path)


#: The kinds that have no parts.
Simple = Symbol | Binary | String | Number | Anything | Absent | Default | Kind | StringTest | Label | Malformed
#: The kinds that never look at the type or the features of the value that they describe.
Featureless = Simple | Collection | Merge | Every | Several
#: Every kind of description. A new one joins a union above only if it is as that union says.
Concrete = Featureless | Alt | And | Not | Structure | Some


def concrete(value: Value) -> Concrete:
    """The same value, typed so that mypy finds a kind that is left out of a dispatch that ends in `assert_never`."""
    return value  # type: ignore[return-value]


ANY = Anything()
ABSENT = Absent()
NOTHING = Alt(())

_Draft = draft(Structure)
# The slots' own setters are quicker than the `object.__setattr__` that a frozen class would use.
_set_type, _set_features, _set_sites, _set_place, _set_datcat = (
    getattr(Structure, name).__set__ for name in ("type", "features", "sites", "place", "datcat")
)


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


def any_of(items: Iterable[Value]) -> Value:
    """The alternation of these, flat and without repeats."""
    flat = dict.fromkeys(part for item in items for part in (item.items if isinstance(item, Alt) else (item,)))
    return next(iter(flat)) if len(flat) == 1 else Alt(tuple(flat))


def all_of(items: Iterable[Value]) -> Value:
    """The conjunction of one or more descriptions in one label scope, flat and without repeats."""
    flat = dict.fromkeys(part for item in items for part in (item.items if isinstance(item, And) else (item,)))
    return next(iter(flat)) if len(flat) == 1 else And(tuple(flat))


def holding(member: Value, org: Org) -> Value:
    """A collection with a member that fits."""
    return And((Every(ANY, org), Not(Every(Not(member), org))))


def bare_spelling(atom: Value) -> str | None:
    """The bare word or number as which an atom is printed, if it is: a range may give that another kind."""
    if not isinstance(atom, Symbol | Number):
        return None
    text = atom._text()
    return text if (text == atom.value if isinstance(atom, Symbol) else is_numeral(text)) else None


def _as_features(given: Any) -> Features:
    try:
        features = Features(given)
    except (TypeError, ValueError):
        raise InputError(f"expected a dict of features, not {type(given).__name__}") from None
    for name, value in features.items():
        if not (isinstance(value, Value) and isinstance(name, str)):
            return _from_dict(features)
    return features


@deep
def _from_dict(features: Mapping[Any, object]) -> Features:
    """Features from plain Python values. A text or a number is spelled, so that a range can give it another kind."""
    path: list[str] = []
    inside: set[int] = set()

    def convert_features(given: Mapping[Any, object]) -> Features:
        found = {}
        for name, part in given.items():
            if not isinstance(name, str):
                raise ValueError(f"the name of a feature is a str, not {name!r}")
            path.append(name)
            found[str.__str__(name)] = ABSENT if is_missing(part) else convert(part)
            path.pop()
        return Features(found)

    def convert(given: Any) -> Value:
        if isinstance(given, Value):
            return given
        if isinstance(given, str):
            return Symbol(text := str.__str__(given), spelling=text)
        if isinstance(given, bool):
            return Binary(given)
        if is_missing(given):
            raise ValueError(f"a member of a collection cannot be {given}")
        if (amount := python_number(given)) is not None:
            return number(amount, spelling=show_bound(amount))
        if not isinstance(given, Mapping | Set | list | tuple):
            # numpy's own `tolist` would make numbers of dates, and lengthen floats.
            if type(given).__module__ == "numpy" and hasattr(given, "ndim") and (given.ndim or given.dtype.kind == "b"):
                return convert(list(given) if given.ndim else bool(given))
            raise ValueError(f"a feature cannot hold a value of the Python type {type(given).__name__}")
        if id(given) in inside:
            raise ValueError("this value holds itself; write a cycle in the notation, as in #1:[next=#1]")
        inside.add(id(given))
        made: Value
        if isinstance(given, Mapping):
            made = Structure(None, convert_features(given))
        else:
            items = [convert(item) for item in given]
            made = (
                Collection(tuple(sorted(items, key=str)), "set") if isinstance(given, Set) else Collection(tuple(items))
            )
        inside.remove(id(given))
        return made

    try:
        return convert_features(features)
    except ValueError as error:
        raise InputError(f"{'/'.join(path)}: {error}" if path else str(error)) from None


def plain(value: Value) -> Any:
    """The value as a str, a bool, a number, a list or a frozenset; or the description itself if it is none of these."""
    match value:
        case Symbol() | String() | Binary():
            return value.value
        case Number(unit=None, low_open=False, high_open=False) if value.low == value.high and not value.integer:
            return to_python(value.low)
        case Collection(org="list") if not value.has_labels:
            return [plain(item) for item in value.items]
        case Collection(org="set") if all(isinstance(item, Atom) for item in value.items):
            members = frozenset(map(plain, value.items))
            # Python takes True for 1, and here a symbol for a string.
            return members if len(members) == len(set(value.items)) else value
    return value


def label_contents(root: Value) -> dict[str, list[Value]]:
    """For each label, the descriptions that are conjoined with it, outside alternatives and negations."""
    found: dict[str, list[Value]] = {}
    for part in walk(root, lambda part: not (part.has_labels and isinstance(part, Structure | And | Collection))):
        if isinstance(part, And):
            labels, rest = conjuncts(part.items, {})
            for label in labels:
                found.setdefault(label.name, []).extend([*labels, *rest])
    return found


def conjuncts(values: Sequence[Value], contents: Mapping[str, list[Value]]) -> tuple[list[Label], list[Value]]:
    """The labels on a value that fits all of these, and all else that is said of it, here or where those labels are."""
    labels: dict[Label, None] = {}
    rest: dict[Value, None] = {}
    stack = list(reversed(values))
    while stack:
        part = stack.pop()
        if isinstance(part, And):
            stack.extend(reversed(part.items))
        elif not isinstance(part, Label):
            rest[part] = None
        elif part not in labels:
            labels[part] = None
            stack.extend(reversed(contents.get(part.name, ())))
    return list(labels), [part for part in rest if part != ANY] or list(rest)


def _below(values: Sequence[Value], name: str, contents: Mapping[str, list[Value]]) -> list[Value]:
    """What these descriptions of one structure write for a feature. An alternative that is silent leaves it free."""
    found = []
    for part in conjuncts(values, contents)[1]:
        if isinstance(part, Structure) and name in part.features:
            found.append(part.features[name])
        elif isinstance(part, Alt) and any(ways := [_below([way], name, {}) for way in part.items]):
            found.append(any_of([all_of(way) if way else Alt((ANY, ABSENT)) for way in ways]))
    return found


@deep
def _look_up(root: Value, path: object) -> Any:
    contents = label_contents(root) if root.has_labels else {}
    steps: Any = path if isinstance(path, tuple) else [path]
    if isinstance(path, str) and "/" in path and not _below([root], path, contents):
        steps = path.split("/")
    found = [root]
    for name in steps:
        found = _below(found, name, contents)
    labels, rest = conjuncts(found, contents)
    if not found or ABSENT in rest:
        raise KeyError(path)
    value = all_of(rest or labels[:1] or found)
    if not value.has_labels:
        return plain(value)
    # The part takes along the values that its labels are given elsewhere.
    names = {part.name for part in walk(value) if isinstance(part, Label)}
    value = all_of([*[label for label in labels if label.name in names], value])
    done: set[str] = set()

    def filled(part: Value) -> Value:
        if not isinstance(part, Label) or part.name in done:
            return part
        done.add(part.name)
        lacking = [each for each in conjuncts([part], contents)[1] if each not in own.get(part.name, ())]
        return And((part, fill(all_of(lacking)))) if lacking else part

    def fill(part: Value) -> Value:
        return rewrite(part, filled, lambda each: not each.has_labels or isinstance(each, Alt | Not | Every))

    own = label_contents(value)
    return fill(value)
