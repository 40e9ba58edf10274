"""Which declarations govern a word: by the language of its treebank or its own, and with which columns."""

import os
import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from fslogic.formats.files import display_name
from fslogic.formats.joining import combined
from fslogic.formats.ud.columns import COLUMNS, UPOS, with_columns
from fslogic.model.declarations import NO_DECLARATIONS, Declarations, FeatureDecl, Languages, TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import ABSENT, Symbol, any_of
from fslogic.schema.schema import Schema


def _table(languages: Languages, language: str, host: str) -> Declarations:
    """The types of one language. Whether a word may be `Foreign` is for the `host` language to say."""
    file = languages.file
    line, rows = languages.tables.get(language, (None, []))
    if language != host:
        rows = [row for row in rows if row.feature != "Foreign"]
        rows += [row for row in languages.tables[host][1] if row.feature == "Foreign"]
    place = Place(file, line)
    types = [TypeDecl("word", description=f"A word of the language {language}.", place=place, abstract=True)]
    for upos in UPOS:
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


def _of_guest(languages: Languages, language: str, host: str) -> Declarations:
    """The same for a word of another language. The rules were not written for its table, so they do not widen it."""
    whole = with_columns(combined([_table(languages, language, host), *languages.beside]))
    schema, types = Schema(whole), []
    for each in whole.types:
        named = [feature for feature in schema.compiler.own_features(each.name) if feature.decl is None]
        lacking = [FeatureDecl(feature.name, ABSENT, place=each.place) for feature in named]
        types.append(replace(each, features=(*each.features, *lacking)))
    return replace(whole, types=tuple(types))


def _language_of(languages: Languages, treebank: str) -> str | None:
    """The language that was named, or else that with whose code the name of the file starts."""
    if languages.is_named:
        return languages.language
    name = display_name(treebank)
    if not os.path.exists(name):
        name = name.rpartition("#")[0] or name  # The address of a word has a slash.
    code = re.split(r"[-_.]", os.path.basename(name))[0]
    return code if code in languages.tables else None


def for_treebanks(declared: Declarations, treebanks: Iterable[str]) -> Declarations:
    """The declarations; if they still lack a language, in that of the first file that names one."""
    languages = declared.languages
    if languages is None or languages.language:
        return declared
    return of_language(languages, next(filter(None, (_language_of(languages, each) for each in treebanks)), None))


class Governance(dict[str, tuple[str, ...]]):
    """Declarations, and by part of speech the columns that they or the question name."""

    def __init__(self, declarations: Declarations, asked: Collection[str]) -> None:
        self.declarations, self._schema, self._asked = declarations, Schema(declarations), asked

    def __missing__(self, upos: str) -> tuple[str, ...]:
        declared = self._schema.info(self._schema.conventions.type_name(upos)).features
        self[upos] = tuple([name for name in COLUMNS if name in declared or name in self._asked])
        return self[upos]


class WordReading:
    """How the words of a run are read: under these declarations, for a question that names the `asked` columns."""

    def __init__(self, declarations: Declarations | None = None, asked: Collection[str] = ()) -> None:
        self._declarations, self._asked = declarations or NO_DECLARATIONS, asked
        self._known: dict[tuple[str | None, str | None], Governance] = {}

    def language(self, path: str, name: str) -> str | None:
        """The language of a file, if that matters."""
        languages = self._declarations.languages
        language = languages and _language_of(languages, path)
        if languages and not language:
            message = f"this name does not start with the code of a language: name one, as in {languages.file}#en"
            raise InputError(message, Place(name))
        return language or None

    def governance(self, host: str | None, language: str | None) -> Governance:
        """What holds for a word in a treebank of the `host` language: its own table, and the files beside it."""
        if (host, language) not in self._known:
            declarations, languages = self._declarations, self._declarations.languages
            if languages and host and language and language != host:
                declarations = _of_guest(languages, language, host)
            elif languages and host != languages.language:
                declarations = of_language(languages, host)
            else:
                declarations = with_columns(declarations)
            self._known[host, language] = Governance(declarations, self._asked)
        return self._known[host, language]
