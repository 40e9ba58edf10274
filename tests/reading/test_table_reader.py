"""Tables as spreadsheets save them, and as fslogic writes them."""

import gzip
import io
import json
import random
from pathlib import Path

import pytest

import fslogic
from fslogic.formats.sources import Reader
from fslogic.model.labels import canonical
from fslogic.model.values import ABSENT, And, Structure
from tests.cli.running import fslogic as run

PLAIN = "name,high,place\ni,+,front\na,-,\nə,0,mid\n"
ROWS = {"i": "[+high, place=front]", "a": "[-high, ~place]", "ə": "[~high, place=mid]"}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="t.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def rows(text, name="t.csv"):
    return {entry.id: str(entry.value) for entry in Reader().entries(saved(text, name))}


def codes(text):
    found = json.loads(run("validate", saved(text), "--format", "json").stdout)["findings"]
    return [(each["code"], each["line"]) for each in found]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        *[PLAIN.replace(",", separator) for separator in (";", "\t", "|", " , ", ";\xa0")],
        *[PLAIN.replace("-", dash) for dash in "−–—‐"],
        *[PLAIN.replace("name", heading) for heading in ("", "IPA", "Segment")],
        PLAIN.replace("+", "TRUE").replace("-", "False"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",,\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "sep=,\n" + PLAIN,
        "Vowels, as of May\n\n" + PLAIN.replace(",", ";"),
        "Vowels,,\nExported,today,\n,,\n" + PLAIN,
        "Vowels\n" + PLAIN.replace("name", ""),
        PLAIN.replace("\na", "\n,,\n\nname,high,place\na"),
        ",,,\n," + PLAIN.replace("\n", "\n,"),
        '"name" , "high" ,"place"\n"i" ,"+","front" \n"a","-",""\n"ə","0","mid"',
    ],
)
def test_however_it_is_saved(text):
    assert rows(text) == ROWS


def test_cells():
    text = "id,a,b,c,(type)\nx,0,0,C#,noun\ny,1,-,two words,proper noun\nz,−2,(0),sg|pl,\n"
    assert rows(text) == {
        "x": "noun[a=0, b=0, c='C#']",
        "y": "'proper noun'[a=1, -b, c='two words']",
        "z": "[a=-2, b=0, c=sg|pl]",
    }


def test_a_row_is_found_by_its_name():
    saved("id,a\n\u00e9,+\n\u0261,-\nschwa,0\n")
    assert run("convert", "t.csv#e\u0301").stdout == "[+a]\n"
    assert run("unify", "t.csv#schwa", "[+b]").stdout == "[~a, +b]\n"
    assert "did you mean 'schwa'" in run("convert", "t.csv#shwa").stderr
    assert "U+0261" in run("convert", "t.csv#g").stderr
    assert run("find", "[+a]", "t.csv").stdout == "t.csv:2: #\u00e9 [+a]\n"


def test_an_open_file_is_a_table_by_its_name():
    stream = io.StringIO(PLAIN)
    stream.name = "vowels.csv"
    assert [str(each) for each in fslogic.read(stream)] == list(ROWS.values())


def test_rows_are_closed_and_findings_name_them():
    saved("type v\n required high: +|-\n optional place: front|mid\n", "v.fsl")
    result = run("validate", saved(PLAIN), "--fsd", "v.fsl", "--type", "v")
    assert "t.csv:4: error" in result.stdout and "the row ə" in result.stdout
    assert result.stdout.endswith("2 valid, 1 invalid\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,a,b\nx,+\ny,+,-\n", [("ragged-row", 2)]),
        ("id,a,b\nVowels,,\ny,+,-\n", [("ragged-row", 2)]),
        ("id,a,b\nx,+,-,+\ny,+,-\n", [("malformed", 2)]),
        ("a,b\np,q,r,s\nt,u\nv,w\n", [("malformed", 2)]),
        ("id,a,,b\nx,+,-,+\ny,+,,-\n", [("malformed", 2)]),
        ('id,a,b\nx,"p,+\ny,q",-\n', [("malformed", 2)]),
        ("id,a\nx,#N/A\n", [("malformed", 2)]),
        ("a,b\np,q\n,\nr,\n", [("ragged-row", 3)]),
        ("id,a\nx,+\nx,-\n", [("duplicate-id", 3)]),
        ("Nouns\ncase,number\nnom,sg\n", [("table-title", 1)]),
    ],
)
def test_nothing_is_lost_in_silence(text, expected):
    assert codes(text) == expected
    for command in ("convert", "t.csv"), ("find", "[a=nothing]", "t.csv"), ("infer", "t.csv", "--type", "t"):
        assert f"t.csv:{expected[0][1]}:" in run(*command).stderr, command


@pytest.mark.parametrize(("text", "said"), [('id,a\nx,"p\ny,q\n', "t.csv:2:"), ("id,a,a\nx,+,-\n", "columns B and C")])
def test_what_cannot_be_read_is_refused(text, said):
    result = run("convert", saved(text))
    assert result.exit_code == 2 and said in result.stderr


NAMES = [
    "id",
    "Name",
    "a",
    "b",
    "''",
    "'(type)'",
    "'=a'",
    "'(=a)'",
    "' a'",
    "'a,b'",
    "'a;b'",
    "'a|b'",
    "'a\\nb'",
    "'+'",
]
VALUES = [
    "0",
    "0",
    "'0'",
    '"0"',
    "+",
    "-",
    "+",
    "-",
    "true",
    "'false'",
    "TRUE",
    "'−'",
    "'–3'",
    "'-'",
    "-3",
    "-3..4",
    "1/2",
    "+|-",
    "@string",
    "_",
    "@absent",
    "'a,b'",
    "'a;b'",
    '"x\\"y"',
    "''",
    '""',
    "nom|acc",
    "~nom",
    "[]",
    "t[]",
    "[a=[b=0],c='#']",
    "<a,b>",
    "{}",
    "#1",
    "#1:x",
    "#2:[n=#2]",
    "'\\t'",
]
ROOTS = ["{}"] * 8 + ["t{}", "true{}", "0{}", "'a b'{}", "t{}&~u[]", "#1:t{}", "{}|u[]", "~{}", "x", "+", "3", "<{}>"]


def closed(value):
    """The row without the features that it writes as absent."""
    if isinstance(value, And) and isinstance(value.items[0], Structure):
        return And((closed(value.items[0]), *value.items[1:]))
    if isinstance(value, Structure):
        return Structure(value.type, {name: part for name, part in value.features.items() if part != ABSENT})
    return value


@pytest.mark.parametrize("format", ["csv", "tsv"])
def test_what_is_written_reads_back_equal(format):
    chance = random.Random(format)
    for _ in range(500):
        names, pool = chance.sample(NAMES, chance.randint(0, 3)), chance.sample(VALUES, chance.randint(1, 4))
        roots = chance.sample(ROOTS, 2)

        def row(names=names, pool=pool, roots=roots):
            features = ", ".join(f"{name}={chance.choice(pool)}" for name in names if chance.random() < 0.8)
            return fslogic.parse(chance.choice(roots).format(f"[{features}]"))

        written = [row() for _ in range(chance.randint(1, 4))]
        text = fslogic.dumps(written, format)
        read = list(fslogic.read(saved(text, f"t.{format}")))
        assert [canonical(closed(each)) for each in read] == [canonical(closed(each)) for each in written], text


def test_a_table_is_no_fsd():
    assert "fslogic infer" in run("check", saved(PLAIN)).stderr
    assert run("convert", saved("id,a\n"))[:2] == (0, "")


def test_names_survive_conversion():
    text = "ipa;name;n\n-;x;(0)\n=a;y;(0)\n' b';z;+\n"
    assert rows(fslogic.convert(saved(text), "tsv"), "u.tsv") == rows(text)
    assert list(rows(text)) == ["-", "=a", " b"]


def test_what_the_first_release_wrote():
    expected = [
        "['=a'=+|-, n=0, s='0', +b]",
        "[~'=a', ~n, ~s, ~b]",
        "[~'=a', n=0, s=true, b=0]",
        "['=a'=[x=1], ~n, ~s, ~b]",
    ]
    text = "(=a),n,s,b\n(+|-),0,'0',true\n,,,\n,0,'true',0\n[x=1],,,\n"
    assert list(fslogic.read(saved(text))) == [*map(fslogic.parse, expected)]
    assert [*map(str, fslogic.read(saved('name,age\n"""Ann""",0\n')))] == ['[name="Ann", age=0]']


def test_a_range_tells_symbols_from_binary_values():
    system = fslogic.loads("type t\n required a: TRUE|FALSE\n required b: +|-")
    assert system.validate_files(saved("a,b\nTRUE,TRUE\nFALSE,FALSE\n"), type="t").counts["valid"] == 2


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("title", ["", "Vowels\n\n"])
def test_a_table_is_known_by_its_look(separator, title, monkeypatch):
    text = title + PLAIN.replace(",", separator)
    wanted = list(map(fslogic.parse, ROWS.values()))
    assert list(fslogic.read(io.StringIO(text))) == list(fslogic.read(saved(text, "sheet.txt"))) == wanted
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert run("convert", "-", "--format", "csv").stdout.startswith("name,high,place\ni,true,front\n")


@pytest.mark.parametrize("format", ["csv", "tsv"])
@pytest.mark.parametrize("texts", [["[a=0, b=x]", "[a=0, b=y]"], ["t[]", "u[]"]])
def test_what_is_written_reads_back_without_a_file_name(format, texts):
    values = list(map(fslogic.parse, texts))
    assert list(fslogic.read(io.StringIO(fslogic.dumps(values, format)))) == values


@pytest.mark.parametrize("text", ['"a, b"', "a\t| b\t# c, d", "t\t[a=b,\nc=d]", "# a, b\n<a, b>", "'a;b'", "a &\tb"])
def test_the_notation_is_not_taken_for_a_table(text):
    assert list(fslogic.read(io.StringIO(text))) == [fslogic.parse(text)]


def test_a_folder_stands_for_its_tables_if_it_has_nothing_else():
    saved(PLAIN)
    assert len(list(fslogic.read("."))) == 3
    saved("<fs/>", "one.xml")
    assert len(list(fslogic.read("."))) == 1


@pytest.mark.parametrize(("text", "said"), [("id,a,b\nx,+\n", "2 of 3 cells"), ("a,b\nx,y\n,\nx,z\n", "is skipped")])
def test_read_warns_of_short_and_skipped_rows(text, said):
    with pytest.warns(UserWarning, match=said):
        list(fslogic.read(saved(text)))
    heard = []
    list(fslogic.read("t.csv", on_finding=heard.append))
    assert [each.code for each in heard] == ["ragged-row"]


@pytest.mark.parametrize(("source", "names"), [("t.csv", "a b d"), ("t.csv#b", "b")])
@pytest.mark.parametrize("format", ["csv", "tsv", "table"])
def test_extend_keeps_the_names_of_rows(format, source, names):
    saved("id,high\na,+\nb,+\nc,mid\nd,-\n")
    saved("type v required high: @binary required low: @binary rule [+high] <-> [-low]", "v.fsl")
    _, *lines = run("extend", source, "--fsd", "v.fsl", "--type", "v", "--format", format).stdout.splitlines()
    assert [line[0] for line in lines] == names.split()


@pytest.mark.parametrize("text", ["a=b, c=d\na=e, c=f\n", "one, two\n", "t(a=b, c=d)\nt(a=e, c=f)\n"])
def test_a_slip_in_the_notation_is_not_taken_for_a_table(text):
    with pytest.raises(fslogic.InputError):
        list(fslogic.read(io.StringIO(text)))
