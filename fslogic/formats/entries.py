"""What the readers find in a file."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from fslogic.formats.trail import Target, Uses
from fslogic.model.closure import Closure
from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.places import Place
from fslogic.model.values import Value


class Entry:
    """An outermost structure with the declarations in force there.

    In an XML document, `value` and `declarations` are worked out when first asked for, and may raise `InputError`.
    To know the declarations, the document is read to its end.
    """

    __slots__ = ("_declarations", "_place", "_value", "id")

    #: Whether this is a `textDesc`, read as a structure.
    is_text_desc = False
    #: Whether this stands in a library, and so need not describe any text.
    in_library = False
    closure: Closure = "open"
    #: Once `value` is built: the keys of entries that are the same cyclic structure, entered at another part.
    #: They have a type if this entry has one.
    ring: Sequence[Hashable] = ()

    def __init__(
        self, value: Value, id: str | None, place: Place, declarations: Declarations = NO_DECLARATIONS
    ) -> None:
        self._value, self.id, self._place, self._declarations = value, id, place, declarations

    @property
    def value(self) -> Value:
        return self._value

    @property
    def place(self) -> Place:
        return self._place

    @property
    def declarations(self) -> Declarations:
        return self._declarations

    @property
    def caption(self) -> str | None:
        """What findings call this structure in a note, such as `the row a`."""
        return None

    @property
    def key(self) -> Hashable:
        """What tells this structure from any other, alike in every process."""
        return self.place

    @property
    def target(self) -> Target | None:
        """The outermost element that this is or stands in, if tokens could point to it."""
        return None

    @property
    def has_pointers(self) -> bool:
        """Of an entry that has a shape: whether parts of its value may be written elsewhere."""
        return False

    def shape(self) -> tuple[Hashable, Sequence[str]] | None:
        """A key and some texts, found without building the value, or None.

        Entries with equal keys have the same value, apart from places and from those texts. They are the contents
        of the strings and the bare texts that are not blank, in written order. Each stands whole in one atom or test.
        """
        return None


class Pointed(Entry):
    """A structure outside the inputs, with the tokens that point to it."""

    __slots__ = ("uses",)

    def __init__(self, entry: Entry, uses: Uses) -> None:
        super().__init__(entry.value, entry.id, entry.place, entry.declarations)
        self.uses = uses


class Loose(NamedTuple):
    """A feature or a value outside any structure. It gets no verdict, but its faults count."""

    entry: Entry


class Around(NamedTuple):
    """A piece of text, such as a word, with structures in it. It comes after them, and `keys` bracket their keys."""

    text: str
    id: str | None
    place: Place
    keys: tuple[Any, Any]

    def holds(self, key: Hashable) -> bool:
        return bool(self.keys[0] <= key < self.keys[1])


class Token(NamedTuple):
    """An element of the text that points to a structure, by `ana` or `msd`, or through a `link`."""

    text: str
    id: str | None
    place: Place
    entry: Entry
