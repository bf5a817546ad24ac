"""dublint convert"""

import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from dublint.cli import options as opt
from dublint.cli.findings import print_findings, remark
from dublint.cli.jobs import Jobs, Scheduler, workers_for
from dublint.cli.progress import progress
from dublint.engine import convert as engine
from dublint.engine.convert.output import PACKAGES, protect_inputs
from dublint.engine.crosswalk import load_mapping
from dublint.engine.crosswalk.automatic import NO_FIELD
from dublint.formats import WRITE_FORMATS, Source
from dublint.formats.names import known_format
from dublint.model import DublintError
from dublint.profile import load_profile
from dublint.reports.losses import group_losses, print_changes, print_losses, require_losses_path, write_losses
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView
from dublint.reports.wording import counted, visible

_CROSSWALK = "Changing the fields"
_IMPORT = "Preparing an import"
_LOSSES = "The loss report"


def _format_names(incomplete: str) -> list[str]:
    return [name for name in WRITE_FORMATS if name.startswith(incomplete)]


def convert(
    paths: opt.Paths,
    out: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="OUT", help="The file, folder or zip to write. - is standard output."),
    ],
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            autocompletion=_format_names,
            help=f"The format to write, if OUT's name does not tell: {', '.join(WRITE_FORMATS)}.",
        ),
    ] = None,
    profile: opt.ProfileName = None,
    to_profile: Annotated[
        str | None,
        typer.Option(
            metavar="PROFILE",
            autocompletion=opt.profile_names,
            rich_help_panel=_CROSSWALK,
            help="Move the values to the fields of these guidelines, and check the result against them.",
        ),
    ] = None,
    mapping: Annotated[
        Path | None,
        typer.Option(metavar="FILE", rich_help_panel=_CROSSWALK, help="A mapping file of your own, applied first."),
    ] = None,
    keep_unmapped: Annotated[
        bool,
        typer.Option(
            "--keep-unmapped", rich_help_panel=_CROSSWALK, help="Keep fields that have no place in the target."
        ),
    ] = False,
    files: Annotated[
        Path | None,
        typer.Option(metavar="DIR", rich_help_panel=_IMPORT, help="The files to package, if not beside the records."),
    ] = None,
    collection: Annotated[
        str | None,
        typer.Option(metavar="HANDLE", rich_help_panel=_IMPORT, help="The DSpace collection for every record."),
    ] = None,
    split: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, rich_help_panel=_IMPORT, help="The most records in one file."),
    ] = None,
    losses: Annotated[
        Path | None,
        typer.Option(metavar="FILE", rich_help_panel=_LOSSES, help="Save every loss and change, as .csv or .json."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", rich_help_panel=_LOSSES, help="Write nothing if anything would be lost.")
    ] = False,
    show_all: Annotated[
        bool, typer.Option("--all", rich_help_panel=_LOSSES, help="List every loss and finding.")
    ] = False,
    from_format: opt.FromFormat = None,
    encoding: opt.Encoding = None,
    delimiter: opt.Delimiter = None,
    sheet: opt.Sheet = None,
    cpd: opt.Cpd = None,
    context: opt.Contexts = None,
    stage: opt.Stage = None,
    date_order: opt.DateOrder = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Write records in another format or for other guidelines, and say what is lost."""
    target, steps = load_profile(to_profile) if to_profile else None, load_mapping(mapping) if mapping else None
    reading = opt.read_options(from_format, encoding, delimiter, sheet, cpd)
    sources, _, checking = opt.open_inputs(
        paths, profile, reading, opt.check_options(context, stage, date_order=date_order)
    )
    options = engine.ConvertOptions(to, target, steps, files, split, strict, collection, keep_unmapped, checking)
    if losses:
        require_losses_path(losses)
        protect_inputs(losses, paths)
        if losses.resolve() == out.resolve():
            raise DublintError.at(losses, "this is the output too. Choose another name for the loss report.")
    # Sending records back from another core takes as long as reading them, so only crosswalks gain by it.
    shared_out = paths if target or steps or scheduler else ()
    with _destination(out, options) as path, workers_for(shared_out, jobs, scheduler) as workers:
        try:
            with progress("Converting") as converted, progress("Checking") as checked:
                done = engine.convert(sources, path, options, converted, checked, workers)
        except engine.LossyConversion as refusal:
            _report(refusal.conversion, sources, "not written", losses, show_all)
            raise
        _report(done, sources, _written(done, out), losses, show_all)
        if done.summary:
            print()
            print_findings(done.findings, done.summary, sources, done.profile, show_all=show_all)
        if done.summary and done.summary.errors:
            remark("The output was written, but has errors. Correct them before you import it.")
    raise typer.Exit(int(done.failed))


@contextmanager
def _destination(out: Path, options: engine.ConvertOptions) -> Iterator[Path]:
    """For standard output, the records wait in a file, and the report goes to standard error."""
    if str(out) != "-":
        yield out
        return
    if options.format is None:
        raise DublintError("Say which format to print, such as --to jsonl.")
    format = known_format(options.format, WRITE_FORMATS, "write")
    if format in PACKAGES or options.split or (format == "xlsx" and sys.stdout.isatty()):
        raise DublintError(f"{'Several parts' if options.split else format} can't be printed. Give -o a name.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"records{WRITE_FORMATS[format][1]}")
        with redirect_stdout(sys.stderr):
            yield path
        with path.open("rb") as records:
            shutil.copyfileobj(records, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def _written(done: engine.Conversion, out: Path) -> str:
    first, last = done.outputs[0], done.outputs[-1]
    where = "standard output" if str(out) == "-" else str(first)
    if first != last:
        where = f"{counted(len(done.outputs), 'file')}, {first} to {last},"
    return f"written to {where} as {done.format}" + (f", with {counted(done.files, 'file')}" if done.files else "")


def _report(done: engine.Conversion, sources: Sequence[Source], fate: str, path: Path | None, show_all: bool) -> None:
    if path:
        write_losses(path, done.losses, done.changes)
    groups = group_losses(done.losses, None if show_all else EXAMPLES_SHOWN)
    names = [source.name for source in sources]
    several = len(names) > 1 or any(group.first.source not in names for group in groups)
    view = TerminalView(sys.stdout, show_all, several, "row" if all(one.columns for one in sources) else "line")
    name = names[0] if len(names) == 1 else counted(len(names), "input")
    view.line(view.paint(visible(f"{name}: {counted(done.records, 'record')}, {fate}"), "strong"))
    view.line()
    print_changes(done.changes, view)
    print_losses(groups, view)
    if any(group.first.reason == NO_FIELD for group in groups):
        view.line("To keep a field that the target lacks, give it a place with --mapping, or add --keep-unmapped.")
    if groups:
        view.line(f"They are all listed in {path}." if path else "To save the whole list, add: --losses losses.csv")
    sys.stdout.flush()
    for text in done.remarks:
        remark(visible(text))
