"""Questions put to the public API in writing, each compared with what the oracle reads in the same text.

A question returns if the two agree and raises `AssertionError` if they do not. It raises `Unclear` if the oracle
cannot judge the answer.
"""

import re
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, cached_property
from itertools import islice
from pathlib import Path

import fslogic
from fslogic.model import values as v
from fslogic.model.declarations import Declarations
from tests.oracle import tei
from tests.oracle.causes import dead_value
from tests.oracle.defaults import Filling, OutOfRange, resolutions
from tests.oracle.meaning import Unclear, inside
from tests.oracle.nodes import complete, notation
from tests.oracle.reader import Reader, synonyms
from tests.oracle.spellings import respelled
from tests.oracle.verdicts import filled_in, is_valid, readings
from tests.oracle.world import World

#: The bound on collections, for the oracle and for counting.
SIZE = 2
#: Seconds for each question.
PATIENCE = 20


class Subject:
    """One `.fsl` text under some options, as fslogic loads it and as the oracle reads it. It may go through TEI."""

    def __init__(self, text, options, folder, as_tei=False):
        self.text, self.options, self.folder, self.as_tei = text, options, Path(folder), as_tei
        self.same = synonyms(text) if options.by_datcat else {}
        declarations, self.content = Reader(text, self.same).all(Reader.declarations), respelled(text)
        if as_tei:
            self.content = tei.document(declarations)
            declarations = tei.read(self.content)
        self.world = World(declarations, options, cap=400, same=self.same)
        self.universe = self.world.structures("t", max_size=SIZE)
        self.switches = {name: True for name, value in asdict(options).items() if value}
        self.flags = [f"--{name.replace('_', '-')}" for name in self.switches]
        self.fitting, self.rows = cache(self.fitting), cache(self.rows)
        #: The system with a further type, by the text of that type.
        self.widened = {}

    def file(self, content, suffix):
        path = self.folder / f"written{suffix}"
        path.write_text(content, encoding="utf-8")
        return path

    def source(self):
        return self.file(self.content, ".xml" if self.as_tei else ".fsl")

    def load(self, path):
        return fslogic.load(path, timeout=PATIENCE, **self.switches)

    @cached_property
    def system(self):
        return self.load(self.source())

    @cached_property
    def unruly(self):
        """The structures that would be valid without the rules."""
        world = World(Declarations(tuple(replace(each, rules=()) for each in self.world.types.values())), self.options)
        return world.structures("t", max_size=SIZE)

    def read(self, text):
        return Reader(text, self.same).all(Reader.value)

    def select(self, written):
        return frozenset(node for node in self.universe if self.world.fits(node, written))

    def fitting(self, text):
        """The structures that fit a text, by the oracle."""
        return self.select(self.read(text))

    def printed(self, result):
        """The structures that fit a result as it is printed, by the oracle."""
        return frozenset() if result is None else self.fitting(str(result))

    def node(self, result):
        """The structure that a complete result stands for, as it is printed."""
        return complete(self.world.spelled_out(self.read(str(result))))

    def rows(self, where, system=None):
        """The structures that fit a description, by fslogic."""
        self.need(self.universe.exact)
        return list((system or self.system).enumerate("t", where=where, max_size=SIZE))

    @staticmethod
    def need(condition):
        if not condition:
            raise Unclear

    def is_empty(self, claimed, found, what):
        """Compare fslogic's claim that a set is empty with the members that the oracle found."""
        assert not (claimed and found), f"{what}: wrongly none; there is {next(iter(found))}"
        if not claimed and not found:
            self.need(self.universe.whole)
            raise AssertionError(f"{what}: wrongly some")


def same(got, expected, what):
    got, expected = set(got), set(expected)
    assert got <= expected, f"too much: {what} has {next(iter(got - expected))}"
    assert got >= expected, f"too little: {what} lacks {next(iter(expected - got))}"


def subsumes(s, general, specific):
    written = map(respelled, [general, specific])
    s.is_empty(s.system.subsumes(*written), s.fitting(specific) - s.fitting(general), "counterexamples")


def unify(s, one, other):
    result, both = s.system.unify(one, other), s.fitting(one) & s.fitting(other)
    same(s.printed(result), both, result)
    s.is_empty(result is None, both, "common structures")


def complement(s, text):
    written = s.read(text)
    s.need(isinstance(written, v.Structure) and written.type)
    result = s.system.complement(text)
    same(s.printed(result), s.fitting(f"{written.type}[]") - s.fitting(text), result)


def count(s, where):
    found, expected = s.system.count("t", where=where, max_size=SIZE), len(s.fitting(where))
    assert found == expected if s.universe.exact else found >= expected, f"counted: {found}, not {expected}"


def count_only(s, where, feature):
    s.need(s.universe.exact and any(feature in s.world.features(name) for name in s.world.subtypes("t")))
    found = s.system.count("t", where=where, only=[feature], max_size=SIZE)
    expected = len({node.features.get(s.same.get(feature, feature)) for node in s.fitting(where)})
    assert found == expected, f"counted: {found}, not {expected}"


def enumerate_(s, where):
    rows = s.rows(where)
    same(map(s.node, rows), s.fitting(where), "the enumeration")
    assert len(rows) == len(s.fitting(where)), "repeats: a structure is listed twice"


def compact(s, where):
    s.need(s.universe.exact)
    rows = list(islice(s.system.enumerate("t", where=where, max_size=SIZE, compact=True), 1000))
    found = [node for row in rows for node in s.printed(row)]
    same(found, s.fitting(where), rows)
    assert len(found) == len(set(found)), f"overlap: {rows}"


def prove(s, claim):
    rule, proof = Reader(claim, s.same).all(Reader.rule), s.system.prove("t", respelled(claim))
    if proof:
        s.is_empty(True, [node for node in s.universe if not s.world.obeys(node, rule)], "counterexamples")
        premises = [node for node in s.universe if s.world.fits(node, rule.left, True)]
        if not premises and not proof.vacuous:  # if a limit kept it from telling, this raises `Undecided`
            s.system.prove("t", re.split(" <?-> ", claim)[0] + " -> ~t[]")
        s.is_empty(proof.vacuous, premises, "premises")
    else:
        found = s.node(proof.counterexample)
        assert s.world.valid(found) and s.world.is_subtype(found.tag, "t"), f"invalid counterexample: {found}"
        assert not s.world.obeys(found, rule), f"no counterexample: {found}"


def extend_only(s, text):
    result = s.system.extend(text, defaults=False)
    same(s.printed(result), s.fitting(text), result)
    s.is_empty(result is None, s.fitting(text), "extensions")


def extend(s, text):
    s.need(s.universe.whole)
    try:
        expected = Filling(s.world, s.read(text), s.fitting(text)).nodes
    except OutOfRange:
        expected = ()
    result = s.system.extend(text)
    same(s.printed(result), expected, result)


def explicit_default(s, text):
    s.need(s.universe.whole)
    try:
        ways = resolutions(s.world, s.read(text), s.universe)
    except OutOfRange:
        raise Unclear from None
    found = set(map(s.node, s.rows(text)))
    same(found, found if found in ways else ways[0], "the enumeration")


def _verdict(s, given, written):
    judgement = s.system.validate(given)
    verdict, codes = judgement.verdict, [f.code for f in judgement.findings if f.severity == "error"]
    if verdict == "unknown":
        raise fslogic.Undecided(judgement.findings[-1].message)
    assert bool(codes) == (verdict == "invalid"), f"findings: {verdict} with the errors {codes}"
    if "too-many-values" in codes and any(isinstance(part, v.Several) for part in inside(written)):
        return
    s.is_empty(verdict == "invalid", s.select(written), f"extensions ({verdict}, {codes})")
    with suppress(Unclear):  # that it has a valid extension may be all that the oracle can confirm
        if verdict != "invalid":
            assert (verdict == "valid") == is_valid(s.world, written, s.universe), f"verdict: {verdict}"


def validate(s, text):
    _verdict(s, text, s.read(text))


def validate_complete(s, seed):
    """A complete structure that has legal values, and may break rules."""
    s.need(s.unruly)
    node = s.unruly[int(seed) % len(s.unruly)]
    verdict = s.system.validate(text := notation(node)).verdict
    assert verdict == "valid" or not s.world.valid(node), f"verdict: {verdict} for {text}"
    validate(s, text)


def validate_as_extend(s, text):
    """A structure that lacks something is valid just if the defaults that `extend` takes are all that it lacks."""
    written = s.read(text)
    s.need(s.universe.whole and len(found := readings(s.world, written)) == 1 and not s.world.valid(found[0]))
    filled, verdict = filled_in(s.world, written, found[0], s.universe), s.system.validate(text).verdict
    extended = s.printed(s.system.extend(text))
    assert (verdict == "valid") == (extended >= set(filled)), f"verdict: {verdict}, with defaults {filled}"


def in_tei(s, text):
    """A structure in a TEI file, with bare text and repeated `f`."""
    document = tei.document(Reader(text).all(Reader.value))
    s.need(not s.same)
    (given,), written = fslogic.read(s.file(document, ".fs.xml"), literal=s.options.literal), tei.read(document)
    _verdict(s, given, written)
    found, expected = s.system.count("t", where=given, max_size=SIZE), len(s.select(written))
    assert found == expected or not s.universe.exact, f"counted: {found}, not {expected}"


def check(s):
    result = s.system.check()
    for name, found in result.types.items():
        if found.status == "unknown":
            raise fslogic.Undecided(found.limit)
        if found.status == "consistent":
            witness = s.node(found.witness)
            assert s.world.valid(witness) and s.world.is_subtype(witness.tag, name), f"witness: {witness}"
        else:
            assert not s.world.structures(name), f"status: {name} is not {found.status}"
    for finding in result.findings:
        if finding.code in ("dead-feature", "always-present"):
            present = {s.same.get(finding.path, finding.path) in n.features for n in s.world.structures(finding.type)}
            assert present <= {finding.code == "always-present"}, f"finding: {finding.message}"
        if finding.code == "dead-value":
            value = dead_value(finding)
            if value and "[" not in value and not s.world.organization(finding.type, finding.path):
                values = {node.features.get(finding.path) for node in s.world.structures(finding.type)}
                assert not any(s.world.fits(each, s.read(value)) for each in values), f"finding: {finding.message}"
