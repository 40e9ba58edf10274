"""A feature system, and the questions that can be asked of it. Each runs the same code as its command."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from fslogic.api import arguments, extension, questions, smt
from fslogic.api.arguments import Given, Readable, Stated, as_bound, as_switch, as_type_name, described, some_type
from fslogic.api.core import Caller, OnError, OnFinding
from fslogic.api.turns import Turns
from fslogic.formats.held import Held
from fslogic.model.errors import InputError
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.corpus.coverage.coverage import Coverage
    from fslogic.corpus.validate import Validation
    from fslogic.queries.check.check import CheckResult
    from fslogic.queries.diff.diff import Difference
    from fslogic.queries.extend.extend import Extension
    from fslogic.queries.prove import Proof
    from fslogic.queries.prove_each import Proofs
    from fslogic.queries.rules.rules import Feeding
    from fslogic.queries.validate.verdicts import Judgement
    from fslogic.translate.sorts.uses.structure import Z3Structure

Where = Stated | Sequence[Stated] | None


def load(
    *paths: Readable,
    literal: bool = False,
    exclusive_alt: bool = False,
    leaf_types: bool = False,
    override_inherited: bool = False,
    by_datcat: bool = False,
    maps: Mapping[str, arguments.StrPath] | None = None,
    timeout: float | None = None,
    on_finding: OnFinding | None = None,
) -> FeatureSystem:
    """The feature system that these files declare together.

    `timeout` is in seconds, for each question. `on_finding` is given each finding that stands beside an answer.
    """
    if not paths:
        raise InputError("load needs a file that holds declarations")
    switches = {"leaf_types": leaf_types, "override_inherited": override_inherited, "by_datcat": by_datcat}
    options = arguments.reading_options(maps, literal=literal, exclusive_alt=exclusive_alt, **switches)
    files, seconds = list(map(arguments.as_source, paths)), arguments.as_seconds(timeout)
    hook = arguments.hook(on_finding, "on_finding")
    on_disk = [name for each in files if (name := each.file if isinstance(each, Held) else each)]
    return FeatureSystem(Caller(options, hook).load(files).schema, seconds, on_disk, on_finding=hook)


class FeatureSystem(Turns):
    """Declared types with their features, defaults and constraints. `fslogic.load` makes one.

    Wherever a method takes a description, it also takes a text in the notation. A method that returns a plain value
    raises `Undecided` when the answer is unknown. Threads may share a system: it answers one question at a time.
    """

    def __repr__(self) -> str:
        return f"<FeatureSystem of {', '.join(self.types[:5]) or 'no types'}{', ...' if len(self.types) > 5 else ''}>"

    def _repr_html_(self) -> str:
        from fslogic.render.notebook import system_html

        with self._turn() as core:
            return system_html(core.schema)

    @property
    def types(self) -> tuple[str, ...]:
        """The names of the declared types."""
        return tuple(name for name, decl in self._schema.hierarchy.declared.items() if not decl.generated)

    def check(self, *, ignore: Iterable[str] = (), full: bool = False, cross_check: bool = False) -> CheckResult:
        """The status of each type, and the findings about the declarations but for those with these codes.

        With `full`, the search for redundant statements in a TDL grammar has no budget.
        """
        with self._turn() as core:
            return questions.check(core, arguments.codes(ignore), full, as_switch(cross_check, "cross_check"))

    def prove(self, type: str, rule: str, *, finite: bool = False, cross_check: bool = False) -> Proof:
        """Whether a type or a TDL instance obeys a rule, with the declarations needed or a counterexample.

        With `finite`, here and in other methods, only structures without a cycle count, so induction can be used.
        """
        with self._turn() as core:
            claim = arguments.as_a(str, rule, "a rule as text")
            switches = as_switch(finite, "finite"), as_switch(cross_check, "cross_check")
            return questions.prove(core, as_type_name(type), claim, *switches)[1]

    def prove_each(self, type: str, rule: str, *, finite: bool = False, cross_check: bool = False) -> Proofs:
        """The same for the type, each subtype and each TDL instance of them. What is unknown is listed, not raised."""
        with self._turn() as core:
            claim = arguments.as_a(str, rule, "a rule as text")
            switches = as_switch(finite, "finite"), as_switch(cross_check, "cross_check")
            return questions.prove_each(core, as_type_name(type), claim, *switches)[1]

    def rules(self, *names: str, ignore: Iterable[str] = ()) -> Feeding:
        """What can feed these rules of a TDL grammar, or all; which are dead, and which can feed themselves."""
        wanted = [arguments.as_a(str, name, "the name of a rule") for name in names]
        with self._turn() as core:
            return questions.rules(core, wanted, arguments.codes(ignore))

    def diff(self, new: FeatureSystem, *, finite: bool = False) -> Difference:
        """How the structures that another system allows differ from those of this one."""
        arguments.as_a(FeatureSystem, new, "a FeatureSystem, which load makes")
        # One order for all, so that two threads that compare in opposite directions do not wait for each other.
        first, second = sorted((self, new), key=id)
        with first._lock, second._lock, self._turn() as before, new._turn() as after:
            return questions.diff(before, after, as_switch(finite, "finite"))

    def validate(self, structure: Given, *, type: str | None = None) -> Judgement:
        """The verdict on a structure, with its findings. If it is untyped, it is taken to be of `type`."""
        with self._turn() as core:
            core.sound()
            return self._validator(some_type(type)).judge(arguments.as_description(structure, core.schema.options))

    def extend(self, structure: Stated, *, defaults: bool = True, type: str | None = None) -> Value | None:
        """The most general valid extension, or None if there is no valid extension."""
        with self._turn() as core:
            found = extension.extend(core, described(core, structure), some_type(type), as_switch(defaults, "defaults"))
            return found.value

    def explain(self, structure: Stated, *, defaults: bool = True, type: str | None = None) -> Extension:
        """The extension as `value`, with the `origins` of what was added, what is `pending`, or else the `failure`."""
        with self._turn() as core:
            found = extension.extend(core, described(core, structure), some_type(type), as_switch(defaults, "defaults"))
            # These are worked out on first use, which has to be within the turn.
            _ = found.failure, found.origins, found.pending
            return found

    def unify(self, a: Stated, b: Stated, *, at: str | None = None) -> Value | None:
        """A description of the valid structures that fit both, or None. With `at`, `b` is placed at that path."""
        path = None if at is None else arguments.as_a(str, at, "a path such as 'head/agr'")
        with self._turn() as core:
            return questions.unify(core, described(core, a), described(core, b), path)

    def subsumes(self, a: Stated, b: Stated, *, finite: bool = False) -> bool:
        """Whether each valid structure that fits `b` fits `a`."""
        with self._turn() as core:
            return questions.subsumes(
                core, described(core, a), described(core, b), finite=as_switch(finite, "finite")
            ).holds

    def counterexample(self, a: Stated, b: Stated, *, finite: bool = False) -> Value | None:
        """A valid structure that fits `b` and not `a`, or None if `a` subsumes `b`."""
        with self._turn() as core:
            return questions.counterexample(core, described(core, a), described(core, b), as_switch(finite, "finite"))

    def complement(self, a: Stated) -> Value | None:
        """A description of the valid structures of the same type that do not fit, or None if there are none."""
        with self._turn() as core:
            return questions.complement(core, described(core, a))

    def count(
        self,
        type: str,
        *,
        where: Where = None,
        only: Sequence[str] | None = None,
        max_depth: int | None = None,
        max_size: int | None = None,
        engine: str = "auto",
        cross_check: bool = False,
    ) -> int | float:
        """The number of valid structures of a type and its subtypes: an exact integer, or `math.inf`."""
        with self._turn() as core:
            chosen = arguments.chosen(core, type, where, only, max_depth, max_size)
            return chosen.count(*arguments.engine(engine, cross_check))

    def enumerate(
        self,
        type: str,
        *,
        where: Where = None,
        only: Sequence[str] | None = None,
        max_depth: int | None = None,
        max_size: int | None = None,
        engine: str = "auto",
        cross_check: bool = False,
        limit: int | None = None,
        compact: bool = False,
    ) -> Iterator[Value]:
        """The structures that `count` counts, each made when it is asked for. The timeout covers the first."""
        limit = as_bound(limit, "limit")
        with self._turn() as core:
            chosen = arguments.chosen(core, type, where, only, max_depth, max_size)
            rows = chosen.enumerate(as_switch(compact, "compact"), *arguments.engine(engine, cross_check))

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
        where: Where = None,
        only: Sequence[str] | None = None,
        max_depth: int | None = None,
        max_size: int | None = None,
    ) -> list[Value]:
        """`n` uniform draws without repeats; or with `pairwise`, a small set that holds each legal pair of values."""
        pairwise = as_switch(pairwise, "pairwise")
        with self._turn() as core:
            chosen = arguments.chosen(core, type, where, only, max_depth, max_size)
            return chosen.sample(0 if pairwise else arguments.as_whole(n, "n"), arguments.as_seed(seed), pairwise)

    def validate_files(
        self,
        *inputs: Readable | Value,
        type: str | None = None,
        strict: bool = False,
        ignore: Iterable[str] = (),
        max_findings: int | None = None,
        each: bool = False,
        jobs: int | None = 1,
        scheduler: str | None = None,
        on_error: OnError | None = None,
    ) -> Validation:
        """The verdicts on all structures of the inputs. One that cannot be read raises, or goes to `on_error`."""
        from fslogic.api import corpora

        given, most = arguments.inputs(inputs, type, jobs, scheduler), as_bound(max_findings, "max_findings")
        codes, switches = (
            arguments.codes(ignore),
            {"strict": as_switch(strict, "strict"), "each": as_switch(each, "each")},
        )
        with self._loud_turn(on_error) as core:
            result = corpora.validate(core, given, ignore=codes, max_findings=most, listed=True, **switches)
        for failure in result.failures:
            core.caller.error(failure)
        for finding in result.findings:
            if finding.code == "nothing-checked":
                core.caller.warn(finding)
        return result

    def coverage(
        self,
        covered: str,
        /,
        *inputs: Readable | Value,
        only: Sequence[str] | None = None,
        type: str | None = None,
        limit: int = 50,
        jobs: int | None = 1,
        scheduler: str | None = None,
        on_error: OnError | None = None,
    ) -> Coverage:
        """How often each value of a type occurs in the inputs, and the legal ones that never do."""
        from fslogic.api import corpora

        given, names = arguments.inputs(inputs, type, jobs, scheduler), arguments.some_names(only)
        with self._loud_turn(on_error) as core:
            return corpora.coverage(core, as_type_name(covered), given, names, arguments.as_whole(limit, "limit", 0))

    def report(
        self,
        *inputs: Readable | Value,
        type: str | None = None,
        ignore: Iterable[str] = (),
        max_findings: int | None = 1000,
        full: bool = False,
        jobs: int | None = 1,
        scheduler: str | None = None,
        on_error: OnError | None = None,
    ) -> str:
        """One HTML page about the system, and about the inputs under it."""
        from fslogic.api import reports

        given = arguments.inputs(inputs, type, jobs, scheduler, needed=False)
        with self._loud_turn(on_error, as_switch(full, "full")) as core:
            return reports.report(core, given, arguments.codes(ignore), as_bound(max_findings, "max_findings")).html

    def to_z3(
        self, type: str, max_depth: int | None = None, max_size: int | None = None, *, ctx: object = None
    ) -> Z3Structure:
        """One valid structure as a formula over z3 sorts, in z3's main context or in `ctx`.

        Each call has constants of its own. What cannot be put exactly without a bound raises `InputError`.
        """
        return smt.to_z3(self, type, max_depth, max_size, ctx)

    def to_fsl(self) -> str:
        """The declarations in the `.fsl` form."""
        return self._written("fsl")

    def to_tei(self) -> str:
        """The declarations as a TEI P5 document. What P5 cannot say is a finding."""
        return self._written("tei")

    def _written(self, format: str) -> str:
        from fslogic.api import writing

        with self._loud_turn() as core:
            return "".join(writing.declarations(core, format))
