"""Descriptions as TEI P5. What P5 cannot say is rewritten where it can be, and each change goes to `report`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from fslogic.formats.sizes import count_parts
from fslogic.formats.tei_writer.values import Lowering, Report, xml_name, xml_text
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.limits import deep
from fslogic.model.numerals import show_bound
from fslogic.model.printing import shared_parts
from fslogic.model.values import Value

PROLOG = '<?xml version="1.0" encoding="UTF-8"?>\n'
NAMESPACE = ' xmlns="http://www.tei-c.org/ns/1.0"'

_TAGS = {v.Structure: "fs", v.Alt: "vAlt", v.Not: "vNot", v.Collection: "vColl", v.Merge: "vMerge", v.And: "vLabel"}
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", "\n": "&#10;"})
_IN_ATTRIBUTE = {**_IN_TEXT, ord('"'): "&quot;", ord("\t"): "&#9;"}
_MAX_INDENT = 80
_CACHED_FEATURES = 10_000

#: Past this many elements in one description, shared parts are written once and pointed to.
_SPELLED_OUT = 20_000
#: The most elements that one description may write a second time, where no pointer can stand for them.
_MAX_REPEATS = 1_000_000


def write_structure(value: Value, report: Report | None = None) -> str:
    """A document that holds one description."""
    return PROLOG + text_of(Writer(report).element(value, attributes=NAMESPACE))


def write_structures(values: Iterable[Value], report: Report | None = None) -> Iterator[str]:
    """A document with an `fvLib` of the descriptions, piece by piece as they come."""
    writer = Writer(report)
    yield f"{PROLOG}<fvLib{NAMESPACE}>\n"
    for value in values:
        yield text_of(writer.element(value, "  "))
    yield "</fvLib>\n"


def write_library(values: Iterable[Value], report: Report | None = None) -> Iterator[str]:
    """A document as tagsets are published: each feature with its value once in an `fLib`, and pointers to those.

    The `fLib` comes last, so that the structures can be written as they come.
    """
    writer = Writer(report)
    library: dict[str, str] = {}
    yield f"{PROLOG}<div{NAMESPACE}>\n  <fvLib>\n"
    for value in values:
        yield text_of(writer.pointing_element(value, library, "    "))
    yield "  </fvLib>\n"
    if library:
        yield "  <fLib>\n"
        for text, identifier in library.items():
            yield f'    <f xml:id="{identifier}"{text.removeprefix("<f")}\n'
        yield "  </fLib>\n"
    yield "</div>\n"


def text_of(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"


def escape(text: str) -> str:
    return xml_text(text).translate(_IN_TEXT)


def attribute(name: str, value: str) -> str:
    return f' {name}="{xml_text(value).translate(_IN_ATTRIBUTE)}"'


def datcat_attributes(datcat: v.Datcat) -> str:
    addresses: dict[str, list[str]] = {}
    for name, address in dict.fromkeys(datcat):
        addresses.setdefault(name, []).append(address.replace(" ", "%20"))
    return "".join([attribute(name, " ".join(found)) for name, found in addresses.items()])


def _leaf(value: Value, attributes: str = "") -> str:
    datcat = datcat_attributes(value.datcat)
    match value:
        case v.Default():
            return f"<default{attributes}/>"
        case v.Label():
            return f"<vLabel{attributes}{attribute('name', value.name)}/>"
        case v.Symbol():
            return f"<symbol{attributes}{attribute('value', value.value)}{datcat}/>"
        case v.Binary():
            return f'<binary{attributes} value="{"true" if value.value else "false"}"{datcat}/>'
        case v.String():
            start = f"<string{attributes}{datcat}"
            return f"{start}>{escape(value.value)}</string>" if value.value else f"{start}/>"
        case v.Number():
            top = "" if value.low == value.high else f' max="{show_bound(value.high)}"'
            trunc = ' trunc="true"' if value.integer else ""
            return f'<numeric{attributes} value="{show_bound(value.low)}"{top}{trunc}{datcat}/>'
    raise TypeError(f"P5 has no element for {type(value).__name__}")


class Writer:
    """Writes the elements of one document, and keeps its ids apart."""

    def __init__(self, report: Report | None = None) -> None:
        self.lowering = Lowering(report)
        self._ids: set[str] = set()
        self._numbers = count(2)
        self._features: dict[tuple[str, type, object], str] = {}
        self._lines: list[str] = []
        self._shared: set[int] = set()
        self._targets: dict[int, str] = {}
        self._room = 0

    def new_id(self, wanted: str) -> str:
        """An `xml:id` that is not in use yet: the wanted one if possible."""
        stem = identifier = xml_name(wanted).replace(":", "_")
        while identifier in self._ids:
            identifier = f"{stem}.{next(self._numbers)}"
        self._ids.add(identifier)
        return identifier

    def element(self, value: Value, indent: str = "", attributes: str = "") -> list[str]:
        """The lines of the element for an outermost description."""
        features = self._plain_features(value)
        if features and isinstance(value, v.Structure):
            start = f"{indent}<fs{attributes}{self._type(value)}>"
            return [start, *[f"{indent}  {text}" for text in features], f"{indent}</fs>"]
        return self.lowered_element(self.lowering.outermost(value), indent, attributes)

    def pointing_element(self, value: Value, library: dict[str, str], indent: str) -> list[str]:
        """The same, with its atomic features in `library`, which maps the text of each `f` to its id."""
        texts = self._plain_features(value)
        structure = value if texts else self.lowering.outermost(value)
        if not isinstance(structure, v.Structure):
            return self.lowered_element(structure, indent)
        atoms = {name: item for name, item in structure.features.items() if isinstance(item, v.Atom)}
        pointers = []
        for position, (name, item) in enumerate(atoms.items()):
            text = texts[position] if texts else self._lone_feature(structure, name)
            if text not in library:
                word = str(item.value).lower() if isinstance(item, v.Binary) else ""
                word = item.value if isinstance(item, v.Symbol) else word
                library[text] = self.new_id(f"{name}.{word}" if word else name)
            pointers.append(f"#{library[text]}")
        feats = attribute("feats", " ".join(pointers)) if pointers else ""
        if texts:
            return [f"{indent}<fs{self._type(structure)}{feats}/>"]
        rest = {name: item for name, item in structure.features.items() if name not in atoms}
        return self.lowered_element(replace(structure, features=rest), indent, feats)

    def _lone_feature(self, structure: v.Structure, name: str) -> str:
        self._lines, self._targets = [], {}
        self._feature(name, structure.features[name], (structure.sites or {}).get(name), "")
        return self._lines[0]

    def _type(self, value: v.Structure) -> str:
        name = None if value.type is None else self.lowering.name("type", value.type, value.place)
        return ("" if name is None else attribute("type", name)) + datcat_attributes(value.datcat)

    def _plain_features(self, value: Value) -> list[str] | None:
        """The `f` elements of a flat structure of symbols and binary values, most of them from a cache."""
        if type(value) is not v.Structure or (value.sites and any(site.datcat for site in value.sites.values())):
            return None
        texts = []
        for name, item in value.features.items():
            if (type(item) is not v.Symbol and type(item) is not v.Binary) or item.datcat:
                return None
            key = (name, type(item), item.value)
            if key not in self._features:
                if len(self._features) >= _CACHED_FEATURES:
                    self._features.clear()
                written = attribute("name", self.lowering.name("feature", name, value.place_of(name)))
                self._features[key] = f"<f{written}>{_leaf(self.lowering.outermost(item))}</f>"
            texts.append(self._features[key])
        return texts

    @deep
    def lowered_element(self, value: Value, indent: str = "", attributes: str = "") -> list[str]:
        """The lines of the element for a description that has been through `Lowering`."""
        self._lines, self._targets, self._shared = [], {}, set()
        spelled_out, distinct = count_parts(value)
        if spelled_out - distinct > _SPELLED_OUT:
            self._shared = shared_parts(value) - {id(part) for part in v.walk(value) if part.has_labels}
        self._room = 3 * distinct + _MAX_REPEATS
        self._value(value, indent, attributes)
        return self._lines

    def _value(self, value: Value, indent: str, attributes: str = "") -> None:
        lines, tag = self._lines, _TAGS.get(type(value))
        if len(lines) > self._room:
            raise InputError("the description repeats its parts too often to be written in TEI", value.place)
        if tag is None:
            lines.append(indent + _leaf(value, attributes))
            return
        if id(value) in self._targets:
            if isinstance(value, v.Structure | v.Collection):
                org = f' org="{value.org}"' if isinstance(value, v.Collection) else ""
                lines.append(f'{indent}<{tag}{org} copyOf="#{self._targets[id(value)]}"/>')
                return
        elif id(value) in self._shared:
            self._targets[id(value)] = self.new_id("part")
            attributes += f' xml:id="{self._targets[id(value)]}"'
        parts = value.parts
        if isinstance(value, v.Structure):
            attributes += "" if value.type is None else attribute("type", value.type)
            attributes += datcat_attributes(value.datcat)
        elif isinstance(value, v.Collection | v.Merge):
            attributes += f' org="{value.org}"'
        elif isinstance(value, v.And) and isinstance(parts[0], v.Label):
            attributes += attribute("name", parts[0].name)
            parts = parts[1:]
        if not parts:
            lines.append(f"{indent}<{tag}{attributes}/>")
            return
        lines.append(f"{indent}<{tag}{attributes}>")
        inner = indent + "  " if len(indent) < _MAX_INDENT else indent
        if isinstance(value, v.Structure):
            for name, item in value.features.items():
                for each in item.items if isinstance(item, v.Several) else [item]:
                    self._feature(name, each, (value.sites or {}).get(name), inner)
        else:
            for part in parts:
                self._value(part, inner)
        lines.append(f"{indent}</{tag}>")

    def _feature(self, name: str, value: Value, site: v.Site | None, indent: str) -> None:
        start = f"{indent}<f{attribute('name', name)}{datcat_attributes(site.datcat if site else ())}"
        if isinstance(value, v.Anything):
            self._lines.append(f"{start}/>")
        elif isinstance(value, v.String) and value.spelling and value.value == value.value.strip() and not value.datcat:
            self._lines.append(f"{start}>{escape(value.value)}</f>")
        elif id(value) in self._targets:
            self._lines.append(f'{start} fVal="#{self._targets[id(value)]}"/>')
        elif type(value) not in _TAGS:
            self._lines.append(f"{start}>{_leaf(value)}</f>")
        else:
            self._lines.append(f"{start}>")
            self._value(value, indent + "  ")
            self._lines.append(f"{indent}</f>")
