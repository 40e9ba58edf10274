"""Attribute-value matrices in HTML, drawn by `assets/matrix.css`."""

from fslogic.formats.avm import AtomText, Matrix, Node, Row, Sign, Tag, lay_out
from fslogic.model.limits import deep
from fslogic.model.values import Value
from fslogic.render.markup import Html, tag, unbroken

_SIGNS = {"or": "∨", "and": "∧", "not": "¬", "merge": "⊕", "comma": ","}
#: A longer atom may take several lines.
_LONG_ATOM = 36


@deep
def matrix_html(value: Value) -> Html:
    return _draw(lay_out(value))


def _draw(node: Node) -> Html:
    match node:
        case AtomText():
            kind = "span.gloss" if node.gloss else "bdi.atom.long" if len(node.text) > _LONG_ATOM else "bdi.atom"
            return tag(kind, "−" if node.text == "-" else node.text)
        case Tag():
            return tag("span.label", node.name)
        case Sign():
            return tag(f"span.{node.kind}", _SIGNS[node.kind])
        case Row():
            row = tag(f"span.row.{node.fence}" if node.fence else "span.row", *[_draw(item) for item in node.items])
            return tag("span.row", tag("span.gloss", "bag"), row) if node.fence == "bag" else row
        case Matrix():
            cells = [tag("bdi.sort", node.type)] if node.type else []
            for name, part in node.rows:
                cells += [tag("bdi.attribute.steps", unbroken(name)) if "|" in name else tag("bdi.attribute", name)]
                cells.append(_draw(part))
            return tag("span.avm", *cells)
