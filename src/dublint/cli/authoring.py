"""dublint profile export, import, infer, new, check and diff"""

import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dublint.authoring.exports import TARGETS
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.findings import remark
from dublint.cli.progress import progress
from dublint.model import DublintError
from dublint.profile import load_profile
from dublint.reports.groups import group_findings
from dublint.reports.terminal import EXAMPLES_SHOWN, TerminalView
from dublint.reports.wording import command_line, counted, visible

if TYPE_CHECKING:
    from dublint.authoring.draft import ProfileDraft
    from dublint.authoring.impact import Impact
    from dublint.formats import Source

_PROFILE_HELP = "A built-in name or a YAML file."

Guidelines = Annotated[str, typer.Argument(metavar="PROFILE", autocompletion=opt.profile_names, help=_PROFILE_HELP)]
NewFile = Annotated[Path, output.named("The profile file to write.", "OUT.yaml")]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
Title = Annotated[str | None, typer.Option(help="The profile's name for people.")]


def add_commands(app: typer.Typer) -> None:
    for command in (new, infer, import_, check, diff, export):
        app.command(command.__name__.rstrip("_"))(command)


def export(
    profile: Guidelines,
    to: Annotated[
        str, typer.Option(metavar="TARGET", autocompletion=lambda: list(TARGETS), help=f"{', '.join(TARGETS)}.")
    ],
    out: Annotated[
        Path, output.printable("The file to write. A guide may be .html or .md; a table .csv, .tsv or .xlsx.")
    ],
    context: Annotated[
        list[str] | None, typer.Option("--context", metavar="NAME", help="Make it for the records of one context.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a workbook that has been filled in.")] = False,
) -> None:
    """Make a guide, a spreadsheet template, or configuration for another system."""
    from dublint.authoring import exports

    with output.destination(out, ".xlsx" if to.lower() == "xlsx" else "") as path:
        lost = exports.export(load_profile(profile), to, path, opt.check_options(context, None).contexts, force)
        _say(f"Wrote {output.name_of(out)}.")
        if lost:
            _say(f"\n{to} can't express these rules, which `dublint check` still applies:")
        for omission in lost:
            _say(f"- {omission}", 2)


def import_(
    path: Annotated[Path, typer.Argument(help="DCTAP (CSV, TSV or xlsx), submission-forms.xml or input-forms.xml.")],
    out: NewFile,
    part: Annotated[
        str | None, typer.Option("--form", "--shape", metavar="NAME", help="The form or shape with the main rules.")
    ] = None,
    force: Force = False,
) -> None:
    """Make a profile from a DCTAP file or from DSpace's submission forms."""
    from dublint.authoring.importing import import_profile

    _save(import_profile(path, part), out, force)


def infer(
    paths: opt.Paths,
    out: NewFile,
    title: Title = None,
    force: Force = False,
    from_format: opt.FromFormat = None,
    encoding: opt.Encoding = None,
    delimiter: opt.Delimiter = None,
    sheet: opt.Sheet = None,
    cpd: opt.Cpd = None,
) -> None:
    """Draft a profile from existing records, with the evidence for each rule."""
    from dublint.authoring.draft import refuse_existing
    from dublint.authoring.infer.fields import infer_profile

    sources = opt.open_sources(paths, load_profile(), opt.read_options(from_format, encoding, delimiter, sheet, cpd))
    opt.refuse_to_overwrite(out, sources)
    refuse_existing(out, force)
    with progress("Reading") as count:
        draft = infer_profile(sources, title, count)
    _save(draft, out, force)
    remark(f"Read it through, then see the outliers with: {command_line(['dublint', 'check', *paths, '-p', out])}")


def new(
    out: NewFile,
    extends: Annotated[
        str | None,
        typer.Option(metavar="PROFILE", autocompletion=opt.profile_names, help=f"What to modify. {_PROFILE_HELP}"),
    ] = None,
    title: Title = None,
    force: Force = False,
) -> None:
    """Start a profile, or a project's modifications of one."""
    from dublint.authoring.new_profile import new_profile

    _save(new_profile(out, extends, title), out, force)


def _save(draft: "ProfileDraft", out: Path, force: bool) -> None:
    profile = draft.save(out, force)
    contexts = f" and {counted(len(profile.contexts), 'context')}" * bool(profile.contexts)
    _say(f"Wrote {out}, with {counted(len(profile.fields), 'field')}{contexts}.")
    if draft.left_out:
        _say("\nNot in the profile:")
    for line in draft.left_out:
        _say(f"- {line}", 2)


def check(profile: Guidelines, strict: opt.Strict = False) -> None:
    """Find a profile's contradictions, and examples that fail their own rules."""
    from dublint.authoring.lint import flaws

    found = flaws(load_profile(profile))
    for flaw in found:
        _say(f"{profile}{f', line {flaw.line}' * bool(flaw.line)}: {flaw.severity}: {flaw.place}: {flaw.text}")
    errors = sum(flaw.severity == "error" for flaw in found)
    counts = f"{counted(errors, 'error')}, {counted(len(found) - errors, 'warning')}"
    _say(f"{profile}: {counts if found else 'no contradictions, and every example passes'}.")
    raise typer.Exit(int(bool(errors or (strict and found))))


def diff(
    old: Annotated[str, typer.Argument(autocompletion=opt.profile_names, help=f"The earlier one. {_PROFILE_HELP}")],
    new: Annotated[str, typer.Argument(autocompletion=opt.profile_names, help="The later one.")],
    paths: Annotated[
        list[str] | None, typer.Argument(metavar="[PATH]...", help="Records to try the change on.")
    ] = None,
    show_all: Annotated[bool, typer.Option("--all", help="List every record that would newly fail.")] = False,
    from_format: opt.FromFormat = None,
    encoding: opt.Encoding = None,
    delimiter: opt.Delimiter = None,
    sheet: opt.Sheet = None,
    cpd: opt.Cpd = None,
    context: opt.Contexts = None,
    stage: opt.Stage = None,
) -> None:
    """Say how two profiles differ, and which records the change would newly fail."""
    from dublint.authoring.diff import differences
    from dublint.authoring.impact import impact

    before, after = load_profile(old), load_profile(new)
    reading = opt.read_options(from_format, encoding, delimiter, sheet, cpd)
    if paths and "-" in paths:
        raise DublintError("The records are read once for each profile, so name a file in place of standard input.")
    sources = [opt.open_sources(paths or (), profile, reading) for profile in (before, after)]
    with progress("Checking") as count:
        effect = impact(sources[0], sources[1], opt.check_options(context, stage), count) if paths else None
    sections = differences(before, after)
    _say(f"From {old} to {new}:" if sections else f"{old} and {new} have no differences in their fields or rules.")
    for heading, changes in sections.items():
        _say(f"\n{heading}")
        for change in changes:
            _say(change.subject, 2)
            for line in change.lines:
                _say(line, 6)
    if effect:
        _show_impact(effect, sources[1], show_all)
        raise typer.Exit(int(effect.newly_failing > 0))


def _show_impact(effect: "Impact", sources: "list[Source]", show_all: bool) -> None:
    _say(
        f"\n{effect.newly_failing:,} of {counted(effect.after.records, 'record')} would newly fail, and "
        f"{effect.newly_passing:,} would newly pass. Warnings would go from {effect.before.warnings:,} to "
        f"{effect.after.warnings:,}."
    )
    print()
    unit = "row" if all(source.columns for source in sources) else "line"
    view = TerminalView(sys.stdout, show_all, len(sources) > 1, unit)
    view.groups(group_findings(effect.findings, None if show_all else EXAMPLES_SHOWN))


def _say(text: str, indent: int = 0) -> None:
    """Lines are wrapped only for a terminal, so that a log keeps each on one."""
    if text.startswith("\n"):
        print()
    line = " " * indent + visible(text.removeprefix("\n"))
    width = shutil.get_terminal_size().columns - 1
    print(textwrap.fill(line, max(width, 40), subsequent_indent=" " * (indent + 2)) if sys.stdout.isatty() else line)
