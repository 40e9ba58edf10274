"""An index of rules by the values that can break them, so that a changed structure is tested against only a few."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.values import ABSENT, Atom, Structure, Value
from fslogic.schema.bounds import BoundsTable
from fslogic.schema.schema import Constraint

#: The most atoms under which one rule is filed.
_LISTED = 200

#: A single atom, or None for absence and for all that is no atom.
_Key = h.Heads | None


class _Guard(NamedTuple):
    """One direction of a rule can be broken only where this feature has one of these values."""

    feature: str
    keys: list[_Key]


def _key(value: Value) -> _Key:
    return h.Heads.of_atom(value) if isinstance(value, Atom) else None


def _guards(bounds: BoundsTable, fit: Value, unfit: Value) -> Iterator[_Guard]:
    needs = [(name, bounds(part).upper) for name, part in fit.features.items()] if isinstance(fit, Structure) else []
    if isinstance(unfit, Structure) and unfit.type is None and len(unfit.features) == 1:
        needs += [(name, ~bounds(part).lower) for name, part in unfit.features.items()]
    for name, heads in needs:
        if heads.atom_count() <= _LISTED:
            yield _Guard(name, [*map(_key, heads.atoms()), *[None] * bool(heads - h.ATOMS)])


class Guards:
    """Rules, each with the features that it names, filed under the rarest values that it takes to break them."""

    def __init__(
        self, bounds: BoundsTable, rules: Sequence[tuple[Constraint, Sequence[str]]], start: Mapping[str, Value]
    ) -> None:
        ways = [
            (number, list(_guards(bounds, *sides)))
            for number, (rule, _) in enumerate(rules)
            for sides in rule.directions
        ]
        uses = Counter[tuple[str, _Key]](
            (name, key) for _, guards in ways for name, keys in guards for key in keys if key
        )
        self._by_value: dict[tuple[str, _Key], list[int]] = {}
        #: The rules that no guard holds off at the `start`: by each feature, then by that of the guard.
        self._awake: dict[str, dict[str | None, list[int]]] = {}
        for number, guards in ways:
            guard = min(guards, key=lambda each: sum(uses[each.feature, key] for key in each.keys), default=None)
            if guard:
                for key in guard.keys:
                    self._by_value.setdefault((guard.feature, key), []).append(number)
            if not guard or _key(start.get(guard.feature, ABSENT)) in guard.keys:
                for name in rules[number][1]:
                    self._awake.setdefault(name, {}).setdefault(guard.feature if guard else None, []).append(number)

    def at_risk(self, changes: Mapping[str, Value]) -> list[int]:
        """The numbers of some rules, among which are all that these changes break."""
        found: set[int] = set()
        for name, value in changes.items():
            found.update(self._by_value.get((name, _key(value)), ()))
            found.update(*[each for guarded, each in self._awake.get(name, {}).items() if guarded not in changes])
        return sorted(found)
