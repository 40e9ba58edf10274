"""What each release wrote still opens. The files in `stored` are never changed; a new format gets a new folder."""

from pathlib import Path

import pytest

import fslogic

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_structures(release):
    in_notation, in_tei = (list(fslogic.read(release / name)) for name in ("structures.txt", "structures.xml"))
    assert len(in_notation) == len(in_tei) == 3
    assert str(in_notation[0].features["case"]) == "nom|acc"
    for one, other in zip(in_notation, in_tei, strict=True):
        assert fslogic.subsumes(one, other)
        assert fslogic.subsumes(other, one)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_declarations(release):
    in_notation, in_tei = (fslogic.load(release / name) for name in ("system.fsl", "system.xml"))
    assert in_notation.types == ("agreement", "category", "tree", "clause")
    difference = in_notation.diff(in_tei)
    assert difference.same
    assert not difference.defaults
