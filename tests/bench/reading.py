"""Reading a large corpus, beside bare `lxml.etree.iterparse`."""

import random
import tempfile
from pathlib import Path

from fslogic.formats.entries import Entry
from fslogic.formats.sources import Reader
from tests.bench import Figure, cpu_seconds

MEGABYTES = 20


def write_corpus(path, megabytes=MEGABYTES):
    """Structures that each have an id, a lemma of their own, and four symbols."""
    choose = random.Random(1).choice
    with open(path, "w") as file:
        file.write('<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body>\n')
        number = 0
        while file.tell() < megabytes * 10**6:
            for number in range(number + 1, number + 1001):  # noqa: B020
                symbols = "".join(f'<f name="f{i}"><symbol value="{choose("abc")}"/></f>' for i in range(4))
                lemma = f'<f name="lemma"><string>word{number}</string></f>'
                file.write(f'<fs xml:id="s{number}" type="noun">{lemma}{symbols}</fs>\n')
        file.write("</body></text></TEI>\n")


def iterparse(path):
    from lxml import etree

    for _, element in etree.iterparse(str(path), collect_ids=False):
        if element.tag.endswith("}fs"):
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]


def read(path, use):
    for item in Reader().read(str(path)):
        if isinstance(item, Entry):
            use(item)


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "corpus.xml")
        write_corpus(path)
        peer = f"iterparse {cpu_seconds(lambda: iterparse(path)):.2f} s"
        for work, use in [
            ("shapes and declarations", lambda entry: (entry.declarations, entry.shape())),
            ("every value built", lambda entry: entry.value),
        ]:
            seconds = cpu_seconds(lambda use=use: read(path, use))
            yield Figure(f"read {MEGABYTES} MB: {work}", f"{seconds:.2f} s", peer)
