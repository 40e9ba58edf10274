"""The verdicts on a whole corpus."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from fslogic.corpus.reading import Corpus, SchemasInForce
from fslogic.corpus.shapes import ShapeCache, fingerprint
from fslogic.corpus.spread import ONE_PROCESS, Progress, Spread, spread
from fslogic.corpus.tally import Tally, kind_of
from fslogic.corpus.ties import tied
from fslogic.formats.entries import Entry, Loose
from fslogic.formats.files import display_name
from fslogic.formats.trail import Target, Trail
from fslogic.formats.ud.conllu import TreebankWord
from fslogic.model.declarations import NO_DECLARATIONS
from fslogic.model.errors import Error
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import Value
from fslogic.queries.validate.verdicts import VERDICTS, Validator, Verdict, is_complete, type_of
from fslogic.schema.schema import Schema
from fslogic.schema.slips import misspelt_features

#: The findings that a feature or a value can have by itself, under any declarations.
_OF_MARKUP = frozenset({"malformed", "bad-pointer", "clash", "empty-alternative"})
#: How many faulty structures are remembered for their tokens, and how many faults of the markup.
_HELD = 100_000
#: For how many different headers the verdicts are kept from one file to the next.
_HEADERS = 16

_Targets = Mapping[str, Sequence[Target]]
#: A verdict, and the kinds of its findings.
_Answer = tuple[Verdict, tuple[Finding, ...]]


class PointerCounts(NamedTuple):
    """How many pointers of tokens were followed, and how many could not be. With `outward`, some left their file."""

    followed: int
    unfollowed: int
    outward: bool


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
    pointers: PointerCounts
    strict: bool = False

    def __bool__(self) -> bool:
        """Whether all was read and judged, and nothing is wrong."""
        return self.passed(self.strict) and not (self.failures or self.counts["unknown"])

    def passed(self, strict: bool = False) -> bool:
        """Whether nothing is wrong. With `strict`, nothing may be completable or unchecked either."""
        doubtful = strict and (self.counts["completable"] or self.counts["unchecked"])
        return not (self.counts["invalid"] or self.totals.get("error") or doubtful)


@dataclass(slots=True)
class _Batch:
    """The outcome for some inputs. `faults` are those of the declarations, which count once however often met."""

    tally: Tally
    source: str = ""
    counts: Counter[Verdict] = field(default_factory=Counter)
    structures: list[Listed] = field(default_factory=list)
    faults: dict[Finding, None] = field(default_factory=dict)
    first_unchecked: Place | None = None
    trail: Trail = field(default_factory=Trail)
    #: The kinds of finding of the targets that tokens may point to.
    faulty: dict[Target, tuple[Finding, ...]] = field(default_factory=dict)
    #: The faults outside structures. They wait for the end, since a structure that has one reports it itself.
    loose: dict[Hashable, Finding] = field(default_factory=dict)
    reported: set[Hashable] = field(default_factory=set)

    def add_faults(self, faults: Iterable[Finding]) -> None:
        for fault in faults:
            if fault not in self.faults:
                self.faults[fault] = None
                self.reported.add(_identity(fault))
                self.tally.add(fault)

    def blame(self, entry: Entry, kinds: tuple[Finding, ...]) -> None:
        if len(self.faulty) < _HELD and (target := entry.target):
            self.faulty[target] = self.faulty.get(target, ()) + kinds

    def absorb(self, later: "_Batch") -> None:
        self.add_faults(later.faults)
        self.tally.absorb(later.tally)
        self.counts.update(later.counts)
        self.structures += later.structures
        self.first_unchecked = self.first_unchecked or later.first_unchecked
        self.trail.absorb(later.trail)
        for target, kinds in later.faulty.items():
            if len(self.faulty) < _HELD or target[0] in self.trail.uses:
                self.faulty[target] = kinds
        self.loose.update(later.loose)
        if len(self.reported) < _HELD:
            self.reported |= later.reported


def _identity(finding: Finding) -> Hashable:
    """What a fault in the markup has in common, through whichever structure it is met."""
    return finding.code, finding.place, finding.message if finding.code in ("malformed", "bad-pointer") else None


def validate(
    corpus: Corpus,
    how: Spread = ONE_PROCESS,
    *,
    ignore: frozenset[str] = frozenset(),
    max_findings: int | None = None,
    listed: bool = False,
    strict: bool = False,
    each: bool = False,
    progress: Progress | None = None,
) -> Validation:
    """Judge each outermost structure, and then once each other one that tokens point to.

    Only with `listed` does the result name the structures that are not valid. With `strict`, it is an error if there
    is nothing to judge. With `each`, the verdict on a file does not depend on the other inputs: it is read within the
    documents that include it, and having nothing to judge counts against it only if its pointers are not followed.
    """
    if each:
        corpus = replace(corpus, inputs=[*corpus.inputs, *corpus.reader().around(corpus.inputs)])
    corpus, sources = corpus.planned()
    new_tally = partial(Tally, max_findings, ignore)
    whole, failures = _Batch(new_tally()), list[Error]()
    tally, trail = whole.tally, whole.trail

    def run(files: Sequence[str], targets: _Targets | None, progress: Progress | None) -> None:
        start = partial(_ValidationWorker, corpus, files, targets, new_tally, listed)
        for batch in spread(start, files, how, progress):
            if isinstance(batch, Error):
                failures.append(batch)
            else:
                whole.absorb(batch)
                if each and batch.trail.unfollowed and not (batch.counts or batch.trail.followed):
                    tally.add(_nothing_checked([batch.source], batch.trail, strict))

    schema = corpus.schema()
    whole.add_faults(schema.faults or doubtful_additions(schema))
    run(sources, None, progress)
    if targets := trail.unread():
        run(list(targets), targets, None)
    for finding in [*[each for key, each in whole.loose.items() if key not in whole.reported], *trail.not_followed()]:
        tally.add(finding)
    if sources and not (whole.counts or failures or (each and trail.unfollowed)):
        tally.add(_nothing_checked(sources, trail, strict and not each))
    return Validation(
        {verdict: whole.counts[verdict] for verdict in VERDICTS},
        whole.structures,
        tied(tally.findings(), whole.faulty, trail),
        tally.totals,
        tally.ignored,
        failures,
        len(sources),
        whole.first_unchecked,
        PointerCounts(trail.followed, trail.unfollowed, trail.outward),
        strict,
    )


def doubtful_additions(schema: Schema) -> list[Finding]:
    """The warnings on how the files with `add` are read. A rule with a misspelt value tests nothing."""
    files = {each.place.file for each in schema.declarations.additions if each.place}
    if not files or schema.faults:
        return []
    from fslogic.queries.check.written import written_findings

    # Each question warns of the misspelt features.
    told = set(misspelt_features(schema))
    found = [each for each in (*schema.findings, *written_findings(schema)) if each not in told]
    return [each for each in found if each.severity == "warning" and each.place and each.place.file in files]


def _nothing_checked(sources: Sequence[str], trail: Trail, fails: bool) -> Finding:
    message = f"there is no feature structure to judge in {'this input' if len(sources) == 1 else 'any input'}"
    hint = "its tokens point to files that are not read: see --map" if trail.unfollowed else None
    place = Place(display_name(sources[0]))
    return Finding("nothing-checked", "error" if fails else "warning", message, place, hint=hint)


class _Judge:
    """Judges the structures under one set of declarations, and remembers the verdicts on their shapes.

    Many files repeat one header, so judges share those verdicts by way of `shared`.
    """

    def __init__(self, type_name: str | None, shared: dict[bytes, ShapeCache[_Answer]] | None, schema: Schema) -> None:
        self.schema = schema
        self._validator = Validator(schema, type_name, defer_hints=True)
        #: The verdicts on entries still to come, which are in one ring of pointers with an entry that had no finding.
        self._ahead: dict[Hashable, Verdict] = {}
        key, shared = (b"", {}) if shared is None else (fingerprint(schema.declarations), shared)
        self._cache = shared[key] = shared.pop(key) if key in shared else ShapeCache(schema, quoted=_quoted)
        if len(shared) > _HEADERS:
            del shared[next(iter(shared))]

    def __call__(self, entry: Entry, batch: _Batch, earlier: Tally) -> Verdict:
        """The verdict, with its findings added to `batch`. `earlier` has findings that come before all of those."""
        known, tally = self._cache.get(entry), batch.tally
        if known:
            verdict, kinds = known
            # The places of findings are not batch of a shape, so the first few of each kind are worked out.
            if not kinds or not any(earlier.wants_place(kind) and tally.wants_place(kind) for kind in kinds):
                for kind in kinds:
                    tally.repeat(kind)
                    tally.name(kind, entry)
                if kinds and entry.id:
                    batch.blame(entry, kinds)
                return verdict
        if self._ahead and entry.key in self._ahead:
            return self._ahead.pop(entry.key)
        judgement = self._validator.judge(entry.value, entry.closure)
        if entry.ring and not judgement.findings and (type_of(entry.value) or not self.schema.names):
            self._ahead.update(dict.fromkeys(entry.ring[1:], judgement.verdict))
        for finding in judgement.findings:
            tally.add(finding)
            if finding.code in _OF_MARKUP and len(batch.reported) < _HELD:
                batch.reported.add(_identity(finding))
        kinds = tuple(map(kind_of, judgement.findings))
        for kind in kinds:
            tally.name(kind, entry)
        if kinds:
            batch.blame(entry, kinds)
        if not known and judgement.verdict != "unknown":
            self._cache.put(entry, (judgement.verdict, kinds))
        return judgement.verdict


def _quoted(answer: _Answer) -> list[Value]:
    return [atom for kind in answer[1] for atom in kind.quotes]


class _ValidationWorker:
    """Judges inputs, or with `targets`, what tokens point to in each of those files."""

    def __init__(
        self,
        corpus: Corpus,
        sources: Sequence[str],
        targets: _Targets | None,
        new_tally: Callable[[], Tally],
        listed: bool,
    ) -> None:
        self._reader, self._targets = corpus.reader(), targets
        self._undeclared = Validator(Schema(NO_DECLARATIONS, corpus.options))
        self._judges = SchemasInForce(corpus, partial(_Judge, corpus.type, None if corpus.declarations else {}))
        self._new_tally, self._listed = new_tally, listed
        self._positions = {source: position for position, source in enumerate(sources)}
        #: The findings in the inputs that this worker has read, up to that at `_position`.
        self._earlier, self._position = new_tally(), -1

    def __call__(self, source: str, advance: Callable[[int], None]) -> Iterator[_Batch | Error]:
        batch = _Batch(self._new_tally(), source)
        if self._positions[source] <= self._position:
            self._earlier = self._new_tally()
        self._position = self._positions[source]
        try:
            self._read(source, advance, batch)
            self._earlier.absorb(batch.tally)
        except Error as error:
            yield batch
            yield error if error.place else type(error)(error.message, Place(source))
        else:
            yield batch

    def _read(self, source: str, advance: Callable[[int], None], batch: _Batch) -> None:
        judge_of, tally, counts, last = self._judges.of, batch.tally, batch.counts, None
        reader, targets = self._reader, self._targets
        for item in reader.targets(source, targets[source]) if targets else reader.read(source, advance, batch.trail):
            if not isinstance(item, Entry):
                if isinstance(item, Finding):
                    tally.add(item)
                elif isinstance(item, Loose):
                    self._check(item.entry, batch)
                continue
            judge = judge_of(item)
            if judge is not last:
                last = judge
                batch.faults.update(dict.fromkeys(judge.schema.faults))
            if item.is_text_desc and "textDesc" not in judge.schema.hierarchy.declared:
                continue
            verdict = judge(item, batch, self._earlier)
            counts[verdict] += 1
            if verdict == "unchecked":
                batch.first_unchecked = batch.first_unchecked or item.place
            elif verdict != "valid" and self._listed:
                batch.structures.append(
                    Listed(item.address if isinstance(item, TreebankWord) else item.id, item.place, verdict)
                )

    def _check(self, loose: Entry, batch: _Batch) -> None:
        if not is_complete(loose.value, typed=False):
            found = [each for each in self._undeclared.judge(loose.value).findings if each.code in _OF_MARKUP]
            for finding in found:
                batch.loose.setdefault(_identity(finding), finding)
                batch.blame(loose, (kind_of(finding),))
