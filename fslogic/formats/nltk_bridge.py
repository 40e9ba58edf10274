"""To and from the feature structures of NLTK."""

import math
from collections import Counter
from fractions import Fraction
from itertools import count
from typing import Any

from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.labels import canonical, split_labels
from fslogic.model.limits import deep
from fslogic.model.values import Value

_SLASH = "slash"
_KINDS = {
    v.Alt: "an alternation",
    v.Not: "a negation",
    v.Absent: "an absent feature",
    v.Number: "an interval or a unit",
}


class _NltkString(str):
    """A string, which NLTK does not tell from a symbol."""


class _OpenType(str):
    """The type of a structure that says nothing of its slash, whereas a category of NLTK then has none."""


def _featstruct() -> Any:
    try:
        from nltk import featstruct
    except ImportError:
        raise InputError("this needs NLTK: install fslogic[nltk]") from None
    return featstruct


def _where(path: tuple[str, ...]) -> str:
    return f" at {'/'.join(path)}" if path else ""


def _is_slash(holder: v.Structure, value: Value) -> bool:
    """Whether a feature named `slash` is NLTK's own, as in `VP/NP`, and not an ordinary one of that name."""
    rest = split_labels(value)[1]
    if holder.type is None:
        return any(isinstance(part, v.Structure) and part.type for part in rest)
    return all(isinstance(part, v.Structure) for part in rest) and not isinstance(value, v.Anything)


@deep
def to_nltk(value: Value) -> Any:
    """The description as an `nltk.FeatStruct`. Shared structures are one object, and open values are variables.

    Raises `InputError` for what NLTK cannot hold, such as an alternation, a negation, an interval or a bag.
    """
    nltk = _featstruct()
    fresh = count(1)
    variables, contents = [], []

    def convert(part: Value, path: tuple[str, ...]) -> Any:
        match part:
            case v.Structure():
                made = nltk.FeatDict()
                if part.type is not None:
                    made[nltk.TYPE] = part.type if _SLASH in part.features else _OpenType(part.type)
                for name, inner in part.features.items():
                    if name != _SLASH:
                        made[name] = convert(inner, (*path, name))
                    elif not isinstance(inner, v.Absent):
                        made[nltk.SLASH if _is_slash(part, inner) else name] = convert(inner, (*path, name))
                return made
            case v.Symbol() | v.Binary():
                return part.value
            case v.String():
                return _NltkString(part.value)
            case v.Number(unit=None, low_open=False, high_open=False) if part.low == part.high:
                return part.low
            case v.Collection(org="list"):
                return nltk.FeatList([convert(item, path) for item in part.items])
            case v.Collection(org="set") if all(
                isinstance(item, v.Symbol | v.String | v.Number) for item in part.items
            ):
                members = nltk.FeatureValueSet([convert(item, path) for item in part.items])
                if len(members) == len(set(part.items)):
                    return members
            case v.Label():
                return nltk.Variable(f"?x{part.name}")
            case v.Anything():
                return nltk.Variable(f"?any{next(fresh)}")
            case v.And():
                variable = nltk.Variable(f"?both{next(fresh)}")
                for item in part.items:
                    contents.append(convert(item, path))
                    variables.append(variable)
                return variable
        kind = f"this {part.org}" if isinstance(part, v.Collection) else _KINDS.get(type(part), "this description")
        raise InputError(f"NLTK cannot hold {kind}{_where(path)}: {part}", part.place)

    root = convert(canonical(value), ())
    if variables:
        # NLTK's own unifier puts each label's content in its places.
        joined = nltk.unify(
            nltk.FeatList([*variables, root]), nltk.FeatList([*contents, nltk.Variable("?root")]), rename_vars=False
        )
        if joined is None:
            raise InputError(f"NLTK cannot hold {value}: the values that it shares clash", value.place)
        root = joined[-1]
    if not isinstance(root, nltk.FeatStruct):
        raise InputError(f"NLTK cannot hold {value} by itself: it is not a structure or a list", value.place)
    return root


@deep
def from_nltk(structure: Any) -> Value:
    """The description that an `nltk.FeatStruct` stands for, with labels for what it shares. A `str` is a symbol."""
    nltk = _featstruct()
    if not isinstance(structure, nltk.FeatStruct):
        raise InputError(f"expected an nltk.FeatStruct, not {type(structure).__name__}")
    from nltk.grammar import FeatStructNonterminal

    uses = _uses(structure, nltk)
    labels: dict[object, v.Label] = {}
    #: What stands where a category does, even if it has no name: the whole, and the value of a slash.
    categories = {id(structure)}

    def convert(part: Any, path: tuple[str, ...]) -> Value:
        key = _identity(part, nltk)
        if key in labels:
            return labels[key]
        if uses[key] < 2:
            return content(part, path)
        label = labels[key] = v.Label(str(len(labels) + 1))
        return label if isinstance(part, nltk.Variable) else v.And((label, content(part, path)))

    def is_free(part: Any) -> bool:
        return isinstance(part, nltk.Variable) and uses[part] < 2

    def category(part: Any, features: dict[str, Value]) -> v.Structure:
        """NLTK takes a slash that is not written for `False`, and that for none."""
        name, slash = part.get(nltk.TYPE), part.get(nltk.SLASH)
        is_category = name is not None or (id(part) in categories and isinstance(structure, FeatStructNonterminal))
        if slash is False or (is_category and _SLASH not in features and not isinstance(name, _OpenType)):
            features[_SLASH] = v.ABSENT
        elif is_free(slash):
            del features[_SLASH]
        return v.Structure(str(name) if isinstance(name, str) else None, features)

    def content(part: Any, path: tuple[str, ...]) -> Value:
        match part:
            case dict() if isinstance(part.get(nltk.TYPE, ""), str) or is_free(part[nltk.TYPE]):
                named = {key.name if isinstance(key, nltk.Feature) else key: key for key in part if key != nltk.TYPE}
                categories.add(id(part.get(nltk.SLASH)))
                if len(named) + (nltk.TYPE in part) == len(part):
                    features = {name: convert(part[key], (*path, name)) for name, key in named.items()}
                    return category(part, features)
            case nltk.FeatureValueConcat() | nltk.FeatureValueUnion():
                pass
            case list() | tuple():
                return v.Collection(tuple([convert(item, path) for item in part]))
            case frozenset() | set():
                return v.Collection(tuple([convert(item, path) for item in sorted(part, key=repr)]), "set")
            case nltk.Variable():
                return v.ANY
            case bool():
                return v.Binary(part)
            case _NltkString():
                return v.String(str(part))
            case str():
                return v.Symbol(part)
            case int() | Fraction():
                return v.number(part)
            case float() if math.isfinite(part):
                return v.number(Fraction(str(part)))
        raise InputError(f"a feature structure cannot hold NLTK's value{_where(path)}: {part!r}")

    return canonical(convert(structure, ()))


def _identity(part: Any, nltk: Any) -> object:
    """What the places that share this value have in common, or None if it cannot be shared."""
    return part if isinstance(part, nltk.Variable) else id(part) if isinstance(part, dict | list) else None


def _uses(root: Any, nltk: Any) -> Counter[object]:
    uses: Counter[object] = Counter()
    stack = [root]
    while stack:
        part = stack.pop()
        key = _identity(part, nltk)
        if key is not None:
            uses[key] += 1
        if uses[key] < 2 and isinstance(part, dict | list | tuple | set | frozenset):
            stack.extend(part.values() if isinstance(part, dict) else part)
    return uses
