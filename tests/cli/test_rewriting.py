"""`extend -o` on generated and real documents: all of the input is in the output, which means its extension."""

import os
import random
import re
from collections import Counter
from pathlib import Path

import pytest
from lxml import etree

from fslogic import load
from fslogic.formats.sources import Reader
from tests.cli.running import fslogic

SYSTEM = """
type agr
  required num: sg | pl
    default sg
  optional per: p1 | p3
    default p3
  rule [per=p1] -> [num=pl]
type word
  required tag: noun | verb
  optional agr: agr[]
  optional other: agr[]
  optional list: list of agr[]
  optional set: set of agr[]
  optional note: @string
  optional source: tagger | human
    default tagger
  rule [tag=noun] -> [agr]
"""
SHARING = "  rule [tag=verb, other] -> [agr=#1, other=#1]\n"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
SPELLING = {"name", "type", "value", "org"}


class Document:
    """Random markup, with one structure on each line."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.p4 = seed % 4 == 3
        self.prefix = "t:" if seed % 4 == 1 else ""
        self.marks = self.random.choice([0.05, 0.2, 0.5])
        self.numbers = iter(range(10**6))
        self.targets = {"agr": [], "word": [], "num": [], "f": []}

    def chance(self, odds):
        return self.random.random() < odds

    def aside(self):
        if not self.chance(self.marks / 2):
            return ""
        return self.random.choice(["<!-- é <f> {} -->", "<?note {}?>"]).format(next(self.numbers))

    def element(self, tag, attributes="", children=(), role=None, text=""):
        if self.chance(0.5 if role else self.marks / 2):
            name = f"i{next(self.numbers)}"
            attributes += f' {"id" if self.p4 else "xml:id"}="{name}"'
            self.targets.get(role, []).append(name)
        if self.chance(self.marks / 2):
            attributes += f" {self.random.choice(['n', 'cert'])} = '>{next(self.numbers)}'"
        content = text + "".join(self.aside() + child for child in children) + self.aside() * (tag in ("f", "fs"))
        tag = self.prefix + tag
        return f"<{tag}{attributes}>{content}</{tag}>" if content else f"<{tag}{attributes}/>"

    def pointer(self, attribute, role, odds=0.25):
        if not (self.targets[role] and self.chance(odds)):
            return ""
        return f' {attribute}="{"#" * (not self.p4)}{self.random.choice(self.targets[role])}"'

    def symbol(self, word, role=None):
        return self.element("sym" if self.p4 else "symbol", f' value="{word}"', role=role)

    def atom(self, name, words, role=None):
        word, kind = self.random.choice(words), self.random.randrange(12)
        if kind == 0:
            return self.element("f", f' name="{name}"', text=word)
        if kind == 1:
            children = []
        elif kind == 2:
            children = [self.element("vAlt", children=map(self.symbol, [*words, "wrong"][self.chance(0.5) :]))]
        elif kind == 3:
            children = [self.element("any") if self.p4 else self.element("vNot", children=[self.symbol(word)])]
        elif kind == 4:
            children = [self.element("dft" if self.p4 else "default")]
        elif role and (pointer := self.pointer("fVal", role)):
            return self.element("f", f' name="{name}"{pointer}')
        else:
            children = [self.symbol(word, role)]
        return self.element("f", f' name="{name}"', children, role and "f")

    def agr(self):
        pointer = self.pointer("copyOf", "agr") or self.pointer("sameAs", "agr", 0.1) or self.pointer("feats", "f")
        features = [self.atom("num", ["sg", "pl"], "num")] if self.chance(0.2 if pointer else 0.6) else []
        features += [self.atom("per", ["p1", "p3"])] if self.chance(0.4) else []
        return self.element("fs", ' type="agr"' + pointer, features, "agr")

    def holder(self, name):
        if pointer := self.pointer("fVal", "agr"):
            return self.element("f", f' name="{name}"{pointer}')
        if self.chance(0.15):
            value = self.element("vAlt", children=[self.agr(), self.agr()])
        elif not self.p4 and self.chance(0.3):
            value = self.element("vLabel", ' name="L1"', [self.agr()] if self.chance(0.6) else [])
        else:
            value = self.agr()
        return self.element("f", f' name="{name}"', [value])

    def collection(self, org):
        members = [self.agr() for _ in range(self.random.randint(1, 3))]
        kind = self.random.randrange(4)
        if kind == 0:
            return "".join(self.element("f", f' name="{org}"', [member]) for member in members)
        if kind == 1 or self.p4:
            return self.element("f", f' name="{org}"' + f' org="{org}"' * self.p4, members)
        whole = self.element("vColl" if kind == 2 else "vMerge", f' org="{org}"', members)
        return self.element("f", f' name="{org}"', [whole])

    def word(self):
        if pointer := self.pointer("copyOf", "word", 0.15):
            return self.element("fs", pointer, [self.atom("source", ["human"])] if self.chance(0.5) else [])
        features = [self.atom("tag", ["noun", "verb"])]
        features += [self.holder(name) for name in ("agr", "other") if self.chance(0.5)]
        features += [self.collection(org) for org in ("list", "set") if self.chance(0.25)]
        if self.chance(0.3):
            note = self.element("str" if self.p4 else "string", text="caf&e; &#353; <![CDATA[<&>]]>")
            features.append(self.element("f", ' name="note"', [note]))
        return self.element("fs", ' type="word"', features, "word")

    def bytes(self):
        encoding, root = self.random.choice(["UTF-8", "ISO-8859-1", "UTF-16"]), "TEI.2" if self.p4 else "TEI"
        lines = [f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE {root} [<!ENTITY e "é">]>']
        lines.append(f'<{root} xmlns:t="http://www.tei-c.org/ns/1.0"><p>Some &e; text</p>')
        lines += [self.word() if self.chance(0.6) else self.agr() for _ in range(self.random.randint(1, 5))]
        return self.random.choice(["\n", "\r\n"]).join([*lines, f"</{root}>"]).encode(encoding), encoding


def inventory(path):
    """All that a document holds, apart from what only spells a value."""
    found = Counter()
    for node in etree.parse(str(path), etree.XMLParser(collect_ids=False)).iter():
        found.update((node.tag, *item) for item in node.attrib.items() if item[0] not in SPELLING)
        found.update(text.strip() for text in (node.text, node.tail) if text and text.strip())
    return found


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(seed):
    """Gives the numbers of structures that were edited and that were left with a warning."""
    document = Document(seed)
    Path("t.fsl").write_text(SYSTEM + SHARING * (seed % 3 == 0))
    before, encoding = document.bytes()
    Path("in.xml").write_bytes(before)
    code, _, err = fslogic("extend", "in.xml", "--fsd", "t.fsl", "-o", "out.xml")
    assert code in (0, 1), err
    assert not inventory("in.xml") - inventory("out.xml")
    old_lines, new_lines = (Path(name).read_bytes().decode(encoding).split("\n") for name in ("in.xml", "out.xml"))
    assert (old_lines[:2], old_lines[-1]) == (new_lines[:2], new_lines[-1])
    system, edited, left = load("t.fsl"), 0, 0
    for old, new in zip(Reader().entries("in.xml"), Reader().entries("out.xml"), strict=True):
        line, extension = old_lines[old.place.line - 1], system.extend(old.value)
        edited += line not in new_lines
        if extension is None:
            assert line in new_lines
            assert old.value == new.value
        elif not (system.subsumes(extension, new.value) and system.subsumes(new.value, extension)):
            left += 1
            assert line in new_lines
            assert "[not-replaced]" in err
            assert re.search(rf"in\.xml:{old.place.line}\b|, \.\.\.", err)
            assert old.value == new.value
    for name in document.targets["agr"]:
        [old], [new] = Reader().entries(f"in.xml#{name}"), Reader().entries(f"out.xml#{name}")
        assert "default" in str(old.value) or system.subsumes(old.value, new.value)
    return Counter(edited=edited, left=left)


def test_generated_documents():
    total = Counter()
    for seed in range(24 * int(os.environ.get("FSLOGIC_EXAMPLES", "1"))):
        total += check(seed)
    assert total["edited"] > 2 * total["left"] > 0


def test_remarks_are_said_once():
    Path("t.fsl").write_text(SYSTEM + SHARING)
    verb = '<fs type="word"><f name="tag"><vAlt><symbol value="verb"/><symbol value="x" n="1"/></vAlt></f></fs>\n'
    wrong = '<fs type="word"><f name="tag"><symbol value="x"/></f></fs>\n<fs type="none"/>\n'
    Path("in.xml").write_text(f"<div>{(verb + wrong) * 500}</div>")
    code, _, err = fslogic("extend", "in.xml", "--fsd", "t.fsl", "-o", "out.xml", "--explain")
    assert code == 1
    assert re.search(r"in.xml:1: pending: .* \(500 times\)", err)
    assert "500 times in all; also at in.xml:4, in.xml:7, in.xml:10, ..." in err
    assert err.count("\n") < 20


@pytest.mark.parametrize("name", ["simons/Eng_Pronoun_test.xml", "multext-east/msd-fslib-en.xml"])
def test_real_documents(real, name):
    assert fslogic("extend", real / name, "-o", "out.xml").exit_code in (0, 1)
    assert not inventory(real / name) - inventory("out.xml")
