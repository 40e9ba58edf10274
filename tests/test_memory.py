"""A loaded system does not grow with the questions that it is asked."""

import gc

import pytest

import fslogic
from fslogic.api import turns as api
from fslogic.reasoner import reasoner
from fslogic.unifier.typed import search

DECLARATIONS = """
type word
  required case: nom | acc | gen
  optional number: sg | pl
    default sg
  optional other: word[]
  rule [case=gen] -> [number=pl] | [other]
"""
QUESTIONS = {
    "check": lambda system, _: system.check(),
    "validate": lambda system, n: system.validate(f"word[case=x{n}|gen, f{n}=[g{n}=y], other=[h{n}=<z>]]"),
    "extend": lambda system, n: system.extend(f"word[case=gen|x{n}]"),
    "unify": lambda system, n: system.unify(f"word[case=gen|x{n}]", f"[number=~y{n}, ~f{n}]"),
    "subsumes": lambda system, n: system.subsumes(f"[number=pl]|[other]|[f{n}]", f"word[case=gen|x{n}]"),
    "complement": lambda system, n: system.complement(f"word[case=gen|x{n}]"),
    "count": lambda system, n: system.count("word", where=f"[case=~x{n}]", max_depth=1),
    "enumerate": lambda system, n: list(system.enumerate("word", where=f"[case=~x{n}]", max_depth=1)),
    "sample": lambda system, n: system.sample("word", 1, seed=n, max_depth=1),
    "prove": lambda system, n: system.prove("word", f"[case=gen|x{n}, number=sg] -> [other]"),
    "diff": lambda system, _: system.diff(system),
}


def held(root):
    """The objects that can be reached from this one, and the references among them. Code is left out."""
    seen, stack, references = {id(root)}, [root], 0
    while stack:
        parts = gc.get_referents(holder := stack.pop())
        references += len(holder) if isinstance(holder, dict) else len(parts)
        for part in parts:
            if id(part) not in seen and not isinstance(part, type | type(gc) | type(held)):
                seen.add(id(part))
                stack.append(part)
    return len(seen) + references


@pytest.mark.parametrize("method", QUESTIONS)
def test_different_questions_leave_nothing_behind(method, tmp_path, monkeypatch):
    # The caches fill and empty in turn. Small ones show in few questions whether the peaks rise.
    monkeypatch.setattr(api, "_TIDY_EVERY", 1)
    monkeypatch.setattr(reasoner, "_STAGE_GROWTH", -(10**9))
    monkeypatch.setattr(search, "_SORTS_PER_TYPE", 0)
    (tmp_path / "word.fsl").write_text(DECLARATIONS)
    system, sizes = fslogic.load(tmp_path / "word.fsl"), []
    for number in range(1000, 1016):
        QUESTIONS[method](system, number)
        sizes.append(held(system))
    assert max(sizes[12:]) <= max(sizes[:4]) + 2, sizes


@pytest.mark.parametrize("different", [False, True])
def test_the_peaks_do_not_rise_at_the_real_sizes_of_the_caches(different, tmp_path):
    (tmp_path / "word.fsl").write_text(DECLARATIONS.replace("word[]", "yes"))
    system, sizes = fslogic.load(tmp_path / "word.fsl"), []
    for number in range(600):
        name = number * different
        assert system.subsumes("word[number=pl]|word[other]", f"word[case=gen|x{name}, ~f{name}]")
        if number % 16 == 14:
            sizes.append(held(system))
    assert max(sizes[19:]) < 1.2 * max(sizes[:19]), sizes


def test_undeclared_types_do_not_pile_up(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "_STRANGERS", 5)
    (tmp_path / "word.fsl").write_text(DECLARATIONS)
    system = fslogic.load(tmp_path / "word.fsl")
    for number in range(40):
        assert system.validate(f"word[case=nom, other=t{number}[]]").verdict == "invalid"
        assert system._schema.hierarchy.strangers() <= 7
