"""Harvesting into a file, which appears only once the harvest is whole."""

from pathlib import Path
from typing import NamedTuple

from dublint.engine.convert import Conversion, ConvertOptions, convert
from dublint.engine.convert.output import output_format
from dublint.engine.crosswalk import Crosswalk, Mapping
from dublint.model import DublintError
from dublint.oai.harvester import harvest
from dublint.oai.journal import Journal
from dublint.oai.live import HarvestedSource
from dublint.oai.outcome import Outcome
from dublint.oai.run import HarvestOptions
from dublint.oai.target import Target
from dublint.profile import Profile


class Destination(NamedTuple):
    path: Path
    format: str | None = None  # None takes it from the path
    mapping: Mapping | None = None


def harvest_to_file(
    target: Target, profile: Profile, out: Destination, options: HarvestOptions
) -> tuple[Outcome, Conversion | None]:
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
