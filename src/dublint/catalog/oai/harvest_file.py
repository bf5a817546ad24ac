"""Harvesting into a file, which appears only once the harvest is whole."""

from pathlib import Path
from typing import NamedTuple

from dublint.conversion import Conversion, ConvertOptions, convert
from dublint.conversion.crosswalk import Crosswalk, FieldMapping
from dublint.conversion.output import output_format
from dublint.model import DublintError
from dublint.profile import Profile
from dublint.remote.oai.harvester import harvest
from dublint.remote.oai.journal import Journal
from dublint.remote.oai.live import HarvestedSource
from dublint.remote.oai.run import HarvestOptions, HarvestOutcome
from dublint.remote.oai.target import HarvestTarget


class Destination(NamedTuple):
    path: Path
    format: str | None = None  # None takes it from the path
    mapping: FieldMapping | None = None


def harvest_to_file(
    target: HarvestTarget, profile: Profile, out: Destination, options: HarvestOptions
) -> tuple[HarvestOutcome, Conversion | None]:
    """A partial harvest is written under another name, so that it can't be taken for the whole or replace it. Its
    journal stays, and the same call carries on from it."""
    format = _checked_format(out, profile)
    path = out.path
    journal = Journal(path.with_name(f"{path.name}.harvest"))
    partial = path.with_name(f"{path.stem}.partial{path.suffix}")
    was_begun = journal.path.exists()
    journal.keep_only(repr((target.url, target.sets, target.prefix, target.since, target.until, target.identifier)))
    outcome = harvest(target, profile, journal, options)
    if outcome.is_partial and not journal.objects():
        journal.path.unlink()
        return outcome, None
    if outcome.is_partial and not path.suffix:
        return outcome, None  # a folder could not be written over the next time
    source = HarvestedSource(journal, target.url, profile)
    # DSpace's own dim holds all that its xoai does.
    format = format or source.format.replace("xoai", "dim")
    written = convert([source], partial if outcome.is_partial else path, ConvertOptions(format, mapping=out.mapping))
    if not outcome.is_partial:
        if was_begun and path.suffix:
            partial.unlink(missing_ok=True)
        journal.path.unlink()
    return outcome, written


def _checked_format(out: Destination, profile: Profile) -> str | None:
    """None for XML of the kind that is harvested. What would stop the writing is refused before the long wait."""
    path = out.path
    if not path.absolute().parent.is_dir():
        raise DublintError.at(path, f"the folder {path.parent} does not exist.")
    if str(path) == "-":
        raise DublintError(
            "A harvest goes to a file, so that it can be resumed. To print one, use dublint convert URL."
        )
    if not path.name or (path.exists() and not path.is_file() and not (path.is_dir() and not any(path.iterdir()))):
        raise DublintError.at(path, "this already exists, and is not a file. Choose another name for the output.")
    if out.mapping:
        Crosswalk(profile, None, out.mapping)
    return None if out.format is None and path.suffix.lower() == ".xml" else output_format(out.format, path, [])
