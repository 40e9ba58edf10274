"""Witnesses that are built after their question was answered, if somebody reads them."""

import threading

from fslogic.model.limits import acquire
from fslogic.model.values import Value
from fslogic.reasoner.reasoner import Reasoner
from fslogic.schema.schema import Schema


class LateWitnesses:
    """It has a schema and a lock of its own, since another thread may by then be asking the first schema."""

    def __init__(self, schema: Schema) -> None:
        self._given = schema.declarations, schema.options
        self._reasoner: Reasoner | None = None
        self._lock = threading.Lock()

    def find(self, description: Value) -> Value:
        """A checked witness for a bound description that is known to have one."""
        acquire(self._lock)
        try:
            self._reasoner = self._reasoner or Reasoner(Schema(*self._given))
            found = self._reasoner.find(description)
        finally:
            self._lock.release()
        assert found is not None
        return found
