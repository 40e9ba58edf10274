"""A brute-force evaluator, written from the semantics alone, and generators of small feature systems.

It reads written text with a reader of its own, into the data classes of `fslogic.model`, and shares no logic with the
package. It takes declarations and descriptions as they are written, not bound.
"""

from tests.oracle.nodes import Node, complete, describe
from tests.oracle.world import World

__all__ = ["Node", "World", "complete", "describe"]
