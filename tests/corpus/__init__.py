"""Small corpora for the tests of validate, find and coverage."""

TAGSET = """
type noun
  required case: nom | gen | dat
  required number: sg | pl
    default sg
  optional lemma: @string
  optional tags: set of rare | old
  rule [case=dat] -> [number=sg]
"""


def symbol(name, value):
    return f'<f name="{name}"><symbol value="{value}"/></f>'


def noun(case, number="sg", lemma=None, id=None):
    features = (symbol("case", case) if case else "") + (symbol("number", number) if number else "")
    features += f'<f name="lemma"><string>{lemma}</string></f>' if lemma else ""
    named = f' xml:id="{id}"' if id else ""
    return f'<fs{named} type="noun">{features}</fs>'


def document(*lines, header=""):
    """A TEI document whose body starts on line 2."""
    head = f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{header}</teiHeader><text><body>'
    return "\n".join([head, *lines, "</body></text></TEI>\n"])
