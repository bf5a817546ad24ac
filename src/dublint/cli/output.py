"""-o, and what `-` means after it."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from dublint.api.formats import format_named
from dublint.api.reports import require_losses_path
from dublint.api.text import counted
from dublint.model import DublintError

if TYPE_CHECKING:
    from dublint.api.convert import Conversion

STANDARD_OUTPUT = Path("-")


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
