"""What a set of declarations means under the reading options. Each type is worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, near_miss
from fslogic.model.lazy import cached_property
from fslogic.model.limits import deep
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.model.values import Value
from fslogic.schema.binding import Role
from fslogic.schema.bounds import BoundsTable
from fslogic.schema.citations import Constraint, Feature, Source, TypeInfo
from fslogic.schema.faults import declaration_faults
from fslogic.schema.hierarchy import Hierarchy
from fslogic.schema.inheritance import Compiler
from fslogic.schema.synonyms import Synonyms

__all__ = ["Constraint", "Feature", "Schema", "Source", "TypeInfo", "bind"]


class Schema:
    """Declarations under reading options. `info(name)` gives all that holds for one type."""

    def __init__(self, declarations: Declarations = NO_DECLARATIONS, options: Options = DEFAULT_OPTIONS) -> None:
        self.declarations = declarations
        self.options = options
        self._apart = Schema(declarations, replace(options, by_datcat=False)) if options.by_datcat else None
        self.synonyms = Synonyms(self._apart) if self._apart else None
        #: The declarations that count: with `by_datcat`, those in which each data category has one name.
        declarations = self.synonyms.declarations() if self.synonyms else declarations
        self.joined: Declarations = declarations
        self.hierarchy: Hierarchy = Hierarchy(declarations, options.leaf_types)
        self.bounds = BoundsTable(self.hierarchy)
        self.compiler: Compiler = Compiler(declarations, options, self.hierarchy, self.bounds)
        self.conventions = self.compiler.conventions
        self._holds: Callable[[Source], bool] | None = None
        #: What the layers above have worked out for this schema, by the class that holds it.
        self.attached: dict[type, object] = {}
        self._infos: dict[str | None, TypeInfo] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Schema, (self.declarations, self.options)

    @property
    def apart(self) -> Schema:
        """The system with each name as it is written, although several may point to one data category."""
        return self._apart if self._apart and self.synonyms else self

    @property
    def names(self) -> list[str]:
        """The declared types, in their written order."""
        return list(self.hierarchy.declared)

    def knows(self, name: str | None) -> bool:
        """Whether a valid structure may name this type. Without declarations, it may name any."""
        hierarchy = self.hierarchy
        return name is None or not hierarchy.declared or name in hierarchy.declared or name in hierarchy.open

    def require(self, name: str) -> str:
        """The type that a user means by this name. Raises `InputError` if there is none."""
        found = self.compiler.binder.type_name(name)
        if found not in self.hierarchy.declared and found not in self.hierarchy.open:
            names = self.names
            listed = ", ".join(names[:10]) + (", ..." if len(names) > 10 else "")
            hint = near_miss(found, names) or (f"the types are: {listed}" if names else "there are no declarations")
            raise InputError(f"no type '{name}' is declared; {hint}")
        return found

    def likeliest_type(self, features: Iterable[str]) -> str:
        """A declared type to suggest for a structure with these features: the most general of those that have most."""
        having = [self.allowing(feature) for feature in features]
        bit, below = self.hierarchy.bit, self.hierarchy.below
        return max(
            self.names, key=lambda name: (sum(bool(bit(name) & each) for each in having), below(name).bit_count())
        )

    def subtypes(self, name: str) -> list[str]:
        """The type and all below it, in their written order."""
        return [each for each in self.hierarchy.names(self.hierarchy.below(name)) if each is not None]

    def is_subtype(self, name: str | None, of: str | None) -> bool:
        """Whether a structure of exactly the type `name` fits `of[]`."""
        return name == of or bool(self.hierarchy.below(of) & self.hierarchy.bit(name))

    def instantiable(self, name: str | None) -> bool:
        """Whether a valid structure may have exactly this type."""
        leaves_only = self.options.leaf_types and name in self.hierarchy.children
        return self.knows(name) and not leaves_only and not self.is_abstract(name)

    def is_abstract(self, name: str | None) -> bool:
        """Whether the type is declared abstract."""
        return name is not None and name in self.hierarchy.declared and self.hierarchy.declared[name].abstract

    def info(self, name: str | None) -> TypeInfo:
        """The declarations that hold for exactly this type. A type without a declaration is open."""
        found = self._infos.get(name)
        if found is None:
            if name is None or name not in self.hierarchy.declared:
                return TypeInfo(name, None, {}, ())
            features, constraints = self.compiler.features(name), self.compiler.constraints(name)
            if holds := self._holds:
                features = {key: tuple(filter(holds, each)) for key, each in features.items()}
                constraints = tuple(filter(holds, constraints))
            found = self._infos[name] = TypeInfo(name, self.hierarchy.declared[name], features, constraints)
        return found

    def allowing(self, feature: str) -> int:
        """The set of the types whose structures may have this feature."""
        return self.compiler.having(feature) | ~self.hierarchy.closed

    def governed(self, source: Source) -> int:
        """The set of the types for which this declaration holds."""
        return self.compiler.governed(source)

    def default_of(self, name: str | None, feature: str) -> Feature | None:
        """The nearest declaration of the feature that has a default."""
        return self.compiler.default_of(name, feature)

    def holds(self, source: Source) -> bool:
        """Whether this declaration is switched on."""
        return self._holds is None or self._holds(source)

    def without(self, sources: Iterable[Source]) -> Schema:
        """The same system with these declarations switched off. A feature stays allowed, with any value or none."""
        off = frozenset(sources)
        return self._restricted(lambda source: source not in off)

    def only(self, sources: Iterable[Source]) -> Schema:
        """The same system with all declarations switched off but these."""
        return self._restricted(frozenset(sources).__contains__)

    def _restricted(self, keep: Callable[[Source], bool]) -> Schema:
        def holds(source: Source) -> bool:
            return keep(source) and self.holds(source)

        other = object.__new__(Schema)
        vars(other).update(vars(self), _holds=holds, attached={}, _infos={})
        return other

    @cached_property
    def faults(self) -> list[Finding]:
        """The errors that leave the meaning of the declarations in doubt."""
        read = [finding for finding in self.declarations.findings if finding.severity == "error"]
        written = declaration_faults(self.declarations, self.apart.hierarchy)
        return read + (written or (declaration_faults(self.joined, self.hierarchy) if self.synonyms else []))

    @cached_property
    def findings(self) -> list[Finding]:
        """The faults, the other remarks of the reader, and each use of a reading."""
        remarks = [finding for finding in self.declarations.findings if finding.severity != "error"]
        return self.faults + remarks + self.compiler.readings()


@deep
def bind(
    schema: Schema,
    raw: Value,
    type_name: str | None = None,
    role: Role = "structure",
    notes: list[Finding] | None = None,
    closed: bool = False,
) -> Value:
    """Bind a description under a schema. Warnings are added to `notes`.

    If it is untyped, it is read as one of `type_name`, and stays untyped. If it is `closed`, each structure is read
    only under the type that is written or that its range gives it, as a verdict reads it.
    """
    return schema.compiler.binder.bind(raw, type_name, role, notes, closed)
