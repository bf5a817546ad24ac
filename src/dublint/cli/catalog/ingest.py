"""dublint catalog add, deposit, withdraw, restore and recheck"""

import getpass
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from dublint.api.catalog import Added, AddOptions, Catalog, add_files, deposit_file
from dublint.api.inputs import ReadOptions
from dublint.api.profiles import load_profile
from dublint.api.reports import command_line, counted, excerpt, outcome_in_words, visible
from dublint.cli import options as opt
from dublint.cli.catalog import options as cat
from dublint.cli.catalog.admin import print_quality
from dublint.cli.output import ResultFormat, print_findings, progress, remark
from dublint.model import DublintError

_MOST_NAMED = 10


@opt.with_option_groups
def add(
    paths: opt.Paths,
    folder: cat.Folder,
    *,
    profile: cat.ProfileName = None,
    source: Annotated[
        str | None, typer.Option(metavar="NAME", help="The source to add to. Otherwise each file is its own.")
    ] = None,
    collection: Annotated[str | None, typer.Option(metavar="NAME", help="A collection for every record.")] = None,
    mapping: cat.Mapping = None,
    reject_errors: cat.RejectErrors = None,
    withdraw_missing: Annotated[
        bool, typer.Option("--withdraw-missing", help="Withdraw the source's records that the file no longer has.")
    ] = False,
    format: ResultFormat = "text",
    context: opt.Contexts = None,
    partial: opt.Partial = False,
    reading: opt.Reading,
    jobs: opt.Jobs = None,
) -> None:
    """Add records from files, with their findings. Adding a file again updates its records."""
    if withdraw_missing and source and len(paths) > 1:
        raise DublintError("--withdraw-missing compares a source with one file, and several were given.")
    guidelines, contexts = load_profile(profile) if profile else None, cat.contexts_named(context)
    options = AddOptions(
        source,
        guidelines,
        contexts,
        mapping,
        reject_errors,
        collection,
        reading,
        withdraw_missing,
        partial,
        processes=jobs,
    )

    def report(added: Added) -> None:
        if format == "text":
            _print_added(added, folder, alone=not source or len(paths) == 1)

    with Catalog(folder, profile=None if profile else cat.usual_profile()) as catalog:
        done = add_files(catalog, paths, options, lambda: progress("Adding"), report)
    if format == "json":
        cat.print_json([*map(_added_json, done)])
    raise typer.Exit(int(any(one.summary.errors for one in done)))


def _added_json(added: Added) -> dict[str, object]:
    named = {"file": added.file.name, "source": added.source.name}
    return {**named, **asdict(added.tally), "summary": added.summary.to_json()}


def _print_added(added: Added, folder: Path, alone: bool) -> None:
    source, summary, outcome = added.source, added.summary, cat.describe_counts(added.tally) or "no records"
    pages = f", with {counted(added.pages, 'page')}" if added.pages else ""
    print(visible(f"{added.file.name}: {outcome}{pages} (source “{source.name}”)"))
    print(visible(f"  {source.profile.title}: {outcome_in_words(summary)}"))
    shown = [
        finding
        for finding in added.findings
        if (finding.record is None and finding.severity != "note")
        or (added.tally.rejected and finding.severity == "error")
    ]
    for finding in shown[:_MOST_NAMED]:
        place = f"{'row' if added.file.columns else 'line'} {finding.line}: " if finding.line else ""
        print(f"  {finding.severity:8} {place}{excerpt(finding.message, 200)}")
    if len(shown) > _MOST_NAMED:
        print(f"  … {len(shown) - _MOST_NAMED:,} more, which `dublint check` lists")
    if added.missing and alone:
        print(
            f"  Not in this file, and kept: {counted(added.missing, 'earlier record')} (--withdraw-missing withdraws)"
        )
    if summary.failed and not source.reject_errors:
        words = ["dublint", "catalog", "search", "--catalog", folder, "--source", source.name, "--severity", "error"]
        print(f"  Records with errors were kept. To list them: {command_line(words)}")
    print(end="", flush=True)  # this tells that the file's records are safely stored


def _user() -> str:
    with suppress(OSError, KeyError, ImportError):
        return getpass.getuser()
    return "staff"


@opt.with_option_groups
def deposit(
    path: Annotated[str, typer.Argument(metavar="PATH", help="A sheet of new records, or a package.")],
    folder: cat.Folder,
    *,
    profile: cat.ProfileName = None,
    files: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder of the files, if they are not beside the sheet.")
    ] = None,
    collection: Annotated[str | None, typer.Option(metavar="NAME", help="The collection to deposit into.")] = None,
    submitter: Annotated[str | None, typer.Option(metavar="NAME", help="Who submits. Your login otherwise.")] = None,
    approver: Annotated[str, typer.Option(metavar="NAME", help="Who approves. The submitter otherwise.")] = "",
    format: ResultFormat = "text",
    context: opt.Contexts = None,
    reading: Annotated[
        ReadOptions, opt.OptionGroup(opt.read_options, ("from_format", "encoding", "delimiter", "sheet", "column"))
    ],
) -> None:
    """Deposit new records with their files, and give each a Handle. One error stops the whole deposit."""
    guidelines = load_profile(profile) if profile else None
    options = AddOptions(None, guidelines, cat.contexts_named(context), collection=collection, reading=reading)
    with Catalog(folder, profile=None if profile else cat.usual_profile()) as catalog:
        file, rules, done, rejection = deposit_file(catalog, path, options, files, submitter or _user(), approver)
        if rejection:
            print_findings(done.findings, rejection, [file], rules.profile, format)
            remark("Nothing was deposited. Correct the errors, and run this again.")
            raise typer.Exit(1)
    listed = [{"number": one.number, "handle": one.handle, "title": one.title} for one in done.entries]
    if format == "json":
        cat.print_json({**asdict(done.tally), "records": listed})
        return
    cat.print_table([(one.handle, excerpt(one.title, 70), "(withdrawn)" * one.withdrawn) for one in done.entries])
    outcome = cat.describe_counts(done.tally, added="deposited", unchanged="already deposited") or "no records"
    print(visible(f"{file.name}: {outcome} (collection “{rules.name}”)"))
    if warnings := sum(finding.severity == "warning" for finding in done.findings):
        remark(f"{counted(warnings, 'warning')} did not stop it. `dublint catalog show HANDLE` lists a record's.")


Records = Annotated[list[str], typer.Argument(metavar="RECORD...", help="Each a record's number, Handle or id.")]


def withdraw(
    records: Records,
    folder: cat.Folder,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. The tombstone shows it.")] = "",
    source: cat.InSource = None,
) -> None:
    """Take records out of public view. Each leaves a tombstone, and keeps its Handle and history."""
    with Catalog(folder, create=False) as catalog:
        for entry in [catalog.look_up(name, source) for name in records]:
            catalog.withdraw(entry.number, reason, _user())
            verdict = "Already withdrawn" if entry.withdrawn else "Withdrawn"
            print(f"{verdict}: {entry.number}  {excerpt(entry.title, 70)}")


def restore(records: Records, folder: cat.Folder, source: cat.InSource = None) -> None:
    """Bring withdrawn records back."""
    with Catalog(folder, create=False) as catalog:
        for entry in [catalog.look_up(name, source) for name in records]:
            catalog.restore(entry.number, _user())
            print(f"{'Restored' if entry.withdrawn else 'Not withdrawn'}: {entry.number}  {excerpt(entry.title, 70)}")


def recheck(
    folder: cat.Folder, source: Annotated[str | None, typer.Option(metavar="NAME", help="Only this source.")] = None
) -> None:
    """Check and map the records again, after a profile or a mapping file has changed."""
    with Catalog(folder, create=False) as catalog:
        with progress("Checking") as count:
            changed = catalog.recheck(source, count)
        for path in catalog.lost_rule_files():
            remark(visible(f"{path} is no longer there, so the catalog's own copy of it was used."))
        quality = catalog.quality(source)
        print_quality(catalog, quality)
    print(f"\n{counted(changed, 'record')} came out differently.")
    raise typer.Exit(int(any(one.errors for one in quality)))
