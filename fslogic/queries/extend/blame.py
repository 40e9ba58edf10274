"""Why no valid structure fits some descriptions: the fewest things that they say, and the declarations against them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fslogic.model import values as v
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.labels import canonical, conjoin, split_labels
from fslogic.model.paths import at_path, show_path
from fslogic.model.values import Value
from fslogic.queries.explain import cite
from fslogic.queries.validate.tdl import unequal_lists
from fslogic.reasoner.minimal import minimal_subset
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.citations import in_written_order
from fslogic.schema.generated import with_glb_notes
from fslogic.schema.schema import Feature, Schema
from fslogic.unifier.typed.search import Clash


class _Fact(NamedTuple):
    """One thing that a description says."""

    path: tuple[str, ...]
    value: Value

    @property
    def description(self) -> Value:
        return at_path(self.path, self.value)


def _facts(value: Value) -> Iterator[_Fact]:
    stack = [_Fact((), value)]
    while stack:
        path, part = stack.pop()
        if isinstance(part, v.And):
            stack += [_Fact(path, item) for item in reversed(part.items)]
        elif isinstance(part, v.Structure) and part.features:
            yield from [_Fact(path, v.Structure(part.type, place=part.place))] if part.type else []
            stack += [_Fact((*path, name), item) for name, item in reversed(list(part.features.items()))]
        else:
            yield _Fact(path, part)


def _without_guards(part: Value) -> Value:
    """Where binding split a written structure into one alternative for each type, one structure that covers all."""
    ways = [split_labels(way)[1][:1] for way in part.items] if isinstance(part, v.Alt) and part.place else []
    read = [each for way in ways for each in way if isinstance(each, v.Structure) and each.place == part.place]
    if len(ways) < 2 or len(read) < len(ways) or any(each.features.keys() != read[0].features.keys() for each in read):
        return part
    values = {name: [each.features[name] for each in read] for name in read[0].features}
    either = {name: replace(v.any_of(each), place=each[0].place) for name, each in values.items()}
    return v.Structure(None, either, place=part.place)


def why_nothing_fits(schema: Schema, descriptions: Sequence[Value]) -> Finding:
    """A finding for bound descriptions that no valid structure fits all of."""
    reasoner = reasoner_for(schema)
    whole = canonical(conjoin(*descriptions))
    plainer = v.rewrite(whole, _without_guards, lambda part: isinstance(part, v.Not))
    whole = plainer if plainer != whole and reasoner.rules_out(plainer) else whole
    facts = list(_facts(whole))
    for part in (part for fact in facts for part in v.walk(fact.value)):
        if isinstance(part, v.Structure) and part.type and not schema.knows(part.type):
            message, hint = f"no type {part.type} is declared", near_miss(part.type, schema.names)
            return Finding.of("undeclared-type", message, part.place, part.type, hint=hint)
    links = [fact for fact in facts if isinstance(fact.value, v.Label)]

    def together(some: Sequence[_Fact]) -> Value:
        return v.all_of([v.ANY, *[fact.description for fact in (*some, *links)]])

    said = [fact for fact in facts if not isinstance(fact.value, v.Label)]
    needed = minimal_subset(said, lambda some: reasoner.rules_out(together(some)))
    if schema.conventions.all_implicit(whole) and (found := _typed_clash(schema, together(needed), needed)):
        return found
    sources = reasoner.conflict(together(needed)) if schema.hierarchy.declared else []
    because = tuple(Reason(source.place, str(source)) for source in sources)
    root = next((fact.value.type for fact in facts if not fact.path and isinstance(fact.value, v.Structure)), None)
    last = needed[-1] if needed else _Fact((), v.ANY)
    if len(needed) == 2 and needed[0].path == last.path and not sources:
        return clash_at(last.path, needed[0].value, last.value)
    path = show_path(last.path) or None
    if len(last.path) == 1 and root and not schema.allowing(last.path[0]) & schema.hierarchy.below(root):
        hint = near_miss(last.path[0], schema.info(root).features)
        return Finding.of("undeclared-feature", f"{root} has no feature {path}", last.value.place, root, path, (), hint)
    message = _sentence(needed, "valid " if schema.hierarchy.declared else "")
    message += ", given the values that are shared" if links and not _without_links(schema, needed) else ""
    ranges = [source.range for source in sources if isinstance(source, Feature)]
    known = [part.value for each in ranges for part in v.walk(each) if isinstance(part, v.Symbol)]
    words = {part.value for part in v.walk(last.value) if isinstance(part, v.Symbol)}
    hint = near_miss(words.pop(), known) if len(words) == 1 and words.isdisjoint(known) else None
    return Finding.of("clash", message, last.value.place, root, path, because, hint)


def _typed_clash(schema: Schema, description: Value, facts: Sequence[_Fact]) -> Finding | None:
    """Where types say most of what holds, the clash lies deep in what they say: name its path and its two values."""
    clash = reasoner_for(schema).decide(description)
    if not isinstance(clash, Clash) or isinstance(clash.right, v.Not):
        return None
    written = [Reason(fact.value.place, _said(fact)) for fact in facts]
    found = clash_at(clash.path, clash.left, clash.right)
    if lists := unequal_lists(schema, clash):
        found = replace(found, message=f"{show_path(lists[0]) or 'the structure'} cannot be {lists[1]}")
    elif isinstance(clash.right, v.Structure) and not clash.right.type and clash.right.parts == (v.ANY,):
        [name] = clash.right.features
        if not (clash.path and schema.compiler.having(name)):
            return None
        found = replace(
            found, message=f"{found.path} cannot both be {_in_words(clash.left)} and have the feature {name}"
        )
    place = facts[-1].value.place if facts else None
    because = (*written, *cite(in_written_order(clash.sources)))
    return with_glb_notes(schema.hierarchy, replace(found, place=place, because=because))


def _said(fact: _Fact) -> str:
    if fact.path and isinstance(fact.value, v.Binary):
        return f"{fact.description} holds"
    return f"{show_path(fact.path) or 'the whole'} is {_in_words(fact.value)}"


def clash_at(path: Sequence[str], left: Value, right: Value) -> Finding:
    """The finding for two descriptions of one place that no value fits."""
    message = f"{'/'.join(path) or 'the structure'} cannot be both {_in_words(left)} and {_in_words(right)}"
    return Finding.of("clash", message, right.place, path=show_path(path) or None)


def _in_words(value: Value) -> str:
    if isinstance(value, v.Structure) and value.type and not value.features:
        return f"of type {value.type}"
    return "present" if value == v.ANY else "absent" if value == v.ABSENT else str(value)


def _sentence(facts: Sequence[_Fact], valid: str) -> str:
    typed = [fact for fact in facts if not fact.path and isinstance(fact.value, v.Structure) and fact.value.type]
    said = [_said(fact) for fact in facts if fact not in typed]
    listed = " and ".join([", ".join(said[:-1]), said[-1]] if len(said) > 1 else said)
    types = " and ".join(_in_words(fact.value) for fact in typed)
    return " ".join(filter(None, [f"there is no {valid}structure", types, listed and f"in which {listed}"]))


def _without_links(schema: Schema, facts: Sequence[_Fact]) -> bool:
    """Whether these facts are impossible even if nothing is shared."""
    if any(fact.value.has_labels for fact in facts):
        return False
    return not reasoner_for(schema).exists(v.all_of([v.ANY, *[fact.description for fact in facts]]))
