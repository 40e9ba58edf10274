"""Solving one circuit with z3, again and again under different assumptions."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import z3

from fslogic.model.errors import Undecided
from fslogic.model.limits import acquire, check_time
from fslogic.translate.formula import FALSE, TRUE, Circuit
from fslogic.translate.smtlib import Script

#: The most work that z3 may spend on one check, in its own units. Unlike time, they are the same on every machine.
WORK_LIMIT = 300_000_000
#: A context never shrinks, and each later solver in it is sized by the largest formula that it has held. So one that
#: took in a formula of more lines than this gets no new sessions, and is freed with the last that it has.
_LARGE = 20_000


class _SolverContext:
    """A z3 context, which one thread at a time may use. `with` waits for it, but not past the time limit."""

    def __init__(self) -> None:
        self.z3 = z3.Context()
        self.lock = threading.RLock()
        # Python frees z3's objects in any thread, at any time. With this, z3 only queues them for the next user.
        z3.Z3_enable_concurrent_dec_ref(self.z3.ref())

    def __enter__(self) -> None:
        acquire(self.lock)

    def __exit__(self, *_: object) -> None:
        self.lock.release()


_contexts: list[_SolverContext] = []


def _idle_context() -> _SolverContext:
    """A context takes ten times as long to make as a solver, so there is a new one only while all others are busy."""
    for context in _contexts:
        if context.lock.acquire(blocking=False):
            context.lock.release()
            return context
    _contexts.append(made := _SolverContext())
    return made


class Session:
    """A solver that takes in the parts of a circuit as they are needed. It serves one thread at a time."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._script = Script(circuit)
        self._terms: dict[int, Any] = {}
        self._literals: dict[int, int] = {}
        self._constants: dict[int, list[tuple[Any, Any]]] = {}
        self._refused = False
        self._lines = 0
        self._settings: tuple[int, bool] | None = None
        self._turn = _idle_context()
        with self._turn:
            self._context = self._turn.z3
            self._solver = z3.SolverFor("QF_FD", ctx=self._context)
            self._solver.set(rlimit=WORK_LIMIT)
            self._true = z3.BoolVal(True, self._context)

    def _load(self, lines: list[str]) -> None:
        if lines:
            self._lines += len(lines)
            if self._lines > _LARGE:
                with suppress(ValueError):
                    _contexts.remove(self._turn)
            self._solver.from_string("\n".join(lines))

    def add(self, literals: Iterable[int]) -> None:
        """Assert these literals for good."""
        wanted = [literal for literal in literals if literal != TRUE]
        with self._turn:
            lines = self._script.declare(wanted)
            self._load(lines + [f"(assert {self._script.term(literal)})" for literal in wanted])

    def declare(self, literals: Iterable[int]) -> None:
        """Take in these literals at once, which is quicker than meeting them one by one in assumptions."""
        with self._turn:
            self._load(self._script.declare(literals))

    def _asts(self, literals: Sequence[int]) -> list[Any]:
        terms = self._terms
        new = [literal for literal in literals if literal not in terms]
        self.declare(new)
        for literal in new:
            term = z3.Bool(self._script.term(abs(literal)), self._context)
            if literal < 0:
                term = z3.BoolRef(z3.Z3_mk_not(self._context.ref(), term.ast), self._context)
            terms[literal], self._literals[term.ast.value] = term, literal
        return [terms[literal].ast for literal in literals]

    def _configure(self) -> None:
        left = check_time()
        # z3 may catch Ctrl-C only where it would otherwise hold up the main thread.
        settings = (
            2**32 - 1 if left is None else min(int(left * 10 + 1) * 100, 2**32 - 1),
            threading.current_thread() is threading.main_thread(),
        )
        if settings != self._settings:
            self._settings = settings
            self._solver.set(timeout=settings[0], ctrl_c=settings[1])

    def _answer(self, result: int) -> bool:
        if result != z3.Z3_L_UNDEF:
            return bool(result == z3.Z3_L_TRUE)
        if "keyboard" in self._solver.reason_unknown():
            raise KeyboardInterrupt
        check_time()
        raise Undecided("the solver reached its limit of work on one question")

    def check(self, assumptions: Sequence[int] = ()) -> bool:
        """Whether there is a solution in which these literals hold. Raises `Undecided` at a limit."""
        # Up to version 5.1, z3 takes no constant as an assumption.
        self._refused = FALSE in assumptions
        if self._refused:
            return False
        with self._turn:
            asts = self._asts([literal for literal in assumptions if literal != TRUE])
            self._configure()
            array = (z3.Ast * len(asts))(*asts)
            return self._answer(
                z3.Z3_solver_check_assumptions(self._context.ref(), self._solver.solver, len(asts), array)
            )

    def solve_within(self, assumptions: Sequence[int], work: int) -> tuple[list[int] | None, int]:
        """As `solve` with at most this much work, and the work that is left."""
        with self._turn:
            self._solver.set(rlimit=max(work, 1))
            before = self._work_done()
            # The count is that of the context, and z3 may give it in 32 bits.
            return self.solve(assumptions), work - (self._work_done() - before) % 2**32

    def _work_done(self) -> int:
        statistics = self._solver.statistics()
        return int(statistics.get_key_value("rlimit count")) if "rlimit count" in statistics.keys() else 0  # noqa: SIM118

    def core(self) -> set[int]:
        """After a failed check: assumptions that suffice for the failure. They need not be minimal."""
        if self._refused:
            return {FALSE}
        with self._turn:
            found, context = self._solver.unsat_core(), self._context.ref()
            asts = [z3.Z3_ast_vector_get(context, found.vector, at) for at in range(len(found))]
            return {self._literals[ast.value] for ast in asts if ast.value in self._literals} | {FALSE}

    def solution(self) -> list[int]:
        """After a successful check: the value of each variable. Those that the solver was not given read as 0."""
        values = [0] * len(self.circuit.sizes)
        with self._turn:
            model, context, true = self._solver.model(), self._context.ref(), self._true.ast.value
            for variable in self._script.variables:
                for value, (_, declaration) in enumerate(self._constants_of(variable), 1):
                    if z3.Z3_model_get_const_interp(context, model.model, declaration).value == true:
                        values[variable] = value
                        break
        return values

    def _constants_of(self, variable: int) -> list[tuple[Any, Any]]:
        """Each with its bare declaration. To free one in a wrapper would call into the context, from any thread."""
        if variable not in self._constants:
            names = [f"v{variable}_{value}" for value in range(1, self.circuit.sizes[variable])]
            context, terms = self._context.ref(), [z3.Bool(name, self._context) for name in names]
            self._constants[variable] = [(term, z3.Z3_get_app_decl(context, term.ast)) for term in terms]
        return self._constants[variable]

    def solve(self, assumptions: Sequence[int] = ()) -> list[int] | None:
        """A solution in which these literals hold, or None."""
        with self._turn:
            return self.solution() if self.check(assumptions) else None

    def forced(self, assumptions: Sequence[int], literals: Sequence[int]) -> set[int] | None:
        """Those of the literals and their negations that hold in every solution, or None if there is no solution."""
        if FALSE in assumptions:
            return None
        gates = sorted({abs(literal) for literal in literals} - {TRUE})
        with self._turn:
            context = self._context.ref()
            given, asked, found = (z3.AstVector(ctx=self._context) for _ in range(3))
            self._asts([-gate for gate in gates])
            for vector, wanted in (given, [literal for literal in assumptions if literal != TRUE]), (asked, gates):
                for ast in self._asts(wanted):
                    z3.Z3_ast_vector_push(context, vector.vector, ast)
            self._configure()
            vectors = (given.vector, asked.vector, found.vector)
            if not self._answer(z3.Z3_solver_get_consequences(context, self._solver.solver, *vectors)):
                return None
            implications = [z3.Z3_ast_vector_get(context, found.vector, at) for at in range(len(found))]
            return {TRUE} | {self._literals[z3.Z3_get_app_arg(context, each, 1).value] for each in implications}
