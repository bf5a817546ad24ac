"""dublint check"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from dublint.api.check import Baseline, CheckRun
from dublint.api.inputs import CheckOptions, ReadOptions, workers_for
from dublint.api.rules import READING_NOTES
from dublint.api.text import command_line, counted, visible
from dublint.cli import options as opt
from dublint.cli.findings import Format, ReportFormat, examples_in, exit_status, print_findings, remark
from dublint.cli.progress import progress
from dublint.model import Finding

_BASELINE = "Holding a legacy collection to no new problems"


@opt.with_option_groups
def check(
    paths: opt.Paths,
    profile: opt.ProfileName = None,
    format: Format = ReportFormat.text,
    show_all: opt.ShowAll = False,
    strict: opt.Strict = False,
    *,
    reading: opt.Reading,
    checking: opt.Checking,
    files: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder of the files that a sheet names, if not beside it.")
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(rich_help_panel=_BASELINE, help="Report only what this baseline file does not hold.")
    ] = None,
    save_baseline: Annotated[
        Path | None, typer.Option(rich_help_panel=_BASELINE, help="Write today's findings to a baseline file.")
    ] = None,
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Find every place where records break the guidelines."""
    checking = replace(checking, files=files)
    known, today = Baseline.read(baseline) if baseline else Baseline(), Baseline()

    def keep(finding: Finding) -> bool:
        if save_baseline:
            today.add(finding)
        return known.is_new(finding)

    filtered = bool(baseline or save_baseline)
    with workers_for(paths, jobs, scheduler) as workers:
        sources, guidelines, options = opt.open_inputs(paths, profile, reading, checking, whole=filtered)
        opt.refuse_to_overwrite(save_baseline, sources)
        examples = examples_in(format, show_all)
        run = CheckRun(
            sources, guidelines, options, keep=keep if filtered else None, examples=examples, workers=workers
        )
        fix_command = _fix_command(paths, profile, reading, checking)
        print_findings(
            _with_progress(run), run.summary, sources, guidelines, format, show_all, fix_command, run.unlisted
        )
    for source in sources if examples else ():
        for notice in source.notices:
            if notice.rule in READING_NOTES:
                remark(visible(f"{source.name}: {notice.problem}: {notice.advice}"))
    if baseline:
        remark(f"{baseline} already held {counted(known.matched, 'finding')}, which are not shown.")
    if save_baseline:
        today.write(save_baseline)
        remark(f"Saved. To see only new problems from now on, add: {command_line(['--baseline', save_baseline])}")
    else:
        raise exit_status(run.summary, strict)


def _with_progress(run: CheckRun) -> Iterator[Finding]:
    with progress("Checking") as run.progress:
        yield from run


def _fix_command(paths: Sequence[str], profile: str | None, reading: ReadOptions, options: CheckOptions) -> str | None:
    if len(paths) > 1 or not os.path.exists(paths[0]):  # noqa: PTH110 - Path.exists raises on an over-long address
        return None
    stated = [
        ("-p", profile),
        ("--from", reading.format),
        ("--encoding", reading.encoding),
        ("--delimiter", reading.delimiter),
        ("--sheet", reading.sheet),
        *(("--cpd", path) for path in reading.cpd),
        *(("--context", name) for name in options.contexts),
        ("--stage", options.stage),
        ("--select", ",".join(options.select)),
        ("--ignore", ",".join(options.ignore)),
        ("--date-order", options.date_order),
    ]
    words = [word for flag, value in stated if value for word in (flag, value)] + ["--partial"] * options.partial
    return command_line(["dublint", "fix", paths[0], *words, "-o", _free_name(Path(paths[0]))])


def _free_name(path: Path) -> Path:
    """For the fixed copy: one that nothing has yet, and that does not lie inside a folder of records."""
    is_inside = path.is_dir() and Path.cwd().is_relative_to(path.resolve())
    folder, suffix = path.resolve().parent if is_inside else Path(), "" if path.is_dir() else path.suffix
    names = (f"fixed-{number}{suffix}" if number > 1 else f"fixed{suffix}" for number in count(1))
    return next(folder / name for name in names if not os.path.lexists(folder / name))
