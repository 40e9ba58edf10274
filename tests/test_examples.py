"""The examples are what their comments say."""

import json
from pathlib import Path

import pytest

from tests.cli.running import fslogic

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def report(*arguments):
    return json.loads(fslogic(*arguments, "--format", "json").stdout)


@pytest.mark.parametrize("name", ["tagset.xml", "phonemes.fsl", "gpsg.fsl"])
def test_the_sound_systems_have_no_warnings(name):
    assert fslogic("check", EXAMPLES / name, "--strict").exit_code == 0


def test_only_one_type_is_contradictory():
    types = report("check", EXAMPLES / "contradiction.fsl")["types"]
    assert [name for name, found in types.items() if found["status"] != "consistent"] == ["impersonal"]


def test_the_corpus_has_three_wrong_analyses_and_an_incomplete_one():
    counts = report("validate", EXAMPLES / "corpus.xml")["counts"]
    assert (counts["valid"], counts["invalid"], counts["completable"]) == (21, 3, 1)
