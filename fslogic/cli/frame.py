"""What all commands share: their options, their exit codes, and the way that they end."""

import errno
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from inspect import signature
from typing import Any

import click

from fslogic.api.core import Misuse
from fslogic.api.files import files_read, of_output
from fslogic.api.writing import DECLARATION_FORMATS, STRUCTURE_FORMATS
from fslogic.cli.config import SETTINGS, project_settings
from fslogic.cli.destination import Destination
from fslogic.cli.run import Run
from fslogic.cli.supervise import supervised
from fslogic.model.errors import Error, InputError, Undecided
from fslogic.model.options import Options
from fslogic.model.places import Place
from fslogic.model.stages import STAGES, questions_settled

__all__ = ["DECLARATION_FORMATS", "STRUCTURE_FORMATS", "Run"]

YES, NO, FAILED, UNKNOWN = range(4)
#: What a shell reports of a command that Ctrl-C or a closed pipe ended.
_INTERRUPTED, _CUT_OFF = 130, 141
#: The commands whose answer is yes once they print. The others must not say yes when their reader has left.
_LISTINGS = ("enumerate", "sample", "find", "convert", "infer")

_SETTINGS_FILES, _TYPED = "fslogic.settings_files", "fslogic.typed"

#: A string that the shell completes as a file. Whether it is one is for the readers to say.
PATH = click.Path(readable=False, allow_dash=True)


def outcome(*, failed: bool = False, no: bool = False, unknown: bool = False) -> int:
    """The exit code of a command that answered several questions."""
    return FAILED if failed else NO if no else UNKNOWN if unknown else YES


_output = click.option("-o", "--output", type=PATH, metavar="FILE", help="Write to this file, not to standard output.")


def _pairs(_context: click.Context, _option: click.Parameter, values: Sequence[str]) -> tuple[tuple[str, str], ...]:
    pairs = tuple(value.rpartition("=")[::2] for value in values)
    for value, (address, path) in zip(values, pairs, strict=True):
        if not address or not path:
            raise click.BadParameter(f"{value!r} is not of the form URL=PATH")
    return pairs


def _seconds(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not value > 0:
        raise click.BadParameter("it must be more than 0 seconds")
    return None if value is None else min(value, 1e6)


def _flag(name: str, help: str, **rest: Any) -> click.Option:
    return click.Option([name], is_flag=True, help=help, **rest)


def _apply_settings(context: click.Context, _option: click.Parameter, skip: bool) -> None:
    if skip or context.resilient_parsing:
        return
    try:
        with files_read() as context.meta[_SETTINGS_FILES]:
            settings = project_settings(context.command.name or "")
    except Error as error:
        Run("", Options(), "text", False, False).error(error)
        context.exit(FAILED)
    context.default_map = {}
    for parameter in context.command.params:
        key = parameter.opts[-1].removeprefix("--")
        # Of the arguments, only a list of FSDs can be left out without shifting the others.
        if key in SETTINGS and key in settings and (isinstance(parameter, click.Option) or parameter.nargs == -1):
            context.default_map[parameter.name or key] = settings[key]


#: The options of every command.
COMMON = [
    _flag("--literal", "Follow the letter of the standard, without the readings of real files."),
    _flag("--exclusive-alt", "Read a vAlt of structures as 'exactly one of these'."),
    _flag("--leaf-types", "Let only types without subtypes have instances."),
    _flag("--override-inherited", "Let a redeclared feature replace the inherited one."),
    _flag("--by-datcat", "Take names with the same data category as the same."),
    click.Option(
        ["--map", "maps"],
        multiple=True,
        metavar="URL=PATH",
        callback=_pairs,
        help="Read a remote address from a local copy. Repeatable.",
    ),
    click.Option(
        ["--timeout"], type=float, metavar="SECONDS", callback=_seconds, help="Answer 'unknown' after this long."
    ),
    _flag("--stats", "Say how many questions each stage settled."),
    _flag("--plain", "Draw in ASCII, without colour."),
    _flag("--no-config", "Do not read fslogic.toml.", is_eager=True, expose_value=False, callback=_apply_settings),
]


class Command(click.Command):
    """A command whose help shows its own options and its examples before the common options."""

    examples: Sequence[str] = ()

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_TYPED] = list(args)
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            raise _advised(ctx, error) from None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            raise _advised(ctx, error) from None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        def section(heading: str, parameters: Sequence[click.Parameter]) -> None:
            options = [parameter for parameter in parameters if isinstance(parameter, click.Option)]
            records = [(option.get_help_record(ctx), option.help or "") for option in options]
            with formatter.section(heading):
                formatter.write_dl([(record[0], help) for record, help in records if record], col_max=24)

        with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
            formatter.write("".join(f"  {example}\n" for example in self.examples))
        section("Options", [parameter for parameter in self.params if parameter not in COMMON])
        section("Options of every command", self.get_params(ctx)[len(self.params) - len(COMMON) :])


class AdvisedUsageError(click.UsageError):
    """A misuse of a command, with what to type instead."""

    hint = ""


def _advice(context: click.Context) -> str | None:
    from fslogic.cli.advice import advice

    has_project = "fsd" in (context.default_map or {})
    return advice(context.command.name or "", context.command, context.meta.get(_TYPED, ()), has_project)


def _advised(context: click.Context, error: click.UsageError) -> click.UsageError:
    if context.resilient_parsing or not (hint := _advice(context)):
        return error
    advised = AdvisedUsageError(error.format_message(), context)
    advised.hint = hint
    return advised


def command(
    *, example: str, formats: Sequence[str] = ("text", "json"), full: bool | None = None
) -> Callable[[Callable[..., int]], Command]:
    """Make a command of a function that takes a `Run` and its own parameters, and gives an exit code.

    Its results go to the file of `-o`, unless it takes the `destination` itself.
    """

    def decorate(function: Callable[..., int]) -> Command:
        name = function.__module__.rpartition(".")[2]
        made = click.command(name, cls=Command)(function)
        made.examples = [line.strip() for line in example.strip().splitlines()]
        made.callback = lambda **given: _execute(name, function, given | _implied_format(given, formats))
        if not any("--output" in parameter.opts for parameter in made.params):
            _output(made)
        if len(formats) > 1:
            told = f"One of {', '.join(formats)}. The default is {formats[0]}."
            choice = click.Choice(formats)
            made.params.append(click.Option(["--format"], type=choice, default=formats[0], metavar="FORMAT", help=told))
        if full or (full is None and "matrix" in formats):
            made.params.append(_flag("--full", "With a TDL grammar, print what the types already say as well."))
        made.params += COMMON
        return made

    return decorate


def _implied_format(given: dict[str, Any], formats: Sequence[str]) -> dict[str, str]:
    """Without --format, the ending of the file to write chooses it."""
    implied = of_output(given.get("output") or "")
    unsaid = click.get_current_context().get_parameter_source("format") is click.core.ParameterSource.DEFAULT
    return {"format": implied} if unsaid and implied in formats else {}


def _warn_of_unknown_codes(run: Run, ignored: Sequence[str]) -> None:
    if ignored:
        from fslogic.model.codes import unknown_codes

        source = click.get_current_context().get_parameter_source("ignore")
        place = Place("fslogic.toml") if source is click.core.ParameterSource.DEFAULT_MAP else None
        for message in unknown_codes(ignored):
            run.note(message, "warning", place)


def _execute(name: str, function: Callable[..., int], given: dict[str, Any]) -> int:
    options = Options(**{key: given.pop(key) for key in Options.__dataclass_fields__})
    run = Run(name, options, given.pop("format", "text"), given.pop("full", False), given.pop("plain"))
    output, timeout, stats = given.pop("output", None), given.pop("timeout"), given.pop("stats")
    _warn_of_unknown_codes(run, given.get("ignore", ()))
    named = [each for value in given.values() for each in (value if isinstance(value, tuple) else [value])]
    named += [path for _, path in options.maps if not os.path.isdir(path)]
    named += click.get_current_context().meta.get(_SETTINGS_FILES, ())

    def work() -> int:
        destination = Destination(output, run, [each for each in named if isinstance(each, str)])
        if "destination" in signature(function).parameters:
            return function(run, destination=destination, **given)
        return destination.results(lambda: function(run, **given))

    def last_words(overdue: bool) -> int:
        run.close()
        if overdue:
            with suppress(OSError):
                run.error(Undecided(f"the time limit of {timeout:g} s was reached (--timeout)"))
        return UNKNOWN if overdue else _INTERRUPTED

    code = YES if name in _LISTINGS else _CUT_OFF
    try:
        try:
            with questions_settled() as settled:
                code = supervised(work, timeout, last_words)
            if run.has_abridged:
                run.note("what the types already say is left out; --full prints it")
        except Misuse as error:
            raise click.UsageError(error.message) from None
        except Error as error:
            code = UNKNOWN if isinstance(error, Undecided) else FAILED
            run.error(error)
        run.sum_up()
        if (code == FAILED or run.was_idle) and (hint := _advice(click.get_current_context())):
            run.note(hint, "hint")
        if stats:
            stages = ", ".join(f"{stage} {settled[stage]:,}" for stage in STAGES)
            run.note(f"questions settled: {stages}", "stats")
        sys.stdout.flush()
    except OSError as error:
        _discard_output()
        # Windows calls a pipe whose reader has left an invalid argument.
        cut_off = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        if cut_off or isinstance(error, BrokenPipeError):
            return code
        run.error(InputError(error.strerror or str(error), Place(str(error.filename)) if error.filename else None))
        return FAILED
    except MemoryError:
        run.error(InputError("there is not enough memory"))
        return FAILED
    finally:
        run.close()
    return code


def _discard_output() -> None:
    """Print what can still be printed, and keep Python from trying the rest again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
