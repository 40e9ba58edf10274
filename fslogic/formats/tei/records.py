"""What the scanner keeps of a document: a numbered list of *records*, one for each element that matters."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fslogic.formats.tei.addresses import join
from fslogic.formats.tei.shapes import Skeleton

#: The start of an element with its attributes, line and byte offset; or text; or None for the end of an element.
Event = tuple[str, dict[str, str], int, int] | str | None

#: The tags that stand for an XInclude and for an entity that was not read. No element can have these names.
INCLUDE, UNREAD = "<include>", "<unread>"


class Context(NamedTuple):
    """What the elements around a place say about it."""

    #: The numbers of the `TEI`, `teiCorpus` and `egXML` elements, the outermost first.
    scopes: tuple[int, ...] = ()
    base: str = ""
    #: The ids that `decls` attributes choose, those of the innermost element first.
    decls: tuple[str, ...] = ()
    #: The id of the `fsdDecl`, and whether it is the default.
    group: tuple[str | None, bool] | None = None
    in_header: bool = False
    in_library: bool = False
    #: The include that must fail for this place to count.
    fallback_of: "Include | None" = None
    in_example: bool = False

    def within(self, attributes: dict[str, str]) -> "Context":
        """The context inside an element with these attributes."""
        context = self
        if base := attributes.get("xml:base", "").strip():
            context = context._replace(base=join(self.base, base))
        if decls := attributes.get("decls"):
            context = context._replace(decls=(*[word.rpartition("#")[2] for word in decls.split()], *self.decls))
        return context


class Packed(NamedTuple):
    """An outermost `fs` with no comment, include or inner id (a *plain* one), as text to parse when it is needed."""

    context: Context
    line: int
    id: str | None
    offset: int
    start_tag: bytes
    skeleton: Skeleton
    texts: list[str]


class Captured(NamedTuple):
    """Any other structure, value or declaration, kept whole as the events of the parser."""

    context: Context
    line: int
    id: str | None
    tag: str
    events: list[Event]


class Element(NamedTuple):
    """An element of the text that has an id or pointers. Its record follows those of its content, from `first` on."""

    context: Context
    line: int
    id: str | None
    tag: str
    first: int
    text: str
    ana: str | None
    targets: str | None
    msd: str | None
    decls: str | None
    #: Only where texts are kept: the pointers to the words that it stands for, and whether it is around a structure.
    stands_for: str = ""
    around: bool = False


class Include(NamedTuple):
    """An XInclude."""

    context: Context
    line: int
    href: str
    xpointer: str | None
    as_text: bool
    has_fallback: bool
    encoding: str = ""

    @classmethod
    def of(cls, context: Context, line: int, attributes: dict[str, str]) -> "Include":
        names = "href", "xpointer", "parse", "encoding"
        href, xpointer, parse, encoding = (attributes.get(name, "").strip() for name in names)
        return cls(context, line, href, xpointer or attributes.get("fragid"), parse.startswith("text"), False, encoding)


class Unread(NamedTuple):
    """A reference to an external entity outside captured elements."""

    context: Context
    line: int
    message: str


Record = Packed | Captured | Element | Include | Unread


@dataclass(slots=True)
class Outline:
    """What is known of a document so far, without a look at its records."""

    #: For each scope, the number of its first record, and once it has ended, that of the first one after it.
    starts: dict[int, int] = field(default_factory=dict)
    ends: dict[int, int] = field(default_factory=dict)
    has_library: bool = False


def element_id(attributes: dict[str, str]) -> str | None:
    written = attributes.get("xml:id") or attributes.get("id")
    return written.strip() if written else None
