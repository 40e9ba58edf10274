"""Descriptions from the elements of TEI P5 and P4."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from html import escape

from fslogic.formats.tei import p4
from fslogic.formats.tei.addresses import PointerError
from fslogic.formats.tei.assembly import Setting
from fslogic.formats.tei.copies import Copies, joined, unified
from fslogic.formats.tei.nodes import Key, MarkupFault, XmlNode, interval, organization, required, truth
from fslogic.formats.tei.pointers import Pointers
from fslogic.formats.tei.records import UNREAD
from fslogic.formats.tei.shapes import SPACE
from fslogic.formats.tei.vocabulary import FEATURES, P4_VALUES, P5_VALUES, SHARED_VALUES, VALUES, counterpart
from fslogic.model import values as v
from fslogic.model.findings import Finding, near_miss
from fslogic.model.values import Value

_DATCATS = {name.lower(): name for name in ("datcat", "valueDatcat", "targetDatcat")}
_ADDRESS = re.compile(r"#|\w[/:]\w|://|\.(?:xml|tei)$")
_PLAIN = frozenset({"name", "value", "type", "xml:id", "xml:lang", "org", "max", "feats", "fVal", "n", "xmlns"})
_P4, _P5 = SHARED_VALUES | P4_VALUES | {"alt"}, SHARED_VALUES | P5_VALUES
#: With one of these, an element that copies another says something of its own as well.
_OWN = frozenset({"value", "type", "feats", "name", "rel"})
_ELEMENTS_HELD = 100_000


class Builder:
    """Builds descriptions from elements. If `remarks` is a list, it gathers notes on markup that is read leniently."""

    def __init__(self, pointers: Pointers) -> None:
        self.pointers = pointers
        self.remarks: list[Finding] | None = None
        #: The organization of features, where the caller knows their declarations.
        self.orgs: dict[str, v.Org | None] = {}
        self._copies = Copies()
        self._targets: dict[tuple[str, Setting], XmlNode] = {}
        self._allowance = _ELEMENTS_HELD

    def outermost(self, nodes: Sequence[XmlNode]) -> Value:
        """The description that one or more values, or a feature, give as the scope of their labels."""
        crowded = self.pointers.weight + len(self._targets) > self._allowance
        if crowded:
            self.pointers.forget()
            self._targets, self._copies = {}, Copies()
        value = self._copies.outermost(lambda: _several([self._any(node) for node in nodes], nodes[0]))
        if crowded:
            self._allowance = max(_ELEMENTS_HELD, 2 * (self.pointers.weight + len(self._targets)))
        return value

    @property
    def ring(self) -> Sequence[Key]:
        """The `fs` elements that the last description leads to and that lead back, typed or untyped as it is."""
        nodes = self._copies.ring
        plain = [node for node in nodes if node.tag == "fs" and not (node.get("copyOf") or node.get("sameAs"))]
        if not plain or plain[0] is not nodes[0]:
            return ()
        return [node.key for node in plain if not node.key[2] and bool(node.get("type")) == bool(plain[0].get("type"))]

    def _any(self, node: XmlNode) -> Value:
        if node.tag == "textDesc":
            return _text_desc(node)
        return self._as_structure(node) if node.tag in FEATURES else self._value(node)

    def datcat(self, node: XmlNode) -> v.Datcat:
        if _PLAIN.issuperset(node.attributes):
            return ()
        found = []
        for name, pointers in node.attributes.items():
            if attribute := _DATCATS.get(name.rpartition(":")[2].lower()):
                for pointer in pointers.split():
                    with suppress(PointerError):
                        pointer = self.pointers.address(pointer, node.setting)
                    found.append((attribute, pointer))
        return tuple(sorted(dict.fromkeys(found), key=lambda pair: pair[0]))

    def target(self, node: XmlNode, attribute: str, pointer: str, wanted: frozenset[str]) -> XmlNode:
        target = self._targets.get((pointer, node.setting))
        if target is None or self.remarks is not None:
            try:
                end = self.pointers.locate(pointer, node.setting)
            except PointerError as error:
                message = f"{attribute} points to '{pointer}', but {error.message}"
                raise MarkupFault(node, message, error.hint, "bad-pointer") from None
            if end.bare and self.remarks is not None:
                message = f"{attribute}='{pointer}' has no '#', and is read as '#{pointer}'"
                self.remarks.append(Finding.of("bare-pointer", message, node.place))
            found = self.pointers.node(end)
            if not isinstance(found, XmlNode):
                raise _wrong_target(node, attribute, pointer, found.tag, wanted)
            target = self._targets[pointer, node.setting] = found
        if target.tag not in wanted:
            raise _wrong_target(node, attribute, pointer, target.tag, wanted)
        return target

    def _pointed(
        self, node: XmlNode, attribute: str, wanted: frozenset[str], build: Callable[[XmlNode, XmlNode], Value]
    ) -> list[Value]:
        """A value for each pointer in the attribute. `build` takes the target and the source."""
        values, pointers, lost = [], node.attributes.get(attribute, "").split(), 0
        for pointer in pointers:
            try:
                values.append(build(self.target(node, attribute, pointer, wanted), node))
            except MarkupFault as fault:
                values.append(fault.value)
                lost += attribute == "fVal" and self._is_mere_word(pointer, node)
        return [_literal(node, pointers, values[0])] if pointers and lost == len(pointers) else values

    def _is_mere_word(self, pointer: str, node: XmlNode) -> bool:
        """Whether a pointer leads nowhere, and does not look like an address either."""
        if _ADDRESS.search(pointer):
            return False
        try:
            self.pointers.locate(pointer, node.setting)
        except PointerError:
            return True
        return False

    def _originals(
        self, node: XmlNode, wanted: frozenset[str], build: Callable[[XmlNode, XmlNode], Value]
    ) -> list[Value]:
        if "copyOf" not in node.attributes and "sameAs" not in node.attributes:
            return []
        return self._pointed(node, "copyOf", wanted, build) + self._pointed(node, "sameAs", wanted, build)

    def _value(self, node: XmlNode, source: XmlNode | None = None) -> Value:
        """The value of an element, where it stands or as the target of a pointer from `source`."""
        return self._copies.pointed(node, source, self._build) if source else self._copies.inline(node, self._build)

    def _build(self, node: XmlNode) -> Value:
        originals = self._originals(node, VALUES, self._value)
        try:
            says_more = node.children or node.own_text().strip(SPACE) or _OWN & node.attributes.keys()
            own = [self._own_value(node)] if not originals or says_more else []
            value = unified([*originals, *own], node) if originals else own[0]
            datcat = self.datcat(node)
            return replace(value, datcat=joined([value.datcat, datcat])) if datcat else value
        except MarkupFault as fault:
            return fault.value

    def _own_value(self, node: XmlNode) -> Value:
        tag, place, is_p4 = node.tag, node.place, node.setting.p4
        if tag not in (_P4 if is_p4 else _P5):
            raise _unknown(node, "a value", _P4 if is_p4 else _P5)
        if tag == "fs":
            return p4.structure(node, self._structure(node)) if is_p4 else self._structure(node)
        if tag in ("string", "str"):
            if "value" in node.attributes:
                raise MarkupFault(
                    node, f"<{tag}> takes its text as content", f"write <{tag}>{node.get('value')}</{tag}>"
                )
            return p4.atom(node, self._text(node)) if is_p4 else v.String(self._text(node), place=place)
        if tag in ("vAlt", "alt", "vNot", "vColl", "vMerge", "vLabel"):
            return self._composite(node)
        if is_p4:
            value = p4.atom(node, "")
        elif tag == "symbol":
            value = self._symbol(node)
        elif tag == "binary":
            required(node, "value")
            value = v.Binary(truth(node, "value", True), place=place)
        elif tag == "numeric":
            value = v.number(*interval(node, "max"), trunc=truth(node, "trunc", False), place=place)
        else:
            value = v.Default(place=place)
        if node.content:
            _refuse_text(node)
            if node.children:
                raise _unknown(node.children[0], f"allowed in <{tag}>, which must be empty", ())
        return value

    def _symbol(self, node: XmlNode) -> v.Symbol:
        empty = "value" in node.attributes and not node.get("value")
        if not empty or self.pointers.assembly.files.options.literal:
            return v.Symbol(required(node, "value"), place=node.place)
        if self.remarks is not None:
            message = "<symbol> has an empty value; it is read as the symbol with no letters"
            self.remarks.append(Finding.of("empty-symbol", message, node.place))
        return v.Symbol("", place=node.place)

    def _composite(self, node: XmlNode) -> Value:
        tag, place = node.tag, node.place
        _refuse_text(node)
        if tag == "alt":
            return _alternation(self._pointed(node, "targets", VALUES, self._branch(self._value)), node)
        build = self._branch(self._value) if tag in ("vAlt", "vNot") else self._value
        items = tuple([build(child, None) for child in node.children])
        if tag == "vAlt":
            return _alternation(items, node)
        if tag in ("vColl", "vMerge"):
            return (v.Collection if tag == "vColl" else v.Merge)(items, organization(node) or "list", place=place)
        if len(items) > 1 or (tag == "vNot" and not items):
            raise MarkupFault(node, f"<{tag}> holds {len(items) or 'no'} values, where one belongs")
        if tag == "vNot":
            return v.Not(items[0], place=place)
        label = self._copies.label(required(node, "name"), node)
        return v.And((label, *items), place=place) if items else label

    def _branch(self, build: Callable[[XmlNode, XmlNode | None], Value]) -> Callable[[XmlNode, XmlNode | None], Value]:
        def in_branch(node: XmlNode, source: XmlNode | None) -> Value:
            with self._copies.branch():
                return build(node, source)

        return in_branch

    def _text(self, node: XmlNode) -> str:
        return "".join([part if isinstance(part, str) else self._glyph(part, node) for part in node.content])

    def _glyph(self, node: XmlNode, parent: XmlNode) -> str:
        """The text of a `g`: its content, or the first mapping of its character, or its pointer in braces."""
        lost = next((each for each in node.walk() if each.tag == UNREAD), None)
        if lost or node.tag != "g":
            raise _unknown(lost or node, f"allowed in <{parent.tag}>, which holds text", ())
        if text := node.text():
            return text
        with suppress(MarkupFault):
            character = self.target(node, "ref", required(node, "ref"), frozenset({"char", "glyph"}))
            for child in character.children:
                if child.tag == "mapping":
                    return child.text().strip(SPACE)
        return f"{{{node.get('ref')}}}"

    def _structure(self, node: XmlNode) -> Value:
        written: dict[str, list[Value]] = {}
        sites: dict[str, v.Site] = {}
        others = self._pointed(node, "feats", FEATURES, self._as_structure) if "feats" in node.attributes else []
        pointed = len(others)
        for child in _without_alternants(node):
            try:
                if child.tag != "f":
                    others.append(self._other_child(child))
                    continue
                name, site = self._heading(child)
                written.setdefault(name, []).append(self._copies.inline(child, self._feature))
                sites.setdefault(name, site)
            except MarkupFault as fault:
                others.append(fault.value)
        try:
            _refuse_text(node)
        except MarkupFault as fault:
            others.append(fault.value)
        features = v.Features(
            (name, values[0] if len(values) == 1 else v.Several(tuple(values), True, place=sites[name].place))
            for name, values in written.items()
        )
        own = v.Structure(node.get("type") or None, v.Features(features), sites=sites, place=node.place)
        return unified([*others[:pointed], own, *others[pointed:]], node) if others else own

    def _other_child(self, node: XmlNode) -> Value:
        if node.setting.p4 and node.tag in ("fAlt", "alt"):
            return self._as_structure(node)
        if node.tag in VALUES:
            raise MarkupFault(node, f"<{node.tag}> stands directly in <fs>", 'put it in an <f name="...">')
        raise _unknown(node, "allowed in <fs>, which holds <f>", ["f"])

    def _as_structure(self, node: XmlNode, source: XmlNode | None = None) -> Value:
        """A feature, or an alternation of features, as a description of the structure that has it."""
        if node.tag == "fs":
            return self._value(node, source)
        try:
            name, site = self._heading(node) if node.tag == "f" else (None, v.Site())
        except MarkupFault as fault:
            return fault.value
        build = self._feature if name else self._feature_alternation
        value = self._copies.pointed(node, source, build) if source else self._copies.inline(node, build)
        return v.Structure(None, v.Features({name: value}), sites={name: site}, place=node.place) if name else value

    def _feature_alternation(self, node: XmlNode) -> Value:
        wanted, build = FEATURES | {"fs"}, self._branch(self._as_structure)
        items = self._pointed(node, "targets", wanted, build)
        for child in node.children:
            items.append(build(child, None) if child.tag in wanted else _unknown(child, "a feature", wanted).value)
        originals = self._originals(node, FEATURES, self._as_structure)
        return unified(originals if originals and not items else [*originals, _alternation(items, node)], node)

    def _heading(self, node: XmlNode) -> tuple[str, v.Site]:
        """The name and the categories of an `f`, which may come from the one that it copies."""
        name, datcat = node.get("name"), self.datcat(node)
        original, seen = node, {node.key}
        while not (name and datcat) and (pointer := original.get("copyOf") or original.get("sameAs")):
            attribute = "copyOf" if original.get("copyOf") else "sameAs"
            original = self.target(original, attribute, pointer.split()[0], frozenset({"f"}))
            if name and original.get("name") not in ("", name):
                raise MarkupFault(node, f"the feature '{name}' is a copy of the feature '{original.get('name')}'")
            name, datcat = name or original.get("name"), datcat or self.datcat(original)
            if original.key in seen or original.get("name"):
                break
            seen.add(original.key)
        unorganized = (
            node.setting.p4 and node.get("rel") in ("sb", "ns") and not (node.get("org") or self.orgs.get(name))
        )
        return name or required(node, "name"), v.Site(node.place, datcat, node.get("rel") if unorganized else None)

    def _feature(self, node: XmlNode, source: XmlNode | None = None) -> Value:
        """The value of an `f`."""
        if source:
            return self._copies.pointed(node, source, self._feature)
        try:
            originals = self._originals(node, frozenset({"f"}), self._feature)
            pointed = self._pointed(node, "fVal", VALUES, self._value) if "fVal" in node.attributes else []
            written = self._written_values(node)
            if node.setting.p4:
                org, declared = organization(node, ("single", "unit")), self.orgs.get(node.get("name"))
                lists = [values for values in (pointed, written) if values] or ([] if originals else [[]])
                own = [p4.feature(node, values, org, declared) for values in lists]
            else:
                own = [_several(values, node) for values in (pointed, written) if values]
        except MarkupFault as fault:
            return fault.value
        return unified(originals + own, node) if originals or own else v.Anything(place=node.place)

    def _written_values(self, node: XmlNode) -> list[Value]:
        children = node.children
        if all(child.tag == "g" for child in children):
            text = self._text(node).strip(SPACE)
            return [v.String(text, spelling=text, place=node.place)] if text else []
        _refuse_text(node)
        return [self._value(child) for child in _without_alternants(node)]


def _several(values: Sequence[Value], node: XmlNode) -> Value:
    return values[0] if len(values) == 1 else v.Several(tuple(values), place=node.place)


def _alternation(items: Sequence[Value], node: XmlNode) -> Value:
    if not items:
        return MarkupFault(node, f"<{node.tag}> has no alternatives").value
    return v.Alt(tuple(items), place=node.place) if len(items) > 1 else items[0]


def _without_alternants(node: XmlNode) -> list[XmlNode]:
    """The children, apart from those that an `alt` of P4 beside them offers as alternatives."""
    offered = {
        word.lstrip("#") for child in node.children if child.tag == "alt" for word in child.get("targets").split()
    }
    return [child for child in node.children if child.id not in offered] if offered else node.children


def _refuse_text(node: XmlNode) -> None:
    if len(node.content) > len(node.children) and (text := " ".join(node.own_text().split())):
        shown = text if len(text) < 40 else text[:37] + "..."
        beside = "beside its value" if node.tag == "f" else "where no text belongs"
        raise MarkupFault(node, f"<{node.tag}> has the text '{shown}' {beside}")


def _unknown(node: XmlNode, what: str, known: Iterable[str]) -> MarkupFault:
    if node.tag == UNREAD:
        return MarkupFault(node, node.attributes["message"])
    hint = counterpart(node.tag, node.setting.p4) or near_miss(node.tag, sorted(known))
    return MarkupFault(node, f"<{node.tag}> is not {what}", hint)


def _literal(node: XmlNode, words: list[str], first: Value) -> Value:
    """The fault of an `fVal` that seems to spell out its value. A single word may just as well be a wrong id."""
    text = " ".join(words)
    string = f"<string>{escape(text, quote=False)}</string>"
    hint = f"fVal takes a pointer such as '#id'; a literal value goes inside the <f>, as {string}"
    if len(words) == 1:
        return replace(first, hint=first.hint or hint) if isinstance(first, v.Malformed) else first
    message = f"fVal='{text}' leads nowhere: it looks like a literal value, where a pointer belongs"
    return MarkupFault(node, message, hint, "bad-pointer").value


def _wrong_target(node: XmlNode, attribute: str, pointer: str, tag: str, wanted: frozenset[str]) -> MarkupFault:
    message = (
        f"{attribute} points to '{pointer}', which is a <{tag}>, not {'a feature' if 'f' in wanted else 'a value'}"
    )
    hint = "fVal and copyOf point to values, and feats to <f> elements" if tag in VALUES | FEATURES else None
    return MarkupFault(node, message, hint, "bad-pointer")


def _text_desc(node: XmlNode) -> Value:
    """Each situational parameter as a structure of its attributes, and the purposes as a set of those."""
    written: dict[str, list[Value]] = {}
    for child in node.children:
        names = [name for name in child.attributes if ":" not in name and name not in ("xmlns", "id", "TEIform")]
        features = {name: v.Symbol(child.get(name), place=child.place) for name in names if child.get(name)}
        written.setdefault(child.tag, []).append(v.Structure(None, features, place=child.place))
    parameters: dict[str, Value] = {}
    for name, values in written.items():
        if name == "purpose":
            parameters[name] = v.Collection(tuple(values), "set", place=values[0].place)
        else:
            parameters[name] = v.Several(tuple(values), True, place=values[0].place) if values[1:] else values[0]
    sites = {name: v.Site(values[0].place) for name, values in written.items()}
    return v.Structure("textDesc", parameters, sites=sites, place=node.place)
