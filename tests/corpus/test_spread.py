"""The same results in one process, in several and on Dask, whatever happens to a worker."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from fslogic.corpus.spread import Spread, spread
from fslogic.model import limits
from fslogic.model.errors import InputError, Undecided
from tests.cli.running import COMMAND, fslogic
from tests.corpus import document, noun

ROOT = Path(__file__).resolve().parents[2]
COMMANDS = [
    ["validate", "texts", "noun[]", "--fsd", "tagset.fsl"],
    ["validate", "texts", "--fsd", "tagset.fsl", "--format", "json"],
    ["find", "[case=gen]", "texts"],
    ["coverage", "tagset.fsl", "noun", "texts", "--only", "case,number"],
]


class Worker:
    """Gives the content of a file. One that says "once" or "always" ends the process that reads it."""

    def __call__(self, source, advance):
        text = Path(source).read_text()
        if text == "once":
            Path(source).write_text("survived")
        if text in ("once", "always"):
            os._exit(1)
        limits.check_time()
        yield text


def files(folder, *texts):
    for number, text in enumerate(texts):
        (folder / f"{number}.txt").write_text(text)
    return [f"{number}.txt" for number in range(len(texts))]


@pytest.fixture
def texts(folder):
    (folder / "texts").mkdir()
    for number in range(6):
        nouns = [noun(case, lemma=f"w{number}") for case in ("nom", "gne", "gen", None, "gne")]
        token = '<w ana="0.xml#tag">rosae</w>'
        text = document(*nouns, noun("dat", "pl"), noun("gen", "pl", id="tag"), token)
        (folder / "texts" / f"{number}.xml").write_text(text[:-20] if number == 3 else text)


@pytest.mark.parametrize("command", COMMANDS[1:], ids=lambda command: command[0])
def test_processes_give_the_same_bytes(texts, command):
    alone = fslogic(*command, "--jobs", "1")
    assert (alone.exit_code, "3.xml" in alone.stderr, len(alone.stdout) > 200) == (2, True, True)
    assert fslogic(*command, "--jobs", "2") == alone


def test_a_reader_that_leaves_early_ends_the_processes(folder):
    for name in "abcd":
        (folder / f"{name}.xml").write_text(document(*[noun("gen")] * 2000))
    (scratch := folder / "scratch").mkdir()
    command, environment = [*COMMAND, "find", "[]", ".", "--jobs", "2"], {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment) as process:
        assert process.stdout.readline().startswith(b"./a.xml:2:")
        process.stdout.close()
        assert process.stderr.read() == b""
    assert not list(scratch.iterdir())


def test_a_lost_process_costs_no_other_result(folder):
    results = list(spread(Worker, files(folder, "a", "once", "b", "always", "c"), Spread(jobs=2)))
    lost = results.pop(3)
    assert (type(lost), lost.place.file) == (InputError, "3.txt")
    assert results == ["a", "survived", "b", "c"]


def test_processes_keep_the_deadline(folder):
    with limits.time_limit(5, spent=5):
        results = list(spread(Worker, files(folder, "a", "b"), Spread(jobs=2)))
    assert [(type(each), "5 s" in each.message) for each in results] == [(Undecided, True)] * 2


@pytest.fixture
def scheduler(tmp_path_factory, monkeypatch):
    """A Dask scheduler on loopback, and two workers in processes of their own that are not started again."""
    distributed = pytest.importorskip("distributed")

    elsewhere = tmp_path_factory.mktemp("workers")
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", processes=True)
        )
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads", "2"]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        workers = []
        for _ in range(2):
            workers.append(subprocess.Popen(command, cwd=elsewhere, env=environment, stderr=subprocess.DEVNULL))
            stack.callback(workers[-1].wait)
            stack.callback(workers[-1].kill)
        cluster.wait_for_workers(2, timeout=90)
        yield address, workers


def test_dask_gives_the_same_bytes_and_survives_a_lost_worker(texts, folder, scheduler):
    address, workers = scheduler
    for command in COMMANDS:
        assert fslogic(*command, "--scheduler", address) == fslogic(*command, "--jobs", "1")

    sources = files(folder, *"abcd", "once", *"efgh")
    assert list(spread(Worker, sources, Spread(scheduler=address))) == [*"abcd", "survived", *"efgh"]
    while all(worker.poll() is None for worker in workers):
        time.sleep(0.05)
    assert fslogic(*COMMANDS[0], "--scheduler", address) == fslogic(*COMMANDS[0], "--jobs", "1")


def test_a_scheduler_that_does_not_answer(texts, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("fslogic.corpus.cluster._CONNECTING", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        result = fslogic("validate", "texts", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (result.exit_code, "cannot reach the Dask scheduler" in result.stderr) == (2, True)


@pytest.fixture
def start(tmp_path_factory):
    """Starts a scheduler or a worker in a process of its own. The scheduler's address comes through a file."""
    pytest.importorskip("distributed")
    elsewhere = tmp_path_factory.mktemp("cluster")
    file = elsewhere / "scheduler.json"

    def start(kind, *options, path=()):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", "--scheduler-file", file, *options]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, [*path, ROOT]))}
        process = stack.enter_context(
            subprocess.Popen(command, cwd=elsewhere, env=environment, stderr=subprocess.DEVNULL)
        )
        stack.callback(process.kill)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        return process, json.loads(file.read_text())["address"]

    with ExitStack() as stack:
        yield start


def until(condition):
    end = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def test_a_cluster_that_is_empty_then_outdated_then_lost(texts, folder, start, monkeypatch):
    scheduler, address = start("scheduler", "--port", "0")
    arguments = ["validate", "texts", "--scheduler", address]
    monkeypatch.setattr("fslogic.corpus.cluster._CONNECTING", 2)
    told = f"error: the Dask scheduler has no workers: start one with 'dask worker {address}'\n"
    assert fslogic(*arguments) == (2, "", told)

    (old := folder / "old" / "fslogic-0.0.1.dist-info").mkdir(parents=True)
    (old / "METADATA").write_text("Metadata-Version: 2.1\nName: fslogic\nVersion: 0.0.1\n")
    start("worker", "--no-nanny", path=[old.parent])
    monkeypatch.setattr("fslogic.corpus.cluster._CONNECTING", 120)
    result = fslogic(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.fullmatch(r"error: the Dask worker at \S+ has fslogic 0.0.1: install .*\n", result.stderr)

    # A client of that version is let in. Its one task tells when it runs, and then waits.
    waiting = "from fslogic.corpus import spread; from tests.corpus.test_spread import Waiting"
    program = f"{waiting}; real = spread.spread; spread.spread = lambda _, *rest: real(Waiting, *rest)"
    command = [sys.executable, "-c", f"{program}; from fslogic.cli import main; main()", *arguments]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(old.parent), str(ROOT)])}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as client:
        until(lambda: (folder / "running").exists() or client.poll() is not None)
        scheduler.kill()
        assert client.stderr.read() == f"error: the connection to the Dask scheduler at {address} was lost\n"
    assert client.returncode == 2


class Waiting:
    def __call__(self, source, advance):
        Path("running").touch()
        yield time.sleep(600)
