"""The structures, tokens and findings of a document, in order."""

import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence

from fslogic.formats.encoding import Text
from fslogic.formats.entries import Around, Entry, Loose, Token
from fslogic.formats.sizes import LimitError
from fslogic.formats.tei.assembly import Assembly, Files, Part, Setting
from fslogic.formats.tei.document import Document
from fslogic.formats.tei.flat import flat_structure
from fslogic.formats.tei.headers import Headers, Known
from fslogic.formats.tei.loose import is_loose, is_structure, misspelled
from fslogic.formats.tei.markup import TreeScanner
from fslogic.formats.tei.nodes import Key, XmlNode, taken_by
from fslogic.formats.tei.p4 import MAY_BE_LOOSE, loose_readings
from fslogic.formats.tei.pointers import PointerEnd, Pointers
from fslogic.formats.tei.records import Captured, Context, Element, Include, Packed, Record, Unread
from fslogic.formats.tei.tokens import Links
from fslogic.formats.tei.values import Builder
from fslogic.formats.tei.vocabulary import FEATURES, VALUES
from fslogic.formats.trail import Stretch, Target, Trail
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.places import Place
from fslogic.model.values import Value

Item = Entry | Token | Around | Loose | Finding
_Batches = Iterator[tuple[int, list[Record], int]]

_DESCRIPTIONS = VALUES | FEATURES | {"textDesc"}
_ANALYSES = FEATURES | {"fs", "vAlt", "vLabel", "vNot"}


class NodeEntry(Entry):
    """An element whose value is built when it is first asked for."""

    __slots__ = ("_built", "_node", "_setting", "_source", "in_library", "is_text_desc", "ring")

    def __init__(self, source: "Source", node: XmlNode) -> None:
        self._source, self._node, self._setting, self._place = source, node, node.setting, node.place
        self.id = node.id or (node.children[0].id if node.tag == "vLabel" and node.children else None)
        self.is_text_desc, self.in_library, self.ring = node.tag == "textDesc", node.setting.in_library, ()
        self._built: Value | None = None

    @property
    def node(self) -> XmlNode:
        return self._node

    @property
    def value(self) -> Value:
        if self._built is None:
            self._built = self._source.builder.outermost([self.node])
            self.ring = self._source.builder.ring
        return self._built

    @property
    def declarations(self) -> Declarations:
        return self._setting.declarations or self._source.headers.in_force(self._setting)

    @property
    def key(self) -> Key:
        return self._node.key

    @property
    def target(self) -> Target:
        return self.key[:2]


class _PackedEntry(NodeEntry):
    """A plain `fs` that is not even parsed until its value is asked for."""

    __slots__ = ("_number", "_record")

    is_text_desc = False

    def __init__(self, source: "Source", setting: Setting, number: int, record: Packed) -> None:
        self._source, self._setting, self._number, self._record = source, setting, number, record
        self._built, self.ring, self.id, self.in_library = None, (), record.id, setting.in_library

    @property
    def node(self) -> XmlNode:
        return self._source.pointers.elements(self._record, self._number, self._setting)[0]

    @property
    def value(self) -> Value:
        if self._built is None and not self._setting.p4:
            self._built = flat_structure(self._record, self._setting.part.document.name)
        return super().value

    @property
    def place(self) -> Place:
        return Place(self._setting.part.document.name, self._record.line)

    @property
    def key(self) -> Key:
        return self._setting.part.document.path, self._number, 0

    @property
    def has_pointers(self) -> bool:
        return self._record[-2].dependent

    def shape(self) -> tuple[Hashable, Sequence[str]] | None:
        skeleton, texts = self._record[-2:]
        if skeleton.key is None:
            return None
        around = self._setting.identity if skeleton.dependent else self._setting.p4
        return (skeleton.key, around), skeleton.contents(texts)


class Source:
    """One input in XML, or a file that an input points to."""

    def __init__(self, text: Text | Document, files: Files, known: Known) -> None:
        self.root = Assembly(files, files.input(text) if isinstance(text, Text) else text).root
        self.pointers = Pointers(self.root.assembly)
        self.builder, self.headers = Builder(self.pointers), Headers(self.pointers, known)

    def _locate(self, identifier: str) -> PointerEnd:
        end = self.pointers.find(identifier, self.root)
        if end is None:
            hint = near_miss(identifier, itertools.islice(self.root.document.ids.first, 5000))
            message = f"no element has the id '{identifier}'" + (f": {hint}" if hint else "")
            raise InputError(message, Place(self.root.document.name))
        return end

    def _chosen(self, root: bool = False) -> TreeScanner | None:
        """Where the element stands that was given within a tree. With `root`, an outermost description counts too."""
        document = self.root.document
        if document.tree is None:
            return None
        document.require_whole()
        return document.tree if not document.tree.is_root or (root and document.tree.index is not None) else None

    def _analysis(self, end: PointerEnd) -> Entry | None:
        """The entry for what a token points to, if that describes a structure."""
        record = end.record
        if isinstance(record, Packed):
            return _PackedEntry(self, end.part.setting(record.context), end.number, record)
        node = self.pointers.node(end)
        return NodeEntry(self, node) if isinstance(node, XmlNode) and node.tag in _ANALYSES else None

    def declarations(self, identifier: str | None = None) -> Declarations:
        """All that the document declares, or what is in force in the element with this id."""
        if tree := self._chosen():
            chosen = (tree.inside.group or [""])[0] or ""
            return self.headers.in_force(self.root.setting(tree.inside._replace(decls=(chosen, *tree.inside.decls))))
        if identifier is None:
            return self.headers.of_document(self.root)
        end = self._locate(identifier)
        record = end.record
        inside = end.part.document.record(record.first) if isinstance(record, Element) else record
        return self.headers.in_force(end.part.setting(inside.context._replace(decls=(identifier,))))

    def items(
        self,
        identifier: str | None,
        progress: Callable[[int], None] | None,
        values: bool,
        links: bool,
        trail: Trail | None = None,
    ) -> Iterator[Item]:
        """What the document holds, or the element with this id.

        With `values`, every outermost value is an entry. With `links`, the pointers from the text are followed,
        and `trail` learns of them.
        """
        entry = self._analysis if self.root.assembly.files.tokens else None
        trail = trail or Trail()
        tree = self._chosen(root=True)
        following = Links(self.pointers, entry, trail, identifier is None and not tree) if links else None
        walk = _Walk(self, values, following, progress, trail)
        if tree and tree.index is None:
            return walk.items(self.root, tree.first, tree.last)
        if tree:
            return _alone(self, self.pointers.elements_at(self.root, tree.first)[tree.index or 0], "this", trail)
        if identifier is None:
            return walk.items(self.root, 0, None)
        end = self._locate(identifier)
        found = self.pointers.node(end)
        if isinstance(found, Element):
            return walk.items(end.part, found.first, end.number)
        return _alone(self, found, f"'{identifier}'", trail)

    def targets(self, targets: Iterable[Target]) -> Iterator[Item]:
        """What stands at these targets, which are in this document or in those that it includes."""
        walk = _Walk(self, False, None, None, Trail())
        for path, group in itertools.groupby(targets, lambda target: target[0]):
            part = self.pointers.member(path) or self.root.assembly.standing(self.root.assembly.files.linked(path))
            for _, number in group:
                yield from walk.records(part, part.document.batches(number, number))


def _alone(source: Source, node: XmlNode, name: str, trail: Trail) -> Iterator[Item]:
    """The items of one element that is kept whole."""
    if node.tag not in _DESCRIPTIONS:
        raise InputError(f"{name} is a <{node.tag}>, not a feature structure", node.place)
    path, number, index = node.key
    if not index:
        trail.walked.setdefault(path, set()).add((number, number))
    return iter([*loose_readings(node), NodeEntry(source, node)])


class _Walk:
    """One pass over a source. A file that cannot be read to its end raises, once the rest has been given."""

    def __init__(
        self, source: Source, values: bool, links: Links | None, progress: Callable[[int], None] | None, trail: Trail
    ) -> None:
        self._source, self._values, self._links, self._progress = source, values, links, progress
        self._trail = trail
        self._failure: InputError | None = None
        self._checked: set[str] = set()
        self._walked = self._reported = 0

    def items(self, part: Part, first: int, last: int | None) -> Iterator[Item]:
        document = self._source.root.document
        document.on_advance = self._report
        try:
            yield from self._part(part, first, last)
            self._walked = document.blocks.consumed
            self._report()
        finally:
            document.on_advance = None
        if failure := self._failure or (self._links and self._links.failure):
            raise failure

    def _report(self) -> None:
        # Reading ahead and walking count for half each.
        done = (self._source.root.document.blocks.consumed + self._walked) // 2
        if self._progress and done > self._reported:
            self._progress(done - self._reported)
            self._reported = done

    def _part(self, part: Part, first: int, last: int | None) -> Iterator[Item]:
        document = part.document
        self._trail.walked.setdefault(document.path, set()).add((first, last))
        batches = document.batches(first, last)
        if part.parent is None and last is None and (taken := part.assembly.files.elsewhere.get(document.path)):
            batches = _without(batches, taken)
        yield from self.records(part, batches)
        if self._links and last is None and document.path not in self._checked:
            self._checked.add(document.path)
            for identifier, line, first_line in document.ids.duplicates():
                because = (Reason(Place(document.name, first_line or None), "it is first used here"),)
                message = f"the id '{identifier}' is used more than once"
                yield Finding.of("duplicate-id", message, Place(document.name, line or None), because=because)
        self._failure = self._failure or document.failure

    def records(self, part: Part, batches: _Batches) -> Iterator[Item]:
        source, links = self._source, self._links
        context, setting, counts = None, part.setting(Context()), True
        for start, batch, consumed in batches:
            for number, record in enumerate(batch, start):
                if record[0] is not context:
                    context = record[0]
                    setting, counts = part.setting(context), part.counts(context)
                if not counts:
                    continue
                if type(record) is Packed and not part.index:
                    entry = _PackedEntry(source, setting, number, record)
                    if setting.p4 and MAY_BE_LOOSE(record.start_tag.decode() + record.skeleton.markup):
                        yield from loose_readings(entry.node)
                    yield entry
                elif type(record) is Element:
                    if links and (record.ana or record.targets or record.msd or record.decls):
                        yield from links.follow(record, setting)
                    if links and record.around and (words := links.words(record, setting)):
                        keys = (part.document.path, record.first), (part.document.path, number)
                        yield Around(words, record.id, part.place(record), keys)
                    if record.context.in_library and links and not setting.in_example:
                        yield from misspelled(record, part.place(record))
                elif isinstance(record, Packed | Captured):
                    yield from self._captured(record, number, setting)
                elif isinstance(record, Include):
                    yield from self._include(record, part)
                elif isinstance(record, Unread):
                    yield part.unread(record)
            if part is source.root:
                self._walked = consumed
                self._report()

    def _include(self, include: Include, part: Part) -> Iterator[Item]:
        try:
            inner = None if include.as_text else part.include(include)
        except LimitError:
            raise
        except InputError as error:
            self._failure = self._failure or error
            return
        if inner:
            yield from self._part(inner, inner.first, inner.last)

    def _captured(self, record: Packed | Captured, number: int, setting: Setting) -> Iterator[Item]:
        part = setting.part
        chosen = part.xpointer if part.first == part.last else None
        if isinstance(record, Captured) and record.tag not in _DESCRIPTIONS and not chosen:
            return
        nodes = self._source.pointers.elements(record, number, setting)
        root = taken_by(part, nodes)
        if root.tag not in _DESCRIPTIONS:
            return
        yield from loose_readings(root)
        if root.tag == "textDesc" or (self._values and root.tag in VALUES):
            yield NodeEntry(self._source, root)
        else:
            yield from [NodeEntry(self._source, node) for node in root.walk(is_structure) if is_structure(node)]
            if not self._values and is_loose(root):
                yield Loose(NodeEntry(self._source, root))


def _without(batches: _Batches, stretches: Collection[Stretch]) -> _Batches:
    for start, batch, consumed in batches:
        near = [(first, last or first) for first, last in stretches if first < start + len(batch)]
        taken = {number for first, last in near for number in range(max(first, start), last + 1)[: len(batch)]}
        yield from [(number, [each], consumed) for number, each in enumerate(batch, start) if number not in taken]
