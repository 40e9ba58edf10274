"""The one call from the lower layers upward.

A notebook asks an object itself for its HTML, even one that was only unpickled, and drawing is the job of `render`. So
that module is named here, and loaded when the first object is shown. import-linter does not see this call.
"""

from importlib import import_module


def as_html(shown: object) -> str:
    """A description or the result of `check` as the output of a notebook's cell."""
    html: str = import_module("fslogic.render.notebook").cell_html(shown)
    return html
