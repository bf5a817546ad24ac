"""What a catalog holds, as its callers see it. Times are UTC, written as 2026-01-02T03:04:05Z."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any, NamedTuple

from dublint.conversion.crosswalk.guessed import GuessedMoves
from dublint.model import Finding, Record, Severity
from dublint.profile.privacy import Privacy


class Collection(NamedTuple):
    """A collection's name, its title for the public, and its count of live entries."""

    name: str
    title: str
    count: int  # type: ignore[assignment]


class StoredFile(NamedTuple):
    """A file that the catalog holds for an entry."""

    name: str
    size: int
    media_type: str
    sha256: str
    md5: str
    page: int = 0  # 0 is the object itself
    public: bool = True


@dataclass(frozen=True)
class Entry:
    """One record in the catalog: an object with its pages, files and findings. A withdrawn one stays as a tombstone."""

    number: int
    source: str
    id: str | None  # in its source
    handle: str | None  # if this catalog gave it one
    title: str
    version: int
    added: str
    datestamp: str
    withdrawn: bool
    reason: str
    collections: tuple[str, ...]
    original: Record
    original_pages: tuple[Record, ...]
    record: Record  # in the catalog's profile
    pages: tuple[Record, ...]
    altered: bool  # by mapping
    findings: tuple[Finding, ...]  # `record` is 0 for the object, otherwise the page
    files: tuple[StoredFile, ...]
    privacy: Privacy = field(repr=False, compare=False)
    moves: GuessedMoves | None = field(default=None, repr=False, compare=False)

    def public(self) -> "Entry":
        """The entry without private values, findings or restricted files. Columns that name an element are in it."""
        shown, record = self.privacy.public, self._published(self.record)
        return replace(
            self,
            original=shown(self.original),
            original_pages=tuple(map(shown, self.original_pages)),
            record=record,
            pages=tuple(map(self._published, self.pages)),
            findings=(),
            files=tuple(file for file in self.files if file.public and not self.withdrawn),
        )

    def _published(self, record: Record) -> Record:
        public = self.privacy.public(record)
        return self.privacy.public(self.moves.apply(public).record) if self.moves else public


class Version(NamedTuple):
    """One step in an entry's history, with the records and files as they then stood."""

    version: int
    datestamp: str
    action: str  # added, updated, deposited, edited, withdrawn or restored
    by: str
    note: str  # why it was withdrawn, or a deposit's provenance statements
    original: Record
    pages: tuple[Record, ...]
    files: tuple[StoredFile, ...]


class Selection(NamedTuple):
    """Which entries to list. Both datestamps are inclusive."""

    since: str | None = None
    until: str | None = None
    source: str | None = None
    withdrawn: bool = True  # whether tombstones are listed too
    collections: tuple[str, ...] = ()  # any of these


@dataclass
class AddCounts:
    """How many records were added, updated and so on by one change to the catalog."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    rejected: int = 0

    @property
    def changed(self) -> int:
        """How many entries are not as they were."""
        return self.added + self.updated + self.withdrawn

    def __add__(self, other: "AddCounts") -> "AddCounts":
        return AddCounts(*map(sum, zip(astuple(self), astuple(other), strict=True)))


class RuleCount(NamedTuple):
    """How many findings of one rule and severity there are, and in how many entries."""

    rule: str
    severity: Severity
    findings: int
    records: int


class Quality(NamedTuple):
    """A source's counts of entries, of those that pass, and of findings. A page's findings count with its object."""

    source: str
    records: int
    passing: int
    errors: int
    warnings: int
    notes: int
    rules: list[RuleCount]
    about_source: Sequence[Finding] = ()  # what is true of whole columns. The counts leave these out.

    def to_json(self) -> dict[str, Any]:
        """The counts as the commands print them, without the source's name."""
        counts = {name: count for name, count in self._asdict().items() if name != "source"}
        about_source = [finding.to_json() for finding in self.about_source]
        return counts | {"rules": [rule._asdict() for rule in self.rules], "about_source": about_source}


class Count(NamedTuple):
    """A value in a facet or a browse list, with the number of entries that have it."""

    value: str
    count: int  # type: ignore[assignment]
    label: str
    number: int | None = None  # the entry, in the list of titles


class BrowseList(NamedTuple):
    """One page of a browse list, and whether more follow."""

    items: list[Count]
    more: bool


class Hit(NamedTuple):
    """An entry that a search found, with the passage that shows why."""

    entry: Entry  # its public view
    snippet: list[tuple[str, bool]]  # pieces of text, each with whether it matched
    field: str | None  # where the snippet is from
    page: int | None


class Results(NamedTuple):
    """One page of a search's hits, with the total and the facet counts of all its matches."""

    total: int
    hits: list[Hit]
    facets: dict[str, list[Count]]
    remark: str = ""
