"""`fslogic coverage`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from fslogic.cli import frame
from fslogic.cli.corpus import inputs_argument, spread_options
from fslogic.model.errors import Undecided
from fslogic.model.values import Absent, Structure, Value
from fslogic.render.text import counted

if TYPE_CHECKING:
    from fslogic.corpus.coverage import Combinations, Coverage, Values


@frame.command(
    example="""
        fslogic coverage tagset.xml noun corpus.xml
        fslogic coverage tagset.xml noun texts/ --only case,number
    """
)
@click.argument("declarations", metavar="FSD", type=frame.PATH)
@click.argument("covered", metavar="TYPE")
@inputs_argument
@frame.only_option
@frame.type_option
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    default=50,
    metavar="N",
    help="List at most N missing combinations, and in text N rows of any table. The default is 50.",
)
@spread_options
def command(
    run: frame.Run,
    declarations: str,
    covered: str,
    inputs: tuple[str, ...],
    only: tuple[str, ...] | None,
    type_name: str | None,
    limit: int,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    """Count how often each value of a type occurs in a corpus, and name the legal ones that never do.

    With --only, the same is done for the combinations of those features. Where tokens point to a structure, it counts
    once for each token. Invalid structures do not count.
    """
    from fslogic.corpus.coverage import coverage
    from fslogic.corpus.reading import Corpus
    from fslogic.corpus.spread import Spread

    corpus = Corpus(inputs, run.options, type=type_name).under([declarations])
    if corpus.declarations is not None:
        run.schema_of(corpus.declarations)
    result = coverage(
        corpus,
        covered,
        only,
        Spread(jobs, scheduler),
        limit=limit,
        progress=lambda done, total: run.progress("counting", done, total),
    )
    for failure in result.failures:
        run.error(failure)
    run.findings(result.remarks, err=True)
    if result.assumed:
        run.note(f"no structure has the type {result.type}, so the untyped ones are taken to")
    if run.format == "json":
        run.json(_as_json(result, only))
    else:
        _print(run, result, only, limit)
    unknown = [failure for failure in result.failures if isinstance(failure, Undecided)]
    return frame.outcome(failed=len(result.failures) > len(unknown), unknown=bool(unknown))


def _word(value: Value) -> str:
    return "(absent)" if isinstance(value, Absent) else str(value)


def _print(run: frame.Run, result: Coverage, only: Sequence[str] | None, limit: int) -> None:
    left_out = f", and {result.invalid:,} in invalid structures, which do not count" if result.invalid else ""
    run.say(f"{result.type}: {counted(result.structures, 'occurrence')}{left_out}", "strong")
    for path, values in result.features.items():
        # That an obligatory feature holds a structure of its one type goes without saying.
        every = [*values.missing, *[value for value, _ in values.attested]]
        if len(every) != 1 or not isinstance(every[0], Structure) or values.open:
            _print_values(run, path, values, limit)
    _print_combinations(run, result.combinations, only, limit)


def _print_rows(run: frame.Run, attested: Sequence[tuple[Value, int]], left_open: int, limit: int) -> None:
    rows = [(number, _word(value)) for value, number in attested[:limit]]
    if rest := attested[limit:]:
        rows.append((sum(number for _, number in rest), f"({len(rest):,} others; raise --limit to see them)"))
    rows += [(left_open, "(left open)")] if left_open else []
    width = max([len(f"{number:,}") for number, _ in rows], default=0)
    for number, text in rows:
        run.say(f"  {number:>{width},}  {text}")


def _print_values(run: frame.Run, path: str, values: Values, limit: int) -> None:
    run.say()
    run.say(path, "strong")
    _print_rows(run, values.attested, values.open, limit)
    if values.missing:
        more = f", and {len(values.missing) - limit:,} others" if len(values.missing) > limit else ""
        run.say(f"  never: {', '.join(map(_word, values.missing[:limit]))}{more}", "warn")


def _print_combinations(run: frame.Run, found: Combinations, only: Sequence[str] | None, limit: int) -> None:
    from fslogic.queries.counting.count import show_count

    if only is None and not isinstance(found.legal, int):
        return
    if isinstance(found.legal, int):
        legal = f"{found.legal:,}" if found.legal < 10**30 else show_count(found.legal)
    else:
        legal = "an unknown number of" if found.legal is None else "infinitely many"
    what = f"combinations of {', '.join(only)}" if only else "structures"
    run.say()
    run.say(f"{len(found.attested):,} of {legal} legal {what} attested", "strong")
    if only:
        _print_rows(run, found.attested, found.open, limit)
    for value in found.missing:
        run.say(f"  never: {value}", "warn")
    if found.missing and not found.complete and (isinstance(found.legal, int) or len(found.missing) == limit):
        run.say("  ... and others; raise --limit to see more")


def _as_json(result: Coverage, only: Sequence[str] | None) -> dict[str, Any]:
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
