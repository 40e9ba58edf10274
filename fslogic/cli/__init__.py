"""The command line: takes arguments, asks `api`, prints the answer and gives an exit code.

Each command is a module, imported only when it is run. Start at `unify`, a short one, and at `frame`, which runs them.

>>> group.main(["subsumes", "[case=nom|acc]", "[case=nom]", "--no-config"], standalone_mode=False)
yes
0
"""

import atexit
import gc
import os
import sys
from importlib import import_module

import click

#: Each command with its summary, under the heading that `--help` lists it.
COMMANDS = {
    "Check declarations": {
        "check": "Prove each type consistent, and find dead or redundant rules.",
        "prove": "Prove that a rule follows, or give a counterexample.",
        "diff": "Compare what two FSDs allow.",
        "rules": "List what feeds each rule of a TDL grammar, and find dead rules.",
    },
    "See what a type allows": {
        "count": "Count the valid structures of a type.",
        "enumerate": "List the valid structures of a type.",
        "sample": "Draw valid structures at random, or cover every pair of values.",
    },
    "Work with single structures": {
        "extend": "Spell out what the declarations imply, and fill in defaults.",
        "unify": "Describe what fits both of two descriptions.",
        "subsumes": "Say whether one description is at least as general as another.",
        "complement": "Describe what does not fit a description.",
    },
    "Work with corpora, treebanks and tables": {
        "validate": "Give a verdict on each structure.",
        "find": "Find the structures, and the tokens, that fit a pattern.",
        "coverage": "Show which legal values a corpus attests, and which it lacks.",
        "infer": "Draft an FSD from structures.",
        "describe": "Give a natural class, or the features that keep rows apart.",
    },
    "Write files": {
        "convert": "Write the same content in another format.",
        "report": "Write one HTML page to read and to share.",
    },
}
NAMES = [name for group in COMMANDS.values() for name in group]

_EPILOG = """\b
Examples:
  fslogic check tagset.xml
  fslogic validate corpus/ --fsd tagset.xml
  fslogic unify '[case=nom|acc]' '[case=~nom, number=sg]'

\b
An FSD is a file of declarations: TEI, .fsl or TDL.
Exit codes: 0 yes, 1 no, 2 could not run, 3 unknown.
`fslogic COMMAND --help` tells more about a command.
"""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return NAMES

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in NAMES else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in NAMES and not args[0].startswith("-") and not ctx.resilient_parsing:
            from fslogic.model.findings import near_miss

            ctx.fail(f"there is no command {args[0]!r}; {near_miss(args[0], NAMES) or 'see the list'}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, NAMES))
        for heading, group in COMMANDS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in group.items()])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_paragraph()
        formatter.write_text(_EPILOG)


@click.group("fslogic", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fslogic", message="fslogic %(version)s")
def group() -> None:
    """Prove, count, enumerate and validate TEI and ISO 24610 feature structures."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its code."""
    if sys.stdout is None or sys.stderr is None:  # the caller has closed it
        nowhere = open(os.devnull, "w")  # noqa: SIM115
        sys.stdout, sys.stderr = sys.stdout or nowhere, sys.stderr or nowhere
    if arguments is None:
        # A grammar is millions of objects that live to the end. Looking for garbage among them took half of the time.
        gc.set_threshold(100_000, 50, 100)
        atexit.register(gc.freeze)
    if arguments is None and sys.platform == "win32":
        from fslogic.cli.windows import expanded

        arguments = expanded(sys.argv[1:])
    try:
        # On Windows, click would expand a description such as [a=x] as if it were a file pattern.
        code = group.main(arguments, "fslogic", standalone_mode=False, windows_expand_args=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        code = 2
    except click.ClickException as error:
        from fslogic.cli.run import look_of
        from fslogic.render.text import visible, wrapped

        context = getattr(error, "ctx", None)
        hint = getattr(error, "hint", None)
        advice = f" (see '{context.command_path} --help')" if context else ""
        message = " ".join(visible(error.format_message()).split()).removesuffix(".")
        lines = [f"error: {message[:1].lower()}{message[1:]}{advice}", *([f"hint: {visible(hint)}"] if hint else [])]
        click.echo("\n".join(wrapped(lines, look_of(sys.stderr, plain=True))), err=True)
        code = 2
    except click.Abort:
        code = 130
    except Exception:
        # Python's own exit code for this would be 1, which means "no".
        sys.excepthook(*sys.exc_info())
        click.echo("error: this is a bug in fslogic, and there is no answer", err=True)
        code = 2
    sys.exit(code or 0)
