"""Depositing new records with their files, all or none, and saving a staff member's edit of one entry."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from dublint.catalog import handles, settings
from dublint.catalog.entries import AddCounts, Entry, StoredFile
from dublint.catalog.ingest.accession import Accession, archived
from dublint.catalog.ingest.compounds import PageGrouper
from dublint.catalog.ingest.matching import edit_score, signature_of
from dublint.catalog.ingest.validation import as_compound, validator_for
from dublint.catalog.ingest.writer import EntryWriter, VersionReason, files_after, writing
from dublint.catalog.settings import CatalogSettings, SourceSettings
from dublint.catalog.storage import files
from dublint.catalog.storage.database import Database, utc
from dublint.catalog.storage.documents import Document, as_document, dump, fingerprint, load, load_files, load_records
from dublint.catalog.storage.reading import EntryRow, as_entries, entry_of, require_row, rows_where
from dublint.checking.attachments import Attachments, to_be_copied
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.model import AttachedFile, CommandLineOnly, ConflictError, DublintError, Finding, Message, Record
from dublint.profile import Profile
from dublint.rules.presence import missing_required

MAX_DEPOSIT_RECORDS = 50_000  # a deposit is one transaction

Opener = Callable[[], AbstractContextManager[BinaryIO]]


class Upload(NamedTuple):
    """A file that comes with a submission, for the object (page 0) or one of its pages."""

    name: str
    file: BinaryIO  # seekable; the caller closes it
    page: int = 0


class Submission(NamedTuple):
    """A new object to deposit, with its pages and files."""

    record: Record
    pages: Sequence[Record] = ()
    files: Sequence[Upload] = ()
    key: str | None = None  # depositing the same key again changes nothing


class Deposited(NamedTuple):
    """What came of a deposit: an entry for each submission, in order."""

    entries: Sequence[Entry]
    tally: AddCounts
    findings: Sequence[Finding]  # warnings and notes


class VersionConflict(ConflictError):
    """An edit was refused because someone else changed the entry first. `current` is the entry as it now stands."""

    def __init__(self, current: Entry, expected: int) -> None:
        super().__init__(
            f"Record {current.number} is now at version {current.version}, and this change was made to version "
            f"{expected}. Nothing was saved."
        )
        self.current = current


class RejectedRecords(DublintError):
    """Nothing was stored, because the records have errors. `findings` has these, with the warnings and notes."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        errors = [finding for finding in findings if finding.severity == "error"]
        others = f" (and {len(errors) - 1:,} more)" if len(errors) > 1 else ""
        super().__init__(f"Nothing was stored, because of an error: {errors[0].message}{others}.")
        self.findings = findings


class _DepositItem(NamedTuple):
    """A submitted object and its pages, with its files measured and a way to open each."""

    records: list[Record]
    files: list[StoredFile]
    openers: list[Opener]
    key: str | None = None

    @property
    def files_key(self) -> str:
        """A hash of the files' contents, or the empty text if there are none."""
        return sha256(dump([file.sha256 for file in self.files])).hexdigest() if self.files else ""

    @property
    def deposit_key(self) -> str:
        """The submitter's key, or else a hash of the records and files. A repeated deposit is known by it."""
        return self.key or fingerprint(map(as_document, self.records)).hex() + self.files_key[:32]

    def store_files(self, database: Database) -> None:
        """Copy the files into the catalog's folder."""
        for file, opener in zip(self.files, self.openers, strict=True):
            with database.explained(), opener() as stream:
                files.store(database.folder, stream, file.sha256, file.name)


def _item_from(submission: Submission) -> _DepositItem:
    """Measure a submission's uploads, and name each in its record's files if it is not there already."""
    records = as_compound(submission.record, submission.pages)
    item = _DepositItem(records, [], [], submission.key)
    for name, file, page in submission.files:
        if not 0 <= page < len(records) or not name.strip():
            raise DublintError(f"The file “{name}” needs a name, and a page that the object has.")
        attached = next((one for one in records[page].files if one.name == name), None)
        if attached is None:
            attached = AttachedFile(name)
            records[page] = replace(records[page], files=(*records[page].files, attached))
        item.files.append(files.measure(file, attached, page))
        item.openers.append(_left_open(file))
    return item


def _left_open(file: BinaryIO) -> Opener:
    return lambda: nullcontext(file)


def _require_files(records: Sequence[Record], stored: Sequence[StoredFile]) -> None:
    have = {(file.page, file.name) for file in stored}
    for page, record in enumerate(records):
        for file in to_be_copied(record):
            if (page, file.name) not in have:
                raise DublintError(f"The record names the file “{file.name}”, which did not come with it.")


def _with_files(records: list[Record], attachments: Attachments) -> _DepositItem:
    item = _DepositItem(as_compound(records[0], records[1:]), [], [])
    for page, record in enumerate(records):
        for attached in to_be_copied(record):
            item.openers.append(opener := partial(_open, attachments, record, attached.name))
            with opener() as stream:
                item.files.append(files.measure(stream, attached, page))
    return item


def _open(attachments: Attachments, record: Record, name: str) -> BinaryIO:
    if stream := attachments.open(record, name):
        return stream
    raise DublintError.at(name, "the file has gone since the deposit began. Nothing was deposited.")


def _with_guess(finding: Finding, profile: Profile) -> Finding:
    """No guess is archived, so a deposit may lack a field that a check of the same file finds. This says what to do."""
    columns = profile.guessed_as(finding.field) if finding.field and finding.rule == missing_required.name else []
    if not columns:
        return finding
    heading, field = profile.label(columns[0]), profile.spelling(finding.field or "")
    settle = CommandLineOnly(f', or add --column "{heading}={field}"')
    return finding._replace(advice=Message(f"if “{heading}” holds it, change that heading to {field}", settle))


class DepositRun:
    """One deposit into a collection. Repeating it stores nothing twice, and a corrected row updates its entry."""

    def __init__(self, database: Database, collection: SourceSettings, submitter: str, approver: str) -> None:
        self._database, self._collection = database, collection
        self._people = (" ".join(submitter.split()) or "staff", " ".join((approver or submitter).split()) or "staff")
        self._claimed: set[int] = set()

    def of_submissions(self, submissions: Sequence[Submission]) -> Deposited:
        """Check the submissions and archive them in one transaction. Any error raises RejectedRecords."""
        return self._run([*map(_item_from, submissions)])

    def of_file(self, file: Source, folder: Path | None) -> Deposited:
        """Check and archive a sheet's or a package's objects, whose files are in `folder` or else beside it."""
        if folder and not folder.is_dir():
            raise DublintError.at(folder, "there is no such folder of files.")
        grouper: PageGrouper[Record] = PageGrouper()
        for count, record in enumerate(file, 1):
            if count > MAX_DEPOSIT_RECORDS:
                cause = f"a deposit holds at most {MAX_DEPOSIT_RECORDS:,} records. Split the file."
                raise DublintError.at(file.name, cause)
            grouper.add(record, record)
        options = CheckOptions(self._collection.contexts, stage="new", files=folder)
        late = list(CheckRun([file], file.profile, options).late_findings())
        for parent, pages in grouper.orphans():
            raise DublintError.at(file.name, f"this is a page of “{parent}”, which is not in the file.", pages[0].line)
        attachments = Attachments.of_all(file, folder)
        if complaints := list(islice(attachments.complaints(), 50)):
            hint = "" if folder else CommandLineOnly(" If they are in another folder, name it with --files.")
            total = f"Files not found: {len(attachments.missing):,}. Nothing was deposited."
            raise DublintError(Message(*(line + "\n" for line in complaints), total, hint))
        try:
            return self._run([_with_files(records, attachments) for records in grouper], late)
        except RejectedRecords as error:
            profile = file.profile.guessing(file.guesses)
            raise RejectedRecords([_with_guess(finding, profile) for finding in error.findings]) from None

    def _run(self, items: Sequence[_DepositItem], about_file: Sequence[Finding] = ()) -> Deposited:
        items = [self._in_collection(item) for item in items]
        findings = [*self._trial_findings(items), *about_file]
        if any(finding.severity == "error" for finding in findings):
            raise RejectedRecords(findings)
        for item in items:
            item.store_files(self._database)
        with self._database.writing() as sql:
            settings.write_source(sql, self._collection)  # first, since it may give the catalog its profile
            writer = EntryWriter(sql, self._database.new_datestamp(sql))
            numbers = self._write(writer, items)
            writer.index.flush()
            entries = as_entries(sql, [require_row(sql, number) for number in numbers])
        return Deposited(entries, writer.tally, findings)

    def _in_collection(self, item: _DepositItem) -> _DepositItem:
        _require_files(item.records, item.files)
        whole, name = item.records[0], self._collection.name
        if name in whole.collections or (whole.collections and name == settings.DEFAULT_COLLECTION):
            return item
        return item._replace(records=[replace(whole, collections=(name, *whole.collections)), *item.records[1:]])

    def _accession(self, catalog: CatalogSettings, time: str, handle: str) -> Accession:
        return Accession(time, handle, handles.address_of(handle, catalog), *self._people, catalog.name or "Dublint")

    def _trial_findings(self, items: Sequence[_DepositItem]) -> Iterator[Finding]:
        """Check the records as they will be archived, before a file is copied or a Handle is spent."""
        profile = self._collection.profile
        with self._database.reading() as sql:
            catalog = settings.read_settings(sql)
            validator = validator_for(self._collection, settings.own_profile(sql) or profile)
        accession = self._accession(catalog, catalog.created or utc(0), f"{handles.prefix_for(catalog, profile)}/0")
        for item in items:
            checked = validator.checker.check_object(archived(item.records, item.files, accession, profile))
            for record, findings in zip(item.records, checked, strict=True):
                yield from (finding._replace(id=record.id) for finding in findings)

    def _write(self, writer: EntryWriter, items: Sequence[_DepositItem]) -> list[int]:
        # Rows that are just as they were go first, so that an edited row can't be taken for one of them.
        numbers = [self._deposited_before(writer.sql, item) for item in items]
        writer.tally.unchanged = sum(map(bool, numbers))
        sharing = Counter(item.files_key for item in items)
        for at, item in enumerate(items):
            if not numbers[at]:
                may_be_edit = item.files and not item.key and sharing[item.files_key] == 1
                numbers[at] = self._archive(writer, item, self._corrected_entry(writer, item) if may_be_edit else None)
        return numbers

    def _aliased(self, sql: sqlite3.Connection, kind: str, name: str) -> list[EntryRow]:
        rows = rows_where(sql, "number IN (SELECT number FROM alias WHERE kind = ? AND name = ?)", kind, name)
        return [row for row in rows if row.number not in self._claimed]

    def _deposited_before(self, sql: sqlite3.Connection, item: _DepositItem) -> int:
        for row in self._aliased(sql, "deposit", item.deposit_key):
            self._claimed.add(row.number)
            return row.number
        return 0

    def _corrected_entry(self, writer: EntryWriter, item: _DepositItem) -> EntryRow | None:
        """The entry of which this row is a correction: it has the very same files, and is otherwise like it.

        One file may stand in for many items, so it outweighs another title only in a sheet that was deposited before.
        """
        familiar = writer.tally.unchanged > 0
        unweighed: Document = {} if familiar else {"files": []}
        new = signature_of([as_document(item.records[0]) | unweighed], self._collection.profile)
        for row in self._aliased(writer.sql, "files", item.files_key):
            old = signature_of([load(row.original)[0] | unweighed], self._collection.profile)
            is_here = row.source == self._collection.name and not row.withdrawn_by
            if is_here and edit_score(old, new, lambda text: text not in new.prose, familiar):
                return row
        return None

    def _archive(self, writer: EntryWriter, item: _DepositItem, row: EntryRow | None) -> int:
        sql, collection, catalog = writer.sql, self._collection, settings.read_settings(writer.sql)
        handle = (row and row.handle) or handles.mint(sql, handles.prefix_for(catalog, collection.profile))
        accession = self._accession(catalog, row.added if row else writer.now, handle)
        records = archived(item.records, item.files, accession, collection.profile)
        incoming = validator_for(collection, writer.profile).encode(records)._replace(files=item.files)
        if row:
            writer.tally.updated += 1
            writer.replace(row, incoming, VersionReason("updated", self._people[0]))
            number = row.number
            sql.execute("DELETE FROM alias WHERE kind = 'deposit' AND number = ?", (number,))
        else:
            writer.tally.added += 1
            change = VersionReason("deposited", self._people[1], "\n".join(accession.statements(item.files)))
            number = writer.insert(collection, incoming, change, handle)
        for kind, name in (("deposit", item.deposit_key), ("files", item.files_key)):
            if name:
                sql.execute("INSERT OR IGNORE INTO alias VALUES (?, ?, ?)", (kind, name, number))
        self._claimed.add(number)
        return number


def edit_entry(database: Database, number: int, edited: Submission, expected_version: int, by: str) -> Entry:
    """Save an edit as a new version, unless it changes nothing. Raises VersionConflict or RejectedRecords."""
    item = _item_from(edited)
    item.store_files(database)
    with writing(database) as writer:
        row = require_row(writer.sql, number)
        if row.version != expected_version:
            raise VersionConflict(entry_of(writer.sql, number), expected_version)
        source, before = writer.source(row.source), load_records(row.original)
        # A form knows the fields and files. What says where the record came from is not its to change.
        record = item.records[0]
        whole = replace(
            before[0],
            fields=record.fields,
            files=record.files,
            collections=record.collections or before[0].collections,
            notices=before[0].notices if record.fields == before[0].fields else (),
        )
        records = as_compound(whole, [replace(page, stage=whole.stage) for page in item.records[1:]])
        validator = validator_for(source, writer.profile)
        incoming = validator.encode(records, validator.excused(before[0], load(row.findings)))
        incoming = incoming._replace(files=[*_moved_files(row, before, edited.pages), *item.files])
        incoming = incoming._replace(id=row.id, files=files_after(row, incoming))
        if incoming.has_errors and (source.reject_errors or source.kind == "collection"):
            raise RejectedRecords([*map(Finding.from_stored, incoming.findings)])
        if (incoming.fingerprint, dump(incoming.files)) != (fingerprint(map(as_document, before)), row.files):
            # The fingerprint stays the source's, so that adding the unchanged file again does not undo the edit.
            incoming = incoming._replace(fingerprint=row.fingerprint)
            writer.replace(row, incoming, VersionReason("edited", by), row.withdrawn_by, edited=True)
        return entry_of(writer.sql, number)


def _moved_files(row: EntryRow, before: Sequence[Record], pages: Sequence[Record]) -> Iterator[StoredFile]:
    """Files follow their pages when those are reordered, even if every scan has the same name."""
    files = load_files(row.files)
    positions = {page.position or at: at for at, page in enumerate(before) if at}
    for at, page in enumerate(pages, 1):
        was = positions.get(page.position or 0)
        yield from (file._replace(page=at) for file in files if file.page == was)
