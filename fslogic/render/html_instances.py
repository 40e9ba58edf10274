"""The instances of a TDL grammar in HTML: a fold for each status, with those at fault first."""

from collections import Counter
from collections.abc import Mapping

from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import top_structures
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Html, joined, listed, tag, unbroken
from fslogic.render.text import counted

#: The most instances of one status that are listed, since a lexicon may have tens of thousands.
_MOST = 1000
_UNFOLDED = 12


class ListedInstances:
    """Each instance that is listed has an id, to which its place is linked."""

    def __init__(self, types: WrittenTypes, verdicts: Mapping[str, str]) -> None:
        self._types, self._verdicts = types, verdicts
        self._by_status: dict[str | None, list[InstanceDecl]] = {}
        for instance in sorted(types.schema.declarations.instances, key=lambda each: verdicts[each.name] == "valid"):
            self._by_status.setdefault(instance.status, []).append(instance)
        shown = [instance for group in self._by_status.values() for instance in group[:_MOST]]
        self._ids = {instance.name: f"i{number}" for number, instance in enumerate(shown)}
        for instance in shown:
            if instance.place:
                types.places.anchors.setdefault(instance.place, self._ids[instance.name])

    def by_type(self) -> dict[str, list[tuple[str | None, str]]]:
        """The id and the name of the instances that are written with each type."""
        found: dict[str, list[tuple[str | None, str]]] = {}
        for instance in self._types.schema.declarations.instances:
            for name in dict.fromkeys(part.type for part in top_structures(instance.value) if part.type):
                found.setdefault(name, []).append((self._ids.get(instance.name), instance.name))
        return found

    def html(self) -> Html:
        folds = []
        for status, group in self._by_status.items():
            tally = Counter(self._verdicts[each.name] for each in group)
            badges = [tag(f"span.badge.{verdict}", f"{number:,} {verdict}") for verdict, number in tally.items()]
            rest = f"{counted(len(group) - _MOST, 'more instance')} not shown." if group[_MOST:] else None
            summary = tag("summary", tag("b", status or "without a status"), " ", listed(badges, " "))
            table = tag("div.scroll", tag("table", tag("tbody", map(self._row, group[:_MOST]))))
            unfolded = len(self._verdicts) <= _UNFOLDED
            folds.append(tag("details.panel", summary, table, rest and tag("p.faint", rest), open=unfolded))
        return joined(folds)

    def _row(self, instance: InstanceDecl) -> Html:
        tops, verdict = list(top_structures(instance.value)), self._verdicts[instance.name]
        spelling = " ".join(f"({before} {after})" for before, after in instance.patterns)
        written = tag("summary.about.faint", "as written"), tag("div.scroll", matrix_html(instance.value))
        return tag(
            "tr.instance",
            tag("th", tag("bdi.name", instance.name)),
            tag("td", tag(f"span.badge.{verdict}", verdict)),
            tag(
                "td",
                listed([self._types.link(part.type) for part in tops if part.type], " & "),
                tag("div.about", tag("code", unbroken(f"%{instance.affix} {spelling}"))) if instance.affix else None,
                tag("div.about.faint", unbroken(instance.description)) if instance.description else None,
                tag("details", written) if any(part.features for part in tops) else None,
            ),
            tag("td", self._types.places.html(instance.place, linked=False)),
            id=self._ids[instance.name],
        )
