"""What is worked out when it is first read: `cached_property` without a lock, and fields of results.

In Python 3.11, each cached property has one lock for all instances. Threads that ask different feature systems would
wait for each other past their time limits, and for ever if the work moves to the large stack while a lock is held.
"""

import functools
import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

__all__ = ["LateFields", "cached_property", "on_demand"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()


class LateFields:
    """A base for frozen dataclasses without slots, whose fields may be left to `on_demand`. A pickle has them all.

    Such a field takes a `default_factory`: a plain default is an attribute of the class, and would hide the builder.
    """

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if build := vars(self).get("_builders", {}).get(name):
                return vars(self).setdefault(name, build())
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    def __getstate__(self: Any) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __setstate__(self: Any, state: dict[str, object] | list[object]) -> None:
        """A class that had slots pickled a list."""
        names = [each.name for each in fields(self)]
        vars(self).update(state if isinstance(state, dict) else zip(names, state, strict=False))


_Result = TypeVar("_Result", bound=LateFields)


def on_demand(result: _Result, **builders: Callable[[], object]) -> _Result:
    """A result that was just made, with these of its late fields to be built when they are first read."""
    for name in builders:
        del vars(result)[name]
    if builders:
        vars(result)["_builders"] = builders
    return result
