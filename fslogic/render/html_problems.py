"""What the report leads with: all findings in one list, the gravest first, whatever they are about."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fslogic.model.codes import SEVERITIES
from fslogic.model.findings import Finding
from fslogic.render.findings import read_source_lines
from fslogic.render.html_findings import finding_html
from fslogic.render.html_places import Places
from fslogic.render.markup import Content, Html, joined, listed, tag
from fslogic.render.text import counted

#: Up to this many findings, notes apart, are all unfolded. Of more, the first few of each code are.
_UNFOLDED = 12
_FIRST = {"error": 3, "warning": 2}


class Subject(NamedTuple):
    """What some findings are about, such as `the corpus`. `totals` counts them by severity, listed or not."""

    name: str
    findings: Sequence[Finding]
    totals: Mapping[str, int]


def subject(name: str, findings: Sequence[Finding], unlisted: Mapping[str, int] | None = None) -> Subject:
    totals = Counter(unlisted)
    for finding in findings:
        totals[finding.severity] += finding.count
    return Subject(name, findings, totals)


class Problems:
    """The findings of a page, each with the id of its element."""

    def __init__(self, subjects: Sequence[Subject]) -> None:
        self.subjects = subjects
        found = [(each.name, finding) for each in subjects for finding in each.findings]
        found.sort(key=lambda pair: SEVERITIES.index(pair[1].severity))
        self.listed = [(f"f{number}", name, finding) for number, (name, finding) in enumerate(found)]

    def about_types(self, name: str) -> dict[str | None, list[tuple[str, Finding]]]:
        """The findings of one subject, by their type."""
        by_type: dict[str | None, list[tuple[str, Finding]]] = {}
        for id, about, finding in self.listed:
            if about == name:
                by_type.setdefault(finding.type, []).append((id, finding))
        return by_type

    def headline(self, settled: bool) -> Html:
        """What is wrong and where, in one line. Without `settled`, something was not judged."""
        parts = []
        for each in sorted(self.subjects, key=lambda each: not each.totals.get("error")):
            grave = [severity for severity in SEVERITIES if severity != "note" and each.totals.get(severity)]
            if grave:
                first = next((id for id, name, _ in self.listed if name == each.name), "findings")
                numbers = listed([counted(each.totals[severity], severity) for severity in grave], " and ")
                parts.append(tag(f"a.{grave[0]}", tag("b", numbers), f" in {each.name}", href=f"#{first}"))
        calm = "No errors or warnings" if settled else "No errors were found, but not all was judged"
        return tag(
            "h2.headline", listed(parts, " ") or tag("span.valid" if settled else "span.unknown", tag("b", calm))
        )

    def html(self, places: Places) -> Html:
        sources = read_source_lines(finding.place for _, _, finding in self.listed)
        groups: dict[tuple[str, str, str], list[tuple[Finding, Html]]] = {}
        for id, name, finding in self.listed:
            source = sources.get((finding.place.file, finding.place.line)) if finding.place else None
            shown = finding_html(finding, places, source, id)
            groups.setdefault((finding.severity, name, finding.code), []).append((finding, shown))
        are_few = sum(finding.severity != "note" for _, _, finding in self.listed) <= _UNFOLDED
        parts: list[Content] = []
        for (severity, name, code), group in groups.items():
            first = len(group) if are_few and severity != "note" else _FIRST.get(severity, 0)
            parts += [shown for _, shown in group[:first]]
            if rest := group[first:]:
                number = counted(sum(each.count for each, _ in rest), f"more {severity}" if first else severity)
                like = None if first else tag("span.sample.faint", places.shortened(rest[0][0].message))
                summary = (
                    tag("span.badge", number),
                    " ",
                    tag("code", code),
                    " ",
                    tag("span.word.faint", f"in {name}"),
                    like,
                )
                parts.append(tag(f"details.panel.{severity}", tag("summary", summary), [shown for _, shown in rest]))
        for each in self.subjects:
            if omitted := sum(each.totals.values()) - sum(finding.count for finding in each.findings):
                parts.append(tag("p.faint", f"{counted(omitted, 'more finding')} in {each.name} not shown."))
        return joined(parts)
