"""The report: one HTML page that needs no other file and no network."""

import hashlib
import os
from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fslogic.corpus.coverage.coverage import Coverage
from fslogic.corpus.validate import Validation
from fslogic.counting.sizes import Size
from fslogic.formats.json_writer import dumps
from fslogic.model.codes import SEVERITIES
from fslogic.model.findings import Finding
from fslogic.model.values import Structure, Value
from fslogic.queries.check.check import CheckResult
from fslogic.queries.count import show_count
from fslogic.queries.rules.rules import Feeding
from fslogic.reasoner.statuses import TypeStatus
from fslogic.render.charts import bar_chart, stacked_bar
from fslogic.render.findings import read_source_lines
from fslogic.render.html_findings import finding_html, place_html
from fslogic.render.html_instances import instances_html
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Content, Html, asset, joined, listed, tag
from fslogic.render.rule_graph import rules_html
from fslogic.render.text import counted
from fslogic.schema.schema import Schema

#: Up to this many types or findings are unfolded from the start.
_UNFOLDED = 12
#: The most bars of each kind, attested or not, in one chart.
_BARS = 15
_STATUSES = ("consistent", "circular", "unknown", "inconsistent")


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

    @property
    def title(self) -> str:
        first = os.path.basename(self.files[0])
        return f"{first} and {counted(len(self.files) - 1, 'more file')}" if self.files[1:] else first


def report_html(report: Report) -> str:
    script = joined(asset("explorer.js"), asset("report.js"))
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{report.title} · fslogic"),
        tag("style", asset("matrix.css"), asset("report.css")),
    )
    page = tag("html", head, tag("body.fslogic", _ReportPage(report).body(), tag("script", script)), lang="en")
    return f"<!DOCTYPE html>\n{page}\n"


class _ReportPage:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.declared = WrittenTypes(report.schema, linked=True)
        self.statuses = {name: report.checked.types[name] for name in self.declared.names}
        self.findings = sorted(report.checked.findings, key=lambda finding: SEVERITIES.index(finding.severity))
        every = [*self.findings, *(report.validation.findings if report.validation is not None else ())]
        self.sources = read_source_lines(finding.place for finding in every)
        self.about_type: dict[str | None, list[tuple[int, Finding]]] = {}
        for number, finding in enumerate(self.findings):
            self.about_type.setdefault(finding.type, []).append((number, finding))

    def body(self) -> Html:
        report, names = self.report, self.declared.names
        picture = self.declared.picture({name: found.status for name, found in self.statuses.items()})
        sections: dict[str, Content] = {
            "Hierarchy": tag("div.panel.picture", picture, tabindex=0),
            "Findings": self.finding_list(self.findings, "f"),
            "Rules": self.lexical_rules(report.feeding) if report.feeding and report.feeding.rules else None,
            "Types": [self.type(name) for name in names],
            "Instances": instances_html(self.declared, report.checked.instances),
            "Corpus": self.corpus(report.validation) if report.validation is not None else None,
        }
        sections = {heading: content for heading, content in sections.items() if content}
        links = [tag("a", heading, href=f"#{heading.lower()}") for heading in sections]
        search = tag("input", id="search", type="search", placeholder="Find a type", aria_label="Find a type")
        subject = [listed(report.files), *([" with ", listed(report.inputs[:5])] if report.inputs else [])]
        if len(report.inputs) > 5:
            subject.append(f" and {len(report.inputs) - 5:,} more")
        return joined(
            tag("nav", tag("div", tag("b", "fslogic"), links, tag("span.faint", id="found", role="status"), search)),
            tag(
                "header",
                tag("h1", report.title),
                tag("p.faint", "A report on ", subject, report.options and f", read with {' '.join(report.options)}"),
                tag("div.tiles", self.tiles()),
            ),
            tag("main", [tag("section", tag("h2", key), part, id=key.lower()) for key, part in sections.items()]),
        )

    def tiles(self) -> list[Html]:
        statuses: Counter[str] = Counter(found.status for found in self.statuses.values())
        severities: Counter[str] = Counter(finding.severity for finding in self.findings)
        tiles = [
            ("types", "type", {status: statuses[status] for status in _STATUSES}),
            ("findings", "finding", {severity: severities[severity] for severity in SEVERITIES}),
        ]
        if verdicts := Counter[str](self.report.checked.instances.values()):
            tiles.insert(1, ("instances", "instance", {key: verdicts[key] for key in ("valid", "unknown", "invalid")}))
        if self.report.validation is not None:
            tiles.append(("corpus", "structure", {str(key): n for key, n in self.report.validation.counts.items()}))
        return [
            tag(
                "a.tile",
                tag("b", counted(sum(counts.values()), noun)),
                tag("span.faint", " in the declarations") if section == "findings" else None,
                stacked_bar(counts, nouns=section == "findings"),
                href=f"#{section}" if any(counts.values()) else None,
            )
            for section, noun, counts in tiles
        ]

    def type(self, name: str) -> Html:
        declared, found, size = self.declared, self.statuses[name], self.report.sizes.get(name)
        remarks = self.about_type.get(name, [])
        summary = tag(
            "summary",
            tag("bdi.name", name),
            tag(f"span.badge.{found.status}", found.status),
            tag("span.about.faint", counted(len(remarks), "finding")) if remarks else None,
            tag("span.size.faint", _size(size, found)),
        )
        items = [tag("li", tag("a", finding.message, href=f"#f{number}")) for number, finding in remarks]
        written = joined(declared.features(name), declared.rules(name))
        implied = joined(
            self.explorer(name, size),
            self.evidence(found),
            [tag("h3", "Findings"), tag("ul.remarks", items)] if items else None,
        )
        body = tag(
            "div.body", declared.about(name), tag("div.halves", [tag("div", x) for x in (written, implied) if x])
        )
        unfolded = len(declared.names) <= _UNFOLDED
        return tag("details.type", summary, body, id=declared.ids[name], data_name=name, open=unfolded)

    def evidence(self, found: TypeStatus) -> Content:
        if found.status == "consistent" and found.witness:
            shown = self.report.abridge(found.witness)
            is_bare = (
                isinstance(shown, Structure) and not shown.features and self.report.schema.info(shown.type).obligatory
            )
            is_short = is_bare or shown != found.witness
            rest = tag("p.about.faint", "What the types already say is left out.") if is_short else None
            return tag("h3", "Witness"), tag("div.scroll", matrix_html(shown)), rest
        if found.loop:
            steps = listed([(self.declared.link(name), f"/{feature}") for name, feature in found.loop], " → ")
            return tag("h3", "Loop"), tag("p", "Each of these features must be present: ", steps, " → …")
        if found.conflict:
            items = [
                tag("li", str(each), " ", place_html(each.place, self.declared.anchors)) for each in found.conflict
            ]
            return tag("h3", "Declarations that conflict"), tag("ul.remarks", items)
        return found.limit and (tag("h3", "Limit"), tag("p", found.limit))

    def explorer(self, name: str, size: Size | None) -> Content:
        if size is None or not isinstance(size.total, int) or size.total < 2:
            return None
        if size.graph is None:
            return tag("h3", "Explorer"), tag("p.faint", "This type is too intricate to explore on this page.")
        command = ["fslogic", "count", *self.report.files, name, *self.report.options]
        # Inside a script element, only "<" can start markup.
        data = Html(dumps({"graph": size.graph, "command": command}).replace("<", "\\u003c"))
        lacking = tag("noscript", "The explorer needs JavaScript.")
        return tag("h3", "Explorer"), tag("div.explorer", tag("script", data, type="application/json"), lacking)

    def finding_list(self, findings: Sequence[Finding], prefix: str) -> Html | None:
        """The findings, in a fold for each code where they are many."""
        by_code: dict[tuple[str, str], list[Html]] = {}
        for number, finding in enumerate(findings):
            source = self.sources.get((finding.place.file, finding.place.line)) if finding.place else None
            shown = finding_html(finding, self.declared.anchors, source, f"{prefix}{number}")
            by_code.setdefault((finding.severity, finding.code), []).append(shown)
        if len(findings) <= _UNFOLDED:
            return tag("div.panel", by_code.values()) if findings else None
        folds = [
            tag(
                "details.panel",
                tag("summary", tag(f"span.badge.{severity}", counted(len(shown), severity)), " ", tag("code", code)),
                shown,
                open=severity == "error" and len(shown) <= _UNFOLDED,
            )
            for (severity, code), shown in by_code.items()
        ]
        return joined(folds)

    def lexical_rules(self, feeding: Feeding) -> Html:
        own = [finding for finding in feeding.findings if finding.code in ("dead-rule", "self-feeding", "unknown")]
        return rules_html(feeding, self.finding_list(own, "r"))

    def corpus(self, validation: Validation) -> Html:
        omitted = sum(validation.totals.values()) - sum(finding.count for finding in validation.findings)
        failures = [tag("div.finding.error", str(failure)) for failure in validation.failures]
        verdicts = stacked_bar({str(verdict): number for verdict, number in validation.counts.items()})
        return joined(
            tag("div.panel", tag("b", "Verdicts"), verdicts, failures),
            self.finding_list(validation.findings, "c"),
            tag("p.faint", f"{counted(omitted, 'more finding')} not shown.") if omitted else None,
            [self.coverage(found) for found in self.report.coverage.values() if found.features],
        )

    def coverage(self, found: Coverage) -> Html:
        charts, elsewhere = [], set()
        for path, values in found.features.items():
            # What lies inside typed structures is charted under their own types.
            inner = [value for value, _ in values.attested if isinstance(value, Structure)]
            below = path.rpartition("/")[0] in elsewhere
            if below or all(value.type in self.report.coverage for value in inner):
                elsewhere.add(path)
            if below:
                continue
            rows: list[tuple[Content, int]] = [(matrix_html(value), n) for value, n in values.attested[:_BARS]]
            if rest := values.attested[_BARS:]:
                rows.append((tag("span.gloss", f"({counted(len(rest), 'other')})"), sum(n for _, n in rest)))
            rows += [(tag("span.gloss", "(left open)"), values.open)] if values.open else []
            rows += [(matrix_html(value), 0) for value in values.missing[:_BARS]]
            if lacking := values.missing[_BARS:]:
                rows.append((tag("span.gloss", f"({counted(len(lacking), 'other')})"), 0))
            charts.append(bar_chart(tag("bdi.attribute", path), rows))
        told = counted(found.structures, "occurrence")
        told += f", and {found.invalid:,} in invalid structures, which do not count" if found.invalid else ""
        title = tag("b", "Coverage of ", self.declared.link(found.type))
        summary = tag("summary", title, " ", tag("span.faint", told))
        return tag("details.panel", summary, tag("div.charts", charts), open=len(self.report.coverage) <= _UNFOLDED)


def _many(count: int) -> Content:
    if count < 10**24:
        return counted(count, "structure")
    digits = show_count(count)
    power = tag("sup", len(digits) - 1)
    return tag("span", f"about {digits[0]}.{digits[1:3]} × 10", power, " structures", title=digits)


def _size(size: Size | None, found: TypeStatus) -> Content:
    if found.status in ("inconsistent", "circular"):
        return "no structures"
    if size is None:
        return "not counted"
    return _many(size.total) if isinstance(size.total, int) else "infinitely many structures"
