"""From a bound description to one that means the same when it is printed and read again."""

from __future__ import annotations

from dataclasses import replace

from fslogic.model import heads as h
from fslogic.model.limits import deep
from fslogic.model.values import NOTHING, Alt, And, Atom, Label, Structure, Value, bare_spelling, rewrite
from fslogic.schema.binding import Binding
from fslogic.schema.expectations import Expectation
from fslogic.schema.guards import GuardedValue
from fslogic.schema.organization import is_member
from fslogic.schema.schema import Schema


@deep
def unambiguous(schema: Schema, bound: Value, guards: bool = True) -> Value:
    """The same valid structures, described so that no type can read more into the text.

    An atom that would take another kind becomes `exact`. With `guards`, a single value that some type would take for
    a collection is kept from that type.
    """
    if not schema.hierarchy.declared or schema.conventions.all_conjunctive:
        return bound
    rereading = _Rereading(schema, bound, guards)
    value = rereading.whole(schema.compiler.binder.root(None))
    value = value if guards else bound
    if not rereading.ambiguous:
        return value

    def fixed(part: Value) -> Value:
        if isinstance(part, Atom) and part in rereading.ambiguous:
            return replace(part, spelling=None, exact=True)
        return part

    return rewrite(value, fixed)


def without_spellings(value: Value) -> Value:
    """The description as TEI would have it: each atom of its present kind, and each label an ordinary one."""

    def fixed(part: Value) -> Value:
        if isinstance(part, Label):
            return replace(part, pointer=False)
        return replace(part, spelling=None) if isinstance(part, Atom) else part

    return rewrite(value, fixed)


class _Rereading(Binding):
    """Goes through a bound description as binding would, and notes what that would change."""

    def __init__(self, schema: Schema, bound: Value, guards: bool) -> None:
        super().__init__(schema.compiler.binder, bound, None, "structure", None)
        self.kept, self.guards = {}, guards
        self.ambiguous: set[Value] = set()

    def value(self, raw: Value, expected: Expectation) -> Value:
        if not (expected.org and is_member(raw, expected, False)):
            return super().value(raw, expected)
        if self.guards:
            return NOTHING
        self.value(raw, expected.member)
        return raw

    def atom(self, raw: Atom, expected: Expectation) -> Value:
        if expected.ranges and (spelling := bare_spelling(raw)) is not None:
            read = expected.respell(replace(raw, spelling=spelling))
            if read != raw and expected.heads.has(read):
                self.ambiguous.add(raw)
        return raw

    def written_for(self, raw: Structure, name: str, expected: Expectation) -> Value:
        return self.value(raw.features[name], expected)

    def exclusive(self, raw: Value, alt: Alt) -> Value:
        return alt

    def read_differently(self) -> set[str]:
        super().read_differently()
        return set()

    def distinct(self, readings: list[GuardedValue]) -> list[GuardedValue]:
        return super().distinct([each._replace(possible=h.ALL_HEADS) for each in readings])

    def by_type(self, structure: Structure, expected: Expectation, varying: dict[str, list[GuardedValue]]) -> Value:
        guarded = super().by_type(structure, expected, varying)
        ways = guarded.items if isinstance(guarded, Alt) else [guarded]
        kept = [way for way in ways if NOTHING not in (way.items[0] if isinstance(way, And) else way).parts]
        return kept[0] if len(kept) == 1 else Alt(tuple(kept))
