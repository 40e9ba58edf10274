"""Ten times the input, on the kinds of work where time is apt to grow faster than that.

Each time is the best of three runs of the whole command in this process, so start-up does not flatter a ratio.
"""

import random
import tempfile
from pathlib import Path

from tests.bench import Figure, corpus, cpu_seconds
from tests.cli.running import fslogic

TEI = '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{}</teiHeader><text><body>\n{}</body></text></TEI>\n'


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


def wrong_values(folder, size):
    """As many different wrong values as the range has values."""
    fsd = written(folder, "range.fsl", f"type word\n  required lemma: {'|'.join(f'lemma{n}' for n in range(size))}\n")
    words = [f'<fs type="word"><f name="lemma"><symbol value="lemme{n}"/></f></fs>\n' for n in range(size)]
    return ["validate", written(folder, "words.xml", TEI.format("", "".join(words))), "--fsd", fsd]


def inheriting(size, last):
    """Each type is below the one before it, and adds a feature. The range in the last is given."""
    ranges = ["a|b"] * (size - 1) + [last]
    return "".join(f"type t{n}{f': t{n - 1}' if n else ''}\n  optional f{n}: {ranges[n]}\n" for n in range(size))


def nesting(size, last):
    """Each type must hold the next. The range in the last is given."""
    holders = [f"type t{n}\n  required next: t{n + 1}[]\n" for n in range(size - 1)]
    return "".join(holders) + f"type t{size - 1}\n  required f: {last}\n"


def diff_of(chain):
    def command(folder, size):
        return ["diff", written(folder, "old.fsl", chain(size, "a|b")), written(folder, "new.fsl", chain(size, "a|c"))]

    return command


def report_of(chain):
    def command(folder, size):
        return ["report", written(folder, "chain.fsl", chain(size, "a|b")), "-o", str(folder / "report.html")]

    return command


def rules_on_one_feature(folder, size):
    """Each value of one feature has a rule, which fixes another feature."""
    lines = ["type word", f"  required tag: {'|'.join(f'v{n}' for n in range(size))}", "  required pos: a|b|c|d"]
    lines += [f"  rule [tag=v{n}] -> [pos={'abcd'[n % 4]}]" for n in range(size)]
    return ["check", written(folder, "rules.fsl", "\n".join(lines))]


def catma_export(annotations, seed):
    """As CATMA writes it: the whole tagset in the header, and each tag with its own colour and author."""
    types, chance = [], random.Random(seed)
    for n in range(100):
        base = f' baseTypes="CATMA_{(n - 1) // 4}"' if n else ""
        types.append(f'<fsDecl xml:id="CATMA_{n}" n="2020-01-01" type="CATMA_{n}"{base}>\n<fsDescr>tag {n}</fsDescr>\n')
        for name, value in ("catma_displaycolor", -1000 - n), ("catma_markupauthor", "author"):
            types.append(f'<fDecl xml:id="CATMA_{n}_{name}" name="{name}">\n<vRange>\n<vColl>\n')
            types.append(f"<string>{value}</string>\n</vColl>\n</vRange>\n</fDecl>\n")
        types.append("</fsDecl>\n")
    body = []
    for number in range(annotations):
        n = chance.randrange(100)
        body.append(f'<seg ana="#A{seed}_{number}"><ptr target="text.txt#char={number},{number + 9}"/></seg>\n')
        body.append(f'<fs xml:id="A{seed}_{number}" type="CATMA_{n}">\n')
        body.append(f'<f name="catma_displaycolor">\n<string>{-1000 - n}</string>\n</f>\n')
        body.append('<f name="catma_markupauthor">\n<string>author</string>\n</f>\n</fs>\n')
    return TEI.format(f"<encodingDesc><fsdDecl>\n{''.join(types)}</fsdDecl></encodingDesc>", "".join(body))


def catma_exports(folder, size):
    (folder / "exports").mkdir()
    for seed in range(size):
        written(folder, f"exports/{seed}.xml", catma_export(500, seed))
    return ["validate", str(folder / "exports"), "--jobs", "1"]


def own_lemmas(folder, size):
    """The corpus of the benchmark `corpus`, of so many MB."""
    corpus.write_corpus(folder / "corpus.xml", size * corpus.MB)
    return ["validate", str(folder / "corpus.xml"), "--fsd", written(folder, "tagset.fsl", corpus.declarations())]


def measure(command, size, *options):
    """The seconds that a command takes, and the MB of its input."""

    def work():
        assert fslogic(*arguments, *options).exit_code in (0, 1), "a figure must be that of an answer"

    with tempfile.TemporaryDirectory() as scratch:
        arguments = command(Path(scratch), size)
        megabytes = sum(path.stat().st_size for path in Path(scratch).rglob("*.xml")) / corpus.MB
        return min(cpu_seconds(work) for _ in range(3)), megabytes


def tenfold(work, command, size, *options, peer=None):
    (small, _), (large, megabytes) = measure(command, size, *options), measure(command, 10 * size, *options)
    ours = f"{small:.2f} s and {large:.2f} s; {large / small:.1f} times"
    beside = f"{large / megabytes / peer:.1f} times as long for each MB as `corpus`" if peer else ""
    return Figure(work.format(f"{size:,} and {10 * size:,}"), ours, beside)


def run():
    yield tenfold("`validate`, {} different wrong values against a range as large", wrong_values, 300)
    yield tenfold("the same as JSON, where each has its near miss", wrong_values, 300, "--format", "json")
    for chain, words in (inheriting, "inherit from the one before"), (nesting, "hold the next"):
        yield tenfold(f"`diff`, {{}} types that each {words}", diff_of(chain), 20)
        yield tenfold("`report` on the same", report_of(chain), 20)
    yield tenfold("`check`, {} rules on one feature", rules_on_one_feature, 150)
    seconds, megabytes = measure(own_lemmas, 5)
    peer = seconds / megabytes
    yield tenfold("`validate`, {} CATMA exports, nearly all invalid", catma_exports, 4, peer=peer)
    yield tenfold("the same, valid with `--override-inherited`", catma_exports, 4, "--override-inherited", peer=peer)
