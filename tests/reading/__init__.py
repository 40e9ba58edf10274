"""Small pieces of TEI, and short ways to read them."""

from pathlib import Path

from fslogic.formats.entries import Entry, Token
from fslogic.formats.sources import Reader
from fslogic.model.findings import Finding
from fslogic.model.options import Options
from fslogic.model.values import Malformed, Structure, walk

TEI = 'xmlns="http://www.tei-c.org/ns/1.0"'
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def save(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def p5(body, header="", name="doc.xml"):
    return save(name, f"<TEI {TEI} {XI}><teiHeader>{header}</teiHeader><text>{body}</text></TEI>")


def p4(body, name="doc.xml"):
    return save(name, f"<TEI.2><text>{body}</text></TEI.2>")


def sym(value):
    return f'<symbol value="{value}"/>'


def f(name, content, more=""):
    return f'<f name="{name}" {more}>{content}</f>'.replace(" >", ">", 1)


def fs(*features, more=""):
    return f"<fs {more}>".replace(" >", ">") + "".join(features) + "</fs>"


def fs_decl(name, feature, range_, more=""):
    return f'<fsDecl type="{name}" {more}><fDecl name="{feature}"><vRange>{range_}</vRange></fDecl></fsDecl>'


def items(source, kind, **options):
    return [item for item in Reader(Options(**options), tokens=True).read(source) if isinstance(item, kind)]


def entries(source, **options):
    return items(source, Entry, **options)


def findings(source, **options):
    return items(source, Finding, **options)


def tokens(source, **options):
    return [(token.text, token.entry.id) for token in items(source, Token, **options)]


def values(source, **options):
    return [entry.value for entry in entries(source, **options)]


def faults(value):
    return [part for part in walk(value) if isinstance(part, Malformed)]


def ranges(declarations):
    """The range of the first feature of each type, in the notation."""
    return {declared.name: str(declared.features[0].range) for declared in declarations.types}


def details(value):
    """What equality leaves out: the lines, the spellings and the order of the features."""
    return [
        (
            part.place and part.place.line,
            getattr(part, "spelling", None),
            [(name, part.place_of(name).line) for name in part.features] if isinstance(part, Structure) else None,
        )
        for part in walk(value)
    ]
