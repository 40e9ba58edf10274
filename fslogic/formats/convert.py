"""The same structures or declarations in another format."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from operator import is_
from tempfile import SpooledTemporaryFile
from typing import Any

from fslogic.formats.entries import Entry
from fslogic.formats.json_writer import dumps
from fslogic.formats.tei_writer.declarations import declaration_lines
from fslogic.formats.tei_writer.rules import without_kinds
from fslogic.formats.tei_writer.structures import NAMESPACE, PROLOG, Writer, escape, text_of
from fslogic.formats.tei_writer.values import Report
from fslogic.model.declarations import Declarations, FeatureDecl
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.values import Alt, And, Atom, Label, Malformed, Several, Structure, Value, walk
from fslogic.schema.alternation import as_written
from fslogic.schema.datcat import inherit
from fslogic.schema.rereading import unambiguous, without_spellings
from fslogic.schema.respelling import respell_descriptions
from fslogic.schema.schema import Schema, bind

_IN_MEMORY = 20_000_000


@dataclass(frozen=True, slots=True)
class Item:
    """A description that is ready to be written, with its id and the declarations in force."""

    value: Value
    id: str | None
    schema: Schema

    def for_notation(self) -> Value:
        """The description with each atom marked that would take another kind if it were printed bare."""
        return unambiguous(self.schema, self.value, guards=False)


def items(
    entries: Iterable[Entry], schema_of: Callable[[Entry], Schema], report: Report, type_name: str | None = None
) -> Iterator[Item]:
    """The entries as they are written. A malformed one is reported and left out.

    Where there are declarations, they settle the kinds of bare words and text, and what several values mean. An
    untyped outermost structure is given `type_name`.
    """
    for entry in entries:
        schema, value = schema_of(entry), entry.value
        if type_name:
            value = with_type(value, schema.require(type_name) if schema.names else type_name)
        if schema.synonyms:
            (value,) = respell_descriptions(schema, [(value, schema.declarations)])
        parts = list(walk(value))
        if schema.names and any(map(_is_open_ended, parts)):
            value = _settled(schema, value)
            parts = list(walk(value))
        faults = [part for part in parts if isinstance(part, Malformed)]
        for fault in faults:
            message = f"{fault.message}; the structure is left out"
            report(Finding(fault.code, "error", message, fault.place or entry.place, hint=fault.hint))
        if not faults:
            yield Item(value, entry.id, schema)


def with_type(value: Value, type_name: str) -> Value:
    """The description with this type on each outermost structure that has none; itself if there is no such one."""
    if isinstance(value, Structure):
        return value if value.type is not None else replace(value, type=type_name)
    if isinstance(value, And) and any(isinstance(item, Structure) and item.type for item in value.items):
        return value
    if isinstance(value, Alt | And):
        items = [with_type(item, type_name) for item in value.items]
        return value if all(map(is_, items, value.items)) else value.with_parts(items)
    return value


def _is_open_ended(part: Value) -> bool:
    """Whether it takes declarations to write this so that it keeps its meaning."""
    if isinstance(part, Atom):
        return part.spelling is not None
    return isinstance(part, Several) or (isinstance(part, Label) and part.pointer)


def _settled(schema: Schema, raw: Value) -> Value:
    """The description without open spellings, and as near to what is written as keeps its meaning."""
    bound = bind(schema, raw)
    candidates = as_written(schema, bind(schema, raw, closed=True)), without_spellings(raw)
    kept = (each for each in candidates if each is bound or bind(schema, without_spellings(each)) == bound)
    return next(kept, None) or as_written(schema, bound)


def require_whole(schema: Schema) -> Schema:
    """The schema, unless a part of its declarations could not be read: a copy would lack that part."""
    for finding in schema.declarations.findings:
        if finding.severity == "error":
            raise InputError(finding.message, finding.place)
    return schema


def tei_structure(item: Item, report: Report) -> str:
    """A document with the one description. It takes along the data categories that its declarations give it."""
    value = inherit(item.schema, item.value) if item.schema.names else item.value
    return PROLOG + _element(Writer(report), Item(value, item.id, item.schema), "", NAMESPACE)


def _element(writer: Writer, item: Item, indent: str, attributes: str = "") -> str:
    if item.id is not None:
        attributes += f' xml:id="{writer.new_id(item.id)}"'
    value = without_kinds(item.schema, item.value, item.schema.compiler.binder.root(None))
    return text_of(writer.element(value, indent, attributes))


def tei_document(found: Iterable[Item], title: str, report: Report) -> Iterator[str]:
    """The descriptions as an `fvLib`; with declarations, as a `TEI`; where those change, as a `teiCorpus` of texts."""
    writer = Writer(report)
    headers: list[tuple[int, list[str]]] = []
    current: Declarations | None = None
    # Which root is needed is known only at the end, so the elements wait in a file.
    with SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", newline="\n") as spool:
        line = 0
        for item in found:
            if item.schema.declarations is not current and item.schema.declarations != current:
                declared = declaration_lines(require_whole(item.schema), writer, "      ") if item.schema.names else []
                headers.append((line, declared))
            current = item.schema.declarations
            text = _element(writer, item, "  ")
            line += text.count("\n")
            spool.write(text)
        spool.seek(0)
        if not any(declared for _, declared in headers):
            yield from chain([f"{PROLOG}<fvLib{NAMESPACE}>\n"], spool, ["</fvLib>\n"])
            return
        corpus = len(headers) > 1
        yield PROLOG + (f"<teiCorpus{NAMESPACE}>\n{_header(title, [])}" if corpus else "")
        for (start, declared), (end, _) in zip(headers, [*headers[1:], (line, [])], strict=True):
            yield f"<TEI{'' if corpus else NAMESPACE}>\n{_header(title, declared)}  <standOff>\n    <fvLib>\n"
            yield from (f"    {spool.readline()}" for _ in range(end - start))
            yield "    </fvLib>\n  </standOff>\n</TEI>\n"
        yield "</teiCorpus>\n" if corpus else ""


def _header(title: str, declared: list[str]) -> str:
    lines = [
        "  <teiHeader>",
        "    <fileDesc>",
        f"      <titleStmt><title>Feature structures of {escape(title)}</title></titleStmt>",
        "      <publicationStmt><p/></publicationStmt>",
        "      <sourceDesc><p>Converted by fslogic.</p></sourceDesc>",
        "    </fileDesc>",
        *(["    <encodingDesc>", *declared, "    </encodingDesc>"] if declared else []),
        "  </teiHeader>",
    ]
    return text_of(lines)


def json_declarations(schema: Schema) -> str:
    return dumps(declarations_json(schema.declarations), indent=2) + "\n"


def declarations_json(declarations: Declarations) -> dict[str, Any]:
    """The declarations as plain data, with ranges, defaults and rules in the notation."""
    types = {
        decl.name: {
            "bases": list(decl.bases),
            "abstract": decl.abstract,
            "overriding": decl.overriding and bool(decl.bases),
            "description": decl.description,
            "features": [_feature_json(feature) for feature in decl.features],
            "rules": [{"id": rule.id, "rule": str(rule)} for rule in decl.rules],
        }
        for decl in declarations.types
    }
    return {"types": types, "aliases": dict(declarations.aliases)}


def _feature_json(feature: FeatureDecl) -> dict[str, Any]:
    return {
        "name": feature.name,
        "range": str(feature.range),
        "optional": feature.optional,
        "org": feature.org,
        "defaults": [{"value": str(c.value), "if": c.condition and str(c.condition)} for c in feature.defaults],
        "description": feature.description,
    }
