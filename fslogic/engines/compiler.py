"""Compile a problem to an AND-OR graph: branch on a variable, propagate, split into components, and cache those.

Variables are laid out in branching order, each as a run of bits with one bit for each value. One integer then says
which variables a component has and which values they have left, and its lowest bit is where to branch next.
"""

from collections.abc import Generator, Iterable

from fslogic.engines.graph import AndOrGraph, Branch, OrNode
from fslogic.engines.ordering import branching_order
from fslogic.engines.problem import Problem, clauses
from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time, deep
from fslogic.translate.formula import FALSE, TRUE, Member

#: Steps of work, each a few microseconds, after which compiling stops.
BUDGET = 6_000_000

#: A step that leaves this many new constraints gives each a bit, so that later steps need not look at them all.
_BATCH = 24

#: The values that are left, the constraints that have a bit, and the other constraints.
_Component = tuple[int, int, frozenset[int]]
_Parts = list[_Component]

_NO_TERMS: frozenset[int] = frozenset()
_UNSATISFIABLE, _HIDDEN = -1, -2


class OverBudget(Undecided):
    """The graph grew too large."""


@deep
def compile_graph(problem: Problem, budget: int = BUDGET) -> AndOrGraph:
    """The graph of a problem. Raises `OverBudget` after that many steps."""
    return _GraphCompiler(problem, budget).run()


class _Terms:
    """Shared formulas, numbered like gates. A test is a mask of the bits of one variable; a scope is a mask of runs."""

    def __init__(self) -> None:
        self.parts: list[tuple[int, ...]] = [(), ()]
        self.tests = [0, 0]
        self.scopes = [0, 0]
        self.work = 0
        self._tests: dict[int, int] = {}
        self._conjunctions: dict[tuple[int, ...], int] = {}
        self._cuts: dict[tuple[int, int], frozenset[int]] = {}

    def _add(self, parts: tuple[int, ...], test: int, scope: int) -> int:
        self.parts.append(parts)
        self.tests.append(test)
        self.scopes.append(scope)
        return len(self.parts) - 1

    def test(self, mask: int, run: int) -> int:
        if mask in (0, run):
            return TRUE if mask else FALSE
        if mask & run & -run:
            return -self.test(run ^ mask, run)
        if mask not in self._tests:
            self._tests[mask] = self._add((), mask, run)
        return self._tests[mask]

    def accepted(self, literal: int) -> int:
        """The values that pass a test."""
        return self.tests[literal] if literal > 0 else self.scopes[-literal] ^ self.tests[-literal]

    def all(self, literals: Iterable[int]) -> int:
        """A flat conjunction with at most one test on each variable."""
        flat: set[int] = set()
        for literal in literals:
            if literal > 0 and not self.tests[literal]:
                flat.update(self.parts[literal])
            else:
                flat.add(literal)
        self.work += 1 + len(flat) // 2
        by_run: dict[int, int] = {}
        kept, scope = [], 0
        for literal in flat:
            run = self.scopes[abs(literal)]
            scope |= run
            if self.tests[abs(literal)]:
                other = by_run.setdefault(run, literal)
                if other != literal:
                    by_run[run] = self.test(self.accepted(other) & self.accepted(literal), run)
                    if by_run[run] == FALSE:
                        return FALSE
            elif literal == FALSE:
                return FALSE
            else:
                kept.append(literal)
        parts = tuple(sorted([*kept, *by_run.values()]))
        if len(parts) <= 1:
            return parts[0] if parts else TRUE
        if parts not in self._conjunctions:
            self._conjunctions[parts] = self._add(parts, 0, scope)
        return self._conjunctions[parts]

    def given(self, literal: int, domain: int, known: dict[int, int]) -> int:
        """What is left of a formula once a variable has only these values. `known` remembers the answers."""
        number = abs(literal)
        result = known.get(number)
        if result is None:
            test = self.tests[number]
            if test:
                result = FALSE if not test & domain else TRUE if test & domain == domain else number
            else:
                scopes, old = self.scopes, self.parts[number]
                new = tuple([self.given(part, domain, known) if scopes[abs(part)] & domain else part for part in old])
                self.work += 1 + len(old) // 4
                result = FALSE if FALSE in new else number if new == old else self.all(new)
            known[number] = result
        return result if literal > 0 else -result

    def cuts(self, number: int, start: int, run: int) -> frozenset[int]:
        """The tests that a formula makes on the variable whose bits begin at `start`."""
        found = self._cuts.get((number, start))
        if found is None:
            inside = [self.cuts(abs(part), start, run) for part in self.parts[number] if self.scopes[abs(part)] & run]
            found = self._cuts[number, start] = _NO_TERMS.union(*inside) if inside else frozenset((self.tests[number],))
        return found


class _GraphCompiler:
    def __init__(self, problem: Problem, budget: int) -> None:
        circuit = problem.circuit
        pieces = clauses(circuit, problem.assertions)
        self.problem, self.budget = problem, budget
        self.terms = _Terms()
        self.starts, self.runs = [0] * len(circuit.sizes), [0] * len(circuit.sizes)
        self.owners: list[int] = [-1]
        for variable in branching_order(circuit, pieces):
            self.starts[variable] = start = len(self.owners) - 1
            self.runs[variable] = ((1 << circuit.sizes[variable]) - 1) << start
            self.owners += [variable] * circuit.sizes[variable]
        self.shown = sum(self.runs[variable] for variable in set(problem.shown))

        copies: dict[int, int] = {}
        for number in circuit.cone(pieces):
            gate = circuit.gates[number]
            if isinstance(gate, Member):
                copy = self.terms.test(gate.mask << self.starts[gate.variable], self.runs[gate.variable])
            else:
                copy = self.terms.all([copies[literal] for literal in gate.literals])
            copies[number], copies[-number] = copy, -copy
        self.constraints = [copies[piece] for piece in pieces]

        self.numbered: list[int] = [TRUE]
        self.bit_of: dict[int, int] = {}
        self.most_numbered = 16 * len(pieces)
        self.occurrences = [0] * len(circuit.sizes)
        self.known: dict[int, dict[int, int]] = {}
        self.cache: dict[_Component, int] = {}
        self.regions: dict[tuple[int, frozenset[int]], _Parts] = {}
        self.nodes: list[OrNode] = []
        self.numbers: dict[OrNode, int] = {}

    def run(self) -> AndOrGraph:
        everything = (1 << len(self.owners) - 1) - 1
        parts = self._settle((everything, 0, _NO_TERMS), self.constraints, [], everything)
        roots: list[int] = []
        for part in parts or ():
            roots.append(self._solve(part))
            if roots[-1] == _UNSATISFIABLE:
                break
        if parts is None or _UNSATISFIABLE in roots or not all(self.runs):
            return AndOrGraph(len(self.runs), [], None)
        return AndOrGraph(len(self.runs), self.nodes, [root for root in roots if root != _HIDDEN])

    def _solve(self, component: _Component) -> int:
        """Run `_branch` on a stack of our own, for it goes as deep as there are variables."""
        stack = [(component, self._branch(component))]
        while stack:
            current, search = stack[-1]
            try:
                needed = next(search)
                stack.append((needed, self._branch(needed)))
            except StopIteration as finished:
                self.cache[current] = finished.value
                stack.pop()
        return self.cache[component]

    def _branch(self, component: _Component) -> Generator[_Component, None, int]:
        """The node of a component. It yields each smaller component that must be in the cache before it goes on."""
        check_time()
        if self.terms.work > self.budget:
            raise OverBudget(f"the constraints are too entangled for the graph's budget of {self.budget:,} steps")
        values, live, loose = component
        visible = values & self.shown
        choice = visible or values
        variable = self.owners[(choice & -choice).bit_length()]
        others = values & ~self.runs[variable]
        cache = self.cache
        branches: dict[tuple[int, ...], int] = {}
        for domain in self._domains(variable, component):
            parts = self._settle((others | domain, live, loose), [], [variable], 0) if others else []
            if parts is None:
                continue
            children = []
            for part in parts:
                if part not in cache:
                    yield part
                child = cache[part]
                if child == _UNSATISFIABLE:
                    break
                if child != _HIDDEN:
                    children.append(child)
            else:
                if not visible:
                    return _HIDDEN
                key = tuple(sorted(children))
                branches[key] = branches.get(key, 0) | domain >> self.starts[variable]
        if not branches:
            return _UNSATISFIABLE
        node = OrNode(variable, tuple([Branch(mask, children) for children, mask in branches.items()]))
        if self.numbers.setdefault(node, len(self.nodes)) == len(self.nodes):
            self.nodes.append(node)
        return self.numbers[node]

    def _domains(self, variable: int, component: _Component) -> list[int]:
        """The values of a variable, in the groups that the constraints tell apart."""
        values, live, loose = component
        terms, start, run = self.terms, self.starts[variable], self.runs[variable]
        cuts: set[int] = set()
        for literal in self._constraints_on(variable, live, loose):
            cuts |= terms.cuts(abs(literal), start, run)
        groups = [values & run]
        for cut in cuts:
            groups = [half for group in groups for half in (group & cut, group & ~cut) if half]
        terms.work += len(cuts) * len(groups) // 16
        return sorted(groups, key=lambda group: group & -group)

    def _constraints_on(self, variable: int, live: int, loose: Iterable[int]) -> list[int]:
        run, scopes = self.runs[variable], self.terms.scopes
        found = [literal for literal in loose if scopes[abs(literal)] & run]
        live &= self.occurrences[variable]
        while live:
            position = live.bit_length()
            found.append(self.numbered[position])
            live ^= 1 << position - 1
        return found

    def _settle(self, state: _Component, added: list[int], narrowed: list[int], touched: int) -> _Parts | None:
        """Propagate new constraints and narrowed variables, and split what is left. None stands for a conflict.

        The variable that `narrowed` starts with is the one branched on, and is left out of the parts.
        """
        values, live, old = state
        terms, bit_of = self.terms, self.bit_of
        scopes = terms.scopes
        loose = set(old)
        decided = self.runs[narrowed[0]] if narrowed else 0
        while added or narrowed:
            terms.work += 2
            if added:
                literal = added.pop()
                if terms.tests[abs(literal)]:
                    run = scopes[abs(literal)]
                    domain = values & run
                    left = domain & terms.accepted(literal)
                    if not left:
                        return None
                    if left != domain:
                        values ^= domain ^ left
                        touched |= run
                        narrowed.append(self.owners[run.bit_length()])
                elif literal > 0:
                    added += terms.parts[literal]
                elif literal == FALSE:
                    return None
                elif literal in bit_of:
                    live |= bit_of[literal]
                else:
                    loose.add(literal)
                continue
            if len(loose) > _BATCH:
                live |= self._number_all(loose)
            variable = narrowed.pop()
            domain = values & self.runs[variable]
            known = self.known.setdefault(domain, {})
            terms.work += len(loose) // 16
            for literal in self._constraints_on(variable, live, loose):
                rest = terms.given(literal, domain, known)
                if rest != literal:
                    loose.discard(literal)
                    live &= ~bit_of.get(literal, 0)
                    touched |= scopes[-literal]
                    added.append(rest)
        if not decided or len(loose) > _BATCH:
            live |= self._number_all(loose)
        values &= ~decided
        return self._split(values, live, frozenset(loose) if loose else _NO_TERMS, touched & values)

    def _number_all(self, loose: set[int]) -> int:
        """Take constraints out of a set and give them bits, unless there are too many bits already."""
        live = 0
        if len(self.numbered) < self.most_numbered:
            for literal in sorted(loose):
                live |= self._number(literal)
            loose.clear()
        return live

    def _number(self, literal: int) -> int:
        if literal not in self.bit_of:
            bit = self.bit_of[literal] = 1 << len(self.numbered) - 1
            self.numbered.append(literal)
            scope = self.terms.scopes[-literal]
            while scope:
                variable = self.owners[scope.bit_length()]
                self.occurrences[variable] |= bit
                scope ^= self.runs[variable]
        return self.bit_of[literal]

    def _split(self, values: int, live: int, loose: frozenset[int], touched: int) -> _Parts:
        """The components of what was one until the touched variables changed."""
        owners, runs, occurrences = self.owners, self.runs, self.occurrences
        parts: _Parts = []
        seeds = held = 0
        for literal in loose:
            held |= self.terms.scopes[-literal]
        while touched:
            variable = owners[touched.bit_length()]
            run = runs[variable]
            touched &= ~run
            if run & held or occurrences[variable] & live:
                seeds |= run
            else:
                parts.append((values & run, 0, _NO_TERMS))
                values &= ~run
        if not seeds:
            return parts
        regions = self.regions.get((live, loose))
        if regions is None:
            regions = self.regions[live, loose] = self._regions(live, loose, seeds)
        for region, inside, own in regions:
            parts.append((values & region, inside, own))
            values &= ~region
        return parts

    def _regions(self, live: int, loose: frozenset[int], seeds: int) -> _Parts:
        """The connected sets of constraints, each of which holds a seed. The last one takes all other variables.

        The search spreads from each seed in turn, a little further each round, and stops when one region holds all
        seeds that are left. So a small change to a large component costs little.
        """
        scopes, owners, runs, occurrences = self.terms.scopes, self.owners, self.runs, self.occurrences
        regions: _Parts = []
        reach = 16
        while True:
            waiting = seeds
            while waiting:
                region = border = runs[owners[waiting.bit_length()]]
                inside, outside, steps = 0, loose, 0
                while border and seeds & region != seeds and steps < reach:
                    grown, found = region, 0
                    met = [literal for literal in outside if scopes[-literal] & border]
                    if met:
                        outside = outside.difference(met)
                        for literal in met:
                            grown |= scopes[-literal]
                    while border:
                        variable = owners[border.bit_length()]
                        found |= occurrences[variable]
                        border ^= runs[variable]
                        steps += 1
                    found &= live ^ inside
                    inside |= found
                    while found:
                        position = found.bit_length()
                        grown |= scopes[-self.numbered[position]]
                        found ^= 1 << position - 1
                    region, border = grown, grown ^ region
                self.terms.work += 1 + steps
                if seeds & region == seeds:
                    return [*regions, (-1, live, loose)]
                if not border:
                    regions.append((region, inside, loose - outside or _NO_TERMS))
                    live, loose, seeds = live ^ inside, outside or _NO_TERMS, seeds & ~region
                waiting &= ~region
            reach *= 4
