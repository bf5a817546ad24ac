"""Every change to an entry goes through here, so that its versions and the indexes always agree with it."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Literal, NamedTuple
from zlib import crc32

from dublint.catalog import handles
from dublint.catalog.database import Database
from dublint.catalog.documents import Document, Incoming, KeptFinding, as_record, dump, load, load_files, texts_of
from dublint.catalog.entries import SourceSettings, StoredFile, Tally
from dublint.catalog.index_writer import IndexWriter
from dublint.catalog.indexing import indexer_for, sort_title
from dublint.catalog.reading import Row
from dublint.catalog.settings import catalog_profile, require_source
from dublint.engine.consistency.identity import item_keys
from dublint.engine.consistency.roles import Roles
from dublint.engine.options import CheckOptions, ruling_for
from dublint.profile import Profile
from dublint.rules.across import same_item_title

_MOST_UNFLUSHED = 5000


class Change(NamedTuple):
    """What the history says of a version."""

    action: str
    by: str = ""
    note: str = ""


@contextmanager
def writing(database: Database) -> Iterator["Writer"]:
    with database.writing() as sql:
        writer = Writer(sql, database.new_datestamp(sql))
        yield writer
        writer.index.flush()


def checksum(original: bytes, mapped: bytes | None) -> int:
    return crc32(mapped or b"", crc32(original))


class Writer:
    def __init__(self, sql: sqlite3.Connection, now: str) -> None:
        self.sql, self.now = sql, now
        self.index = IndexWriter(sql)
        self.tally = Tally()
        self.profile = catalog_profile(sql)
        self.source = lru_cache(None)(lambda name: require_source(sql, name))
        self._indexer = indexer_for(self.profile)

    def put(self, source: SourceSettings, incoming: Incoming, row: Row | None, keep: Collection[str] = ()) -> int:
        """Take a record from its source. `row` is the entry that it was before, and `keep` names the rules whose
        findings the caller had no way to make again. Returns the entry's number, or 0 if there is none."""
        if source.reject_errors and incoming.has_errors:
            self.tally.rejected += 1
            return row.number if row else 0
        if row is None:
            self.tally.added += 1
            return self.insert(source, incoming, Change("added"))
        incoming = incoming._replace(id=incoming.id or row.id, files=files_after(row, incoming))
        as_before = (row.fingerprint, row.id) == (incoming.fingerprint, incoming.id)
        if as_before and (row.edited or dump(incoming.files) == row.files) and row.withdrawn_by != "source":
            self.tally.unchanged += 1
            if not row.edited:  # what staff have corrected stands until the source changes the record
                kept = [finding for finding in load(row.findings) if finding[1] in keep]
                mapped = row.mapped if _say_the_same(row.mapped, incoming.mapped) else incoming.mapped
                self.refresh(row, [*incoming.findings, *kept], mapped)
        else:
            self.tally.updated += 1
            withdrawn_by = "staff" if row.withdrawn_by == "staff" else None
            self.replace(row, incoming, Change("updated"), withdrawn_by=withdrawn_by)
        return row.number

    def insert(self, source: SourceSettings, incoming: Incoming, change: Change, handle: str | None = None) -> int:
        number = self.sql.execute("SELECT coalesce(max(number), 0) + 1 FROM entry").fetchone()[0]
        filed_as = self._write_content(number, source, incoming, live=True)
        self.sql.execute(
            "INSERT INTO entry VALUES (?1, ?2, ?3, ?4, ?5, ?6, 1, ?7, ?7, NULL, 0, NULL)",
            (number, source.name, incoming.id, incoming.fingerprint, handle, filed_as, self.now),
        )
        self.sql.execute("INSERT INTO version VALUES (?, 1, ?, ?, ?, ?, NULL, NULL)", (number, self.now, *change))
        return int(number)

    def replace(
        self, row: Row, incoming: Incoming, change: Change, withdrawn_by: str | None = None, edited: bool = False
    ) -> None:
        """A new version. The one that it replaces goes into the history."""
        if incoming.original != row.original or dump(incoming.files) != row.files:
            query = "UPDATE version SET original = ?, files = ? WHERE number = ? AND version = ?"
            self.sql.execute(query, (row.original, row.files, row.number, row.version))
        filed_as = self._rewrite(row, incoming, live=not withdrawn_by)
        self.sql.execute(
            """UPDATE entry SET id = ?, fingerprint = ?, sort_title = ?, version = version + 1, datestamp = ?,
               withdrawn_by = ?, edited = ? WHERE number = ?""",
            (incoming.id, incoming.fingerprint, filed_as, self.now, withdrawn_by, edited, row.number),
        )
        version = (row.number, row.version + 1, self.now, *change)
        self.sql.execute("INSERT INTO version VALUES (?, ?, ?, ?, ?, ?, NULL, NULL)", version)

    def refresh(self, row: Row, findings: list[KeptFinding], mapped: bytes | None, reindex: bool = False) -> bool:
        """New findings or a new mapped form for the same version. Only what the public sees moves the datestamp."""
        changed = mapped != row.mapped or dump(findings) != row.findings
        if changed or reindex:
            incoming = _as_stored(row)._replace(findings=findings, mapped=mapped)
            filed_as = self._rewrite(row, incoming, live=not row.withdrawn_by)
            sets = self.sql.execute("SELECT collections FROM content WHERE number = ?", (row.number,)).fetchone()[0]
            stamp = row.datestamp if (mapped, sets) == (row.mapped, row.collections) else self.now
            query = "UPDATE entry SET sort_title = ?, datestamp = ? WHERE number = ?"
            self.sql.execute(query, (filed_as, stamp, row.number))
        return changed

    def withdraw(self, row: Row, by_whom: Literal["source", "staff"], reason: str, by: str = "") -> None:
        """What its source withdrew comes back if the source sends it again. What staff withdrew does not."""
        if row.withdrawn_by not in (by_whom, "staff"):
            self.tally.withdrawn += 1
            self.replace(row, _as_stored(row), Change("withdrawn", by, reason), by_whom, row.edited)

    def restore(self, row: Row, by: str) -> None:
        if row.withdrawn_by:
            self.replace(row, _as_stored(row), Change("restored", by), edited=row.edited)

    def _rewrite(self, row: Row, incoming: Incoming, live: bool) -> str:
        if not row.withdrawn_by:
            self.index.remove(row.number, row.source, load(row.headings), load(row.findings))
        members = [(name, row.number) for name in load(row.collections)]
        self.sql.executemany("DELETE FROM member WHERE collection = ? AND number = ?", members)
        return self._write_content(row.number, self.source(row.source), incoming, live)

    def _write_content(self, number: int, source: SourceSettings, incoming: Incoming, live: bool) -> str:
        """Returns the title as it is filed."""
        if self.index.pending >= _MOST_UNFLUSHED:
            self.index.flush()
        _, _, original, mapped, findings, files = incoming
        documents = load(mapped or original)
        indexed = self._indexer.index(documents, source.profile)
        collections = collections_of(documents[0], source)
        headings = self.index.add(number, source.name, indexed, collections, findings) if live else []
        lists = dump(collections), dump(headings), dump(findings), dump(files)
        self.sql.execute(
            "REPLACE INTO content VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (number, indexed.title, *lists, checksum(original, mapped), original, mapped),
        )
        for name in collections:
            self.sql.execute("INSERT INTO member VALUES (?, ?)", (name, number))
        for file in files:
            query = "INSERT OR IGNORE INTO file VALUES (?, ?, ?, ?)"
            self.sql.execute(query, (file.sha256, file.size, file.name, number))
        self._write_aliases(number, source, load(original)[0] if mapped else documents[0])
        return sort_title(indexed.title)

    def _write_aliases(self, number: int, source: SourceSettings, document: Document) -> None:
        for text in (document["id"] or "", *texts_of(document, handles.URI)):
            if "/" in text and (handle := handles.handle_in(text)):
                handles.reserve(self.sql, handle, number)
        if compares_titles(source.profile) or compares_titles(self.profile):
            keys = item_keys(as_record(document), roles_in(source.profile))
            self.sql.executemany("INSERT OR IGNORE INTO alias VALUES ('item', ?, ?)", [(key, number) for key in keys])


roles_in = lru_cache(64)(Roles)


@lru_cache(64)
def compares_titles(profile: Profile) -> bool:
    views = (profile, *(profile.within([name]) for name in profile.contexts))
    return any(ruling_for(same_item_title, view, CheckOptions(), "dc.title") for view in views)


def collections_of(document: Document, source: SourceSettings) -> list[str]:
    named = (*document.get("collections", ()), source.collection)
    return list(dict.fromkeys(filter(None, map(str.strip, named))))


def files_after(row: Row, incoming: Incoming) -> Sequence[StoredFile]:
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


def _as_stored(row: Row) -> Incoming:
    return Incoming(row.id, row.fingerprint, row.original, row.mapped, load(row.findings), load_files(row.files))


def _say_the_same(one: bytes | None, other: bytes | None) -> bool:
    if one == other or not (one and other):
        return one == other
    return [record["fields"] for record in load(one)] == [record["fields"] for record in load(other)]
