"""The limits on what a document may ask of the reader."""

from fslogic.model.errors import InputError
from fslogic.model.places import Place

#: Levels of elements, and of elements and pointers together within one structure.
MAX_NESTING = 10_000
MAX_CHAIN = 30_000
#: Bytes in one outermost structure, one type declaration, one tag or one comment.
MAX_ELEMENT_BYTES = 50_000_000
#: Elements in one outermost structure or one type declaration.
MAX_ELEMENTS = 500_000
#: Features on one path of a TDL definition, where each item of a list lies one deeper than the one before.
MAX_TDL_PATH = 1_000
#: Characters that one entity expands to, and entities that refer to others.
MAX_ENTITY_SIZE = 1_000_000
MAX_NESTED_ENTITIES = 1_000
#: Characters that all references expand to, beyond `ENTITY_FACTOR` times the bytes that were read.
MAX_ENTITY_TOTAL = 2_000_000
ENTITY_FACTOR = 10
#: Levels of includes, and how often on average each `include` element below an included file may take effect.
MAX_INCLUDE_DEPTH = 40
MAX_INCLUDE_REPEATS = 200
#: Elements that are read again for one structure, because targets with labels cannot be shared.
MAX_COPIES = 100_000


class LimitError(InputError):
    """The input is past a limit. No fallback and no finding stands in for this."""


def past_limit(what: str, limit: int, unit: str, place: Place | None) -> LimitError:
    return LimitError(f"{what} more than {limit:,} {unit}, which is the limit", place)
