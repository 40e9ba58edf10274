"""Which declarations are in force: corpus and text headers, the choice by `decls`, and links to other files."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from fslogic.formats.sizes import LimitError
from fslogic.formats.tei.addresses import PointerError, join
from fslogic.formats.tei.assembly import DeclaringRecord, Header, Part, Setting
from fslogic.formats.tei.declarations import TypeReader
from fslogic.formats.tei.pointers import Pointers
from fslogic.formats.tei.records import Captured, Include, Unread
from fslogic.formats.tei.vocabulary import TYPE_DECLARATIONS
from fslogic.model.declarations import NO_DECLARATIONS, Declarations, TypeDecl
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.places import Place
from fslogic.model.values import Structure, Value, rewrite, walk

_CACHED = 64

#: A declaration by the real path of its file and the number of its record.
_Identity = tuple[str, int]
_Names = dict[str, DeclaringRecord]


def duplicate_type(name: str, place: Place | None, first: Place | None, hint: str | None = None) -> Finding:
    because = (Reason(first, f"{name} is first declared here"),)
    return Finding.of("duplicate-type", f"the type '{name}' is declared twice", place, name, None, because, hint)


class Known:
    """The types and declarations that earlier inputs have brought, so that they are built and compiled once."""

    def __init__(self) -> None:
        self.types: dict[_Identity, tuple[TypeDecl, list[Finding]]] = {}
        self._declarations: dict[Hashable, Declarations] = {}

    def intern(self, declarations: Declarations) -> Declarations:
        key = declarations, tuple((each.place, each.datcat) for each in declarations.types), declarations.findings
        if len(self._declarations) > _CACHED and key not in self._declarations:
            del self._declarations[next(iter(self._declarations))]
        return self._declarations.setdefault(key, declarations)


def _identity(declared: DeclaringRecord) -> _Identity:
    return declared.setting.part.document.path, declared.number


def _attribute(declared: DeclaringRecord, name: str) -> str:
    start = declared.record.events[0]
    return start[1].get(name, "").strip() if isinstance(start, tuple) else ""


def _place(declared: DeclaringRecord) -> Place:
    return declared.setting.part.place(declared.record)


class Headers:
    """The declarations of one assembly."""

    def __init__(self, pointers: Pointers, known: Known) -> None:
        self._pointers, self._known = pointers, known
        self._chosen: dict[Hashable, tuple[_Names, list[Finding]]] = {}
        self._in_force: dict[Hashable, Declarations] = {}
        self._wholes: dict[Part, _Names] = {}
        self._resolved: dict[_Identity, DeclaringRecord] = {}

    def in_force(self, setting: Setting) -> Declarations:
        if setting.declarations is None:
            key = tuple(header for header in setting.headers if header.types or header.failure), setting.decls
            if key not in self._in_force:
                if len(self._in_force) > _CACHED:
                    self._in_force, self._chosen = {}, {}
                names, findings = self.names(setting)
                self._in_force[key] = self._link(names, findings)
            setting.declarations = self._in_force[key]
        return setting.declarations

    def of_document(self, part: Part) -> Declarations:
        """The declarations of the outermost header that has any, and the further types that inner ones declare."""
        findings: list[Finding] = []
        return self._link(self._all_names(part, findings), findings)

    def _all_names(self, part: Part, findings: list[Finding]) -> _Names:
        names: _Names = {}
        for setting in sorted(dict.fromkeys(_declaring(part, findings)), key=lambda each: len(each.headers)):
            inner, remarks = self.names(setting)
            findings += remarks
            for name, declared in inner.items():
                if _identity(first := names.setdefault(name, declared)) != _identity(declared):
                    message = f"this declaration of '{name}' holds for its own text alone, and is left out here"
                    because = (Reason(_place(first), f"this declaration of {name} is used"),)
                    findings.append(Finding.of("overridden-type", message, _place(declared), name, None, because))
        return names

    def names(self, setting: Setting) -> tuple[_Names, list[Finding]]:
        """The record that each type name stands for, and what is wrong with the choice."""
        key = setting.headers, setting.decls
        if key not in self._chosen:
            self._chosen[key] = _choose(setting.headers, setting.decls)
        return self._chosen[key]

    def type(self, declared: DeclaringRecord) -> tuple[TypeDecl, list[Finding]]:
        if (built := self._known.types.get(_identity(declared))) is None:
            lookups, reader = self._pointers.lookups, TypeReader(self._pointers)
            part = declared.setting.part
            built = reader.read(self._pointers.elements_at(part, declared.number)[0]), reader.findings
            independent = part.parent is None or lookups == self._pointers.lookups
            if independent and part.document is not part.assembly.root.document:
                self._known.types[_identity(declared)] = built
        return built

    def resolve(self, declared: DeclaringRecord, findings: list[Finding]) -> DeclaringRecord | None:
        """The `fsDecl` at the end of a chain of links."""
        chain: dict[_Identity, DeclaringRecord] = {}
        while declared.record.tag != "fsDecl":
            if _identity(declared) in chain:
                steps = [*chain.values(), declared][list(chain).index(_identity(declared)) :]
                loop = " -> ".join([f"{_attribute(step, 'type')} ({_place(step)})" for step in steps])
                raise LimitError(f"the fsdLinks form a loop: {loop}", _place(declared))
            chain[_identity(declared)] = declared
            try:
                declared = self._resolved.get(_identity(declared)) or self._follow(declared)
            except PointerError as error:
                name = _attribute(declared, "type")
                message = f"the declaration of '{name}' cannot be found: {error.message}"
                findings.append(Finding.of("bad-pointer", message, _place(declared), name, hint=error.hint))
                return None
        self._resolved |= dict.fromkeys(chain, declared)
        return declared

    def _follow(self, link: DeclaringRecord) -> DeclaringRecord:
        setting, name = link.setting, _attribute(link, "type")
        document, assembly = setting.part.document, setting.part.assembly
        pointer = _attribute(link, "target") or _attribute(link, "url")
        if entity := _attribute(link, "fsd"):
            if entity not in document.entity_files:
                raise PointerError(f"the DOCTYPE declares no external entity '{entity}'")
            address = join(setting.context.base, document.entity_files[entity])
        elif not pointer:
            raise PointerError("the link has no target")
        elif "#" in (address := self._pointers.address(pointer, setting)) or "." not in address:
            end = self._pointers.locate(pointer, setting)
            record = end.record
            if not isinstance(record, Captured) or record.tag not in TYPE_DECLARATIONS or record.id != end.id:
                raise PointerError(f"'{pointer}' is not an <fsDecl>")
            return DeclaringRecord(end.part.setting(record.context), end.number, None)
        part = assembly.standing(assembly.document(address, document))
        if part not in self._wholes:
            self._wholes[part] = self._all_names(part, [])
        names = self._wholes[part]
        if name not in names:
            raise PointerError(f"'{part}' declares no such type", near_miss(name, names))
        return names[name]

    def _link(self, names: _Names, findings: list[Finding]) -> Declarations:
        if not names and not findings:
            return NO_DECLARATIONS
        return self._known.intern(_Linker(self, names, findings).declarations())


def _declaring(part: Part, findings: list[Finding]) -> Iterator[Setting]:
    """The setting of each type declaration in a part and in what it includes. Raises any fault in those files."""
    for _, record in part.header_records():
        if record.context.in_example:
            continue
        if isinstance(record, Include):
            if not record.as_text and (inner := part.include(record)):
                yield from _declaring(inner, findings)
        elif isinstance(record, Unread):
            findings.append(part.unread(record))
        elif isinstance(record, Captured) and record.tag in TYPE_DECLARATIONS:
            yield part.setting(record.context)
    if part.document.failure:
        raise part.document.failure


def _choose(headers: tuple[Header, ...], decls: tuple[str, ...]) -> tuple[_Names, list[Finding]]:
    findings: list[Finding] = []
    offers: dict[str, list[tuple[tuple[int, int, bool], DeclaringRecord]]] = {}
    for depth, header in enumerate(headers):
        if header.failure:
            raise header.failure
        for declared in {_identity(each): each for each in header.types}.values():
            identifier, default = declared.group or (None, False)
            rank = decls.index(identifier) if identifier in decls else len(decls), -depth, not default
            if name := _attribute(declared, "type"):
                offers.setdefault(name, []).append((rank, declared))
            else:
                findings.append(Finding.of("malformed", f"<{declared.record.tag}> has no type", _place(declared)))
    names = {}
    for name, ranked in offers.items():
        best = min(rank for rank, _ in ranked)
        names[name], *others = [declared for rank, declared in ranked if rank == best]
        hint = 'choose among several <fsdDecl> with default="true" or with decls'
        findings += [duplicate_type(name, _place(other), _place(names[name]), hint) for other in others]
    return names, findings


class _Linker:
    """Gathers the named types with all that the linked ones inherit and refer to, under names that do not collide."""

    def __init__(self, headers: Headers, names: _Names, findings: list[Finding]) -> None:
        self._headers, self._names, self._findings = headers, names, list(findings)
        self._final: dict[_Identity, str] = {}
        self._taken: dict[str, DeclaringRecord] = {}
        self._queue: list[DeclaringRecord] = []
        self._aliases: dict[str, str] = {}
        self._subtypes: dict[int, dict[str, list[str]]] = {}
        self._referred: set[tuple[int, str]] = set()

    def declarations(self) -> Declarations:
        own = {_identity(declared) for declared in self._names.values()}
        for name, declared in sorted(self._names.items(), key=lambda pair: pair[1].record.tag != "fsDecl"):
            if target := self._headers.resolve(declared, self._findings):
                if _identity(target) in self._final:
                    self._aliases[name] = self._final[_identity(target)]
                else:
                    self._add(target, name)
        types, originals = [], {}
        for declared in self._queue:
            written, findings = self._headers.type(declared)
            self._findings += findings
            name = self._final[_identity(declared)]
            originals[written.name] = name
            types.append(written if _identity(declared) in own else self._imported(written, name, declared))
        free = {old: new for old, new in originals.items() if old not in self._taken and old not in self._names}
        aliases = tuple((free | self._aliases).items())
        return Declarations(tuple(types), aliases, findings=tuple(dict.fromkeys(self._findings)))

    def _add(self, declared: DeclaringRecord, name: str) -> None:
        self._final[_identity(declared)], self._taken[name] = name, declared
        self._queue.append(declared)

    def _imported(self, written: TypeDecl, name: str, declared: DeclaringRecord) -> TypeDecl:
        names = self._headers.names(declared.setting)[0]
        referred = [part.type for value in _values(written) for part in walk(value) if isinstance(part, Structure)]
        stack = [each for each in reversed(referred) if each]
        renaming = {each: self._bring(each, names) for each in [*written.bases, *reversed(stack)]}
        # A range admits the subtypes of the type that it names.
        while stack:
            if (id(names), above := stack.pop()) not in self._referred:
                self._referred.add((id(names), above))
                for below in self._below(names).get(above, []):
                    self._bring(below, names)
                    stack.append(below)
        return _renamed(written, name, {old: new for old, new in renaming.items() if old != new})

    def _below(self, names: _Names) -> dict[str, list[str]]:
        if id(names) not in self._subtypes:
            below = self._subtypes[id(names)] = {}
            for name, declared in names.items():
                for base in [*_attribute(declared, "baseTypes").split(), _attribute(declared, "baseType")]:
                    below.setdefault(base, []).append(name)
        return self._subtypes[id(names)]

    def _bring(self, name: str, names: _Names) -> str:
        """The name here of what has this name in another file."""
        declared = self._headers.resolve(names[name], self._findings) if name in names else None
        if declared is None:
            return name
        if _identity(declared) not in self._final:
            rival = self._taken.get(name)
            if rival and self._headers.type(rival)[0] == self._headers.type(declared)[0]:
                return name
            if rival or name in self._names:
                name = f"{name}@{declared.setting.part.document.name.rpartition('/')[2]}".replace(" ", "_")
                while name in self._taken:
                    name += "_"
            self._add(declared, name)
        return self._final[_identity(declared)]


def _values(declared: TypeDecl) -> list[Value]:
    values: list[Value | None] = []
    for feature in declared.features:
        values += [feature.range, *[part for case in feature.defaults for part in (case.value, case.condition)]]
    values += [side for rule in declared.rules for side in (rule.left, rule.right)]
    return [value for value in values if value is not None]


def _renamed(declared: TypeDecl, name: str, renaming: dict[str, str]) -> TypeDecl:
    def retyped(part: Value) -> Value:
        if isinstance(part, Structure) and part.type in renaming:
            return replace(part, type=renaming[part.type])
        return part

    def change(value: Value) -> Value:
        return rewrite(value, retyped) if renaming else value

    features = []
    for old in declared.features:
        cases = [replace(c, value=change(c.value), condition=c.condition and change(c.condition)) for c in old.defaults]
        features.append(replace(old, range=change(old.range), defaults=tuple(cases)))
    rules = [replace(rule, left=change(rule.left), right=change(rule.right)) for rule in declared.rules]
    bases = tuple(renaming.get(base, base) for base in declared.bases)
    return replace(declared, name=name, bases=bases, features=tuple(features), rules=tuple(rules))
