"""The terms that unification returns, built at a fraction of the cost of their constructors."""

from collections.abc import Iterator, Mapping

from fslogic.model.terms import draft
from fslogic.model.values import And, Features, Label, Site, Structure, Value
from fslogic.unifier.outcomes import Failure

_Structure, _And = draft(Structure), draft(And)

#: Stands for the features of a structure that is still in the making, and that no one else has seen.
UNFINISHED = Features()
set_features = vars(Structure)["features"].__set__


class _BothSites(Mapping[str, Site]):
    """The sites of two structures, put together only if someone asks. One that names a data category wins."""

    __slots__ = ("left", "right")
    left: Mapping[str, Site]
    right: Mapping[str, Site]

    def __getitem__(self, name: str) -> Site:
        ours, theirs = self.left.get(name), self.right.get(name)
        return ours if ours and (ours.datcat or not (theirs and theirs.datcat)) else self.right[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.left, *self.right]))

    def __len__(self) -> int:
        return len({*self.left, *self.right})

    def __bool__(self) -> bool:
        return bool(self.left or self.right)


def joined(left: Structure, right: Structure, features: Mapping[str, Value]) -> Structure:
    """A structure with these `Features`, and with the type, the places and the data categories of both."""
    name = left.type
    if name is None:
        name = right.type
    elif right.type is not None and right.type != name:
        raise Failure(Structure(name), Structure(right.type))
    made = _Structure()
    ours, theirs = left.sites, right.sites
    if ours is None or ours is theirs:
        made.sites = theirs
    elif theirs is None:
        made.sites = ours
    else:
        made.sites = both = _BothSites()
        both.left = dict(ours) if ours.__class__ is _BothSites else ours
        both.right = dict(theirs) if theirs.__class__ is _BothSites else theirs
    made.type = name
    made.features = features
    made.place = left.place
    made.datcat = left.datcat or right.datcat
    made.__class__ = Structure
    return made  # type: ignore[no-any-return]


def labelled(label: Label, content: Value) -> Value:
    made = _And()
    made.items = label, content
    made.place = None
    made.datcat = ()
    made.__class__ = And
    return made  # type: ignore[no-any-return]
