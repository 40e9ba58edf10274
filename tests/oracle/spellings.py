"""Generated texts as a linguist would write them. fslogic gets these, and the oracle the plain ones."""

import random
import re

_FORMS = [
    (r"\+ \| -", ["@binary"]),
    (r"(?:(?<=rule )|^)\[\] -> ", [""]),
    (r"(?<=[])]) <-> ", [" <=> ", " ↔ ", "⇔", "\n    <−> "]),
    (r"(?<![<,|&~:]) -> ", [" => ", " → ", "→", "⇒", "\n    → ", "=>"]),
    (r", (?=[+-][a-zA-Z])", [" ", "\n    "]),
    (r"(?<=[\[ ][+-][a-zA-Z]), (?=~[a-zA-Z][],]|[a-zA-Z]=)", [" "]),
    (r"(?<!\w)-(?!>)", ["−"]),
]
_TWINS = re.compile(r"^(  (?:required|optional) )([^:\n]+)(: .*\n)\1([^:\n]+)\3(?!    default)", re.MULTILINE)


def respelled(text):
    """The same meaning in other forms. The text decides which."""
    dice = random.Random(text)
    text = _TWINS.sub(r"\1\2, \4\3", text)
    for pattern, forms in _FORMS:
        text = re.sub(pattern, lambda found, forms=forms: dice.choice([found[0], *forms, *forms]), text)
    return text
