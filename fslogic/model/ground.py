"""Whether a description is written as one value. Each test goes by the form alone, so `a|a` passes none.

| Test                  | One atom | Absence | Collections | Structures     | Cycles    |
|-----------------------|----------|---------|-------------|----------------|-----------|
| `is_single`           | yes      | no      | no          | no             | no        |
| `is_single_or_absent` | yes      | yes     | no          | no             | no        |
| `is_ground`           | yes      | no      | of the same | no             | no        |
| `is_definite`         | yes      | yes     | of the same | read as closed | yes       |

An interval is one atom only if it is closed and its ends are equal: nothing fits `3<..3`.
"""

from typing import Any

from fslogic.model.values import Absent, Binary, Collection, Number, String, Structure, Symbol, Value, walk

#: The classes of atoms that are equal just when their `value` is.
WORDS = frozenset((Symbol, String, Binary))


def is_single(value: Any) -> bool:
    """Whether this is an atom that only one value fits, and that is equal to that value."""
    kind = value.__class__
    if kind is Number:
        return value.low == value.high and not (value.low_open or value.high_open or value.integer)
    return kind in WORDS


def is_single_or_absent(value: Value) -> bool:
    """Whether this leaves a feature one case, and holds no other value."""
    kind = value.__class__
    return kind in WORDS or kind is Absent or is_single(value)


def is_ground(value: Value) -> bool:
    """Whether just one value fits. No structure is ground, since it leaves other features free."""
    if not isinstance(value, Collection):
        return is_single(value)
    finished: set[int] = set()
    for part in walk(value, lambda part: not isinstance(part, Collection)):
        # An item that is a collection comes before its holder, unless the two are in a cycle.
        if not all(id(item) in finished or is_single(item) for item in part.parts):
            return False
        finished.add(id(part))
    return True


def is_definite(value: Value) -> bool:
    """Whether this is one value, if each structure has exactly its written type and features."""
    return all(isinstance(part, Structure | Collection) for part in walk(value, is_single_or_absent))
