"""Structures and declarations as text in a format."""

from collections.abc import Callable, Iterable, Sequence

from fslogic.api.core import Caller, Core, Misuse, OnFinding
from fslogic.api.smt import SortBounds
from fslogic.formats import registry
from fslogic.formats.files import display_name
from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.model.values import Value
from fslogic.render.answers.page import Drawn
from fslogic.render.text import Look

STRUCTURE_FORMATS = registry.names("write")
#: The formats that hold nothing but declarations.
DECLARATION_FORMATS = tuple(name for name in registry.names("write_declarations") if name not in STRUCTURE_FORMATS)

Columns = Callable[[], Sequence[str] | None]


def structures(
    core: Core,
    values: Iterable[Value] | Value,
    format: str,
    look: Look | None = None,
    columns: Columns | None = None,
    names: Iterable[str | None] | None = None,
) -> Iterable[str]:
    """Any number of structures, each written as it comes; or the one that is an answer. `names` are for rows.

    A terminal gets a table of flat structures, and matrices of others.
    """
    shown: Iterable[Value] = [values] if isinstance(values, Value) else values
    if core.abridges:
        shown = map(core.abridged, shown)
    if format == "matrix":
        return map(Drawn, registry.write("matrix", "write", shown, look=look))
    if format == "table" or (format == "text" and look and look.terminal):
        settings = {"columns": columns and columns(), "names": names, "look": look, "or_matrices": format == "text"}
        return map(Drawn, registry.write("table", "write", shown, **settings))
    if format == "tei":
        from fslogic.schema.datcat import has_categories, inherit

        if has_categories(core.schema.declarations):
            shown = (inherit(core.schema, value) for value in shown)
    if isinstance(values, Value):
        return registry.write(format, "write_one", *shown, report=core.caller.warn)
    headings = columns() if columns and format in registry.TABLES else None
    return registry.write(format, "write", shown, report=core.caller.warn, columns=headings, names=names)


def library(caller: Caller, values: Iterable[Value]) -> Iterable[str]:
    """TEI with an `fLib`, and structures that point into it."""
    from fslogic.formats.tei_writer.structures import write_library

    return write_library(values, caller.warn)


def declarations(
    core: Core, format: str, type: str | None = None, report: OnFinding | None = None, sorts: SortBounds | None = None
) -> Iterable[str]:
    """`type` is what SMT-LIB asks about, and what Schematron takes untyped structures for."""
    from fslogic.formats.convert import require_whole

    schema, source = require_whole(core.schema), next(map(display_name, core.files), None)
    if not schema.names:
        raise InputError("there are no declarations to convert", Place(source) if source else None)
    if format not in registry.names("write_declarations") and format in STRUCTURE_FORMATS:
        raise Misuse(f"{source or 'a system'} holds only declarations, which can be written as fsl, tei or json")
    if core.comments is None:  # a draft says what the data has
        core.mind_slips()
    if format == "smtlib":
        if type is None and len(schema.names) > 1:
            raise Misuse("--format smtlib needs --type, to say which type the script asks about")
        type = type or schema.names[0]
        if sorts is not None:
            from fslogic.queries.convert import script_over_sorts

            return [script_over_sorts(core.sound(), type, *sorts)]
    elif format == "schematron":
        core.sound()
        type = type and schema.require(type)
    settings = {"report": report or core.caller.warn, "type_name": type, "comments": core.comments}
    return registry.write(format, "write_declarations", schema, **settings)
