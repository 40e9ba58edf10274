"""Notes on the generated types, such as `glbtype7`, that the output of a command has named."""

import re
from collections.abc import Iterator, Sequence

from fslogic.schema.generated import GLB_NAME, GLB_WORDS, glb_notes
from fslogic.schema.schema import Schema

#: Where `diff` has two grammars, it marks the types that only the second generates.
_NEW = "new-"
_NAMED = re.compile(rf"((?:{_NEW})?{GLB_NAME.pattern})( {GLB_WORDS})?")
_MOST = 10


class NamedGlbs:
    def __init__(self) -> None:
        #: Each name, with whether the output has said what it stands for.
        self._told: dict[str, bool] = {}

    def seen(self, text: str) -> str:
        for name, words in _NAMED.findall(text) if "glbtype" in text else ():
            self._told[name] = self._told.get(name, False) or bool(words)
        return text

    def notes(self, schemas: Sequence[Schema]) -> Iterator[str]:
        for name in [name for name, is_told in self._told.items() if not is_told][: _MOST if schemas else 0]:
            mark, schema = (_NEW, schemas[-1]) if name.startswith(_NEW) else ("", schemas[0])
            yield from (mark + note for note in glb_notes(schema.hierarchy, name))
