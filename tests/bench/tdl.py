"""The command on real TDL grammars from `../shared/real`, beside the time that PyDelphin takes to parse them."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from tests.bench import Figure

REAL = Path(__file__).resolve().parents[3] / "shared" / "real"
MATRIX = [REAL / "matrix" / f"{name}.tdl" for name in ("matrix", "head-types")]
JACY = [
    REAL / "jacy" / f"{name}.tdl" for name in ("matrix", "fundamentals", "rule-types", "principles", "letypes", "tmt")
]
ERG = REAL / "erg"

PARSE = "import sys; from delphin import tdl; [list(tdl.iterparse(path)) for path in sys.argv[1:]]"
HEAD = "SYNSEM=[LOCAL=[CAT=[HEAD=#1]]]"
ENTRIES = 2000
#: A statement for a few types, one for every sign, and a further parent.
ADDENDA = [
    "basic_head_comp_phrase :+ [ SYNSEM.LOCAL.CAT.MC + ].",
    "sign :+ [ SYNSEM.LOCAL.CAT.MC + ].",
    "noun :+ v_or_g.",
]


class Cost(NamedTuple):
    seconds: float
    megabytes: int

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes} MB"


def _run(*arguments):
    """The lines that Python prints with these arguments, its processor time and its memory."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        lines = process.stdout.read().splitlines()
        usage = os.wait4(process.pid, 0)[2]
    return lines, Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)


def _check(title, paths):
    lines, cost = _run("-m", "fslogic", "check", *paths)
    outcome = lines[-1].partition(";")[0]
    assert "consistent" in outcome and "unknown" not in outcome, lines[-1]
    return Figure(f"`check`, {title} ({outcome})", str(cost), f"parsing alone {_run('-c', PARSE, *paths)[1]}")


def _defined(text):
    return re.findall(r"^[ \t]*([^\s;]+)\s*:=", text, re.MULTILINE)


def _renamed(text, suffix):
    """The same definitions under other names."""
    names = set(_defined(text))
    return re.sub(r"[^\s&\[\]<>,.:]+", lambda word: word[0] + suffix * (word[0] in names), text)


def _erg():
    """Each command on the English Resource Grammar, in bare parses of its files, one before and one after."""
    files, config = sorted(ERG.rglob("*.tdl")), Path("ace", "config.tdl")
    files.remove(ERG / config)
    parses = [_run("-c", PARSE, *files)[1].seconds]

    def figure(title, says, *arguments):
        lines, cost = _run("-m", "fslogic", *arguments)
        assert any(says in line for line in lines), lines[-5:]
        parses.append(_run("-c", PARSE, *files)[1].seconds)
        parse = sum(parses[-2:]) / 2
        return Figure(f"{title}, ERG", f"{cost}; {cost.seconds / parse:.1f} parses", f"parsing {parse:.1f} s")

    yield figure("`check`", "; 0 errors", "check", ERG / config)
    for verdict, daughter in ("proved, from", "HD-DTR"), ("not proved", "NH-DTR"):
        question = "prove", ERG / config, "basic_head_comp_phrase", f"[] -> [{HEAD}, {daughter}=[{HEAD}]]"
        yield figure(f"`prove` that a phrase shares HEAD with its {daughter}", verdict, *question)
    noun, fsd = 'n_-_c_le[ORTH=[FIRST="dog"]]', ("--fsd", ERG / config)
    yield figure("`unify`", "dog", "unify", noun, "[SYNSEM=[LOCAL=[AGR=[PNG=[GEN=neut]]]]]", *fsd)
    yield figure("`extend`", "dog", "extend", noun, *fsd)
    for addendum in ADDENDA:
        with tempfile.TemporaryDirectory() as folder:
            copy = shutil.copytree(ERG, Path(folder, "erg"), copy_function=shutil.copyfile)
            with (copy / "letypes.tdl").open("a") as file:
                print(addendum, file=file)
            says = f"{addendum.split()[0]}: "
            yield figure(f"`diff` after `{addendum}`", says, "diff", ERG / config, copy / config)


def run():
    if not REAL.is_dir():
        return
    yield from _erg()
    yield _check("Grammar Matrix", MATRIX)
    yield _check("Jacy", JACY)
    with tempfile.TemporaryDirectory() as name:
        folder, lexical = Path(name), JACY[4].read_text()
        (folder / "more.tdl").write_text("".join(_renamed(lexical, f"-{number}") for number in range(4)))
        yield _check("Jacy with four renamed copies of its lexical types", [*JACY, folder / "more.tdl"])
        for title, paths in ("matrix", MATRIX), ("jacy", JACY):
            (folder / f"{title}.tdl").write_text("\n".join(path.read_text() for path in paths))
        for verdict, daughter in ("proved", "HEAD-DTR"), ("not proved", "NON-HEAD-DTR"):
            claim = f"[] -> [{HEAD}, {daughter}=[{HEAD}]]"
            lines, cost = _run("-m", "fslogic", "prove", folder / "matrix.tdl", "basic-head-comp-phrase", claim)
            assert lines[0].startswith(verdict), lines
            yield Figure(f"`prove`, Grammar Matrix, a phrase shares HEAD with its {daughter}: {verdict}", str(cost))
        types = [name for name in _defined(lexical) if name.endswith("-lex")]
        entries = (f'w{n} := {types[n % len(types)]} & [ STEM < "w{n}" > ].\n' for n in range(ENTRIES))
        (folder / "lexicon.tdl").write_text("".join(entries))
        lines, cost = _run("-m", "fslogic", "validate", folder / "lexicon.tdl", "--fsd", folder / "jacy.tdl")
        assert f"{ENTRIES:,} valid" in lines[-1], lines
        yield Figure(f"`validate`, {ENTRIES:,} lexical entries of {len(types)} types of Jacy", str(cost))
