"""TDL files that are named together are one grammar, also where a command takes other arguments beside them."""

import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from fslogic.api.core import Caller, Misuse
from fslogic.formats import registry
from fslogic.model.errors import InputError


def is_fsd(source: str) -> bool:
    """Whether an argument names a file of a kind that can hold declarations."""
    path = source if os.path.exists(source) else source.rpartition("#")[0]
    return registry.of_file(path, "read_declarations") is not None and os.path.isfile(path)


def _only_declares(caller: Caller, source: str) -> bool:
    """Whether an argument is a feats.json, or a file in the notation that holds declarations."""
    reader = caller.reader(source)
    if not is_fsd(source) or reader.declares_only(source):
        return is_fsd(source)
    found = reader.format(source)
    with suppress(InputError):
        if found and found.name == "fsl":
            declared = reader.declarations([source])
            return bool(declared.types or declared.additions or declared.aliases)
    return False


def is_tdl(source: str) -> bool:
    found = registry.of_file(source, "read_declarations")
    return found is not None and found.name == "tdl" and os.path.isfile(source)


def grammar_and_inputs(caller: Caller, first: str, others: Sequence[str]) -> tuple[list[str], list[str]]:
    """An FSD with the other files of its system, and the inputs that are left to judge under it."""
    beside = [source for source in others if _only_declares(caller, source)]
    others = [source for source in others if source not in beside]
    if not (is_tdl(first) and any(map(is_tdl, others))):
        return [first, *beside], others
    from fslogic.formats.tdl.reading import grammar_part

    grammar = grammar_part([first, *filter(is_tdl, others)], caller.options, led=True)
    return [*grammar, *beside], [source for source in others if source not in grammar[1:]]


def grammar_and_lists(caller: Caller, sources: Sequence[str]) -> tuple[list[str], list[str]]:
    """Of these TDL files, those that make a grammar, and the lists of instances that it does not include."""
    from fslogic.formats.tdl.reading import grammar_part

    grammar = grammar_part(sources, caller.options, led=False)
    return grammar, [each for each in sources if each not in grammar]


def own_grammar(caller: Caller, sources: Sequence[str]) -> tuple[list[str], list[str]]:
    """For inputs without an FSD: those that make a grammar, and those that hold its instances.

    There is no grammar unless all are TDL, and some need the others.
    """
    if len(sources) < 2 or not all(map(is_tdl, sources)):
        return [], list(sources)
    from fslogic.formats.tdl.reading import holding_instances

    grammar, lists = grammar_and_lists(caller, sources)
    tops = holding_instances(grammar, caller.options)
    return ([], list(sources)) if tops[1:] or not (grammar and tops + lists) else (grammar, [*tops, *lists])


def old_and_new(files: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The two versions among the arguments of `diff`."""
    if len(files) < 2:
        raise Misuse("an argument is missing: give OLD and NEW")
    paths = list(map(os.path.abspath, files))
    names = list(map(os.path.basename, paths))
    for starts in (
        [1] if len(files) == 2 else [],
        [at for at, path in enumerate(paths) if at and path == paths[0]],
        [at for at, pair in enumerate(pairwise(map(os.path.dirname, paths)), 1) if pair[0] != pair[1]],
        [at for at, name in enumerate(names) if at and name == names[0]],
    ):
        if len(starts) == 1:
            return files[: starts[0]], files[starts[0] :]
    raise Misuse(
        "it is not clear where the new files begin: keep each version in a folder of its own, "
        "or begin both with files of one name"
    )
