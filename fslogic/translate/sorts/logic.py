"""z3's connectives, made to take and to fold Python's True and False; and what a translation may raise."""

from collections.abc import Iterable
from typing import Any

import z3

from fslogic.model.errors import InputError

#: True, False or a `z3.BoolRef`.
Truth = Any


class Inexact(InputError):
    """Something cannot be put exactly, or not within these bounds."""


class Oversized(Inexact):
    """The formula would be too large."""


def _join(parts: Iterable[Truth], decisive: bool, make: Any) -> Truth:
    kept = []
    for part in parts:
        if part is decisive:
            return decisive
        if not isinstance(part, bool):
            kept.append(part)
    if len(kept) < 2:
        return kept[0] if kept else not decisive
    # `z3.And` and `z3.Or` take ten times as long, to coerce what needs no coercing.
    ctx = kept[0].ctx
    return z3.BoolRef(make(ctx.ref(), len(kept), (z3.Ast * len(kept))(*[part.ast for part in kept])), ctx)


def conj(parts: Iterable[Truth]) -> Truth:
    return _join(parts, False, z3.Z3_mk_and)


def disj(parts: Iterable[Truth]) -> Truth:
    return _join(parts, True, z3.Z3_mk_or)


def neg(part: Truth) -> Truth:
    return not part if isinstance(part, bool) else z3.BoolRef(z3.Z3_mk_not(part.ctx_ref(), part.ast), part.ctx)


def implies(condition: Truth, demand: Truth) -> Truth:
    if isinstance(condition, bool) or isinstance(demand, bool):
        return disj([neg(condition), demand])
    return z3.BoolRef(z3.Z3_mk_implies(demand.ctx_ref(), condition.ast, demand.ast), demand.ctx)


def exists(variables: list[Any], body: Truth) -> Truth:
    return body if isinstance(body, bool) or not variables else z3.Exists(variables, body)


def forall(variable: Any, body: Truth) -> Truth:
    return body if isinstance(body, bool) else z3.ForAll([variable], body)


def if_so(condition: Truth, amount: Any = 1) -> Any:
    """The amount if the condition holds, and else 0."""
    if isinstance(condition, bool):
        return amount if condition else 0
    return z3.If(condition, amount, 0, condition.ctx)


def total(amounts: Iterable[Any]) -> Any:
    kept = [amount for amount in amounts if not (isinstance(amount, int) and amount == 0)]
    return sum(kept[1:], kept[0]) if kept else 0


def folded(truth: Truth) -> Truth:
    """True or False, if z3 sees at once that it is one of them."""
    simple = truth if isinstance(truth, bool) else z3.simplify(truth)
    return True if z3.is_true(simple) else False if z3.is_false(simple) else truth


def as_z3(truth: Truth, ctx: Any) -> Any:
    return z3.BoolVal(truth, ctx) if isinstance(truth, bool) else truth
