"""How much a written structure leaves unsaid."""

from typing import Literal

#: What is not written in an `open` structure may still be added. In a `closed` one it is absent, and no default is
#: filled in. An `ambiguous` one is closed too, and its rules need to hold for only one choice among its alternatives.
Closure = Literal["open", "closed", "ambiguous"]
