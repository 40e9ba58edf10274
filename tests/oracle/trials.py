"""Putting many questions to generated systems, keeping the tally, and making a failing input small."""

import re
from collections import Counter, defaultdict
from dataclasses import asdict, replace
from traceback import format_exception
from typing import NamedTuple

import fslogic
from tests.oracle import laws, questions, sorts
from tests.oracle.meaning import Unclear
from tests.oracle.questions import Subject
from tests.oracle.reader import TOKEN, Reader, Unreadable
from tests.oracle.texts import Writer

OUTCOMES = ("agreed", "unknown", "refused", "unjudged", "disagreed")
#: Systems with more valid structures than this are passed over.
_MOST = 150


def agenda(writer):
    """The questions for one system, each with its arguments."""
    pick = writer.pick
    typed = [writer.typed() for _ in range(6)]
    loose = [writer.description() for _ in range(6)]
    instances = [writer.instance() for _ in range(8)]
    both, sibling, defaults = typed + loose, writer.sibling(), "defaults" in writer.uses
    plan = [
        (1, questions.check, lambda: ()),
        (60, questions.subsumes, lambda: (pick(both), pick(typed + instances[:2]))),
        (8, questions.unify, lambda: (pick(both), pick(typed))),
        (3, questions.complement, lambda: (pick(typed),)),
        (12, questions.count, lambda: (writer.description(),)),
        (2, questions.count_only, lambda: (pick(both), pick("abc"))),
        (4, questions.enumerate_, lambda: (pick(both),)),
        (2, questions.compact, lambda: (pick(both),)),
        (12, questions.prove, lambda: (writer.rule(),)),
        (3, questions.extend_only, lambda: (pick(typed),)),
        (8 * defaults, questions.extend, lambda: (writer.instance(),)),
        (6 * defaults, questions.explicit_default, lambda: (writer.with_default(),)),
        (24, questions.validate, lambda: (pick([writer.instance, writer.instance, writer.typed])(),)),
        (6, questions.validate_complete, lambda: (str(pick(range(1000))),)),
        (10 * defaults, questions.validate_as_extend, lambda: (writer.instance(),)),
        (6, questions.in_tei, lambda: (pick([writer.instance, writer.typed])(),)),
        (4, laws.sibling_changes_nothing, lambda: (sibling, pick(both))),
        (3, laws.and_is_intersection, lambda: (pick(both), pick(both))),
        (3, laws.not_is_complement, lambda: (pick(both),)),
        (3, laws.label_value_stands_anywhere, writer.movable),
        (2, laws.printed_reads_back, lambda: (pick(both), pick(typed))),
        (1, laws.compact_reads_back, lambda: (pick(both),)),
        (1, laws.declarations_read_back, lambda: (pick(["fsl", "tei"]), instances[0])),
        (2, laws.structure_reads_back, lambda: (pick(["notation", "tei"]), pick(typed))),
        (2, laws.json_reads_back, lambda: (pick(both), pick(typed))),
        (3, laws.python_means_the_same, lambda: (pick(both + instances),)),
        (1, laws.rows_tell_apart, lambda: (pick(both),)),
        (1, sorts.z3_models, lambda: ()),
        (4, sorts.z3_fits, lambda: (pick(both),)),
        (2, sorts.z3_same, lambda: (pick("abc"), pick("abc"))),
        (2, sorts.cross_checked, lambda: (writer.rule(),)),
        (2, sorts.relaxation_is_sound, lambda: (pick(typed), pick(both))),
        (1, sorts.script_elsewhere, lambda: ()),
    ]
    return [(ask, arguments) for times, ask, draw in plan for arguments in dict.fromkeys(draw() for _ in range(times))]


def outcome(subject, ask, arguments):
    """One of `OUTCOMES`, and for a disagreement what it is about. A crash is a disagreement too."""
    try:
        ask(subject, *arguments)
    except Unclear:
        return "unjudged", ""
    except fslogic.Undecided as limit:
        return "unknown", limit.message
    except AssertionError as error:
        return "disagreed", str(error)
    except Exception as error:
        if isinstance(error, fslogic.InputError) and _rightly_refused(subject, error.message, arguments):
            return "refused", ""
        return "disagreed", f"{type(error).__name__}: {''.join(format_exception(error, limit=-4))}"
    return "agreed", ""


def _rightly_refused(subject, message, arguments):
    """Whether the text has the fault that the message names."""
    if message.startswith("each side of a rule describes a structure"):
        rule = Reader(*arguments, subject.same).all(Reader.rule)
        return not all(
            any(subject.world.fits(n, side, True) for n in subject.universe) for side in (rule.left, rule.right)
        )
    return "takes one value" in message and _has_several(arguments)


def _has_several(arguments):
    """Whether some feature is given several values, as in `f=(a, b)`."""
    opened = []
    for word in TOKEN.findall(" ".join(arguments)):
        if word in "([{<":
            opened.append(word)
        elif word in ")]}>":
            opened = opened[:-1]
        elif word == "," and opened[-1:] == ["("]:
            return True
    return False


class Failure(NamedTuple):
    """A question on which fslogic and the oracle disagree."""

    seed: int
    text: str
    options: object
    as_tei: bool
    ask: object
    arguments: tuple
    message: str

    def __str__(self):
        switches = [name for name, value in asdict(self.options).items() if value] + ["as TEI"] * self.as_tei
        call = f"{self.ask.__name__}({', '.join(map(repr, self.arguments))})"
        return f"seed {self.seed} {' '.join(switches)}\n{self.text}{call}\n  {self.message}\n"

    def again(self, folder, **changes):
        """The failure with these changes, if it still fails in the same way."""
        other = self._replace(**changes)
        try:
            subject = Subject(other.text, other.options, folder, other.as_tei)
        except (Unreadable, Unclear, RecursionError):
            return None
        named = re.findall(r"(\w+)\[", " ".join([other.text, *other.arguments]))
        bases = [base for declared in subject.world.types.values() for base in declared.bases]
        if not {"t", *named, *bases} <= subject.world.types.keys():
            return None
        result, message = outcome(subject, other.ask, other.arguments)
        alike = result == "disagreed" and message.partition(":")[0] == self.message.partition(":")[0]
        if alike and message.startswith("InputError"):
            alike = message[-25:] == self.message[-25:]
        return other._replace(message=message) if alike else None

    def _smaller(self):
        yield from [{"as_tei": False}] * self.as_tei
        for name in [name for name, value in asdict(self.options).items() if value]:
            yield {"options": replace(self.options, **{name: False})}
        lines = self.text.splitlines(keepends=True)
        for size in (4, 2, 1):
            for at in range(len(lines) - size + 1):
                yield {"text": "".join(lines[:at] + lines[at + size :])}
        for at, argument in enumerate(self.arguments):
            for shorter in _cuts(argument):
                yield {"arguments": (*self.arguments[:at], shorter, *self.arguments[at + 1 :])}
        for at, line in enumerate(lines):
            for shorter in _cuts(line) if "rule" in line or " if " in line else ():
                yield {"text": "".join([*lines[:at], shorter, *lines[at + 1 :]])}

    def shrunk(self, folder):
        """A failure of the same kind from which no option, line or part can be left out."""
        found = self
        while smaller := next(filter(None, (found.again(folder, **change) for change in found._smaller())), None):
            found = smaller
        return found


def _cuts(text):
    """The text without one item of a list or one operand, or with one operator less."""
    words = list(TOKEN.finditer(text))
    for first, word in enumerate(words):
        depth = 0
        for last in words[first:]:
            depth += (last[0] in "([{<") - (last[0] in ")]}>")
            if depth < 0:
                break
            if not depth and (
                word[0] in ",|&:" or last[0] in ",|&~" or text[word.start() - 1] + text[last.end() :][:1] == "[]"
            ):
                start, end = text[: word.start()], text[last.end() :]
                if not re.search(r"[\w~+-] *$", start) or not re.match(r" *[\w\[(]", end):
                    yield start + end


class Tally:
    """The outcomes by kind of question, and the failures."""

    def __init__(self):
        self.counts, self.failures, self.limits, self.systems = defaultdict(Counter), [], Counter(), 0

    def total(self, *outcomes):
        return sum(counts[each] for counts in self.counts.values() for each in outcomes)

    def run(self, seed, folder, only=()):
        """Put the questions, or `only` those of some names, to the system of this seed unless it is empty or large."""
        writer = Writer(seed)
        try:
            subject = Subject(writer.text, writer.options, folder, writer.tei)
        except Unclear:
            return
        if "sampled" in subject.universe.gaps or not (seed % 20 > 0) * 2 <= len(subject.universe) <= _MOST:
            return
        self.systems += 1
        for ask, arguments in agenda(writer):
            if not only or ask.__name__ in only:
                result, message = outcome(subject, ask, arguments)
                self.counts[ask.__name__][result] += 1
                self.limits.update([message] * (result == "unknown"))
                if result == "disagreed":
                    self.failures.append(
                        Failure(seed, writer.text, writer.options, writer.tei, ask, arguments, message)
                    )

    def __str__(self):
        rows = [
            ["question", *OUTCOMES],
            *[[name, *[row[each] for each in OUTCOMES]] for name, row in self.counts.items()],
        ]
        rows.append([f"all, on {self.systems} systems", *map(self.total, OUTCOMES)])
        lines = [f"{name:30}" + "".join(f"{cell:>11}" for cell in cells) for name, *cells in rows]
        return "\n".join(lines + [f"unknown {times} times: {limit}" for limit, times in self.limits.items()])
