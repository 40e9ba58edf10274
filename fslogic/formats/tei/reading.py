"""The way into the reader of TEI, P5 and P4."""

from collections.abc import Iterator, Sequence

from fslogic.formats.request import Request
from fslogic.formats.tei.stream import Item, Source
from fslogic.model.declarations import Declarations


def read(request: Request) -> Iterator[Item]:
    source = Source(request.text, request.files, request.known)
    return source.items(request.identifier, request.progress, request.values, request.links, request.trail)


def declarations(requests: Sequence[Request]) -> Declarations:
    (request,) = requests
    return Source(request.text, request.files, request.known).declarations(request.identifier)
