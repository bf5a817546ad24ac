"""dublint harvest"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.catalog import options as cat
from dublint.cli.errors import COULD_NOT_RUN
from dublint.cli.findings import ResultFormat, Style, remark
from dublint.cli.progress import progress
from dublint.formats import Source
from dublint.model import DublintError
from dublint.profile import DEFAULT_PROFILE, Profile, load_profile
from dublint.profile.validation import suggest
from dublint.remote.http.client import RetryPolicy
from dublint.remote.oai.run import HarvestOutcome
from dublint.remote.oai.target import HarvestTarget, parse_target
from dublint.reports.wording import counted, visible

if TYPE_CHECKING:
    from dublint.catalog import Catalog, Quality
    from dublint.catalog.oai.harvest import Refresh
    from dublint.catalog.oai.members import Member
    from dublint.remote.oai.run import HarvestOptions

_WHAT = "Choosing the records"
_ASKING = "Asking the repository"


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
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="SET", rich_help_panel=_WHAT, help="Only this set. It can be repeated."),
    ] = None,
    prefix: Annotated[
        str | None, typer.Option(rich_help_panel=_WHAT, help="The metadata format, if not the richest on offer.")
    ] = None,
    from_date: Annotated[
        str | None, typer.Option(metavar="DATE", rich_help_panel=_WHAT, help="Only what changed on or after this day.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", rich_help_panel=_WHAT, help="Only what changed on or before this day.")
    ] = None,
    full: Annotated[
        bool,
        typer.Option("--full", rich_help_panel=_WHAT, help="Fetch everything afresh, and withdraw what has gone."),
    ] = False,
    withdraw_missing: Annotated[
        bool,
        typer.Option(
            "--withdraw-missing",
            rich_help_panel=_WHAT,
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
    format: ResultFormat = Style.text,
    retries: Annotated[
        int, typer.Option(metavar="N", min=0, max=20, rich_help_panel=_ASKING, help="How often to ask again.")
    ] = RetryPolicy.retries,
    timeout: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0.1, max=3600, rich_help_panel=_ASKING, help="The longest silence."),
    ] = RetryPolicy.timeout,
) -> None:
    """Fetch a repository's records over OAI-PMH. Run it again to carry on, or to fetch what has changed.

    The exit status is 0 for a whole harvest, 1 if records were rejected or unreadable, and 2 if it is partial.
    """
    from dublint.catalog.oai.members import Member
    from dublint.remote.oai.run import HarvestOptions

    options = HarvestOptions(full or withdraw_missing, withdraw_missing, RetryPolicy(retries, timeout))
    for_catalog: dict[str, object] = {"--source": source, "--context": context, "--reject-errors": reject_errors}
    for_catalog |= {"--members": members, "--format json": format is Style.json}
    if not catalog and not out and (usual := os.environ.get("DUBLINT_CATALOG")):
        catalog = Path(usual)
    if (catalog is None) == (out is None):
        raise DublintError("Say where the records go: either --catalog DIR or -o FILE.")
    _refuse({"--to": to} if catalog else for_catalog, "--catalog" if catalog else "-o")
    if members and catalog:
        chosen = {"A URL": url, "--set": sets, "--prefix": prefix, "--from-date": from_date, "--until": until}
        rules = {"--profile": profile, "--context": context, "--mapping": mapping, "--reject-errors": reject_errors}
        _refuse({**chosen, **rules}, "--members, whose file has each member's settings")
        raise typer.Exit(_refresh_members(members, source, catalog, options, format))
    if url is None:
        raise DublintError("Give the repository's URL, or a list of repositories with --members FILE.")
    target = parse_target(url, sets or (), prefix, from_date, until)
    guidelines = load_profile(profile) if profile else None
    if out:
        raise typer.Exit(
            _to_file(
                target, guidelines or load_profile(cat.usual_profile() or DEFAULT_PROFILE), out, to, mapping, options
            )
        )
    contexts = opt.check_options(context, None).contexts or None
    member = Member(source, target, None, guidelines, contexts, mapping, reject_errors)
    raise typer.Exit(_to_catalog(member, catalog or Path(), options, format))


def open_live(url: str, profile: Profile, allow_partial: bool = False) -> Source:
    """A repository as an input of another command."""
    from dublint.remote.oai.live import open_url
    from dublint.remote.oai.run import HarvestOptions

    with _shown(HarvestOptions()) as options:
        return open_url(url, profile, options, allow_partial)


def _refuse(given: dict[str, object], other: str) -> None:
    for name, value in given.items():
        if value:
            raise DublintError(f"{name} does not go with {other}.")


@contextmanager
def _shown(options: "HarvestOptions") -> Iterator["HarvestOptions"]:
    def say(text: str) -> None:
        remark("\r" * sys.stderr.isatty() + visible(text))  # over the running count

    with progress("Harvesting") as count:
        yield replace(options, say=say, progress=count)


def _to_file(
    target: HarvestTarget,
    profile: Profile,
    out: Path,
    format: str | None,
    mapping: Path | None,
    options: "HarvestOptions",
) -> int:
    from dublint.catalog.oai.harvest_file import Destination, harvest_to_file
    from dublint.conversion.crosswalk import load_mapping
    from dublint.reports.losses import group_losses, loss_summary

    destination = Destination(out, format, load_mapping(mapping) if mapping else None)
    with _shown(options) as options:
        outcome, written = harvest_to_file(target, profile, destination, options)
    if written:
        where = output.written(written, out)
        print(visible(f"{_heading(target.url, outcome)}: {counted(written.records, 'record')}, {where}"))
        if written.losses:
            remark(f"{loss_summary(group_losses(written.losses))} A .jsonl file holds everything.")
        for text in written.remarks:
            remark(visible(text))
    return _verdict(outcome, options)


def _to_catalog(member: "Member", folder: Path, options: "HarvestOptions", style: Style) -> int:
    from dublint.catalog import Catalog
    from dublint.catalog.oai.summary import commonest, standing
    from dublint.conversion.crosswalk import load_mapping

    if member.mapping:
        load_mapping(member.mapping)
    with Catalog(folder, profile=None if member.profile else cat.usual_profile()) as catalog:
        status, (done,), qualities = _refresh(catalog, [member], options, style)
    if style is Style.text and (quality := qualities.get(done.source)) and quality.records:
        print(f"{standing(quality)}." + (f" Commonest problems: {found}." if (found := commonest(quality)) else ""))
    return status


def _refresh_members(path: Path, only: str | None, folder: Path, options: "HarvestOptions", style: Style) -> int:
    from dublint.catalog import Catalog
    from dublint.catalog.oai.members import load_members
    from dublint.catalog.oai.summary import members_rows

    profile, members = load_members(path)
    names = [member.name or "" for member in members]
    if only and only not in names:
        raise DublintError.at(path, f"there is no member “{only}”.{suggest(only, names)}")
    with Catalog(folder, profile=profile or DEFAULT_PROFILE) as catalog:
        catalog.configure(profile=profile)
        chosen = [member for member in members if only in (None, member.name)]
        status, refreshes, qualities = _refresh(catalog, chosen, options, style)
    if style is Style.text:
        print()
        cat.print_table(list(members_rows(refreshes, qualities)))
    return status


def _refresh(
    catalog: "Catalog", members: Sequence["Member"], options: "HarvestOptions", style: Style
) -> tuple[int, list["Refresh"], dict[str, "Quality"]]:
    from dublint.catalog.oai.harvest import refresh
    from dublint.catalog.oai.summary import as_json, changes

    status, refreshes = 0, []
    for member in members:
        with _shown(options) as shown:
            done = refresh(catalog, member, shown)
        if style is Style.text and done.outcome.verdict != "failed":
            print(visible(f"{_heading(done.source, done.outcome)}: {changes(done)}"), flush=True)
        status = max(status, _verdict(done.outcome, options), int(bool(done.tally.rejected)))
        refreshes.append(done)
    catalog.compare_titles()
    qualities = {quality.source: quality for quality in catalog.quality()}
    if style is Style.json:
        cat.print_json([as_json(done, qualities.get(done.source)) for done in refreshes])
    return status, refreshes, qualities


def _heading(name: str, outcome: HarvestOutcome) -> str:
    notes = [*outcome.prefixes, outcome.since and f"changes since {outcome.since}", outcome.verdict]
    return f"{name} ({', '.join(note for note in notes if note and note != 'whole')})"


def _verdict(outcome: HarvestOutcome, options: "HarvestOptions") -> int:
    """Says what is amiss, and gives the exit status."""
    if outcome.unreadable:
        remark(f"{outcome.url}: left out {counted(outcome.unreadable, 'record')} with no Dublin Core or no identifier.")
    if not outcome.is_partial:
        return int(bool(outcome.unreadable))
    remark(visible(f"dublint: {outcome.url}: {outcome.shortfall()}"))
    if outcome.listed:
        again = "Run it again without --full" if options.full else "Run the same command again"
        remark(f"What came is kept, and no record was removed for being absent. {again} to carry on.")
    return COULD_NOT_RUN
