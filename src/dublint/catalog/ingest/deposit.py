"""Depositing new records with their files, all or none."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import BinaryIO, NamedTuple

from dublint.catalog import handles
from dublint.catalog.entries import (
    CatalogSettings,
    Deposited,
    RejectedRecords,
    SourceSettings,
    StoredFile,
    Submission,
    Upload,
)
from dublint.catalog.ingest.accession import Accession, archived
from dublint.catalog.ingest.compounds import Gathering
from dublint.catalog.ingest.similarity import likeness, portrait
from dublint.catalog.ingest.validation import as_compound, validator_for
from dublint.catalog.settings import (
    catalog_profile,
    changed_source,
    own_profile,
    read_settings,
    read_source,
    write_source,
)
from dublint.catalog.storage import files
from dublint.catalog.storage.database import Database, utc
from dublint.catalog.storage.documents import Document, as_document, dump, fingerprint, load
from dublint.catalog.storage.reading import Row, as_entries, require_row, rows_where
from dublint.catalog.storage.writer import VersionReason, Writer
from dublint.checking.attachments import Attachments, to_be_copied
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.model import AttachedFile, DublintError, Finding, Record
from dublint.profile import Profile

DEFAULT_COLLECTION = "deposits"
MAX_DEPOSIT_RECORDS = 50_000  # a deposit is one transaction

Opener = Callable[[], AbstractContextManager[BinaryIO]]


class Parcel(NamedTuple):
    """An object as it was submitted, with its files measured."""

    records: list[Record]
    files: list[StoredFile]
    openers: list[Opener]
    key: str | None = None

    @property
    def files_key(self) -> str:
        return sha256(dump([file.sha256 for file in self.files])).hexdigest() if self.files else ""

    @property
    def content_key(self) -> str:
        return fingerprint(map(as_document, self.records)).hex() + self.files_key[:32]

    def store_files(self, folder: Path) -> None:
        for file, opener in zip(self.files, self.openers, strict=True):
            with opener() as stream:
                files.store(folder, stream, file.sha256, file.name)


def parcel_of(submission: Submission) -> Parcel:
    """Each upload is named in its record's files, if it is not already."""
    records = as_compound(submission.record, submission.pages)
    measured = []
    for name, file, page in submission.files:
        if not 0 <= page < len(records) or not name.strip():
            raise DublintError(f"The file “{name}” needs a name, and a page that the object has.")
        attached = next((one for one in records[page].files if one.name == name), None)
        if attached is None:
            attached = AttachedFile(name)
            records[page] = replace(records[page], files=(*records[page].files, attached))
        measured.append(files.measure(file, attached, page))
    return Parcel(records, measured, [*map(_left_open, submission.files)], submission.key)


def _left_open(upload: Upload) -> Opener:
    return lambda: nullcontext(upload.file)


def require_files(records: Sequence[Record], stored: Sequence[StoredFile]) -> None:
    have = {(file.page, file.name) for file in stored}
    for page, record in enumerate(records):
        for file in to_be_copied(record):
            if (page, file.name) not in have:
                raise DublintError(f"The record names the file “{file.name}”, which did not come with it.")


def parcels_in(file: Source, folder: Path | None, contexts: tuple[str, ...]) -> tuple[list[Parcel], list[Finding]]:
    """A sheet's or a package's objects, and the findings that take the whole file to see."""
    if folder and not folder.is_dir():
        raise DublintError.at(folder, "there is no such folder of files.")
    gathering: Gathering[Record] = Gathering()
    late = []
    check = CheckRun([file], file.profile, CheckOptions(contexts, stage="new", files=folder))
    for record, findings in check.records():
        if record is None:
            late += findings
        elif check.summary.records > MAX_DEPOSIT_RECORDS:
            raise DublintError.at(
                file.name, f"a deposit holds at most {MAX_DEPOSIT_RECORDS:,} records. Split the file."
            )
        else:
            gathering.add(record, record)
    for parent, pages in gathering.strays():
        raise DublintError.at(file.name, f"this is a page of “{parent}”, which is not in the file.", pages[0].line)
    attachments = Attachments.of_all(file, folder)
    if complaints := [line for _, line in zip(range(50), attachments.complaints(), strict=False)]:
        hint = "" if folder else " If they are in another folder, name it with --files."
        total = f"Files not found: {len(attachments.missing):,}. Nothing was deposited.{hint}"
        raise DublintError("\n".join([*complaints, total]))
    return [_packed(records, attachments) for records in gathering], late


def _packed(records: list[Record], attachments: Attachments) -> Parcel:
    parcel = Parcel(as_compound(records[0], records[1:]), [], [])
    for page, record in enumerate(records):
        for attached in to_be_copied(record):
            parcel.openers.append(opener := _reopening(attachments, record, attached.name))
            with opener() as stream:
                parcel.files.append(files.measure(stream, attached, page))
    return parcel


def _reopening(attachments: Attachments, record: Record, name: str) -> Opener:
    def opener() -> BinaryIO:
        if stream := attachments.open(record, name):
            return stream
        raise DublintError.at(name, "the file has gone since the deposit began. Nothing was deposited.")

    return opener


def collection_for(
    sql: sqlite3.Connection, name: str | None, profile: Profile | None, contexts: tuple[str, ...] | None
) -> SourceSettings:
    """The collection's settings. One that is new takes the given profile, or else the catalog's."""
    name = name or DEFAULT_COLLECTION
    collection = read_source(sql, name) or SourceSettings(name, catalog_profile(sql), "collection")
    if collection.kind != "collection":
        raise DublintError(f"“{name}” is a source of added or harvested records. Deposit into a collection.")
    return changed_source(collection, profile=profile, contexts=collection.contexts if contexts is None else contexts)


class Depositing:
    def __init__(self, database: Database, collection: SourceSettings, submitter: str, approver: str) -> None:
        self._database, self._collection = database, collection
        self._people = (" ".join(submitter.split()) or "staff", " ".join((approver or submitter).split()) or "staff")
        self._claimed: set[int] = set()

    def run(self, parcels: Sequence[Parcel], about_file: Sequence[Finding] = ()) -> Deposited:
        parcels = [self._in_collection(parcel) for parcel in parcels]
        findings = [*self._rehearsal(parcels), *about_file]
        if any(finding.severity == "error" for finding in findings):
            raise RejectedRecords(findings)
        with self._database.explained():
            for parcel in parcels:
                parcel.store_files(self._database.folder)
        with self._database.writing() as sql:
            write_source(sql, self._collection)
            writer = Writer(sql, self._database.new_datestamp(sql))
            numbers = self._write(writer, parcels)
            writer.index.flush()
            entries = as_entries(sql, [require_row(sql, number) for number in numbers])
        return Deposited(entries, writer.tally, findings)

    def _in_collection(self, parcel: Parcel) -> Parcel:
        require_files(parcel.records, parcel.files)
        whole, name = parcel.records[0], self._collection.name
        if name in whole.collections or (whole.collections and name == DEFAULT_COLLECTION):
            return parcel
        return parcel._replace(records=[replace(whole, collections=(name, *whole.collections)), *parcel.records[1:]])

    def _accession(self, settings: CatalogSettings, time: str, handle: str) -> Accession:
        return Accession(time, handle, handles.address_of(handle, settings), *self._people, settings.name or "Dublint")

    def _rehearsal(self, parcels: Sequence[Parcel]) -> Iterator[Finding]:
        """Check the records as they will be archived, before a file is copied or a Handle is spent."""
        profile = self._collection.profile
        with self._database.reading() as sql:
            settings, examiner = read_settings(sql), validator_for(self._collection, own_profile(sql) or profile)
        accession = self._accession(settings, settings.created or utc(0), f"{handles.prefix_for(settings, profile)}/0")
        for parcel in parcels:
            checked = examiner.check(archived(parcel.records, parcel.files, accession, profile))
            for record, findings in zip(parcel.records, checked, strict=True):
                yield from (finding._replace(id=record.id) for finding in findings)

    def _write(self, writer: Writer, parcels: Sequence[Parcel]) -> list[int]:
        # Rows that are just as they were go first, so that an edited row can't be taken for one of them.
        numbers = [self._deposited_before(writer.sql, parcel) for parcel in parcels]
        writer.tally.unchanged = sum(map(bool, numbers))
        sharing = Counter(parcel.files_key for parcel in parcels)
        for at, parcel in enumerate(parcels):
            if not numbers[at]:
                may_be_edit = parcel.files and not parcel.key and sharing[parcel.files_key] == 1
                numbers[at] = self._archive(writer, parcel, self._first_draft(writer, parcel) if may_be_edit else None)
        return numbers

    def _aliased(self, sql: sqlite3.Connection, kind: str, name: str) -> list[Row]:
        rows = rows_where(sql, "number IN (SELECT number FROM alias WHERE kind = ? AND name = ?)", kind, name)
        return [row for row in rows if row.number not in self._claimed]

    def _deposited_before(self, sql: sqlite3.Connection, parcel: Parcel) -> int:
        for row in self._aliased(sql, "deposit", parcel.key or parcel.content_key):
            self._claimed.add(row.number)
            return row.number
        return 0

    def _first_draft(self, writer: Writer, parcel: Parcel) -> Row | None:
        """The entry of which this row is a correction: it has the very same files, and is otherwise like it.

        One file may stand in for many items, so it outweighs another title only in a sheet that was deposited before.
        """
        familiar = writer.tally.unchanged > 0
        unweighed: Document = {} if familiar else {"files": []}
        new = portrait([as_document(parcel.records[0]) | unweighed], self._collection.profile)
        for row in self._aliased(writer.sql, "files", parcel.files_key):
            old = portrait([load(row.original)[0] | unweighed], self._collection.profile)
            is_here = row.source == self._collection.name and not row.withdrawn_by
            if is_here and likeness(old, new, lambda text: text not in new.prose, familiar):
                return row
        return None

    def _archive(self, writer: Writer, parcel: Parcel, row: Row | None) -> int:
        sql, collection, settings = writer.sql, self._collection, read_settings(writer.sql)
        handle = (row and row.handle) or handles.mint(sql, handles.prefix_for(settings, collection.profile))
        accession = self._accession(settings, row.added if row else writer.now, handle)
        records = archived(parcel.records, parcel.files, accession, collection.profile)
        examiner = validator_for(collection, writer.profile)
        incoming = examiner.incoming(records, examiner.check(records), parcel.files)
        if row:
            writer.tally.updated += 1
            writer.replace(row, incoming, VersionReason("updated", self._people[0]))
            number = row.number
            sql.execute("DELETE FROM alias WHERE kind = 'deposit' AND number = ?", (number,))
        else:
            writer.tally.added += 1
            change = VersionReason("deposited", self._people[1], "\n".join(accession.statements(parcel.files)))
            number = writer.insert(collection, incoming, change, handle)
        for kind, name in (("deposit", parcel.key or parcel.content_key), ("files", parcel.files_key)):
            if name:
                sql.execute("INSERT OR IGNORE INTO alias VALUES (?, ?, ?)", (kind, name, number))
        self._claimed.add(number)
        return number
