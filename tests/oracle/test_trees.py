"""Induction against the oracle, on generated recursive theories. The seeds are those of theories that are quick."""

import pytest

from tests.oracle.trees import tally


@pytest.mark.parametrize(
    ("question", "seeds", "shown"),
    [
        (
            "prove",
            [15, 17, 24, 26, 31],
            {"proved by induction", "proved with lemmas", "refuted at a depth of ten or more"},
        ),
        ("count", [25, 26, 27, 31], {"none", "finite", "infinite"}),
        ("only", [25, 26], {"listed"}),
        ("check", [25, 31], {"dead by induction"}),
        ("diff", [25, 28], {"fewer"}),
    ],
)
def test_answers_about_trees_agree_with_the_oracle(question, seeds, shown):
    outcomes = {outcome for _, outcome in tally(seeds, question)}
    assert shown <= outcomes
    assert not [outcome for outcome in outcomes if outcome.startswith("unknown")]
