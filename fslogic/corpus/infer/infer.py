"""A draft FSD for a corpus that has none."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from fslogic.corpus.infer.complete import complete_structures
from fslogic.corpus.infer.exact import ExactRules
from fslogic.corpus.infer.exceptions import Sightings, exceptions
from fslogic.corpus.infer.ranges import DraftedType, draft_types
from fslogic.corpus.infer.rules import Proposal, propose_rules
from fslogic.corpus.infer.survey import Survey, Surveyed, joined
from fslogic.corpus.infer.typos import typos
from fslogic.corpus.ties import users
from fslogic.formats.convert import with_type
from fslogic.formats.entries import Entry, Pointed
from fslogic.formats.suggestions import Suggestion
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl, Rule, TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.limits import check_time, deep
from fslogic.model.options import Options
from fslogic.model.places import Place
from fslogic.model.values import NOTHING, And, Atom, Collection, Default, Malformed, Structure, Value, rewrite, walk
from fslogic.schema.alternation import without_overlap
from fslogic.schema.schema import Schema

#: The type of untyped outermost structures, where none is given.
UNNAMED = "structure"
#: How many distinct structures are remembered, so that their repeats are only counted.
_REMEMBERED = 20_000


@dataclass(frozen=True, slots=True)
class Inference:
    """`proposals` has the rules of each type, even those that are only comments; `totals`, its structures."""

    declarations: Declarations
    proposals: dict[str, list[Proposal]]
    totals: dict[str, int]
    findings: tuple[Finding, ...]

    @property
    def comments(self) -> dict[tuple[str, Rule], str]:
        comments = {}
        for name, proposals in self.proposals.items():
            for each in proposals:
                text = f"support: {each.cases:,} of {self.totals[name]:,}"
                text += f", broken by {each.cases - each.obeying:,}" if each.obeying < each.cases else ""
                comments[name, each.rule] = text if each.in_force else Suggestion(text)
        return comments


def infer(
    entries: Iterable[Entry],
    type_name: str | None = None,
    exact: bool = False,
    exclusive_alt: bool = False,
    tolerate: float = 0,
) -> Inference:
    """Declarations under which each of the structures is valid; with `exact`, these structures and no others.

    With `tolerate`, they have the rules that at most this share of their cases break, so the exceptions are not valid.
    Untyped outermost structures are taken to be of the type `type_name`. A malformed one is reported and left out.
    With `exclusive_alt`, both the structures and the declarations are meant to be read with that option.
    """
    if not 0 <= tolerate <= 0.5:
        raise InputError(
            f"the share to tolerate is between 0 and 0.5, such as 0.01 for one in a hundred, not {tolerate:g}"
        )
    if exact and tolerate:
        raise InputError("an exact draft allows each of the structures, so it has no exceptions to tolerate")
    seen = _Evidence(type_name, exact)
    for entry in entries:
        seen.add(entry)
    seen.count_repeats()
    drafts = draft_types(seen.survey, exact)
    if not drafts:
        for fault in seen.findings:
            if fault.severity == "error":
                raise InputError(f"{fault.message}; {fault.hint}" if fault.hint else fault.message, fault.place)
        raise InputError("there are no structures to learn from")
    aliases = tuple((alias, draft.name) for draft in drafts for alias in draft.aliases)
    options = Options(exclusive_alt=exclusive_alt)
    hierarchy = Declarations(tuple(TypeDecl(draft.name, draft.bases) for draft in drafts), aliases)
    union = partial(without_overlap, Schema(hierarchy, options))
    features = {draft.name: tuple(replace(f, range=union(f.range)) for f in seen.features(draft)) for draft in drafts}
    if exact:
        ranges = Declarations(tuple(TypeDecl(name, features=each) for name, each in features.items()), aliases)
        structures = complete_structures(Schema(ranges, options), seen.distinct)
        system = ExactRules(features, structures)
        rules = {name: [Proposal(rule, n, n) for rule, n in system.rules(name).items()] for name in features}
        totals = {name: len(found) for name, found in structures.items()}
    else:
        rules = propose_rules(drafts, tolerate)
        totals = {draft.name: draft.table.total for draft in drafts}
    types = []
    for draft in drafts:
        name = draft.name
        rules[name] = [
            replace(each, rule=replace(each.rule, left=union(each.rule.left), right=union(each.rule.right)))
            for each in rules[name]
        ]
        in_force = tuple(dict.fromkeys(each.rule for each in rules[name] if each.in_force))
        types.append(TypeDecl(name, draft.bases, features[name], in_force, _about(totals[name], exact)))
    findings = (*seen.findings, *typos(drafts), *(() if exact else exceptions(seen.sightings, drafts, rules)))
    return Inference(Declarations(tuple(types), aliases), rules, totals, findings)


@dataclass(slots=True)
class _Recurring:
    first: Surveyed
    numbers: tuple[int, ...]
    times: int = 0


def _about(total: int, exact: bool) -> str:
    if not total and not exact:
        return "Only structures of other types are given this one too."
    plural = "s" * (total != 1)
    return f"Exactly {total:,} distinct structure{plural}." if exact else f"Drafted from {total:,} structure{plural}."


class _Evidence:
    def __init__(self, type_name: str | None, exact: bool) -> None:
        self.type_name = type_name
        self.exact = exact
        self.survey = Survey(exhaustive=exact)
        self.findings: list[Finding] = []
        #: For `exact`, each distinct structure with its first place.
        self.distinct: dict[Value, Place] = {}
        self._defaults: dict[tuple[str, str], Value] = {}
        self.sightings = Sightings()
        self._repeats: dict[Hashable, _Recurring] = {}

    def add(self, entry: Entry) -> None:
        check_time()
        shape = entry.shape()
        key = (shape[0], *shape[1]) if shape and not entry.has_pointers else None
        if known := self._repeats.get(key):
            known.times += 1
            self.sightings.add(entry, known.numbers)
        elif parts := self._surveyed(entry):
            numbers = self.sightings.numbered(parts)
            self.sightings.add(entry, numbers, [part.place for part in parts] if len(parts) > 1 else ())
            if key and len(parts) == 1 and parts[0].is_plain:
                if len(self._repeats) >= _REMEMBERED:
                    self.count_repeats()
                self._repeats[key] = _Recurring(parts[0], numbers)

    def count_repeats(self) -> None:
        for each in self._repeats.values():
            if each.times:
                self.survey.repeat(each.first, each.times)
        self._repeats.clear()

    def _surveyed(self, entry: Entry) -> list[Surveyed]:
        value = self._typed(entry.value, entry.place)
        parts = list(walk(value, lambda part: isinstance(part, Atom)))
        faults = [part for part in parts if isinstance(part, Malformed)]
        if faults := faults or _clashes(value, parts):
            because = (users(entry.uses),) if isinstance(entry, Pointed) else ()
            for fault in faults:
                message = f"{fault.message}; the structure is left out"
                place = fault.place or entry.place
                self.findings.append(Finding(fault.code, "error", message, place, because=because, hint=fault.hint))
            return []
        if any(isinstance(part, Default) for part in parts):
            value = rewrite(value, lambda part: self._with_defaults(part, entry))
        if self.exact:
            self.distinct.setdefault(value, entry.place)
        return self.survey.add(value)

    def _with_defaults(self, value: Value, entry: Entry) -> Value:
        """A feature that is written as `default` takes the atom that its document declares, and the draft keeps it."""
        if not isinstance(value, Structure) or value.type is None:
            return value
        features = dict(value.features)
        for name, item in value.features.items():
            if isinstance(item, Default):
                if (value.type, name) not in self._defaults:
                    self._defaults[value.type, name] = _declared_default(entry.declarations, value.type, name)
                features[name] = self._defaults[value.type, name]
        return replace(value, features=features)

    def _typed(self, value: Value, place: Place) -> Value:
        typed = with_type(value, self.type_name or UNNAMED)
        if self.type_name is None and typed is not value:
            self.type_name = UNNAMED
            message = f"untyped structures are declared as the type '{UNNAMED}'"
            hint = f"validate them with --type {UNNAMED}, or choose a name with --type"
            self.findings.append(Finding.of("untyped-structure", message, place, hint=hint))
        return typed

    def features(self, draft: DraftedType) -> tuple[FeatureDecl, ...]:
        features = []
        for name, column in draft.columns.items():
            feature = column.declaration
            default = self._defaults.get((draft.name, name))
            if isinstance(default, Atom):
                feature = replace(feature, defaults=(DefaultCase(default),))
            features.append(feature)
        return tuple(features)


def _clashes(value: Value, parts: list[Value]) -> list[Malformed]:
    """Values that contradict each other outright, as a pointer and the content beside it may. No FSD allows that."""
    if not any(isinstance(part, And) for part in parts):
        return []
    bounds = Schema().bounds
    value = rewrite(value, _joined)
    certain = walk(value, lambda part: not isinstance(part, Structure | And | Collection))
    return [
        Malformed("clash", f"no value is {part}", place=part.place)
        for part in certain
        if isinstance(part, And) and not bounds(part).upper
    ]


@deep
def _joined(value: Value) -> Value:
    """A conjunction with its structures and lists made one, at any depth. A draft makes room for any two types."""
    if not isinstance(value, And) or sum(isinstance(part, Structure | Collection) for part in value.items) < 2:
        return value
    parts = joined([replace(part, type=None) if isinstance(part, Structure) else part for part in value.parts])
    inner = [part.with_parts([_joined(each) for each in part.parts]) if part.parts else part for part in parts]
    return And((*value.items, NOTHING) if parts == [NOTHING] else tuple(inner), place=value.place)


def _declared_default(declarations: Declarations, type_name: str, feature: str) -> Value:
    found = Schema(declarations).default_of(type_name, feature)
    case = found.defaults[0] if found else None
    return case.value if case and case.condition is None and isinstance(case.value, Atom) else Default()
