"""Printing a check's findings, for every command that ends with one."""

import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Annotated

import typer

from dublint.api.inputs import Source
from dublint.api.profiles import Profile
from dublint.api.reports import EXAMPLES_SHOWN, FindingKinds, TerminalView, group_findings, machine
from dublint.model import Finding, Summary


class ReportFormat(StrEnum):
    """The values of --format, for findings."""

    text = "text"
    json = "json"
    csv = "csv"
    github = "github"


class Style(StrEnum):
    """The values of --format, for any other result."""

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
    """Print the findings once they have all come, so that a file that proves unreadable leaves no half report.

    `summary` and `unlisted` need be complete only by then. `obstacle` says what stops the safe fixes.
    """
    if format is ReportFormat.text:
        groups = group_findings(findings, examples_in(format, show_all), unlisted)
        view = TerminalView.of(sources, (one.source for group in groups for one in group.kept), show_all)
        view.heading([source.name for source in sources], summary, profile.title)
        view.groups(groups)
        obstacles = (obstacle, *(one.why_unfixable for one in sources))
        view.verdict(groups, summary, fix_command, next(filter(None, obstacles), None))
        return
    if format is ReportFormat.csv and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="")  # the csv module writes its own line ends
    machine.write_findings(format, findings, summary, sys.stdout)


def exit_status(summary: Summary, strict: bool = False) -> typer.Exit:
    """Status 1 if there are errors, or with `strict` warnings, and otherwise 0."""
    return typer.Exit(int(bool(summary.errors or (strict and summary.warnings))))


def remark(text: str) -> None:
    """Tell the user something that is not the command's result, on standard error."""
    print(text, file=sys.stderr)
