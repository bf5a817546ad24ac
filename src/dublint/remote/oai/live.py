"""A live repository as a source of records, for the commands that read files."""

from collections.abc import Iterator

from dublint.formats import ReadOptions, Source
from dublint.formats.documents.namespaces import DIM, XOAI, uri
from dublint.io.temporary import TemporaryPath
from dublint.model import DublintError, Notice, Record, Trait
from dublint.profile import Profile
from dublint.remote.oai.about import namespace_of
from dublint.remote.oai.harvester import harvest
from dublint.remote.oai.journal import Journal
from dublint.remote.oai.run import HarvestOptions
from dublint.remote.oai.target import parse_target

_FORMATS = {uri(DIM): "dim", uri(XOAI): "xoai"}


class HarvestedSource(Source):
    """A journal's records, for whatever reads a file."""

    def __init__(self, journal: Journal, name: str, profile: Profile) -> None:
        super().__init__(journal.path, name, profile, ReadOptions())
        self._journal = journal
        self.has_pages = journal.has_pages()
        first = next(iter(self), None)
        usual = "oai-dc" if first is None or Trait.SIMPLE in first.traits else "qdc"
        self.format = _FORMATS.get(namespace_of(first), usual) if first else usual

    def __iter__(self) -> Iterator[Record]:
        return self._journal.records(self.name)


def open_url(url: str, profile: Profile, options: HarvestOptions, allow_partial: bool = False) -> Source:
    """Harvest to a temporary file, and return that as a source. The URL's own arguments choose a set, format or dates.

    A partial harvest is refused. With `allow_partial`, its records are given, with a notice that checks as an error.
    """
    target = parse_target(url)
    temporary = TemporaryPath("harvest")
    journal = Journal(temporary.path)
    outcome = harvest(target, profile, journal, options)
    if outcome.is_partial and not outcome.records:
        raise DublintError.at(target.url, outcome.shortfall())
    if outcome.is_partial and not allow_partial:
        advice = "To keep what does come, and carry on later, use dublint harvest with -o."
        raise DublintError.at(target.url, f"{outcome.shortfall()} {advice}")
    name = f"{target.url} (set {target.sets[0]})" if target.sets else target.url
    source = HarvestedSource(journal, name, profile)
    source.notices += outcome.notices
    source.why_unfixable = "a repository can't be fixed from here. Save its records first, with dublint harvest -o."
    if outcome.is_partial:
        problem = "Not all of the repository's records could be read"
        source.notices.append(Notice("unreadable-record", problem, outcome.shortfall().removesuffix(".")))
    return temporary.lasting_for(source)
