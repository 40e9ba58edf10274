"""The four laws of the semantics, put to fslogic directly: it is compared with itself, and the oracle has no say."""

import json

import fslogic
from fslogic.model.values import ABSENT, Atom, Binary, Collection, Structure
from tests.cli.running import fslogic as command
from tests.oracle.meaning import Unclear, inside
from tests.oracle.questions import SIZE, same
from tests.oracle.reader import Reader
from tests.oracle.world import World


def _keeps_readings(s, sibling):
    """Whether the sibling leaves alone the two readings that look at other types.

    They are `undeclared-feature`, and `binary-as-presence` for a type that lacks the feature.
    """
    wider = World(Reader(s.text + sibling, s.same).all(Reader.declarations), s.options)
    sides = [side for each in s.world.types.values() for rule in each.rules for side in (rule.left, rule.right)]
    binary = any(isinstance(part, Binary) for side in sides for part in inside(side))
    lacking = [
        (name, f) for name in s.world.types for f in wider.features("sibling") if f not in s.world.features(name)
    ]
    return all(wider.features(name).keys() == s.world.features(name).keys() for name in s.world.types) and not (
        binary and any(wider.site(*pair).presence != s.world.site(*pair).presence for pair in lacking)
    )


def sibling_changes_nothing(s, sibling, text):
    s.need(not s.as_tei and (len(s.world.subtypes("t")) > 1 or not s.options.leaf_types))
    if sibling not in s.widened:
        s.need(_keeps_readings(s, sibling))
        s.widened[sibling] = s.load(s.file(s.text + sibling, ".more.fsl"))
    same(s.rows(f"({text}) & ~sibling[]", s.widened[sibling]), s.rows(text), "the enumeration beside a sibling")


def and_is_intersection(s, one, other):
    s.need(one != other or "#" not in one)
    same(s.rows(f"({one}) & ({other})"), set(s.rows(one)) & set(s.rows(other)), "the conjunction")


def not_is_complement(s, text):
    same(s.rows(f"~({text})"), set(s.rows(None)) - set(s.rows(text)), "the negation")


def label_value_stands_anywhere(s, text, value):
    s.need(text.count("#1") == 2)
    start, middle, end = text.split("#1")
    first, last = f"{start}#1:({value}){middle}#1{end}", f"{start}#1{middle}#1:({value}){end}"
    assert s.system.subsumes(first, last) and s.system.subsumes(last, first), "differ: by subsumption"
    same(s.rows(first), s.rows(last), "the value at the first place")


def printed_reads_back(s, one, other):
    result = s.system.unify(one, other)
    expected = set(s.rows(one)) & set(s.rows(other))
    same([] if result is None else s.rows(str(result)), expected, result)


def compact_reads_back(s, where):
    s.need(s.universe.exact)
    rows = [str(row) for row in s.system.enumerate("t", where=where, max_size=SIZE, compact=True)]
    counts = [s.system.count("t", where=row, max_size=SIZE) for row in rows]
    assert sum(counts) == len(s.rows(where)), f"counted: {counts} for {rows}"


def json_reads_back(s, one, other):
    result = s.system.unify(one, other)
    s.need(result is not None)
    again = fslogic.from_json(json.loads(json.dumps(fslogic.to_json(result))))
    assert again == result, f"differs: {again} from {result}"
    same(s.rows(again), set(s.rows(one)) & set(s.rows(other)), again)


def _in_python(value):
    """What a script would write for a description: Python's own values for bare words, lists and untyped structures."""
    if isinstance(value, Structure):
        features = {name: None if part == ABSENT else _in_python(part) for name, part in value.features.items()}
        return Structure(value.type, features) if value.type else features
    if isinstance(value, Collection) and value.org == "list":
        return list(map(_in_python, value.items))
    if isinstance(value, Binary) or (isinstance(value, Atom) and value.spelling):
        return Structure(None, {"f": value})["f"]
    return value


def python_means_the_same(s, text):
    given = _in_python(fslogic.parse(text))
    s.need(isinstance(given, dict | Structure))
    same(s.system.enumerate("t", where=given, max_size=SIZE), s.rows(text), given)
    assert s.system.validate(given).verdict == s.system.validate(text).verdict, f"verdict: for {given}"


def rows_tell_apart(s, where):
    listed = s.rows(where)
    rows = fslogic.to_rows(listed)
    for structure, row in zip(listed, rows, strict=True):
        assert row["(type)"] == structure.type, f"type: {row}"
        assert all(structure.get(key) == cell for key, cell in row.items() if "(" not in key), f"cells: {row}"
    # A cell does not tell a string from the symbol that is spelled alike.
    written = {str(each).replace('"', "").replace("'", "") for each in listed}
    assert len(set(map(repr, rows))) >= len(written), "alike: two structures have one row"


def _converted(s, *arguments):
    result = command("convert", *arguments, "--strict", "--no-config", *s.flags)
    if result.exit_code == 1 and "not-in-p5" in result.stderr:
        raise Unclear  # it says that the meaning has changed
    if result.exit_code == 2 or "too-many-values" in result.stderr:
        raise fslogic.InputError(result.stderr)
    assert result.exit_code == 0, f"convert: {result.stderr}"
    return result.stdout


def declarations_read_back(s, form, instance):
    written = _converted(s, s.source(), "--format", form)
    again = s.load(s.file(written, ".out.xml" if form == "tei" else ".out.fsl"))
    same(map(s.node, s.rows(None, again)), map(s.node, s.rows(None)), f"what was written:\n{written}\n")
    same(s.printed(again.extend(instance)), s.printed(s.system.extend(instance)), f"its defaults:\n{written}\n")


def structure_reads_back(s, form, text):
    written = _converted(s, text, "--fsd", s.source(), "--format", form)
    found = list(fslogic.read(s.file(written, ".out.xml"), literal=s.options.literal)) if form == "tei" else [written]
    s.need(len(found) == 1)
    rows = s.system.enumerate("t", where=found[0], max_size=SIZE) if s.universe.exact else s.need(False)
    same(rows, s.rows(text), f"what was written:\n{written}\n")
