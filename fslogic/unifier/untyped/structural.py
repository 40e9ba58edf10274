"""Unification and subsumption without declarations and without a solver.

Each answer is exact or `CANNOT_TELL`. The latter is for alternation and negation between structures, merges with an
unknown operand, sets and bags whose members pair off in too many ways or through labels, and whatever binding
replaces.
"""

from typing import Any

from fslogic.model.ground import WORDS
from fslogic.model.limits import deep
from fslogic.model.paths import show_path
from fslogic.model.values import Features, Structure, Value
from fslogic.unifier.outcomes import CANNOT_TELL, CannotTell, Contradiction, Failure, NeedsSolver
from fslogic.unifier.untyped.entailment import Entailment
from fslogic.unifier.untyped.graph import LabelGraph, LabelNode
from fslogic.unifier.untyped.readout import read_out
from fslogic.unifier.untyped.results import joined

__all__ = ["CANNOT_TELL", "CannotTell", "mismatch", "subsumes", "unify"]

_update = dict.update
_are_words = WORDS.issuperset


def unify(left: Any, right: Any) -> Value | CannotTell | None:
    """A description of what fits both, or None if nothing does."""
    if left.__class__ is Structure is right.__class__ and _are_words(map(type, right.features.values())):
        # Flat structures that agree are the common case, and need no graph.
        features: Any = Features(left.features)
        _update(features, right.features)
        own: Any
        for name, own in left.features.items():
            other = features[name]
            if other is own:
                if type(own) not in WORDS:
                    break
            elif type(own) is not type(other) or own.datcat:
                break
            elif own.value != other.value:
                return None
        else:
            if left.type == right.type or left.type is None or right.type is None:
                return joined(left, right, features)
    try:
        return _unify(left, right)
    except RecursionError:
        return deep(_unify)(left, right)


def subsumes(general: Any, specific: Any) -> bool | CannotTell:
    """Whether all that fits the specific description fits the general one."""
    if general.__class__ is Structure is specific.__class__ and general.type in (None, specific.type):
        features = specific.features
        part: Any
        for name, part in general.features.items():
            kind = type(part)
            if kind not in WORDS:
                break
            held: Any = features.get(name)
            if type(held) is not kind or held.value != part.value:
                if _are_words(map(type, features.values())):
                    return False
                break
        else:
            return True
    return _subsumes(general, specific)


@deep
def mismatch(left: Value, right: Value) -> Contradiction | None:
    """Where and why `unify` gives None for these two. For any other outcome, None."""
    graph = LabelGraph()
    try:
        graph.add(right, graph.add(left))
        graph.finish()
    except Failure as failure:
        one, other, *steps = failure.args
        return Contradiction(tuple(show_path([step]) for step in reversed(steps)), one, other)
    except NeedsSolver:
        pass
    return None


def _unify(left: Value, right: Value) -> Value | CannotTell | None:
    graph = LabelGraph()
    try:
        slot = graph.add(right, graph.add(left))
        graph.finish()
    except Failure:
        return None
    except NeedsSolver:
        return CANNOT_TELL
    return read_out(slot) if isinstance(slot, LabelNode) else slot


@deep
def _subsumes(general: Value, specific: Value) -> bool | CannotTell:
    graph = LabelGraph()
    try:
        try:
            slot = graph.add(specific)
            graph.finish()
        except Failure:
            return True
        return Entailment().decide(general, slot)
    except NeedsSolver:
        return CANNOT_TELL
