"""What is left in memory once a system is gone."""

import gc
import weakref

import fslogic
from fslogic.engines import z3_session
from fslogic.schema.expectations import Expectation

GRAMMAR = "type t required a: x | y | z required b: x | y rule [a=x] | [a=y] -> [b=x] | [a=~y]\n"


def loaded(tmp_path, text):
    (tmp_path / "t.fsl").write_text(text, encoding="utf-8")
    return fslogic.load(tmp_path / "t.fsl")


def test_a_context_that_held_a_large_formula_goes_with_its_last_session(tmp_path, monkeypatch):
    monkeypatch.setattr(z3_session, "_contexts", [])
    monkeypatch.setattr(z3_session, "_LARGE", 0)
    context = weakref.ref(z3_session._idle_context().z3)
    system = loaded(tmp_path, GRAMMAR)
    assert system.prove("t", "[a=y] -> [b=x]") and not system.prove("t", "[a=x] -> [b=x]")
    del system
    gc.collect()
    assert context() is None


def test_data_categories_keep_no_system_alive(tmp_path):
    def alive():
        gc.collect()
        return sum(type(each) is Expectation for each in gc.get_objects())

    before = alive()
    system = loaded(tmp_path, 'type t required a: x @valueDatcat("urn:x") | y\n')
    assert system.validate('t[a=x @valueDatcat("urn:y")]').findings
    del system
    assert alive() <= before
