"""Findings in HTML."""

from collections.abc import Mapping

from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place
from fslogic.render.findings import repeats
from fslogic.render.markup import Html, tag

#: The id of the element that shows the declaration at each place.
Anchors = Mapping[Place, str]

_LONGEST_SOURCE = 300


def place_html(place: Place | None, anchors: Anchors) -> Html | None:
    if place is None:
        return None
    anchor = anchors.get(place)
    return tag("a.place", str(place), href=f"#{anchor}") if anchor else tag("span.place.faint", str(place))


def finding_html(finding: Finding, anchors: Anchors, source: str | None = None, id: str | None = None) -> Html:
    def cited(reason: Reason) -> Html:
        return tag("li", reason.text, " ", place_html(reason.place, anchors))

    argued = {step.place for step in finding.steps}
    because = [reason for reason in finding.because if reason.place is None or reason.place not in argued]
    often = repeats(finding)
    source = source and source.strip()
    return tag(
        f"div.finding.{finding.severity}",
        tag(
            "p", tag("span.badge", finding.severity), " ", finding.message, " ", tag("code.faint", f"[{finding.code}]")
        ),
        tag("p", place_html(finding.place, anchors)) if finding.place else None,
        tag("pre", source[:_LONGEST_SOURCE], "…" * (len(source) > _LONGEST_SOURCE)) if source else None,
        tag("ul", map(cited, because)) if because else None,
        tag("ol", map(cited, finding.steps)) if finding.steps else None,
        tag("p.faint", often) if often else None,
        tag("p", tag("b", "Hint: "), finding.hint) if finding.hint else None,
        id=id,
    )
