"""dublint profile: list, show, write, check, compare and export profiles."""

import json
import shutil
import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from dublint.api import authoring
from dublint.api.authoring import sentences
from dublint.api.inputs import CheckOptions, Source
from dublint.api.profiles import builtin_names, load_profile
from dublint.api.reports import CheckView, TerminalView, command_line, counted, group_findings, visible
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.output import progress, remark
from dublint.model import DublintError

_TARGETS = list(authoring.TARGETS)
_PROFILE_HELP = "A built-in name or a YAML file."
_EXTENDS_HELP = f"What to modify. {_PROFILE_HELP}"

Guidelines = Annotated[str, typer.Argument(metavar="PROFILE", autocompletion=opt.profile_names, help=_PROFILE_HELP)]
NewFile = Annotated[Path, output.named("The profile file to write.", "OUT.yaml")]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
Extends = Annotated[str | None, typer.Option(metavar="PROFILE", autocompletion=opt.profile_names, help=_EXTENDS_HELP)]
Title = Annotated[str | None, typer.Option(help="The profile's name for people.")]


app = typer.Typer(help="See, write, compare and export profiles.", no_args_is_help=True)


@app.command("list")
def list_profiles() -> None:
    """List the built-in profiles, and those of plug-ins."""
    for name in builtin_names():
        profile = load_profile(name)
        print(f"{name:11} {profile.title} ({counted(len(profile.fields), 'field')})")


@app.command()
def show(
    profile: Annotated[str, typer.Argument(autocompletion=opt.profile_names, help=_PROFILE_HELP)],
    field: Annotated[str | None, typer.Argument(help="One field, by name or label, to see in full.")] = None,
    context: opt.Contexts = None,
) -> None:
    """Show a profile's fields and contexts, or all that it says of one field."""
    guidelines = load_profile(profile).within(opt.check_options(context).contexts)
    for line in sentences.field_outline(guidelines, field) if field else sentences.profile_outline(guidelines):
        print(visible(line))


@app.command()
def schema() -> None:
    """Print the profile language's JSON Schema, for an editor to check a profile as you type."""
    print(json.dumps(authoring.json_schema(), indent=1, ensure_ascii=False))


@app.command()
def new(out: NewFile, extends: Extends = None, title: Title = None, force: Force = False) -> None:
    """Start a profile, or a project's modifications of one."""
    _save(authoring.new_profile(out, extends, title), out, force)


@app.command()
@opt.with_option_groups
def infer(paths: opt.Paths, out: NewFile, title: Title = None, force: Force = False, *, reading: opt.Reading) -> None:
    """Draft a profile from existing records, with the evidence for each rule, and list the outliers."""
    sources = opt.open_inputs(paths, load_profile(), reading, CheckOptions()).sources
    with progress("Reading") as count:
        draft = authoring.infer_for_file(out, force, sources, title, count)
    _save(draft, out, force)
    if draft.outliers:
        _say("\nThese stand out from the other records:")
    for line in draft.outliers:
        _say(f"- {line}", 2)
    remark(
        f"Read it through, then check the records against it: {command_line(['dublint', 'check', *paths, '-p', out])}"
    )


@app.command("import")
def import_(
    path: Annotated[Path, typer.Argument(help="DCTAP (CSV, TSV or xlsx), submission-forms.xml or input-forms.xml.")],
    out: NewFile,
    part: Annotated[
        str | None, typer.Option("--form", "--shape", metavar="NAME", help="The form or shape with the main rules.")
    ] = None,
    force: Force = False,
) -> None:
    """Make a profile from a DCTAP file or from DSpace's submission forms."""
    _save(authoring.import_profile(path, part), out, force)


@app.command()
def check(profile: Guidelines, strict: opt.Strict = False) -> None:
    """Find a profile's contradictions, and examples that fail their own rules."""
    found = authoring.lint_profile(load_profile(profile))
    for one in found:
        _say(f"{profile}{f', line {one.line}' * bool(one.line)}: {one.severity}: {one.place}: {one.text}")
    errors = sum(one.severity == "error" for one in found)
    counts = f"{counted(errors, 'error')}, {counted(len(found) - errors, 'warning')}"
    _say(f"{profile}: {counts if found else 'no contradictions, and every example passes'}.")
    raise typer.Exit(int(bool(errors or (strict and found))))


@app.command()
@opt.with_option_groups
def diff(
    old: Annotated[str, typer.Argument(autocompletion=opt.profile_names, help=f"The earlier one. {_PROFILE_HELP}")],
    new: Annotated[str, typer.Argument(autocompletion=opt.profile_names, help="The later one.")],
    paths: Annotated[
        list[str] | None, typer.Argument(metavar="[PATH]...", help="Records to try the change on.")
    ] = None,
    show_all: Annotated[bool, typer.Option("--all", help="List every record that would newly fail.")] = False,
    *,
    reading: opt.Reading,
    checking: Annotated[CheckOptions, opt.checking_group("context", "stage")],
) -> None:
    """Say how two profiles differ, and which records the change would newly fail."""
    before, after = load_profile(old), load_profile(new)
    if paths and "-" in paths:
        raise DublintError("The records are read once for each profile, so name a file in place of standard input.")
    sources = [opt.open_inputs(paths, one, reading, CheckOptions()).sources for one in (before, after) if paths]
    with progress("Checking") as count:
        effect = authoring.impact(sources[0], sources[1], checking, count) if paths else None
    sections = authoring.differences(before, after)
    _say(f"From {old} to {new}:" if sections else f"{old} and {new} have no differences in their fields or rules.")
    for heading, changes in sections.items():
        _say(f"\n{heading}")
        for subject, lines in changes.items():
            _say(subject, 2)
            for line in lines:
                _say(line, 6)
    if effect:
        _show_impact(effect, sources[1], show_all)
        raise typer.Exit(int(effect.newly_failing > 0))


@app.command()
def export(
    profile: Guidelines,
    to: Annotated[str, typer.Option(metavar="TARGET", autocompletion=lambda: _TARGETS, help=f"{', '.join(_TARGETS)}.")],
    out: Annotated[
        Path, output.printable("The file to write. A guide may be .html or .md; a table .csv, .tsv or .xlsx.")
    ],
    context: Annotated[
        list[str] | None, typer.Option("--context", metavar="NAME", help="Make it for the records of one context.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a workbook that has been filled in.")] = False,
) -> None:
    """Make a guide, a spreadsheet template, or configuration for another system."""
    with output.destination(out, ".xlsx" if to.lower() == "xlsx" else "") as path:
        lost = authoring.save_export(load_profile(profile), to, path, opt.check_options(context).contexts, force)
        _say(f"Wrote {output.name_of(out)}.")
        if lost:
            _say(f"\n{to} can't express these rules, which `dublint check` still applies:")
        for omission in lost:
            _say(f"- {omission}", 2)


def _save(draft: authoring.ProfileDraft, out: Path, force: bool) -> None:
    profile = draft.save(out, force)
    contexts = f" and {counted(len(profile.contexts), 'context')}" * bool(profile.contexts)
    _say(f"Wrote {out}, with {counted(len(profile.fields), 'field')}{contexts}.")
    if draft.left_out:
        _say("\nNot in the profile:")
    for line in draft.left_out:
        _say(f"- {line}", 2)


def _show_impact(effect: authoring.Impact, sources: list[Source], show_all: bool) -> None:
    _say(
        f"\n{effect.newly_failing:,} of {counted(effect.after.records, 'record')} would newly fail, and "
        f"{effect.newly_passing:,} would newly pass. Warnings would go from {effect.before.warnings:,} to "
        f"{effect.after.warnings:,}."
    )
    print()
    view = TerminalView.of(sources, (), show_all)
    CheckView(view).everything(group_findings(effect.findings, view.examples))


def _say(text: str, indent: int = 0) -> None:
    """Lines are wrapped only for a terminal, so that a log keeps each on one."""
    if text.startswith("\n"):
        print()
    line = " " * indent + visible(text.removeprefix("\n"))
    width = shutil.get_terminal_size().columns - 1
    print(textwrap.fill(line, max(width, 40), subsequent_indent=" " * (indent + 2)) if sys.stdout.isatty() else line)
