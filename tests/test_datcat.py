from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse
from fslogic.model.declarations import NO_DECLARATIONS
from fslogic.model.printing import show
from fslogic.schema.datcat import has_categories, inherit, mismatches
from fslogic.schema.respelling import respell_descriptions, respell_schema
from fslogic.schema.schema import Schema

ENGLISH = parse_fsl("""
type word @datcat("c:word")
  required pos @targetDatcat("c:pos"): N @datcat("c:noun") | V @datcat("c:verb")
    default N
  optional number @targetDatcat("c:number"): sg @datcat("c:one") | pl @datcat("c:many")
  rule [pos=V] -> [number=sg]
type noun: word
  required pos: N
type phrase
  required head: word[]
""")
GERMAN = parse_fsl("""
type Wort @datcat("c:word")
  required Art @targetDatcat("c:pos"): S @datcat("c:noun") | N @datcat("c:verb")
    default S
  optional Zahl @targetDatcat("c:number"): Ez @datcat("c:one") | Mz @valueDatcat("c:many")
  rule [Art=N] -> [Zahl=Ez]
type noun: Wort
  required Art: S
type phrase
  required head: Wort[]
""")


def respelled(*texts, schema=NO_DECLARATIONS):
    values = respell_descriptions(Schema(schema), [(parse(text), NO_DECLARATIONS) for text in texts])
    return [str(value) for value in values]


def test_categories_are_inherited_from_declarations():
    assert has_categories(ENGLISH) and not has_categories(parse_fsl("type t optional f: x"))
    marked = inherit(Schema(ENGLISH), parse("phrase[head=noun[pos=N]]"))
    assert show(marked, datcat=True) == 'phrase[head=noun[pos @datcat("c:pos")=N @datcat("c:noun")]]'


def test_a_category_that_differs_from_the_declared_one_is_a_warning():
    text = 'phrase[head=[pos @datcat("c:other")=N @datcat("c:noun"), number=sg @valueDatcat("c:many")]]'
    found = mismatches(Schema(ENGLISH), parse(text))
    assert [(each.code, each.severity, each.path) for each in found] == [
        ("datcat-mismatch", "warning", "head/pos"),
        ("datcat-mismatch", "warning", "head/number"),
    ]
    assert found[1].because[0].place.line == 5


def test_the_first_description_spells_a_category():
    first, second = '[POS @datcat("p")=NN @datcat("n")]', '[class @datcat("p") @valueDatcat("n")=NN0, x=NN0]'
    assert respelled(first, second) == ["[POS=NN]", "[POS=NN, x=NN0]"]


def test_the_declarations_in_force_spell_a_category():
    assert respelled('[a @datcat("c:number")=b @datcat("c:many")]', schema=ENGLISH) == ["[number=pl]"]
    assert respell_descriptions(Schema(ENGLISH), [(parse("Wort[Art=N]"), GERMAN)]) == [parse("word[pos=V]")]


def test_different_names_never_become_one():
    assert respelled('[f=a @datcat("1")]', '[f=b @datcat("1")|a @datcat("2")]')[1] == "[f=a|a′]"


def test_a_whole_system_is_respelled():
    assert respell_schema(Schema(GERMAN), like=Schema(ENGLISH)).declarations == ENGLISH
