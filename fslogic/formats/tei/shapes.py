"""Finding a plain `fs` in the raw XML, and parting its markup from its texts, so that equal markup is parsed once."""

import re
from typing import NamedTuple

_ATTRIBUTES = rb"""(?:\s(?:[^<>"'/]++|"[^<"]*+"|'[^<']*+')*+)?"""
#: The start tag of an `fs`, with its name, and the slash if it is empty.
FS_START = re.compile(rb"<((?:[\w.-]++:)?fs)" + _ATTRIBUTES + rb"(/?)>")
_FS_TAG = re.compile(rb"<(/?)(?:[\w.-]++:)?fs" + _ATTRIBUTES + rb"(/?)>")

#: Splits the content of an element into markup and the texts that are not blank.
split_texts = re.compile(r">([ \t\r\n]*+[^<>]++)(?=<)").split
GAP = ">\0"

_NOT_PLAIN = ("<!", "<?", "xml:base", "include")
_ID = re.compile(r"id(?<=[\s:]id)\s*=")
_DEPENDENT = ("feats", "fVal", "copyOf", "sameAs", "atcat", "targets", "<g", ":g")
_TEXT_HOLDER = re.compile(r"<(?:[\w.-]+:)?(?:(string|str)|f)(?:\s[^<>]*)?(?<!/)>\0</")
_REFERENCE = re.compile(r"&(?:#x([0-9a-fA-F]+)|#([0-9]+)|(\w+));|\r\n?")
_PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_MOST_TAGS = 2000
_BYTES_HELD = 24_000_000
SPACE = " \t\r\n"

Attributes = tuple[tuple[str, str], ...]


class Skeleton(NamedTuple):
    """The markup of an `fs` from the end of its start tag on, with a `GAP` for each text."""

    markup: str
    #: The markup with what counts of the start tag, or None if a text stands where it is more than a string.
    key: str | None
    #: Whether the meaning depends on the document around it.
    dependent: bool
    #: The numbers of the texts that stand directly in an `f`.
    bare: tuple[int, ...]
    #: Whether the start tag says nothing but the type.
    type_only: bool
    type: str | None

    def xml(self, start_tag: bytes, texts: list[str]) -> bytes:
        pieces = self.markup.split("\0")
        content = "".join([piece + text for piece, text in zip(pieces, [*texts, ""], strict=True)])
        return start_tag[:-1] + content.encode()

    def contents(self, texts: list[str]) -> list[str]:
        """The texts as they stand in the value."""
        joined = "".join(texts)
        if "&" in joined or "\r" in joined:
            texts = [_REFERENCE.sub(_character, text) for text in texts]
        if self.bare:
            texts = texts.copy()
            for number in self.bare:
                texts[number] = texts[number].strip(SPACE)
        return texts


def _character(match: re.Match[str]) -> str:
    if match[1] or match[2]:
        return chr(int(match[1], 16) if match[1] else int(match[2].lstrip("0")))
    return _PREDEFINED[match[3]] if match[3] else "\n"


class Skeletons:
    """The skeletons that were seen lately, by their markup and the attributes that count."""

    def __init__(self) -> None:
        self.by_markup: dict[str, dict[Attributes, Skeleton]] = {}
        self._size = 0

    def admit(self, markup: str) -> dict[Attributes, Skeleton] | None:
        """Room for new markup, unless it has a comment, an id or an include, which the scanner must see."""
        if markup.count("<") > _MOST_TAGS or _ID.search(markup) or any(word in markup for word in _NOT_PLAIN):
            return None
        self._grow(markup)
        return self.by_markup.setdefault(markup, {})

    def _grow(self, markup: str) -> None:
        if self._size > _BYTES_HELD:
            self.by_markup, self._size = {}, 0
        self._size += len(markup) + 500

    def make(self, attributes: Attributes, markup: str) -> Skeleton:
        self._grow(markup)
        key = repr(attributes) + markup
        holders = _TEXT_HOLDER.findall(markup) if "\0" in markup else []
        bare = tuple(number for number, string in enumerate(holders) if not string)
        whole = len(holders) == markup.count("\0") and markup.count(">") == markup.count("<") + 1
        dependent = any(word in key for word in _DEPENDENT)
        type_only = all(name in ("type", "xmlns", "xml:lang") for name, _ in attributes)
        type_name = dict(attributes).get("type", "").strip() or None
        return Skeleton(markup, key if whole else None, dependent, bare, type_only, type_name)


def end_of_nested(xml: bytes, start: int) -> int:
    """Where the `fs` ends whose content begins at `start`, if it has no comments; or -1."""
    depth = 1
    for tag in _FS_TAG.finditer(xml, start):
        if tag[1]:
            depth -= 1
            if not depth:
                return tag.end()
        elif not tag[2]:
            depth += 1
    return -1
