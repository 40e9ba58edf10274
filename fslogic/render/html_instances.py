"""The instances of a TDL grammar in HTML: a fold for each status, with those at fault first."""

from collections import Counter
from collections.abc import Mapping

from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import top_structures
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Html, joined, listed, tag
from fslogic.render.text import counted

#: The most instances of one status that are listed, since a lexicon may have tens of thousands.
_MOST = 1000
_UNFOLDED = 12
_BADGES = {"valid": "consistent", "invalid": "inconsistent", "unknown": "unknown"}


def instances_html(types: WrittenTypes, verdicts: Mapping[str, str]) -> Html:
    by_status: dict[str | None, list[InstanceDecl]] = {}
    for instance in types.schema.declarations.instances:
        by_status.setdefault(instance.status, []).append(instance)
    folds = []
    for status, group in by_status.items():
        group.sort(key=lambda each: verdicts[each.name] == "valid")
        tally = Counter(verdicts[each.name] for each in group)
        badges = [tag(f"span.badge.{_BADGES[verdict]}", f"{number:,} {verdict}") for verdict, number in tally.items()]
        rows = [_row(each, verdicts[each.name], types) for each in group[:_MOST]]
        rest = tag("p.faint", f"{counted(len(group) - _MOST, 'more instance')} not shown.") if group[_MOST:] else None
        summary = tag("summary", tag("b", status or "without a status"), " ", listed(badges, " "))
        table = tag("div.scroll", tag("table", tag("tbody", rows)))
        folds.append(tag("details.panel", summary, table, rest, open=len(verdicts) <= _UNFOLDED))
    return joined(folds)


def _row(instance: InstanceDecl, verdict: str, types: WrittenTypes) -> Html:
    tops = list(top_structures(instance.value))
    spelling = " ".join(f"({before} {after})" for before, after in instance.patterns)
    written = any(part.features for part in tops)
    return tag(
        "tr",
        tag("th", tag("bdi.name", instance.name)),
        tag("td", tag(f"span.badge.{_BADGES[verdict]}", verdict)),
        tag(
            "td",
            listed([types.link(part.type) for part in tops if part.type], " & "),
            tag("div.about", tag("code", f"%{instance.affix} {spelling}")) if instance.affix else None,
            tag("div.about.faint", instance.description) if instance.description else None,
            tag("details", tag("summary.about.faint", "as written"), matrix_html(instance.value)) if written else None,
        ),
        tag("td.about.faint", tag("span.place", str(instance.place)) if instance.place else None),
    )
