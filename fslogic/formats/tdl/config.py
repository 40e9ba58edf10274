"""The configuration file of ACE. It looks like TDL, but its values are bare words and paths, which TDL has not."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from fslogic.model.errors import InputError
from fslogic.model.instances import GrammarConfig
from fslogic.model.places import Place

TOP_KEY = "grammar-top"

_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+")|;[^\n]*+|\#\|.*?(?:\|\#|\Z)', re.S)
_TOP = re.compile(rf"""^[ \t]*{TOP_KEY}\s*:=\s*(?:"|\S*(?:/|\.tdl))""", re.M | re.I)
#: A statement ends at a full stop that no more of a word follows.
_STATEMENT = re.compile(r'\s*+((?:"(?:[^"\\\n]|\\.)*+"|[^".]|\.(?=\S))*+)(\.?)')
_WORD = re.compile(r'"((?:[^"\\\n]|\\.)*+)"|(\S+)')
_TYPE_KEYS = ("list-type", "cons-type", "null-type", "diff-list-type")


class ConfigLine(NamedTuple):
    """`key := words.`, or a directive such as `:include "name".`, whose key has the colon."""

    key: str
    words: list[str]
    place: Place


def _uncommented(text: str) -> str:
    return _COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)


def names_top(text: str) -> bool:
    """Whether a text names the top file of a grammar outside any block, as a configuration does."""
    if not _TOP.search(text):
        return False
    text = _uncommented(text)
    found = _TOP.search(text)
    return found is not None and text.count(":begin", 0, found.start()) == text.count(":end", 0, found.start())


def config_lines(text: str, file: str) -> Iterator[ConfigLine]:
    text, position, line = _uncommented(text), 0, 1
    while (match := _STATEMENT.match(text, position)) and match.start(1) < len(text):
        line += text.count("\n", position, match.start(1))
        place, body = Place(file, line), match[1]
        line, position = line + body.count("\n"), match.end()
        head, operator, rest = body.partition(":=")
        if body.startswith(":") and not operator:
            head, _, rest = " ".join(body.replace('"', ' "', 1).split()).partition(" ")
        elif not operator or len(head.split()) != 1:
            raise InputError("bad configuration: expected KEY := VALUE and a full stop", place)
        if not match[2] or ":=" in _WORD.sub(r"\2", rest):
            raise InputError(f"bad configuration: {head.strip()} lacks its full stop or a closing quote", place)
        yield ConfigLine(head.strip().lower(), [quoted or bare for quoted, bare in _WORD.findall(rest)], place)


def configured(config: GrammarConfig, line: ConfigLine) -> GrammarConfig:
    """The configuration after this line. Keys that only a parser or a generator needs change nothing."""
    if line.key == "deleted-daughters":
        return replace(config, deleted_daughters=tuple(word.upper() for word in line.words))
    if line.key in _TYPE_KEYS:
        return replace(config, **{line.key.replace("-", "_"): one_word(line).lower()})  # type: ignore[arg-type]
    return config


def one_word(line: ConfigLine) -> str:
    if len(line.words) != 1:
        raise InputError(f"bad configuration: {line.key} takes one value, and has {len(line.words)}", line.place)
    return line.words[0]
