"""Single steps: whether an entry, or the output of a rule, unifies with a daughter of a rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from fslogic.model.declarations import Declarations
from fslogic.model.errors import Undecided
from fslogic.model.instances import InstanceDecl
from fslogic.model.limits import check_time
from fslogic.model.values import String, Value, rewrite, walk
from fslogic.queries.prepare import prepare
from fslogic.queries.rules.quick import QuickCheck
from fslogic.schema.hierarchy import bits
from fslogic.schema.schema import Schema
from fslogic.unifier.typed.trials import TrialNode, Trials, copied

Progress = Callable[[str, int, int], None]


@dataclass(slots=True)
class Opening:
    """A daughter, with the feeders that have been `tried` in it, those that `fit`, and those left `unknown`."""

    node: TrialNode
    tried: int = 0
    fit: int = 0
    unknown: int = 0


class Steps:
    """The rules and entries of a grammar as feeders, which are numbered. A set of them is an integer with their bits.

    The rules come first. Entries that differ only in strings that no type or rule writes are one feeder.
    """

    def __init__(self, schema: Schema, progress: Progress) -> None:
        self._schema, self._trials = schema, Trials(schema)
        self.rules: list[InstanceDecl] = []
        self.daughters: list[list[Opening]] = []
        #: Each entry with the number of its feeder.
        self.entries: list[tuple[InstanceDecl, int]] = []
        #: The instances that are left out, each with the limit that was reached, or None if it is invalid.
        self.left_out: list[tuple[InstanceDecl, Undecided | None]] = []
        self._feeders: list[TrialNode] = []
        #: The output of each rule, within the graph that has its daughters.
        self._outputs: list[TrialNode] = []
        rules = [each for each in schema.declarations.instances if each.is_rule]
        entries = [each for each in schema.declarations.instances if each.is_entry]
        known = _strings(schema.declarations)
        alike: dict[Value, int] = {}
        for done, instance in enumerate([*rules, *entries]):
            progress("expanding instances", done, len(rules) + len(entries))
            if instance.is_rule:
                self._add_rule(instance)
                continue
            form = _without_own_strings(instance.value, known)
            if form not in alike and (root := self._graph(instance)):
                alike[form] = len(self._feeders)
                self._feeders.append(root)
            if form in alike:
                self.entries.append((instance, alike[form]))
        self.all_rules = (1 << len(self.rules)) - 1
        self.all_entries = (1 << len(self._feeders)) - 1 - self.all_rules
        self._quick = QuickCheck(self._trials, self._feeders)

    def _graph(self, instance: InstanceDecl) -> TrialNode | None:
        limit = None
        try:
            if root := self._trials.graph(prepare(self._schema, instance.value)):
                return root
        except Undecided as reached:
            limit = reached
        check_time()
        self.left_out.append((instance, limit))
        return None

    def _add_rule(self, rule: InstanceDecl) -> None:
        if (root := self._graph(rule)) is None:
            return
        arcs, daughters = self._trials.open(root), []
        rest = arcs.get("ARGS")
        while rest and "FIRST" in (cell := self._trials.open(rest)):
            daughters.append(cell["FIRST"])
            rest = cell.get("REST")
        deleted = self._schema.declarations.config.deleted_daughters
        if deleted is None:
            deleted = ("ARGS", *(name for name, part in arcs.items() if part in daughters))
        output = TrialNode(root.sort, {name: part for name, part in arcs.items() if name not in deleted})
        self.rules.append(rule)
        self.daughters.append(list(map(Opening, daughters)))
        self._outputs.append(output)
        self._feeders.append(copied(output))

    def in_a_row(self, rules: Sequence[int]) -> int:
        """How many of these rules with one daughter can apply, each to what the last gave. May raise `Undecided`."""
        given = self._feeders[rules[0]]
        for done, number in enumerate(rules[1:], 1):
            output = self._trials.outcome(self.daughters[number][0].node, given, self._outputs[number])
            if output is None:
                return done
            given = output
        return len(rules)

    def feeders(self, daughter: Opening, among: int, enough: bool = False) -> int:
        """Those of these feeders that fit, or that a limit leaves unknown. With `enough`, the search ends at one."""
        for number in bits(among & ~daughter.tried & ~self._quick.ruled_out(daughter.node)):
            if enough and among & (daughter.fit | daughter.unknown):
                break
            bit, feeder = 1 << number, self._feeders[number]
            if bit & self._quick.ruled_out(daughter.node):
                continue
            daughter.tried |= bit
            try:
                if self._trials.unifies(daughter.node, feeder):
                    daughter.fit |= bit
                else:
                    self._quick.learn(daughter.node, feeder)
            except Undecided:
                daughter.unknown |= bit
            check_time()
        return among & (daughter.fit | daughter.unknown)


def _strings(declarations: Declarations) -> set[str]:
    """The strings that an entry can meet."""
    values = [each.value for each in declarations.instances if each.is_rule]
    for decl in declarations.types:
        values += [feature.range for feature in decl.features] + [rule.right for rule in decl.rules]
    return {part.value for value in values for part in walk(value) if isinstance(part, String)}


def _without_own_strings(value: Value, known: set[str]) -> Value:
    """An entry with a number in place of each string that only it has, so that equal strings stay equal."""
    numbers: dict[str, int] = {}

    def change(part: Value) -> Value:
        if not isinstance(part, String):
            return part
        if part.value in known:
            return replace(part, value=f"={part.value}")
        return replace(part, value=str(numbers.setdefault(part.value, len(numbers))))

    return rewrite(value, change)
