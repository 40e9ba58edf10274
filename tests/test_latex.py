import shutil
import subprocess

import pytest

from fslogic.formats.latex import latex
from fslogic.formats.notation import parse
from fslogic.model.values import And, Label, String, Structure, Symbol

SPECIAL = "a}{$%&#^^5c~[!](<>)--|*"


def test_matrix():
    assert latex(parse("noun[case=nom|acc, agr=#1:[+pl], comps=<#1>]")).splitlines() == [
        r"\avm{[\type*{noun} \\",
        r"  case & nom~$\lor$ acc \\",
        r"  agr & \tag{1} [pl & $+$] \\",
        r"  comps & < {\normalfont\itshape \tag{1}} >]}",
    ]


@pytest.fixture
def typeset(tmp_path):
    tools = all(map(shutil.which, ("pdflatex", "pdftotext", "kpsewhich")))
    if not tools or subprocess.run(["kpsewhich", "langsci-avm.sty"], capture_output=True).returncode:
        pytest.skip("LaTeX with langsci-avm, or pdftotext, is absent")

    def text_of(*values):
        body = "\n\n".join(map(latex, values))
        source = rf"\documentclass{{article}}\usepackage{{langsci-avm}}\begin{{document}}{body}\end{{document}}"
        (tmp_path / "a.tex").write_text(source, encoding="utf-8")
        run = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8", "errors": "replace", "timeout": 120}
        result = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"], **run)
        assert result.returncode == 0, result.stdout
        return subprocess.run(["pdftotext", "a.pdf", "-"], **run).stdout

    return text_of


def test_every_construct_compiles(typeset):
    texts = [
        "[]",
        "t[]",
        "a|b",
        "#1:[self=#1]",
        "noun[l=<a, np[x=y, z=<>], {a, b}, bag{}>, r=[a=x, b=y]|~[c=(a|b)&~c], ~gone, free, -inv]",
        '[m=@merge <#2, #3>, e=set(a|b), n=int(0..INF), d=@default, s="żółć", *star=x]',
    ]
    assert "noun" in typeset(*map(parse, texts))


def test_text_stays_text(typeset):
    command = r"\input{absent}"
    features = {SPECIAL: Symbol(SPECIAL), command: String(command), "c": And((Label(SPECIAL), String("\x1b\n\n")))}
    printed = typeset(Structure(SPECIAL, features)).replace(" ", "")
    assert "input{absent}" in printed
    assert "[!](<>)--|*" in printed
