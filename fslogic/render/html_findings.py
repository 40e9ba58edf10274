"""A finding in HTML."""

from collections.abc import Iterator

from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place
from fslogic.render.html_places import Places
from fslogic.render.markup import Content, Html, listed, tag, unbroken

_LONGEST_SOURCE = 200
#: With more reasons than this, the later ones are folded.
_REASONS = 3


def places_in(finding: Finding) -> Iterator[Place | None]:
    yield from (finding.place, *finding.also)
    yield from (reason.place for reason in (*finding.because, *finding.steps))


def finding_html(finding: Finding, places: Places, source: str | None = None, id: str | None = None) -> Html:
    def cited(reason: Reason) -> Html:
        place = None if reason.place == finding.place else places.html(reason.place, about=finding.type)
        return tag("li", places.prose(reason.text), " ", place)

    code = tag("code.faint", f"[{finding.code}]") if finding.code else None
    argued = {step.place for step in finding.steps}
    because = [reason for reason in finding.because if reason.place is None or reason.place not in argued]
    shown = len(because) if len(because) <= _REASONS else _REASONS - 1
    more = tag("summary.faint", f"and {len(because) - shown:,} more"), tag("ul", map(cited, because[shown:]))
    return tag(
        f"div.finding.{finding.severity}",
        tag("p.message", tag("span.badge", finding.severity), " ", places.prose(finding.message)),
        tag("p.where", places.html(finding.place, about=finding.type), _repeats(finding, places), code),
        tag("pre", unbroken(_excerpt(source, finding.place))) if source and source.strip() else None,
        tag("ul", map(cited, because[:shown])) if because else None,
        tag("details", more) if because[shown:] else None,
        tag("ol", map(cited, finding.steps)) if finding.steps else None,
        tag("p", tag("b", "Hint: "), places.prose(finding.hint)) if finding.hint else None,
        id=id,
    )


def _repeats(finding: Finding, places: Places) -> Content:
    """How often it occurs, and the next places unless its reasons give them."""
    if finding.count == 1:
        return None
    cited = {reason.place for reason in finding.because}
    also = [places.html(place) for place in finding.also if place not in cited]
    more = ", …" if finding.count > len(finding.also) + 1 else ""
    return tag(
        "span", tag("b", f"{finding.count:,} times in all"), ["; also at ", listed(also), more] if also else None
    )


def _excerpt(source: str, place: Place | None) -> str:
    """The line, or of a long one the part around the column."""
    line, start = source.strip(), 0
    if len(line) > _LONGEST_SOURCE and place and place.column:
        start = max(place.column - (len(source) - len(source.lstrip())) - _LONGEST_SOURCE // 4, 0)
    end = start + _LONGEST_SOURCE
    return "…" * (start > 0) + line[start:end].replace("\t", "  ") + "…" * (len(line) > end)
