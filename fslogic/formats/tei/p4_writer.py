"""Descriptions in the elements of TEI P4, to stand in a P4 document."""

import math

from fslogic.formats.tei_writer.structures import attribute, escape
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.numerals import show_bound
from fslogic.model.values import Value

_EMPTY: dict[type[Value], str] = {v.Anything: "<any/>", v.Absent: "<none/>", v.Default: "<dft/>"}


def _around(start: str, inside: list[str], end: str) -> list[str]:
    return [start, *[f"  {line}" for line in inside], end]


def feature_lines(name: str, value: Value) -> list[str]:
    start = f"<f{attribute('name', name)}"
    if isinstance(value, v.Collection):
        start += f' org="{value.org}"'
        inside = [line for item in value.items for line in value_lines(item)] or ["<null/>"]
    else:
        inside = value_lines(value)
    return [f"{start}>{inside[0]}</f>"] if len(inside) == 1 else _around(f"{start}>", inside, "</f>")


def value_lines(value: Value) -> list[str]:
    match value:
        case v.Structure():
            features = [line for name, item in value.features.items() for line in feature_lines(name, item)]
            return _around(f"<fs{attribute('type', value.type) if value.type else ''}>", features, "</fs>")
        case v.Alt(items=[_, _, *_]):
            return _around("<vAlt>", [line for item in value.items for line in value_lines(item)], "</vAlt>")
        case v.Anything() | v.Absent() | v.Default():
            return [_EMPTY[type(value)]]
        case v.Binary():
            return ["<plus/>" if value.value else "<minus/>"]
        case v.Symbol():
            return [f"<sym{attribute('value', value.value)}/>"]
        case v.String():
            return [f"<str>{escape(value.value)}</str>"]
        case v.StringTest():
            return [f'<str rel="{value.relation}">{escape(value.text)}</str>']
        case v.Kind(kind="string"):
            return ['<str rel="sb"/>']
        case (
            v.Not(item=v.Symbol() | v.String() as atom)
            | v.And(items=[v.Kind(), v.Not(item=v.Symbol() | v.String() as atom)])
        ):
            line = value_lines(atom)[0]
            return [f'{line[:4]} rel="ne"{line[4:]}']
        case v.Number() if amount := _amount(value):
            return [amount]
    raise InputError(f"TEI P4 cannot say {value}", value.place)


def _amount(value: v.Number) -> str | None:
    if value.high == math.inf and value.low != -math.inf:
        ends = f' rel="{"gt" if value.low_open else "ge"}" value="{show_bound(value.low)}"'
    elif value.low == -math.inf and value.high != math.inf:
        ends = f' rel="{"lt" if value.high_open else "le"}" value="{show_bound(value.high)}"'
    elif value.low_open or value.high_open:
        return None
    else:
        ends = f' value="{show_bound(value.low)}"' + f' valueTo="{show_bound(value.high)}"' * (value.low != value.high)
    ends += ' type="int"' * value.integer
    return f"<nbr{ends}/>" if value.unit is None else f"<msr{ends}{attribute('unit', value.unit)}/>"
