"""What the commands over a corpus share: how its files are read, and which declarations govern each structure."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from fslogic.formats.entries import Entry, Pointed, Token
from fslogic.formats.files import expand_inputs
from fslogic.formats.sources import Reader
from fslogic.formats.trail import Stretch, Trail
from fslogic.formats.ud.conllu import TreebankWord
from fslogic.formats.ud.governance import WordReading
from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.schema.schema import Schema

T = TypeVar("T")

#: How many sets of declarations stay compiled at one time.
_COMPILED = 16
#: For how many of the structures that tokens point to an answer is kept.
_TARGETS = 50_000
#: The findings of a reader that only `validate` reports one by one.
_FOR_VALIDATE = ("bad-pointer", "duplicate-id", "malformed", "ragged-row", "table-title")


@dataclass(frozen=True, slots=True)
class Corpus:
    """Inputs and how to read them.

    `inputs` are files, folders, `file#id`, `-` or text in the notation. `declarations`, which come from the files
    `fsd`, govern in place of the documents' own. `type` is that of untyped outermost structures.
    """

    inputs: Sequence[str]
    options: Options = DEFAULT_OPTIONS
    declarations: Declarations | None = None
    fsd: Sequence[str] = ()
    type: str | None = None
    #: What `planned` works out: by file, the elements that are read within other documents.
    elsewhere: Mapping[str, Collection[Stretch]] | None = None
    #: The columns of a treebank that the question names.
    columns: Collection[str] = ()

    def reader(self, tokens: bool = False) -> Reader:
        words = WordReading(self.declarations, self.columns)
        return Reader(self.options, [*self.inputs, *self.fsd], tokens, elsewhere=self.elsewhere, words=words)

    def planned(self) -> tuple["Corpus", Sequence[str]]:
        """The corpus as workers need it, and its sources: the files of its folders, but none that another includes."""
        sources, elsewhere = self.reader().roots(expand_inputs(self.inputs))
        return replace(self, elsewhere=elsewhere), sources

    def schema(self) -> Schema:
        """What the declarations of the whole corpus mean."""
        return Schema(self.declarations or NO_DECLARATIONS, self.options)

    def under(self, fsd: Sequence[str]) -> "Corpus":
        """The same corpus under the declarations in these files, if there are any."""
        corpus = replace(self, fsd=tuple(fsd))
        return replace(corpus, declarations=corpus.reader().declarations(fsd)) if fsd else self


def structures(
    corpus: Corpus, trail: Trail, progress: Callable[[int, int], None] | None = None
) -> Iterator[Entry | Finding | InputError]:
    """Each structure of the inputs, and then once each other one that their tokens point to, with warnings on reading.

    An error stands for one of several inputs that cannot be read. That of a single input is raised.
    """
    corpus, sources = corpus.planned()
    reader = corpus.reader()
    for done, source in enumerate(sources):
        if progress:
            progress(done, len(sources))
        try:
            for item in reader.read(source, trail=trail):
                if isinstance(item, Entry) and not item.is_text_desc:
                    # Building a value may raise. That of a word cannot, and is seldom needed.
                    if type(item) is not TreebankWord:
                        _ = item.value
                    yield item
                elif isinstance(item, Finding) and item.code not in _FOR_VALIDATE:
                    yield item
        except InputError as error:
            if len(sources) == 1:
                raise
            yield error
    for top, targets in trail.unread().items():
        try:
            for item in reader.targets(top, targets):
                if isinstance(item, Entry) and item.target:
                    yield Pointed(item, trail.uses[item.target[0]][item.target[1]])
        except InputError as error:
            yield error
    yield from trail.remarks()


class SchemasInForce(Generic[T]):
    """For each structure, what `compile` makes of the schema that governs it. Recent ones are kept."""

    def __init__(self, corpus: Corpus, compile: Callable[[Schema], T]) -> None:
        self._options, self._compile = corpus.options, compile
        self._declarations = corpus.declarations
        self._known: list[tuple[Declarations, T]] = []
        #: What governs everything, if the corpus has declarations of its own.
        self.fixed = None if corpus.declarations is None else compile(corpus.schema())

    def of(self, entry: Entry) -> T:
        # A word has the declarations of the corpus, as they hold for its language and its columns.
        if self.fixed is not None and (type(entry) is not TreebankWord or entry.declarations is self._declarations):
            return self.fixed
        declarations, known = entry.declarations, self._known
        if not known or known[0][0] is not declarations:
            # Equal declarations from elsewhere will not do, since findings cite their places.
            found = next((pair for pair in known if pair[0] is declarations), None)
            found = found or (declarations, self._compile(Schema(declarations, self._options)))
            known = self._known = [found, *[pair for pair in known if pair is not found]][:_COMPILED]
        return known[0][1]


def by_target(answer: Callable[[Entry], T]) -> Callable[[Entry | Token], T]:
    """The answer for a structure, or for that which a token points to. Many tokens of one structure ask once."""
    known: dict[Hashable, T] = {}

    def ask(item: Entry | Token) -> T:
        if isinstance(item, Entry):
            return answer(item)
        key = item.entry.key
        if key not in known:
            if len(known) >= _TARGETS:
                known.clear()
            known[key] = answer(item.entry)
        return known[key]

    return ask
