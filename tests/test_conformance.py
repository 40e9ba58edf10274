"""The cases in `conformance`, run in this process by the rules of its `run` script."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.cli.running import fslogic

FOLDER = Path(__file__).parent / "conformance"
CASES = [
    pytest.param(line, id=f"{file.stem}-{number}")
    for file in sorted(FOLDER.glob("*.cases"))
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1)
    if line.strip() and not line.startswith("#")
]


def in_process(arguments, folder):
    result = fslogic(*arguments)
    return SimpleNamespace(returncode=result.exit_code, stdout=result.stdout, stderr=result.stderr)


@pytest.fixture(scope="module")
def failure():
    function = runpy.run_path(str(FOLDER / "run"))["failure"]
    function.__globals__["fslogic"] = in_process
    return function


@pytest.mark.parametrize("case", CASES)
def test_case(case, failure, request, monkeypatch):
    if "../real/" in case:
        case = case.replace("../real/", f"{request.getfixturevalue('real')}/")
    monkeypatch.chdir(FOLDER)
    assert failure(case, FOLDER) is None
