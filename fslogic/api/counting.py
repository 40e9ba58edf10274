"""Questions about all the valid structures of a type: `count`, `enumerate` and `sample`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from fslogic.api.core import Core, Described
from fslogic.model.labels import conjoin
from fslogic.model.values import Structure, Value

if TYPE_CHECKING:
    from fslogic.queries.count import Subtotal


class Chosen:
    """The structures of a type that fit each description in `where`, within the bounds."""

    def __init__(
        self,
        core: Core,
        type: str,
        where: Sequence[Described],
        only: Sequence[str] | None,
        max_depth: int | None,
        max_size: int | None,
    ) -> None:
        self.core, self.type, self.only = core, core.sound().require(type), only
        wanted = [core.bind(each, type=self.type)[0] for each in where]
        self._asked = conjoin(Structure(self.type), *wanted) if wanted else None
        self._narrowed = conjoin(*wanted) if wanted else None, only, max_depth, max_size

    def _warn_if_empty(self) -> None:
        if self._asked:
            self.core.warn_if_empty(self._asked, finite=True)

    def count(self, engine: str = "auto", cross_check: bool = False) -> int | float:
        from fslogic.queries.count import count
        from fslogic.reasoner.sequences import calls_for_sorts

        # With merges, to seek one structure takes longer than to count a few.
        count_first = self._asked and calls_for_sorts(self.core.schema, self._asked)
        if not count_first:
            self._warn_if_empty()
        total = count(self.core.schema, self.type, *self._narrowed, engine, cross_check)
        if count_first and not total:
            self._warn_if_empty()
        return total

    def shares(self) -> "list[Subtotal]":
        """How the count divides among the subtypes, if that is quickly told."""
        from fslogic.counting.selection import Selection
        from fslogic.queries.count import shares

        if self.core.schema.conventions.is_conjunctive(self.type):
            return []
        return shares(Selection(self.core.schema, self.type, *self._narrowed))

    def enumerate(self, compact: bool, engine: str, cross_check: bool) -> Iterator[Value]:
        """The first is worked out at once, and each other one when it is asked for."""
        from fslogic.queries.enumerate import structures

        self._warn_if_empty()
        return structures(self.core.schema, self.type, *self._narrowed, engine, compact, cross_check)

    def sample(self, n: int, seed: Any, pairwise: bool) -> list[Value]:
        self._warn_if_empty()
        if pairwise:
            from fslogic.queries.sample.pairwise import pairwise as cover

            return cover(self.core.schema, self.type, seed, *self._narrowed)
        from fslogic.queries.sample.sample import sample

        return sample(self.core.schema, self.type, n, seed, *self._narrowed)

    def columns(self) -> list[str] | None:
        """The columns of a table: the features, and before them the type where there are several."""
        from fslogic.formats.tables import TYPE_COLUMN, heading
        from fslogic.queries.enumerate import features

        names = features(self.core.schema, self.type, self.only)
        names = names and [*map(heading, names)]
        if names is None or (names and (self.only or len(self.core.schema.subtypes(self.type)) == 1)):
            return names
        return [TYPE_COLUMN, *names]
