"""A feature system, and the questions that can be asked of it. Each query is imported when it is first asked."""

from __future__ import annotations

import copy
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from fslogic.api import arguments
from fslogic.api.arguments import StrPath, as_description, as_switch, as_type_name, reading_options
from fslogic.formats import notation
from fslogic.model.errors import InputError
from fslogic.model.limits import time_limit
from fslogic.model.schema import Schema
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.queries.theory.diff import Difference
    from fslogic.queries.theory.lint import CheckResult
    from fslogic.queries.theory.prove import Proof
    from fslogic.queries.validation.verdicts import Judgement, Validator

#: After so many questions, a system lets go of what they left in its caches.
_TIDY_EVERY = 32
#: It starts afresh when they have named this many more undeclared types than there are declared ones.
_STRANGERS = 200


def load(
    *paths: StrPath,
    literal: bool = False,
    exclusive_alt: bool = False,
    leaf_types: bool = False,
    override_inherited: bool = False,
    by_datcat: bool = False,
    maps: Mapping[str, StrPath] | None = None,
    timeout: float | None = None,
) -> FeatureSystem:
    """The feature system that these files declare together. `timeout` is in seconds, for each question."""
    from fslogic.formats.sources import read_declarations

    if not paths:
        raise InputError("load needs a file that holds declarations")
    switches = {"leaf_types": leaf_types, "override_inherited": override_inherited, "by_datcat": by_datcat}
    options = reading_options(maps, literal=literal, exclusive_alt=exclusive_alt, **switches)
    files, seconds = list(map(arguments.as_path, paths)), arguments.as_seconds(timeout)
    return FeatureSystem(Schema(read_declarations(files, options), options), seconds)


class FeatureSystem:
    """Declared types with their features, defaults and constraints. `fslogic.load` makes one.

    Wherever a method takes a description, it also takes a text in the notation. A method that returns a plain value
    raises `Undecided` when the answer is unknown. Threads may share a system: it answers one question at a time.
    """

    def __init__(self, schema: Schema, timeout: float | None = None) -> None:
        self._schema, self._timeout = schema, timeout
        self._validators: dict[str | None, Validator] = {}
        self._lock = threading.RLock()
        self._asked = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return FeatureSystem, (self._schema, self._timeout)

    def __repr__(self) -> str:
        return f"<FeatureSystem of {', '.join(self.types[:5])}{', ...' if len(self.types) > 5 else ''}>"

    def _repr_html_(self) -> str:
        from fslogic.render.notebook import system_html

        with self._turn():
            return system_html(self._schema)

    @property
    def types(self) -> tuple[str, ...]:
        """The names of the declared types."""
        return tuple(name for name, decl in self._schema.hierarchy.declared.items() if not decl.generated)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Wait until no other thread is asking, and start the clock."""
        with self._lock, time_limit(self._timeout):
            try:
                self._tidy()
                yield
            except (KeyboardInterrupt, MemoryError):
                # These strike anywhere, and may leave what was worked out half done.
                self._start_afresh()
                raise

    def _start_afresh(self) -> None:
        """A copy of a schema has its declarations and options, and nothing that was worked out."""
        self._schema, self._validators = copy.copy(self._schema), {}

    def _tidy(self) -> None:
        self._asked += 1
        hierarchy = self._schema.hierarchy
        if hierarchy.strangers() > len(hierarchy.declared) + _STRANGERS:
            self._start_afresh()
        elif self._asked % _TIDY_EVERY == 0:
            from fslogic.queries.reasoner import reasoner_for

            reasoner_for(self._schema).tidy()
            self._validators = {}

    @contextmanager
    def _question(self) -> Iterator[None]:
        """A turn, for which declarations whose meaning is in doubt are refused."""
        with self._turn():
            for fault in self._schema.faults:
                raise InputError(f"{fault.message}; check() lists all such faults", fault.place)
            yield

    def _prepared(self, *given: object, type: str | None = None, joint: bool = False) -> list[Value]:
        from fslogic.queries.prepare import prepare_together

        written = [(as_description(each), self._schema.declarations) for each in given]
        return prepare_together(self._schema, written, type, joint=joint)

    def _selection(self, type: str, where: object, only: object, max_depth: object, max_size: object) -> dict[str, Any]:
        name = self._schema.require(as_type_name(type))
        return {
            "type": name,
            "where": None if where is None else self._prepared(where, type=name)[0],
            "only": None if only is None else arguments.as_words(only, "only"),
            "max_depth": arguments.as_bound(max_depth, "max_depth", least=1),
            "max_size": arguments.as_bound(max_size, "max_size"),
        }

    def check(self, *, ignore: Iterable[str] = ()) -> CheckResult:
        """The status of each type, and the findings about the declarations but for those with these codes."""
        from fslogic.model.codes import unknown_codes
        from fslogic.queries.theory.lint import CheckResult, check
        from fslogic.render.notebook import check_html

        CheckResult._html = check_html
        codes = frozenset(arguments.as_words(ignore, "ignore"))
        for message in unknown_codes(codes):
            warnings.warn(message, stacklevel=2)
        with self._turn():
            return check(self._schema, ignore=codes)

    def validate(self, structure: Value | str, *, type: str | None = None) -> Judgement:
        """The verdict on a structure, with its findings. If it is untyped, it is taken to be of `type`."""
        from fslogic.queries.validation.verdicts import Validator

        with self._question():
            type = None if type is None else as_type_name(type)
            if type not in self._validators:
                self._validators[type] = Validator(self._schema, type)
            return self._validators[type].judge(as_description(structure))

    def extend(self, structure: Value | str, *, defaults: bool = True) -> Value | None:
        """The most general valid extension, or None if there is no valid extension."""
        from fslogic.queries.extension.extend import extend

        with self._question():
            return extend(self._schema, self._prepared(structure)[0], as_switch(defaults, "defaults")).value

    def unify(self, a: Value | str, b: Value | str) -> Value | None:
        """A description of the valid structures that fit both, or None if there are none."""
        from fslogic.queries.unify import unify

        with self._question():
            return unify(self._schema, *self._prepared(a, b, joint=True))

    def subsumes(self, a: Value | str, b: Value | str) -> bool:
        """Whether each valid structure that fits `b` fits `a`."""
        from fslogic.queries.subsumes import subsumes

        with self._question():
            return subsumes(self._schema, *self._prepared(a, b))

    def complement(self, a: Value | str) -> Value | None:
        """A description of the valid structures of the same type that do not fit, or None if there are none."""
        from fslogic.queries.complement import complement

        with self._question():
            return complement(self._schema, *self._prepared(a))

    def count(
        self,
        type: str,
        *,
        where: Value | str | None = None,
        only: Sequence[str] | None = None,
        max_depth: int | None = None,
        max_size: int | None = None,
        engine: str = "auto",
    ) -> int | float:
        """The number of valid structures of a type and its subtypes: an exact integer, or `math.inf`."""
        from fslogic.queries.counting.count import count

        with self._question():
            selection = self._selection(type, where, only, max_depth, max_size)
            return count(self._schema, **selection, engine=arguments.as_a(str, engine, "the name of an engine"))

    def enumerate(
        self,
        type: str,
        *,
        where: Value | str | None = None,
        only: Sequence[str] | None = None,
        max_depth: int | None = None,
        max_size: int | None = None,
        engine: str = "auto",
        limit: int | None = None,
        compact: bool = False,
    ) -> Iterator[Value]:
        """The structures that `count` counts, each made when it is asked for. The timeout covers the first."""
        from fslogic.queries.counting.enumerate import structures

        limit, engine = arguments.as_bound(limit, "limit"), arguments.as_a(str, engine, "the name of an engine")
        with self._question():
            selection = self._selection(type, where, only, max_depth, max_size)
            rows = structures(self._schema, **selection, engine=engine, compact=as_switch(compact, "compact"))
            rows = chain(list(islice(rows, 1)), rows)

        def next_row() -> Value | None:
            with self._lock:
                return next(rows, None)

        return islice(iter(next_row, None), limit and min(limit, sys.maxsize))

    def sample(
        self,
        type: str,
        n: int = 10,
        *,
        seed: int = 0,
        pairwise: bool = False,
        where: Value | str | None = None,
        only: Sequence[str] | None = None,
        max_depth: int | None = None,
        max_size: int | None = None,
    ) -> list[Value]:
        """`n` uniform draws without repeats; or with `pairwise`, a small set that holds each legal pair of values."""
        from fslogic.queries.counting.pairwise import pairwise as cover
        from fslogic.queries.counting.sample import sample

        with self._question():
            chosen = {**self._selection(type, where, only, max_depth, max_size), "seed": arguments.as_seed(seed)}
            if as_switch(pairwise, "pairwise"):
                return cover(self._schema, **chosen)
            return sample(self._schema, n=arguments.as_whole(n, "n"), **chosen)

    def prove(self, type: str, rule: str) -> Proof:
        """Whether each valid structure of a type obeys a rule, with the declarations needed or a counterexample."""
        from fslogic.queries.theory.prove import prove

        with self._question():
            return prove(
                self._schema, as_type_name(type), notation.parse_rule(arguments.as_a(str, rule, "a rule as text"))
            )

    def diff(self, new: FeatureSystem) -> Difference:
        """How the structures that another system allows differ from those of this one."""
        from fslogic.queries.theory.diff import diff

        arguments.as_a(FeatureSystem, new, "a FeatureSystem, which load makes")
        # One order for all, so that two threads that compare in opposite directions do not wait for each other.
        first, second = sorted((self, new), key=id)
        with first._lock, second._lock, self._question(), new._question():
            return diff(self._schema, new._schema)
