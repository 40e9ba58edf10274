"""Verdicts and findings on single structures."""

import subprocess
import sys
from itertools import pairwise

import pytest

import fslogic
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse
from fslogic.model import limits
from fslogic.model.options import Options
from fslogic.model.values import Collection, Structure, Symbol
from fslogic.queries.validate.verdicts import Validator
from fslogic.schema.schema import Schema

SYSTEM = """
type agr
  required per: first | second | third
  required num: sg | pl
type clause
  required subj: agr[]
  required verb: agr[]
  rule [] -> [subj=[num=#1], verb=[num=#1]]
type same
  required subj: agr[]
  required verb: agr[]
  rule [] -> [subj=#1, verb=#1]
type differ
  required subj: agr[]
  required verb: agr[]
  rule [] -> [subj=#1, verb=~#1]
type word
  optional inv: + | -
  optional aux: + | -
  optional form: fin | inf
  optional comp: that | for
  optional size: 0..10
  optional big: + | -
  optional tags: set of a | b | c
  optional parts: list of agr[]
  optional text: @string
  rule [+inv] -> [+aux, form=fin]
  rule [form=fin, comp] -> [comp=that]
  rule [size=5..10] <-> [+big]
type special: word
  required extra: x | y
type node
  required v: a | b
  optional next: node[]
  rule [v=a, next] -> [next=[v=b]]
type noun
  optional sex: male | female
  required gender: m | f | n
    default m if [sex=male]
    default f if [sex=female]
    default n
  rule [sex=male] -> [gender=m]
  rule [sex=female] -> [gender=f]
type yielding
  optional fixed: + | -
  optional loud: + | -
    default +
  required tone: high | low
    default low
  rule [+fixed] -> [~loud]
type phrase
  required head: noun[]
type either
  required x: agr[] | noun[]
type broken
  required v: a | b
    default c
"""


def judge(text, system=SYSTEM, type=None, **options):
    return Validator(Schema(parse_fsl(system), Options(**options)), type).judge(parse(text))


@pytest.mark.parametrize(
    ("text", "verdict", "codes"),
    [
        ("agr[per=first, num=sg]", "valid", ""),
        ("agr[per, num=~sg]", "valid", ""),
        ("agr[per=first|~(first|second|third), num=sg]", "valid", ""),
        ("agr[per=first|fourth, num=sg]", "completable", "out-of-range"),
        ("agr[per=fourth|fifth, num=sg]", "invalid", "out-of-range out-of-range"),
        ("agr[per=first|@absent, num=sg]", "completable", "missing-feature"),
        ("agr[~per, num=sg]", "invalid", "missing-feature"),
        ("agr[per=first, num=sg, ~case]", "valid", ""),
        ("agr[per=first, nmu=sg]", "invalid", "undeclared-feature"),
        ("agr[per=first&second, num=du]", "invalid", "clash out-of-range"),
        ("agr[per=(first|fourth)&(first|second), num=sg]", "valid", ""),
        ("agr[per=first|nonsense[], num=sg]", "invalid", "undeclared-type out-of-range"),
        # Sharing.
        ("clause[subj=[per=first, num=sg], verb=[per, num=sg]]", "valid", ""),
        ("clause[subj=[per=first, num=sg|pl], verb=[per, num=sg|pl]]", "completable", "broken-constraint"),
        ("clause[subj=[per=first, num=#1:(sg|pl)], verb=[per, num=#1]]", "valid", ""),
        ("clause[subj=[per=first, num=#1], verb=[per, num=~#1]]", "invalid", "broken-constraint"),
        ("clause[subj, verb]", "completable", "broken-constraint"),
        ("same[subj=#1, verb=#1]", "valid", ""),
        ("same[subj=#1:[per=first], verb=#1:[num=sg]]", "valid", ""),
        ("same[subj=#1:[per=first, num=sg], verb=#1:[num=pl]]", "invalid", "clash"),
        ("same[subj=[per=first, num=sg], verb=[per=first, num=sg]]", "valid", ""),
        ("differ[subj=#1, verb=~#1]", "valid", ""),
        ("differ[subj=[per=first, num=sg], verb]", "completable", "broken-constraint"),
        ("differ[subj=[per=first, num=sg], verb=~[num=sg]]", "valid", ""),
        ("clause[subj=[per=first, num=#1:sg]|[per=second, num=#1:pl], verb=[per=third, num=#1]]", "valid", ""),
        ("#1:node[v=b, next=#1]", "valid", ""),
        ("#1:node[v=a, next=#1]", "invalid", "broken-constraint"),
        ("#1:node[v=a, next=[v=b, next=#1]]", "valid", ""),
        ("#1:node[v=a|b, next=#1]", "completable", "broken-constraint"),
        # Rules.
        ("word[+inv]", "completable", "broken-constraint"),
        ("word[+inv, -aux]", "invalid", "broken-constraint"),
        ("word[+inv, comp=for]", "invalid", "broken-constraint"),
        ("word[+inv, comp=for, size=7, -big]", "invalid", "broken-constraint broken-constraint"),
        ("word[+inv, comp=for, size=11]", "invalid", "out-of-range broken-constraint"),
        ("word[inv, +aux, form=fin]", "valid", ""),
        ("word[size=1..4]", "valid", ""),
        ("word[size=1..6]", "completable", "broken-constraint"),
        ("word[size=6..12, +big]", "completable", "out-of-range broken-constraint"),
        ("node[v=a, next]", "completable", "broken-constraint"),
        ("node[v=a, next=~[v=a]]", "valid", ""),
        # Collections.
        ("word[tags=a]", "valid", ""),
        ("word[tags={a|b, _}]", "valid", ""),
        ("word[tags={a, d, e}]", "invalid", "out-of-range out-of-range"),
        ("word[tags={a|d}]", "completable", "out-of-range"),
        ("word[tags=<a>]", "invalid", "out-of-range"),
        ("word[parts=<[per=first, num=sg], [per=first]>]", "completable", "missing-feature"),
        ('word[text=~""]', "valid", ""),
        # Types.
        ("word[extra=x]", "completable", "undeclared-feature"),
        ("word[extra=z]", "invalid", "undeclared-feature out-of-range"),
        ("either[x=[per=first, num=sg]]", "valid", ""),
        ("either[x=[gender=m]]", "valid", ""),
        ("either[x=word[]]", "invalid", "out-of-range"),
        ("[x=agr[per=first, num=sg]]", "unchecked", ""),
        ("[x=agr[per=first]]", "completable", "missing-feature"),
        ("[x=#1:a, y=#1:b]", "invalid", "clash"),
        ("[x=#1, y=#1&~#1]", "invalid", "clash"),
        # Defaults.
        ("noun[]", "valid", ""),
        ("noun[sex=male]", "valid", ""),
        ("noun[sex]", "valid", ""),
        ("noun[sex, gender=m]", "completable", "broken-constraint"),
        ("noun[sex=female, gender=@default]", "valid", ""),
        ("phrase[head=[sex=male|female]]", "valid", ""),
        ("yielding[+fixed]", "valid", ""),
        ("yielding[fixed]", "valid", ""),
        ("broken[]", "completable", "missing-feature"),
    ],
)
def test_verdicts(text, verdict, codes):
    judgement = judge(text)
    assert (judgement.verdict, sorted(each.code for each in judgement.findings)) == (verdict, sorted(codes.split()))
    assert any(each.severity == "error" for each in judgement.findings) == (verdict == "invalid")


def test_a_finding_names_the_path_the_declaration_and_the_near_miss():
    (finding,) = judge("clause[subj=[per=frist, num=sg], verb=[per=first, num=sg]]").findings
    assert finding.message == "clause/subj/per is 'frist', which is outside its range"
    assert (finding.type, finding.path, finding.hint) == ("clause", "subj/per", "did you mean 'first'?")
    assert [(reason.place.line, reason.text) for reason in finding.because] == [
        (3, "per is declared as first|second|third, and is obligatory")
    ]


def test_a_value_of_another_kind_is_explained():
    (finding,) = judge('agr[per="first", num=sg]').findings
    assert finding.hint == "this is a string; the range has the symbol 'first'"


def test_a_chain_of_rules_is_cited_whole():
    (finding,) = judge("word[+inv, comp=for]").findings
    assert [reason.place.line for reason in finding.because] == [27, 28]


def test_the_given_type_is_for_untyped_structures_alone():
    assert judge("[per=first]", type="agr").verdict == "completable"
    assert judge("noun[]", type="agr").verdict == "valid"


def test_a_subtype_that_overrides_may_complete_a_structure():
    system = "type a\n optional v: x\ntype b: a\n optional v: y"
    assert judge("a[v=y]", system).verdict == "invalid"
    assert judge("a[v=y]", system, override_inherited=True).verdict == "completable"


def test_with_leaf_types_a_supertype_is_only_completable():
    assert judge("word[]", leaf_types=True).verdict == "completable"
    assert judge("special[extra=x]", leaf_types=True).verdict == "valid"


def test_readings_are_not_listed():
    names = [f"f{number}" for number in range(60)]
    lines = ["type t", "required last: a | b", "default a", *[f"required {name}: a | b | c" for name in names]]
    lines += [f"rule [{one}=a] -> [{other}=a|b]" for one, other in pairwise(names)]
    written = ", ".join(f"{name}=a|b" for name in names[:-1])
    assert judge(f"t[{written}, f59=a|b]", "\n".join(lines)).verdict == "valid"
    assert judge(f"t[{written}, f59]", "\n".join(lines)).verdict == "completable"


def test_shared_parts_are_judged_once():
    system = "type t\n optional l: t[]\n optional r: t[]\n required v: a | b\n default a\n rule [l] -> [r]"
    validator = Validator(Schema(parse_fsl(system)))
    for innermost, verdict in ("a", "valid"), ("z", "invalid"):
        value = Structure(None, {"v": Symbol(innermost)})
        for _ in range(200):
            value = Structure("t", {"l": value, "r": value})
        judgement = validator.judge(value)
        assert judgement.verdict == verdict
        assert [each.severity for each in judgement.findings].count("error") <= 2


def test_long_chains_and_large_collections():
    validator = Validator(Schema(parse_fsl(SYSTEM)))
    chain = Structure(None, {"v": Symbol("z")})
    for _ in range(2000):
        chain = Structure("node", {"v": Symbol("b"), "next": chain})
    assert [each.code for each in validator.judge(chain).findings] == ["out-of-range"]
    parts = Collection(tuple(Structure(None, {"per": Symbol("first"), "num": Symbol("sg")}) for _ in range(3000)))
    assert validator.judge(Structure("word", {"parts": parts})).verdict == "valid"


def test_a_limit_gives_unknown_and_never_hides_a_certain_fault():
    with limits.time_limit(1, spent=2):
        judgement = judge("clause[subj, verb]")
        assert judgement.verdict == "unknown"
        assert "time limit" in judgement.findings[0].message
        assert judge("agr[per=fourth]").verdict == "invalid"


def test_plain_questions_do_not_import_the_solver():
    texts = ["agr[per, num=~sg]", "agr[per=x]", "word[+inv, -aux]", "word[+inv]", "word[size=1..6]", "noun[sex]"]
    texts += ["word[+inv, comp=for]", "#1:node[v=a, next=#1]", "clause[subj=[per, num=sg], verb=[per, num=pl]]"]
    program = f"""
import sys
from itertools import pairwise
from tests.corpus.test_verdicts import judge
for text in {texts!r}:
    judge(text)
    assert "z3" not in sys.modules, text
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=__file__.rsplit("tests", 1)[0])


RANGES = """
type agr
  required per: first | third
    default third
  required num: sg | pl
type noun
  optional agr: agr[per=third]
  optional other: agr[]
  optional size: 0..9
"""


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("noun[agr=[per=first, num=sg]]", "noun/agr is outside its range: it needs per to be 'third', not 'first'"),
        ("noun[other=[num=sg], size=10]", "noun/size is 10, which is outside its range"),
        ("noun[other=#1, size=#1]", "noun/other shares its value with another feature, but no value lies in both"),
    ],
)
def test_an_invalid_structure_is_told_what_to_change(written, message):
    judgement = Validator(Schema(parse_fsl(RANGES))).judge(parse(written))
    assert judgement.verdict == "invalid"
    assert judgement.findings[0].message.startswith(message)
    assert {finding.code for finding in judgement.findings} == {"out-of-range"}


def test_an_empty_feature_ranges_over_its_own_declaration():
    validator = Validator(Schema(parse_fsl("type t\n optional l: i[a=x]\ntype i\n optional a: x|y")))
    assert validator.judge(parse("t[l=[a]]")).verdict == "completable"
    assert validator.judge(parse("t[l=[a=~y]]")).verdict == "valid"


@pytest.mark.parametrize("outer", ["y", "~x", "~(x & x)"])
def test_an_empty_feature_ranges_over_its_own_values_whatever_an_outer_range_says(outer):
    system = fslogic.loads(f"type i\n  optional a: x | y\ntype t\n  optional k: i[a={outer}]\n")
    assert system.validate("t[k=[a]]").verdict == "completable"
