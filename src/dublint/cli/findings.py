"""Printing a check's findings, for every command that ends with one."""

import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Annotated

import typer

from dublint.checking.sampling import FindingKinds
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Summary
from dublint.profile import Profile
from dublint.reports import machine
from dublint.reports.groups import group_findings
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView


class ReportFormat(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"
    github = "github"


class Style(StrEnum):
    text = "text"
    json = "json"


Format = Annotated[ReportFormat, typer.Option("--format", help="How to print the findings.")]
ResultFormat = Annotated[Style, typer.Option("--format", help="How to print the result.")]


def examples_in(format: ReportFormat, show_all: bool) -> int | None:
    """How many findings of each kind are printed, if not all."""
    return EXAMPLES_SHOWN if format is ReportFormat.text and not show_all else None


def print_findings(
    findings: Iterable[Finding],
    summary: Summary,
    sources: Sequence[Source],
    profile: Profile,
    format: ReportFormat = ReportFormat.text,
    show_all: bool = False,
    fix_command: str | None = None,
    unlisted: Mapping[FindingKinds, int] = {},
    obstacle: str | None = None,
) -> None:
    """Nothing is printed until the findings have all come, so that a file that proves unreadable leaves no half
    report. `summary` and `unlisted` need be complete only by then. `obstacle` says what stops the safe fixes."""
    if format is ReportFormat.text:
        groups = group_findings(findings, examples_in(format, show_all), unlisted)
        names = [source.name for source in sources]
        several = len(names) > 1 or any(one.source not in names for group in groups for one in group.kept)
        view = TerminalView(sys.stdout, show_all, several, "row" if all(one.columns for one in sources) else "line")
        view.heading(names, summary, profile.title)
        view.groups(groups)
        obstacles = (obstacle, *(one.why_unfixable for one in sources))
        view.verdict(groups, summary, fix_command, next(filter(None, obstacles), None))
        return
    held = Spool(findings)
    if format is ReportFormat.json:
        machine.write_json(held, summary, sys.stdout)
    elif format is ReportFormat.github:
        machine.write_github(held, sys.stdout)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(newline="")  # the csv module writes its own line ends
        machine.write_csv(held, sys.stdout)


def exit_status(summary: Summary, strict: bool = False) -> typer.Exit:
    return typer.Exit(int(bool(summary.errors or (strict and summary.warnings))))


def remark(text: str) -> None:
    """Words for the user that are not the command's result."""
    print(text, file=sys.stderr)
