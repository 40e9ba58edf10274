"""Structures and findings as JSON."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, assert_never

from fslogic.model import values as v
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import split_labels
from fslogic.model.places import Place
from fslogic.model.values import Value

# What `json` leaves raw, although a terminal would obey it or UTF-8 cannot hold it.
_UNSAFE = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def dumps(data: object, indent: int | None = None) -> str:
    """JSON text in which letters stay letters, and control characters are escaped."""
    text = json.dumps(data, ensure_ascii=False, indent=indent) if indent else _encode(data)
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def value_json(value: Value) -> Any:
    """A description as plain data. What has no form of its own is given in the notation."""
    value = v.concrete(value)
    match value:
        case v.Symbol() | v.Binary():
            return value.value
        case v.Structure():
            return {"type": value.type, "features": {name: value_json(part) for name, part in value.features.items()}}
        case v.String():
            return {"string": value.value}
        case v.Number():
            whole = v.plain(value)
            return whole if isinstance(whole, int) and abs(whole) < 2**53 else {"notation": str(value)}
        case v.Absent():
            return None
        case v.Collection():
            return {value.org: [value_json(item) for item in value.items]}
        case v.Alt():
            return {"or": [value_json(item) for item in value.items]}
        case v.Not():
            return {"not": value_json(value.item)}
        case v.Label():
            return {"label": value.name}
        case v.And():
            labels = split_labels(value)[0]
            if len(labels) == 1 and len(value.items) == 2 and labels[0] in value.items:
                return {"label": labels[0].name, "value": value_json(value.items[value.items[0] == labels[0]])}
            return {"and": [value_json(item) for item in value.items]}
        case v.Some():
            return {"notation": str(value)}
        case (
            v.Anything() | v.Default() | v.Kind() | v.StringTest() | v.Malformed() | v.Several() | v.Merge() | v.Every()
        ):
            return {"notation": str(value)}
    assert_never(value)


def json_document(value: Value) -> str:
    return dumps(value_json(value), indent=2) + "\n"


def json_lines(values: Iterable[Value]) -> Iterator[str]:
    """One description on each line."""
    for value in values:
        yield dumps(value_json(value)) + "\n"


def json_array(values: Iterable[Value]) -> Iterator[str]:
    """The pieces of an array of descriptions."""
    lead = "["
    for value in values:
        yield f"{lead}\n  {dumps(value_json(value))}"
        lead = ","
    yield "[]\n" if lead == "[" else "\n]\n"


def place_json(place: Place | None) -> dict[str, Any]:
    return {"file": place.file if place else None, "line": place.line if place else None}


def reason_json(reason: Reason) -> dict[str, Any]:
    return {**place_json(reason.place), "text": reason.text}


def finding_json(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "severity": finding.severity,
        "message": finding.message,
        **place_json(finding.place),
        "type": finding.type,
        "path": finding.path,
        "because": [reason_json(reason) for reason in finding.because],
        "steps": [reason_json(step) for step in finding.steps],
        "hint": finding.hint,
        "count": finding.count,
        "also": [place_json(place) for place in finding.also],
    }
