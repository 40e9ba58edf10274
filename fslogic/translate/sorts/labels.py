"""The values that a label may have: those of the terms on which it stands. So it needs no constant of its own."""

from collections import Counter
from collections.abc import Iterator

from fslogic.model import values as v
from fslogic.model.labels import label_names, open_labels
from fslogic.model.values import Value
from fslogic.translate.sorts.equality import Comparer
from fslogic.translate.sorts.members import forms, shares
from fslogic.translate.sorts.terms import InArray, InSeq, InSlots, Term


def shared_labels(description: Value) -> list[str]:
    """The labels that stand outside negations, and more than once."""
    times, stack = Counter[str](), [description]
    while stack:
        part = stack.pop()
        times.update([part.name] if isinstance(part, v.Label) else [])
        stack += [inner for inner in part.parts if inner.has_labels]
    return [name for name in open_labels(description) if times[name] > 1]


def candidates(comparer: Comparer, term: Term, description: Value, name: str) -> list[Term]:
    """If the term fits for some value of the label, it does so for one of these."""
    if sure := sure_place(comparer, term, description, name):
        return [sure]
    # An absent term is equal to none, like a value that is met nowhere.
    return [*dict.fromkeys(_places(comparer, term, description, name)), Term(False, term.sort, term.head)]


def sure_place(comparer: Comparer, term: Term, description: Value, name: str) -> Term | None:
    """A term that the label stands on, in whichever way the description is met."""
    if not description.has_labels or isinstance(description, v.Label):
        return term if isinstance(description, v.Label) and description.name == name else None
    inner: list[tuple[Term, Value]] = []
    if isinstance(description, v.And):
        inner = [(term, item) for item in description.items]
    elif isinstance(description, v.Structure):
        inner = [(term.feature(feature), part) for feature, part in description.features.items()]
    elif isinstance(description, v.Collection) and description.org == "list" and "list" in term.orgs:
        members = term.members("list")
        items = description.items[: len(members.terms) if isinstance(members, InSlots) else None]
        inner = [(comparer.nth(members, at), item) for at, item in enumerate(items)]
    return next(filter(None, [sure_place(comparer, each, part, name) for each, part in inner]), None)


def _places(comparer: Comparer, term: Term, description: Value, name: str) -> Iterator[Term]:
    """Each term that the label may be compared with."""
    if term.present is False or name not in label_names(description):
        return
    if isinstance(description, v.Label):
        yield term
    elif isinstance(description, v.Structure):
        for feature, part in description.features.items():
            yield from _places(comparer, term.feature(feature), part, name)
    elif isinstance(description, v.Collection | v.Every | v.Merge):
        for inner in _inside(comparer, term, description) if description.org in term.orgs else ():
            for part in description.parts:
                yield from _places(comparer, inner, part, name)
    else:
        for part in description.parts:
            yield from _places(comparer, term, part, name)


def _inside(comparer: Comparer, term: Term, description: v.Collection | v.Every | v.Merge) -> list[Term]:
    """The terms that the parts of a description of a collection may be about."""
    members = term.members(description.org)
    if isinstance(members, InSlots):
        if not isinstance(description, v.Merge):
            return members.terms
        org = description.org
        return [form for part in shares(members.terms, org) for form in forms(comparer, part, org)]
    if isinstance(members, InArray) and not isinstance(description, v.Merge):
        return list((members.atoms or {}).values())
    if isinstance(members, InSeq) and isinstance(description, v.Collection):
        return [comparer.nth(members, at) for at in range(len(description.items))]
    return [comparer.maker.unknown("a label that no feature gives its value", None)]
