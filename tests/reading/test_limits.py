"""Past a limit the refusal is quick, and below it the cost follows the input. Each case runs under caps."""

import subprocess
import sys

import pytest

from tests.reading import XI, f, fs, p5, save, sym

resource = pytest.importorskip("resource")

_READ = """
import resource, sys
from fslogic.formats.sources import Entry, InputError, Reader
try:
    count = 0
    for item in Reader().read(sys.argv[1]):
        if isinstance(item, Entry):
            count += 1
            item.declarations
            if count % int(sys.argv[2]) == 1 % int(sys.argv[2]):
                hash(item.value)
    print(count, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
except InputError as error:
    print(error)
"""


def _caps():
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def capped(source, every=1):
    run = subprocess.run([sys.executable, "-c", _READ, source, str(every)], capture_output=True, preexec_fn=_caps)
    assert (run.returncode, run.stderr) == (0, b"")
    return run.stdout.decode()


def chain(length, link, last=""):
    return p5("".join([link.format(n, n + 1) for n in range(length)]) + fs(last, more=f'xml:id="s{length}"'))


def with_entities(declarations, content):
    return save("doc.xml", f"<!DOCTYPE d [{''.join(declarations)}]><d>{fs(f('a', content))}</d>")


def including(levels, times):
    for level in range(levels):
        save(f"{level}.xml", f"<d {XI}>" + f'<xi:include href="{level + 1}.xml"/>' * times + "</d>")
    save(f"{levels}.xml", "<fs/>")
    return "0.xml"


DOUBLING = '<fs xml:id="s{0}"><f name="a" fVal="#s{1}"/><f name="b" fVal="#s{1}"/></fs>'
LAUGHS = ['<!ENTITY e0 "ha">', *[f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12)]]
PAST = {
    "nested 10,000 deep": lambda: p5('<fs><f name="a">' * 50_000 + "</f></fs>" * 50_000),
    "nested 30,000 deep": lambda: chain(16_000, '<fs xml:id="s{0}"><f name="a" fVal="#s{1}"/></fs>'),
    "&e6; expands": lambda: with_entities(LAUGHS, "&e12;"),
    "entities expand": lambda: with_entities([f'<!ENTITY e "{"<a/>" * 50_000}">'], "&e;" * 50_000),
    "entities that refer to others": lambda: with_entities(
        [f'<!ENTITY e{n} "&e{n + 1};">' for n in range(10**5)], "&e0;"
    ),
    "500,000 elements": lambda: p5(fs(f("a", f"<vColl>{'<default/>' * 500_000}</vColl>"))),
    "50,000,000 bytes": lambda: p5(fs(f("a", f"<string>{'x' * 51_000_000}</string>"))),
    "1000 digits": lambda: p5(fs(f("a", '<numeric value="1e999999999"/>'))),
    "includes are nested": lambda: including(100, 1),
    "take effect": lambda: including(30, 2),
    "times each": lambda: including(3, 150),
    "loop: doc.xml -> doc.xml": lambda: p5('<xi:include href="doc.xml"/>'),
    "loop: doc.xml#a -> doc.xml#a": lambda: p5(fs(f("a", '<xi:include xpointer="a"/>'), more='xml:id="a"')),
    "copy 100,000 elements": lambda: chain(50, DOUBLING, f("a", '<vLabel name="L"/>')),
}


@pytest.mark.parametrize("words", PAST)
def test_past_a_limit(words):
    assert words in capped(PAST[words]()).replace("more than ", "")


_PREFIX = '<prefixDef ident="p" matchPattern="((a+)+)+b" replacementPattern="#$1"/>'
_LINKS = [f'<fsdLink xml:id="s{n}" type="t{n}" target="#s{n + 1}"/>' for n in range(3000)]
_LINKS.append('<fsDecl xml:id="s3000" type="t"/>')
BELOW = {
    "doubling": (201, lambda: chain(200, DOUBLING)),
    "chain of values": (5001, lambda: chain(5000, '<fs xml:id="s{0}"><f name="a" fVal="#s{1}"/></fs>')),
    "chain of copies": (5001, lambda: chain(5000, '<fs xml:id="s{0}" copyOf="#s{1}"/>')),
    "chain of growing copies": (3001, lambda: chain(3000, '<fs xml:id="s{0}" copyOf="#s{1}"><f name="f{0}"/></fs>')),
    "chain of links": (1, lambda: p5("<fs/>", "".join(_LINKS))),
    "nesting": (1, lambda: p5('<fs><f name="a">' * 4000 + "</f></fs>" * 4000)),
    "members": (1, lambda: p5(fs(f("a", f"<vColl>{sym('x') * 20_000}</vColl>")))),
    "structures in a comment": (0, lambda: p5(f"<!-- {fs(f('a', 'x')) * 100_000} -->")),
    "a pattern that backtracks": (1, lambda: p5(f'<fs feats="p:{"a" * 200}"/>', _PREFIX)),
}


@pytest.mark.parametrize("case", BELOW)
def test_below_the_limits(case):
    count, make = BELOW[case]
    assert capped(make()).split()[0] == str(count)


@pytest.mark.skipif(sys.platform != "linux", reason="the unit of ru_maxrss differs")
def test_memory_does_not_grow_with_the_file():
    word = fs(f("lemma", "<string>{0}" + "x" * 400 + "</string>"), '<f name="b" fVal="#end"/>', more='xml:id="s{0}"')
    peaks = []
    for count in (25_000, 75_000):
        source = p5("".join(map(word.format, range(count))) + '<default xml:id="end"/>')
        peaks.append(int(capped(source, every=1000).split()[1]))
    assert peaks[1] - peaks[0] < 25_000
