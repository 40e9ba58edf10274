"""Findings in the style of a compiler."""

from collections.abc import Iterable, Iterator, Mapping

from fslogic.corpus.tally import Tally
from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place
from fslogic.render.text import Look, Style, cells, shorten

#: The text of source lines, by file and line number.
SourceLines = Mapping[tuple[str, int | None], str]

_STYLES: dict[str, Style] = {"error": "bad", "warning": "warn", "unknown": "warn"}


def read_source_lines(places: Iterable[Place | None]) -> SourceLines:
    """The lines at these places, as far as they can still be read. Each file is read once."""
    from fslogic.formats.encoding import source_lines

    wanted: dict[str, set[int]] = {}
    for place in places:
        if place and place.line:
            wanted.setdefault(place.file, set()).add(place.line)
    return {(file, number): text for file in wanted for number, text in source_lines(file, wanted[file]).items()}


def remark(label: str, text: str, place: Place | None, look: Look) -> str:
    """One line of the form `file:line: label: text`."""
    where = look.paint(look.show(f"{place}:"), "strong") + " " if place else ""
    return f"{where}{look.paint(label + ':', _STYLES.get(label, 'note'))} {look.show(text)}"


def reason_line(reason: Reason, look: Look) -> str:
    return remark("note", reason.text, reason.place, look)


def repeats(finding: Finding) -> str | None:
    """How often a repeated finding occurs, and where next."""
    if finding.count == 1:
        return None
    if not finding.also:
        return f"{finding.count:,} times in all"
    more = ", ..." if finding.count > len(finding.also) + 1 else ""
    return f"{finding.count:,} times in all; also at {', '.join(map(str, finding.also))}{more}"


def finding_lines(finding: Finding, look: Look, sources: SourceLines) -> Iterator[str]:
    """A finding with its source line, the declarations that it rests on, its argument and its hint."""
    place = finding.place
    code = look.paint(f"[{finding.code}]", "faint")
    yield f"{remark(finding.severity, finding.message, place, look)} {code}"
    if place and (source := sources.get((place.file, place.line))):
        yield from _excerpt(source, place, look)
    for reason in finding.because:
        yield "  " + reason_line(reason, look)
    for number, step in enumerate(finding.steps, 1):
        where = " " + look.paint(look.show(f"({step.place})"), "faint") if step.place else ""
        yield f"  {look.paint(f'{number}.', 'note')} {look.show(step.text)}{where}"
    if often := repeats(finding):
        yield "  " + remark("note", often, None, look)
    if finding.hint:
        yield "  " + remark("hint", finding.hint, None, look)


def _excerpt(source: str, place: Place, look: Look) -> Iterator[str]:
    """The source line, cut to the width of the screen, with a caret at a column inside it."""
    bar = "│" if look.unicode else "|"
    number = f"{place.line:>6} "
    room = max(look.width - len(number) - 3, 20)
    source = source.replace("\t", " ").rstrip()
    start = len(source) - len(source.lstrip())
    if place.column and place.column - start > room // 2 and len(source) - start > room:
        start = place.column - room // 3
    yield f"{look.paint(number + bar, 'faint')} {shorten(look.show(source[start : start + 2 * room]), room, look)}"
    if place.column and place.column - 1 > start:
        before = cells(look.show(source[start : place.column - 1]))
        yield f"{look.paint(' ' * len(number) + bar, 'faint')} {' ' * before}{look.paint('^', 'bad')}"


class Warned:
    """The findings beside an answer, so that each is shown once and its repeats are counted."""

    def __init__(self) -> None:
        self._tally = Tally()

    def is_new(self, finding: Finding) -> bool:
        if finding.count > 1:  # it counts its own repeats
            return True
        known = finding in self._tally
        self._tally.add(finding)
        return not known

    def repeated(self) -> Iterator[tuple[str, Place | None]]:
        """How often, and where, each came again."""
        for finding in self._tally.findings():
            if often := repeats(finding):
                yield f"{finding.message} [{finding.code}]: {often}", finding.place
