"""Every change to an entry goes through here, so that its versions and the indexes always agree with it."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Literal, NamedTuple

from dublint.catalog.entries import AddCounts, SourceSettings, StoredFile
from dublint.catalog.search.index_entry import IndexEntry, index_entry_for
from dublint.catalog.search.index_writer import IndexWriter
from dublint.catalog.settings import catalog_profile, require_source
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import (
    EncodedEntry,
    StoredFinding,
    checksum,
    dump,
    load,
    load_files,
    load_findings,
)
from dublint.catalog.storage.reading import EntryRow


class VersionReason(NamedTuple):
    """What the history says of a version."""

    action: str
    by: str = ""
    note: str = ""


@contextmanager
def writing(database: Database) -> Iterator["EntryWriter"]:
    with database.writing() as sql:
        writer = EntryWriter(sql, database.new_datestamp(sql))
        yield writer
        writer.index.flush()


class EntryWriter:
    def __init__(self, sql: sqlite3.Connection, now: str) -> None:
        self.sql, self.now = sql, now
        self.index = IndexWriter(sql)
        self.tally = AddCounts()
        self.profile = catalog_profile(sql)
        self.source = lru_cache(None)(lambda name: require_source(sql, name))

    def put(
        self,
        source: SourceSettings,
        incoming: EncodedEntry,
        row: EntryRow | None,
        keep: Collection[str] = (),
        index_entry: IndexEntry | None = None,
    ) -> int:
        """Take a record from its source. `row` is the entry that it was before, and `keep` names the rules whose
        findings the caller had no way to make again. Returns the entry's number, or 0 if there is none."""
        if source.reject_errors and incoming.has_errors:
            self.tally.rejected += 1
            return row.number if row else 0
        if row is None:
            self.tally.added += 1
            return self.insert(source, incoming, VersionReason("added"), index_entry=index_entry)
        incoming = incoming._replace(id=incoming.id or row.id, files=files_after(row, incoming))
        as_before = (row.fingerprint, row.id) == (incoming.fingerprint, incoming.id)
        if as_before and (row.edited or dump(incoming.files) == row.files) and row.withdrawn_by != "source":
            self.tally.unchanged += 1
            if not row.edited:  # what staff have corrected stands until the source changes the record
                kept = [finding for finding in load(row.findings) if finding["rule"] in keep]
                mapped = row.mapped if _say_the_same(row.mapped, incoming.mapped) else incoming.mapped
                self.refresh(row, [*incoming.findings, *kept], mapped)
        else:
            self.tally.updated += 1
            withdrawn_by = "staff" if row.withdrawn_by == "staff" else None
            self.replace(row, incoming, VersionReason("updated"), withdrawn_by=withdrawn_by)
        return row.number

    def insert(
        self,
        source: SourceSettings,
        incoming: EncodedEntry,
        change: VersionReason,
        handle: str | None = None,
        index_entry: IndexEntry | None = None,
    ) -> int:
        index_entry = index_entry or index_entry_for(incoming, source, self.profile)
        added = self.sql.execute(
            "INSERT INTO entry VALUES (NULL, ?1, ?2, ?3, ?4, ?5, 1, ?6, ?6, NULL, 0, NULL)",
            (source.name, incoming.id, incoming.fingerprint, handle, index_entry.sort_title, self.now),
        )
        number = added.lastrowid or 0
        self._write_content(number, source.name, incoming, index_entry, live=True)
        self.sql.execute("INSERT INTO version VALUES (?, 1, ?, ?, ?, ?, NULL, NULL)", (number, self.now, *change))
        return number

    def replace(
        self,
        row: EntryRow,
        incoming: EncodedEntry,
        change: VersionReason,
        withdrawn_by: str | None = None,
        edited: bool = False,
    ) -> None:
        """A new version. The one that it replaces goes into the history."""
        if incoming.original != row.original or dump(incoming.files) != row.files:
            query = "UPDATE version SET original = ?, files = ? WHERE number = ? AND version = ?"
            self.sql.execute(query, (row.original, row.files, row.number, row.version))
        filed_as = self._rewrite(row, incoming, live=not withdrawn_by).sort_title
        self.sql.execute(
            """UPDATE entry SET id = ?, fingerprint = ?, sort_title = ?, version = version + 1, datestamp = ?,
               withdrawn_by = ?, edited = ? WHERE number = ?""",
            (incoming.id, incoming.fingerprint, filed_as, self.now, withdrawn_by, edited, row.number),
        )
        version = (row.number, row.version + 1, self.now, *change)
        self.sql.execute("INSERT INTO version VALUES (?, ?, ?, ?, ?, ?, NULL, NULL)", version)

    def refresh(
        self, row: EntryRow, findings: list[StoredFinding], mapped: bytes | None, reindex: bool = False
    ) -> bool:
        """New findings or a new mapped form for the same version. Only what the public sees moves the datestamp."""
        stored = dump(findings)
        # The same words may be stored as plain text, or with their parts.
        changed = mapped != row.mapped or (
            stored != row.findings and load_findings(stored) != load_findings(row.findings)
        )
        if changed or reindex:
            incoming = _as_stored(row)._replace(findings=findings, mapped=mapped)
            index_entry = self._rewrite(row, incoming, live=not row.withdrawn_by)
            shown = (mapped, dump(index_entry.collections), index_entry.withheld)
            stamp = row.datestamp if shown == (row.mapped, row.collections, row.withheld) else self.now
            query = "UPDATE entry SET sort_title = ?, datestamp = ? WHERE number = ?"
            self.sql.execute(query, (index_entry.sort_title, stamp, row.number))
        return changed

    def withdraw(self, row: EntryRow, by_whom: Literal["source", "staff"], reason: str, by: str = "") -> None:
        """What its source withdrew comes back if the source sends it again. What staff withdrew does not."""
        if row.withdrawn_by not in (by_whom, "staff"):
            self.tally.withdrawn += 1
            self.replace(row, _as_stored(row), VersionReason("withdrawn", by, reason), by_whom, row.edited)

    def restore(self, row: EntryRow, by: str) -> None:
        if row.withdrawn_by:
            self.replace(row, _as_stored(row), VersionReason("restored", by), edited=row.edited)

    def _rewrite(self, row: EntryRow, incoming: EncodedEntry, live: bool) -> IndexEntry:
        if not row.withdrawn_by:
            self.index.remove(row.number, row.source, load(row.findings))
        members = [(name, row.number) for name in load(row.collections)]
        self.sql.executemany("DELETE FROM member WHERE collection = ? AND number = ?", members)
        index_entry = index_entry_for(incoming, self.source(row.source), self.profile)
        self._write_content(row.number, row.source, incoming, index_entry, live)
        return index_entry

    def _write_content(
        self, number: int, source: str, incoming: EncodedEntry, index_entry: IndexEntry, live: bool
    ) -> None:
        _, _, original, mapped, findings, files = incoming
        if live:
            self.index.add(number, source, index_entry, findings)
        self.index.add_aliases(number, index_entry)
        lists = dump(index_entry.collections), dump(findings), dump(files)
        self.sql.execute(
            "REPLACE INTO content VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (number, index_entry.title, *lists, checksum(original, mapped), original, mapped, index_entry.withheld),
        )
        for name in index_entry.collections:
            self.sql.execute("INSERT INTO member VALUES (?, ?)", (name, number))
        for file in files:
            query = "INSERT OR IGNORE INTO file VALUES (?, ?, ?, ?)"
            self.sql.execute(query, (file.sha256, file.size, file.name, number))


def files_after(row: EntryRow, incoming: EncodedEntry) -> Sequence[StoredFile]:
    """The files that came with the record, and those that it still names and the catalog already has."""
    if row.files == b"[]":
        return incoming.files
    earlier = load_files(row.files)
    known = {file.name: file for file in (*earlier, *incoming.files)}
    on_page = {(file.page, file.name): file for file in (*earlier, *incoming.files)}
    named = (
        (page, file if isinstance(file, str) else file["name"])
        for page, document in enumerate(load(incoming.original))
        for file in document["files"]
    )
    return [on_page.get((page, name)) or known[name]._replace(page=page) for page, name in named if name in known]


def _as_stored(row: EntryRow) -> EncodedEntry:
    return EncodedEntry(row.id, row.fingerprint, row.original, row.mapped, load(row.findings), load_files(row.files))


def _say_the_same(one: bytes | None, other: bytes | None) -> bool:
    if one == other or not (one and other):
        return one == other
    return [record["fields"] for record in load(one)] == [record["fields"] for record in load(other)]
