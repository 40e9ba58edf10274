"""The words that `find` shows beside a structure, and its hint on a pattern that misses only by kind."""

import json

import pytest

from tests.cli.running import fslogic

NOUN = '<fs type="noun"/>'
WORDS = '<w xml:id="a">old</w> <w xml:id="b">town</w>'


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (f"<w>town{NOUN}</w> <w>hall{NOUN}</w>", ["town", "hall"]),
        (f"<seg>{NOUN}<w>old</w> <w>town</w></seg>", ["old town"]),
        (f'<s>the <w>town<note>{NOUN}</note></w><w>is<fs type="verb"/></w>{NOUN}</s>', ["town", "the townis"]),
        (f'{WORDS}<span target="#a #b">{NOUN}</span>', ["old town"]),
        (f'{WORDS}<ptr xml:id="p" target="#a #b"/><fs xml:id="n" type="noun"/><link target="#p #n"/>', ["old town"]),
        (f'{WORDS}<ptr ana="#n" target="#b"/><fs xml:id="n" type="noun"/>', ["town"]),
        (f'{WORDS}<seg ana="#n"><ptr target="#b"/></seg><fs xml:id="n" type="noun"/>', ["town"]),
        (f'{WORDS}<seg><ptr target="#a"/> <ptr target="#b"/><fs type="noun"/></seg>', ["old town"]),
        (f'{WORDS}<seg>see <ptr target="#a"/><fs type="noun"/></seg>', ["see"]),
        (f'{WORDS}<join ana="#n" target="#a #b"/><fs xml:id="n" type="noun"/>', ["old town"]),
        ('<ptr xml:id="p" ana="#n" target="#p"/><fs xml:id="n" type="noun"/>', [""]),
        ('<p><w ana="#n">town</w> hall<fs xml:id="n" type="noun"/></p>', ["town"]),
        (f"<div><head>Nouns</head>{NOUN}</div><fvLib>{NOUN}</fvLib>", [None, None]),
    ],
)
def test_words(body, words, tmp_path):
    (tmp_path / "a.xml").write_text(f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body>{body}</body></text></TEI>')
    found = json.loads(fslogic("find", "noun[]", tmp_path / "a.xml", "--format", "json").stdout)
    assert [match["token"] and match["token"]["text"] for match in found] == words


def test_matches_before_a_fault_in_the_file_are_kept(tmp_path):
    (tmp_path / "a.xml").write_text(f"<p><w>town{NOUN}</w>{' ' * 100_000}</q>")
    done = fslogic("find", "noun[]", tmp_path / "a.xml")
    assert (done.exit_code, done.stdout.count("noun[]")) == (2, 1)


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [("[pos=noun]", 'noun|"noun" finds both'), ("[n=1]", "1|'1' finds both"), ("[pos=noun, n=2]", None)],
)
def test_a_pattern_that_misses_only_by_kind(pattern, hint, tmp_path):
    (tmp_path / "a.xml").write_text('<fs><f name="pos">noun</f><f name="n"><symbol value="1"/></f></fs>')
    done = fslogic("find", pattern, tmp_path / "a.xml")
    assert done.exit_code == 1
    assert hint in done.stderr if hint else not done.stderr
