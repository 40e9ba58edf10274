"""The edits that make the elements of a structure say more. An element keeps its identity, or is not touched.

A patch is a proposal: whoever asks for one reads the result back before using it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from fslogic.formats.tei import p4_writer
from fslogic.formats.tei.nodes import XmlNode
from fslogic.formats.tei.pairing import addition, are_members, common_part, narrows, paired, same, unlabelled
from fslogic.formats.tei.splicing import ENTITY, Edit, Splicer
from fslogic.formats.tei_writer.structures import Writer, attribute
from fslogic.model.errors import InputError
from fslogic.model.labels import canonical, label_names, rename, split_labels
from fslogic.model.limits import check_time, deep
from fslogic.model.values import ANY, Alt, And, Anything, Collection, Label, Several, Structure, Value, all_of, walk

#: `follow` counts on the targets of pointers to get what is new, and `beside` writes it beside the pointers.
Way = Literal["follow", "beside"]

_INCLUDE = re.compile(rb"<(?:[^\s<>/:]+:)?include[\s/>]")
_COPIES = frozenset({"copyOf", "sameAs"})
#: The attributes that only spell a value, and so may give way to a narrower one.
_SPELLING = frozenset({"name", "type", "value", "valueTo", "max", "trunc", "org", "rel", "unit", "per"})
_EVERY_MEMBER = frozenset({"any", "none", "dft", "uncertain", "unknown", "null", "default"})


class Kept(Exception):
    """The structure must stay as it is, for this reason."""


class Patch:
    """Works out the edits that turn one structure into a new value. `read` gives the old value of an element."""

    def __init__(
        self, splicer: Splicer, writer: Writer, read: Callable[[XmlNode], Value], root: XmlNode, way: Way
    ) -> None:
        self._splicer, self._writer, self._read, self._root, self._way = splicer, writer, read, root, way
        self._p4 = root.setting.p4
        self._edits: list[Edit] = []
        #: For each label of the new value: its name in the document, and what it holds.
        self._names: dict[str, str] = {}
        self._contents: dict[str, Value] = {}
        #: The labels in the document, and those of them that hold their value at some place.
        self._taken: set[str] = set()
        self._filled: set[str] = set()
        self._loops = False

    @deep
    def edits(self, old: Value, new: Value) -> list[Edit]:
        if new.has_labels:
            self._loops = self._way == "follow" and old.has_labels
            self._learn_labels(old, new)
        self._value(self._root, self._root, old, new)
        return sorted(self._edits, key=lambda edit: edit[:2])

    def _learn_labels(self, old: Value, new: Value) -> None:
        for part in walk(new, lambda part: not part.has_labels):
            labels, rest = split_labels(part) if isinstance(part, And) else ([], [])
            self._contents.update({label.name: all_of(rest) for label in labels if rest})
        written = [node for node in self._root.walk() if node.tag == "vLabel"]
        self._taken = {node.get("name") for node in written}
        filled = {node.get("name") for node in written if node.children}
        self._filled = set(filled)
        # A first round finds which labels the document has names for.
        self._value(self._root, self._root, old, new)
        self._edits, self._filled = [], filled
        number = 0
        for name in label_names(new):
            while name not in self._names:
                number += 1
                if f"L{number}" not in self._taken:
                    self._names[name] = f"L{number}"

    def _value(self, node: XmlNode, parent: XmlNode, old: Value | None, new: Value) -> None:
        check_time()
        if old is None and node.tag not in ("fs", "vLabel"):
            old = self._read(node)
        if old is not None and same(old, new):
            return
        labels, rest = split_labels(new)
        if labels:
            new = all_of(rest) if rest else self._contents.get(labels[0].name, ANY)
        if node.tag == "vLabel":
            if labels:
                self._names.setdefault(labels.pop(0).name, node.get("name"))
        elif self._loops and node.id:
            labels = []
        wraps = [self._wrap(node, parent, label) for label in labels]
        self._edits += [start for start, _ in wraps]
        self._unlabelled(node, None if wraps else old, new)
        self._edits += [end for _, end in wraps]

    def _wrap(self, node: XmlNode, parent: XmlNode, label: Label) -> tuple[Edit, Edit]:
        if self._p4:
            raise Kept("TEI P4 cannot say that two values are shared")
        self._need(node)
        if node is parent and any(name.startswith("xmlns") for name in node.attributes):
            raise Kept("a label would have to stand outside its namespace")
        name = attribute("name", self._names.get(label.name, label.name))
        return self._splicer.wrap(node, f"<vLabel{name}>", "</vLabel>", parent)

    def _unlabelled(self, node: XmlNode, old: Value | None, new: Value) -> None:
        copies = not _COPIES.isdisjoint(node.attributes)
        if node.tag == "vLabel" and not copies:
            if node.children:
                self._value(node.children[0], node, None, new)
            elif node.get("name") not in self._filled and not isinstance(new, Anything):
                self._filled.add(node.get("name"))
                self._append(node, self._lines(new))
        elif node.tag == "fs" and isinstance(new, Structure) and node.get("rel") not in ("ne", "ns"):
            self._structure(node, old, new)
        elif node.tag == "fs" and (common := common_part(new)) and (node is self._root or self._loss(node)):
            self._structure(node, old, common, partly=True)
        elif same(old := old or self._read(node), new) or old == canonical(new) or (copies and self._way == "follow"):
            return
        elif node.tag == "vAlt" and not copies:
            self._alternatives(node, new.items if isinstance(new, Alt) else [new])
        elif node.tag in ("vColl", "vMerge") and not copies and isinstance(new, Collection):
            if (node.get("org") or "list") != new.org:
                self._set(node, "org", new.org)
            self._members(node, list(_members(node)), new)
        else:
            self._replace(node, new)

    def _structure(self, node: XmlNode, old: Value | None, new: Structure, partly: bool = False) -> None:
        """With `partly`, the features that `new` lacks stay as they are."""
        copies = not _COPIES.isdisjoint(node.attributes)
        points = copies or "feats" in node.attributes
        if points and old is None:
            old = self._read(node)
        before = next((part for part in split_labels(old)[1] if isinstance(part, Structure)), None) if old else None
        had = before.features if before else {}
        follows = self._way == "follow"
        if (before.type if before else node.get("type") or None) != new.type and not (copies and follows):
            if new.type and not self._p4:
                self._set(node, "type", self._writer.lowering.name("type", new.type, node.place))
            elif new.type or not partly:
                self._set(node, "type", new.type)
        written: dict[str, list[XmlNode]] = {}
        for child in node.children:
            if child.tag == "f" and (name := child.get("name") or _only_feature(self._read(child))[0]):
                written.setdefault(name, []).append(child)
        for name, features in written.items():
            if name not in new.features:
                for feature in () if partly else features:
                    self._remove(feature)
            elif name not in had or not same(had[name], new.features[name]):
                self._feature(features, name, new)
        added = []
        for name, value in new.features.items():
            known = name in had and (follows or same(had[name], value))
            if name not in written and not known and not (copies and follows):
                added += self._feature_lines(new, name, addition(had.get(name), value))
        if added:
            self._append(node, added)

    def _feature(self, features: list[XmlNode], name: str, structure: Structure) -> None:
        new, feature = structure.features[name], features[-1]
        bare = unlabelled(new, self._contents)
        values = [child for each in features for child in each.children if child.tag != "g"]
        organized = self._p4 and feature.get("org") in ("set", "bag", "list")
        if len(features) == len(values) == 1 and not organized and feature.get("rel") in ("", "eq"):
            only = values[0]
            if not isinstance(bare, Collection) or _is_whole(only):
                if self._p4 and isinstance(new, Collection):
                    self._p4_collection(feature, new)
                else:
                    self._value(only, feature, None, new)
                return
        *earlier, old = [_only_feature(self._read(each))[1] for each in features]
        whole = Several((*earlier, old), True) if earlier else old
        if same(whole, new) or (isinstance(new, Collection) and are_members(whole, new)):
            return
        if feature.get("rel") not in ("", "eq"):
            self._lose(feature)
            self._edits.append(self._splicer.replace(feature, self._feature_lines(structure, name, new)))
        elif not values:
            self._fill(feature, old, new)
        elif isinstance(new, Collection) and self._p4 and len(values) == 1 and _is_whole(values[0]):
            self._p4_collection(feature, new)
        elif isinstance(new, Collection) and not any(_is_whole(value) for value in values if value.tag != "vLabel"):
            self._members(feature, values, new)
        elif len(features) > 1:
            for each in features:
                self._feature([each], name, structure)
        elif new.has_labels and isinstance(bare, Collection) and len(values) == len(bare.items) == 1:
            # The label is on the collection, which must then be written out.
            start, end = self._splicer.wrap(values[0], f'<vColl org="{bare.org}">', "</vColl>", feature)
            wraps = [self._wrap(values[0], feature, label) for label in split_labels(new)[0]]
            self._edits += [*[each for each, _ in wraps], start]
            self._value(values[0], feature, None, bare.items[0])
            self._edits += [end, *[each for _, each in wraps]]
        else:
            for value in values[1:]:
                self._remove(value)
            self._replace(values[0], new)

    def _fill(self, feature: XmlNode, old: Value, new: Value) -> None:
        """Give a value to an `f` that has no element in it."""
        if feature.text().strip() or feature.children:
            raise Kept(f"the text of the feature '{feature.get('name')}' would have to go")
        points = "fVal" in feature.attributes or not _COPIES.isdisjoint(feature.attributes)
        if points and self._way == "follow":
            return
        if self._p4 and isinstance(new, Collection):
            self._p4_collection(feature, new)
        elif self._p4 or not isinstance(new, Anything):
            self._append(feature, self._lines(addition(old, new)))

    def _p4_collection(self, feature: XmlNode, new: Collection) -> None:
        if feature.get("org") != new.org:
            self._set(feature, "org", new.org)
        for child in feature.children:
            self._remove(child)
        self._append(feature, [line for item in new.items for line in self._lines(item)] or ["<null/>"])

    def _members(self, holder: XmlNode, nodes: list[XmlNode], new: Collection) -> None:
        olds = [self._read(node) for node in nodes]
        if len(nodes) == len(new.items) and (new.org == "list" or all(map(narrows, olds, new.items))):
            pairs = dict(enumerate(range(len(nodes))))
        else:
            pairs = paired(olds, new.items)
            left, right = set(range(len(olds))) - pairs.keys(), set(range(len(new.items))) - set(pairs.values())
            if len(left) == len(right) == 1:
                pairs[left.pop()] = right.pop()
            for index in left if new.org == "set" else ():
                if twin := paired([olds[index]], new.items):
                    pairs[index] = twin[0]
        self._arrange(holder, nodes, olds, new.items, pairs)

    def _alternatives(self, node: XmlNode, items: Sequence[Value]) -> None:
        olds = [self._read(child) for child in node.children]
        pairs = paired(olds, items)
        if not pairs:
            self._replace(node, items[0] if len(items) == 1 else Alt(tuple(items)))
        elif len(items) == 1:
            [index] = pairs
            child = node.children[index]
            self._lose(node, but=child)
            start, end = self._splicer.unwrap(node, child)
            self._edits.append(start)
            self._value(child, node, olds[index], items[0])
            self._edits.append(end)
        else:
            self._arrange(node, node.children, olds, items, pairs)

    def _arrange(
        self, holder: XmlNode, nodes: list[XmlNode], olds: list[Value], items: Sequence[Value], pairs: dict[int, int]
    ) -> None:
        """Make each node the item that it is paired with, or take it away, and add the other items."""
        for index, node in enumerate(nodes):
            if index in pairs:
                self._value(node, holder, olds[index], items[pairs[index]])
            else:
                self._remove(node)
        used = set(pairs.values())
        if added := [line for index, item in enumerate(items) if index not in used for line in self._lines(item)]:
            self._append(holder, added)

    def _need(self, node: XmlNode) -> None:
        if not self._splicer.shows(node):
            raise Kept(f"a <{node.tag}> in it comes from an include or an entity")

    def _loss(self, node: XmlNode, but: XmlNode | None = None) -> str | None:
        """What would be lost with this element, beyond the value that it spells."""
        for each in node.walk(lambda each: each is but):
            self._need(each)
            if each is but:
                continue
            for name, value in each.attributes.items():
                if name not in _SPELLING:
                    return f'<{each.tag} {name}="{value}"> would have to go'
            if each.own_text().strip():
                return f"<{each.tag}> and its text would have to go"
        source = self._splicer.source(node)
        if but:
            source = source.replace(self._splicer.source(but), b"", 1)
        if ENTITY.search(source) or _INCLUDE.search(source):
            return f"<{node.tag}> would have to go, with the entity or the include in it"
        return None

    def _lose(self, node: XmlNode, but: XmlNode | None = None) -> None:
        if loss := self._loss(node, but):
            raise Kept(loss)

    def _set(self, node: XmlNode, name: str, value: str | None) -> None:
        self._need(node)
        self._edits.append(self._splicer.attribute(node, name, value))

    def _append(self, node: XmlNode, lines: list[str]) -> None:
        self._need(node)
        self._edits.append(self._splicer.append(node, lines))

    def _remove(self, node: XmlNode) -> None:
        self._lose(node)
        self._edits.append(self._splicer.remove(node))

    def _replace(self, node: XmlNode, new: Value) -> None:
        self._lose(node)
        lines = self._lines(new)
        if node is self._root and lines[0].startswith("<vAlt"):
            raise Kept("its extension has alternatives that one <fs> cannot hold")
        self._edits.append(self._splicer.replace(node, lines))

    def _named(self, value: Value) -> Value:
        return rename(value, lambda name: self._names.get(name, name))

    def _lines(self, value: Value) -> list[str]:
        try:
            return p4_writer.value_lines(value) if self._p4 else self._writer.element(self._named(value))
        except InputError as error:
            raise Kept(error.message) from None

    def _feature_lines(self, structure: Structure, name: str, value: Value) -> list[str]:
        if self._p4:
            try:
                return p4_writer.feature_lines(name, value)
            except InputError as error:
                raise Kept(error.message) from None
        lines = self._lines(Structure(None, {name: value}, sites=structure.sites))
        if lines[0] != "<fs>":
            raise Kept(f"TEI P5 cannot say of one feature that it is {value}")
        return [line[2:] for line in lines[1:-1]]


def _is_whole(node: XmlNode) -> bool:
    """Whether the only value in an `f` speaks of its whole collection, and not of one member."""
    if node.tag == "vAlt":
        return any(_is_whole(child) for child in node.children)
    return node.tag in ("vColl", "vMerge", "vLabel") or node.tag in _EVERY_MEMBER


def _members(node: XmlNode) -> Iterator[XmlNode]:
    for child in node.children:
        if node.tag == "vMerge" and child.tag in ("vColl", "vMerge") and _COPIES.isdisjoint(child.attributes):
            yield from _members(child)
        else:
            yield child


def _only_feature(value: Value) -> tuple[str, Value]:
    """The name and the value of an `f` that was read alone."""
    return next(iter(value.features.items())) if isinstance(value, Structure) and value.features else ("", value)
