"""Matrices for the `langsci-avm` package."""

import unicodedata
from collections.abc import Iterable, Iterator

from fslogic.formats.avm import AtomText, Matrix, Node, Row, Sign, Tag, lay_out
from fslogic.model.limits import deep
from fslogic.model.values import Value

_SIGNS = {"or": r"$\lor$", "and": r"$\land$", "not": r"$\lnot$", "merge": r"$\oplus$", "comma": ","}
_FENCES = {"list": ("<", ">"), "set": (r"\{", r"\}"), "bag": (r"\textup{bag}\{", r"\}"), "group": ("(", ")")}
_BINARY = {"+": "$+$", "-": "$-$"}

# Beside TeX's own special characters, the package reads brackets of every kind, and `!`, even inside braces.
_SPELLED = {
    **{character: "\\" + character for character in "#$%&_"},
    **{character: rf"\symbol{{{ord(character)}}}" for character in "[]()!"},
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\symbol{34}}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "*": "{*}",
    "-": "{-}",
    ",": "{,}",
    " ": "\\ ",
}


@deep
def latex(value: Value) -> str:
    r"""The description as one `\avm{...}`."""
    return rf"\avm{{{_draw(lay_out(value), '  ')}}}"


def matrices(values: Iterable[Value]) -> Iterator[str]:
    return ("\n" * bool(number) + latex(value) + "\n" for number, value in enumerate(values))


def _escape(text: str) -> str:
    letters = unicodedata.normalize("NFC", text)
    return "".join([_SPELLED.get(letter, letter if letter.isprintable() else "?") for letter in letters])


def _draw(node: Node, indent: str) -> str:
    match node:
        case AtomText():
            if node.gloss:
                return rf"\textup{{{_escape(node.text)}}}"
            if node.text.startswith('"') and node.text.endswith('"'):
                return f"``{_escape(node.text[1:-1])}''"
            return _BINARY.get(node.text) or _escape(node.text)
        case Tag():
            return rf"\tag{{{_escape(node.name)}}}"
        case Sign():
            return _SIGNS[node.kind]
        case Row():
            text = ""
            for item in node.items:
                tight = not text or item == Sign("comma") or text.endswith(_SIGNS["not"])
                # The package swallows a plain space after a closing bracket.
                text += ("" if tight else "~" if isinstance(item, Sign) else " ") + _draw(item, indent)
            if node.fence is None:
                return text
            opening, closing = _FENCES[node.fence]
            return rf"{opening} {{\normalfont\itshape {text or '~'}}} {closing}"
        case Matrix():
            lines = [rf"\type*{{{_escape(node.type)}}}"] if node.type else []
            lines += [f"{_escape(name)} & {_draw(part, indent + '  ')}" for name, part in node.rows]
            return "[" + f" \\\\\n{indent}".join(lines or ["~"]) + "]"
