"""The z3 sort of a value's head: of its atom, its type, or which collection it is.

A range of one kind of atom is Bool, Int, Real or String. Named symbols and types make an enumeration, and any mixture
a datatype. Ranges with the same constructors get the same sort, in whichever system they stand.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

import z3

from fslogic.model import values as v
from fslogic.translate.sorts.logic import Inexact, Truth

_PAYLOADS = {"Bool": z3.BoolSort, "Int": z3.IntSort, "Real": z3.RealSort, "String": z3.StringSort}
INFINITIES = {"inf": math.inf, "-inf": -math.inf}
#: The last character of SMT-LIB's strings. In a model it stands for all the later ones too, so no text may hold it.
_LAST = 0x2FFFF
#: z3 makes each constructor an attribute of the sort that it is creating, and needs these, and Python's own, to finish.
_ATTRIBUTES = ("ast", "ctx", "as_ast", "ctx_ref", "constructor", "num_constructors", "recognizer", "accessor")


class Constructor(NamedTuple):
    """One kind of head. `name` is that of a symbol, a type or a unit, and `payload` the sort of what it holds."""

    kind: str
    name: str | None = None
    payload: str | None = None

    def __str__(self) -> str:
        if self.name is None:
            return "untyped" if self.kind == "type" else self.kind
        return self.name if self.kind in ("symbol", "type") else f"{self.kind} in {self.name}"


def escaped(text: str) -> str:
    """As SMT-LIB writes it. `z3.StringVal` needs that too, or it would read the escapes in the text itself."""
    if text and ord(max(text)) >= _LAST:
        raise Inexact(f"z3's strings cannot hold the character U+{ord(max(text)):X}")
    return "".join(char if " " <= char <= "~" and char != "\\" else f"\\u{{{ord(char):x}}}" for char in text)


def z3_string(text: str, ctx: Any) -> Any:
    return z3.StringVal(escaped(text), ctx)


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


class Namer:
    """Gives out names, each once."""

    def __init__(self, *taken: str) -> None:
        self._times = Counter(taken)

    def __call__(self, wish: str) -> str:
        name = wish = printable(wish)
        while self._times[name]:
            self._times[wish] += 1
            name = f"{wish}~{self._times[wish]}"
        self._times[name] = 1
        return name


class HeadSort:
    """A sort with these constructors. If there is just one, and it has a payload, it is the sort of that."""

    def __init__(self, constructors: tuple[Constructor, ...], ctx: Any, names: Namer) -> None:
        self.ctx, self.constructors = ctx, {each: at for at, each in enumerate(constructors)}
        self.by_name = {(each.kind, each.name): each for each in constructors}
        self.bare = len(constructors) == 1 and constructors[0].payload is not None
        if self.bare:
            self.z3 = _PAYLOADS[constructors[0].payload or ""](ctx)
            return
        title = ".".join(map(str, constructors[:4])) + "..." * (len(constructors) > 4)
        datatype, own = z3.Datatype(names(f"<{title}>"), ctx), Namer(*_ATTRIBUTES)
        for each in constructors:
            name = own(str(each).replace("__", "_ _") or "''")
            datatype.declare(name, *([(own(f"{name}-value"), _PAYLOADS[each.payload](ctx))] if each.payload else []))
        # A plain handle, in which no constructor hides a method.
        self.z3 = z3.DatatypeSortRef((made := datatype.create()).ast, made.ctx)

    def make(self, constructor: Constructor, *payload: Any) -> Any:
        return payload[0] if self.bare else self.z3.constructor(self.constructors[constructor])(*payload)

    def test(self, constructor: Constructor, head: Any) -> Truth:
        if len(self.constructors) == 1:
            return True
        if constructor.payload is None:
            return head == self.make(constructor)
        return self.z3.recognizer(self.constructors[constructor])(head)

    def payload(self, constructor: Constructor, head: Any) -> Any:
        return head if self.bare else self.z3.accessor(self.constructors[constructor], 0)(head)

    def _literal(self, sort: str | None, value: Any) -> Any:
        if sort == "String":
            return z3_string(value or "", self.ctx)
        return {"Bool": z3.BoolVal, "Int": z3.IntVal, "Real": z3.RealVal}[sort or ""](value or 0, self.ctx)

    def blank(self) -> Any:
        """The head that an absent feature has: false, 0, the empty string, or the first constructor."""
        first = next(iter(self.constructors))
        return self.make(first, *([self._literal(first.payload, None)] if first.payload else []))

    def write(self, atom: v.Value) -> Any:
        """The head of one atom, which this sort must have."""
        if isinstance(atom, v.Number):
            if isinstance(atom.low, float):
                return self.make(self.by_name[str(atom.low), atom.unit])
            found = self.by_name["number", atom.unit]
            return self.make(found, self._literal(found.payload, atom.low))
        assert isinstance(atom, v.Binary | v.Symbol | v.String)
        if found_named := self.by_name.get(("symbol", atom.value) if isinstance(atom, v.Symbol) else ("", None)):
            return self.make(found_named)
        found = self.by_name[type(atom).__name__.lower(), None]
        return self.make(found, self._literal(found.payload, atom.value))


class Signature:
    """The sorts and the names in one z3 context. Calls share it, so that like sorts are equal and constants are not."""

    def __init__(self, ctx: Any) -> None:
        self.ctx, self.names = ctx, Namer()
        self._sorts: dict[frozenset[Constructor], HeadSort] = {}

    @staticmethod
    def of(ctx: Any) -> "Signature":
        """It is kept on the context, to live just as long."""
        found: Signature = vars(ctx).setdefault("_fslogic", Signature(ctx))
        return found

    def sort(self, constructors: list[Constructor]) -> HeadSort:
        key = frozenset(constructors)
        if key not in self._sorts:
            ordered = sorted(key, key=lambda each: (each.kind, each.name is not None, each.name))
            self._sorts[key] = HeadSort(tuple(ordered), self.ctx, self.names)
        return self._sorts[key]

    def constant(self, name: str, sort: Any) -> Any:
        return z3.Const(self.names(name), sort)
