"""The modules that the pickles of earlier releases name, and that have moved since.

Each gets a stand-in, which imports nothing until a pickle asks it for a class.
"""

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {
    "model.schema": "schema.schema",
    "model.sources": "schema.citations",
    "queries.inhabit": "reasoner.inhabit",
    "queries.theory.diff": "queries.diff.diff",
    "queries.theory.lint": "queries.check.check",
    "queries.theory.prove": "queries.prove",
    "queries.validation.verdicts": "queries.validate.verdicts",
}
#: A result of `check` in release 0.1 held on to the caches in these modules. No public attribute needs them.
_CACHES = (
    "model.binding",
    "model.bounds",
    "model.expectations",
    "model.hierarchy",
    "model.readings",
    "model.shorthand",
)
_PACKAGES = ("queries.theory", "queries.validation")


class _Dropped:
    """Takes the place of a cache, and keeps nothing of it."""

    def __init__(self, *arguments: object) -> None: ...

    def __setstate__(self, state: object) -> None: ...

    def __getattr__(self, method: str) -> object:
        return _Dropped


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> object:
        old = self.__name__.removeprefix("fslogic.")
        if name.startswith("__") or old in _PACKAGES:
            raise AttributeError(name)
        return getattr(import_module(f"fslogic.{_MOVED[old]}"), name) if old in _MOVED else _Dropped


sys.modules.update({f"fslogic.{old}": _StandIn(f"fslogic.{old}") for old in (*_MOVED, *_CACHES, *_PACKAGES)})
