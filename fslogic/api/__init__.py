"""The Python interface. `fslogic` gives its names to users."""

from fslogic.model.values import Value


def _as_html(value: Value) -> str:
    from fslogic.render.notebook import value_html

    return value_html(value)


Value._html = _as_html
