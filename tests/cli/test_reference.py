"""The manual keeps in step with the commands."""

import json
import re
from pathlib import Path

import click
import pytest

from fslogic.cli import NAMES, group
from fslogic.cli.config import SETTINGS
from fslogic.cli.frame import COMMON
from tests.cli.running import fslogic

ROOT = Path(__file__).parents[2]
INTEGRATIONS = (ROOT / "docs" / "integrations.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", (ROOT / "docs" / "commands.md").read_text("utf-8"), re.M))


def described(section):
    return set(re.findall(r"`(--?[a-z-]+)", " ".join(re.findall(r"^\| (`-.*?) \|", SECTIONS[section], re.M))))


def test_common_options():
    assert described("Options of every command") == {"-o", "--output", *(option.opts[0] for option in COMMON)}


@pytest.mark.parametrize("name", NAMES)
def test_synopsis(name):
    options = {p.opts[-1]: p for p in group.get_command(None, name).params if isinstance(p, click.Option)}
    own = set(options) - described("Options of every command")
    synopsis = SECTIONS[name].split("```")[1]
    assert set(re.findall(r"\[(--?[a-z-]+)", synopsis)) == own
    assert described(name) <= own <= described(name) | described("Options of several commands")
    if "--format" in own:
        assert f"[--format {'|'.join(options['--format'].type.choices)}]" in synopsis


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "contradiction.fsl"],
        ["prove", "tagset.xml", "noun", "[] -> [case]"],
        ["diff", "tagset.xml", "tagset.xml"],
        ["count", "tagset.xml", "noun"],
        ["subsumes", "[]", "[]"],
        ["validate", "corpus.xml"],
        ["find", "noun[]", "corpus.xml"],
        ["coverage", "tagset.xml", "noun", "corpus.xml"],
        ["convert", "tagset.xml"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_json_keys(arguments, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")

    def keys(data, named_by_user=False):
        if isinstance(data, list):
            return {key for item in data for key in keys(item)}
        if not isinstance(data, dict):
            return set()
        inner = {key for name, part in data.items() for key in keys(part, name in ("types", "features", "counts"))}
        return inner if named_by_user else inner | set(data)

    told = SECTIONS[arguments[0]] + SECTIONS["Output"]
    assert keys(json.loads(fslogic(*arguments, "--format", "json").stdout)) <= set(re.findall(r"`(\w+)`", told))


def test_settings():
    table = INTEGRATIONS.partition("| Settings |")[2].partition("\n\n")[0]
    assert set(re.findall(r"`([a-z-]+)`", table)) - {"true", "false"} == set(SETTINGS)


def test_the_editor_recipe_matches_findings_and_not_their_notes(monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    [task] = json.loads(INTEGRATIONS.partition("```json")[2].partition("```")[0])["tasks"]
    found = re.findall(task["problemMatcher"]["pattern"]["regexp"], fslogic("validate", "corpus.xml").stdout, re.M)
    assert [(file, severity) for file, _, _, severity, *_ in found] == [("corpus.xml", "error")] * 3 + [
        ("corpus.xml", "warning")
    ]
    assert (found[0][1], found[0][5]) == ("100", "out-of-range")
