"""The API in several threads at once. A crash must fail one test, so each runs this file in a process of its own."""

import gc
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import fslogic
from fslogic.model import limits
from fslogic.model.lazy import cached_property
from fslogic.model.stages import questions_settled

ROOT = Path(__file__).resolve().parent.parent
GPSG = ROOT / "examples" / "gpsg.fsl"


def together(*tasks):
    with ThreadPoolExecutor(len(tasks)) as pool:
        return [future.result() for future in [pool.submit(task) for task in tasks]]


def agree(ask, alone, numbers):
    """Four threads, each starting elsewhere, get the answers that one thread gets."""
    expected = {number: alone(number) for number in numbers}
    orders = [numbers[start:] + numbers[:start] for start in range(0, len(numbers), len(numbers) // 4)][:4]
    sys.setswitchinterval(1e-4)
    for answers in together(*[lambda order=order: {number: ask(number) for number in order} for order in orders]):
        assert answers == expected


def plain_texts():
    def ask(number):
        specific = f"[a=x|v{number}" + (", b=_]" if number % 2 else "]")
        with questions_settled() as settled:
            answer = fslogic.subsumes("[a=x, b=y]|[a=x, b=~y]|[a=~x]", specific)
        return answer, settled["z3"]

    gc.set_threshold(200, 5, 5)
    solved = [ask(number)[1] for number in (0, 1)]
    assert any(solved)
    agree(ask, lambda number: (bool(number % 2), solved[number % 2]), list(range(60)))


def one_system():
    def asking(system):
        questions = [
            lambda: system.subsumes("category[vform=fin]|category[pform]", "category[+inv]|category[-n, -v]"),
            lambda: system.subsumes("category[+past]|category[pform]", "category[+inv]"),
            lambda: str(system.extend("category[+inv, bar=0|1]")),
            lambda: str(system.unify("category[case=~nom]", "[bar=1|2]")),
            lambda: str(system.complement("agreement[per=first]")),
            lambda: system.validate("category[+inv, vform=inf|bse]"),
            lambda: system.prove("category", "[+inv] -> [past]").because,
            lambda: system.count("category", where="[+inv]"),
            lambda: [str(row) for row in system.enumerate("category", limit=30)],
            lambda: system.sample("agreement", 3, seed=1),
            lambda: system.check().findings,
            lambda: system.diff(other).same and other.diff(system).same,
        ]
        return lambda number: questions[number]()

    other = fslogic.load(GPSG)
    agree(asking(fslogic.load(GPSG)), asking(fslogic.load(GPSG)), list(range(12)))


def deep_structures():
    def ask(number):
        text = "[a=" * (700 + number) + "{}" + "]" * (700 + number)
        full, bare = text.format("[x=y]"), text.format("[]")
        return str(fslogic.unify(fslogic.parse(full), fslogic.parse(bare))) == full

    sys.setrecursionlimit(1234)
    threading.stack_size(2**20)
    agree(ask, lambda _: True, list(range(4)))
    assert (sys.getrecursionlimit(), threading.stack_size()) == (1234, 2**20)


def a_bystander():
    """A thread that is not ours still gets a RecursionError, and no crash, while one of ours has the large stack."""

    def endless():
        return next(endless() for _ in "x")

    def bystander():
        started.wait()
        try:
            with pytest.raises(RecursionError):
                endless()
        finally:
            finished.set()

    started, finished = threading.Event(), threading.Event()
    together(bystander, lambda: limits.on_large_stack(lambda: started.set() or finished.wait()))


@pytest.mark.parametrize("scene", [plain_texts, one_system, deep_structures, a_bystander])
def test_in_threads(scene):
    command = [sys.executable, "-m", "tests.test_threads", scene.__name__]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stderr) == (0, "")


def test_overlapping_commands_leave_the_recursion_limit_as_it_was():
    def depth(levels):
        return levels and 1 + depth(levels - 1)

    def first():
        limits.on_large_stack(lambda: first_in.set() or second_in.wait(), whole_process=True)
        first_out.set()

    def second():
        first_in.wait()
        return limits.on_large_stack(lambda: second_in.set() or (first_out.wait() and depth(50_000)), True)

    first_in, second_in, first_out = (threading.Event() for _ in range(3))
    before = sys.getrecursionlimit()
    assert together(first, second)[1] == 50_000
    assert sys.getrecursionlimit() == before


def test_a_time_limit_holds_in_its_own_thread_alone():
    with limits.time_limit(1e-9):
        assert together(lambda: fslogic.load(GPSG).count("agreement")) == [6]
        with pytest.raises(fslogic.Undecided):
            limits.on_large_stack(limits.check_time)


def test_a_busy_solver_holds_up_no_other_thread_past_its_time_limit():
    from fslogic.engines.z3_session import Session
    from fslogic.translate.formula import Circuit

    def waiting():
        with limits.time_limit(0.01), pytest.raises(fslogic.Undecided):
            busy.check()

    busy = Session(Circuit())
    with busy._turn:
        assert together(waiting, lambda: Session(Circuit()).check()) == [None, True]


def test_reading_tdl_leaves_the_settings_for_warnings_alone(tmp_path):
    pytest.importorskip("delphin")
    for size in range(1, 5):
        (tmp_path / f"{size}.tdl").write_text("".join(f"t{n} := *top*.\n" for n in range(size * 400)))
    before = list(warnings.filters)
    together(*[partial(fslogic.load, file) for file in sorted(tmp_path.iterdir())])
    assert warnings.filters == before


def test_a_cached_property_makes_no_other_instance_wait():
    class Lazy:
        @cached_property
        def value(self):
            return both.wait(timeout=30)

    both = threading.Barrier(2)
    assert sorted(together(lambda: Lazy().value, lambda: Lazy().value)) == [0, 1]


def test_ctrl_c_ends_the_work_on_the_large_stack():
    def work():
        try:
            while not started.is_set():
                time.sleep(0.01)
            limits.interrupt(caller)
            while True:
                time.sleep(0.01)
        finally:
            ended.set()

    caller, started, ended = threading.get_ident(), threading.Event(), threading.Event()
    threading.Timer(0.1, started.set).start()
    with pytest.raises(KeyboardInterrupt):
        limits.on_large_stack(work)
    assert ended.is_set()


if __name__ == "__main__":
    globals()[sys.argv[1]]()
