"""A search is unfolded only so far, so that the solver may always put off what it seeks. This takes that way out."""

from fslogic.model import values as v
from fslogic.model.labels import conjoin, split_labels
from fslogic.model.values import Value


def nearest(description: Value) -> Value:
    """A narrower description, which some valid value fits if any fits this one.

    Of all values that fit a search and some further conjuncts, take one from which the way to what is sought is
    shortest. The next value on that way is valid too, and fits the search, so it fails the further conjuncts.
    """
    labels, parts = split_labels(description)
    for at, part in enumerate(parts):
        while isinstance(part, v.Not) and isinstance(part.item, v.Not):
            part = part.item.item
        if isinstance(part, v.Some) and (rest := [*labels, *parts[:at], *parts[at + 1 :]]):
            other = v.And((part, v.Not(v.all_of(rest))))
            following = v.And((other, v.Some(other)))
            ways: list[Value] = [v.Structure(None, {name: following}) for name in part.features]
            ways += [v.holding(following, org) for org in v.ORGS]
            return conjoin(description, v.Alt((part.here, *ways)))
    return description
