"""The way into the reader of TEI, P5 and P4."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from fslogic.formats.encoding import Text
from fslogic.formats.entries import Entry, Loose, Token
from fslogic.formats.request import Request
from fslogic.formats.tei.stream import Item, Source
from fslogic.formats.tei.trees import ElementInTree
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError


def _source(request: Request, rehearse: Callable[[Source], object]) -> Source:
    if isinstance(tree := request.path, ElementInTree):
        return tree.source(lambda: Source(Text(tree), request.files, request.known), rehearse, request.declared)
    return Source(request.text, request.files, request.known)


def read(request: Request) -> Iterator[Item]:
    def rehearse(source: Source) -> None:
        for item in source.items(None, None, request.values, request.links):
            if isinstance(entry := item.entry if isinstance(item, Token | Loose) else item, Entry):
                with suppress(InputError):
                    _ = entry.value, request.declared and entry.declarations

    source = _source(request, rehearse)
    return source.items(request.identifier, request.progress, request.values, request.links, request.trail)


def declarations(requests: Sequence[Request]) -> Declarations:
    (request,) = requests
    return _source(request, Source.declarations).declarations(request.identifier)
