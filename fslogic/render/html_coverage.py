"""The coverage of a corpus in HTML: for each type, how often each value occurs."""

from collections.abc import Mapping

from fslogic.corpus.coverage.coverage import Coverage
from fslogic.model.values import Structure
from fslogic.render.charts import bar_chart
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Content, Html, joined, tag, unbroken
from fslogic.render.text import counted

#: Up to this many types are unfolded from the start.
_UNFOLDED = 12
#: The most bars of each kind, attested or not, in one chart.
_BARS = 15


def coverage_html(coverage: Mapping[str, Coverage], types: WrittenTypes) -> Html:
    return joined([_fold(found, coverage, types) for found in coverage.values() if found.features])


def _fold(found: Coverage, coverage: Mapping[str, Coverage], types: WrittenTypes) -> Html:
    charts, elsewhere = [], set()
    for path, values in found.features.items():
        # What lies inside typed structures is charted under their own types.
        inner = [value for value, _ in values.attested if isinstance(value, Structure)]
        below = path.rpartition("/")[0] in elsewhere
        if below or all(value.type in coverage for value in inner):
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
        charts.append(bar_chart(tag("bdi.attribute", unbroken(path)), rows))
    told = counted(found.structures, "occurrence")
    told += f", and {found.invalid:,} in invalid structures, which do not count" if found.invalid else ""
    title = tag("b", "Coverage of ", types.link(found.type))
    summary = tag("summary", title, " ", tag("span.faint", told))
    return tag("details.panel", summary, tag("div.charts", charts), open=len(coverage) <= _UNFOLDED)
