"""A PyDelphin term as a flat list of statements, and statements as a description."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from delphin import tdl

from fslogic.model.instances import NO_CONFIG, GrammarConfig
from fslogic.model.paths import FeaturePath
from fslogic.model.places import Place
from fslogic.model.values import ANY, Features, Label, String, Structure, Value, all_of, make_structure

TOP, LIST, NULL, STRING = "*top*", "*list*", "*null*", "*string*"


@dataclass(slots=True)
class Statements:
    """What one definition says. Each path that it writes stands in `types`, `strings` or `shared`."""

    types: list[tuple[FeaturePath, str]] = field(default_factory=list)
    strings: list[tuple[FeaturePath, str]] = field(default_factory=list)
    shared: dict[str | int, list[FeaturePath]] = field(default_factory=dict)
    patterns: list[tuple[FeaturePath, str]] = field(default_factory=list)
    #: The types that the configuration gives to the cells of lists, and to difference lists.
    cells: list[tuple[FeaturePath, str]] = field(default_factory=list)

    def paths(self) -> list[FeaturePath]:
        shared = [path for group in self.shared.values() for path in group]
        return [path for path, _ in self.types + self.strings] + shared

    def supertypes(self) -> list[str]:
        return [name for path, name in self.types if not path]


def flatten(conjunction: Any, config: GrammarConfig = NO_CONFIG) -> Statements:
    """The statements of a definition's body, with types in lower case and features in upper case."""
    found = Statements()
    null, open_list = config.null_type or NULL, config.list_type or LIST
    stack: list[tuple[FeaturePath, Any, bool]] = [((), conjunction, False)]
    while stack:
        path, term, is_tail = stack.pop()
        if isinstance(term, tdl.TypeIdentifier):
            found.types.append((path, term.lower()))
        elif term is None:
            found.types.append((path, null))
        elif isinstance(term, tdl.Conjunction):
            stack += [(path, part, False) for part in reversed(term.terms)]
        elif isinstance(term, tdl.Coreference):
            # The coreference that closes a difference list has no name.
            name = id(term) if term.identifier is None else term.identifier.lower()
            found.shared.setdefault(name, []).append(path)
        elif isinstance(term, tdl.String):
            found.strings.append((path, re.sub(r"\\(.)", r"\1", str(term))))
        elif isinstance(term, tdl.Regex):
            found.patterns.append((path, f"^{term}$"))
            found.types.append((path, STRING))
        else:
            is_list = isinstance(term, tdl.ConsList)
            is_open = is_tail or (is_list and not term.terminated)
            pairs = term.features()
            if not pairs and path:
                found.types.append((path, open_list if is_open else null if is_list else TOP))
            elif is_list and config.cons_type:
                found.cells += [((*path, *["REST"] * depth), config.cons_type) for depth in range(_length(term))]
            elif isinstance(term, tdl.DiffList) and config.diff_list_type:
                found.cells.append((path, config.diff_list_type))
            for dotted, value in reversed(pairs):
                stack.append(((*path, *dotted.split(".")), value, is_open and dotted == tdl.LIST_TAIL))
    return found


def _length(cons_list: Any) -> int:
    return len({dotted.partition("FIRST")[0] for dotted, _ in cons_list.features() if "FIRST" in dotted})


@dataclass(slots=True)
class _PathStatements:
    values: list[Value] = field(default_factory=list)
    below: dict[str, "_PathStatements"] = field(default_factory=dict)


def describe(pairs: Iterable[tuple[FeaturePath, Value]], place: Place | None = None) -> Value:
    """The description that has these values at these paths."""
    branches = [_PathStatements()]
    for path, value in pairs:
        branch = branches[0]
        for name in path:
            if name not in branch.below:
                branch.below[name] = _PathStatements()
                branches.append(branch.below[name])
            branch = branch.below[name]
        branch.values.append(value)
    built: dict[int, Value] = {}
    for branch in reversed(branches):
        values = sorted((value for value in branch.values if value is not ANY), key=lambda v: type(v) is not Label)
        if branch.below:
            typed = next((value for value in values if isinstance(value, Structure)), None)
            features = Features((name, built[id(below)]) for name, below in branch.below.items())
            values = [value for value in values if value is not typed]
            values.append(Structure(typed.type if typed else None, features, place=place))
        built[id(branch)] = values[0] if len(values) == 1 else all_of(values) if values else ANY
    return built[id(branches[0])]


class StatementTerms:
    """Gives what `describe` does. The statements of a grammar repeat few paths, so equal parts are made once."""

    def __init__(self) -> None:
        self._made: dict[tuple[tuple[FeaturePath, ...], int], Value] = {}

    def describe(self, paths: tuple[FeaturePath, ...], value: Value) -> Value:
        """The description that has one value at all these paths."""
        if () in paths:
            return describe((path, value) for path in paths) if paths[1:] else value
        # What is made holds the value, so its `id` is not used again.
        made = self._made.get(key := (paths, id(value)))
        if made is None:
            below: dict[str, tuple[FeaturePath, ...]] = {}
            for path in paths:
                below[path[0]] = (*below.get(path[0], ()), path[1:])
            features = Features([(name, self.describe(rests, value)) for name, rests in below.items()])
            made = self._made[key] = make_structure(None, features)
        return made


def describe_instance(statements: Statements, place: Place) -> Value:
    """An instance as one description. The names of the list types are aliases that a grammar resolves."""
    pairs: list[tuple[FeaturePath, Value]] = [
        (path, ANY if name == TOP else Structure(name, place=place)) for path, name in statements.types
    ]
    pairs += [(path, String(text, place=place)) for path, text in statements.strings]
    for number, paths in enumerate(statements.shared.values(), 1):
        pairs += [(path, Label(str(number)) if len(paths) > 1 else ANY) for path in paths]
    return describe(pairs, place)
