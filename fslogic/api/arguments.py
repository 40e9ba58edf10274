"""The arguments of the public functions. What the command's options would refuse is an `InputError` here too."""

import operator
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from typing import IO, Any, Protocol, SupportsIndex, TypeGuard, TypeVar

from fslogic.formats import held, notation
from fslogic.model.errors import InputError
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.model.values import Structure, Value


class Xml(Protocol):
    """An element or a tree of lxml or ElementTree."""

    @property
    def findall(self) -> Any: ...


StrPath = str | os.PathLike[str]
Readable = StrPath | IO[str] | IO[bytes] | Xml
#: A description, a text in the notation, XML, or a dict of features.
Given = Value | str | bytes | Xml | Mapping[str, object]
T = TypeVar("T")


def wrong(wanted: str, given: object) -> InputError:
    return InputError(f"expected {wanted}, not {type(given).__name__}")


def as_a(kind: type[T], given: object, wanted: str) -> T:
    if not isinstance(given, kind):
        raise wrong(wanted, given)
    return given


def _is_tree(given: object) -> bool:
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
    if _is_tree(given):
        from fslogic.formats.tei.trees import ElementInTree

        return ElementInTree.of(given)
    if _is_xml(given) and not os.path.exists(given):
        return held.of_text(given, "tei")
    if hasattr(given, "read") and not isinstance(given, os.PathLike):
        return held.of_open_file(given)
    given = os.fspath(given) if isinstance(given, os.PathLike) else given
    return as_a(str, given, "the path of a file, an open file, or an XML element or tree")


def as_inputs(given: Iterable[object]) -> list[str]:
    """The inputs that make a corpus. One that is given twice counts once."""
    return [as_source(each) for each in {id(each): each for each in given}.values()]


def as_description(given: object, options: Options = DEFAULT_OPTIONS) -> Value:
    """`options` say how XML is read."""
    if isinstance(given, Value):
        return given
    if isinstance(given, Mapping):
        return Structure(None, given)
    if not (_is_tree(given) or _is_xml(given)):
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


def as_path(given: object) -> str:
    return as_a(str, os.fspath(given) if isinstance(given, os.PathLike) else given, "the path of a file")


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
