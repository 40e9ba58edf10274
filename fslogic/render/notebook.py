"""Structures, check results and feature systems as HTML for notebooks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fslogic.model.values import Value
from fslogic.render.html_findings import finding_html
from fslogic.render.html_matrix import matrix_html
from fslogic.render.html_places import Places
from fslogic.render.markup import Content, asset, tag

if TYPE_CHECKING:
    from fslogic.queries.check.check import CheckResult
    from fslogic.schema.schema import Schema

#: How many types or findings one output cell shows.
_MOST = 100


def _cell(*parts: Content) -> str:
    # Without these classes, MathJax would take users' text between dollar signs for a formula.
    return str(tag("div.fslogic.tex2jax_ignore.mathjax_ignore", tag("style", asset("matrix.css")), *parts))


def _rest(total: int, what: str) -> Content:
    return tag("p.faint", f"{total - _MOST:,} more {what} are not shown.") if total > _MOST else None


def cell_html(shown: Value | CheckResult) -> str:
    """What `model.notebooks` asks for, by this name."""
    return _cell(tag("div.scroll", matrix_html(shown))) if isinstance(shown, Value) else check_html(shown)


def check_html(result: CheckResult) -> str:
    """The status and the witness of each type, those in doubt first, and the findings."""
    types = sorted(result.types.items(), key=lambda pair: pair[1].status == "consistent")
    rows = [
        tag(
            "tr",
            tag("th", tag("bdi.sort", name)),
            tag("td", tag(f"span.badge.{found.status}", found.status)),
            tag("td", matrix_html(found.witness) if found.witness else found.limit),
        )
        for name, found in types[:_MOST]
    ]
    head = tag("thead", tag("tr", [tag("th", word) for word in ("Type", "Status", "Witness")]))
    return _cell(
        tag("div.scroll", tag("table", head, tag("tbody", rows))),
        _rest(len(types), "types"),
        [finding_html(finding, Places()) for finding in result.findings[:_MOST]],
        _rest(len(result.findings), "findings"),
    )


def system_html(schema: Schema) -> str:
    """The hierarchy and the declarations. Nothing is solved, so that showing a system costs no time."""
    from fslogic.render.html_types import WrittenTypes

    declared = WrittenTypes(schema)
    types = [
        tag(
            "details",
            tag("summary", tag("bdi.sort", name)),
            declared.about(name),
            declared.relatives(name),
            declared.features(name),
            declared.rules(name),
            open=len(declared.names) <= 3,
        )
        for name in declared.names[:_MOST]
    ]
    return _cell(tag("div.picture", declared.picture({})), types, _rest(len(declared.names), "types"))
