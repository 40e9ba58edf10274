"""The verdicts on a whole corpus."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from fslogic.corpus.reading import Corpus, Governors, declared_values
from fslogic.corpus.shapes import ShapeCache, fingerprint, spelled_number
from fslogic.corpus.spread import ONE_PROCESS, Progress, Spread, spread
from fslogic.corpus.tally import Tally, kind_of
from fslogic.formats.entries import Entry
from fslogic.formats.files import expand_inputs
from fslogic.model.errors import Error
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.schema import Schema
from fslogic.queries.validation.verdicts import VERDICTS, Validator, Verdict, type_of

#: The findings whose words may hold a value of the structure.
_QUOTING = frozenset({"out-of-range", "clash", "broken-constraint", "malformed", "datcat-mismatch"})
#: For how many different headers the verdicts are kept from one file to the next.
_HEADERS = 16

_Verdicts = ShapeCache[tuple[Verdict, tuple[Finding, ...]]]


class Listed(NamedTuple):
    """A structure that is completable, invalid or unknown."""

    id: str | None
    place: Place
    verdict: Verdict


@dataclass(frozen=True, slots=True)
class Validation:
    """The outcome for a corpus.

    `findings` has one entry for all repeats of a finding. `totals` counts all findings by severity, shown or not, but
    for the `ignored` ones. `failures` are the errors that kept an input from being read to its end.
    """

    counts: Mapping[Verdict, int]
    structures: Sequence[Listed]
    findings: Sequence[Finding]
    totals: Mapping[str, int]
    ignored: int
    failures: Sequence[Error]
    inputs: int
    first_unchecked: Place | None


@dataclass(slots=True)
class _Part:
    """The outcome for some inputs. `faults` are those of the declarations, which count once however often met."""

    tally: Tally
    counts: Counter[Verdict] = field(default_factory=Counter)
    structures: list[Listed] = field(default_factory=list)
    faults: dict[Finding, None] = field(default_factory=dict)
    first_unchecked: Place | None = None


def validate(
    corpus: Corpus,
    how: Spread = ONE_PROCESS,
    *,
    ignore: frozenset[str] = frozenset(),
    max_findings: int | None = None,
    listed: bool = False,
    progress: Progress | None = None,
) -> Validation:
    """Judge each outermost structure. Only with `listed` does the result name the structures that are not valid."""
    sources = expand_inputs(corpus.inputs)
    new_tally = partial(Tally, max_findings, ignore)
    whole, failures = _Part(new_tally()), []

    def add_faults(faults: Sequence[Finding]) -> None:
        for fault in faults:
            if fault not in whole.faults:
                whole.faults[fault] = None
                whole.tally.add(fault)

    add_faults(corpus.schema().faults)
    for part in spread(partial(_Worker, corpus, sources, new_tally, listed), sources, how, progress):
        if isinstance(part, Error):
            failures.append(part)
            continue
        add_faults(list(part.faults))
        whole.tally.absorb(part.tally)
        whole.counts.update(part.counts)
        whole.structures += part.structures
        whole.first_unchecked = whole.first_unchecked or part.first_unchecked
    tally, counts = whole.tally, {verdict: whole.counts[verdict] for verdict in VERDICTS}
    return Validation(
        counts,
        whole.structures,
        tally.findings(),
        tally.totals,
        tally.ignored,
        failures,
        len(sources),
        whole.first_unchecked,
    )


class _Judge:
    """Judges the structures under one set of declarations, and remembers the verdicts on their shapes.

    Many files repeat one header, so judges share those verdicts by way of `shared`.
    """

    def __init__(self, type_name: str | None, shared: dict[bytes, _Verdicts] | None, schema: Schema) -> None:
        self.schema = schema
        self._validator = Validator(schema, type_name, defer_hints=True)
        #: The verdicts on entries still to come, which are in one ring of pointers with an entry that had no finding.
        self._ahead: dict[Hashable, Verdict] = {}
        key, shared = (b"", {}) if shared is None else (fingerprint(schema.declarations), shared)
        self._cache = shared[key] = shared.pop(key, None) or ShapeCache(declared_values(schema))
        if len(shared) > _HEADERS:
            del shared[next(iter(shared))]

    def __call__(self, entry: Entry, tally: Tally, earlier: Tally) -> Verdict:
        """The verdict, with its findings added to `tally`. `earlier` has findings that come before all of those."""
        shape = entry.shape()
        known = shape and self._cache.get(shape)
        if known:
            verdict, kinds = known
            # The places of findings are not part of a shape, so the first few of each kind are worked out.
            if not kinds or not any(earlier.wants_place(kind) and tally.wants_place(kind) for kind in kinds):
                for kind in kinds:
                    tally.repeat(kind)
                return verdict
        if self._ahead and entry.key in self._ahead:
            return self._ahead.pop(entry.key)
        judgement = self._validator.judge(entry.value)
        if entry.ring and not judgement.findings and (type_of(entry.value) or not self.schema.names):
            self._ahead.update(dict.fromkeys(entry.ring[1:], judgement.verdict))
        for finding in judgement.findings:
            tally.add(finding)
        kinds = tuple(map(kind_of, judgement.findings))
        if shape and not known and judgement.verdict != "unknown":
            quotes = any(kind.code in _QUOTING and _quotes(kind, shape[1]) for kind in kinds)
            self._cache.put(shape, entry.value, (judgement.verdict, kinds), quotes)
        return judgement.verdict


def _quotes(finding: Finding, texts: Sequence[str]) -> bool:
    """Whether the words of a finding may depend on these texts: as strings, as symbols or as numbers."""
    words = " ".join([finding.message, *[reason.text for reason in finding.because if finding.code == "clash"]])
    if '"' in words or "..." in words or "\\" in words:
        return True
    has_digits = any(map(str.isdigit, words))
    return any(text.strip() in words or (has_digits and spelled_number(text) is not None) for text in texts)


class _Worker:
    def __init__(self, corpus: Corpus, sources: Sequence[str], new_tally: Callable[[], Tally], listed: bool) -> None:
        self._reader = corpus.reader()
        self._judges = Governors(corpus, partial(_Judge, corpus.type, None if corpus.declarations else {}))
        self._new_tally, self._listed = new_tally, listed
        self._positions = {source: position for position, source in enumerate(sources)}
        #: The findings in the inputs that this worker has read, up to that at `_position`.
        self._earlier, self._position = new_tally(), -1

    def __call__(self, source: str, advance: Callable[[int], None]) -> Iterator[_Part | Error]:
        part = _Part(self._new_tally())
        if self._positions[source] <= self._position:
            self._earlier = self._new_tally()
        self._position = self._positions[source]
        try:
            self._read(source, advance, part)
            self._earlier.absorb(part.tally)
        except Error as error:
            yield part
            yield error if error.place else type(error)(error.message, Place(source))
        else:
            yield part

    def _read(self, source: str, advance: Callable[[int], None], part: _Part) -> None:
        judge_of, tally, counts, last = self._judges.of, part.tally, part.counts, None
        for item in self._reader.read(source, advance):
            if not isinstance(item, Entry):
                if isinstance(item, Finding):
                    tally.add(item)
                continue
            judge = judge_of(item)
            if judge is not last:
                last = judge
                part.faults.update(dict.fromkeys(judge.schema.faults))
            if item.is_text_desc and "textDesc" not in judge.schema.hierarchy.declared:
                continue
            verdict = judge(item, tally, self._earlier)
            counts[verdict] += 1
            if verdict == "unchecked":
                part.first_unchecked = part.first_unchecked or item.place
            elif verdict != "valid" and self._listed:
                part.structures.append(Listed(item.id, item.place, verdict))
