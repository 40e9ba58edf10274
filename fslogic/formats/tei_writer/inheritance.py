"""The overriding inheritance of P4 in terms of that of P5, where a subtype inherits everything."""

from dataclasses import replace

from fslogic.formats.tei_writer.rules import RuleWriter, Unsayable
from fslogic.model.declarations import FeatureDecl, Rule
from fslogic.model.values import ANY, Alt, Not, Structure, any_of
from fslogic.schema.alternation import as_written
from fslogic.schema.schema import Constraint, Feature, Schema, Source


def _overrides(schema: Schema) -> bool:
    return any(decl.overriding and decl.bases for decl in schema.declarations.types)


def _holds(schema: Schema, source: Source, name: str) -> bool:
    """Whether inheriting this declaration would add nothing to the type."""
    info = schema.info(name)
    if isinstance(source, Constraint):
        sides = (source.left, source.right, source.both_ways)
        return any((rule.left, rule.right, rule.both_ways) == sides for rule in info.constraints)
    return any(_narrows(schema, new, source) for new in info.features[source.name])


def _narrows(schema: Schema, new: Feature, old: Feature) -> bool:
    inside = new.member == old.member or schema.bounds(new.member).upper.within(schema.bounds(old.member).lower)
    return inside and _alike(new, old) and (old.optional or not new.optional)


def _alike(new: Feature, old: Feature) -> bool:
    return new.org == old.org and (bool(new.defaults) or not old.defaults)


def with_exceptions(schema: Schema) -> Schema | None:
    """The same system, in which each declaration that is overridden makes an exception for the subtype instead.

    None if nothing is overridden, or if P5 cannot say that: the right side of a rule can name only one type.
    """
    if not _overrides(schema) or schema.options.override_inherited:
        return None
    types, changed = [], []
    for decl in schema.hierarchy.declared.values():
        features: list[FeatureDecl] = []
        rules: list[Rule] = []
        sources: list[Source] = [*schema.compiler.own_features(decl.name), *schema.compiler.own_constraints(decl.name)]
        for source in sources:
            free = [name for name in schema.subtypes(decl.name) if not _holds(schema, source, name)]
            tops = schema.hierarchy.most_general(sum(map(schema.hierarchy.bit, free)))
            if not tops:
                if isinstance(source, Constraint):
                    rules.append(replace(source.rule, left=source.left, right=source.right))
                elif source.decl:
                    features.append(source.decl)
                continue
            if len(tops) > 1:
                return None
            changed.append(decl.name)
            if isinstance(source, Constraint):
                rules += [
                    replace(source.rule, left=a, right=Alt((b, Structure(tops[0]))), both_ways=False)
                    for a, b in source.directions
                ]
                continue
            others = [new for name in free for new in schema.info(name).features[source.name]]
            if not source.decl or source.org or not all(_alike(new, source) for new in others):
                return None
            wider = any_of([source.range, *[new.range for new in others]])
            optional = source.optional or any(new.optional for new in others)
            features.append(replace(source.decl, range=as_written(schema, wider), optional=optional))
            if wider != source.range:
                rules.append(
                    Rule(Structure(None, {source.name: Not(source.range)}), Structure(tops[0]), place=source.place)
                )
            if optional != source.optional:
                claim = Alt((Structure(None, {source.name: ANY}), Structure(tops[0])))
                rules.append(Rule(Structure(), claim, place=source.place))
        rules = [replace(r, left=as_written(schema, r.left), right=as_written(schema, r.right)) for r in rules]
        types.append(replace(decl, features=tuple(features), rules=tuple(rules), overriding=False))
    loosened = Schema(replace(schema.declarations, types=tuple(types)), schema.options)
    try:
        for name in dict.fromkeys(changed):
            for constraint in loosened.compiler.own_constraints(name):
                RuleWriter(loosened, name).rules(constraint)
    except Unsayable:
        return None
    return loosened if changed else None


def monotonic_bases(schema: Schema) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The bases of each type, with one that it overrides replaced by that one's bases; and the subtypes that each
    type loses by that."""
    hierarchy = schema.hierarchy
    bases = {name: list(found) for name, found in hierarchy.bases.items()}
    detached: dict[str, list[str]] = {}
    if not _overrides(schema):
        return bases, detached
    for name in bases:
        pending, bases[name] = bases[name], []
        for base in pending:
            if all(_holds(schema, source, name) for source in schema.info(base).sources):
                bases[name].append(base)
            else:
                pending += [above for above in hierarchy.bases[base] if above not in pending]
    for name in bases:
        reached = [name]
        for near in reached:
            reached += [base for base in bases.get(near, ()) if base not in reached]
        for base in hierarchy.ancestors(name):
            if base not in reached:
                detached.setdefault(base, []).append(name)
    return bases, detached
