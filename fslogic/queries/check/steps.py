"""Why a type is inconsistent, as an argument that a reader can follow step by step.

The declarations are taken up one at a time, those first that the steps so far have made ready. After each, the solver
says which values are left at the paths that the conflict names, so every "so" in the argument is proved.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.findings import Reason
from fslogic.model.heads import Heads
from fslogic.model.paths import FeaturePath, at_path, show_path
from fslogic.model.values import Absent, Alt, And, Binary, Label, Not, Structure, Value
from fslogic.queries.explain import cite, listing, stated
from fslogic.queries.validate.tdl import unequal_lists
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe, written_order
from fslogic.schema.schema import Constraint, Feature, Schema, Source
from fslogic.translate.classes import partition
from fslogic.unifier.typed.search import Clash

#: A conflict with more declarations than this is listed, not argued.
_MOST_STEPS = 40
_MOST_PATHS = 100


def argument(schema: Schema, name: str, conflict: Sequence[Source]) -> tuple[Reason, ...]:
    """Steps from a minimal conflict to the contradiction in a type, one for each declaration."""
    if conflict and len(conflict) <= _MOST_STEPS and not schema.conventions.is_conjunctive(name):
        with suppress(Undecided):
            return tuple(_Argument(schema, name, conflict).steps())
    clash = reasoner_for(schema).decide(Structure(name))
    end = "these cannot all hold"
    if isinstance(clash, Clash):
        path, said = unequal_lists(schema, clash) or (clash.path, f"both {clash.left} and {clash.right}")
        end = f"so {'/'.join(map(str, path)) or 'it'} must be {said}"
    return (*cite(conflict), Reason(None, f"{end}, which is a contradiction"))


def _said(source: Source) -> Value:
    if isinstance(source, Feature):
        return Structure(None, {source.name: source.range})
    return And((source.left, source.right))


def _tests(value: Value, path: FeaturePath) -> Iterator[tuple[FeaturePath, Value]]:
    """The plain descriptions in this one, each with the path at which it stands."""
    stack = [(path, value)]
    seen: set[tuple[FeaturePath, int]] = set()
    while stack and len(seen) < 20_000:
        path, part = stack.pop()
        if (path, id(part)) not in seen:
            seen.add((path, id(part)))
            if isinstance(part, Alt | And | Not):
                stack += [(path, item) for item in reversed(part.parts)]
                continue
            yield path, part
            if isinstance(part, Structure):
                stack += [((*path, name), item) for name, item in reversed(list(part.features.items()))]


class _Argument:
    def __init__(self, schema: Schema, name: str, conflict: Sequence[Source]) -> None:
        self._schema, self._conflict = schema, conflict
        self._rank = written_order([_said(source) for source in sorted(conflict, key=lambda s: type(s) is Constraint)])
        #: The path of the structure at which each declaration is taken to apply.
        self._homes: dict[Source, FeaturePath] = {}
        tests = self._place(name)
        self._inquiry = reasoner_for(schema.only(conflict)).inquiry(Structure(name))
        #: For each path: the classes of its values, each with the number of its probe.
        self._classes: dict[FeaturePath, list[tuple[Heads, int]]] = {}
        universe = h.ALL_HEADS._replace(types=schema.hierarchy.known)
        for path in [path for path in tests if path][:_MOST_PATHS]:
            classes, _ = partition([h.PRESENT, h.STRUCTURES, *tests[path]], universe)
            probes = self._inquiry.add(*[at_path(path, describe(each, schema.hierarchy)) for each in classes])
            self._classes[path] = list(zip(classes, probes, strict=True))
        #: For each rule, the probes for: the left side fits, it does not, the right side fits, it does not.
        self._sides = {
            source: self._inquiry.add(
                *[at_path(home, s) for side in (source.left, source.right) for s in (side, Not(side))]
            )
            for source in conflict
            if isinstance(source, Constraint)
            for home in [self._homes.get(source, ())]
        }
        self._possible = self._inquiry.possible(conflict)
        #: What the steps so far have said of each path, the latest last.
        self._known: dict[FeaturePath, Heads] = {}
        #: The number of the step that said so.
        self._since: dict[FeaturePath, int] = {}

    def _place(self, name: str) -> dict[FeaturePath, list[Heads]]:
        """Find a home for each declaration, and give the heads that are tested at each path."""
        schema = self._schema
        tests: dict[FeaturePath, list[Heads]] = {(): [Heads(types=schema.hierarchy.below(name))]}
        paths: list[FeaturePath] = [()]
        shared: dict[FeaturePath, None] = {}
        for path in paths:
            types = h.union([heads for heads in tests[path][: None if path else 1] if heads.types > 0]).types
            for source in self._conflict:
                if source not in self._homes and schema.governed(source) & types:
                    self._homes[source] = path
                    for at, part in _tests(_said(source), path):
                        paths += [] if at in tests else [at]
                        tests.setdefault(at, []).append(schema.bounds(part).upper)
                        if isinstance(part, Label) and at:
                            shared[at] = None
        # What is said of one path may reach another that shares its value.
        pooled = [heads for path in shared for heads in tests[path]]
        return {path: pooled if path in shared else own for path, own in tests.items()}

    def _paths(self, source: Source, value: Value | None = None) -> list[FeaturePath]:
        found = _tests(value or _said(source), self._homes.get(source, ()))
        return list(dict.fromkeys(path for path, _ in found if path in self._classes))

    def _values(self, path: FeaturePath, possible: list[bool]) -> Heads:
        return h.union([heads for heads, probe in self._classes[path] if possible[probe]])

    def _readiness(self, source: Source) -> tuple[int, int]:
        """Lower for a declaration that makes a better next step."""
        depth = len(self._homes.get(source, ()))
        if isinstance(source, Feature):
            return (6 if source.optional else 4 if depth and self._homes[source] not in self._known else 0), depth
        left, not_left, right, not_right = (self._possible[probe] for probe in self._sides[source])
        if not not_left or (source.both_ways and not (left and right and not_right)):
            return 1, depth
        if not right:
            return 2, depth
        return (3 if any(path in self._known for path in self._paths(source, source.left)) else 5), depth

    def _next(self, waiting: list[Source]) -> Source:
        """The range of an optional feature waits until a step names the feature."""
        best = min(waiting, key=self._readiness)
        named = self._paths(best)
        ranges = [each for each in waiting if isinstance(each, Feature) and isinstance(best, Constraint)]
        return next((each for each in ranges if (*self._homes.get(each, ()), each.name) in named), best)

    def steps(self) -> Iterator[Reason]:
        waiting = list(self._conflict)
        idle: list[Constraint] = []
        while waiting:
            source = self._next(waiting)
            waiting.remove(source)
            home = self._homes.get(source)
            text = f"in {'/'.join(home)}, {stated(source)}" if home else stated(source)
            if not waiting:
                yield Reason(source.place, f"{self._last(source, text)}, which is a contradiction")
                return
            before, self._possible = self._possible, self._inquiry.possible(waiting)
            news = self._news(before)
            self._since |= dict.fromkeys(news, len(self._conflict) - len(waiting))
            if isinstance(source, Feature):
                own = (*(home or ()), source.name)
                if own in news and self._is_restated(source, news[own]):
                    text = self._fact(own, news.pop(own))
            elif not news:
                idle.append(source)
            if news:
                lead = "; either way " if self._splits(source, idle, waiting) else ", so "
                text += lead + " and ".join(self._fact(path, heads) for path, heads in news.items())
                idle.clear()
            yield Reason(source.place, text)

    def _last(self, source: Source, text: str) -> str:
        """What the last declaration demands, and what earlier steps say against it."""
        named = [path for path in self._paths(source) if path != self._homes.get(source) and path in self._known]
        for path, demanded in self._demands(source, named):
            if demanded and not demanded & self._known[path]:
                fact = self._fact(path, demanded)
                restated = isinstance(source, Feature) and self._is_restated(source, demanded)
                return f"{fact if restated else f'{text}, so {fact}'}; but {self._recalled([path])}"
        if named:
            return f"{text}; but this fails where, {self._recalled(named)}"
        if len(self._conflict) == 1:
            return f"{text}; but no structure can obey this"
        before = len(self._conflict) - 1
        earlier = {1: "step 1", 2: "steps 1 and 2 together"}.get(before, f"steps 1 to {before} together")
        return f"{text}; but by {earlier}, this must fail"

    def _demands(self, source: Source, paths: list[FeaturePath]) -> Iterator[tuple[FeaturePath, Heads]]:
        """The values that this declaration leaves at each path, given which of its sides the others have settled."""
        if isinstance(source, Feature):
            if (own := (*self._homes.get(source, ()), source.name)) in paths:
                upper = self._schema.bounds(source.range).upper
                yield own, upper | h.ABSENCE if source.optional else upper
            return
        left, not_left, right, not_right = self._sides[source]
        # Where the first is impossible, the rule demands the second.
        cases = [(not_left, right), *[(left, not_right), (not_right, left)] * source.both_ways]
        for side in [demand for excluded, demand in cases if not self._possible[excluded]]:
            for path in paths:
                classes = self._classes[path]
                fits = [self._inquiry.exists([side, probe], without=self._conflict) for _, probe in classes]
                # Without the structure that holds it, a path has no value at all.
                if len(path) == 1 or not self._inquiry.exists([side], [probe for _, probe in classes], self._conflict):
                    yield path, h.union([heads for (heads, _), fit in zip(classes, fits, strict=True) if fit])

    def _recalled(self, paths: list[FeaturePath]) -> str:
        numbers = [str(number) for number in sorted({self._since[path] for path in paths})]
        facts = " and ".join(self._fact(path, self._known[path]) for path in paths)
        return f"by step{'s' * bool(numbers[1:])} {listing(numbers)}, {facts}"

    def _news(self, before: list[bool]) -> dict[FeaturePath, Heads]:
        """The paths that now have fewer values, inside structures that must be there."""
        news = {}
        for path in self._classes:
            holders = [self._values(path[:end], self._possible) for end in range(1, len(path))]
            now = self._values(path, self._possible)
            present = all(each.within(h.STRUCTURES) for each in holders)
            if present and now != self._known.get(path, self._values(path, before)):
                news[path] = self._known[path] = now
        return news

    def _is_restated(self, feature: Feature, now: Heads) -> bool:
        """Whether the values that are left say just what the declaration says."""
        bounds = self._schema.bounds(feature.range)
        return bounds.exact and now - h.ABSENCE == bounds.upper and bool(now & h.ABSENCE) == feature.optional

    def _splits(self, source: Source, idle: list[Constraint], waiting: list[Source]) -> bool:
        """Whether this rule and those just before it are the cases of one distinction."""
        if not idle or not isinstance(source, Constraint) or not self._possible[self._sides[source][1]]:
            return False
        lefts = [self._sides[rule][0] for rule in (*idle, source)]
        return not self._inquiry.exists(unfit=lefts, without=[*waiting, *idle, source])

    def _fact(self, path: FeaturePath, heads: Heads) -> str:
        """A sign is written with its feature, as in `[-cont]`, since alone it would read as punctuation."""
        missing = h.ALL_HEADS._replace(types=self._schema.hierarchy.known) - heads
        if missing == h.ABSENCE:
            return f"{show_path(path)} must be present"
        must, heads = ("cannot", missing) if heads.flags & h.OTHER_UNITS else ("must", heads)
        value = describe(heads, self._schema.hierarchy, self._rank)
        items = value.items if isinstance(value, Alt) else [value]
        if any(isinstance(item, Binary) for item in items):
            return f"{listing([str(at_path(path, item)) for item in items], 'or', most=12)} {must} hold"
        words = ["absent" if isinstance(item, Absent) else str(item) for item in items]
        return f"{show_path(path)} {must} be {listing(words, 'or', most=12)}"
