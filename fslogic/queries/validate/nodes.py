"""The nodes of the graph that holds all the variants of a written structure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fslogic.model.values import Org, Structure, Value

#: The most cases into which the alternatives of one structure are split.
MAX_CASES = 5000
TOO_MANY_CASES = f"its alternatives make more than {MAX_CASES:,} cases that must be judged apart"
#: A structure with more parts than this is likely to owe them to pointers.
LARGE = 100
#: How many parts of such structures are remembered.
KEPT = 100_000


@dataclass(eq=False, slots=True)
class VariantNode:
    """One value, `spoilt` if some of what is written there is malformed. A node of no subclass demands nothing."""

    written: Value
    labels: tuple[str, ...] = field(default=(), kw_only=True)
    spoilt: bool = field(default=False, kw_only=True)
    #: If it was part of an earlier structure: what gives its faults at another path and in other words.
    known: Callable[..., Any] | None = field(default=None, kw_only=True)
    #: The alternatives of a choice, or the members of a collection.
    items: Sequence[VariantNode] = field(default=(), kw_only=True)

    @property
    def children(self) -> Sequence[VariantNode]:
        return self.items


@dataclass(eq=False, slots=True)
class Leaf(VariantNode):
    """Any value that fits `description`. It is `picked` if the text leaves it open, so that the range applies too."""

    description: Value
    picked: bool = False


@dataclass(eq=False, slots=True)
class Repeated(Leaf):
    """Collections of any size, whose members are structures. The one item is a choice of such a member or none."""


@dataclass(eq=False, slots=True)
class ClashNode(VariantNode):
    """No value: `written` cannot hold together with `rival`."""

    rival: Value


@dataclass(eq=False, slots=True)
class ChoiceNode(VariantNode):
    """Alternatives, of which each variant takes one."""


@dataclass(eq=False, slots=True)
class Members(VariantNode):
    """A list, set or bag whose members are written out."""

    org: Org


@dataclass(eq=False, slots=True)
class Fs(VariantNode):
    """A structure. It is `sure` if every valid extension has this type or a subtype. It must also fit `besides`."""

    type: str | None
    sure: bool
    parts: Sequence[Structure]
    besides: Sequence[str] = ()
    features: dict[str, VariantNode] = field(default_factory=dict)

    @property
    def children(self) -> Sequence[VariantNode]:
        return list(self.features.values())


def reachable(root: VariantNode) -> list[VariantNode]:
    """Each node once, parents before their children."""
    found: dict[VariantNode, None] = {}
    stack = [root]
    while stack:
        node = stack.pop()
        if node not in found:
            found[node] = None
            stack.extend(reversed(node.children))
    return list(found)
