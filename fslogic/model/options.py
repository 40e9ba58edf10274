"""How files and descriptions are read."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Options:
    """The reading options that every command takes. `maps` holds pairs of an address prefix and a local path."""

    literal: bool = False
    exclusive_alt: bool = False
    leaf_types: bool = False
    override_inherited: bool = False
    by_datcat: bool = False
    maps: tuple[tuple[str, str], ...] = ()


DEFAULT_OPTIONS = Options()
