"""The quick check of parsers: before unifying two structures, compare their types at the paths that often clash.

The paths are learnt from the unifications that fail, so no grammar needs a table of them. A set of feeders is an
integer with a bit for each, so one look at a daughter rules out all those that clash with it at a path.
"""

from collections import Counter
from collections.abc import Sequence

from fslogic.model.paths import FeaturePath
from fslogic.unifier.typed.sorts import Sort
from fslogic.unifier.typed.trials import TrialNode, Trials, clashing_path

#: A path is taken up when it has clashed this often, since that costs a look at every feeder.
_OFTEN = 3
_MAX_PATHS = 500


class QuickCheck:
    """Rules out feeders that cannot unify with a daughter. It never rules out one that can."""

    def __init__(self, trials: Trials, feeders: Sequence[TrialNode]) -> None:
        self._trials, self._feeders = trials, feeders
        self._clashes = Counter[FeaturePath]()
        #: Each path, with the feeders that have each sort there, and those that each sort of a daughter rules out.
        self._paths: list[tuple[FeaturePath, dict[Sort, int], dict[Sort, int]]] = []
        #: For a daughter, how many of the paths it has been looked at, and what they rule out.
        self._seen: dict[TrialNode, tuple[int, int]] = {}

    def ruled_out(self, daughter: TrialNode) -> int:
        done, out = self._seen.get(daughter, (0, 0))
        for path, having, against in self._paths[done:]:
            if sort := self._sort_at(daughter, path):
                if sort not in against:
                    against[sort] = sum(some for other, some in having.items() if (sort & other).is_empty)
                out |= against[sort]
        self._seen[daughter] = len(self._paths), out
        return out

    def learn(self, daughter: TrialNode, feeder: TrialNode) -> None:
        """Take note of two that passed the check, and yet do not unify."""
        path = clashing_path(daughter, feeder) if len(self._paths) < _MAX_PATHS else None
        if path is None:
            return
        self._clashes[path] += 1
        if self._clashes[path] == _OFTEN:
            having: dict[Sort, int] = {}
            for number, each in enumerate(self._feeders):
                if sort := self._sort_at(each, path):
                    having[sort] = having.get(sort, 0) | 1 << number
            self._paths.append((path, having, {}))

    def _sort_at(self, node: TrialNode, path: FeaturePath) -> Sort | None:
        for name in path:
            part = self._trials.arcs(node).get(name)
            if part is None:
                return None
            node = part
        return node.sort
