"""The answer of `find`."""

from collections.abc import Iterable
from typing import Any

from fslogic.corpus.find import Match
from fslogic.formats.json_writer import dumps, place_json
from fslogic.model.printing import quote
from fslogic.render.answers.data import json_text


def lines(matches: Iterable[Match[str]], format: str) -> Iterable[str]:
    if format == "json":
        return [json_text([_as_json(match) for match in matches])]
    return ((dumps(_as_json(match)) if format == "jsonl" else _line(match)) + "\n" for match in matches)


def _line(match: Match[str]) -> str:
    structure = f"#{match.id} {match.structure}" if match.id else match.structure
    if match.token is None:
        return f"{match.place}: {structure}"
    return f"{match.token.place}: {quote(match.token.text)} -> {structure}"


def _as_json(match: Match[str]) -> dict[str, Any]:
    token = match.token and {"text": match.token.text, "id": match.token.id, **place_json(match.token.place)}
    return {"id": match.id, **place_json(match.place), "structure": match.structure, "token": token}
