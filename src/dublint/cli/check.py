"""dublint check, report and variants, and the rules' own commands: rules and explain"""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from dublint.api import check as api
from dublint.api.check import READING_NOTES, Baseline, CheckRun
from dublint.api.inputs import CheckOptions, ReadOptions, workers_for
from dublint.api.profiles import Profile
from dublint.api.reports import (
    Commands,
    ScopedRun,
    TerminalView,
    command_line,
    counted,
    outcome_in_words,
    sentence,
    visible,
)
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.output import Format, ResultFormat, examples_in, exit_status, print_findings, progress, remark
from dublint.model import Finding

_BASELINE = "Holding a legacy collection to no new problems"

_CLUSTERS_SHOWN = 30


@opt.with_option_groups
def check(
    paths: opt.Paths,
    profile: opt.ProfileName = None,
    format: Format = "text",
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
        scoped = ScopedRun(run)
        print_findings(
            _with_progress(scoped),
            run.summary,
            sources,
            guidelines,
            format,
            show_all,
            unlisted=run.unlisted,
            commands=_commands(paths, profile, reading, checking),
            scope=lambda: scoped.scope()._replace(has_baseline=bool(baseline)),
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


def _with_progress(run: ScopedRun) -> Iterator[Finding]:
    with progress("Checking") as run.check.progress:
        yield from run


def _commands(paths: Sequence[str], profile: str | None, reading: ReadOptions, options: CheckOptions) -> Commands:
    if len(paths) > 1 or not os.path.exists(paths[0]):  # noqa: PTH110 - Path.exists raises on an over-long address
        return Commands()
    read = [
        ("-p", profile),
        ("--from", reading.format),
        ("--encoding", reading.encoding),
        ("--delimiter", reading.delimiter),
        ("--sheet", reading.sheet),
        *(("--cpd", path) for path in reading.cpd),
        *(("--column", f"{heading}={field}") for heading, field in reading.columns),
    ]
    checked = [
        *(("--context", name) for name in options.contexts),
        ("--stage", options.stage),
        ("--select", ",".join(options.select)),
        ("--ignore", ",".join(options.ignore)),
        ("--date-order", options.date_order),
    ]
    fixing = [*_words(read), *_words(checked), *["--partial"] * options.partial, "-o", _free_name(Path(paths[0]))]
    return Commands(
        fix=command_line(["dublint", "fix", paths[0], *fixing]),
        columns=command_line(["dublint", "columns", paths[0], *_words(read)]),
    )


def _words(options: Iterable[tuple[str, object]]) -> list[object]:
    return [word for flag, value in options if value for word in (flag, value)]


def _free_name(path: Path) -> Path:
    """For the fixed copy: one that nothing has yet, and that does not lie inside a folder of records."""
    is_inside = path.is_dir() and Path.cwd().is_relative_to(path.resolve())
    folder, suffix = path.resolve().parent if is_inside else Path(), "" if path.is_dir() else path.suffix
    names = (f"fixed-{number}{suffix}" if number > 1 else f"fixed{suffix}" for number in count(1))
    return next(folder / name for name in names if not os.path.lexists(folder / name))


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
            summary = api.report(inputs, path, title, show, workers)
    remark(visible(f"Wrote {output.name_of(out)}. {sentence(outcome_in_words(summary))}"))
    raise exit_status(summary, strict)


@opt.with_option_groups
def variants(
    paths: opt.Paths,
    out: Annotated[
        Path | None, output.named("Write a merge file (.csv or .xlsx) to mark for `dublint fix --merge`.")
    ] = None,
    profile: opt.ProfileName = None,
    format: ResultFormat = "text",
    show_all: Annotated[bool, typer.Option("--all", help="List every cluster.")] = False,
    *,
    reading: opt.Reading,
    checking: Annotated[CheckOptions, opt.checking_group("context")],
) -> None:
    """List the names, subjects, publishers and sources that are spelled in more than one way."""
    inputs = opt.open_inputs(paths, profile, reading, checking)
    with progress("Comparing") as show:
        clusters = api.variants(inputs, out, show)
    if format == "json":
        print(json.dumps({"clusters": [cluster.to_json() for cluster in clusters]}, indent=1))
    else:
        _print_clusters(clusters, inputs.profile, None if show_all else _CLUSTERS_SHOWN)
    same = ["-p", profile] if profile else []
    if out and clusters:
        fixed = f"fixed{Path(paths[0]).suffix}"
        mark, target = api.MARK, api.TARGET
        remark(f"Open {out} in a spreadsheet. Write yes under “{mark}”, and edit “{target}” to prefer another form.")
        remark(f"Then: {command_line(['dublint', 'fix', paths[0], *same, '--merge', out, '-o', fixed])}")
    elif clusters and format == "text":
        remark(f"To choose which to merge: {command_line(['dublint', 'variants', *paths, *same, '-o', 'merges.csv'])}")


def _print_clusters(clusters: Sequence[api.Cluster], profile: Profile, most: int | None) -> None:
    view = TerminalView(sys.stdout)
    for cluster in clusters[:most]:
        view.strong(", ".join(dict.fromkeys(map(profile.label, cluster.fields))))
        width = min(max(len(form.text) for form in cluster.forms), 70)
        for form in cluster.forms:
            note = view.paint(why, "faint") if (why := cluster.difference(form)) else view.paint("proposed", "good")
            view.line(f"{form.uses:>7,}  {visible(form.text):{width}}   {note}")
    if most and len(clusters) > most:
        view.line(view.more(len(clusters) - most))
    if clusters:
        uses = sum(form.uses for cluster in clusters for form in cluster.variants)
        view.line(f"\n{counted(len(clusters), 'cluster')}. The proposed forms would change {counted(uses, 'value')}.")
    else:
        view.line("No variant spellings found.")


def rules(markdown: Annotated[bool, typer.Option("--markdown", help="Print the whole reference.")] = False) -> None:
    """List the rules."""
    print(api.markdown() if markdown else api.listing(), end="")


def explain(rule: Annotated[str, typer.Argument(autocompletion=opt.rule_names, help="A rule's name.")]) -> None:
    """Say what a rule looks for and why, with examples."""
    print(api.explain(rule))
