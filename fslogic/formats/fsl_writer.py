"""Declarations as the text of an `.fsl` file."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from fslogic.formats.notation import parse
from fslogic.formats.suggestions import suggested
from fslogic.model.declarations import DefaultCase, FeatureDecl, Rule, TypeDecl
from fslogic.model.labels import canonical
from fslogic.model.limits import deep
from fslogic.model.printing import quote, show, show_datcat, show_name
from fslogic.model.values import Alt, Atom, Label, Number, String, Structure, Value, walk
from fslogic.schema.alternation import as_written
from fslogic.schema.rereading import without_spellings
from fslogic.schema.respelling import for_writing
from fslogic.schema.schema import Schema, bind
from fslogic.schema.slips import looks_like_slip

#: A remark on a rule, by the name of its type and the rule as it is written.
Comments = Mapping[tuple[str, Rule], str]

_WIDTH = 100
_show = partial(show, datcat=True)


@deep
def write_fsl(schema: Schema, comments: Comments | None = None) -> str:
    """The declarations as they are written, in a text that means the same when it is read with the same options."""
    schema = for_writing(schema)
    declarations = schema.declarations
    types = [_as_bound(schema, decl) if schema.conventions.is_word(decl.name) else decl for decl in declarations.types]
    blocks = [list(_type_lines(schema, decl, comments or {})) for decl in types]
    if declarations.aliases:
        blocks.append([f"alias {show_name(alias)} = {show_name(name)}" for alias, name in declarations.aliases])
    return "\n".join("".join(f"{line}\n" for line in block) for block in blocks)


def _as_bound(schema: Schema, decl: TypeDecl) -> TypeDecl:
    """A type of a TDL grammar, in terms that need none of the conventions of TDL."""
    written, own = partial(as_written, schema), schema.compiler
    features = [replace(each.decl, range=written(each.range)) for each in own.own_features(decl.name) if each.decl]
    rules = [replace(c.rule, left=written(c.left), right=written(c.right)) for c in own.own_constraints(decl.name)]
    return replace(decl, features=tuple(features), rules=tuple(rules))


def _type_lines(schema: Schema, decl: TypeDecl, comments: Comments) -> Iterator[str]:
    def side(value: Value) -> str:
        return _unambiguous(schema, value, lambda raw: bind(schema, raw, decl.name))

    def default(case: DefaultCase, feature: str) -> str:
        binder = schema.compiler.binder
        value = _unambiguous(schema, case.value, lambda raw: binder.bind_default(raw, decl.name, feature, []))
        return f"    default {value}" + ("" if case.condition is None else f" if {side(case.condition)}")

    head = f"{'abstract ' * decl.abstract}type {show_name(decl.name)}{show_datcat(decl.datcat)}"
    if decl.bases:
        head += (" overrides " if decl.overriding else ": ") + ", ".join(map(show_name, decl.bases))
    yield head
    yield from _about_lines(decl.description, "  ")
    if decl.id is not None:
        yield f"  id {show_name(decl.id)}"
    for feature in decl.features:
        yield from _feature_lines(schema, feature, looks_like_slip(schema, decl, feature))
        yield from [default(case, feature.name) for case in feature.defaults]
    for rule in decl.rules:
        name = "" if rule.id is None else f"{show_name(rule.id)}: "
        remark = f"  # {comments[decl.name, rule]}" if (decl.name, rule) in comments else ""
        yield f"  rule {name}{side(rule.left)} {'<->' if rule.both_ways else '->'} {side(rule.right)}{remark}"
    for rule, remark in suggested(comments, decl.name).items():
        yield f"  # rule {side(rule.left)} -> {side(rule.right)}  # {remark}"


def _unambiguous(schema: Schema, value: Value, binding: Callable[[Value], Value]) -> str:
    """The text of a description whose bare words and numbers will take their kinds from the ranges."""
    if any(isinstance(part, Label) and part.pointer for part in walk(value)):
        plain = without_spellings(value)
        value = value if binding(plain) == binding(value) else without_spellings(as_written(schema, binding(value)))
    atoms = [part for part in walk(value) if isinstance(part, Atom)]
    text = _show(value)
    if not atoms or schema.conventions.all_conjunctive or canonical(binding(parse(text))) == canonical(binding(value)):
        return text
    if any(isinstance(atom, String) and atom.spelling is not None for atom in atoms):
        return _unambiguous(schema, without_spellings(as_written(schema, binding(value))), binding)
    return show(value, datcat=True, exact=True)


def _feature_lines(schema: Schema, feature: FeatureDecl, exact: bool) -> Iterator[str]:
    """If `exact`, what is known to be a symbol is quoted."""

    def text_of(value: Value) -> str:
        return show(value, datcat=True, exact=exact and not isinstance(value, Number))

    line = f"  {'optional' if feature.optional else 'required'} {show_name(feature.name)}{show_datcat(feature.datcat)}:"
    line += f" {feature.org} of" if feature.org else ""
    values = feature.range
    alternatives = [values]
    if isinstance(values, Alt) and len(values.items) > 1 and not any(item.parts for item in values.items):
        alternatives = [values] if values.datcat else list(values.items)
    inline = any(isinstance(part, Structure) and part.features for part in walk(values))
    binding = partial(bind, schema, role="range")
    line += f" {_unambiguous(schema, values, binding) if inline else text_of(alternatives[0])}"
    for text in map(text_of, alternatives[1:]):
        if len(line) + len(text) + 3 > _WIDTH:
            yield line
            line = "   "
        line += f" | {text}"
    yield line
    yield from _about_lines(feature.description, "    ")


def _about_lines(description: str | None, indent: str) -> Iterator[str]:
    if description is None:
        return
    lead, rest = f"{indent}about ", description
    while len(rest) > _WIDTH - 12 and (cut := rest.rfind(" ", 0, _WIDTH - 12) + 1):
        yield lead + quote(rest[:cut])
        lead, rest = " " * len(lead), rest[cut:]
    yield lead + quote(rest)
