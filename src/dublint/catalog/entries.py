"""What a catalog holds, as its callers see it. Times are UTC, written as 2026-01-02T03:04:05Z."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any, BinaryIO, Literal, NamedTuple

from dublint.model import ConflictError, DublintError, Finding, Record, Severity
from dublint.profile import Profile
from dublint.profile.privacy import Privacy

SourceKind = Literal["file", "harvest", "collection"]


class CatalogSettings(NamedTuple):
    id: str  # random, made with the catalog
    created: str
    name: str = ""
    handle_prefix: str = ""
    admin_email: str = ""
    base_url: str = ""


class MappingFile(NamedTuple):
    """A source's crosswalk. Its text is kept, so the file may move."""

    path: str
    text: str


@dataclass(frozen=True)
class SourceSettings:
    """Where some of the records come from, and the rules that they are held to."""

    name: str
    profile: Profile
    kind: SourceKind = "file"  # a collection takes deposits
    title: str = ""
    location: str = ""
    contexts: tuple[str, ...] = ()
    mapping: MappingFile | None = None
    reject_errors: bool = False
    collection: str = ""  # its records join this, besides those that they name
    state: Mapping[str, Any] = field(default_factory=dict)  # a harvest's progress


class Collection(NamedTuple):
    name: str
    title: str
    count: int  # type: ignore[assignment]


class StoredFile(NamedTuple):
    name: str
    size: int
    media_type: str
    sha256: str
    md5: str
    page: int = 0  # 0 is the object itself
    public: bool = True


@dataclass(frozen=True)
class Entry:
    """An object with its pages. A withdrawn one stays as a tombstone."""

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

    def public(self) -> "Entry":
        """The entry without private values, findings or restricted files."""
        shown = self.privacy.public
        return replace(
            self,
            original=shown(self.original),
            original_pages=tuple(map(shown, self.original_pages)),
            record=shown(self.record),
            pages=tuple(map(shown, self.pages)),
            findings=(),
            files=tuple(file for file in self.files if file.public and not self.withdrawn),
        )


class Version(NamedTuple):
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
    collection: str | None = None
    withdrawn: bool = True  # whether tombstones are listed too
    collections: tuple[str, ...] = ()  # any of these, besides `collection`


@dataclass
class AddCounts:
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    withdrawn: int = 0
    rejected: int = 0

    def __add__(self, other: "AddCounts") -> "AddCounts":
        return AddCounts(*map(sum, zip(astuple(self), astuple(other), strict=True)))


class RuleCount(NamedTuple):
    rule: str
    severity: Severity
    findings: int
    records: int


class Quality(NamedTuple):
    """How a source's entries stand. A page's findings count with its object."""

    source: str
    records: int
    passing: int
    errors: int
    warnings: int
    notes: int
    rules: list[RuleCount]

    def to_json(self) -> dict[str, Any]:
        """The counts as the commands print them, without the source's name."""
        counts = {name: count for name, count in self._asdict().items() if name != "source"}
        return counts | {"rules": [rule._asdict() for rule in self.rules]}


class Count(NamedTuple):
    """A line of a facet or a browse list."""

    value: str
    count: int  # type: ignore[assignment]
    label: str
    number: int | None = None  # the entry, in the list of titles


class BrowseList(NamedTuple):
    items: list[Count]
    more: bool


class Hit(NamedTuple):
    entry: Entry  # its public view
    snippet: list[tuple[str, bool]]  # pieces of text, each with whether it matched
    field: str | None  # where the snippet is from
    page: int | None


class Results(NamedTuple):
    total: int
    hits: list[Hit]
    facets: dict[str, list[Count]]
    remark: str = ""


class Upload(NamedTuple):
    name: str
    file: BinaryIO  # seekable; the caller closes it
    page: int = 0


class Submission(NamedTuple):
    record: Record
    pages: Sequence[Record] = ()
    files: Sequence[Upload] = ()
    key: str | None = None  # depositing the same key again changes nothing


class Deposited(NamedTuple):
    entries: Sequence[Entry]
    tally: AddCounts
    findings: Sequence[Finding]  # warnings and notes


class VersionConflict(ConflictError):
    """Someone else changed the entry first."""

    def __init__(self, current: Entry, expected: int) -> None:
        super().__init__(
            f"Record {current.number} is now at version {current.version}, and this change was made to version "
            f"{expected}. Nothing was saved."
        )
        self.current = current


class RejectedRecords(DublintError):
    """Errors kept records out."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        errors = [finding for finding in findings if finding.severity == "error"]
        others = f" (and {len(errors) - 1:,} more)" if len(errors) > 1 else ""
        super().__init__(f"Nothing was stored, because of an error: {errors[0].message}{others}.")
        self.findings = findings
