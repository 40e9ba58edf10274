"""Every format, with the endings of its files and the functions that read and write it.

A new format is one module and one line in `FORMATS`. Functions are named as `module:function`, and imported when they
are first needed. Readers are in this package. A writer may be in a higher one, since only `api` calls for writers.
"""

from collections.abc import Callable, Iterable
from importlib import import_module
from inspect import signature
from typing import Any, Literal, NamedTuple, cast

from fslogic.model.errors import InputError

Role = Literal["read", "read_declarations", "write", "write_one", "write_declarations"]


class Format(NamedTuple):
    """One format. A writer gives a text or its pieces, and gets the settings of `write` that it has parameters for."""

    name: str
    #: How the names of its files end, before any `.gz`. Of two that fit, the longer decides: `feats.json`, `.json`.
    endings: tuple[str, ...] = ()
    #: Takes a `Request`, and gives its entries and findings.
    read: str = ""
    #: Takes a list of requests, and gives what they declare: all of this format if `joint`, and else one at a time.
    read_declarations: str = ""
    #: Takes any number of descriptions.
    write: str = ""
    #: Takes the one description that is an answer, where that looks different from a list of one.
    write_one: str = ""
    #: Takes a schema.
    write_declarations: str = ""
    #: Whether a folder stands for the files with these endings.
    in_folders: bool = False
    #: Whether its files declare one system together, as the files of a grammar do.
    joint: bool = False

    def function(self, role: Role) -> Callable[..., Any]:
        module, _, function = getattr(self, role).partition(":")
        return cast(Callable[..., Any], getattr(import_module(f"fslogic.{module}"), function))


_LINES, _FSL = "formats.notation_files:read", "formats.notation_files:declarations"
_TO_FSL = "formats.fsl_writer:write_fsl"

FORMATS = (
    Format("text", (".txt",), _LINES, _FSL, "formats.notation_files:write", write_declarations=_TO_FSL),
    Format("notation", (), _LINES, _FSL, "formats.notation_files:write", write_declarations=_TO_FSL),
    Format("matrix", write="render.matrix:matrices"),
    Format("table", write="render.columns:table"),
    Format(
        "tei",
        (".xml", ".tei", ".fsd"),
        read="formats.tei.reading:read",
        read_declarations="formats.tei.reading:declarations",
        write="formats.tei_writer.structures:write_structures",
        write_one="formats.tei_writer.structures:write_structure",
        write_declarations="formats.tei_writer.declarations:write_declarations",
        in_folders=True,
    ),
    Format(
        "json",
        (".json",),
        write="formats.json_writer:json_array",
        write_one="formats.json_writer:json_document",
        write_declarations="formats.convert:json_declarations",
    ),
    Format("jsonl", (".jsonl",), write="formats.json_writer:json_lines"),
    Format("csv", (".csv",), "formats.table_reader:read", write="formats.tables:csv_lines"),
    Format("tsv", (".tsv",), "formats.table_reader:read", write="formats.tables:tsv_lines"),
    Format("latex", (".tex",), write="formats.latex:matrices"),
    Format("fsl", (".fsl",), _LINES, _FSL, write_declarations=_TO_FSL),
    Format("smtlib", (".smt2",), write_declarations="queries.convert:script"),
    Format("schematron", (".sch",), write_declarations="formats.schematron.writer:write_schematron"),
    Format("conllu", (".conllu",), "formats.ud.conllu:read", "formats.ud.conllu:declarations", in_folders=True),
    Format("feats", (".json",), read_declarations="formats.ud.feats:declarations"),
    Format("tdl", (".tdl",), "formats.tdl.reading:read", "formats.tdl.reading:declarations", joint=True),
)


#: The formats in which each structure is a row.
TABLES = ("csv", "tsv")


def _having(roles: Iterable[Role]) -> list[Format]:
    return [each for each in FORMATS if any(getattr(each, role) for role in roles)]


def names(*roles: Role) -> tuple[str, ...]:
    """The formats that can do one of these things."""
    return tuple(each.name for each in _having(roles))


def named(name: str, *roles: Role) -> Format:
    """The format with this name, which must be able to do one of these things."""
    for each in _having(roles):
        if each.name == name:
            return each
    raise InputError(f"the format cannot be '{name}' here: choose from {', '.join(names(*roles))}")


def of_file(path: str, *roles: Role) -> Format | None:
    """Of the formats that can do one of these things, the one that the name of a file points to."""
    name = path.lower().removesuffix(".gz")
    fitting = {len(ending): each for each in _having(roles) for ending in each.endings if name.endswith(ending)}
    return fitting[max(fitting)] if fitting else None


def is_table(path: str) -> bool:
    found = of_file(path, "read")
    return found is not None and found.name in TABLES


def of_output(path: str) -> str:
    """The name of the format that a file to write asks for, by its ending. The name of a format is an ending too."""
    found = of_file(path, "write", "write_declarations")
    _, dot, ending = path.lower().removesuffix(".gz").rpartition(".")
    return found.name if found else ending if dot else ""


def write(name: str, role: Role, what: object, **settings: object) -> Iterable[str]:
    """The pieces of `what` in a format. The settings are `report`, `columns`, `names`, `look` and the like."""
    if role == "write_one" and not named(name, "write").write_one:
        role, what = "write", [what]
    writer = named(name, role).function(role)
    wanted = signature(writer).parameters
    text = writer(what, **{key: value for key, value in settings.items() if key in wanted})
    return [text] if isinstance(text, str) else text


XML_ENDINGS = named("tei", "read").endings
FOLDER_ENDINGS = tuple(ending for each in FORMATS if each.in_folders for ending in each.endings)
INPUT_ENDINGS = tuple(ending for each in _having(["read", "read_declarations"]) for ending in each.endings)
