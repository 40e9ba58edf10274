"""The cache by shape changes no answer. FSLOGIC_SHAPES sets how many shapes are generated."""

import os
import pickle
import random

import pytest

from fslogic.corpus import shapes
from fslogic.corpus.reading import Corpus
from fslogic.corpus.shapes import ShapeCache
from fslogic.formats.sources import Reader
from fslogic.model.findings import Finding
from fslogic.model.values import String
from tests.cli.running import fslogic
from tests.corpus import document

SENSITIVE = """
type t
  optional a: @string | 1..5 | x
  optional b: "yes" | "no" | int(0..9) | +
  optional c: set of @string
  optional d: @symbol
  optional e: @string
  optional m: -9..99
  optional n: -9..99
  optional s: u[a="be"]
  rule [a="be"] -> [b="yes"]
  rule [a=#1, e=#1] -> [b=2..3]
  rule [m=#1, n=#1] -> [~m]
  rule [c={_}] -> [d=x]
  rule [z=one] -> [d]
type u
  optional a: @string
"""
LIBRARY = '<fLib><f xml:id="E" name="e"><string>lib</string></f></fLib><fvLib><string xml:id="L">lib</string></fvLib>'
TEXTS = ["be", "yes", "x", "one", "two", "three", "lib", "true", "1", "1.0", "1e0", "2", "2.0", "2.5", "7", "7.0", "12"]
TEXTS += [" two", "a&amp;b", "long" * 30, "long" * 31]
STRING = "<string>{}</string>"
FORMS = [
    *[f'<f name="@">{value}</f>' for value in ("{}", "{}", "{}", STRING, STRING, STRING * 2)],
    f'<f name="@"><vAlt>{STRING * 2}</vAlt></f>',
    f'<f name="@"><vNot>{STRING}</vNot></f>',
    f'<f name="@"><vColl org="set">{STRING * 2}</vColl></f>',
    f'<f name="@"><vLabel name="l">{STRING}</vLabel></f>',
    '<f name="@"><vAlt><symbol value="x"/><string copyOf="#L">{}</string></vAlt></f>',
    '<f name="@" fVal="#L">{}</f>',
    '<f name="s"><fs type="u"><f name="a">{}</f></fs></f>',
]
COMMANDS = [
    ["validate", "--format", "json"],
    ["find", '[e="two"]|[m=2..7]|[a=one]|[a=#1, d=#1]', "--format", "json"],
    ["coverage", "a.fsl", "t", "--format", "json"],
    ["extend"],
]


def same_without_the_cache(monkeypatch, command, *structures, fsd=SENSITIVE, wrap=document):
    with open("a.xml", "w", encoding="utf-8") as xml, open("a.fsl", "w", encoding="utf-8") as declarations:
        xml.write(wrap(*structures))
        declarations.write(fsd)
    arguments = [*command, "a.xml", *["--fsd", "a.fsl"] * ("a.fsl" not in command)]
    cached = fslogic(*arguments)
    with monkeypatch.context() as patch:
        patch.setattr(ShapeCache, "get", lambda *_: None)
        plain = fslogic(*arguments)
    assert cached.exit_code in (0, 1), cached.stderr
    assert (cached.stdout, cached.exit_code) == (plain.stdout, plain.exit_code)
    return cached


@pytest.mark.parametrize("seed", range(int(os.environ.get("FSLOGIC_SHAPES", 24))))
def test_generated_shapes(folder, monkeypatch, seed):
    chance = random.Random(seed)
    names = chance.choices(chance.choice(["abcdez", "abe", "mn"]), k=chance.randint(1, 3))
    start = chance.choice(['<fs type="t">', '<fs type="t">', '<fs type="t" feats="#E">'])
    shape = start + "".join(chance.choice(FORMS).replace("@", name) for name in names) + "</fs>"
    texts = chance.sample(TEXTS, 6)
    rows = [shape.format(*chance.choices(texts, k=6)) for _ in range(20)]
    # A verdict with findings is taken from the cache only once these have all the places that they show.
    rows = [rows[0]] * 5 + rows
    for command in COMMANDS[0], COMMANDS[1 + seed % 3]:
        same_without_the_cache(monkeypatch, command, LIBRARY, *rows)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize(
    ("shape", "rows"),
    [
        pytest.param('<fs type="t" feats="#E"><f name="e"><string>{}</string></f></fs>', ["lib", "two"], id="pointer"),
        pytest.param('<fs type="t"><f name="m">{}</f><f name="n">{}</f></fs>', ["1 0.5", "1 1.0", "1 1.5"], id="one"),
        pytest.param('<fs type="t"><f name="m">{}</f><f name="n">{}</f></fs>', ["0 0.5", "0 0.0", "0 -.5"], id="zero"),
        pytest.param('<fs type="t"><f name="m">{}</f></fs>', ["100"] * 5 + ["101", "1e2"], id="quoted"),
    ],
)
def test_texts_that_only_seem_alike(folder, monkeypatch, command, shape, rows):
    for order in rows, rows[::-1]:
        same_without_the_cache(monkeypatch, command, LIBRARY, *[shape.format(*row.split()) for row in order])


@pytest.mark.parametrize("relation", ["sb", "ns", "lt", "ge", "ne"])
def test_a_text_that_is_a_test(folder, monkeypatch, relation):
    shape = f'<fs type="t"><f name="a"><str rel="{relation}">{{}}</str></f></fs>'
    rows = [shape.format(text) for text in ["zz"] + ["qq"] * 5 + ["ye"] * 5 + ["aa", "zzz"]]
    fsd, wrap = 'type t\n  required a: "yes"', lambda *rows: "<TEI.2><text>" + "\n".join(rows) + "</text></TEI.2>"
    same_without_the_cache(monkeypatch, COMMANDS[0], *rows, fsd=fsd, wrap=wrap)


def test_a_loop_is_not_a_pointer_into_it(folder, monkeypatch):
    rows = [f'<fs xml:id="{name}" type="t"><f name="next" fVal="#loop"/></fs>' for name in ("loop", "outside")]
    result = same_without_the_cache(monkeypatch, ["extend"], *rows, fsd="type t\n  optional next: t[]")
    assert len(set(result.stdout.splitlines())) == 2


def entries(folder, *structures):
    (folder / "a.xml").write_text(document(*structures))
    return list(Reader().entries("a.xml"))


def test_an_answer_serves_other_texts_unless_it_may_quote_one(folder):
    first, again, other = entries(folder, *[f'<fs><f name="a">{text}</f></fs>' for text in ("p", "p", "q")])
    for quoted, serves in [(None, False), (lambda _: [String("p")], False), (lambda _: [String("r")], True)]:
        cache = ShapeCache(Corpus([]).schema(), quoted=quoted)
        cache.put(first, "answer")
        assert (cache.get(again), cache.get(other)) == ("answer", "answer" if serves else None)


def test_the_cache_is_bounded(folder, monkeypatch):
    monkeypatch.setattr(shapes, "_ROOM", 10_000)
    cache, many = ShapeCache(Corpus([]).schema()), entries(folder, *[f'<fs><f name="f{n}"/></fs>' for n in range(200)])
    for entry in many:
        cache.put(entry, True)
    assert cache.get(many[-1])
    assert sum(bool(cache.get(entry)) for entry in many) < 20


def test_a_finding_that_was_pickled_without_quotes():
    finding, old = Finding("clash", "error", "no", quotes=(String("p"),)), Finding.__new__(Finding)
    old.__setstate__(finding.__getstate__()[:-1])
    assert (old, old.quotes, pickle.loads(pickle.dumps(finding)).quotes) == (finding, (), finding.quotes)
