"""Numbers as they are written: `3`, `0.1`, `1/3`, `1e3`, `INF`."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from fslogic.model.errors import InputError
from fslogic.model.places import Place

#: An exact number. The only floats are the two infinities.
Bound = int | Fraction | float

#: The most digits in the numerator or the denominator of a number.
MAX_DIGITS = 1000

_TOO_LARGE = 10**MAX_DIGITS
_NUMBER = re.compile(r"[+-]?(?:[0-9]+/[+-]?[0-9]+|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?)")


def parse_number(text: str, place: Place | None = None) -> Bound:
    """The exact number that the text spells.

    Raises `ValueError`, with a message for the user, if it spells none, and `InputError` if it is past the limit.
    """
    if text in ("INF", "+INF", "-INF"):
        return -math.inf if text == "-INF" else math.inf
    match = _NUMBER.fullmatch(text)
    if not match:
        comma = _NUMBER.fullmatch(text.replace(",", ".", 1))
        cause = f": it has a decimal comma, where '{text.replace(',', '.')}' is needed" if comma else ""
        raise ValueError(f"'{text}' is not a number{cause}")
    if len(text) <= 2 * MAX_DIGITS + 2 and abs(int(match[1] or 0)) <= 3 * MAX_DIGITS:
        above, _, below = text.partition("/")
        if below and not int(below):
            raise ValueError(f"'{text}' is not a number: it divides by zero")
        exact = Fraction(int(above), int(below)) if below else Fraction(text)
        if abs(exact.numerator) < _TOO_LARGE and exact.denominator < _TOO_LARGE:
            return exact.numerator if exact.denominator == 1 else exact
    raise InputError(f"a number has more than {MAX_DIGITS} digits, which is the limit", place)


def show_bound(bound: Bound) -> str:
    """A number, exactly: as a decimal if it has a short one, and else as a ratio."""
    if isinstance(bound, float):
        return "INF" if bound > 0 else "-INF"
    if bound.denominator == 1 or 10**40 % bound.denominator:
        return str(bound)
    whole, part = divmod(abs(bound.numerator) * 10**40 // bound.denominator, 10**40)
    return f"{'-' if bound < 0 else ''}{whole}.{part:040}".rstrip("0")


def is_missing(given: object) -> bool:
    """Whether this is None, a NaN, or one of pandas' own marks for an empty cell."""
    return (
        given is None or type(given).__name__ in ("NAType", "NaTType") or (isinstance(given, Real) and given != given)
    )


def python_number(given: object) -> Bound | None:
    """A Python or numpy number exactly, or None for anything else. A float is the decimal that it prints as."""
    if isinstance(given, Rational) and not hasattr(given, "dtype"):
        if max(abs(int(given.numerator)), int(given.denominator)) >= _TOO_LARGE:
            raise InputError(f"a number has more than {MAX_DIGITS} digits, which is the limit")
        return parse_number(f"{given.numerator}/{given.denominator}")
    if isinstance(given, Real | Decimal):
        return parse_number(str(given).replace("Infinity", "INF").replace("inf", "INF"))
    return None


def to_python(bound: Bound) -> Bound:
    """An int; a float if it prints as just this number; or else a Fraction."""
    if isinstance(bound, Fraction) and abs(bound) < 2**53 and Fraction(str(float(bound))) == bound:
        return float(bound)
    return bound
