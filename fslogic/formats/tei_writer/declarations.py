"""Declarations as a TEI P5 `fsdDecl` that, read with the same options, means the same."""

import math
from collections.abc import Iterator
from dataclasses import replace

from fslogic.formats.fsl_writer import Comments
from fslogic.formats.suggestions import suggested
from fslogic.formats.tei_writer.inheritance import monotonic_bases, with_exceptions
from fslogic.formats.tei_writer.rules import RuleWriter, Unsayable, without_kinds
from fslogic.formats.tei_writer.structures import (
    NAMESPACE,
    PROLOG,
    Writer,
    attribute,
    datcat_attributes,
    escape,
    text_of,
)
from fslogic.formats.tei_writer.values import LOST, REWRITTEN, Report
from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.declarations import FeatureDecl, TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.limits import deep
from fslogic.model.values import Value
from fslogic.schema.alternation import as_written
from fslogic.schema.bounds import describe
from fslogic.schema.respelling import for_writing
from fslogic.schema.schema import Constraint, Feature, Schema

_EVERY_NUMBER = v.number(-math.inf, math.inf)


def write_declarations(schema: Schema, report: Report | None = None, comments: Comments | None = None) -> str:
    """A document that holds the declarations."""
    return PROLOG + text_of(declaration_lines(schema, Writer(report), "", NAMESPACE, comments))


@deep
def declaration_lines(
    schema: Schema, writer: Writer, indent: str, attributes: str = "", comments: Comments | None = None
) -> list[str]:
    """The lines of an `fsdDecl`."""
    schema = for_writing(schema)
    if not schema.names:
        raise InputError("there are no declarations to write")
    if loosened := with_exceptions(schema):
        place = next(decl.place for decl in schema.declarations.types if decl.overriding and decl.bases)
        schema = loosened
        message = "P5 cannot override: the base type is loosened, and rules keep what is new to the subtype"
        writer.lowering.say(REWRITTEN, message, place)
    lines = _DeclarationWriter(schema, writer, comments or {}).lines()
    return [f"{indent}<fsdDecl{attributes}>", *[f"{indent}  {line}" for line in lines], f"{indent}</fsdDecl>"]


class _DeclarationWriter:
    def __init__(self, schema: Schema, writer: Writer, comments: Comments) -> None:
        self.schema = schema
        self.writer = writer
        self.lowering = writer.lowering
        self.comments = comments
        self.declared = schema.hierarchy.declared
        self.bases, self.detached = monotonic_bases(schema)
        self.lowering.bases = {base for bases in self.bases.values() for base in bases}

    def lines(self) -> Iterator[str]:
        aliases = [(alias, name) for alias, name in self.schema.declarations.aliases if name in self.declared]
        linked = {name for _, name in aliases}
        ids = {}
        for name, decl in self.declared.items():
            if decl.id is not None or name in linked:
                ids[name] = self.writer.new_id(decl.id or name)
        for name, decl in self.declared.items():
            yield from self._type(decl, ids.get(name))
        for alias, name in aliases:
            if alias not in self.declared:
                yield f'<fsdLink{attribute("type", self.lowering.name("type", alias, None))} target="#{ids[name]}"/>'

    def _own(self, decl: TypeDecl) -> tuple[list[Feature], list[Constraint]]:
        """What the `fsDecl` has to say, beyond what it inherits."""
        name, compiler = decl.name, self.schema.compiler
        lost = [base for base in self.schema.hierarchy.bases[name] if base not in self.bases[name]]
        if not lost:
            return [each for each in compiler.own_features(name) if each.decl], list(compiler.own_constraints(name))
        message = f"P5 cannot override: '{name}' is written out in full, and is no longer a subtype of '{lost[0]}'"
        self.lowering.say(LOST, message, decl.place)
        inherited = {source for base in self.bases[name] for source in self.schema.info(base).sources}
        own = [source for source in self.schema.info(name).sources if source not in inherited]
        return [s for s in own if isinstance(s, Feature) and s.decl], [s for s in own if isinstance(s, Constraint)]

    def _type(self, decl: TypeDecl, identifier: str | None) -> Iterator[str]:
        name, place = decl.name, decl.place
        start = f'<fsDecl xml:id="{identifier}"' if identifier else "<fsDecl"
        start += attribute("type", self.lowering.name("type", name, place))
        if self.bases[name]:
            start += attribute("baseTypes", " ".join([self.lowering.name("type", b, place) for b in self.bases[name]]))
        yield f"{start}{datcat_attributes(decl.datcat)}>"
        if decl.abstract and not (self.schema.options.leaf_types and name in self.lowering.bases):
            self.lowering.say(LOST, f"P5 cannot say that '{name}' is abstract: it gets instances of its own", place)
        if decl.description is not None:
            yield f"  <fsDescr>{escape(decl.description)}</fsDescr>"
        rules = RuleWriter(self.schema, name)
        features, constraints = self._own(decl)
        for feature in features or [self._filler(decl)]:
            yield from (f"  {line}" for line in self._feature(feature, rules))
        if lines := [line for constraint in constraints for line in self._constraint(constraint, rules)]:
            yield from ["  <fsConstraints>", *[f"    {line}" for line in lines], "  </fsConstraints>"]
        for rule, remark in suggested(self.comments, name).items():
            yield f"  {_comment(f'rule {rule}; {remark}')}"
        if rules.used_binary:
            message = "P5 has no element for an absent feature: it is written as the binary value false"
            self.lowering.say(REWRITTEN, message, place)
        yield "</fsDecl>"

    def _filler(self, decl: TypeDecl) -> Feature:
        """A feature that changes nothing, for a type that has none of its own."""
        message = "P5 needs a feature in each type: a type without one of its own gets one that changes nothing"
        self.lowering.say(REWRITTEN, message, decl.place)
        inherited = [found[-1] for found in self.schema.info(decl.name).features.values() if found and found[-1].decl]
        # Where a redeclaration overrides, it would hide the other declarations that this type or a subtype inherits.
        if inherited and not self.schema.options.override_inherited:
            again = min(inherited, key=lambda feature: len(feature.member.parts))
            written = FeatureDecl(again.name, again.range)
            return replace(again, decl=written, _defaults=tuple)
        name = "none"
        while self.schema.compiler.declarers(name):
            name += "_"
        written = FeatureDecl(name, v.NOTHING, description="Never present: P5 has no type without a feature.")
        return Feature(decl.name, name, v.NOTHING, v.NOTHING, None, True, decl.place, written)

    def _feature(self, feature: Feature, rules: RuleWriter) -> Iterator[str]:
        decl = feature.decl or FeatureDecl(feature.name, feature.range)
        name = attribute("name", self.lowering.name("feature", feature.name, feature.place))
        yield f'<fDecl{name} optional="{str(feature.optional).lower()}"{datcat_attributes(decl.datcat)}>'
        if decl.description is not None:
            yield f"  <fDescr>{escape(decl.description)}</fDescr>"
        yield from _wrapped("vRange", self.writer.lowered_element(self._range(feature)), "  ")
        if defaults := self._defaults(feature, rules):
            yield from _wrapped("vDefault", defaults, "  ")
        yield "</fDecl>"

    def _range(self, feature: Feature) -> Value:
        literal = self.schema.options.literal
        member = self._widened(feature.member)
        if member == v.Kind("string") and not literal:
            items: list[Value] = [v.String("")]
        else:
            items = [
                each for item in (member.items if isinstance(member, v.Alt) else [member]) for each in self._kinds(item)
            ]
        if feature.org:
            if literal:
                message = f"with --literal, P5 cannot say that '{feature.name}' is a {feature.org} of any size"
                self.lowering.say(LOST, message, feature.place)
            if self.schema.options.exclusive_alt and any(isinstance(item, v.Alt) for item in items):
                items = [v.Alt(tuple(items))]  # or the reader would make one alternation of them all
            members = () if isinstance(member, v.Anything) else tuple(items or [v.NOTHING])
            return self.lowering.outermost(v.Collection(members, feature.org))
        lowered = self.lowering.outermost(v.Alt(tuple(items)))
        misread = isinstance(lowered, v.Collection) or (lowered == v.String("") and member != v.Kind("string"))
        return v.Alt((lowered, lowered)) if misread and not literal else lowered

    def _kinds(self, value: Value) -> list[Value]:
        """One alternative of a range as alternatives that use the rule that a negated atom keeps its kind."""
        match value:
            case v.And(items=(v.Number() as whole, v.Not(item=v.Number(unit=None)) as negated)) if (
                whole == _EVERY_NUMBER
            ):
                return [negated]
            case v.Number(integer=False, unit=None) if value.low_open or value.high_open:
                ends = [(-math.inf, value.low, value.low_open), (value.high, math.inf, value.high_open)]
                if all(is_open or low == high for low, high, is_open in ends) and value.low < value.high:
                    return [v.Not(v.any_of(v.number(low, high) for low, high, is_open in ends if is_open))]
        lower, upper = self.schema.bounds(value)
        if not isinstance(value, v.And | v.Kind) or lower != upper or not upper.within(h.ATOMS):
            return [value]
        found: list[Value] = []
        described = describe(upper, self.schema.hierarchy)
        for item in described.items if isinstance(described, v.Alt) else [described]:
            if isinstance(item, v.Kind):
                sample = v.String("") if item.kind == "string" else v.Symbol("any")
                found += [sample, v.Not(sample)]
            else:
                found.append(item.items[1] if isinstance(item, v.And) else item)
        return found

    def _widened(self, value: Value) -> Value:
        """The description with each type that has lost subtypes replaced by a choice of it and them.

        Its alternations are as the options want them written.
        """

        def change(part: Value) -> Value:
            if isinstance(part, v.Structure) and part.type in self.detached:
                return v.Alt((part, *[replace(part, type=name) for name in self.detached[part.type]]))
            return part

        return as_written(self.schema, v.rewrite(value, change) if self.detached else value)

    def _inside(self, side: Value) -> Value:
        """One side of a rule, lowered; it must stay a structure."""
        lowered = self.lowering.outermost(side.with_parts(self._widened(v.Collection(tuple(side.parts))).parts))
        if not isinstance(lowered, v.Structure):
            raise Unsayable("an absent feature, or '&', beside a shared label")
        return lowered

    def _defaults(self, feature: Feature, rules: RuleWriter) -> list[str]:
        lines: list[str] = []
        for case in feature.defaults:
            try:
                expected = rules.root.below(None, feature.name)
                value = rules.feature_value(feature.name, without_kinds(self.schema, case.value, expected))
                if isinstance(value, v.Anything) and rules.means_presence(feature.name):
                    value = v.Binary(True)
                condition = rules.prepared(case.condition or v.Structure())
                choices = condition.items if isinstance(condition, v.Alt) else [condition]
                sides = [self._inside(rules.side(choice)) for choice in choices]
            except Unsayable as obstacle:
                message = f"P5 cannot say {obstacle}: this default of {feature.owner}/{feature.name} is left out"
                self.lowering.say(LOST, message, case.place)
                continue
            if len(sides) > 1:
                message = f"P5 has no choice of conditions: this default of {feature.name} pertains when one is certain"
                self.lowering.say(LOST, message, case.place)
            if case.condition is None and not lines:
                return self.writer.element(self._widened(value))
            for side in sides:
                parts = [*self.writer.lowered_element(side), "<then/>", *self.writer.element(self._widened(value))]
                lines += _wrapped("if", parts)
            if case.condition is None:
                break
        return lines

    def _constraint(self, constraint: Constraint, rules: RuleWriter) -> list[str]:
        lines = []
        if remark := self.comments.get((constraint.owner, constraint.rule)):
            lines.append(_comment(remark))
        try:
            equivalents, reason = rules.rules(constraint)
            sides = [(self._inside(rule.left), self._inside(rule.right), rule.both_ways) for rule in equivalents]
        except Unsayable as obstacle:
            message = f"P5 cannot say {obstacle}: the rule {constraint} is left out"
            self.lowering.say(LOST, message, constraint.place)
            return [*lines, _comment(message)]
        if reason:
            others = "an equivalent one" if len(sides) == 1 else f"{len(sides)} that together mean the same"
            message = f"P5 cannot say {reason}: the rule {constraint} is written as {others}"
            self.lowering.say(REWRITTEN, message, constraint.place)
        for left, right, both_ways in sides:
            named = "" if constraint.rule.id is None else f' xml:id="{self.writer.new_id(constraint.rule.id)}"'
            arrow = "<iff/>" if both_ways else "<then/>"
            parts = [*self.writer.lowered_element(left), arrow, *self.writer.lowered_element(right)]
            lines += _wrapped("bicond" if both_ways else "cond", parts, attributes=named)
        return lines


def _wrapped(tag: str, lines: list[str], indent: str = "", attributes: str = "") -> list[str]:
    if len(lines) == 1:
        return [f"{indent}<{tag}{attributes}>{lines[0]}</{tag}>"]
    return [f"{indent}<{tag}{attributes}>", *[f"{indent}  {line}" for line in lines], f"{indent}</{tag}>"]


def _comment(text: str) -> str:
    return f"<!-- {text.replace('--', '- -').replace('--', '- -')} -->"
