"""From the keywords that several public functions share to what the core takes."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypedDict

from fslogic.api import arguments
from fslogic.api.arguments import Given, StrPath, as_bound, as_type_name
from fslogic.api.core import Caller, Core, Described, OnError, OnFinding, python_warning
from fslogic.model.errors import InputError
from fslogic.model.places import Place

if TYPE_CHECKING:
    from fslogic.api.corpora import Inputs
    from fslogic.api.counting import Chosen
    from fslogic.api.turns import Turns

#: A description, or the path of a file that holds one.
Stated = Given | os.PathLike[str]


class ReadingKeywords(TypedDict, total=False):
    """The keywords of `load`."""

    literal: bool
    exclusive_alt: bool
    leaf_types: bool
    override_inherited: bool
    by_datcat: bool
    maps: Mapping[str, StrPath] | None
    timeout: float | None
    on_finding: OnFinding | None


def hook(given: Any, name: str) -> Any:
    if given is not None and not callable(given):
        raise arguments.wrong(f"a function for {name}", given)
    return given


def heedful(system: Turns, on_error: OnError | None = None, full: bool = True) -> Caller:
    """A caller who misses nothing: without a hook, a finding is a Python warning and an error is raised."""
    return Caller(system._schema.options, system._on_finding or python_warning, hook(on_error, "on_error"), full)


def described(core: Core, given: object) -> Described:
    """A plain text is never a path."""
    if not isinstance(given, os.PathLike):
        return arguments.as_description(given, core.schema.options)
    path = arguments.as_path(given)
    if not (os.path.exists(path) or os.path.exists(path.rpartition("#")[0])):
        raise InputError("no such file", Place(path))
    return path


def some_type(given: object) -> str | None:
    return None if given is None else as_type_name(given)


def some_names(given: object) -> list[str] | None:
    return None if given is None else arguments.as_words(given, "only")


def codes(ignore: object) -> frozenset[str]:
    from fslogic.model.codes import unknown_codes

    ignored = frozenset(arguments.as_words(ignore, "ignore"))
    for message in unknown_codes(ignored):
        warnings.warn(message, stacklevel=3)
    return ignored


def chosen(core: Core, type: object, where: object, only: object, max_depth: object, max_size: object) -> Chosen:
    from fslogic.api.counting import Chosen

    wanted = where if isinstance(where, list | tuple) else [] if where is None else [where]
    bounds = as_bound(max_depth, "max_depth", least=1), as_bound(max_size, "max_size")
    return Chosen(core, as_type_name(type), [described(core, each) for each in wanted], some_names(only), *bounds)


def engine(name: object, cross_check: object) -> tuple[str, bool]:
    return arguments.as_a(str, name, "the name of an engine"), arguments.as_switch(cross_check, "cross_check")


def inputs(
    given: Iterable[object], type: object, jobs: object = 1, scheduler: object = None, needed: bool = True
) -> Inputs:
    from fslogic.api.corpora import Inputs

    sources = arguments.as_inputs(given)
    if needed and not sources:
        raise InputError("there is no input: name a file, a folder or a structure")
    address = None if scheduler is None else arguments.as_a(str, scheduler, "the address of a scheduler")
    return Inputs(sources, some_type(type), as_bound(jobs, "jobs", least=1), address)
