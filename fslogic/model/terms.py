"""What all descriptions have in common: they are immutable, hashable terms, which may share their parts.

Equality ignores places, data categories and spellings, and the order of features, alternatives, conjuncts and the
items of sets and bags. A term can be exponentially larger than the memory it takes: walk it with `walk` or `rewrite`,
or remember what was visited by `id`.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from operator import is_
from typing import Any, ClassVar, Self

from fslogic.model.notebooks import as_html
from fslogic.model.places import Place
from fslogic.model.printing import Datcat as Datcat
from fslogic.model.printing import Printer, show


@dataclass(frozen=True, slots=True, eq=False, repr=False, kw_only=True)
class Value:
    """A description of a value. `str` gives the notation."""

    place: Place | None = None
    datcat: Datcat = ()
    _hash: int = field(init=False)
    _has_labels: bool = field(init=False)
    _has_malformed: bool = field(init=False)

    _is_label: ClassVar[bool] = False
    _hides_labels: ClassVar[bool] = False
    _is_malformed: ClassVar[bool] = False
    _is_operator: ClassVar[bool] = False
    #: Without this, Python would iterate by looking up 0, 1, 2 and so on.
    __iter__: ClassVar[None] = None

    def _own(self) -> tuple[object, ...]:
        """What equality compares, apart from the parts."""
        return ()

    def _compared(self) -> Sequence[Value]:
        """The parts, in an order that equal values agree on."""
        return self.parts

    @abstractmethod
    def _write(self, printer: Printer, level: int) -> None:
        """Write the notation, in parentheses if it binds less tightly than the `level` around it."""
        raise NotImplementedError(type(self).__name__)  # No metaclass enforces it: one would slow `isinstance` down.

    @property
    def parts(self) -> Sequence[Value]:
        """The descriptions directly inside this one."""
        return ()

    def with_parts(self, parts: Sequence[Value]) -> Self:
        """A copy with other parts, one for each of `parts`."""
        return self

    @property
    def has_labels(self) -> bool:
        """Whether a label stands anywhere inside, other than in a part that keeps its labels to itself."""
        try:
            return self._has_labels
        except AttributeError:
            for value in walk(self, lambda part: hasattr(part, "_has_labels")):
                found = value._is_label or (any(part._has_labels for part in value.parts) and not value._hides_labels)
                object.__setattr__(value, "_has_labels", found)
            return self._has_labels

    @property
    def has_malformed(self) -> bool:
        """Whether a malformed value stands anywhere inside."""
        try:
            return self._has_malformed
        except AttributeError:
            for value in walk(self, lambda part: hasattr(part, "_has_malformed")):
                found = value._is_malformed or any(part._has_malformed for part in value.parts)
                object.__setattr__(value, "_has_malformed", found)
            return self._has_malformed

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
        return show(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def _repr_html_(self) -> str:
        return as_html(self)

    def __getitem__(self, path: str | tuple[str, ...]) -> Any:
        """What is written at a path such as `agr/per`: a plain Python value if there is one, or else a description.

        A feature that is absent or not written raises `KeyError`.
        """
        raise KeyError(path)

    def get(self, path: str | tuple[str, ...], default: Any = None) -> Any:
        """What is written at a path, or else the default."""
        try:
            return self[path]
        except KeyError:
            return default

    def __contains__(self, path: str | tuple[str, ...]) -> bool:
        return self.get(path) is not None


def _unpickle(rows: list[tuple[type[Value], dict[str, Any], list[int]]]) -> Value:
    built: list[Value] = []
    for kind, state, parts in rows:
        value = kind(**state)
        built.append(value.with_parts([built[number] for number in parts]) if parts else value)
    return built[-1]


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


def rebuilt(value: Value, parts: Sequence[Value]) -> Value:
    """The value with these parts: itself if they are the ones that it has, so that what is shared stays shared."""
    return value if all(map(is_, parts, value.parts)) else value.with_parts(parts)


def rewrite(root: Value, change: Callable[[Value], Value], skip: Callable[[Value], bool] | None = None) -> Value:
    """Apply `change` to each distinct subterm, parts first. What `skip` accepts stays as it is."""
    done: dict[int, Value] = {}
    for value in walk(root, skip):
        done[id(value)] = change(rebuilt(value, [done.get(id(part), part) for part in value.parts]))
    return done.get(id(root), root)


def draft(frozen: type) -> Any:
    """A mutable subclass, for building instances quickly. Setting `__class__` to `frozen` then freezes one."""
    thawed = {name: getattr(object, name) for name in ("__init__", "__setattr__", "__delattr__")}
    return type(f"Draft{frozen.__name__}", (frozen,), {"__slots__": (), **thawed})
