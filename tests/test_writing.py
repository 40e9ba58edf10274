"""The forms in which linguists write, and the slips that they make."""

import pytest

import fslogic
from fslogic import InputError, parse
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse_rule
from fslogic.model.values import Binary, Structure, Symbol
from tests.oracle.spellings import respelled
from tests.oracle.texts import Writer


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("[+high -back]", "[+high, -back]"),
        ("[−low + high ~round place=lab +'a b']", None),
        ("[−low + high ~round place=lab −x]", "[-low, +high, ~round, place=lab, -x]"),
        ("[a=− b=x]", None),
        (
            "[a=−, n=−1.5e−3, m=−INF..<−2, k=int(−3), u=unit(−3, C)]",
            "[-a, n=-0.0015, m=-INF..<-2, k=-3, u=unit(-3, C)]",
        ),
        ("[a=@binary]", "[a=+|-]"),
        ("[+spread glottis]", None),
        ("[a=b + c]", None),
        ("[a=1 -2]", None),
        ("[high + low -]", None),
    ],
)
def test_signs(text, plain):
    if plain is None:
        with pytest.raises(InputError, match="expected ',' or ']'"):
            parse(text)
    else:
        assert parse(text) == parse(plain)


def test_names_that_look_like_the_new_forms_stay_names():
    assert parse("[a→b=→, c=−x, d=e−f]").features == {"a→b": Symbol("→"), "c": Symbol("−x"), "d": Symbol("e−f")}
    assert parse("[+ -back, +a-b]").features == {"-back": Binary(True), "a-b": Binary(True)}
    assert parse_rule("→[] -> ⇒[]").directions == [(Structure("→"), Structure("⇒"))]
    (decl,) = parse_fsl("type rule\n required required, rule: x\n rule\n rule[rule]\n ->\n [required]").types
    assert [each.name for each in decl.features] == ["required", "rule"]
    assert str(decl.rules[0]) == "rule[rule] -> [required]"


@pytest.mark.parametrize("name", ["−", "−low", "−3", "1e−3", "→", "@binary", "=>"])
def test_such_names_read_back(name):
    for value in Symbol(name), Structure(name, {name: Symbol(name)}), Structure(None, {name: Binary(False)}):
        assert parse(str(value)) == value
    assert parse(str(parse(f"['{name}']"))).features.keys() == {name}


def test_generated_declarations_are_the_same_in_each_spelling():
    seen = ""
    for seed in range(150):
        text = Writer(seed).text
        seen += (other := respelled(text))
        assert parse_fsl(other) == parse_fsl(text), other
    assert all(form in seen for form in ["@binary", "→", "⇔", "=>", "−", "required a, "])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rule ~high", "high is no structure"),
        ("rule *[+a +b]", "write ~[...]"),
        ("rule t→[+a]", "put spaces around the arrow"),
        ("rule [+a] [+b]", "expected '->', '<->' or the end of the rule"),
        ("rule [+a] --> [+b]", "expected '->'"),
        ("rule [+a]\n [+b]", "a constraint starts with 'rule'"),
        ("rule\n rule [+a]", "expected a rule after 'rule'"),
        ("rule [+a –b]", "a dash, which is no minus: write -b"),
        ("required a,\n required b: x", "expected the name of a feature after ','"),
        ("required a b: x", "',' and another feature"),
        ("#vowels", "as in '# vowels'"),
        ("#it's late; sorry", "as in '# it'"),
        ("required a: x | y #or z", "as in '# or'"),
        ("rule [+a, #high\n +b]", "as in '# high'"),
        ("#1. vowels", "as in '# 1.'"),
    ],
)
def test_a_slip_of_syntax_is_named(line, words):
    with pytest.raises(InputError) as caught:
        parse_fsl(f"type t\n {line}\n")
    assert words in caught.value.message


def test_a_label_in_its_place_is_no_comment():
    with pytest.raises(InputError) as caught:
        parse("[a=#x, b='c #d' e]")
    assert "comment" not in caught.value.message


def slips(text, code="suspicious-range"):
    return [each for each in fslogic.loads(text).check().findings if each.code == code]


TYPES = "type agr\n required n: sg | pl\ntype word\n "


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *[(each, "@binary") for each in ["boolean", "Bool", "+/-", "+/−", "±", "true | false", "true/false"]],
        ("+/- | u", "@binary | u"),
        ("+ | –", "+ | -"),
        ("agr", "agr[]"),
        ("word | none", "word[] | none"),
        ("set of word", "set of word[]"),
        ("string", "@string"),
        ("1-3", "int(1..3)"),
        *[(each, "sg | pl") for each in ["sg/pl", "(sg, pl)"]],
        ("(+, -)", "+ | -"),
        ("(1, 2, 3)", "1 | 2 | 3"),
        ("boolean | none", "@binary | none"),
        ("agr?", "agr[] | @absent"),
        ("agr*", "list of agr[]"),
    ],
)
def test_a_suspicious_range_comes_with_the_form_that_was_meant(written, meant):
    (finding,) = slips(f"{TYPES}required f: {written}")
    assert finding.place.line == 4 and finding.hint.startswith(f"write f: {meant};")
    assert not slips(f"{TYPES}required f: {meant}")


@pytest.mark.parametrize(
    "rest",
    [
        "required f: 'boolean'",
        "required f: 'true' | 'false'",
        "required f: 'agr'",
        "required f: yes | no",
        "required f: set of sg | pl",
        "required f: {sg, pl}",
        "required f: ('sg', 'pl')",
        "required f: boolean | integer",
        "required f: agr | other",
        "required f: string | number\ntype n: word\n required f: number",
        "required pos: noun | verb\ntype noun: word\n required pos: noun\ntype verb: word",
    ],
)
def test_symbols_that_are_meant_stay_unsuspected_when_written_again(rest):
    assert not slips(TYPES + rest)
    assert not slips(fslogic.loads(fslogic.loads(TYPES + rest).to_tei()).to_fsl())


def test_a_slip_is_told_once_beside_other_answers():
    heard = []
    system = fslogic.loads("type t\n required son: boolean", on_finding=heard.append)
    assert system.count("t") == system.count("t") == 1
    assert [each.code for each in heard] == ["suspicious-range"]


@pytest.mark.parametrize(
    ("rule", "meant"),
    [
        ("[a=#1] -> [b=#1]", "[a] -> [a=#1, b=#1]"),
        ("[+c, a=#x:+] -> [b=~#x]", "[+c, +a] -> [a=#1, b=~#1]"),
        ("[a=#1, b=#1] -> [c=#1]", "[a=#1, b=#1] -> [a=#1, b=#1, c=#1]"),
        ("[a=#1, b=#1, c=#2] -> [d=#2]", "[a=#1, b=#1, c] -> [c=#1, d=#1]"),
    ],
)
def test_a_label_on_both_sides_gets_the_rule_that_shares_it(rule, meant):
    base = "type t\n optional a, b, c, d: @binary\n rule "
    (finding,) = slips(base + rule, "lone-label")
    assert finding.hint.endswith(f"write {meant}")
    assert not slips(base + meant, "lone-label")


@pytest.mark.parametrize(
    ("written", "advice"), [("αa", "[a=#1, ...=#1]"), ("–a", "write -a"), ("+a-b", "a -b"), ("+aa", "mean 'a'")]
)
def test_a_feature_that_only_a_rule_names_is_told_beside_other_answers(written, advice):
    heard = []
    fslogic.loads(f"type t\n required a, b: @binary\n rule [{written}] -> [+b]", on_finding=heard.append).count("t")
    assert [advice in each.hint for each in heard] == [True]


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("rule [tense=pats] -> [+aux]", "did you mean 'past'?"),
        ("rule [tense=¬past] -> [+aux]", "write ~past"),
        ("rule [tense≠past] -> [+aux]", "write tense=~past"),
        ("rule [tense!=past] -> [+aux]", "write tense=~..."),
        ("rule [tense=past/pres] -> [+aux]", "write past|pres"),
        ("rule [tense=α] -> [+aux]", "as a label"),
        ("rule +aux -> [tense=past]", "write [+aux]"),
        ("rule [g=agr] -> [+aux]", "write agr[]"),
        ("rule [g.n=sg] -> [+aux]", "[g=[n=...]]"),
        ("rule [g=[nn=sg]] -> [+aux]", "did you mean 'n'?"),
        ("rule [+aux] -> wrod[]", "did you mean 'word'?"),
        ("rule [tense=#1]", "labels of its own"),
        ("optional h: {x, y}", "write x | y; for any number, set of x | y"),
        ("optional h: agrr[]", "did you mean 'agr'?"),
        ("optional h: x | y\n default x if [tense=pats]", "did you mean 'past'?"),
    ],
)
def test_a_slip_in_a_rule_is_told_beside_other_answers(written, advice):
    heard = []
    text = f"{TYPES}required tense: past | pres\n required aux: @binary\n optional g: agr[]\n {written}"
    fslogic.loads(text, on_finding=heard.append).count("word")
    assert [advice in each.hint for each in heard] == [True]


def test_a_sign_never_ends_a_message():
    text = "type t\n required aux: @binary\n rule [+aux]"
    assert [each.message for each in slips(text, "dead-value")] == ["no t can be [-aux]"]


def test_a_feature_of_another_type_is_no_misspelling():
    system = fslogic.loads("type adj\n required NumType: card\ntype noun\n required Number: sg")
    hints = {each.code: each.hint for each in system.validate(parse("adj[Number=sg]")).findings}
    assert hints["undeclared-feature"] == "it is a feature of noun"


def test_a_description_keeps_the_target_of_an_empty_link():
    about = 'See <ref target="urn:a"/>, <ptr target="urn:b"/> and <ref target="urn:c">this</ref>.'
    feature = '<fDecl name="f"><vRange><symbol value="x"/></vRange></fDecl>'
    system = fslogic.loads(f'<fsdDecl><fsDecl type="t"><fsDescr>{about}</fsDescr>{feature}</fsDecl></fsdDecl>')
    assert 'about "See urn:a, urn:b and this."' in system.to_fsl()


def test_the_parts_of_a_count_can_be_asked_for():
    system = fslogic.loads("type t\n required a: x | y\ntype u: t\n required b: @binary\ntype w: t\n rule [a=x]")
    alone = system.count("t", where=parse("~u[] & ~w[]"))
    assert (alone, system.count("u"), system.count("w"), system.count("t")) == (2, 4, 1, 7)


def test_the_last_step_names_both_sides_of_the_clash():
    text = "type t\n required son, cont: @binary\n rule [+son -cont]\n rule [+son] → [+cont]"
    (finding,) = slips(text, "inconsistent-type")
    assert [step.text for step in finding.steps] == [
        "each t is [+son, -cont], so [+son] must hold and [-cont] must hold",
        "[+son] -> [+cont], so [+cont] must hold; but by step 1, [-cont] must hold, which is a contradiction",
    ]
