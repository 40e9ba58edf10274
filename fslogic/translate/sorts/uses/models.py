"""From a z3 model back to a complete value."""

import ctypes
from fractions import Fraction
from typing import Any

import z3

from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.heads import fresh_names
from fslogic.model.values import Value
from fslogic.translate.sorts.heads import INFINITIES, HeadSort
from fslogic.translate.sorts.logic import as_z3
from fslogic.translate.sorts.terms import InSeq, InSlots, Members, PathTerms, Term

#: The most members of one collection that are read from a model.
MAX_READ = 1_000_000


def python_string(value: Any) -> str:
    """`as_string` would give it with escapes."""
    size = z3.Z3_get_string_length(value.ctx_ref(), value.ast)
    codes = (ctypes.c_uint * size)()
    z3.Z3_get_string_contents(value.ctx_ref(), value.ast, size, codes)
    return "".join(map(chr, codes))


def _read(sort: HeadSort, head: Any) -> Value:
    """What a head in a model stands for. A structure or a collection is still empty."""
    made = (each for each, at in sort.constructors.items() if sort.bare or sort.z3.constructor(at).eq(head.decl()))
    kind, name, has_payload = next(made)
    payload = head.arg(0) if has_payload and not sort.bare else head
    if kind == "number":
        if z3.is_algebraic_value(payload):
            raise InputError(f"the model has the irrational number {payload}, which no structure can hold")
        return v.number(Fraction(payload.as_string()), unit=name)
    if kind in INFINITIES:
        return v.number(INFINITIES[kind], unit=name)
    if kind == "symbol":
        return v.Symbol(python_string(payload) if name is None else name)
    if kind in v.ORGS:
        return v.Collection((), kind)
    if kind == "type":
        return v.Structure(name)
    return v.String(python_string(payload)) if kind == "string" else v.Binary(z3.is_true(payload))


class ModelReader:
    """Reads the values of the terms of one maker."""

    def __init__(self, maker: PathTerms, model: Any) -> None:
        self._maker, self._model = maker, model

    def _get(self, expression: Any) -> Any:
        return self._model.eval(as_z3(expression, self._maker.ctx), model_completion=True)

    def _present(self, term: Term) -> bool:
        return bool(z3.is_true(self._get(term.present)))

    def value(self, term: Term) -> Value:
        head = _read(term.sort, self._get(term.head))
        if isinstance(head, v.Collection):
            members = self._members(term.members(head.org))
            return head.with_parts(members if head.org == "list" else sorted(members, key=str))
        if not isinstance(head, v.Structure):
            return head
        names = dict.fromkeys([*self._maker.schema.info(head.type).features, *term.features])
        features = {name: self.value(term.features[name]) for name in names if self._present(term.features[name])}
        if not isinstance(term.rest, int) and (rest := self._get(term.rest).as_long()):
            features[next(fresh_names(frozenset(self._maker.mentions.features)))] = v.number(rest)
        return v.Structure(head.type, features)

    def _members(self, members: Members) -> list[Value]:
        if isinstance(members, InSlots):
            return [self.value(each) for each in members.terms if self._present(each)]
        if isinstance(members, InSeq):
            seq = self._get(members.seq)
            return [_read(members.sort, self._get(seq[at])) for at in range(self._amount(z3.Length(seq)))]
        atoms = (members.atoms or {}).items()
        return [atom for atom, each in atoms for _ in range(self._amount(members.array[each.head]))]

    def _amount(self, expression: Any) -> int:
        value = self._get(expression)
        amount: int = z3.is_true(value) if z3.is_bool(value) else value.as_long()
        if amount > MAX_READ:
            raise InputError(f"the model has a collection of more than {MAX_READ:,} members; bound it with max_size")
        return amount
