"""Tests in XPath 1.0 on one TEI P5 value element. Each is true only where it is certain."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from fslogic.formats.tei_writer.values import xml_text
from fslogic.model import heads as h
from fslogic.model.numbers import EVERY_NUMBER, Cut, NumberSet
from fslogic.model.numerals import show_bound
from fslogic.model.values import Bound

TRUE, FALSE = "true()", "false()"
#: XPath has only floating point. It keeps apart the numbers that are written with no more characters than this.
_DIGITS = 12


def both(*tests: str) -> str:
    return FALSE if FALSE in tests else _joined(tests, "and", TRUE)


def either(*tests: str) -> str:
    return TRUE if TRUE in tests else _joined(tests, "or", FALSE)


def _joined(tests: Iterable[str], operator: str, idle: str) -> str:
    left = [test for test in dict.fromkeys(tests) if test != idle]
    while len(left) > 50:  # processors recurse through a chain of operators
        left = [f"({f' {operator} '.join(left[start : start + 50])})" for start in range(0, len(left), 50)]
    return f"({f' {operator} '.join(left)})" if len(left) > 1 else left[0] if left else idle


def negated(test: str) -> str:
    return {TRUE: FALSE, FALSE: TRUE}.get(test) or f"not({test})"


def having(nodes: str, test: str) -> str:
    """That one of these nodes passes the test."""
    return FALSE if test == FALSE else nodes if test == TRUE else f"{nodes}[{test}]"


def literal(text: str) -> str:
    """The text as an expression. What XML cannot hold is replaced, since no document has it."""
    text = xml_text(text)
    if "'" not in text:
        return f"'{text}'"
    if '"' not in text:
        return f'"{text}"'
    return "concat('" + "', \"'\", '".join(text.split("'")) + "')"


def among(text: str, words: Iterable[str]) -> str:
    """That the expression `text` is one of the words."""
    listed = sorted(words)
    if len(listed) <= 8:
        return either(*[f"{text} = {literal(word)}" for word in listed])
    whole = "".join(listed)
    bar = next(mark for mark in map(chr, [ord("|"), *range(0xE000, 0xF8FF)]) if mark not in whole)
    table = literal(bar + bar.join(listed) + bar)
    return both(f"contains({table}, concat('{bar}', {text}, '{bar}'))", f"not(contains({text}, '{bar}'))")


def is_numeral(text: str) -> str:
    """That the text is a short decimal."""
    return both(
        f"string-length({text}) <= {_DIGITS}",
        f"translate({text}, '0123456789.-', '') = ''",
        f"translate({text}, '.-', '') != ''",
        f"number({text}) = number({text})",
    )


def number_in(text: str, numbers: NumberSet) -> str:
    """That the text is a short decimal in the set."""
    value = f"number({text})"
    if numbers == EVERY_NUMBER:
        return is_numeral(text)

    def spans(cuts: tuple[Cut, ...]) -> Iterator[str]:
        for (low, after), (high, upto) in zip(cuts[::2], cuts[1::2], strict=True):
            yield both(_beyond(value, low, ">", not after), _beyond(value, high, "<", bool(upto)))

    whole = both(f"floor({value}) = {value}", either(*spans(numbers.integers)))
    return both(is_numeral(text), either(whole, both(f"floor({value}) != {value}", either(*spans(numbers.others)))))


def _beyond(value: str, bound: Bound, sign: str, closed: bool) -> str:
    if abs(bound) >= 10**_DIGITS:
        return TRUE if (bound < 0) == (sign == ">") else FALSE
    if "/" in (written := show_bound(bound)) or len(written) > _DIGITS:
        scale = 10 ** max(0, _DIGITS - len(str(int(bound))) - 2)
        inward = math.ceil if sign == ">" else math.floor
        written, closed = show_bound(Fraction(inward(bound * scale), scale)), False
    return f"{value} {sign}{'=' * closed} {written}"


def atom_or_collection_in(heads: h.Heads) -> str:
    """That the element is one atom, or a `vColl`, with one of these heads."""

    def named(text: str, names: frozenset[str], others: int) -> str:
        return negated(among(text, names)) if heads.flags & others else among(text, names)

    truths = ["true", "1"] * bool(heads.flags & h.TRUE_FLAG) + ["false", "0"] * bool(heads.flags & h.FALSE_FLAG)
    numbers = heads.numbers_in(None)
    orgs = [org for org, flag in h.ORG_FLAGS.items() if heads.flags & flag]
    unsaid = "not(@org)" if "list" in orgs else FALSE
    return either(
        having("self::tei:symbol", named("@value", heads.symbols, h.OTHER_SYMBOLS)),
        having("self::tei:string", both("not(*)", named(".", heads.strings, h.OTHER_STRINGS))),
        having("self::tei:binary", TRUE if len(truths) == 4 else among("@value", truths)),
        having("self::tei:numeric", both("not(@max | @trunc)", number_in("@value", numbers)) if numbers else FALSE)
        if numbers != EVERY_NUMBER
        else "self::tei:numeric",
        having("self::tei:vColl", TRUE if len(orgs) == 3 else either(among("@org", orgs), unsaid)),
    )


def same_atom(one: str, other: str, want: bool) -> str:
    """That two elements are single atoms, and that they are equal, or that they differ."""
    sign = "=" if want else "!="
    short = both("not(@max | @trunc)", is_numeral("@value"))
    kinds = {
        "tei:symbol": "string({}/@value)",
        "tei:string[not(*)]": "string({})",
        "tei:binary": "boolean({}[@value = 'true' or @value = '1'])",
        f"tei:numeric[{short}]": "number({}/@value)",
    }
    alike = [
        both(f"{one}/self::{kind}", f"{other}/self::{kind}", f"{key.format(one)} {sign} {key.format(other)}")
        for kind, key in kinds.items()
    ]
    return either(*alike, FALSE if want else both(one, other, f"local-name({one}) != local-name({other})"))
