"""Answers that are descriptions, made ready to be read again with the same options."""

from fslogic.model.labels import conjoin
from fslogic.model.values import Value
from fslogic.schema.alternation import without_overlap
from fslogic.schema.rereading import unambiguous
from fslogic.schema.schema import Schema

#: How many pairs of alternatives one answer puts to the reasoner. The others count as overlapping.
_QUESTIONS = 2000


def readable(schema: Schema, answer: Value, guards: bool = True) -> Value:
    """The answer as `unambiguous` has it, and with `--exclusive-alt`, with alternatives that no valid value shares."""
    answer = unambiguous(schema, answer, guards)
    if not schema.options.exclusive_alt:
        return answer
    from fslogic.reasoner.reasoner import reasoner_for

    asked = iter(range(1, _QUESTIONS + 1))

    def overlap(left: Value, right: Value) -> bool:
        return not next(asked, 0) or not reasoner_for(schema).rules_out(conjoin(left, right))

    return without_overlap(schema, answer, overlap)
