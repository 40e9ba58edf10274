"""The findings about an invalid structure, among them the faults that only several declarations together show."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding
from fslogic.model.values import Value
from fslogic.queries.validate.faults import Faults, Inspection
from fslogic.queries.validate.fitting import Sketch, features_tested
from fslogic.queries.validate.nodes import ChoiceNode, Fs, VariantNode, reachable
from fslogic.reasoner.reasoner import Reasoner, reasoner_for
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Constraint, Schema, Source
from fslogic.unifier.typed.search import Clash, Unifier


def conflicts(inspection: Inspection, faults: Faults, settled: bool) -> list[Finding]:
    """The findings of these faults, with an error for each innermost structure that has no valid extension.

    Where the structure is already `settled` to be invalid, further errors are sought without the solver.
    """
    search = _ConflictSearch(inspection, faults, settled)
    graph = inspection.fitting.graph
    for node in inspection.found:
        if isinstance(node, Fs) and node in search.forced and search.suspect(node):
            search.blame(node)
    if not settled and not any(finding.severity == "error" for finding in search.findings):
        whole = Sketch(graph, "open").value(graph.root)
        sources = search.conflict(whole) or ()
        search.findings.append(inspection.words.conflict((), graph.root.written, sources))
    return search.findings


def minimal_conflict(schema: Schema, description: Value) -> list[Source]:
    """Of several minimal conflicts, always the same one, whichever structures this process judged before."""
    return Reasoner(schema).conflict(description)


class _ConflictSearch:
    def __init__(self, inspection: Inspection, faults: Faults, settled: bool) -> None:
        self._inspection, self._settled = inspection, settled
        self._graph = inspection.fitting.graph
        self.findings = list(faults)
        #: The nodes that stand in no alternative.
        self.forced: set[VariantNode] = set()
        waiting = [self._graph.root]
        for node in waiting:
            if node not in self.forced and not isinstance(node, ChoiceNode) and not node.known:
                self.forced.add(node)
                waiting += node.children
        #: The features that are set aside, since they have been blamed.
        self._aside: dict[VariantNode, set[str]] = {}
        self._own: dict[VariantNode, list[Finding]] = {}
        for finding, fault in faults.items():
            if fault.holder and fault.certain:
                self._aside.setdefault(fault.holder, set()).update(fault.features)
            elif fault.holder:
                self._own.setdefault(fault.holder, []).append(finding)

    def suspect(self, node: Fs) -> bool:
        """Whether it is worth asking if this structure has a valid extension."""
        if self._settled:
            return any(finding.code != "missing-feature" for finding in self._own.get(node, ()))
        return node in self._own or node is self._graph.root

    def conflict(self, description: Value) -> Sequence[Source] | None:
        reasoner = reasoner_for(self._graph.schema)
        with suppress(Undecided):
            if not self._settled:
                return None if reasoner.exists(description) else minimal_conflict(reasoner.schema, description)
            if isinstance(reasoner.decide(description), Clash):
                outcome = Unifier(reasoner.schema).decide(description)
                return in_written_order(outcome.sources) if isinstance(outcome, Clash) else None
        return None

    def blame(self, node: Fs) -> None:
        """Report each conflict of this structure that does not turn on the features of one already reported."""
        found, aside = self._inspection.found, self._aside.setdefault(node, set())
        knows = self._graph.schema.knows
        for name, child in node.features.items():
            if any(fault.certain for fault in found.get(child, {}).values()) or any(
                each.spoilt or self._aside.get(each) or (isinstance(each, Fs) and not knows(each.type))
                for each in reachable(child)
            ):
                aside.add(name)
        while True:
            sketch = Sketch(self._graph, "open")
            sketch.without = self._aside
            sources = self.conflict(sketch.whole(node))
            if sources is None:
                return
            rules = [source for source in sources if isinstance(source, Constraint)]
            names = {*features_tested([side for rule in rules for side in (rule.left, rule.right)])}
            names.update(source.name for source in sources if not isinstance(source, Constraint))
            self._report(node, sources, names if rules else None)
            if not rules or names & node.features.keys() <= aside:
                aside.update(node.features or [""])
                return
            aside |= names

    def _report(self, node: Fs, sources: Sequence[Source], names: set[str] | None) -> None:
        """Put an error in place of the warnings that it explains. Without rules, those say best what is wrong."""
        own = [finding for finding in self._own.get(node, ()) if finding in self.findings]
        if names is None:
            codes = ("out-of-range",) if sources else ("undeclared-feature", "clash")
            plain = [finding for finding in own if finding.code in codes]
            if plain:
                self.findings = [replace(each, severity="error") if each in plain else each for each in self.findings]
                return
        else:
            places = {source.place for source in sources if isinstance(source, Constraint)}
            explained = [each for each in own if each.code == "broken-constraint" and each.because[0].place in places]
            self.findings = [each for each in self.findings if each not in explained]
        self.findings.append(self._inspection.words.conflict(self._inspection.paths[node], node.written, sources))
