"""The arguments of the public functions. What the command's options would refuse is an `InputError` here too."""

from __future__ import annotations

import operator
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from numbers import Real
from typing import IO, TYPE_CHECKING, Any, Protocol, SupportsIndex, TypedDict, TypeGuard, TypeVar

from fslogic.api.core import Core, Described, OnFinding, python_warning
from fslogic.formats import held, notation
from fslogic.model.errors import InputError
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.model.places import Place
from fslogic.model.values import Structure, Value, walk

if TYPE_CHECKING:
    from fslogic.api.corpora import Inputs
    from fslogic.api.counting import Chosen


class Xml(Protocol):
    """An element or a tree of lxml or ElementTree."""

    @property
    def findall(self) -> Any: ...


StrPath = str | os.PathLike[str]
Readable = StrPath | IO[str] | IO[bytes] | Xml
#: A description, a text in the notation, XML, or a dict of features.
Given = Value | str | bytes | Xml | Mapping[str, object]
#: A description, or the path of a file that holds one.
Stated = Given | os.PathLike[str]
T = TypeVar("T")


def wrong(wanted: str, given: object) -> InputError:
    return InputError(f"expected {wanted}, not {type(given).__name__}")


def as_a(kind: type[T], given: object, wanted: str) -> T:
    if not isinstance(given, kind):
        raise wrong(wanted, given)
    return given


def is_tree(given: object) -> bool:
    """Whether this is an element or a tree of lxml or ElementTree, neither of which has to be imported to tell."""
    return hasattr(type(given), "makeelement") or hasattr(type(given), "getroot")


def _is_xml(given: object) -> TypeGuard[str | bytes]:
    text = given[:4096].decode(errors="ignore").replace("\0", "") if isinstance(given, bytes) else given
    if not isinstance(text, str) or "<" not in text:
        return False
    from fslogic.formats.encoding import looks_like_xml

    return looks_like_xml(text)


def as_source(given: object) -> str:
    """A path, XML text, an element, a tree or an open file, as a reader takes it."""
    if is_tree(given):
        from fslogic.formats.tei.trees import ElementInTree

        return ElementInTree.of(given)
    if _is_xml(given) and not os.path.exists(given):
        return held.of_text(given, "tei")
    if hasattr(given, "read") and not isinstance(given, os.PathLike):
        return held.of_open_file(given)
    if isinstance(given, list | tuple | set | Iterator):
        raise wrong("each input as an argument of its own, as in *paths", given)
    return as_path(given, "the path of a file, an open file, or an XML element or tree")


def as_description(given: object, options: Options = DEFAULT_OPTIONS) -> Value:
    """`options` say how XML is read."""
    if isinstance(given, Value):
        return given
    if isinstance(given, Mapping):
        return Structure(None, given)
    if not (is_tree(given) or _is_xml(given)):
        return notation.parse(as_a(str, given, "a description, a text in the notation, XML or a dict of features"))
    from fslogic.formats.sources import read_description

    source = held.of_text(given, "tei") if _is_xml(given) else as_source(given)
    try:
        return read_description(as_a(held.Held, source, "XML"), options)
    except InputError:
        # A list in the notation can look like a tag.
        with suppress(InputError):
            return notation.parse(as_a(str, given, "a text"))
        raise


def as_type_name(given: object) -> str:
    return as_a(str, given, "the name of a type")


def as_path(given: object, wanted: str = "the path of a file") -> str:
    return as_a(str, os.fspath(given) if isinstance(given, os.PathLike) else given, wanted)


def as_words(given: object, name: str) -> list[str]:
    """A collection of names, or one text in which commas part them."""
    if isinstance(given, str):
        return [word.strip() for word in given.split(",") if word.strip()]
    if not isinstance(given, Iterable):
        raise wrong(f"a list of names for {name}", given)
    return [as_a(str, word, f"a name in {name}") for word in given]


def as_whole(given: object, name: str, least: int | None = None) -> int:
    if not isinstance(given, SupportsIndex):
        raise wrong(f"a whole number for {name}", given)
    whole = operator.index(given)
    if least is not None and whole < least:
        raise InputError(f"{name} cannot be {'negative' if whole < 0 else whole}: it must be at least {least}")
    return whole


def as_bound(given: object, name: str, least: int = 0) -> int | None:
    return None if given is None else as_whole(given, name, least)


def as_seed(given: object) -> object:
    return given if isinstance(given, str | bytes | float | None) else as_whole(given, "seed")


def as_switch(given: object, name: str) -> bool:
    """Any text would be true, even "no"."""
    if isinstance(given, Iterable) or given not in (True, False, None):
        raise wrong(f"True or False for {name}", given)
    return bool(given)


def as_share(given: object, name: str) -> float:
    if not isinstance(given, Real) or isinstance(given, bool):
        raise wrong(f"a share such as 0.01 for {name}", given)
    return float(given)


def as_seconds(given: object) -> float | None:
    if given is None:
        return None
    if not isinstance(given, Real):
        raise wrong("a number of seconds for timeout", given)
    seconds = float(given)
    if not seconds >= 0:
        raise InputError(f"timeout cannot be {given}: it is a number of seconds")
    return min(seconds, 1e6)


def reading_options(maps: object = None, **switches: object) -> Options:
    if not isinstance(maps, Mapping | None):
        raise wrong("a dict of addresses and paths for maps", maps)
    pairs = tuple((as_a(str, address, "an address in maps"), as_path(path)) for address, path in (maps or {}).items())
    if not all(address and path for address, path in pairs):
        raise InputError("an address or a path in maps is empty")
    chosen: dict[str, Any] = {name: as_switch(value, name) for name, value in switches.items()}
    return Options(**chosen, maps=pairs)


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
        raise wrong(f"a function for {name}", given)
    return given


def described(core: Core, given: object) -> Described:
    """A plain text is never a path."""
    if not isinstance(given, os.PathLike):
        return as_description(given, core.schema.options)
    path = as_path(given)
    if not (os.path.exists(path) or os.path.exists(path.rpartition("#")[0])):
        raise InputError("no such file", Place(path))
    return path


def some_type(given: object) -> str | None:
    return None if given is None else as_type_name(given)


def some_names(given: object) -> list[str] | None:
    return None if given is None else as_words(given, "only")


def codes(ignore: object) -> frozenset[str]:
    from fslogic.model.codes import unknown_codes

    ignored = frozenset(as_words(ignore, "ignore"))
    for message in unknown_codes(ignored):
        warnings.warn(message, stacklevel=3)
    return ignored


def chosen(core: Core, type: object, where: object, only: object, max_depth: object, max_size: object) -> Chosen:
    from fslogic.api.counting import Chosen

    wanted = where if isinstance(where, list | tuple) else [] if where is None else [where]
    bounds = as_bound(max_depth, "max_depth", least=1), as_bound(max_size, "max_size")
    fitted = [described(core, each) for each in wanted]
    if not core.caller.on_finding and any(_has_unknown_feature(core, each) for each in fitted):
        core.caller.on_finding = python_warning
    return Chosen(core, as_type_name(type), fitted, some_names(only), *bounds)


def _has_unknown_feature(core: Core, given: Described) -> bool:
    """Whether it names a feature that no type declares: a misspelling, or a path where a name belongs."""
    parts = walk(given) if isinstance(given, Value) else ()
    names = {name for part in parts if isinstance(part, Structure) for name in part.features}
    return bool(names - {each.name for decl in core.schema.declarations.types for each in decl.features})


def engine(name: object, cross_check: object) -> tuple[str, bool]:
    return as_a(str, name, "the name of an engine"), as_switch(cross_check, "cross_check")


def inputs(
    given: Iterable[object], type: object, jobs: object = 1, scheduler: object = None, needed: bool = True
) -> Inputs:
    from fslogic.api.corpora import Inputs

    sources, seen = list[str](), dict[int, object]()
    for are_values, run in groupby(given, lambda each: isinstance(each, Value)):
        if are_values:
            sources.append(held.of_values([as_description(each) for each in run]))
        else:
            # An input that is given twice counts once.
            new = {id(each): each for each in run if id(each) not in seen}
            sources += map(as_source, new.values())
            seen |= new
    if needed and not sources:
        raise InputError("there is no input: name a file, a folder or a structure")
    address = None if scheduler is None else as_a(str, scheduler, "the address of a scheduler")
    return Inputs(sources, some_type(type), as_bound(jobs, "jobs", least=1), address)
