"""Which of the legal values and combinations of a type a corpus attests, and which it lacks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from fslogic.corpus.coverage.census import Census, CensusTaker
from fslogic.corpus.coverage.legal import candidates, feature_tree, is_legal
from fslogic.corpus.reading import Corpus
from fslogic.corpus.spread import ONE_PROCESS, Progress, Spread, spread
from fslogic.counting.formula.cells import Wanted
from fslogic.counting.selection import Selection
from fslogic.formats.trail import Trail
from fslogic.model.errors import Error, Undecided
from fslogic.model.findings import Finding
from fslogic.model.ground import is_single_or_absent
from fslogic.model.limits import check_time
from fslogic.model.paths import show_path
from fslogic.model.values import Absent, Collection, Structure, Value
from fslogic.queries.count import count
from fslogic.queries.enumerate import structures
from fslogic.queries.validate.verdicts import is_complete
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema
from fslogic.unifier.evaluate import Evaluator


@dataclass(frozen=True, slots=True)
class Values:
    """The values of one feature, or the members of its collections. A structure stands for its type.

    `missing` are legal, yet never attested. `open` counts the structures that leave the value open.
    """

    attested: Sequence[tuple[Value, int]]
    missing: Sequence[Value]
    open: int


@dataclass(frozen=True, slots=True)
class Combinations:
    """`legal` is their number, `math.inf`, or None if unknown. `missing` lists the first, or is `complete`."""

    attested: Sequence[tuple[Value, int]]
    missing: Sequence[Value]
    complete: bool
    legal: int | float | None
    open: int


@dataclass(frozen=True, slots=True)
class Coverage:
    """The outcome for a type. `features` go by path; without `only`, the combinations are whole structures.

    With `assumed`, no structure has the type, so the untyped outermost ones were taken to.
    """

    type: str
    structures: int
    invalid: int
    assumed: bool
    features: Mapping[str, Values]
    combinations: Combinations
    failures: Sequence[Error]
    #: About the pointers that could not be followed.
    remarks: Sequence[Finding] = ()


def coverage(
    corpus: Corpus,
    type_name: str,
    only: Sequence[str] | None = None,
    how: Spread = ONE_PROCESS,
    *,
    limit: int = 50,
    progress: Progress | None = None,
) -> Coverage:
    """Count the structures of a type in a corpus with declarations, and list up to `limit` missing combinations."""
    schema = corpus.schema()
    type_name = schema.require(type_name)
    wanted = Selection(schema, type_name, only=only).wanted
    legal = None
    with suppress(Undecided):
        legal = count(schema, type_name, only=only)
    check_time()
    # Whole structures are told apart only where there are finitely many, so that memory stays bounded.
    combine = only is not None or isinstance(legal, int)
    censuses, failures, trail = _take(corpus, type_name, wanted, combine, how, progress)
    result = replace(_sum_up(schema, type_name, wanted, censuses[type_name], failures), remarks=[*trail.remarks()])
    attested = result.combinations.attested
    missing: list[Value] = []
    listed = False
    if only is not None or (isinstance(legal, int) and legal - len(attested) <= limit):
        with suppress(Undecided):
            missing = list(islice(_missing(schema, type_name, only, attested), limit + 1))
            listed = len(missing) <= limit and isinstance(legal, int)
    return replace(
        result, combinations=replace(result.combinations, missing=missing[:limit], complete=listed, legal=legal)
    )


def coverage_by_type(
    corpus: Corpus, how: Spread = ONE_PROCESS, progress: Progress | None = None
) -> dict[str, Coverage]:
    """In one pass, the values of each declared type that some structure has as its own. Combinations are left out."""
    schema = corpus.schema()
    censuses, failures, _ = _take(corpus, None, None, False, how, progress)
    return {name: _sum_up(schema, name, None, censuses[name], failures) for name in schema.names if name in censuses}


def _take(
    corpus: Corpus, type_name: str | None, wanted: Wanted | None, combine: bool, how: Spread, progress: Progress | None
) -> tuple[dict[str, Census], list[Error], Trail]:
    censuses, failures, trail = defaultdict[str, Census](Census), [], Trail()
    corpus, sources = corpus.planned()
    for item in spread(partial(CensusTaker, corpus, type_name, wanted, combine), sources, how, progress):
        if isinstance(item, Error):
            failures.append(item)
        elif isinstance(item, Trail):
            trail.absorb(item)
        else:
            for name, census in item.items():
                censuses[name].absorb(census)
    return censuses, failures, trail


def _sum_up(schema: Schema, name: str, wanted: Wanted | None, census: Census, failures: Sequence[Error]) -> Coverage:
    sightings = census.sightings()
    cells = defaultdict[tuple[str, ...], Counter[Value | None]](Counter)
    rows: Counter[Value | None] = Counter()
    for sighting, number in sightings.items():
        for steps, value in sighting.cells:
            cells[steps][value] += number
        for row in sighting.combinations:
            rows[row] += number
    evaluator = reasoner_for(schema).evaluator
    features, failures = {}, list(failures)
    for feature in feature_tree(schema, name, wanted).all():
        path, counts, missing = show_path(feature.path), cells[feature.path], []
        for value in _unattested(evaluator, counts, candidates(schema, feature)):
            try:
                missing += [value] if is_legal(schema, name, feature, value) else []
            except Undecided as limit:
                check_time()
                failures.append(Undecided(f"whether {name}/{path} can be {value}: {limit.message}"))
        features[path] = Values(_commonest(counts), missing, counts[None])
    return Coverage(
        name,
        sum(sighting.structures * number for sighting, number in sightings.items()),
        sum(sighting.invalid * number for sighting, number in sightings.items()),
        any(sighting.assumed for sighting in sightings),
        features,
        Combinations(_commonest(rows), (), False, None, rows[None]),
        failures,
    )


def _commonest(counts: Counter[Value | None]) -> list[tuple[Value, int]]:
    pairs = [(value, number) for value, number in counts.items() if value is not None]
    return sorted(pairs, key=lambda pair: (-pair[1], str(pair[0])))


def _unattested(evaluator: Evaluator, counts: Counter[Value | None], values: Sequence[Value]) -> list[Value]:
    members = [value for value in counts if value is not None and not isinstance(value, Absent)]

    def is_attested(value: Value) -> bool:
        if is_single_or_absent(value) or isinstance(value, Collection) or (isinstance(value, Structure) and value.type):
            return value in counts
        return any(evaluator.fits(member, value) for member in members)

    return [value for value in values if not is_attested(value)]


def _missing(
    schema: Schema, type_name: str, only: Sequence[str] | None, attested: Sequence[tuple[Value, int]]
) -> Iterator[Value]:
    """The legal combinations that do not occur. One that describes infinitely many is missing if none of them does."""
    seen = {value for value, _ in attested}
    judge = reasoner_for(schema).evaluator
    for row in structures(schema, type_name, only=only):
        check_time()
        if row not in seen and (_is_one(judge, row) or not any(_covers(judge, row, each) for each in seen)):
            yield row


def _is_one(evaluator: Evaluator, row: Value) -> bool:
    return is_complete(row, typed=False) and evaluator.valid(Collection(tuple(row.parts)))


def _covers(evaluator: Evaluator, row: Value, value: Value) -> bool:
    """A row leaves out the features that are absent, so a value with more is not one of its own."""
    same = isinstance(row, Structure) and isinstance(value, Structure) and row.features.keys() == value.features.keys()
    return same and evaluator.fits(value, row)
