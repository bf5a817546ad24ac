"""OAI-PMH in both directions: harvesting repositories into a catalog or a file, and answering other harvesters."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from dublint.catalog import Catalog
from dublint.catalog.oai.harvest import CatalogHarvest, MemberRepository, harvest_member, load_members
from dublint.catalog.oai.provider import respond
from dublint.conversion import Conversion, ConvertOptions, convert
from dublint.conversion.crosswalk import Crosswalk, load_mapping
from dublint.conversion.run import output_format
from dublint.formats.dublin_core import QDC
from dublint.model import CommandLineOnly, DublintError, Message
from dublint.profile import Profile
from dublint.remote.http import RetryPolicy
from dublint.remote.oai.harvester import harvest
from dublint.remote.oai.journal import HarvestedSource, Journal, open_url
from dublint.remote.oai.protocol import HarvestTarget, parse_target
from dublint.remote.oai.run import HarvestOptions, HarvestOutcome

__all__ = [
    "CatalogHarvest", "HarvestOptions", "HarvestOutcome", "MemberRepository", "RetryPolicy", "load_members", "open_url",
    "parse_target", "respond",
]  # fmt: skip


def harvest_to_catalog(
    catalog: Catalog,
    members: Sequence[MemberRepository],
    options: HarvestOptions,
    profile: Profile | None = None,
    watch: Callable[[HarvestOptions], AbstractContextManager[HarvestOptions]] = nullcontext,
    report: Callable[[CatalogHarvest], None] = lambda done: None,
) -> list[CatalogHarvest]:
    """Harvest each repository into its own source, whatever becomes of the others. `profile` becomes the catalog's.

    `watch` surrounds each harvest and may add to its options, and `report` is told as each one ends.
    """
    for mapping in filter(None, (member.mapping for member in members)):
        load_mapping(mapping)
    if profile:
        catalog.configure(profile=profile)
    done = []
    for member in members:
        with watch(options) as watched:
            done.append(harvest_member(catalog, member, watched))
        report(done[-1])
    catalog.compare_titles()
    qualities = {quality.source: quality for quality in catalog.quality()}
    return [one._replace(quality=qualities.get(one.source)) for one in done]


def harvest_to_file(
    target: HarvestTarget,
    profile: Profile,
    out: Path,
    options: HarvestOptions,
    format: str | None = None,
    mapping: Path | None = None,
) -> tuple[HarvestOutcome, Conversion | None]:
    """Harvest into a file, which appears only once the harvest is whole.

    A partial harvest is written under another name, so that it can't be taken for the whole or replace it. Its
    journal stays, and the same call carries on from it.
    """
    steps = load_mapping(mapping) if mapping else None
    _refuse_unwritable(out)
    if steps:
        Crosswalk(profile, None, steps)  # which refuses a faulty mapping before the long wait
    if format or out.suffix.lower() != ".xml":
        format = output_format(format, out, [])
    journal, partial = Journal(out.with_name(f"{out.name}.harvest")), out.with_name(f"{out.stem}.partial{out.suffix}")
    was_begun = journal.path.exists()
    journal.keep_only(repr((target.url, target.sets, target.prefix, target.since, target.until, target.identifier)))
    outcome = harvest(target, profile, journal, options)
    if outcome.is_partial and not journal.has_records():
        journal.path.unlink()
        return outcome, None
    if outcome.is_partial and not out.suffix:
        return outcome, None  # a folder could not be written over the next time
    source = HarvestedSource(journal, target.url, profile)
    own = source.harvested_as.saved_as or source.harvested_as
    format = format or (own if own.writer else QDC).name  # a plug-in's format may have only a reader
    written = convert([source], partial if outcome.is_partial else out, ConvertOptions(format, mapping=steps))
    if not outcome.is_partial:
        if was_begun and out.suffix:
            partial.unlink(missing_ok=True)
        journal.path.unlink()
    return outcome, written


def _refuse_unwritable(out: Path) -> None:
    if not out.absolute().parent.is_dir():
        raise DublintError.at(out, Message("the folder ", out.parent, " does not exist."))
    if str(out) == "-":
        advice = CommandLineOnly(" To print one, use dublint convert URL.")
        raise DublintError(Message("A harvest goes to a file, so that it can be resumed.", advice))
    if not out.name or (out.exists() and not out.is_file() and not (out.is_dir() and not any(out.iterdir()))):
        raise DublintError.at(out, "this already exists, and is not a file. Choose another name for the output.")
