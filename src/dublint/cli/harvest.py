"""dublint harvest"""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from dublint.api import harvest as api
from dublint.api.catalog import Catalog, Quality
from dublint.api.harvest import CatalogHarvest, HarvestOptions, HarvestOutcome, MemberRepository, RetryPolicy
from dublint.api.profiles import DEFAULT_PROFILE, Profile, load_profile
from dublint.api.reports import counted, group_losses, loss_summary, outcome_with_records, sentence, visible
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.catalog import options as cat
from dublint.cli.errors import COULD_NOT_RUN
from dublint.cli.output import ResultFormat, interrupt, progress, remark
from dublint.model import DublintError, Summary

_PROBLEMS_SHOWN = 3
_MEMBER_HEADINGS = ("Member", "Harvest", "Records", "Pass", "", "Errors", "Warnings", "Commonest problems (records)")
_which = partial(typer.Option, rich_help_panel="Choosing the records")
_how = partial(typer.Option, rich_help_panel="Asking the repository")


def harvest(
    url: Annotated[str | None, typer.Argument(metavar="URL", help="The repository's OAI-PMH address.")] = None,
    catalog: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The catalog to harvest into. It is created on first use.")
    ] = None,
    out: Annotated[Path | None, output.named("Or a file to write.")] = None,
    to: opt.ToFormat = None,
    members: Annotated[
        Path | None, typer.Option(metavar="FILE", help="In place of a URL: refresh every member that this file lists.")
    ] = None,
    sets: Annotated[list[str] | None, _which("--set", metavar="SET", help="Only this set. It can be repeated.")] = None,
    prefix: Annotated[str | None, _which(help="The metadata format, if not the richest on offer.")] = None,
    from_date: Annotated[str | None, _which(metavar="DATE", help="Only what changed on or after this day.")] = None,
    until: Annotated[str | None, _which(metavar="DATE", help="Only what changed on or before this day.")] = None,
    full: Annotated[bool, _which("--full", help="Fetch everything afresh, and withdraw what has gone.")] = False,
    withdraw_missing: Annotated[
        bool,
        _which(
            "--withdraw-missing",
            help="As --full, but withdraw even if the list is empty, or much shorter than before or than announced.",
        ),
    ] = False,
    source: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The source's name in the catalog. With --members, the one to refresh."),
    ] = None,
    profile: cat.ProfileName = None,
    context: opt.Contexts = None,
    mapping: cat.Mapping = None,
    reject_errors: cat.RejectErrors = None,
    format: ResultFormat = "text",
    retries: Annotated[int, _how(metavar="N", min=0, max=20, help="How often to ask again.")] = RetryPolicy.retries,
    timeout: Annotated[
        float, _how(metavar="SECONDS", min=0.1, max=3600, help="The longest silence.")
    ] = RetryPolicy.timeout,
) -> None:
    """Fetch a repository's records over OAI-PMH. Run it again to carry on, or to fetch what has changed.

    The exit status is 0 for a whole harvest, 1 if records were rejected or unreadable, and 2 if it is partial.
    """

    options = HarvestOptions(full or withdraw_missing, withdraw_missing, RetryPolicy(retries, timeout))
    for_catalog: dict[str, object] = {"--source": source, "--context": context, "--reject-errors": reject_errors}
    for_catalog |= {"--members": members, "--format json": format == "json"}
    if not catalog and not out and (usual := os.environ.get("DUBLINT_CATALOG")):
        catalog = Path(usual)
    if (catalog is None) == (out is None):
        raise DublintError("Say where the records go: either --catalog DIR or -o FILE.")
    _refuse({"--to": to} if catalog else for_catalog, "--catalog" if catalog else "-o")
    if members and catalog:
        chosen = {"A URL": url, "--set": sets, "--prefix": prefix, "--from-date": from_date, "--until": until}
        rules = {"--profile": profile, "--context": context, "--mapping": mapping, "--reject-errors": reject_errors}
        _refuse({**chosen, **rules}, "--members, whose file has each member's settings")
        shared, listed = api.load_members(members, source)
        with Catalog(catalog, profile=shared or DEFAULT_PROFILE) as opened:
            done = _to_catalog(opened, listed, options, format, shared)
        if format == "text":
            print()
            cat.print_table([_MEMBER_HEADINGS, *map(_member_row, done)])
        raise typer.Exit(max((_status(one.outcome, one.tally.rejected) for one in done), default=0))
    if url is None:
        raise DublintError("Give the repository's URL, or a list of repositories with --members FILE.")
    target = api.parse_target(url, sets or (), prefix, from_date, until)
    if out:
        guidelines = load_profile(profile or cat.usual_profile() or DEFAULT_PROFILE)
        with _shown(options) as shown:
            outcome, written = api.harvest_to_file(target, guidelines, out, shown, to, mapping)
        if written:
            where = output.written(written, out)
            print(visible(f"{_heading(target.url, outcome)}: {counted(written.records, 'record')}, {where}"))
            if written.losses:
                remark(f"{loss_summary(group_losses(written.losses))} A .jsonl file holds everything.")
            for text in written.remarks:
                remark(visible(text))
        _print_faults(outcome, options)
        raise typer.Exit(_status(outcome))
    named, contexts = load_profile(profile) if profile else None, cat.contexts_named(context) or None
    member = MemberRepository(source, target, None, named, contexts, mapping, reject_errors)
    with Catalog(catalog or Path(), profile=None if profile else cat.usual_profile()) as opened:
        (one,) = _to_catalog(opened, [member], options, format)
    if format == "text" and (quality := one.quality) and quality.records:
        problems = f" Commonest problems: {_commonest(quality)}." if _commonest(quality) else ""
        print(sentence(outcome_with_records(_summary_of(quality))) + problems)
    raise typer.Exit(_status(one.outcome, one.tally.rejected))


def _refuse(given: dict[str, object], other: str) -> None:
    for name, value in given.items():
        if value:
            raise DublintError(f"{name} does not go with {other}.")


@contextmanager
def _shown(options: HarvestOptions) -> Iterator[HarvestOptions]:
    with progress("Harvesting") as count:
        yield replace(options, say=interrupt, progress=count)


def _to_catalog(
    catalog: Catalog,
    members: Sequence[MemberRepository],
    options: HarvestOptions,
    style: str,
    profile: Profile | None = None,
) -> list[CatalogHarvest]:
    def report(done: CatalogHarvest) -> None:
        if style == "text" and done.outcome.verdict != "failed":
            changes = cat.describe_counts(done.tally, rejected="rejected for errors") or "no changes"
            print(visible(f"{_heading(done.source, done.outcome)}: {changes}"), flush=True)
        _print_faults(done.outcome, options)

    harvests = api.harvest_to_catalog(catalog, members, options, profile, _shown, report)
    if style == "json":
        cat.print_json([*map(_as_json, harvests)])
    return harvests


def _heading(name: str, outcome: HarvestOutcome) -> str:
    notes = [*outcome.prefixes, outcome.since and f"changes since {outcome.since}", outcome.verdict]
    return f"{name} ({', '.join(note for note in notes if note and note != 'whole')})"


def _print_faults(outcome: HarvestOutcome, options: HarvestOptions) -> None:
    if outcome.unreadable:
        remark(f"{outcome.url}: left out {counted(outcome.unreadable, 'record')} with no Dublin Core or no identifier.")
    if outcome.is_partial:
        remark(visible(f"dublint: {outcome.url}: {outcome.shortfall()}"))
    if outcome.is_partial and outcome.listed:
        again = "Run it again without --full" if options.full else "Run the same command again"
        remark(f"What came is kept, and no record was removed for being absent. {again} to carry on.")


def _status(outcome: HarvestOutcome, rejected: int = 0) -> int:
    return COULD_NOT_RUN if outcome.is_partial else int(bool(outcome.unreadable or rejected))


def _summary_of(quality: Quality) -> Summary:
    """A source's counts, with what is said of its whole columns."""
    of_columns = Counter(finding.severity for finding in quality.about_source)
    warnings, notes = quality.warnings + of_columns["warning"], quality.notes + of_columns["note"]
    errors, failed = quality.errors + of_columns["error"], quality.records - quality.passing
    return Summary(quality.records, errors, warnings, notes, failed)


def _commonest(quality: Quality) -> str:
    faults = [rule for rule in quality.rules if rule.severity != "note"]
    return ", ".join(f"{rule.rule} ({rule.records:,})" for rule in faults[:_PROBLEMS_SHOWN])


def _member_row(done: CatalogHarvest) -> tuple[object, ...]:
    quality = done.quality or Quality(done.source, 0, 0, 0, 0, 0, [])
    # Rounded down, so that 100% means all.
    share = f"{quality.passing * 100 // quality.records:3}%" if quality.records else ""
    counts = (quality.records, quality.passing, share, quality.errors, quality.warnings)
    return done.source, done.outcome.verdict, *counts, _commonest(quality)


def _as_json(done: CatalogHarvest) -> dict[str, object]:
    outcome = done.outcome
    return {
        "source": done.source,
        "url": outcome.url,
        "harvest": outcome.verdict,
        "problem": outcome.shortfall() if outcome.is_partial else None,
        "missing": outcome.missing,
        "formats": outcome.prefixes,
        "since": outcome.since,
        **asdict(done.tally),
        "unreadable": outcome.unreadable,
        "quality": done.quality and {"source": done.source, **done.quality.to_json()},
    }
