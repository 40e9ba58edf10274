"""TEI for the generated texts, and the oracle's own reader of it. A bare word that fills an `f` becomes bare text."""

from fractions import Fraction
from xml.etree import ElementTree

from fslogic.model import values as v
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl, Rule, TypeDecl
from tests.oracle.meaning import Unclear
from tests.oracle.reader import structure


def _tag(element, *content, **attributes):
    pairs = "".join(f' {name}="{value}"' for name, value in attributes.items() if value is not None)
    return f"<{element}{pairs}>{''.join(content)}</{element}>"


def _f(name, value):
    if isinstance(value, v.Several):
        return (
            "".join(_f(name, each) for each in value.items)
            if value.repeated
            else _tag("f", *map(xml, value.items), name=name)
        )
    if isinstance(value, v.Anything):
        return _tag("f", name=name)
    return _tag("f", getattr(value, "spelling", None) or xml(value), name=name)


def xml(value):
    """The element for a description. Raises `Unclear` if TEI has none."""
    match value:
        case v.Structure(name, features):
            return _tag("fs", *[_f(*pair) for pair in features.items()], type=name)
        case v.Binary(truth):
            return _tag("binary", value=str(truth).lower())
        case v.Symbol(word):
            return _tag("symbol", value=word)
        case v.String(text):
            return _tag("string", text)
        case v.Number(low, high, integer):
            return _tag("numeric", value=low, max=high if high != low else None, trunc="true" if integer else None)
        case v.Label(name):
            return _tag("vLabel", name=f"L{name}")
        case v.And((v.Label(name), content)):
            return _tag("vLabel", xml(content), name=f"L{name}")
        case v.Alt(items) if items[1:]:
            return _tag("vAlt", *map(xml, items))
        case v.Not(item):
            return _tag("vNot", xml(item))
        case v.Collection(items, org) | v.Merge(items, org):
            return _tag("vColl" if isinstance(value, v.Collection) else "vMerge", *map(xml, items), org=org)
        case v.Default():
            return _tag("default")
    raise Unclear


def _side(value):
    if not isinstance(value, v.Structure):
        raise Unclear
    return xml(value)


def _fdecl(feature):
    always = v.Structure() if any(case.condition for case in feature.defaults) else None
    cases = [
        _tag("if", _side(case.condition or always), "<then/>", xml(case.value)) if always else xml(case.value)
        for case in feature.defaults[: None if always else 1]
    ]
    content = _tag("vRange", xml(feature.range)), _tag("vDefault", *cases) if cases else ""
    return _tag("fDecl", *content, name=feature.name, optional=str(feature.optional).lower(), org=feature.org) + "\n"


def _constraint(rule):
    name, arrow = ("bicond", "<iff/>") if rule.both_ways else ("cond", "<then/>")
    return _tag(name, _side(rule.left), arrow, _side(rule.right)) + "\n"


def document(content):
    """The text of a file with one structure, or with declarations."""
    if isinstance(content, Declarations):
        types = [
            _tag(
                "fsDecl",
                *map(_fdecl, each.features),
                _tag("fsConstraints", *map(_constraint, each.rules)) if each.rules else "",
                type=each.name,
                baseTypes=" ".join(each.bases) or None,
            )
            for each in content.types
        ]
        return _tag("fsdDecl", "\n".join(types), xmlns="http://www.tei-c.org/ns/1.0")
    return _tag("div", _side(content), xmlns="http://www.tei-c.org/ns/1.0")


def read(text):
    """The declarations or the structure in such a document."""
    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.partition("}")[2]
    return _value(root[0]) if root.tag == "div" else Declarations(tuple(map(_type, root)))


def _type(element):
    features = []
    for each in element.findall("fDecl"):
        cases = [
            DefaultCase(_value(case[2]), _value(case[0])) if case.tag == "if" else DefaultCase(_value(case))
            for case in each.findall("vDefault/*")
        ]
        optional = each.get("optional") == "true"
        features.append(FeatureDecl(each.get("name"), _value(each[0][0]), optional, each.get("org"), tuple(cases)))
    rules = [Rule(_value(c[0]), _value(c[2]), c.tag == "bicond") for c in element.findall("fsConstraints/*")]
    return TypeDecl(element.get("type"), tuple(element.get("baseTypes", "").split()), tuple(features), tuple(rules))


def _value(element):
    if element.tag == "fs":
        return structure(element.get("type"), [(f.get("name"), _value(f)) for f in element])
    get, text, parts = element.get, element.text, tuple(map(_value, element))
    return {
        "f": lambda: (
            v.Several(parts) if parts[1:] else parts[0] if parts else v.String(text, spelling=text) if text else v.ANY
        ),
        "binary": lambda: v.Binary(get("value") == "true"),
        "symbol": lambda: v.Symbol(get("value")),
        "string": lambda: v.String(text or ""),
        "numeric": lambda: v.number(
            Fraction(get("value")), Fraction(get("max", get("value"))), trunc=bool(get("trunc"))
        ),
        "vLabel": lambda: v.And((v.Label(get("name")), *parts)) if parts else v.Label(get("name")),
        "vAlt": lambda: v.Alt(parts),
        "vNot": lambda: v.Not(*parts),
        "vColl": lambda: v.Collection(parts, get("org")),
        "vMerge": lambda: v.Merge(parts, get("org")),
        "default": v.Default,
    }[element.tag]()
