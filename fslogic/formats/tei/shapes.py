"""Cutting a plain `fs` out of the raw XML, and its texts out of it, so that repeated shapes cost no parsing."""

import re
from typing import NamedTuple

_ATTRIBUTES = rb"""(?:\s(?:[^<>"'/]++|"[^<"]*+"|'[^<']*+')*+)?"""
#: The start tag of an `fs`, with its name, and the slash if it is empty.
FS_START = re.compile(rb"<((?:[\w.-]++:)?fs)" + _ATTRIBUTES + rb"(/?)>")
_FS_TAG = re.compile(rb"<(/?)(?:[\w.-]++:)?fs" + _ATTRIBUTES + rb"(/?)>")

#: Splits the content of an element into markup and the texts that are not blank.
split_texts = re.compile(r">([ \t\r\n]*+[^<>]++)(?=<)").split
GAP = ">\0"

_NOT_PLAIN = re.compile(r"<[!?]|[\s:]id\s*=|xml:base|include\b")
_DEPENDENT = re.compile(r"feats|fVal|copyOf|sameAs|atcat|targets|ref\s*=")
_TEXT_HOLDER = re.compile(r"<(?:[\w.-]+:)?(?:(string|str)|f)(?:\s[^<>]*)?(?<!/)>\0</")
_REFERENCE = re.compile(r"&(?:#x([0-9a-fA-F]+)|#([0-9]+)|(\w+));|\r\n?")
_PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_MOST_TAGS = 2000
SPACE = " \t\r\n"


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


def is_plain(markup: str) -> bool:
    """Whether the content has no comment, id or include, which the scanner must see."""
    return markup.count("<") < _MOST_TAGS and not _NOT_PLAIN.search(markup)


def skeleton_of(attributes: tuple[tuple[str, str], ...], markup: str) -> Skeleton:
    key = repr(attributes) + markup
    holders = _TEXT_HOLDER.findall(markup)
    bare = tuple(number for number, string in enumerate(holders) if not string)
    whole = len(holders) == markup.count("\0") and markup.count(">") == markup.count("<") + 1
    typed_only = all(name in ("type", "xmlns", "xml:lang") for name, _ in attributes)
    type_name = dict(attributes).get("type", "").strip() or None
    return Skeleton(markup, key if whole else None, bool(_DEPENDENT.search(key)), bare, typed_only, type_name)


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
