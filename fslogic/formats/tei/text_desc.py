"""A `textDesc` as a feature structure."""

from fslogic.formats.tei.nodes import XmlNode
from fslogic.model.values import Collection, Several, Site, Structure, Symbol, Value


def text_desc(node: XmlNode) -> Value:
    """Each situational parameter as a structure of its attributes, and the purposes as a set of those."""
    written: dict[str, list[Value]] = {}
    for child in node.children:
        names = [name for name in child.attributes if ":" not in name and name not in ("xmlns", "id", "TEIform")]
        features = {name: Symbol(child.get(name), place=child.place) for name in names if child.get(name)}
        written.setdefault(child.tag, []).append(Structure(None, features, place=child.place))
    parameters: dict[str, Value] = {}
    for name, values in written.items():
        if name == "purpose":
            parameters[name] = Collection(tuple(values), "set", place=values[0].place)
        else:
            parameters[name] = Several(tuple(values), True, place=values[0].place) if values[1:] else values[0]
    sites = {name: Site(values[0].place) for name, values in written.items()}
    return Structure("textDesc", parameters, sites=sites, place=node.place)
