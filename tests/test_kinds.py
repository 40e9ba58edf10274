"""The union of the kinds of description is complete, and a kind outside it is given no meaning."""

import inspect
from dataclasses import dataclass
from typing import get_args

import pytest

import fslogic
from fslogic.model import values
from fslogic.model.values import And, Concrete, Label, Not, Structure, Symbol, Value, Wrapper
from fslogic.schema.schema import Schema
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.untyped import structural


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Strange(Wrapper):
    """A kind that no code knows."""


X = Symbol("x")
STRANGE = {
    "alone": Strange(Structure(None, {"a": X})),
    "in a feature": Structure("T", {"a": Strange(X)}),
    "negated": Structure("T", {"a": Not(Strange(X))}),
    "beside a structure": And((Structure("T"), Strange(Structure(None, {"a": X})))),
    "with a label": Structure("T", {"a": Strange(Label("1")), "b": Label("1")}),
}
QUESTIONS = {
    "print": lambda system, value: str(value),
    "json": lambda system, value: fslogic.to_json(value),
    "tei": lambda system, value: fslogic.to_tei(value),
    "matrix": lambda system, value: value._repr_html_(),
    "unify": lambda system, value: fslogic.unify(value, "_"),
    "subsumes": lambda system, value: fslogic.subsumes(value, "T[a=x, b=x]"),
    "complement": lambda system, value: fslogic.complement(value),
    "typed unify": lambda system, value: system.unify(value, "T[]"),
    "typed subsumes": lambda system, value: system.subsumes("T[a=y]", value),
    "validate": lambda system, value: system.validate(value, type="T"),
    "extend": lambda system, value: system.extend(value),
    "count": lambda system, value: system.count("T", where=value),
    "evaluate": lambda system, value: Evaluator(Schema()).fits(fslogic.parse("T[a=x, b=x]"), value),
}


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    path = tmp_path_factory.mktemp("kinds") / "system.fsl"
    path.write_text("type T\n  optional a: x | y\n  optional b: x | y\n  optional c: list of x | y\n")
    return fslogic.load(path)


def test_the_union_lists_each_kind_that_is_no_base_of_another():
    kinds = {kind for _, kind in inspect.getmembers(values, inspect.isclass) if issubclass(kind, Value)}
    kinds = {kind for kind in kinds if kind.__module__ == values.__name__ and not kind.__name__.startswith("Draft")}
    assert set(get_args(Concrete)) == kinds - {base for kind in kinds for base in kind.__bases__}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("where", STRANGE)
def test_a_strange_kind_gets_no_answer(system, question, where):
    with pytest.raises((AssertionError, NotImplementedError, TypeError), match="Strange"):
        QUESTIONS[question](system, STRANGE[where])


@pytest.mark.parametrize("where", STRANGE)
def test_the_structural_unifier_cannot_tell(where):
    value, other = STRANGE[where], fslogic.parse("T[a=x, b=x]")
    assert structural.unify(value, other) is structural.CANNOT_TELL
    assert structural.subsumes(value, other) is structural.CANNOT_TELL
    assert structural.subsumes(other, value) is structural.CANNOT_TELL


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("T[c=list(#1:x)]", "valid"),
        ("T[c=list(#1:x|#2:y)]", "valid"),
        ("T[c=list(#1:x), a=#1:y]", "valid"),
        ("T[c=list(#1:x)&<_>, a=#1:y]", "invalid"),
        ("T[c=list(#1:z)&<_>]", "invalid"),
    ],
)
def test_what_every_member_says_of_a_label_holds_only_if_there_is_a_member(system, text, verdict):
    assert system.validate(text).verdict == verdict
