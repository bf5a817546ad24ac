"""The database's tables. To change them, append a migration: one that has been released is never edited."""

import sqlite3
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from dublint.catalog.storage.documents import Document, StoredFinding, checksum, dump, load, store_finding
from dublint.model import DublintError, Finding, Message, Notice, Option

APPLICATION_ID = 0x44424C54  # "DBLT"

# The steps from one format version to the next: SQL statements, or functions of the connection.
Migration = Sequence[str | Callable[[sqlite3.Connection], None]]

_FIRST: Migration = (
    "CREATE TABLE setting (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    """INSERT INTO setting VALUES
        ('id', lower(hex(randomblob(16)))), ('created', strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))""",
    # `stale` rises when a source's rules change, and returns to 0 when its entries have all been checked again.
    """CREATE TABLE source (
        name TEXT PRIMARY KEY, kind TEXT NOT NULL, title TEXT NOT NULL, location TEXT NOT NULL,
        contexts TEXT NOT NULL, reject_errors INTEGER NOT NULL, collection TEXT NOT NULL,
        stale INTEGER NOT NULL DEFAULT 0, state TEXT NOT NULL DEFAULT '{}', mapping TEXT, profile TEXT NOT NULL)""",
    # Every path that a source has been added from.
    "CREATE TABLE path (path TEXT PRIMARY KEY, source TEXT NOT NULL) WITHOUT ROWID",
    # Kept narrow, so that listing by datestamp reads little. `fingerprint` is of the record as its source gave it,
    # and `sweep` is the number of the latest harvest pass that listed it.
    """CREATE TABLE entry (
        number INTEGER PRIMARY KEY, source TEXT NOT NULL, id TEXT, fingerprint BLOB NOT NULL, handle TEXT,
        sort_title TEXT NOT NULL, version INTEGER NOT NULL, added TEXT NOT NULL, datestamp TEXT NOT NULL,
        withdrawn_by TEXT CHECK (withdrawn_by IN ('source', 'staff')), edited INTEGER NOT NULL DEFAULT 0,
        sweep INTEGER)""",
    "CREATE INDEX entry_source ON entry (source)",
    "CREATE INDEX entry_id ON entry (id) WHERE id IS NOT NULL",
    "CREATE INDEX entry_fingerprint ON entry (fingerprint) WHERE id IS NULL",
    "CREATE INDEX entry_title ON entry (sort_title) WHERE withdrawn_by IS NULL",
    "CREATE INDEX entry_datestamp ON entry (datestamp)",
    "CREATE INDEX entry_withdrawn ON entry (datestamp) WHERE withdrawn_by IS NOT NULL",
    "CREATE UNIQUE INDEX entry_handle ON entry (handle) WHERE handle IS NOT NULL",
    # `mapped` is null where mapping changes nothing.
    """CREATE TABLE content (
        number INTEGER PRIMARY KEY, title TEXT NOT NULL, collections BLOB NOT NULL,
        findings BLOB NOT NULL, files BLOB NOT NULL, checksum INTEGER NOT NULL, original BLOB NOT NULL, mapped BLOB)""",
    # `original` and `files` are filled in when they are replaced. Until then they are the next version's.
    """CREATE TABLE version (
        number INTEGER NOT NULL, version INTEGER NOT NULL, datestamp TEXT NOT NULL, action TEXT NOT NULL,
        actor TEXT NOT NULL, note TEXT NOT NULL, files BLOB, original BLOB, PRIMARY KEY (number, version))""",
    "CREATE TABLE member (collection TEXT, number INTEGER, PRIMARY KEY (collection, number)) WITHOUT ROWID",
    # Other things that an entry is known by: a Handle that it came with, the key of its deposit, an identifier.
    """CREATE TABLE alias (
        kind TEXT, name TEXT, number INTEGER, PRIMARY KEY (kind, name, number)) WITHOUT ROWID""",
    "CREATE TABLE last_handle (prefix TEXT PRIMARY KEY, suffix INTEGER NOT NULL) WITHOUT ROWID",
    "CREATE TABLE file (sha256 TEXT PRIMARY KEY, size INTEGER NOT NULL, name TEXT, number INTEGER) WITHOUT ROWID",
    """CREATE TABLE heading (
        id INTEGER PRIMARY KEY, list TEXT NOT NULL, sort_key TEXT NOT NULL, value TEXT NOT NULL,
        count INTEGER NOT NULL, UNIQUE (list, sort_key, value))""",
    "CREATE TABLE entry_headings (number INTEGER PRIMARY KEY, ids BLOB NOT NULL)",
    "CREATE TABLE facet_block (block INTEGER PRIMARY KEY, revision INTEGER NOT NULL, cells BLOB NOT NULL)",
    """CREATE TABLE quality (
        source TEXT, rule TEXT, severity TEXT, findings INTEGER NOT NULL, records INTEGER NOT NULL,
        PRIMARY KEY (source, rule, severity)) WITHOUT ROWID""",
    # The text arrives folded, so the simplest tokenizer will do.
    "CREATE VIRTUAL TABLE words USING fts5 (title, headings, text, pages, tokenize = ascii)",
    "INSERT INTO words (words, rank) VALUES ('hashsize', 33554432), ('automerge', 16), ('crisismerge', 32)",
    "CREATE VIRTUAL TABLE title_words USING fts5 (title, tokenize = ascii, columnsize = 0)",
)

# Version 2. `withhold_private_values` finishes it after the last migration, and removes the setting.
_PRIVATE_VALUES: Migration = (
    "ALTER TABLE content ADD COLUMN withheld INTEGER NOT NULL DEFAULT 0",
    "INSERT INTO setting SELECT 'upgraded-to-entry', 0 WHERE EXISTS (SELECT 1 FROM entry)",
)

# Versions 1 and 2 stored findings and notices as lists, in these orders.
_DATE_ORDER = Option("date-order", " or give ")
_FINDING_ORDER = ("record", "rule", "severity", "problem", "advice", "field", "value", "fix", "position")
_FIX_ORDER = ("values", "safety", "field")
_NOTICE_ORDER = ("rule", "problem", "advice", "field", "value")


def _name_findings_and_notices(sql: sqlite3.Connection) -> None:
    """Version 3. It goes row by row, since SQLite would hold one statement's changes in memory."""
    query = "SELECT findings, checksum, CAST(original AS BLOB), CAST(mapped AS BLOB) FROM content WHERE number = ?"
    for (number,) in sql.execute("SELECT number FROM content").fetchall():
        findings, stored_sum, *records = row = sql.execute(query, (number,)).fetchone()
        named = [*map(_name_notices, records)]
        # A checksum that was wrong stays as wrong, so that `verify` still finds the damage.
        new_row = (_converted(findings, _name_finding), stored_sum ^ checksum(*records) ^ checksum(*named), *named)
        if new_row != row:
            change = "UPDATE content SET (findings, checksum, original, mapped) = (?, ?, ?, ?) WHERE number = ?"
            sql.execute(change, (*new_row, number))
    for (rowid,) in sql.execute("SELECT rowid FROM version WHERE original NOT NULL").fetchall():
        (original,) = sql.execute("SELECT CAST(original AS BLOB) FROM version WHERE rowid = ?", (rowid,)).fetchone()
        sql.execute("UPDATE version SET original = ? WHERE rowid = ?", (_name_notices(original), rowid))


def _converted(stored: bytes, convert: Callable[[Any], object]) -> bytes:
    """A stored list with each member converted. A damaged one stays as it is, so that the catalog still opens."""
    with suppress(DublintError, TypeError, ValueError, LookupError):
        return dump([*map(convert, load(stored))])
    return stored


def _name_finding(parts: list[Any]) -> StoredFinding:
    named = dict(zip(_FINDING_ORDER, parts, strict=True))
    named["fix"] = named["fix"] and dict(zip(_FIX_ORDER, named["fix"], strict=True))
    finding = Finding.from_stored(named)
    if finding.advice.endswith(str(_DATE_ORDER)):  # the one option that a stored finding could name
        finding = finding._replace(advice=Message(finding.advice.removesuffix(str(_DATE_ORDER)), _DATE_ORDER))
    return store_finding(finding, named["record"])


def _name_notices(stored: Any) -> Any:
    def name(document: Document) -> Document:
        notices = [Notice(**dict(zip(_NOTICE_ORDER, one, strict=False))) for one in document.get("notices", ())]
        return document | {"notices": [*map(Notice.to_stored, notices)]} if notices else document

    return _converted(stored, name) if stored and b'"notices":' in stored else stored


MIGRATIONS: Sequence[Migration] = (_FIRST, _PRIVATE_VALUES, (_name_findings_and_notices,))
