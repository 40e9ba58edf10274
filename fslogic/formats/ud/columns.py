"""The columns of a word that are features only where declarations or a question name them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from fslogic.model import values as v
from fslogic.model.declarations import Declarations, FeatureDecl
from fslogic.model.values import Value
from fslogic.schema.hierarchy import Hierarchy

#: Their names, and where each stands in a line.
COLUMNS = {"form": 1, "lemma": 2, "xpos": 4, "deprel": 7}
UPOS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)


def named_in(descriptions: Iterable[Value]) -> Iterator[str]:
    """The columns that these descriptions of a word name."""
    for description in descriptions:
        if isinstance(description, v.Alt | v.And | v.Not):
            yield from named_in(description.parts)
        elif isinstance(description, v.Structure):
            yield from (name for name in description.features if name in COLUMNS)


def with_columns(declarations: Declarations, asked: Collection[str] = ()) -> Declarations:
    """The declarations with each column as a feature of the types whose rules name it, and of all if it is `asked`.

    In the range of a column, a bare word or number is a string.
    """
    hierarchy, types = Hierarchy(declarations), []
    of_words = {name for upos in UPOS if upos in hierarchy.declared for name in hierarchy.ancestors(upos)}
    for each in declarations.types:
        places = {name: rule.place for rule in reversed(each.rules) for name in named_in([rule.left, rule.right])}
        named = [name for name in COLUMNS if name in places or name in asked]
        above = [hierarchy.declared.get(name) for name in hierarchy.ancestors(each.name)] if named else []
        declared = {feature.name for decl in above if decl for feature in decl.features}
        lacking = [name for name in named if name not in declared and each.name not in declarations.grammar]
        added = [FeatureDecl(name, v.Kind("string"), place=places.get(name, each.place)) for name in lacking]
        is_word = (each.name in of_words or not of_words) and each.name not in declarations.grammar
        own = [
            replace(old, range=_respelled(old.range, True)) if is_word and old.name in COLUMNS else old
            for old in each.features
        ]
        types.append(replace(each, features=(*own, *added)))
    return declarations if tuple(types) == declarations.types else replace(declarations, types=tuple(types))


def about_words(pattern: Value) -> Value:
    """The pattern with its bare words and numbers as a word has them: strings in a column, and else symbols."""
    if isinstance(pattern, v.Alt | v.And | v.Not):
        return pattern.with_parts([about_words(part) for part in pattern.parts])
    if not isinstance(pattern, v.Structure):
        return pattern
    return pattern.with_parts([_respelled(part, name in COLUMNS) for name, part in pattern.features.items()])


def _respelled(value: Value, as_string: bool) -> Value:
    def change(part: Value) -> Value:
        if not isinstance(part, v.Atom) or part.spelling is None:
            return part
        return v.String(part.spelling) if as_string else v.Symbol(part.spelling, spelling=part.spelling)

    return v.rewrite(value, change)
