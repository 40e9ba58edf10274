"""From a survey to types and their features: names, closed and open ranges, collections, obligatory features."""

from collections import Counter
from dataclasses import dataclass

from fslogic.corpus.infer.survey import Key, Profile, Survey, Table
from fslogic.model.declarations import Declarations, FeatureDecl, TypeDecl
from fslogic.model.numerals import parse_number
from fslogic.model.values import ANY, Alt, Binary, Kind, Number, Org, String, Structure, Symbol, Value, any_of, number
from fslogic.schema.hierarchy import Hierarchy

#: Text is taken for a closed set when it has at most this many values, and few of its occurrences are one-offs.
_MOST_CLOSED = 200
_ONE_OFFS = 0.1


@dataclass(frozen=True)
class DraftedFeature:
    """A drafted feature. `values` gives, for each key in the survey, the alternative of the range that it falls in."""

    declaration: FeatureDecl
    profile: Profile
    values: dict[Key, Value]


@dataclass(frozen=True)
class DraftedType:
    """A drafted type, without rules. `aliases` are further names of it, and `keys` its keys in the survey."""

    name: str
    table: Table
    columns: dict[str, DraftedFeature]
    bases: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    keys: tuple[Key, ...] = ()


def draft_types(survey: Survey, exact: bool) -> list[DraftedType]:
    """A draft of each type in the survey. With `exact`, each range holds just what was seen."""
    names = _type_names(survey)
    tables: dict[str, Table] = {}
    for key, table in survey.tables.items():
        if (name := names[key]) is not None:
            tables.setdefault(name, Table(table.place)).absorb(table)
    merged, ties = _tied(tables, list(survey.ties), exact)
    names = {key: name and merged.get(name, name) for key, name in names.items()}
    drafts = []
    for name, table in tables.items():
        columns = {feature: _column(feature, table, names, exact) for feature in table.profiles}
        bases = tuple(base for below, base in ties if below == name)
        aliases = tuple(old for old, new in merged.items() if new == name)
        drafts.append(DraftedType(name, table, columns, bases, aliases, tuple(k for k in names if names[k] == name)))
    return drafts


def _tied(
    tables: dict[str, Table], ties: list[tuple[str, str]], exact: bool
) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """Make room for structures that have two types. Gives the types that are merged into others, and the subtyping.

    A type without features can be the base of the other. Any other would bring its ranges and rules along, so the two
    become one type. With `exact` they always do, as a base would have instances of its own.
    """
    merged: dict[str, str] = {}
    while True:
        hierarchy = Hierarchy(Declarations(tuple(TypeDecl(a, tuple(c for b, c in ties if a == b)) for a in tables)))
        stuck = (tie for tie in ties if exact or tables[tie[1]].profiles or tie[0] in hierarchy.ancestors(tie[1]))
        kept, gone = next(stuck, (None, None))
        if kept is None or gone is None:
            return merged, ties
        tables[kept].absorb(tables.pop(gone))
        merged = {old: kept if new == gone else new for old, new in {**merged, gone: kept}.items()}
        renamed = [(merged.get(below, below), merged.get(base, base)) for below, base in ties]
        ties = [tie for tie in dict.fromkeys(renamed) if tie[0] != tie[1]]


def _type_names(survey: Survey) -> dict[Key, str | None]:
    """Untyped structures take the one type that stands beside them, or else one named after their feature.

    Where several types stand beside them, they stay untyped.
    """
    groups = {key: [key] for key in survey.tables}
    beside = [
        (key, other)
        for table in survey.tables.values()
        for profile in table.profiles.values()
        for key in profile.counts
        if key[0] == "untyped"
        for other in profile.counts
        if other[0] in ("type", "untyped")
    ]
    for left, right in [*survey.links, *beside]:
        if groups[left] is not groups[right]:
            groups[left] += groups[right]
            groups.update(dict.fromkeys(groups[right], groups[left]))
    names: dict[Key, str | None] = {key: key[1] for key in survey.tables if key[0] == "type"}
    taken = set(names.values())
    for key in survey.tables:
        if key not in names:
            types = [name for kind, name in groups[key] if kind == "type"]
            name = types[0] if types else key[1]
            while not types and name in taken:
                name += "_value"
            taken.add(name)
            names.update({other: name if len(types) < 2 else None for other in groups[key] if other[0] != "type"})
    return names


def _column(name: str, table: Table, names: dict[Key, str | None], exact: bool) -> DraftedFeature:
    profile = table.profiles[name]
    values = _alternatives(profile, names, exact)
    org: Org | None = next(iter(profile.orgs)) if len(profile.orgs) == 1 else "list" if profile.several else None
    free = profile.free or not values or len(profile.orgs) > 1 or not _has_room(profile, values)
    if free:
        values = {}
    alternatives = sorted(dict.fromkeys(values.values()), key=_rank)
    if Structure() in alternatives:
        alternatives = [item for item in alternatives if not isinstance(item, Structure) or item.type is None]
    optional = profile.present < table.total
    about = f"In {profile.present:,} of {table.total:,}." if optional else None
    declaration = FeatureDecl(name, ANY if free else any_of(alternatives), optional, org, description=about)
    return DraftedFeature(declaration, profile, {} if org else values)


def _rank(value: Value) -> tuple[int, object]:
    """Binary values, numbers in order, and the rest in the order of the corpus."""
    if isinstance(value, Binary):
        return 0, not value.value
    return (1, value.low) if isinstance(value, Number) else (2, 0)


def _has_room(profile: Profile, values: dict[Key, Value]) -> bool:
    """Whether the range surely has a value outside each one that the corpus negates."""
    seen = {value for value in values.values() if isinstance(value, Symbol | Binary | String)}
    for negated in profile.negated:
        atoms = negated.items if isinstance(negated, Alt) else (negated,)
        if not all(isinstance(atom, Symbol | Binary | String) for atom in atoms) or seen <= set(atoms):
            return False
    return True


def _alternatives(profile: Profile, names: dict[Key, str | None], exact: bool) -> dict[Key, Value]:
    kinds = {kind for kind, _ in profile.counts}
    numeric = not kinds & {"text", "string"}
    texts = _counts(profile, "string", "text", *([] if numeric else ["numeral"]))
    open_text = not exact and not _is_closed(texts)
    words = "string" not in kinds and all(text and text.isprintable() and " " not in text for text in texts)
    truths = words and set(texts) <= {"true", "false"}
    symbols = _counts(profile, "symbol")
    one_offs = sum(count == 1 for count in symbols.values())
    open_symbols = not exact and (None in symbols or (len(symbols) > _MOST_CLOSED and 2 * one_offs > len(symbols)))

    values: dict[Key, Value] = {}
    for key in profile.counts:
        kind, seen = key
        if kind in ("type", "untyped"):
            values[key] = Structure(names[key])
        elif kind == "binary":
            values[key] = Binary(seen)
        elif kind == "symbol":
            values[key] = Kind("symbol") if open_symbols else Symbol(seen)
        elif kind == "number" or (kind == "numeral" and numeric):
            if exact:
                values[key] = seen if kind == "number" else number(parse_number(seen))
            else:
                values[key] = _hull(profile, seen.unit if isinstance(seen, Number) else None)
        elif truths:
            values[key] = Binary(seen == "true")
        else:
            values[key] = Kind("string") if open_text else Symbol(seen) if words else String(seen)
    if ("number", None) in values:
        values.update({("unit", unit): _hull(profile, unit) for unit in profile.spans})
    return values


def _hull(profile: Profile, unit: str | None) -> Value:
    if unit not in profile.spans:
        unit = next(iter(profile.spans))
    low, high, whole = profile.spans[unit]
    return number(low, high, trunc=whole, unit=unit)


def _counts(profile: Profile, *kinds: str) -> Counter[str | None]:
    counts: Counter[str | None] = Counter()
    for (kind, value), count in profile.counts.items():
        if kind in kinds:
            counts[value] += count
    return counts


def _is_closed(texts: Counter[str | None]) -> bool:
    """Whether further text is unlikely to be new: the share of one-offs estimates that chance (Good and Turing)."""
    total = texts.total()
    one_offs = sum(count == 1 for count in texts.values())
    few = None not in texts and len(texts) <= _MOST_CLOSED and "" not in texts
    return few and total >= 3 * len(texts) and one_offs <= _ONE_OFFS * total
