"""One type declaration from its `fsDecl`, in TEI P5 or P4."""

from contextlib import suppress
from copy import copy
from dataclasses import replace

from fslogic.formats.tei.nodes import MarkupFault, XmlNode, organization, required, truth
from fslogic.formats.tei.p4 import loose_readings
from fslogic.formats.tei.pointers import Pointers
from fslogic.formats.tei.records import UNREAD
from fslogic.formats.tei.values import Builder
from fslogic.formats.tei.vocabulary import FEATURES
from fslogic.model.declarations import DefaultCase, FeatureDecl, Rule, TypeDecl
from fslogic.model.findings import Finding, near_miss
from fslogic.model.values import ANY, Value

_SINGLE = ("unit", "single")


class TypeReader:
    """Reads an `fsDecl`. What cannot be understood is left out, and is an error among `findings`."""

    def __init__(self, pointers: Pointers) -> None:
        self.findings: list[Finding] = []
        self._builder = Builder(pointers)
        self._builder.remarks = self.findings
        self._type: str | None = None

    def read(self, node: XmlNode) -> TypeDecl:
        self._type = name = node.get("type")
        node = self._original(node)
        children = self._children(node, ("fsDescr", "fDecl", "fsConstraints"))
        declared = [self._original(child) for child in children if child.tag == "fDecl"]
        for child in declared:
            with suppress(MarkupFault):
                self._builder.orgs[child.get("name")] = organization(child, _SINGLE)
        self.findings += [replace(each, type=name) for each in loose_readings(node, self._builder.orgs)]
        features = [feature for child in declared if (feature := self._feature(child))]
        groups = [self._original(child) for child in children if child.tag == "fsConstraints"]
        written = [self._original(each) for group in groups for each in self._children(group, ("cond", "bicond"))]
        base = node.get("baseType")
        return TypeDecl(
            name,
            (*node.get("baseTypes").split(), *([base] if base else [])),
            tuple(features),
            tuple(rule for child in written if (rule := self._rule(child))),
            _description(children, "fsDescr"),
            overriding=bool(base) and node.setting.p4,
            id=node.id,
            place=node.place,
            datcat=self._builder.datcat(node),
        )

    def _report(self, fault: MarkupFault) -> None:
        value = fault.value
        self.findings.append(Finding(value.code, "error", value.message, value.place, self._type, hint=value.hint))

    def _original(self, node: XmlNode) -> XmlNode:
        """A part of a declaration, with the content and the further attributes of the one that it copies."""
        whole, seen = copy(node), {node.key}
        while (attribute := "copyOf" if node.get("copyOf") else "sameAs") in node.attributes:
            try:
                node = self._builder.target(node, attribute, node.get(attribute), frozenset({node.tag}))
                if node.key in seen:
                    raise MarkupFault(node, f"<{node.tag}> is a copy of itself", code="bad-pointer")
            except MarkupFault as fault:
                self._report(fault)
                break
            seen.add(node.key)
            further = {name: value for name, value in node.attributes.items() if name not in ("xml:id", "id")}
            whole.attributes = further | whole.attributes
            if attribute == "copyOf" or not whole.children:
                whole.children = node.children + whole.children
        return whole

    def _children(self, node: XmlNode, allowed: tuple[str, ...]) -> list[XmlNode]:
        for child in node.children:
            if child.tag == UNREAD:
                self._report(MarkupFault(child, child.attributes["message"]))
            elif child.tag not in allowed:
                message = f"<{child.tag}> is not allowed in <{node.tag}>, which holds {', '.join(allowed)}"
                self._report(MarkupFault(child, message, near_miss(child.tag, allowed)))
        return [child for child in node.children if child.tag in allowed]

    def _feature(self, node: XmlNode) -> FeatureDecl | None:
        children = self._children(node, ("fDescr", "vRange", "vDefault"))
        try:
            name, optional, org = required(node, "name"), truth(node, "optional", True), organization(node, _SINGLE)
        except MarkupFault as fault:
            self._report(fault)
            return None
        defaults = [self._original(child) for child in children if child.tag == "vDefault"]
        return FeatureDecl(
            name,
            self._range(node, [self._original(child) for child in children if child.tag == "vRange"]),
            optional,
            org,
            tuple(case for child in defaults for case in self._defaults(child)),
            _description(children, "fDescr"),
            node.place,
            self._builder.datcat(node),
        )

    def _range(self, feature: XmlNode, ranges: list[XmlNode]) -> Value:
        name = feature.get("name")
        if len(ranges) != 1:
            self._report(
                MarkupFault(feature, f"the feature '{name}' has {len(ranges) or 'no'} <vRange>, where one belongs")
            )
        elif len(values := ranges[0].children) != 1:
            hint = "put alternatives in a <vAlt>" if values else None
            message = f"the range of '{name}' has {len(values) or 'no'} values, where one belongs"
            self._report(MarkupFault(feature, message, hint))
        else:
            return self._builder.outermost(values)
        return ANY

    def _defaults(self, node: XmlNode) -> list[DefaultCase]:
        cases = [child for child in node.children if child.tag == "if"]
        if not node.children or 0 < len(cases) < len(node.children):
            self._report(MarkupFault(node, "<vDefault> needs either values or <if> elements"))
            return []
        if not cases:
            return [DefaultCase(self._builder.outermost(node.children), place=node.place)]
        found = [(case, self._sides(case, "then")) for case in cases]
        return [DefaultCase(sides[1], sides[0], case.place) for case, sides in found if sides]

    def _rule(self, node: XmlNode) -> Rule | None:
        both_ways = node.tag == "bicond"
        sides = self._sides(node, "iff" if both_ways else "then")
        return Rule(*sides, both_ways, node.id, node.place) if sides else None

    def _sides(self, node: XmlNode, word: str) -> tuple[Value, Value] | None:
        children, features = node.children, FEATURES | {"fs"}
        tags = [child.tag for child in children]
        wanted = "a value" if node.tag == "if" else "an <fs> or <f>"
        fits = len(tags) > 2 and tags[0] in features and tags[1] == word
        if not fits or (features.isdisjoint(tags[2:]) or len(tags) > 3 if node.tag != "if" else "f" in tags[2:]):
            self._report(MarkupFault(node, f"<{node.tag}> needs an <fs> or <f>, then <{word}/>, then {wanted}"))
            return None
        return self._builder.outermost(children[:1]), self._builder.outermost(children[2:])


def _description(children: list[XmlNode], tag: str) -> str | None:
    return " ".join(word for child in children if child.tag == tag for word in child.text(links=True).split()) or None
