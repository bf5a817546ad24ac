"""Bringing the entries of a version 1 catalog to what the public may now see of them."""

import sqlite3

from dublint.catalog.entries import Selection
from dublint.catalog.ingest.validation import validator_for
from dublint.catalog.search.index_entry import withheld_checksum
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import load, load_records
from dublint.catalog.storage.reading import Row, select
from dublint.catalog.storage.writer import Writer, writing
from dublint.formats.contentdm.conventions import REFERENCE_URL
from dublint.profile.privacy import privacy_of

_ENTRIES_PER_TRANSACTION = 2000
_PROGRESS = "upgraded-to-entry"


def finish_upgrade(database: Database) -> None:
    """Take private values out of the indexes and mapped records. A run that is cut short goes on where it stopped."""
    with database.reading() as sql:
        is_due = _last_done(sql) is not None
    while is_due:
        with writing(database) as writer:
            after = _last_done(writer.sql)  # another process may be at it too
            rows = [] if after is None else select(writer.sql, Selection(), after, _ENTRIES_PER_TRANSACTION)
            for row in rows:
                _upgrade(writer, row)
            if is_due := bool(rows):
                writer.sql.execute("UPDATE setting SET value = ? WHERE name = ?", (rows[-1].number, _PROGRESS))
            else:
                writer.sql.execute("DELETE FROM setting WHERE name = ?", (_PROGRESS,))
        database.give_way()


def _last_done(sql: sqlite3.Connection) -> int | None:
    row = sql.execute("SELECT value FROM setting WHERE name = ?", (_PROGRESS,)).fetchone()
    return int(row[0]) if row else None


def _upgrade(writer: Writer, row: Row) -> None:
    """Only an entry that harvesters will see differently gets a new datestamp."""
    source, originals = writer.source(row.source), load(row.original)
    documents = [*originals, *(load(row.mapped) if row.mapped else ())]
    if withheld_checksum(documents, privacy_of(writer.profile, source.profile)):
        records = load_records(row.original)
        mapped = validator_for(source, writer.profile).incoming(records, []).mapped
        writer.refresh(row, load(row.findings), mapped, reindex=True)
    if any(REFERENCE_URL in document.get("extra", {}) for document in originals):  # it is now among the identifiers
        writer.sql.execute("UPDATE entry SET datestamp = ? WHERE number = ?", (writer.now, row.number))
