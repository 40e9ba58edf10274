"""How a feature system is shared between threads, and keeps its caches small however long it lives."""

from __future__ import annotations

import copy
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from fslogic.api.arguments import as_a, hook
from fslogic.api.core import Caller, Comments, Core, OnError, OnFinding, python_warning
from fslogic.model.limits import time_limit
from fslogic.schema.schema import Schema

if TYPE_CHECKING:
    from fslogic.queries.validate.verdicts import Validator

#: After so many questions, a system lets go of what they left in its caches.
_TIDY_EVERY = 32
#: It starts afresh when they have named this many more undeclared types than there are declared ones.
_STRANGERS = 200


class Turns:
    """Lets one question at a time be asked. A pickle has all but `on_finding` and what was worked out."""

    def __init__(
        self,
        schema: Schema,
        timeout: float | None = None,
        files: Sequence[str] = (),
        comments: Comments | None = None,
        on_finding: OnFinding | None = None,
    ) -> None:
        self._schema = as_a(Schema, schema, "the declarations that fslogic.load or fslogic.loads has read")
        self._timeout, self._files, self._comments, self._on_finding = timeout, tuple(files), comments, on_finding
        self._validators: dict[str | None, Validator] = {}
        self._lock = threading.RLock()
        self._asked = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._schema, self._timeout, self._files, self._comments)

    @contextmanager
    def _turn(self, caller: Caller | None = None) -> Iterator[Core]:
        """Wait until no other thread is asking, and start the clock."""
        with self._lock, time_limit(self._timeout):
            try:
                self._tidy()
                caller = caller or Caller(self._schema.options, self._on_finding)
                yield Core(self._schema, caller, self._files, self._comments)
            except (KeyboardInterrupt, MemoryError):
                # These strike anywhere, and may leave what was worked out half done.
                self._start_afresh()
                raise

    def _loud_turn(self, on_error: OnError | None = None, full: bool = True) -> AbstractContextManager[Core]:
        """A turn in which nothing is missed: without a hook, a finding is a Python warning and an error is raised."""
        on_finding = self._on_finding or python_warning
        return self._turn(Caller(self._schema.options, on_finding, hook(on_error, "on_error"), full))

    def _start_afresh(self) -> None:
        """A copy of a schema has its declarations and options, and nothing that was worked out."""
        self._schema, self._validators = copy.copy(self._schema), {}

    def _tidy(self) -> None:
        self._asked += 1
        hierarchy = self._schema.hierarchy
        if hierarchy.strangers() > len(hierarchy.declared) + _STRANGERS:
            self._start_afresh()
        elif self._asked % _TIDY_EVERY == 0:
            from fslogic.reasoner.reasoner import reasoner_for

            reasoner_for(self._schema).tidy()
            self._validators = {}

    def _validator(self, type: str | None) -> Validator:
        if type not in self._validators:
            from fslogic.queries.validate.verdicts import Validator

            self._validators[type] = Validator(self._schema, type)
        return self._validators[type]
