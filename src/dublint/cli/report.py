"""dublint report"""

from pathlib import Path
from typing import Annotated

import typer

from dublint.cli import options as opt
from dublint.cli.findings import exit_status, remark
from dublint.cli.progress import progress
from dublint.engine.check import Check
from dublint.profile import DEFAULT_PROFILE, load_profile
from dublint.reports.quality import write_report
from dublint.reports.wording import counted, visible


def report(
    paths: opt.Paths,
    out: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A web page (.html), or your own sheet with its problem cells marked (.xlsx).",
        ),
    ],
    profile: opt.ProfileName = DEFAULT_PROFILE,
    title: Annotated[str | None, typer.Option(help="The collection's name, to head the page.")] = None,
    strict: opt.Strict = False,
    from_format: opt.FromFormat = None,
    encoding: opt.Encoding = None,
    delimiter: opt.Delimiter = None,
    sheet: opt.Sheet = None,
    cpd: opt.Cpd = None,
    context: opt.Contexts = None,
    stage: opt.Stage = None,
    partial: opt.Partial = False,
    select: opt.Select = None,
    ignore: opt.Ignore = None,
    date_order: opt.DateOrder = None,
) -> None:
    """Show a collection's quality in a page to hand on, or mark the problems in its sheet."""
    guidelines = load_profile(profile)
    options = opt.check_options(context, stage, partial, select, ignore, date_order)
    sources = opt.open_sources(paths, guidelines, opt.read_options(from_format, encoding, delimiter, sheet, cpd))
    opt.refuse_to_overwrite(out, sources)
    run = Check(sources, guidelines, options)
    with progress("Checking") as run.progress:
        write_report(run, out, title)
    remark(visible(f"Wrote {out}: {run.summary.passed:,} of {counted(run.summary.records, 'record')} pass."))
    raise exit_status(run.summary, strict)
