"""Grammars and instances in TDL, the DELPH-IN type description language. PyDelphin does the parsing."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from fslogic.formats.entries import Entry
from fslogic.formats.files import display_name
from fslogic.formats.tei.addresses import Reach
from fslogic.model.declarations import Declarations, TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, near_miss
from fslogic.model.limits import deep
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.model.places import Place

if TYPE_CHECKING:
    from fslogic.formats.request import Request
    from fslogic.formats.tdl.files import Definition, GrammarFiles

#: For the files of one reader, the grammars from which it has taken an instance.
_kept: WeakKeyDictionary[object, dict[str, tuple[Declarations, list[Entry]]]] = WeakKeyDictionary()


def _read(paths: Sequence[str], options: Options) -> "GrammarFiles":
    if find_spec("delphin") is None:
        raise InputError("reading TDL needs PyDelphin: pip install 'fslogic[tdl]'", Place(display_name(paths[0])))
    from fslogic.formats.tdl.files import GrammarFiles

    return GrammarFiles(paths, Reach(options.maps))


def _declared(files: "GrammarFiles", has_types: bool = True, additions: Sequence[TypeDecl] = ()) -> Declarations:
    """The grammar in the files. Without `has_types`, every definition is an instance."""
    from fslogic.formats.tdl.additions import addenda, introduced_by_rules
    from fslogic.formats.tdl.grammar import Grammar, instances

    types = [item for item in files.definitions if has_types and item.block != "instance"]
    others = [item for item in files.definitions if not has_types or item.block == "instance"]
    named = instances(others, files.findings, files.letters)
    defined = {item.name for item in types}
    additions = [each for each in additions if each.name.lower() in defined]
    types += addenda(additions, files.findings)
    declared = Grammar(types, files.findings, files.config).declarations()
    if additions:
        declared = replace(declared, findings=(*declared.findings, *introduced_by_rules(additions, declared)))
    return replace(declared, instances=named, config=files.config, gaps=tuple(files.gaps))


@deep
def read_grammar(
    paths: Sequence[str], options: Options = DEFAULT_OPTIONS, additions: Sequence[TypeDecl] = ()
) -> Declarations:
    """The types and the instances that these files define together, in this order, with what is added to the types."""
    return _declared(_read(paths, options), additions=additions)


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


def read(request: "Request") -> Iterator[Entry | Finding]:
    path, identifier = request.path, request.identifier
    declarations, entries = _instances_of(request)
    # The errors in a grammar are reported with its schema.
    own = [each for each in declarations.findings if each.severity != "error" or not declarations.types]
    missing = [each for each in own if each.code == "missing-include" and each.severity != "note"]
    if identifier is None:
        yield from (each for each in own if each not in missing)
        yield from entries
    elif chosen := [entry for entry in entries if entry.id == identifier.lower()]:
        yield chosen[0]
        return
    if missing:
        raise InputError("; ".join(filter(None, [missing[0].message, missing[0].hint])), missing[0].place)
    if identifier is not None:
        hint = near_miss(identifier, [entry.id for entry in entries if entry.id])
        raise InputError(f"there is no instance '{identifier}'" + (f": {hint}" if hint else ""), Place(path))


def _instances_of(request: "Request") -> tuple[Declarations, list[Entry]]:
    """Two instances of one grammar, as `unify` takes them, need it read only once."""
    if request.identifier is None:
        return read_instances(request.path, request.files.options)
    known = _kept.setdefault(request.files, {})
    if request.path not in known:
        known[request.path] = read_instances(request.path, request.files.options)
    return known[request.path]


@deep
def grammar_part(paths: Sequence[str], options: Options, led: bool) -> list[str]:
    """Those of these files that make one grammar. The others are lists of instances to judge under it.

    A file belongs to the grammar if it has a block of types, or defines a type that the grammar lacks and needs, or
    one that can be no instance. If they are `led`, the first belongs to it in any case. Once another does, so do the
    lists of instances that the grammar includes.
    """
    files = {path: _read([path], options) for path in paths}
    real = {path: os.path.realpath(path) for path in paths}
    types = {path: [at for at in each.definitions if at.block != "instance"] for path, each in files.items()}
    needed = {name for each in files.values() for at in each.definitions for _, name in at.statements.types}
    needed |= {at.name for each in types.values() for at in each if at.is_addendum}
    # Where a file is included, its block says what it holds.
    listed = _files_of(at for each in files.values() for at in each.definitions if at.block == "instance")
    joined: list[str] = []
    defined: set[str] = set()
    for path in files:
        own = {at.name for at in types[path] if not at.is_addendum}
        signs = (
            at.block == "type"
            or (at.name not in own if at.is_addendum else set(at.statements.supertypes()) <= {"*top*"})
            or (at.name in needed and at.name not in defined and not at.is_addendum)
            for at in types[path]
        )
        if (led and not joined) or ((files[path].has_blocks or real[path] not in listed) and any(signs)):
            joined.append(path)
            defined |= own
    typed = _files_of(at for path in joined for at in types[path])
    joined = [path for path in files if path in joined or real[path] in typed]
    included = {each for path in joined for each in files[path].read} if joined[1:] or not led else set()
    return [path for path in files if path in joined or real[path] in included]


@deep
def holding_instances(paths: Sequence[str], options: Options) -> list[str]:
    """Those of the files of a grammar that have blocks, and that no other one includes."""
    files = {path: _read([path], options) for path in paths}
    inner = {each for path in paths for each in files[path].read - {os.path.realpath(path)}}
    return [path for path in paths if files[path].has_blocks and os.path.realpath(path) not in inner]


def _files_of(definitions: Iterable["Definition"]) -> set[str]:
    return set(map(os.path.realpath, {at.place.file for at in definitions}))


def declarations(requests: Sequence["Request"]) -> Declarations:
    for request in requests:
        if request.identifier is not None:
            raise InputError(f"a grammar is read whole, so leave out '#{request.identifier}'", Place(request.path))
    return read_grammar([request.path for request in requests], requests[0].files.options, requests[0].additions)
