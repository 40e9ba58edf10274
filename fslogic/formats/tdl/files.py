"""The definitions in TDL files and in the files that they include."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from delphin import tdl

from fslogic.formats.files import display_name
from fslogic.formats.held import Held
from fslogic.formats.tdl.config import TOP_KEY, ConfigLine, config_lines, configured, names_top, one_word
from fslogic.formats.tdl.parsing import Event, parsed, plain
from fslogic.formats.tdl.terms import Statements, flatten
from fslogic.formats.tei.addresses import PointerError, Reach
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.instances import NO_CONFIG, EmptyInclude
from fslogic.model.places import Place

#: What is ordinary TDL, and is read only in part: the words for one of a kind, for several, and what becomes of them.
_PASSED_OVER = {
    "affix": ("rule has a %prefix or %suffix", "rules have a %prefix or %suffix", "spelling is not checked"),
    "letters": (
        "letter set or wild card is ignored",
        "letter sets or wild cards are ignored",
        "spelling is not checked",
    ),
    "pattern": (
        "regular expression is read as any string",
        "regular expressions are read as any string",
        "what is matched is not checked",
    ),
}
_REPOSITORY_MARKS = (".git", ".hg", ".svn")


class _Environment(NamedTuple):
    """A `:begin`. `kind` is `type`, `instance`, or None outside any."""

    kind: str | None = None
    status: str | None = None


_OUTSIDE = _Environment()


@dataclass(frozen=True, slots=True)
class Definition:
    """A `:=` or a `:+`, with the kind and the status of its block."""

    name: str
    statements: Statements
    place: Place
    is_addendum: bool
    block: str | None
    documentation: str | None
    status: str | None = None
    affix: str | None = None
    patterns: tuple[tuple[str, str], ...] = ()


class GrammarFiles:
    """Gathers definitions in the order in which a grammar compiler would meet them. Each file is read once.

    A named file that another one includes is read where it is included, so that it stands in its block.
    """

    def __init__(self, paths: Sequence[str], reach: Reach) -> None:
        self.definitions: list[Definition] = []
        self.findings: list[Finding] = []
        self.gaps: list[EmptyInclude] = []
        self.config = NO_CONFIG
        #: The letters of each letter set and wild card, in order.
        self.letters: dict[str, str] = {}
        self.has_blocks = False
        self._reach = reach
        self._open: list[str] = []
        #: The real paths of the files that have been read.
        self.read: set[str] = set()
        self._parsed: dict[str, list[Event]] = {}
        self._passed_over: dict[str, list[Place]] = {}
        for path in paths:
            reach.allow(path)
            reach.allow(_repository(path) or path)
        included = self._included_by(paths) if len(paths) > 1 else set()
        for path in sorted(paths, key=lambda path: os.path.realpath(path) in included):
            self._file(path)
        self._type_cells()
        for kind, places in self._passed_over.items():
            one, several, consequence = _PASSED_OVER[kind]
            counted = f"1 {one}" if len(places) == 1 else f"{len(places):,} {several}, the first here"
            self.findings.append(Finding("unsupported", "note", f"{counted}: {consequence}", places[0]))

    def _included_by(self, paths: Sequence[str]) -> set[str]:
        found: set[str] = set()
        waiting = list(paths)
        for path in waiting:
            for event, item, place in self._events(path, None):
                with suppress(PointerError):
                    if event in ("FileInclude", "GrammarTop"):
                        other = self._included(item.value, place, event == "GrammarTop")
                        if os.path.realpath(other) not in found:
                            found.add(os.path.realpath(other))
                            waiting.append(other)
        return found

    def _file(self, path: str, block: _Environment = _OUTSIDE, asked_at: Place | None = None) -> None:
        real = os.path.realpath(path)
        if real in self._open:
            loop = [os.path.basename(name) for name in [*self._open[self._open.index(real) :], real]]
            raise InputError(f"these files include each other: {' -> '.join(loop)}", asked_at)
        if real in self.read:
            return
        self.read.add(real)
        self._open.append(real)
        blocks = [block]
        for event, item, place in self._events(path, asked_at):
            if event == "BeginEnvironment":
                self.has_blocks = True
                blocks.append(_block(item))
            elif event == "EndEnvironment":
                blocks.pop()
            elif event in ("FileInclude", "GrammarTop", "ConfigInclude"):
                self._include(event, item.value, place, blocks[-1])
            elif event == "ConfigEntry":
                self.config = configured(self.config, ConfigLine(item[0].lower(), item[1], place))
            elif event in ("LetterSet", "WildCard"):
                self._passed_over.setdefault("letters", []).append(place)
                self.letters[item.var] = "".join(sorted(set(item.characters)))
            elif isinstance(item, tdl.TypeDefinition):
                self._define(item, place, blocks[-1])
        del self._parsed[real]
        self._open.pop()

    def _include(self, event: str, name: str, place: Place, block: _Environment) -> None:
        try:
            path = self._included(name, place, event == "GrammarTop")
        except PointerError as error:
            if event == "GrammarTop":
                raise InputError(error.sentence(), place) from None
            if event == "ConfigInclude":
                # What a configuration adds to the top file serves generation or transfer.
                message = f"{error.message}, which the configuration adds to the grammar"
                self.findings.append(Finding("missing-include", "note", message, place, hint=error.hint))
            elif block.kind == "instance":
                # The types are whole, so a question about them still has its answer.
                self.gaps.append(EmptyInclude(name, block.status, place, True))
                message = f"{error.message}, so its instances are missing"
                self.findings.append(Finding("missing-include", "warning", message, place, hint=error.hint))
            else:
                message = f"{error.message}, so its definitions are missing"
                self.findings.append(Finding.of("missing-include", message, place, hint=error.hint))
            return
        before, is_new = len(self.definitions) + len(self.gaps), os.path.realpath(path) not in self.read
        self._file(path, block, place)
        if block.kind == "instance" and is_new and len(self.definitions) + len(self.gaps) == before:
            self.gaps.append(EmptyInclude(name, block.status, place, False))

    def _included(self, name: str, place: Place, is_top: bool) -> str:
        """The file by the name that it has beside the including one, which may be that of a symbolic link."""
        name, folder = name.removesuffix(".tdl") + ".tdl", os.path.dirname(place.file)
        if is_top and os.path.isfile(place.file):
            # A configuration lies in a folder of its own within the grammar.
            self._reach.allow(os.path.dirname(os.path.dirname(os.path.realpath(place.file))))
        if os.path.islink(place.file) and not os.path.lexists(os.path.join(folder, name)):
            folder = os.path.dirname(os.path.realpath(place.file))
        found, written = self._reach.file(name, folder), os.path.abspath(os.path.join(folder, name))
        return self._reach.name(written if os.path.realpath(written) == found else found)

    def _define(self, item: Any, place: Place, block: _Environment) -> None:
        name, statements = item.identifier.lower(), flatten(item.conjunction, self.config)
        affix: str | None = None
        patterns: tuple[Any, ...] = ()
        if isinstance(item, tdl.LexicalRuleDefinition):
            self._passed_over.setdefault("affix", []).append(place)
            affix, patterns = item.affix_type, tuple(map(tuple, item.patterns))
            block = block if block.kind == "instance" else _Environment("instance", "lex-rule")
        for _ in statements.patterns:
            self._passed_over.setdefault("pattern", []).append(place)
        text = " ".join((item.documentation() or "").split()) or None
        is_addendum = isinstance(item, tdl.TypeAddendum)
        self.definitions.append(
            Definition(name, statements, place, is_addendum, block.kind, text, block.status, affix, patterns)
        )

    def _type_cells(self) -> None:
        """Give lists the types that the configuration names, unless their features imply those types anyway."""
        needed = {self.config.cons_type: "FIRST", self.config.diff_list_type: "LAST"}
        for at in self.definitions:
            if at.name in needed and any(path[:1] == (needed[at.name],) for path in at.statements.paths()):
                del needed[at.name]
        for at in self.definitions if any(needed) else ():
            at.statements.types += [(path, name) for path, name in at.statements.cells if name in needed]

    def _events(self, path: str, asked_at: Place | None) -> list[Event]:
        real = os.path.realpath(path)
        if real not in self._parsed:
            self._parsed[real] = self._parse(path, asked_at)
        return self._parsed[real]

    def _parse(self, path: str, asked_at: Place | None) -> list[Event]:
        try:
            with plain(path) as (file, encoding, text):
                if names_top(text):
                    return self._configuration(text, display_name(path))
                events, findings = parsed(file, encoding, text, display_name(path))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}", asked_at) from None
        self.findings += findings
        return events

    def _configuration(self, text: str, file: str, within: tuple[str, ...] = ()) -> list[Event]:
        """A configuration as events: first its settings, then the top file, then what it adds to that."""
        events: list[Event] = []
        depth = 0
        for line in config_lines(text, file):
            key, words, place = line
            if key == ":begin":
                depth += 1
                status = words[2] if words[1:2] == [":status"] and words[2:] else "instance"
                block = tdl.InstanceEnvironment(status) if words[:1] == [":instance"] else tdl.TypeEnvironment()
                events.append(("BeginEnvironment", block, place))
            elif key == ":end":
                if (depth := depth - 1) < 0:
                    raise InputError("bad configuration: this :end has no :begin", place)
                events.append(("EndEnvironment", None, place))
            elif key == ":include" and not depth:
                events += self._more_configuration(line, (*within, os.path.realpath(file)))
            elif key in (":include", TOP_KEY):
                event = "GrammarTop" if key == TOP_KEY else "ConfigInclude"
                events.append((event, tdl.FileInclude(one_word(line) or "?"), place))
            else:
                events.append(("ConfigEntry", (key, words), place))
        return sorted(events, key=lambda event: {"ConfigEntry": 0, "GrammarTop": 1}.get(event[0], 2))

    def _more_configuration(self, line: ConfigLine, within: tuple[str, ...]) -> list[Event]:
        try:
            path = self._included(one_word(line), line.place, True)
        except PointerError as error:
            raise InputError(error.sentence(), line.place) from None
        if os.path.realpath(path) in within:
            raise InputError(f"{path} includes itself", line.place)
        with plain(path) as (_, _, text):
            return self._configuration(text, path, within)


def _block(environment: Any) -> _Environment:
    if not isinstance(environment, tdl.InstanceEnvironment):
        return _Environment("type")
    status = environment.status.lower()
    return _Environment("instance", None if status == "instance" else status)


def _repository(path: str) -> str | None:
    """The folder under version control that a file lies in."""
    if isinstance(path, Held):
        path = path.file or ""
    folders = Path(os.path.abspath(path)).parents if os.path.isfile(path) else ()
    return next((str(each) for each in folders if any(os.path.exists(each / mark) for mark in _REPOSITORY_MARKS)), None)
