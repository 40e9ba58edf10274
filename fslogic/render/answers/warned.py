"""The findings beside an answer, each shown once."""

from collections.abc import Iterator

from fslogic.corpus.tally import Tally
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.render.findings import repeats


class Warned:
    def __init__(self) -> None:
        self._tally = Tally()

    def is_new(self, finding: Finding) -> bool:
        if finding.count > 1:  # it counts its own repeats
            return True
        known = finding in self._tally
        self._tally.add(finding)
        return not known

    def repeated(self) -> Iterator[tuple[str, Place | None]]:
        """How often, and where, each came again."""
        for finding in self._tally.findings():
            if often := repeats(finding):
                yield f"{finding.message} [{finding.code}]: {often}", finding.place
