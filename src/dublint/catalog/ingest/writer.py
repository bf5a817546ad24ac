"""Writing entries. Every change goes through here, so that an entry's versions and the indexes always agree with it."""

import json
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, islice
from typing import Any, Literal, NamedTuple, TypeVar

from dublint.catalog.entries import AddCounts, StoredFile
from dublint.catalog.ingest.compounds import PageGrouper
from dublint.catalog.ingest.validation import own_id, validator_for
from dublint.catalog.search.index_writer import IndexEntry, IndexWriter, index_entry_for
from dublint.catalog.settings import SourceSettings, catalog_profile, require_source
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import (
    EncodedEntry,
    StoredFinding,
    checksum,
    dump,
    load,
    load_files,
    load_findings,
    load_records,
)
from dublint.catalog.storage.reading import EntryRow, rows_with_id
from dublint.checking.habits import habit_rules
from dublint.model import DublintError, Record
from dublint.rules.across_records import ACROSS_RECORDS

T = TypeVar("T")

_COMPARING_RULES = frozenset(rule.name for rule in ACROSS_RECORDS)


class VersionReason(NamedTuple):
    """What the history says of a version."""

    action: str
    by: str = ""
    note: str = ""


@contextmanager
def writing(database: Database) -> Iterator["EntryWriter"]:
    """A write transaction with its EntryWriter, whose index changes are flushed before it commits."""
    with database.writing() as sql:
        writer = EntryWriter(sql, database.new_datestamp(sql))
        yield writer
        writer.index.flush()


def in_transactions(
    database: Database, size: int, items: Iterable[T], write: Callable[["EntryWriter", T], None]
) -> AddCounts:
    """Write the items, committing after every `size` of them so that other writers get their turn."""
    tally, items = AddCounts(), iter(items)
    for earlier_transactions, first in enumerate(items):
        if earlier_transactions:
            database.give_way()
        with writing(database) as writer:
            for item in chain([first], islice(items, size - 1)):
                write(writer, item)
        tally += writer.tally
    return tally


class EntryWriter:
    """Adds, replaces and withdraws entries within one transaction, all with the datestamp `now`."""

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
        """Add or update an entry from its source. Returns its number, or 0 if a new one was rejected.

        `row` is the entry that the record was before, and `keep` names the rules whose findings the caller had no way
        to make again.
        """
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
        """Store a new entry as its version 1, and return its number."""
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
        """Store a new version of an entry. The one that it replaces goes into the history."""
        if incoming.original != row.original or dump(incoming.files) != row.files:
            query = "UPDATE version SET original = ?, files = ? WHERE number = ? AND version = ?"
            self.sql.execute(query, (row.original, row.files, row.number, row.version))
        sort_title = self._rewrite(row, incoming, live=not withdrawn_by).sort_title
        self.sql.execute(
            """UPDATE entry SET id = ?, fingerprint = ?, sort_title = ?, version = version + 1, datestamp = ?,
               withdrawn_by = ?, edited = ? WHERE number = ?""",
            (incoming.id, incoming.fingerprint, sort_title, self.now, withdrawn_by, edited, row.number),
        )
        version = (row.number, row.version + 1, self.now, *change)
        self.sql.execute("INSERT INTO version VALUES (?, ?, ?, ?, ?, ?, NULL, NULL)", version)

    def refresh(
        self, row: EntryRow, findings: list[StoredFinding], mapped: bytes | None, reindex: bool = False
    ) -> bool:
        """Give the present version new findings or a new mapped form, and tell whether they differ from the old.

        Only a change that the public can see moves the datestamp.
        """
        new, old = dump(findings), row.findings  # one may hold plain text where the other has a Message
        changed = mapped != row.mapped or (new != old and load_findings(new) != load_findings(old))
        if changed or reindex:
            incoming = _as_stored(row)._replace(findings=findings, mapped=mapped)
            index_entry = self._rewrite(row, incoming, live=not row.withdrawn_by)
            shown = (mapped, dump(index_entry.collections), index_entry.withheld)
            stamp = row.datestamp if shown == (row.mapped, row.collections, row.withheld) else self.now
            query = "UPDATE entry SET sort_title = ?, datestamp = ? WHERE number = ?"
            self.sql.execute(query, (index_entry.sort_title, stamp, row.number))
        return changed

    def withdraw(self, row: EntryRow, by_whom: Literal["source", "staff"], reason: str, by: str = "") -> None:
        """Leave a tombstone. If its source sends the record again it comes back, unless staff withdrew it."""
        if row.withdrawn_by not in (by_whom, "staff"):
            self.tally.withdrawn += 1
            self.replace(row, _as_stored(row), VersionReason("withdrawn", by, reason), by_whom, row.edited)

    def restore(self, row: EntryRow, by: str) -> None:
        """Bring an entry back, if it is withdrawn."""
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
        original, mapped, findings, files = incoming.original, incoming.mapped, incoming.findings, incoming.files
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


class SourceTransaction:
    """Changes to one source whose records all have ids, as a harvest's do.

    Each entry that is put or marked as seen is given `pass_number`, the number of a pass through the whole source.
    """

    def __init__(self, writer: EntryWriter, source: str, pass_number: int | None) -> None:
        self._writer, self._pass_number = writer, pass_number
        self._source, self.tally = writer.source(source), writer.tally
        self._validator = validator_for(self._source, writer.profile)

    def put(self, records: Iterable[Record]) -> None:
        """Add or update these objects with their pages. Of two with one id, the later stands."""
        grouper: PageGrouper[Record] = PageGrouper()
        not_carried = set(self._validator.supplied)
        for record in records:
            grouper.add(record, record)
            not_carried -= record.fields.keys()
        for group in grouper:
            self._put(group, not_carried)
        for parent, pages in grouper.orphans():
            if put_pages(self._writer, self._source, parent, pages):
                self.mark_seen([parent])
            else:
                for page in pages:
                    self._put([page], not_carried)

    def _put(self, records: Sequence[Record], not_carried: set[str]) -> None:
        if (id := own_id(records[0])) is None:
            raise DublintError(f"{self._source.name}: a record has no identifier, so it could never be updated.")
        incoming = self._validator.encode(records, not_carried)
        earlier = next(iter(rows_with_id(self._writer.sql, self._source.name, id)), None)
        self._writer.put(self._source, incoming, earlier, keep=_COMPARING_RULES | habit_rules())
        self.mark_seen([id])

    def delete(self, ids: Iterable[str]) -> None:
        """Withdraw the entries with these ids, as their source has deleted them."""
        for id in ids:
            for row in rows_with_id(self._writer.sql, self._source.name, id):
                self._writer.withdraw(row, "source", "Its source deleted it")

    def mark_seen(self, ids: Iterable[str]) -> None:
        """Note that the source still lists these ids."""
        if self._pass_number is not None:
            # The mark only rises, so that a harvest that overlaps a later one can't make a record look unseen.
            query = "UPDATE entry SET sweep = max(coalesce(sweep, 0), ?) WHERE id = ? AND +source = ?"
            marks = ((self._pass_number, id, self._source.name) for id in ids)
            self._writer.sql.executemany(query, marks)

    def save_state(self, state: Mapping[str, Any]) -> None:
        """Store a harvest's checkpoints, so that they are committed together with its records."""
        self._writer.sql.execute("UPDATE source SET state = ? WHERE name = ?", (json.dumps(state), self._source.name))


def put_pages(writer: EntryWriter, source: SourceSettings, parent: str, pages: Sequence[Record]) -> int:
    """Pages that came without their object join it, if the source has it. Returns its number, or 0."""
    row = next(iter(rows_with_id(writer.sql, source.name, parent)), None)
    if row is None:
        return 0
    whole, *held = load_records(row.original)
    for page in pages:
        at = next((at for at, one in enumerate(held) if _is_same_page(one, page)), len(held))
        held[at : at + 1] = [page]
    if all(page.position for page in held):
        held.sort(key=lambda page: page.position or 0)
    validator = validator_for(source, writer.profile)
    incoming = validator.encode([whole, *held], validator.excused(whole, load(row.findings)))
    return writer.put(source, incoming, row, keep=_COMPARING_RULES | habit_rules())


def _is_same_page(one: Record, other: Record) -> bool:
    for mine, theirs in ((own_id(one), own_id(other)), (one.position, other.position), (one.files, other.files)):
        if mine and theirs:
            return mine == theirs
    return one.texts("dc.title") == other.texts("dc.title")
