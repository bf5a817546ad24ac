"""The command line. It talks to people, and holds no rules."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from dublint.api.inputs import collect_garbage_seldom
from dublint.cli.errors import INTERRUPTED, ExplainingGroup, explained

# Each command's module and function, or module and group of commands. Only the one that is asked for is imported.
COMMANDS = {
    "check": "check:check",
    "fix": "fix:fix",
    "undo": "fix:undo",
    "report": "check:report",
    "variants": "check:variants",
    "columns": "columns:columns",
    "convert": "convert:convert",
    "rules": "check:rules",
    "explain": "check:explain",
    "profile": "profile:app",
    "catalog": "catalog:app",
    "harvest": "harvest:harvest",
    "serve": "serve:serve",
    "staff": "serve:staff",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"dublint {version('dublint')}")
        raise typer.Exit


def _dublint(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Check, repair, convert and publish Dublin Core records by your library's own guidelines.

    Start with: dublint check records.csv

    The exit status is 0 with no errors, 1 with errors, and 2 if Dublint could not run.
    """


def build_app(only: str | None = None) -> typer.Typer:
    """The command line, with every command or with `only` one, which starts faster."""
    app = typer.Typer(
        name="dublint",
        cls=ExplainingGroup,
        callback=_dublint,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in [only] if only in COMMANDS else COMMANDS:
        module, _, attribute = COMMANDS[name].partition(":")
        command = getattr(import_module(f"{__name__}.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    """Run the command that the program's arguments name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would otherwise write a redirected report in a code page that lacks most letters.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    collect_garbage_seldom()
    try:
        with explained():  # a broken plug-in shows itself while the options are being made
            build_app(sys.argv[1] if len(sys.argv) > 1 else None)()
    except KeyboardInterrupt:  # while the command is still being imported; after that, Typer does the same
        sys.exit(INTERRUPTED)
