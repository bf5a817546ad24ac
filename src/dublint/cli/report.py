"""dublint report"""

from pathlib import Path
from typing import Annotated

import typer

from dublint.checking.runner import CheckRun
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.findings import exit_status, remark
from dublint.cli.jobs import Jobs, Scheduler, workers_for
from dublint.cli.progress import progress
from dublint.reports.quality import write_report
from dublint.reports.wording import counted, visible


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
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Show a collection's quality in a page to hand on, or mark the problems in its sheet."""
    with workers_for(paths, jobs, scheduler) as workers:
        run = CheckRun(*opt.open_inputs(paths, profile, reading, checking, whole=False), workers=workers)
        opt.refuse_to_overwrite(out, run.sources)
        with output.destination(out, ".html") as path, progress("Checking") as run.progress:
            write_report(run, path, title)
    remark(
        visible(
            f"Wrote {output.name_of(out)}: {run.summary.passed:,} of {counted(run.summary.records, 'record')} pass."
        )
    )
    raise exit_status(run.summary, strict)
