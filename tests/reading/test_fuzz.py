"""Any input gives a result or an `Error`, and the short cuts agree with the long way."""

import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fslogic.formats import files
from fslogic.formats.entries import Entry, Token
from fslogic.formats.sources import Reader
from fslogic.formats.tei import ids, store
from fslogic.formats.tei.editing import Replacement
from fslogic.model.errors import Error
from fslogic.model.values import String, rewrite, walk
from tests.reading import details, entries, f, findings, fs, p5, save, sym, tokens

_SPACE = st.sampled_from(["", "", "\n", " \r\n ", "\r"])
_TEXTS = st.sampled_from(["a", "b", " é ", "a&amp;b", "&#10;", "a>b", "x\ny", " ", "", "\xa0"])
_ATOMS = st.one_of(
    st.sampled_from([sym("x"), sym("y"), sym("a>b"), '<binary value="true"/>', '<numeric value="1" max="2"/>']),
    _TEXTS.map("<string>{}</string>".format),
)


def _structure(values):
    feature = st.builds('{}<f name="{}">{}{}</f>'.format, _SPACE, st.sampled_from("abcdef"), _SPACE, values | _TEXTS)
    start = st.sampled_from(["", ' type="t"', '\n type="u" n="1"'])
    return st.builds("<fs{}>{}{}</fs>".format, start, st.lists(feature, max_size=3).map("".join), _SPACE)


def structures():
    def larger(inner):
        return _structure(inner) | st.builds(
            "<{0}>{1}{2}</{0}>".format, st.sampled_from(["vAlt", "vColl"]), inner, inner
        )

    return _structure(_ATOMS) | _structure(st.recursive(_ATOMS, larger, max_leaves=4))


@settings(max_examples=150)
@given(st.lists(structures(), min_size=1, max_size=3))
def test_plain_structures_read_as_they_do_the_long_way(written):
    quick = entries(p5("".join(written)))
    slow = entries(p5("".join([re.sub(">", "><!---->", each, count=1) for each in written])))
    assert all(entry.shape() is None for entry in slow)
    assert [(each.value, details(each.value)) for each in quick] == [(each.value, details(each.value)) for each in slow]
    for entry in quick:
        if shape := entry.shape():
            strings = [part.value for part in walk(entry.value) if isinstance(part, String)]
            assert sorted(filter(str.strip, shape[1])) == sorted(filter(str.strip, strings))


def test_a_shape_leaves_out_ids_and_texts_and_nothing_else():
    def word(lemma, case="nom", more='type="n"'):
        return fs(f("lemma", f"<string>{lemma}</string>"), f("case", sym(case)), more=more)

    alike = [word("a"), word("b", more='xml:id="b" type="n"')]
    found = entries(p5("".join([*alike, word("a", "gen"), word("a", more='type="v"'), word("")])))
    assert len({entry.shape()[0] for entry in found}) == 4
    blank = [rewrite(each.value, lambda part: String("") if isinstance(part, String) else part) for each in found]
    assert (found[0].shape()[0], blank[0]) == (found[1].shape()[0], blank[1])
    pointing = [entries(p5('<fs feats="#F"/>' + f("a", sym(value), 'xml:id="F"')))[0].shape() for value in "xy"]
    assert pointing[0] != pointing[1]


def _everything(source):
    found = [(entry.id, entry.value, details(entry.value), entry.declarations) for entry in entries(source)]
    return found, findings(source), tokens(source)


@pytest.mark.parametrize("block", [7, 64, 500])
def test_the_size_of_blocks_and_of_memory_changes_nothing(block, cases, monkeypatch):
    body = [f'<w xml:id="w{n % 70}" ana="#s{79 - n}">é{n}</w><!-- <fs> -->\n' for n in range(80)]
    body += [fs(f("a", fs(f("b", "x"))), f'<f name="c" fVal="#s{n // 2}"/>', more=f'xml:id="s{n}"') for n in range(79)]
    names = ["corpus", "library", "p4-text", "sharing", "utf16", "latin1"]
    sources = [p5("".join(body)), *[str(cases / "files" / f"{name}.xml") for name in names]]
    expected = [_everything(source) for source in sources]
    assert len(expected[0][1]) == 11
    monkeypatch.setattr(files, "_BLOCK", block)
    monkeypatch.setattr(store, "BYTES_IN_MEMORY", 0)
    monkeypatch.setattr(ids, "IDS_IN_MEMORY", 5)
    assert [_everything(source) for source in sources] == expected


_WORDS = """fs f fAlt vAlt vNot vColl vMerge vLabel string g sym nbr msr null alt fsDecl fsdDecl fsdLink fDecl vRange
    vDefault if cond fsConstraints xi:include xi:fallback textDesc prefixDef link TEI teiHeader fvLib default""".split()  # noqa: SIM905
_ATTRIBUTES = """type name value max feats fVal copyOf sameAs xml:id id org rel href xpointer parse target targets ana
    decls xml:base datcat baseTypes fsd matchPattern ref""".split()  # noqa: SIM905
_VALUES = ["", " ", "a", "#a", "#a #b", "#B", "b", "1e9999", "INF", "set", "ns", "doc.xml", "doc.xml#a", "tagset.xml"]
_VALUES += ["tag:a", "%00#a", "http://[", "(", "#(", "text", ".", "tagset.xml#NOUN", "x" * 5000 + ".xml#a"]


def _mutated(data, choose):
    """The bytes with a few changes, most of which leave the XML well-formed."""
    text = data.decode("latin-1")
    for _ in range(choose.randint(1, 6)):
        tags = list(re.finditer(r"<[A-Za-z][^<>]*?(?=/?>)", text))
        if not tags:
            break
        tag, kind = choose.choice(tags), choose.random()
        attribute = f' {choose.choice(_ATTRIBUTES)}="{choose.choice(_VALUES)}"'
        if kind < 0.5:
            start = re.sub(rf' {attribute.split("=")[0][1:]}="[^"]*"', "", tag[0]) + attribute
            text = text[: tag.start()] + start + text[tag.end() :]
        elif kind < 0.75:
            text = f"{text[: tag.start()]}<{choose.choice(_WORDS)}{attribute}/>{text[tag.start() :]}"
        elif kind < 0.95:
            text = re.sub(rf"(</?){re.escape(tag[0][1:].split()[0])}\b", rf"\g<1>{choose.choice(_WORDS)}", text)
        else:
            at = choose.randrange(len(text))
            text = text[:at] + chr(choose.randrange(256)) + text[at + choose.randrange(3) :]
    return text.encode("latin-1")


def use_in_every_way(source):
    with suppress(Error):
        for item in Reader(tokens=True).read(source):
            entry = item.entry if isinstance(item, Token) else item
            if isinstance(entry, Entry):
                entry.shape(), hash(entry.value), str(entry.value), entry.declarations
    for use in (
        lambda: Reader().declarations([source]),
        lambda: Reader().description(f"{source}#a").value,
        lambda: list(Reader().replaced(source, lambda entry: Replacement(replace(entry.value), bool))),
    ):
        with suppress(Error):
            use()


@pytest.mark.parametrize("seed", range(3))
def test_damaged_files_give_a_result_or_an_error(seed, cases):
    choose = random.Random(seed)
    samples = {path.name: path.read_bytes() for path in sorted((cases / "files").iterdir())}
    samples |= {name: (cases / "fsd" / name).read_bytes() for name in ("defaults.xml", "agreement.xml")}
    for name, data in samples.items():
        save(name, data)
    for data in list(samples.values()) * 5:
        use_in_every_way(save("doc.xml", _mutated(data, choose)))


@given(
    st.binary(max_size=60) | st.text("<>[]#=&!?/fsa \"'\n", max_size=30).map(str.encode),
    st.sampled_from(["xml", "fsl"]),
)
def test_any_bytes_give_a_result_or_an_error(data, extension):
    use_in_every_way(save(f"doc.{extension}", data))
    with suppress(Error):
        Reader().description(data.decode("latin-1").replace("-", ""))
