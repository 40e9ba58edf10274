"""What to type instead, when a command fails or has nothing to do because its arguments are in the wrong places.

The arguments are sorted by what they are, and put where the command takes them. This is only ever advice.
"""

import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence

import click

from fslogic.api.grammars import is_tdl
from fslogic.api.guessing import Kind, guess

#: The commands that take an FSD and then a type; and those that take so many structures, and their FSD as an option.
_OF_A_TYPE = ("prove", "count", "enumerate", "sample", "coverage")
_STRUCTURES = {"extend": 1, "complement": 1, "convert": 1, "unify": 2, "subsumes": 2}
_MOST_ARGUMENTS = 12


def advice(name: str, command: click.Command, arguments: Sequence[str], has_project: bool) -> str | None:
    """A hint with another command line. With `has_project`, fslogic.toml names an FSD."""
    typed = " ".join(arguments)
    if len(arguments) > 4 * _MOST_ARGUMENTS or typed.count("[") != typed.count("]"):
        return None
    line = _CommandLine(name, command, arguments, has_project)
    meant = line.meant() if line.is_clear() else None
    if meant is None or (meant == [name, *line.plain, *_each("--fsd", line.fsd)] and not line.was_split):
        return None
    if meant[0] != name:
        line.options = []
    words = ["fslogic", *meant, *line.options]
    text = subprocess.list2cmdline(words) if sys.platform == "win32" else " ".join(map(_quoted, words))
    types = f"the types are {', '.join(line.types[:10])}{', ...' * bool(line.types[10:])}; "
    return f"{line.reason}{types if 'TYPE' in meant and line.types else ''}try: {text}"


def _quoted(word: str) -> str:
    return word if word.isalnum() else shlex.quote(word)


def _each(option: str, values: Sequence[str]) -> list[str]:
    return [word for value in values for word in (option, value)]


def _rejoined(arguments: Sequence[str]) -> Iterator[str]:
    """The arguments, with a description in one piece where the shell has split it at its spaces."""
    held: list[str] = []
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        held.append(word)
        text = " ".join(held)
        arrow = not {word, following}.isdisjoint(["->", "<->", "=>", "<=>", *"→⇒↔⇔"])
        if not following or (text.count("[") <= text.count("]") and not arrow):
            yield text
            held = []


class _CommandLine:
    """The words of a command line, by their kinds."""

    def __init__(self, name: str, command: click.Command, arguments: Sequence[str], has_project: bool) -> None:
        self.name, self.has_project, self.reason = name, has_project, ""
        self.plain: list[str] = []
        self.fsd: list[str] = []
        self.options: list[str] = []
        options = {
            each: option for option in command.params if isinstance(option, click.Option) for each in option.opts
        }
        self.formats = getattr(options["--format"].type, "choices", ()) if "--format" in options else ()
        self.has_unknown_option = False
        whole = list(_rejoined(arguments))
        self.was_split = len(whole) < len(arguments)
        words = iter(whole)
        for word in words:
            key, equals, value = word.partition("=")
            if key == "--fsd" or (key == "--type" and name in _OF_A_TYPE and key not in options):
                (self.fsd if key == "--fsd" else self.plain).append(value if equals else next(words, ""))
                self.was_split |= key not in options
            elif key in options:
                self.options += [word] if equals or options[key].is_flag else [word, next(words, "")]
            elif word.startswith("-") and word != "-":
                self.has_unknown_option = True
            else:
                self.plain.append(word)
        named = [*self.plain, *self.fsd]
        guesses = {word: guess(word) for word in named} if len(named) <= _MOST_ARGUMENTS else {}
        self.kinds = {word: found.kind for word, found in guesses.items()}
        self.kinds |= {word: "declarations" for word in self.fsd if self.kinds.get(word) == "either"}
        self.types = list(dict.fromkeys(each for found in guesses.values() for each in found.types))

    def is_clear(self) -> bool:
        return bool(self.kinds) and not self.has_unknown_option and "unclear" not in self.kinds.values()

    def of(self, *kinds: Kind) -> list[str]:
        found = [word for word in self.plain if self.kinds[word] in kinds]
        return [*found, *[word for word in self.fsd if self.kinds[word] in kinds]]

    def meant(self) -> list[str] | None:
        """The command with its arguments, or None if it cannot be told."""
        missing, output = self.of("missing"), []
        if missing:
            writes = self.name in ("convert", "report", "infer", "extend") and {"-o", "--output"}.isdisjoint(
                self.options
            )
            if not writes or missing != self.plain[1:][-1:] or not self._is_output(missing[0]):
                return None
            output = ["-o", *missing]
        if self.name in _OF_A_TYPE:
            return self._of_a_type()
        if self.name in ("check", "rules", "diff"):
            return self._of_declarations()
        found = self._of_structures()
        return found and [*found, *output * (found[0] == self.name)]

    def _is_output(self, file: str) -> bool:
        """Whether a last argument that does not exist is more likely a file to write than a misspelt input."""
        endings = {"report": (".html", ".htm"), "infer": (".fsl",)}.get(self.name, "")
        return file.lower().endswith(endings) and os.path.isdir(os.path.dirname(file) or os.curdir)

    def _some_fsd(self, files: list[str]) -> list[str]:
        return files or ([] if self.has_project else ["FSD"])

    def _of_declarations(self) -> list[str] | None:
        files, others, words = self.of("declarations", "either"), self.of("structures", "text"), self.of("word")
        if not {*words} <= {*self.types}:
            return None
        if others:
            what = "is a structure" if self.kinds[others[0]] == "text" else "holds structures"
            self.reason = f"{others[0]} {what}, and {self.name} takes declarations; "
            if self.name == "diff":
                return ["subsumes", *others] if len(others) == 2 else None
            return ["validate", *others, *_each("--fsd", self._some_fsd(files))]
        if self.name == "rules" and files and not any(map(is_tdl, files)):
            self.reason = "rules is for TDL grammars, and check judges the rules of other declarations; "
            return ["check", *files]
        self.reason = f"{self.name} takes no type; " * bool(words)
        return [self.name, *files] if files else None

    def _of_a_type(self) -> list[str] | None:
        files, inputs = self.of("declarations", "either"), self.of("structures")
        words, texts, rest = self.of("word"), self.of("text"), list[str]()
        numbers = [word for word in words if word.isdigit() and word not in self.types]
        if numbers and self.name in ("sample", "enumerate"):
            rest = ["-n" if self.name == "sample" else "--limit", words.pop(words.index(numbers[0]))]
        if self.name == "prove" and not texts and len(words) == 2 and words[0] in self.types:
            return None
        if words[1:] or (words and self.types and words[0] not in self.types and not any(map(is_tdl, files))):
            return None
        written = [text.partition("[")[0] for text in texts]
        name = next(iter([*words, *[each for each in written if each in self.types]]), None)
        name = name or (self.types[0] if len(self.types) == 1 else "TYPE")
        if self.name == "coverage":
            before = self.plain[: self.plain.index(name)] if name in self.plain else []
            fsd = [each for each in before if each in files] or self.of("declarations")[:1] or files[:1]
            inputs = [*self.plain[len(before) + 1 :]] if fsd == before else self.of("structures", "either", "text")
            inputs = [
                each for each in inputs if self.kinds[each] != "declarations" and (fsd == before or each not in fsd)
            ]
            if not inputs:
                self.reason = "coverage needs structures to count; "
            return ["coverage", *(fsd or ["FSD"]), name, *(inputs or ["INPUT"])]
        if self.name == "prove":
            return None if texts[1:] else ["prove", *self._some_fsd(files), name, *(texts or ["RULE"])]
        if inputs and not files:
            self.reason = f"{inputs[0]} holds structures, and {self.name} takes declarations; "
        elif inputs:
            if self.name != "count":
                return None
            self.reason = "count is about all that the declarations allow, and coverage about what a corpus has; "
            return ["coverage", files[0], name, *inputs]
        return [self.name, *self._some_fsd(files), name, *_each("--where", texts), *rest]

    def _of_structures(self) -> list[str] | None:
        name, files, words = self.name, self.of("declarations"), self.of("word")
        given, rest = self.of("structures", "either", "text"), list[str]()
        wanted = _STRUCTURES.get(name, len(given))
        for each in [each for each in given if self.kinds[each] == "either"][: max(len(given) - wanted, 0)]:
            files.append(given.pop(given.index(each)))
        if name == "describe":
            given, words = given + words * bool(given), []
        elif name == "convert" and words and words[-1] in self.formats and "--format" not in self.options:
            rest = ["--format", words.pop()]
        if words[1:] or (words and words[0] not in self.types) or (name in _STRUCTURES and len(given) > wanted):
            return None
        if words and name in _STRUCTURES and len(given) < wanted and name != "convert":
            given.insert(min(self.of("word", "text", "structures").index(words[0]), len(given)), f"{words.pop()}[]")
        if words and name in ("unify", "subsumes", "complement"):
            return None
        rest += _each("--type", words)
        if name == "report":
            fsd = files or [each for each in given if self.kinds[each] == "either"][:1]
            inputs = [each for each in given if files or each not in fsd or given.count(each) > 1]
            return None if fsd[1:] or given.count("".join(fsd)) > 1 else ["report", *(fsd or ["FSD"]), *inputs, *rest]
        if name == "convert" and not given:
            alone = len([each for each in files if each in self.plain]) == 1
            return ["convert", files[0], *_each("--fsd", files[1:]), *rest] if alone else None
        if name == "find":
            patterns = self.of("text")[:1] or given[:1]
            inputs = given[1:] if given[:1] == patterns else [each for each in given if each not in patterns]
            if files and patterns and not inputs:
                self.reason = f"{files[0]} holds no structures to search, but enumerate lists those that it allows; "
                return ["enumerate", *files, self.types[0] if len(self.types) == 1 else "TYPE", "--where", *patterns]
            given = [*patterns, *(inputs or ["INPUT"])]
        if files and not given:
            self.reason = f"{files[0]} holds declarations, and no structures; "
            if name in ("validate", "infer"):
                return ["check", *files]
        if name == "infer":
            return ["infer", *given, *rest] if given else None
        places = ["A", "B"] if wanted == 2 else ["TABLE" if name == "describe" else "STRUCTURE"]
        given += places[len(given) :] if name in _STRUCTURES or not given else []
        return [name, *given, *_each("--fsd", files), *rest]
