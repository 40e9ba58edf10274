"""Written texts through the public API, against the oracle and against the four laws."""

import pytest

import fslogic
from tests.oracle import questions
from tests.oracle.trials import Tally

SEEDS = range(24)


@pytest.mark.parametrize("seeds", [SEEDS[at : at + 8] for at in range(0, len(SEEDS), 8)], ids=str)
def test_answers_agree(seeds, tmp_path, monkeypatch):
    monkeypatch.setattr(questions, "PATIENCE", 2)  # a merge of unknown length takes long to end as unknown
    tally = Tally()
    for seed in seeds:
        tally.run(seed, tmp_path)
    if tally.failures:
        pytest.fail(str(tally.failures[0].shrunk(tmp_path)), pytrace=False)
    assert tally.total("agreed") > 4 * tally.total("unknown", "refused", "unjudged"), tally


def test_a_wrong_answer_is_found_and_made_small(tmp_path, monkeypatch):
    monkeypatch.setattr(fslogic.FeatureSystem, "subsumes", lambda *_: True)
    tally = Tally()
    for seed in SEEDS[:3]:
        tally.run(seed, tmp_path, only=["subsumes"])
    failure = tally.failures[0]
    assert "wrongly none" in failure.message
    assert len(str(failure.shrunk(tmp_path))) < len(str(failure))
