"""Rules that are no part of the declarations, and are written beside them as comments."""

from collections.abc import Mapping

from fslogic.model.declarations import Rule


class Suggestion(str):
    """A remark on a rule that is not in force."""

    __slots__ = ()


def suggested(comments: Mapping[tuple[str, Rule], str], type_name: str) -> dict[Rule, str]:
    """The rules that are suggested for a type, each with its remark."""
    return {rule: text for (name, rule), text in comments.items() if name == type_name and isinstance(text, Suggestion)}
