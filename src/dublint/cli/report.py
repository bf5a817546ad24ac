"""dublint report"""

from pathlib import Path
from typing import Annotated

import typer

from dublint.api import check
from dublint.api.inputs import workers_for
from dublint.api.text import counted, visible
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.findings import exit_status, remark
from dublint.cli.progress import progress


@opt.with_option_groups
def report(
    paths: opt.Paths,
    out: Annotated[
        Path, output.printable("A web page (.html), or your own sheet with its problem cells marked (.xlsx).")
    ],
    profile: opt.ProfileName = None,
    title: Annotated[str | None, typer.Option(help="The collection's name, to head the page.")] = None,
    strict: opt.Strict = False,
    *,
    reading: opt.Reading,
    checking: opt.Checking,
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Show a collection's quality in a page to hand on, or mark the problems in its sheet."""
    with workers_for(paths, jobs, scheduler) as workers:
        inputs = opt.open_inputs(paths, profile, reading, checking, whole=False)
        with output.destination(out, ".html") as path, progress("Checking") as show:
            summary = check.report(inputs, path, title, show, workers)
    remark(visible(f"Wrote {output.name_of(out)}: {summary.passed:,} of {counted(summary.records, 'record')} pass."))
    raise exit_status(summary, strict)
