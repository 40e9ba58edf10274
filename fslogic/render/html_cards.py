"""The types of the report: a card for each, and for a large system an index that shows one card at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fslogic.counting.sizes import Size
from fslogic.formats.json_writer import dumps
from fslogic.model.findings import Finding
from fslogic.model.values import Structure, Value
from fslogic.queries.count import show_count
from fslogic.reasoner.statuses import TypeStatus
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_neighbours import chip, neighbours_html
from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Content, Html, joined, listed, tag
from fslogic.render.text import counted

#: Up to this many types are unfolded from the start, and up to this many are shown one below another.
_UNFOLDED, _STACKED = 6, 40
_INSTANCES = 12


@dataclass(frozen=True, slots=True)
class Cards:
    """What the cards show. `findings` and `instances` go by type, and give the id of each one's element."""

    types: WrittenTypes
    found: Mapping[str, TypeStatus]
    sizes: Mapping[str, Size]
    findings: Mapping[str | None, Sequence[tuple[str, Finding]]]
    instances: Mapping[str, Sequence[tuple[str | None, str]]]
    abridge: Callable[[Value], Value]
    #: The words of the command that counts a type.
    command: Callable[[str], Sequence[str]]

    def html(self) -> Html:
        types, names = self.types, self.types.names
        statuses = {name: self.found[name].status for name in names}
        picture = None
        if types.subtypes:
            # A large picture, or a wide one with a single level, says less at a glance than the cards do.
            is_telling = len(names) <= (_STACKED if len(types.subtypes) > 1 else 2 * _UNFOLDED)
            drawn = tag("div.picture", types.picture(statuses), tabindex=0)
            summary = tag("summary", tag("b", "The whole hierarchy"))
            picture = tag("details.panel", summary, drawn, id="hierarchy", open=is_telling)
        if len(names) <= _STACKED:
            return joined(picture, [self._card(name, statuses, len(names) <= _UNFOLDED) for name in names])
        order = sorted(names, key=lambda name: (statuses[name] == "consistent", not name[:1].isalpha(), name.lower()))
        first = order[0] if statuses[order[0]] != "consistent" else max(names, key=self._breadth)
        cards = [self._card(name, statuses, True, name == first) for name in names]
        index = tag("div.index.panel", [chip(types, name, statuses) for name in order], role="navigation")
        return joined(tag("div.browser", tag("div.cards", cards), index), picture)

    def _breadth(self, name: str) -> tuple[bool, int]:
        return not any(base in self.types.ids for base in self.types.bases[name]), len(
            self.types.subtypes.get(name, ())
        )

    def _card(self, name: str, statuses: Mapping[str, str], unfolded: bool, chosen: bool = False) -> Html:
        types, found, size = self.types, self.found[name], self.sizes.get(name)
        remarks = self.findings.get(name, [])
        summary = tag(
            "summary",
            tag("bdi.name", name),
            tag(f"span.badge.{found.status}", found.status),
            tag("span.about.faint", counted(len(remarks), "finding")) if remarks else None,
            tag("span.size.faint", _size(size, found)),
        )
        items = [tag("li", tag("a", types.places.prose(each.message), href=f"#{id}")) for id, each in remarks]
        written = joined(types.features(name), types.rules(name))
        implied = joined(
            self._explorer(name, size),
            self._evidence(found),
            [tag("h3", "Findings"), tag("ul.remarks", items)] if items else None,
            self._instances(name),
        )
        halves = tag("div.halves", [tag("div", half) for half in (written, implied) if half])
        body = tag("div.body", types.about(name), neighbours_html(types, name, statuses), halves)
        return tag(
            "details.type" + ".chosen" * chosen, summary, body, id=types.ids[name], data_name=name, open=unfolded
        )

    def _instances(self, name: str) -> Content:
        own = self.instances.get(name, ())
        links = [tag("a", each, href=f"#{id or 'instances'}") for id, each in own[:_INSTANCES]]
        more = tag("p.faint", f"and {len(own) - _INSTANCES:,} more") if own[_INSTANCES:] else None
        return (tag("h3", counted(len(own), "instance")), tag("div.chips", links), more) if own else None

    def _evidence(self, found: TypeStatus) -> Content:
        types = self.types
        if found.status == "consistent" and found.witness:
            shown = self.abridge(found.witness)
            is_bare = isinstance(shown, Structure) and not shown.features and types.schema.info(shown.type).obligatory
            is_short = is_bare or shown != found.witness
            rest = tag("p.about.faint", "What the types already say is left out.") if is_short else None
            return tag("h3", "Witness"), tag("div.scroll", matrix_html(shown)), rest
        if found.loop:
            steps = listed([(types.link(name), f"/{feature}") for name, feature in found.loop], " → ")
            return tag("h3", "Loop"), tag("p", "Each of these features must be present: ", steps, " → …")
        if found.conflict:
            places = types.places
            items = [tag("li", places.prose(str(each)), " ", places.html(each.place)) for each in found.conflict]
            return tag("h3", "Declarations that conflict"), tag("ul.remarks", items)
        return found.limit and (tag("h3", "Limit"), tag("p", found.limit))

    def _explorer(self, name: str, size: Size | None) -> Content:
        if size is None or not isinstance(size.total, int) or size.total < 2:
            return None
        if size.graph is None:
            return tag("h3", "Explorer"), tag("p.faint", "This type is too intricate to explore on this page.")
        # Inside a script element, only "<" can start markup.
        data = Html(dumps({"graph": size.graph, "command": self.command(name)}).replace("<", "\\u003c"))
        lacking = tag("noscript", "The explorer needs JavaScript.")
        return tag("h3", "Explorer"), tag("div.explorer", tag("script", data, type="application/json"), lacking)


def _many(count: int) -> Content:
    if count < 10**24:
        return counted(count, "structure")
    digits = show_count(count)
    power = tag("sup", len(digits) - 1)
    return tag("span", f"about {digits[0]}.{digits[1:3]} × 10", power, " structures", title=digits)


def _size(size: Size | None, found: TypeStatus) -> Content:
    if found.status in ("inconsistent", "circular"):
        return "allows no structures"
    if size is None:
        return "not counted"
    return "allows ", _many(size.total) if isinstance(size.total, int) else "infinitely many structures"
