"""UD's `feats.json`: for each language, the values that each part of speech may have."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fslogic.formats.files import display_name
from fslogic.formats.joining import combined
from fslogic.formats.ud.columns import with_columns
from fslogic.model.declarations import Declarations, FeatureDecl, Languages, PermittedValues, TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import Symbol, any_of

if TYPE_CHECKING:
    from fslogic.formats.request import Request

_UPOS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
_DOCUMENTED = ("uvalues", "lvalues", "unused_uvalues", "unused_lvalues")


def declarations(requests: Sequence[Request]) -> Declarations:
    (request,) = requests
    text, file, language = request.text.read(), request.text.name, request.identifier or None
    try:
        tables = _tables(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg.lower()}", Place(file, error.lineno, error.colno)) from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        message = "this is not laid out as UD's feats.json, the only JSON that is read as declarations"
        raise InputError(message, Place(file)) from None
    if language and language not in tables:
        raise InputError(f"there is no table for the language '{language}'; a code such as en is needed", Place(file))
    return Declarations(languages=Languages(file, tables, language, is_named=bool(language)))


def _tables(text: str) -> dict[str, tuple[int, list[PermittedValues]]]:
    position, line = 0, 1

    def line_of(key: str) -> int:
        """Where the next object with this key stands. The parser tells no lines, but keeps the order."""
        nonlocal position, line
        found = start = position
        while (found := text.find(f'"{key}"', found)) >= 0:
            found += len(key) + 2
            if text[found : found + 20].replace(" ", "").startswith(":{"):
                position, line = found, line + text.count("\n", start, found)
                break
        return line

    return {
        language: (line_of(language), [PermittedValues(name, line_of(name), _by_upos(e)) for name, e in table.items()])
        for language, table in json.loads(text)["features"].items()
    }


def _by_upos(record: Any) -> dict[str, tuple[str, ...]]:
    """As for UD's validator, a value must be documented, and permitted with the part of speech."""
    lists = [record[key] for key in _DOCUMENTED if key in record]
    documented = {value for each in lists for value in each}
    return {
        upos: tuple([value for value, count in values.items() if count and (value in documented or not lists)])
        for upos, values in (record["byupos"].items() if record.get("permitted", True) else ())
    }


def _table(languages: Languages, language: str, host: str) -> Declarations:
    """The types of one language. Whether a word may be `Foreign` is for the `host` language to say."""
    file = languages.file
    line, rows = languages.tables.get(language, (None, []))
    if language != host:
        rows = [row for row in rows if row.feature != "Foreign"]
        rows += [row for row in languages.tables[host][1] if row.feature == "Foreign"]
    place = Place(file, line)
    types = [TypeDecl("word", description=f"A word of the language {language}.", place=place, abstract=True)]
    for upos in _UPOS:
        features = [
            FeatureDecl(row.feature, any_of(map(Symbol, values)), place=Place(file, row.line))
            for row in rows
            if (values := row.by_upos.get(upos))
        ]
        types.append(TypeDecl(upos, ("word",), tuple(features), place=place))
    return Declarations(tuple(types))


def of_language(languages: Languages, language: str | None) -> Declarations:
    """The table of a language, together with the files that were named beside it."""
    languages = replace(languages, language=language)
    if language is None:
        message = f"this has a table for each language: name one, as in {os.path.basename(languages.file)}#en"
        hint = "a treebank whose name starts with the code, as en_pud-ud-test.conllu does, names it too"
        fault = Finding.of("no-language", message, Place(languages.file), hint=hint)
        return Declarations(findings=(fault,), languages=languages)
    whole = combined([_table(languages, language, language), *languages.beside])
    return replace(with_columns(whole), languages=languages)


def of_foreign_word(languages: Languages, language: str, host: str) -> Declarations:
    """What governs a word of another language than its treebank's: that table alone."""
    return _table(languages, language, host)


def language_of(languages: Languages, treebank: str) -> str | None:
    """The language that was named, or else that with whose code the name of the file starts."""
    if languages.is_named:
        return languages.language
    code = re.split(r"[-_.#]", os.path.basename(display_name(treebank)))[0]
    return code if code in languages.tables else None


def for_treebanks(declared: Declarations, treebanks: Iterable[str]) -> Declarations:
    """The declarations; if they still lack a language, in that of the first file that names one."""
    languages = declared.languages
    if languages is None or languages.language:
        return declared
    return of_language(languages, next(filter(None, (language_of(languages, each) for each in treebanks)), None))
