"""What commands print, and where: -o and its `-`, findings, remarks and progress."""

import io
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from dublint.api.inputs import Source, format_named
from dublint.api.profiles import Profile
from dublint.api.reports import (
    EXAMPLES_KEPT,
    EXAMPLES_SHOWN,
    CheckView,
    Commands,
    FindingKinds,
    Scope,
    TerminalView,
    checked_against,
    counted,
    group_findings,
    guessing_for_all,
    machine,
    require_losses_path,
    visible,
)
from dublint.model import DublintError, Finding, Summary

if TYPE_CHECKING:
    from dublint.api.convert import Conversion

STANDARD_OUTPUT = Path("-")

_FIRST_AFTER = 1.0
_EVERY_ON_A_TERMINAL = 0.2
_EVERY_IN_A_LOG = 10.0


def printable(help: str, panel: str | None = None) -> Any:
    """The -o of a command whose result can be printed."""
    return typer.Option("--output", "-o", metavar="OUT", rich_help_panel=panel, help=f"{help} - is standard output.")


def named(help: str, metavar: str = "OUT") -> Any:
    """The -o of a command whose result has to be saved."""
    return typer.Option("--output", "-o", metavar=metavar, callback=_refuse_dash, help=help)


def _refuse_dash(out: Path | None) -> Path | None:
    if out == STANDARD_OUTPUT:
        raise DublintError("This command's result can't go to standard output. Give -o a name.")
    return out


def name_of(out: Path) -> str:
    """What a message calls the output."""
    return "standard output" if out == STANDARD_OUTPUT else str(out)


@contextmanager
def destination(out: Path, suffix: str) -> Iterator[Path]:
    """Where to write. For standard output the result waits in a file, and all else goes to standard error."""
    if out != STANDARD_OUTPUT:
        yield out
        return
    if suffix == ".xlsx" and sys.stdout.isatty():
        raise DublintError("xlsx can't be printed. Give -o a name.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"output{suffix}")
        with redirect_stdout(sys.stderr):
            yield path
        with path.open("rb") as result:
            shutil.copyfileobj(result, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def printed_suffix(out: Path, format: str | None, split: int | None) -> str:
    """The suffix for records that go to standard output, where only a format that is one file can go."""
    if out != STANDARD_OUTPUT:
        return out.suffix
    if format is None:
        raise DublintError("Say which format to print, such as --to jsonl.")
    chosen = format_named(format, "write")
    if chosen.packages_files or split:
        raise DublintError(f"{'Several parts' if split else chosen.name} can't be printed. Give -o a name.")
    return chosen.suffix


def check_losses_path(losses: Path, out: Path) -> None:
    """Refuse a name for the loss report that can't be written, or that is the output's."""
    require_losses_path(losses)
    if losses.resolve() == out.resolve():
        raise DublintError.at(losses, "this is the output too. Choose another name for the loss report.")


def written(done: "Conversion", out: Path) -> str:
    """Where a conversion's records went, and in which format, as a clause."""
    first, last = done.outputs[0], done.outputs[-1]
    where = name_of(out if out == STANDARD_OUTPUT else first)
    if first != last:
        where = f"{counted(len(done.outputs), 'file')}, {first} to {last},"
    return f"written to {where} as {done.format}" + (f", with {counted(done.files, 'file')}" if done.files else "")


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int], None]]:
    """Show a count of records on standard error. It gives a function to call with the count. A quick run shows none."""
    terminal = sys.stderr.isatty()
    started = time.monotonic()
    due, width = started + (_FIRST_AFTER if terminal else _EVERY_IN_A_LOG), 0

    def show(count: int) -> None:
        nonlocal due, width
        if (now := time.monotonic()) < due:
            return
        text = f"{doing}: {count:,} records, {count / (now - started):,.0f} a second"
        due, width = now + (_EVERY_ON_A_TERMINAL if terminal else _EVERY_IN_A_LOG), max(width, len(text))
        print(f"\r{text:{width}}" if terminal else text, end="" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if terminal and width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def interrupt(text: str) -> None:
    """Say something on standard error, in the place of a count that is being shown there."""
    print("\r" * sys.stderr.isatty() + visible(text), file=sys.stderr)


ReportFormat = Literal["text", "json", "csv", "github"]
Format = Annotated[ReportFormat, typer.Option("--format", help="How to print the findings.")]
ResultFormat = Annotated[Literal["text", "json"], typer.Option("--format", help="How to print the result.")]


def examples_in(format: ReportFormat, show_all: bool) -> int | None:
    """How many findings of each kind are printed, if not all."""
    return EXAMPLES_SHOWN if format == "text" and not show_all else None


def print_findings(
    findings: Iterable[Finding],
    summary: Summary,
    sources: Sequence[Source],
    profile: Profile,
    format: ReportFormat = "text",
    show_all: bool = False,
    *,
    unlisted: Mapping[FindingKinds, int] = {},
    commands: Commands | None = None,
    scope: Callable[[], Scope] | None = None,
) -> None:
    """Print the findings once they have all come, so that a file that proves unreadable leaves no half report.

    `summary` and `unlisted` need be complete only by then, and `scope` is asked only then. Without it, nothing is
    said of the sources' columns: the records that were checked may have been converted from them.
    """
    if format == "text":
        label_of = guessing_for_all(profile, (source.guesses for source in sources)).label
        groups = group_findings(findings, None if show_all else EXAMPLES_KEPT, unlisted, None if show_all else label_of)
        view = TerminalView.of(sources, (one.source for group in groups for one in group.kept), show_all)
        name = sources[0].name if len(sources) == 1 else counted(len(sources), "file")
        commands = commands or Commands()
        obstacle = commands.obstacle or next(filter(None, (one.why_unfixable for one in sources)), None)
        checked = scope() if scope else Scope(checked_against(profile))
        CheckView(view).write(name, groups, summary, checked, replace(commands, obstacle=obstacle))
        return
    if format == "csv" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="")  # the csv module writes its own line ends
    machine.write_findings(format, findings, summary, sys.stdout)


def exit_status(summary: Summary, strict: bool = False) -> typer.Exit:
    """Status 1 if there are errors, or with `strict` warnings, and otherwise 0."""
    return typer.Exit(int(bool(summary.errors or (strict and summary.warnings))))


def remark(text: str) -> None:
    """Tell the user something that is not the command's result, on standard error."""
    print(text, file=sys.stderr)
