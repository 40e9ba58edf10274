"""From bytes to text. An encoding is taken from a byte-order mark or a declaration, and is never guessed."""

import codecs
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from fslogic.formats.files import STDIN, Blocks, display_name, suffix
from fslogic.formats.held import Held
from fslogic.formats.registry import XML_ENDINGS
from fslogic.formats.sizes import DECLARATION_START, bounded
from fslogic.model.errors import InputError
from fslogic.model.places import Place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: Where the zero bytes stand when a file without a mark starts with two ASCII characters.
_ZEROS = {(1, 2, 3): "utf-32-le", (0, 1, 2): "utf-32-be", (1, 3): "utf-16-le", (0, 2): "utf-16-be"}
_DECLARED = re.compile(
    rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([^"'>]*?)\s*["']"""
    rb"|(?:[^\r\n]*(?:\r\n?|\n))??[ \t]*[#;](?!\s*text\w*\s*=)[^\r\n]*?coding[:=][ \t]*([-\w.]+)"
)
#: A list in the notation starts with `<` too, but has no attribute and no end tag.
_XML = re.compile(r"\s*<(?:[?!]|[\w:.-]++(?:\s++[\w:.-]++\s*=|\s*/>|\s*>.*?(?:</|/>|=[\"'][^<>]*>)))", re.DOTALL)
#: Comments, and then a `sent_id` or the columns of a word.
_CONLLU = re.compile(r"(?:#[^\r\n]*+|\s)*?(?:#\s*sent_id\s*=|(?<![^\r\n])[0-9][-.0-9]*(?:\t[^\t\r\n]*){9})")
#: Declarations, and TDL.
_NO_TABLE = re.compile(
    r"\A(?:\s|#[^\r\n]*+)*+(?:abstract +)?(?:type|add|alias) +[^\s,;]|\s:[=+<]|^:begin", re.MULTILINE
)
_QUOTE_OR_COMMENT = re.compile(r"""(?<!\\)"(?:[^"\\]|\\.)*+"|(?<!\\)'(?:[^'\\]|\\.)*+'|#(?![\w']).*""")
_LAST_LINE_START = re.compile(r"\A.*[\r\n]", re.DOTALL)
_NAMES = {"macintosh": "mac-roman", "x-mac-roman": "mac-roman", "windows-874": "cp874", "windows-31j": "cp932"}


class Text:
    """A file as a stream of text, which can be read once. Line ends are left as they are."""

    def __init__(self, path: str, name: str | None = None) -> None:
        self.blocks = Blocks(path, name)
        self.name = self.blocks.name
        rest = iter(self.blocks)
        head = b""
        while len(head) < 1024 and (block := next(rest, b"")):
            head += block
        self._declared: str | None = None
        if isinstance(path, Held) and path.decoded:
            self.mark, self.encoding = codecs.BOM_UTF8 * head.startswith(codecs.BOM_UTF8), "utf-8"
        else:
            self.mark, self.encoding = self._detect(head)
        head = head[len(self.mark) :]
        self._blocks = itertools.chain([head], rest)
        self._start = head[: 2**16].decode(self.encoding, "replace")
        self.is_conllu = bool(_CONLLU.match(self._start))
        self.is_xml = suffix(display_name(path)) in XML_ENDINGS or looks_like_xml(
            head[:4096].decode(self.encoding, "replace")
        )

    @property
    def is_table(self) -> bool:
        """Whether lines at the top have cells, which no line in the notation has outside brackets and quotes."""
        if self.is_xml or _NO_TABLE.search(self._start[:4096]):
            return False
        lines = self._start.splitlines()[:30]
        if lines and re.match(r'\(type\)|"?sep=', lines[0]):
            return True
        for at, line in enumerate(lines):
            bare = _QUOTE_OR_COMMENT.sub(lambda found: "_" * (found[0][0] != "#"), line).strip()
            if mark := re.search(r"[,;=\[<{@]|(?<![\s|&])\t(?=\s*[^\s|&\[])", bare):
                return mark[0] in ",;\t" and any(mark[0] in below for below in lines[at + 1 :])
        return False

    def _detect(self, head: bytes) -> tuple[bytes, str]:
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return mark, encoding
        if wide := _ZEROS.get(tuple(index for index, byte in enumerate(head[:4]) if not byte)):
            return b"", wide
        self._declared = name = declared_encoding(head)
        if name is None:
            return b"", "utf-8"
        try:
            encoding = codecs.lookup(_NAMES.get(name.lower(), name)).name
            plain = b"<?xml # >".decode(encoding, "replace") == "<?xml # >" and "escape" not in encoding
        except (LookupError, ValueError):
            raise InputError(
                f"the file declares the encoding '{name}', which is unknown", Place(self.name, 1)
            ) from None
        if not plain:
            raise InputError(self._misdeclared("it is not saved in it"), Place(self.name, 1))
        return b"", encoding

    def _misdeclared(self, fact: str) -> str:
        return f"the file declares the encoding {self._declared}, but {fact}: correct the encoding declaration"

    def __iter__(self) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        # Any bytes pass for text in a code page, so UTF-8 under such a declaration would be misread in silence.
        doubtful = self.encoding.startswith(("iso8859", "cp125", "mac", "koi8"))
        line = 1
        for block in itertools.chain(self._blocks, [None]):
            if doubtful and block and not block.isascii():
                doubtful = False
                if (offset := _first_of_utf8(block)) is not None:
                    place = Place(self.name, line + block.count(b"\n", 0, offset))
                    raise InputError(self._misdeclared("its bytes look like UTF-8"), place)
            try:
                text = decoder.decode(block or b"", block is None)
            except UnicodeDecodeError as error:
                text = error.object[: error.start].decode(self.encoding, "replace")
                yield text
                place = Place(self.name, line + text.count("\n"))
                raise InputError(self._undecodable(error.object[error.start]), place) from None
            line += text.count("\n")
            yield text

    def _undecodable(self, byte: int) -> str:
        if self._declared:
            return self._misdeclared(f"the byte 0x{byte:02X} does not belong to it")
        fault = f"the byte 0x{byte:02X} is not valid in the encoding {self.encoding.upper()}"
        if self.mark or self.encoding != "utf-8":
            return fault
        how = '<?xml version="1.0" encoding="windows-1252"?>' if self.is_xml else "# coding: windows-1252"
        return f"{fault}: save the file as UTF-8, or declare its encoding on the first line, as in {how}"

    def lines(self) -> Iterator[str]:
        """Each line, without its end."""
        pending: list[str] = []
        after_return = False
        for text in filter(None, bounded(self, "this line", _LAST_LINE_START, Place(self.name, 1))):
            first, *others = _with_newlines(text.removeprefix("\n") if after_return else text).split("\n")
            after_return = text.endswith("\r")
            pending.append(first)
            if others:
                yield "".join(pending)
                yield from others[:-1]
                pending = others[-1:]
        if last := "".join(pending):
            yield last

    def read(self, declarations: bool = False) -> str:
        """The whole text, with each line end as a newline. With `declarations`, the limit on size holds for each."""
        what, start = ("this declaration", DECLARATION_START) if declarations else ("this file", None)
        return _with_newlines("".join(bounded(self, what, start, Place(self.name, 1))))


def declared_encoding(head: bytes) -> str | None:
    """The name of the encoding that these first bytes declare."""
    declared = _DECLARED.match(head[:1024])
    return (declared[1] or declared[2] or b"").decode("latin-1") if declared else None


def looks_like_xml(text: str) -> bool:
    return bool(_XML.match(text, text.startswith("\ufeff"), 4096))


def _with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _first_of_utf8(block: bytes) -> int | None:
    """Where the first character past ASCII stands, if the block has some and is UTF-8."""
    with suppress(UnicodeDecodeError):
        text = codecs.utf_8_decode(block, "strict", False)[0]
        return next((index for index, character in enumerate(text) if not character.isascii()), None)
    return None


def read_text(path: str) -> str:
    """The text of a file, with each line end as a newline."""
    return Text(path).read()


def read_text_as(path: str, encoding: str, asked_at: Place) -> str:
    """The same, where another file says what the encoding is."""
    data = b"".join(Blocks(path))
    try:
        return _with_newlines(data.decode(_NAMES.get(encoding.lower(), encoding)).removeprefix("\ufeff"))
    except LookupError:
        raise InputError(f"the encoding '{encoding}' is unknown", asked_at) from None
    except ValueError:
        raise InputError(f"'{os.path.basename(path)}' is not in the encoding {encoding}", asked_at) from None


def source_lines(file: str, numbers: Iterable[int]) -> dict[int, str]:
    """The lines of a file with these numbers, as far as it can be read again."""
    wanted, found = set(numbers), {}
    if wanted and file != STDIN and os.path.isfile(file):
        with suppress(InputError):
            for number, line in zip(range(1, max(wanted) + 1), Text(file).lines(), strict=False):
                if number in wanted:
                    found[number] = line
    return found
