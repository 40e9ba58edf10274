"""The answer of `coverage`."""

from collections.abc import Sequence
from typing import Any

from fslogic.corpus.coverage.coverage import Combinations, Coverage, Values
from fslogic.model.values import Absent, Structure, Value
from fslogic.queries.count import show_count
from fslogic.render.answers.page import Page
from fslogic.render.text import counted


def _word(value: Value) -> str:
    return "(absent)" if isinstance(value, Absent) else str(value)


def say(page: Page, result: Coverage, only: Sequence[str] | None, limit: int) -> None:
    left_out = f", and {result.invalid:,} in invalid structures, which do not count" if result.invalid else ""
    page.say(f"{result.type}: {counted(result.structures, 'occurrence')}{left_out}", "strong")
    for path, values in result.features.items():
        # That an obligatory feature holds a structure of its one type goes without saying.
        every = [*values.missing, *[value for value, _ in values.attested]]
        if len(every) != 1 or not isinstance(every[0], Structure) or values.open:
            _say_values(page, path, values, limit)
    _say_combinations(page, result.combinations, only, limit)


def _say_rows(page: Page, attested: Sequence[tuple[Value, int]], left_open: int, limit: int) -> None:
    rows = [(number, _word(value)) for value, number in attested[:limit]]
    if rest := attested[limit:]:
        rows.append((sum(number for _, number in rest), f"({len(rest):,} others; raise --limit to see them)"))
    rows += [(left_open, "(left open)")] if left_open else []
    width = max([len(f"{number:,}") for number, _ in rows], default=0)
    for number, text in rows:
        page.say(f"  {number:>{width},}  {text}")


def _say_values(page: Page, path: str, values: Values, limit: int) -> None:
    page.say()
    page.say(path, "strong")
    _say_rows(page, values.attested, values.open, limit)
    if values.missing:
        more = f", and {len(values.missing) - limit:,} others" if len(values.missing) > limit else ""
        page.say(f"  never: {', '.join(map(_word, values.missing[:limit]))}{more}", "warn")


def _say_combinations(page: Page, found: Combinations, only: Sequence[str] | None, limit: int) -> None:
    if only is None and not isinstance(found.legal, int):
        return
    if isinstance(found.legal, int):
        legal = f"{found.legal:,}" if found.legal < 10**30 else show_count(found.legal)
    else:
        legal = "an unknown number of" if found.legal is None else "infinitely many"
    what = f"combinations of {', '.join(only)}" if only else "structures"
    page.say()
    page.say(f"{len(found.attested):,} of {legal} legal {what} attested", "strong")
    if only:
        _say_rows(page, found.attested, found.open, limit)
    for value in found.missing:
        page.say(f"  never: {value}", "warn")
    if found.missing and not found.complete and (isinstance(found.legal, int) or len(found.missing) == limit):
        page.say("  ... and others; raise --limit to see more")


def as_json(result: Coverage, only: Sequence[str] | None) -> dict[str, Any]:
    def shown(value: Value) -> str | None:
        return None if isinstance(value, Absent) else str(value)

    def table(found: Values | Combinations) -> dict[str, Any]:
        attested = [{"value": shown(value), "count": number} for value, number in found.attested]
        return {"attested": attested, "missing": list(map(shown, found.missing)), "open": found.open}

    found = result.combinations
    legal = "infinite" if isinstance(found.legal, float) else found.legal
    combinations = {"only": only, "legal": legal, **table(found), "all_missing_listed": found.complete}
    return {
        "type": result.type,
        "occurrences": result.structures,
        "invalid": result.invalid,
        "features": {path: table(values) for path, values in result.features.items()},
        "combinations": combinations if only or isinstance(found.legal, int) else None,
    }
