"""The report: one HTML page that needs no other file and no network. This is its frame; `html_*` have its parts."""

import hashlib
import os
from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from fslogic.corpus.coverage.coverage import Coverage
from fslogic.corpus.validate import Validation
from fslogic.counting.sizes import Size
from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding
from fslogic.model.values import Value
from fslogic.queries.check.check import CheckResult
from fslogic.queries.rules.rules import Feeding
from fslogic.render.charts import stacked_bar
from fslogic.render.html_cards import Cards
from fslogic.render.html_coverage import coverage_html
from fslogic.render.html_findings import places_in
from fslogic.render.html_instances import ListedInstances
from fslogic.render.html_places import Places
from fslogic.render.html_problems import Problems, Subject, subject
from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Content, Html, asset, joined, listed, tag, unbroken
from fslogic.render.rule_graph import rules_html
from fslogic.render.text import counted
from fslogic.schema.schema import Schema

_DECLARATIONS = "the declarations"
#: How many files the heading names.
_NAMED = 3


@dataclass(frozen=True, slots=True)
class Report:
    """What the page shows. `options` are the words that make `fslogic count` read the FSD in the same way."""

    files: Sequence[str]
    options: Sequence[str]
    schema: Schema
    checked: CheckResult
    sizes: Mapping[str, Size]
    abridge: Callable[[Value], Value]
    inputs: Sequence[str]
    validation: Validation | None
    coverage: Mapping[str, Coverage]
    #: What can feed the lexical rules, where the FSD is a grammar that has some.
    feeding: Feeding | None = None
    #: Whether a limit left a part unknown or missing.
    limited: bool = False
    #: The codes of the findings that are left out.
    ignored: Collection[str] = ()

    def subjects(self) -> Iterator[Subject]:
        """All findings, each once: `validate` and `rules` repeat some of those of `check`."""
        yield subject(_DECLARATIONS, self.checked.findings)
        if self.feeding:
            own = [each for each in self.feeding.findings if each.code in ("dead-rule", "self-feeding", "unknown")]
            yield subject("the lexical rules", own)
        if (validation := self.validation) is not None:
            told = {(each.code, each.place, each.message) for each in self.checked.findings}
            unlisted = Counter(validation.totals)
            for finding in validation.findings:
                unlisted[finding.severity] -= finding.count
            # What kept an input from being read is shown among the findings, but has no code to look up or ignore.
            unread = [
                Finding("", "warning" if isinstance(each, Undecided) else "error", each.message, each.place)
                for each in validation.failures
            ]
            own = [each for each in validation.findings if (each.code, each.place, each.message) not in told]
            yield subject("the corpus", [*unread, *own], unlisted)


def report_html(report: Report) -> str:
    problems = Problems(list(report.subjects()))
    places = Places(_files(report, problems))
    title = _title([each for each in report.inputs if os.path.exists(each)] or report.files)
    script = joined(asset("explorer.js"), asset("report.js"))
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title} · fslogic"),
        tag("style", asset("matrix.css"), asset("report.css")),
    )
    sections = {heading: part for heading, part in _sections(report, problems, places).items() if part}
    header = tag("header", tag("h1", unbroken(title)), _byline(report, places), tag("div.tiles", _tiles(report)))
    main = [
        tag("section", None if heading == "Findings" else tag("h2", heading), part, id=heading.lower())
        for heading, part in sections.items()
    ]
    body = tag("body.fslogic", _navigation(report, list(sections)), header, tag("main", main), tag("script", script))
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _files(report: Report, problems: Problems) -> list[str]:
    """All that the page may name."""
    declarations = report.schema.declarations
    places = [place for _, _, finding in problems.listed for place in places_in(finding)]
    places += [each.place for each in declarations.instances]
    for decl in declarations.types:
        places += [decl.place, *(each.place for each in decl.features), *(each.place for each in decl.rules)]
    mapped = [path for _, path in report.schema.options.maps]
    return [*report.files, *report.inputs, *mapped, *(place.file for place in places if place)]


def _sections(report: Report, problems: Problems, places: Places) -> dict[str, Content]:
    types = WrittenTypes(report.schema, places)
    instances = ListedInstances(types, report.checked.instances)
    files, options = list(map(places.name, report.files)), list(map(places.shortened, report.options))
    cards = Cards(
        types,
        report.checked.types,
        report.sizes,
        problems.about_types(_DECLARATIONS),
        instances.by_type(),
        report.abridge,
        lambda name: ["fslogic", "count", *files, name, *options],
    )
    unchecked = report.validation.counts["unchecked"] if report.validation is not None else 0
    caveats = [
        "A limit was reached, so parts of this page are unknown or missing." * report.limited,
        f"{counted(unchecked, 'structure')} had no type to be judged by; --type gives one." * bool(unchecked),
    ]
    return {
        "Findings": [
            problems.headline(settled=not any(caveats)),
            [tag("p", caveat) for caveat in caveats if caveat],
            tag("p.faint", "Ignored: ", unbroken(", ".join(sorted(report.ignored))), ".") if report.ignored else None,
            problems.html(places),
        ],
        "Types": cards.html(),
        "Rules": rules_html(report.feeding, places) if report.feeding and report.feeding.rules else None,
        "Instances": instances.html(),
        "Corpus": coverage_html(report.coverage, types),
    }


def _navigation(report: Report, headings: Sequence[str]) -> Html:
    links = [tag("a", heading, href=f"#{heading.lower()}") for heading in headings]
    words = "Find a type or an instance" if report.checked.instances else "Find a type"
    field = tag("input", id="search", type="search", placeholder=words, aria_label=words, autocomplete="off")
    results = tag("div", tag("p.faint", id="found", role="status"), tag("div", id="matches"), id="results", hidden=True)
    return tag("nav", tag("div", tag("b", "fslogic"), links, tag("div", field, results, id="finder", hidden=True)))


def _title(files: Sequence[str]) -> str:
    path = PurePath(os.path.abspath(files[0]))
    # Every grammar has a file of this name.
    first = (
        "/".join(path.parts[1:][-3 if path.parent.name == "ace" else -2 :]) if path.name == "config.tdl" else path.name
    )
    return f"{first} and {counted(len(files) - 1, 'more file')}" if files[1:] else first


def _byline(report: Report, places: Places) -> Html:
    def named(files: Sequence[str]) -> Content:
        more = f" and {len(files) - _NAMED:,} more" if files[_NAMED:] else None
        return listed(unbroken(places.name(file)) for file in files[:_NAMED]), more

    what: Content = ["The declarations in ", named(report.files)]
    if list(report.inputs) == list(report.files):
        what = ["The declarations and structures in ", named(report.files)]
    elif report.inputs:
        what = [named(report.inputs), " under ", named(report.files)]
    options = [", read with ", places.prose(" ".join(report.options))] if report.options else None
    folder = [" Paths start in the folder ", unbroken(places.folder), "."] if places.folder else None
    return tag("p.faint", what, options, ".", folder)


def _tiles(report: Report) -> list[Html]:
    written = [name for name, decl in report.schema.hierarchy.declared.items() if not decl.generated]
    statuses = Counter[str](report.checked.types[name].status for name in written)
    tiles = [("type", {key: statuses[key] for key in ("consistent", "circular", "unknown", "inconsistent")})]
    if verdicts := Counter[str](report.checked.instances.values()):
        tiles.append(("instance", {key: verdicts[key] for key in ("valid", "unknown", "invalid")}))
    if report.validation is not None:
        tiles.append(("structure", {str(key): number for key, number in report.validation.counts.items()}))
    return [
        tag("div.tile", tag("b", counted(sum(counts.values()), noun)), stacked_bar(counts)) for noun, counts in tiles
    ]
