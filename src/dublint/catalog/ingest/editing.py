"""A member of staff's change to one entry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dublint.catalog.entries import Entry, RejectedRecords, StoredFile, Submission, VersionConflict
from dublint.catalog.ingest.deposit import parcel_of
from dublint.catalog.ingest.validation import as_compound, validator_for
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import as_document, dump, fingerprint, load, load_files, load_records
from dublint.catalog.storage.reading import Row, entry_of, require_row
from dublint.catalog.storage.writer import VersionReason, files_after, writing
from dublint.model import Record


def edit(database: Database, number: int, edited: Submission, expected_version: int, by: str) -> Entry:
    parcel = parcel_of(edited)
    with database.explained():
        parcel.store_files(database.folder)
    with writing(database) as writer:
        row = require_row(writer.sql, number)
        if row.version != expected_version:
            raise VersionConflict(entry_of(writer.sql, number), expected_version)
        source, before = writer.source(row.source), load_records(row.original)
        # A form knows the fields and files. What says where the record came from is not its to change.
        record = parcel.records[0]
        whole = replace(
            before[0],
            fields=record.fields,
            files=record.files,
            collections=record.collections or before[0].collections,
            notices=before[0].notices if record.fields == before[0].fields else (),
        )
        records = as_compound(whole, [replace(page, stage=whole.stage) for page in parcel.records[1:]])
        examiner = validator_for(source, writer.profile)
        findings = examiner.check(records, examiner.excused(before[0], load(row.findings)))
        incoming = examiner.incoming(records, findings, [*_moved_files(row, before, edited.pages), *parcel.files])
        incoming = incoming._replace(id=row.id, files=files_after(row, incoming))
        if incoming.has_errors and (source.reject_errors or source.kind == "collection"):
            raise RejectedRecords([one._replace(record=page) for page, found in enumerate(findings) for one in found])
        if (incoming.fingerprint, dump(incoming.files)) != (fingerprint(map(as_document, before)), row.files):
            # The fingerprint stays the source's, so that adding the unchanged file again does not undo the edit.
            incoming = incoming._replace(fingerprint=row.fingerprint)
            writer.replace(row, incoming, VersionReason("edited", by), row.withdrawn_by, edited=True)
        return entry_of(writer.sql, number)


def _moved_files(row: Row, before: Sequence[Record], pages: Sequence[Record]) -> Iterator[StoredFile]:
    """Files follow their pages when those are reordered, even if every scan has the same name."""
    files = load_files(row.files)
    positions = {page.position or at: at for at, page in enumerate(before) if at}
    for at, page in enumerate(pages, 1):
        was = positions.get(page.position or 0)
        yield from (file._replace(page=at) for file in files if file.page == was)
