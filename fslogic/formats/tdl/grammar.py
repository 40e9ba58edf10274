"""TDL type definitions as declarations, with the meaning that DELPH-IN compilers give them.

A feature is declared, as obligatory, by the most general type that writes it. Every other statement of a definition
becomes a rule of its own with an empty left side, so that a conflict or a proof cites no more than it needs.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fslogic.formats.tdl.files import Definition
from fslogic.formats.tdl.hierarchy import close_hierarchy
from fslogic.formats.tdl.terms import LIST, NULL, STRING, TOP, StatementTerms, describe_instance
from fslogic.model.declarations import Declarations, FeatureDecl, Rule, TypeDecl
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.instances import GrammarConfig, InstanceDecl
from fslogic.model.labels import canonical, conjoin
from fslogic.model.paths import FeaturePath
from fslogic.model.places import Place
from fslogic.model.values import ANY, Alt, Kind, Label, String, Structure, Value
from fslogic.schema.hierarchy import Hierarchy

_ALWAYS = Structure()
_SHARED = Label("1")
_MAX_HINTS = 20
#: With more undefined types than this, a file is missing, and one finding says so.
_MAX_UNDEFINED = 10
#: A name that is undefined in more definitions than this gets one finding, with so many further places.
_ALIKE = 3
_MORE_FILES = "if another file defines {}, name that file too, or the top file of the grammar"


def latest(definitions: Sequence[Definition], findings: list[Finding]) -> dict[str, list[Definition]]:
    """For each name its last definition, followed by the addenda that come after it."""
    found: dict[str, list[Definition]] = {}
    early: list[Definition] = []
    for definition in definitions:
        name = definition.name
        if definition.is_addendum:
            found.get(name, early).append(definition)
            continue
        if name in found:
            because = tuple(Reason(old.place, "this is replaced") for old in found[name])
            message = f"{name} is defined again, and this definition replaces the earlier one"
            findings.append(Finding.of("redefined", message, definition.place, name, because=because))
        found[name] = [definition]
    for addendum in early:
        if addendum.name in found:
            found[addendum.name].append(addendum)
        else:
            message = f"this addendum is to {addendum.name}, which is never defined"
            hint = near_miss(addendum.name, found)
            findings.append(Finding.of("undeclared-type", message, addendum.place, hint=hint))
    return found


def instances(
    definitions: Sequence[Definition], findings: list[Finding], letters: Mapping[str, str]
) -> tuple[InstanceDecl, ...]:
    """Each instance with its addenda."""
    found = []
    for name, (first, *addenda) in latest(definitions, findings).items():
        parts = [describe_instance(at.statements, at.place) for at in (first, *addenda)]
        value = canonical(conjoin(*parts) if addenda else parts[0])
        expressions = tuple(each for at in (first, *addenda) for each in at.statements.patterns)
        about = first.status, first.affix, first.patterns, first.documentation, first.place, expressions
        sides = [side for pair in first.patterns for side in pair]
        used = sorted(pair for pair in letters.items() if any(pair[0] in side for side in sides)) if sides else ()
        tags = (each for at in (first, *addenda) for each in at.statements.shared.items())
        lone = tuple(tag for tag, paths in tags if isinstance(tag, str) and not paths[1:])
        found.append(InstanceDecl(name, value, *about, tuple(used), lone))
    return tuple(found)


class Grammar:
    """Turns definitions into declarations. What names an unknown type or feature is reported and left out."""

    def __init__(self, definitions: Sequence[Definition], findings: Sequence[Finding], config: GrammarConfig) -> None:
        self._findings = list(findings)
        self._undefined: dict[str, Definition] = {}
        #: The findings on each type or feature that is unknown.
        self._unknown: dict[tuple[str, str], dict[tuple[str, Place], Finding]] = {}
        self._types = {TOP: [], **latest(definitions, self._findings)}
        meant = {LIST: config.list_type or "list", NULL: config.null_type or "null", STRING: "string"}
        self._aliases = {
            alias: name for alias, name in meant.items() if alias not in self._types and name in self._types
        }
        bare = tuple(TypeDecl(name, tuple(self._supertypes(name))) for name in self._types)
        self._hierarchy = Hierarchy(Declarations(bare))
        self._values = {name: self._value(name) for name in self._types}
        self._terms = StatementTerms()
        self._owners = self._introductions()

    def declarations(self) -> Declarations:
        types = [self._declare(name, bases) for name, bases in close_hierarchy(self._hierarchy).items()]
        findings = tuple(dict.fromkeys(self._folded()))
        if len(self._undefined) > _MAX_UNDEFINED:
            others = [each for each in findings if each.code not in ("undeclared-type", "undeclared-feature")]
            findings = tuple(sorted([self._missing_file(), *others], key=lambda each: each.code != "missing-include"))
        written = [at for definitions in self._types.values() for at in definitions]
        orphans = (at.name for at in written if not self._undefined.keys().isdisjoint(at.statements.supertypes()))
        return Declarations(
            tuple(types),
            tuple(self._aliases.items()),
            frozenset(each.name for each in types),
            findings,
            orphans=tuple(dict.fromkeys(orphans)) if self._undefined else (),
            expressions=tuple((at.name, *each) for at in written for each in at.statements.patterns),
        )

    def _folded(self) -> Iterator[Finding]:
        """The findings, with one for all that miss the same name: its definition is the likely fault."""
        instead: dict[Finding, Finding] = {}
        for first, *others in (uses.values() for uses in self._unknown.values() if len(uses) > _ALIKE):
            also = tuple(each.place for each in others[:_ALIKE] if each.place)
            instead |= dict.fromkeys([first, *others], replace(first, count=1 + len(others), also=also))
        return (instead.get(each, each) for each in self._findings)

    def _report_unknown(self, code: str, name: str, message: str, at: Definition, hint: str | None = None) -> None:
        uses = self._unknown.setdefault((code, name), {})
        if (at.name, at.place) not in uses:
            self._report(code, message, at, hint)
            uses[at.name, at.place] = self._findings[-1]

    def _missing_file(self) -> Finding:
        names, at = list(self._undefined), next(iter(self._undefined.values()))
        listed = ", ".join(names[:_MAX_UNDEFINED])
        message = f"{len(names):,} types are never defined, so a file of the grammar may be missing: {listed}, ..."
        return Finding.of("undeclared-type", message, at.place, at.name, hint=_MORE_FILES.format("them"))

    def _report(self, code: str, message: str, at: Definition, hint: str | None = None) -> None:
        self._findings.append(Finding.of(code, message, at.place, at.name, hint=hint))

    def _resolve(self, name: str, at: Definition) -> str:
        name = self._aliases.get(name, name)
        if name in self._types:
            return name
        self._undefined.setdefault(name, at)
        if name in (LIST, NULL, STRING):
            message = f"{at.name} needs the type {name.strip('*')} or {name}, and neither is defined"
            self._report_unknown("undeclared-type", name, message, at)
        else:
            message = f"{at.name} names the type {name}, which is never defined"
            # A missing file leaves hundreds of names undefined, and each search for a near miss goes through all types.
            close = near_miss(name, self._types) if len(self._findings) < _MAX_HINTS else None
            self._report_unknown("undeclared-type", name, message, at, close or _MORE_FILES.format("it"))
        return TOP

    def _supertypes(self, name: str) -> list[str]:
        written = [self._resolve(base, at) for at in self._types[name] for base in at.statements.supertypes()]
        return [] if name == TOP else list(dict.fromkeys(written)) or [TOP]

    def _is_subtype(self, name: str, other: str) -> bool:
        return bool(self._hierarchy.below(other) & self._hierarchy.bit(name))

    def _value(self, name: str) -> Value:
        """What the name of a type stands for. Each quoted string counts as a subtype of `string`."""
        string = self._aliases.get(STRING, STRING)
        if string in self._types and self._is_subtype(string, name):
            return Alt((Structure(name), Kind("string")))
        return Structure(name)

    def _introductions(self) -> dict[str, list[str]]:
        """For each feature, the most general types that write it."""
        owners: dict[str, list[str]] = {}
        for name in sorted(self._types, key=lambda name: -self._hierarchy.below(name).bit_count()):
            for at in self._types[name]:
                for feature in dict.fromkeys(path[0] for path in at.statements.paths() if path):
                    known = owners.setdefault(feature, [])
                    if not any(self._is_subtype(name, owner) for owner in known):
                        if known:
                            message = f"{feature} is introduced by both {known[0]} and {name}"
                            hint = "the LKB and PET refuse this: introduce it in one common supertype"
                            self._report("introduced-twice", message, at, hint)
                        known.append(name)
        return owners

    def _declare(self, name: str, bases: tuple[str, ...]) -> TypeDecl:
        definitions = self._types.get(name)
        if not definitions:
            about = f"The common subtypes of {' and '.join(bases)}." if bases else "The most general type."
            return TypeDecl(name, bases, description=about, generated=True)
        features: dict[str, FeatureDecl] = {}
        rules: list[Rule] = []
        for at in definitions:
            statements = list(self._statements(at))
            for feature in dict.fromkeys(path[0] for path in at.statements.paths() if path):
                if feature not in features and name in self._owners[feature]:
                    own = next((s for s in statements if s[0] == ((feature,),)), None)
                    statements = [statement for statement in statements if statement is not own]
                    values = own[1] if own and own[1] is not ANY else self._values[TOP]
                    features[feature] = FeatureDecl(feature, values, optional=False, place=at.place)
            rules += [Rule(_ALWAYS, self._terms.describe(*statement), place=at.place) for statement in statements]
        text = next((at.documentation for at in definitions if at.documentation), None)
        return TypeDecl(name, bases, tuple(features.values()), tuple(rules), text, place=definitions[0].place)

    def _statements(self, at: Definition) -> Iterator[tuple[tuple[FeaturePath, ...], Value]]:
        """Each type, string and coreference of a definition, as the paths at which it puts one value."""
        for path, written in at.statements.types:
            if path and self._is_known(path, at):
                name = self._resolve(written, at)
                yield (path,), ANY if name == TOP else self._values[name]
        for path, text in at.statements.strings:
            if not path:
                self._report("unsupported", f'the supertype "{text}" of {at.name} is ignored', at)
            elif self._is_known(path, at):
                yield (path,), String(text)
        for tag, paths in at.statements.shared.items():
            if len(paths) == 1:
                self._report("lone-label", f"#{tag} stands only once in {at.name}", at)
            if known := [path for path in paths if self._is_known(path, at)]:
                yield tuple(known), _SHARED if len(known) > 1 else ANY

    def _is_known(self, path: FeaturePath, at: Definition) -> bool:
        if all(map(self._owners.__contains__, path)):
            return True
        unknown = [feature for feature in path if feature not in self._owners]
        for feature in unknown:
            message = f"{at.name} uses the feature {feature}, which no type introduces"
            self._report_unknown("undeclared-feature", feature, message, at, near_miss(feature, self._owners))
        return False
