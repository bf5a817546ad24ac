"""dublint convert"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dublint.api import convert as conversion
from dublint.api.inputs import CheckOptions, Source, workers_for
from dublint.api.profiles import load_profile
from dublint.api.reports import (
    EXAMPLES_SHOWN,
    TerminalView,
    counted,
    group_losses,
    print_changes,
    print_losses,
    visible,
    write_losses,
)
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.output import print_findings, progress, remark


@opt.with_option_groups
def convert(
    paths: opt.Paths,
    out: Annotated[Path, output.printable("The file, folder or zip to write.")],
    to: opt.ToFormat = None,
    profile: opt.ProfileName = None,
    to_profile: opt.ToProfile = None,
    mapping: Annotated[
        Path | None,
        typer.Option(metavar="FILE", rich_help_panel=opt.CROSSWALK, help="A mapping file of your own, applied first."),
    ] = None,
    keep_unmapped: Annotated[
        bool,
        typer.Option(
            "--keep-unmapped", rich_help_panel=opt.CROSSWALK, help="Keep fields that have no place in the target."
        ),
    ] = False,
    files: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", rich_help_panel=opt.IMPORT, help="The files to package, if not beside the records."
        ),
    ] = None,
    collection: Annotated[
        str | None,
        typer.Option(metavar="HANDLE", rich_help_panel=opt.IMPORT, help="The DSpace collection for every record."),
    ] = None,
    split: opt.Split = None,
    losses: opt.Losses = None,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            rich_help_panel=opt.LOSSES,
            help="Write nothing if anything would be lost. Unlike in check, warnings do not fail the run.",
        ),
    ] = False,
    show_all: Annotated[
        bool, typer.Option("--all", rich_help_panel=opt.LOSSES, help="List every loss and finding.")
    ] = False,
    *,
    reading: opt.Reading,
    checking: Annotated[CheckOptions, opt.checking_group("context", "stage", "date_order")],
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Write records in another format or for another profile, and say what is lost."""
    target = load_profile(to_profile) if to_profile else None
    steps = conversion.load_mapping(mapping) if mapping else None
    sources, _, checking = opt.open_inputs(paths, profile, reading, checking)
    options = conversion.ConvertOptions(
        to, target, steps, files, split, strict, collection, keep_unmapped, checking, out == output.STANDARD_OUTPUT
    )
    if losses:
        output.check_losses_path(losses, out)
        conversion.protect_inputs(losses, paths)
    # Sending records back from another core takes as long as reading them, so only crosswalks gain by it.
    shared_out = paths if target or steps or scheduler else ()
    suffix = output.printed_suffix(out, to, split)
    with output.destination(out, suffix) as path, workers_for(shared_out, jobs, scheduler) as workers:
        try:
            with progress("Converting") as converted, progress("Checking") as checked:
                done = conversion.convert(sources, path, options, converted, checked, workers)
        except conversion.LossyConversion as refusal:
            _report(refusal.conversion, sources, "not written", losses, show_all)
            raise
        _report(done, sources, output.written(done, out), losses, show_all)
        if done.summary:
            print()
            print_findings(done.findings, done.summary, sources, done.profile, show_all=show_all)
        if done.summary and done.summary.errors:
            remark("The output was written, but has errors. Correct them before you import it.")
    raise typer.Exit(int(done.failed))


def _report(
    done: conversion.Conversion, sources: Sequence[Source], fate: str, path: Path | None, show_all: bool
) -> None:
    if path:
        write_losses(path, done.losses, done.changes)
    groups = group_losses(done.losses, None if show_all else EXAMPLES_SHOWN)
    view = TerminalView.of(sources, (group.first.source for group in groups), show_all)
    name = sources[0].name if len(sources) == 1 else counted(len(sources), "input")
    view.strong(f"{name}: {counted(done.records, 'record')}, {fate}")
    view.line()
    print_changes(done.changes, view)
    print_losses(groups, view)
    if any(group.first.code == conversion.NO_TARGET_FIELD for group in groups):
        view.line("To keep a field that the target lacks, give it a place with --mapping, or add --keep-unmapped.")
    if groups:
        view.line(f"They are all listed in {path}." if path else "To save the whole list, add: --losses losses.csv")
    sys.stdout.flush()
    for text in done.remarks:
        remark(visible(text))
