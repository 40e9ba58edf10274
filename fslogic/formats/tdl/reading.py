"""Grammars and instances in TDL, the DELPH-IN type description language. PyDelphin does the parsing."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

from fslogic.formats.entries import Entry
from fslogic.formats.files import display_name
from fslogic.formats.tei.addresses import Reach
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, near_miss
from fslogic.model.limits import deep
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.model.places import Place

if TYPE_CHECKING:
    from fslogic.formats.request import Request
    from fslogic.formats.tdl.files import GrammarFiles


def _read(paths: Sequence[str], options: Options) -> "GrammarFiles":
    if find_spec("delphin") is None:
        raise InputError("reading TDL needs PyDelphin: pip install 'fslogic[tdl]'", Place(display_name(paths[0])))
    from fslogic.formats.tdl.files import GrammarFiles

    return GrammarFiles(paths, Reach(options.maps))


def _declared(files: "GrammarFiles", has_types: bool = True) -> Declarations:
    """The grammar in the files. Without `has_types`, every definition is an instance."""
    from fslogic.formats.tdl.grammar import Grammar, instances

    types = [item for item in files.definitions if has_types and item.block != "instance"]
    named = instances([item for item in files.definitions if not has_types or item.block == "instance"], files.findings)
    declared = Grammar(types, files.findings, files.config).declarations()
    return replace(declared, instances=named, config=files.config, gaps=tuple(files.gaps))


@deep
def read_grammar(paths: Sequence[str], options: Options = DEFAULT_OPTIONS) -> Declarations:
    """The types and the instances that these files define together, in this order."""
    return _declared(_read(paths, options))


@deep
def read_instances(path: str, options: Options = DEFAULT_OPTIONS) -> tuple[Declarations, list[Entry]]:
    """The types that a file defines, and its instances: lexical entries, rules and other named structures.

    A file that has no `:begin` block is a list of instances, as a lexicon is.
    """
    files = _read([path], options)
    whole = _declared(files, files.has_blocks)
    has_types = not all(each.generated for each in whole.types)
    declared = whole if has_types else Declarations(findings=whole.findings)
    return declared, [Entry(each.value, each.name, each.place or Place(path), declared) for each in whole.instances]


def read(request: "Request") -> Sequence[Entry | Finding]:
    path, identifier = request.path, request.identifier
    declarations, entries = read_instances(path, request.files.options)
    if identifier is None:
        # The errors in a grammar are reported with its schema.
        own = [each for each in declarations.findings if each.severity != "error" or not declarations.types]
        return [*own, *entries]
    if chosen := [entry for entry in entries if entry.id == identifier.lower()]:
        return chosen[:1]
    hint = near_miss(identifier, [entry.id for entry in entries if entry.id])
    raise InputError(f"there is no instance '{identifier}'" + (f": {hint}" if hint else ""), Place(path))


def declarations(requests: Sequence["Request"]) -> Declarations:
    for request in requests:
        if request.identifier is not None:
            raise InputError(f"a grammar is read whole, so leave out '#{request.identifier}'", Place(request.path))
    return read_grammar([request.path for request in requests], requests[0].files.options)
