"""What is printed or written under --exclusive-alt means the same when it is read with that option."""

import os
import random
import warnings

import pytest

import fslogic
from fslogic.formats.fsl_writer import write_fsl
from fslogic.formats.sources import Reader
from fslogic.formats.tei_writer.declarations import write_declarations
from fslogic.model.options import Options

SEEDS = range(8 * int(os.environ.get("FSLOGIC_EXAMPLES", "1")))
INNER = """
type p
  optional a: x
  optional b: x
type q: p
type r: p
type qr: q, r
"""
HOLDER = "type t\n  optional v: p[]\n  optional w: p[]\n"


def load(tmp_path, text, name="t.fsl"):
    (tmp_path / name).write_text(text)
    return fslogic.load(tmp_path / name, exclusive_alt=True)


def member(rng, depth=2):
    kind = rng.randrange(6) if depth else 0
    if kind < 2:
        return rng.choice(["[a]", "[b]", "[~a]", "q[]", "r[]", "q[a]", "p[b]"])
    if kind == 2:
        return f"~{member(rng, depth - 1)}"
    if kind == 3:
        return f"(~{member(rng, depth - 1)} & ~{member(rng, depth - 1)})"
    return f"({member(rng, depth - 1)} {rng.choice('||&')} {member(rng, depth - 1)})"


def holder(rng):
    forms = ["t[v={}]", "t[v={}|{}|@absent]", "(t[v={}] | t[w={}])", "(t[v=#1, w=#1] | t[w={}])"]
    return rng.choice(forms).format(member(rng), member(rng))


def fitting(fsd, description):
    """The structures that fit a description, or what is printed for one."""
    return set() if description is None else set(fsd.enumerate("t", where=description))


@pytest.mark.parametrize("seed", SEEDS)
def test_answers_read_back(tmp_path, seed):
    rng, fsd = random.Random(seed), load(tmp_path, INNER + HOLDER)
    one, other = holder(rng), holder(rng)
    first, second = fitting(fsd, one), fitting(fsd, other)
    answers = [
        (fslogic.parse(one), first),
        (fsd.unify(one, other), first & second),
        (fsd.complement(one), fitting(fsd, "t[]") - first),
        (fsd.extend(one), first),
    ]
    for answer, meant in answers:
        assert fitting(fsd, answer and str(answer)) == meant, (one, other, str(answer))
        with warnings.catch_warnings(record=True) as lost:
            warnings.simplefilter("always")
            (tmp_path / "answer.xml").write_text(fslogic.to_tei(answer or "@nothing"))
        if answer and not lost:
            read = Reader(Options()).description(str(tmp_path / "answer.xml")).value
            assert fitting(fsd, read) == meant, (one, other, str(answer))
    rows = [fitting(fsd, str(row)) for row in fsd.enumerate("t", where=one, compact=True)]
    assert set().union(*rows) == first and sum(map(len, rows)) == len(first), one


@pytest.mark.parametrize("seed", SEEDS)
def test_declarations_read_back(tmp_path, seed):
    rng = random.Random(seed)
    text = f"""{INNER}
type t
  optional v: p[] & {member(rng, 1)} | q[] | r[b]
  optional s: set of (qr[a] | qr[b]) | qr[~a, ~b]
  rule [v={member(rng, 1)}] -> [v={member(rng)} | @absent]
"""
    fsd, findings = load(tmp_path, text), []
    meant = set(fsd.enumerate("t", max_size=1))
    assert set(load(tmp_path, write_fsl(fsd._schema)).enumerate("t", max_size=1)) == meant, text
    again = load(tmp_path, write_declarations(fsd._schema, findings.append), "t.xml")
    if not any(finding.code == "not-in-p5" for finding in findings):
        assert set(again.enumerate("t", max_size=1)) == meant, text


def test_an_exclusive_range_is_written_as_it_was(tmp_path):
    fsd = load(tmp_path, f"{INNER}type t\n  required v: p[a] | p[b]")
    assert "vNot" not in write_declarations(fsd._schema)


@pytest.mark.parametrize("exclusive", [False, True])
def test_compact_rows_share_no_subtype(tmp_path, exclusive):
    (tmp_path / "t.fsl").write_text(INNER)
    fsd = fslogic.load(tmp_path / "t.fsl", exclusive_alt=exclusive)
    where = "~(~q[] & ~r[])"
    rows = fsd.enumerate("p", where=where, compact=True)
    assert sum(fsd.count("p", where=str(row)) for row in rows) == fsd.count("p", where=where) == 12
