"""Harvesting without a catalog: the records wait in an SQLite file, from which they are read as a source."""

import json
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.model import DublintError, Notice, Record
from dublint.remote.oai.responses import HarvestedItem

VERSION = 1
_TABLES = f"""
    BEGIN;
    CREATE TABLE items (identifier TEXT UNIQUE, sweep INTEGER, sets TEXT, has_pages INTEGER, records TEXT);
    CREATE TABLE state (json TEXT, wanted TEXT);
    INSERT INTO state VALUES ('{{}}', '');
    PRAGMA user_version = {VERSION};
    COMMIT;
"""
_PUT = """
    INSERT INTO items VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (identifier) DO UPDATE
    SET (sweep, sets, has_pages, records) = (max(sweep, ?2), ?3, ?4, ?5)
"""


class Journal:
    """A HarvestStore in one file: beside the output, so that the harvest can be resumed, or temporary for a check.

    It holds no open connection, and so can be pickled.
    """

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=30)) as db:
                (version,) = db.execute("PRAGMA user_version").fetchone()
                if version > VERSION:
                    raise DublintError.at(self.path, "a later Dublint began this harvest. Upgrade to carry on with it.")
                if version == 0:
                    db.executescript(_TABLES)
                with db:
                    yield db
        except sqlite3.Error as error:
            cause = f"the harvest can't be kept here ({error}). If this file is damaged, remove it to start afresh."
            raise DublintError.at(self.path, cause) from error

    def keep_only(self, wanted: str) -> None:
        """Empty the journal if it was begun for another harvest than the one that `wanted` describes."""
        with self._open() as db:
            if db.execute("UPDATE state SET json = '{}', wanted = ?1 WHERE wanted != ?1", [wanted]).rowcount:
                db.execute("DELETE FROM items")

    def state(self) -> Mapping[str, Any]:
        """The checkpoints that were last saved."""
        with self._open() as db:
            state: dict[str, Any] = json.loads(db.execute("SELECT json FROM state").fetchone()[0])
        return state

    def save(self, items: Sequence[HarvestedItem], pass_number: int, state: Mapping[str, Any]) -> None:
        """Store the items and the checkpoints in one transaction."""
        with self._open() as db:
            for item in items:
                if item.deleted:
                    db.execute("DELETE FROM items WHERE identifier = ?", [item.identifier])
                else:
                    sets = json.dumps(item.records[0].collections if item.records else item.sets)
                    packed = json.dumps([_packed(record) for record in item.records])
                    db.execute(_PUT, (item.identifier, pass_number, sets, len(item.records) > 1, packed))
            db.execute("UPDATE state SET json = ?", [json.dumps(state)])

    def seen(self, pass_number: int, identifiers: Collection[str]) -> set[str]:
        """Those of the identifiers that this pass or a later one has marked."""
        query = "SELECT identifier FROM items WHERE identifier IN (SELECT value FROM json_each(?)) AND sweep >= ?"
        with self._open() as db:
            return {identifier for (identifier,) in db.execute(query, (json.dumps(list(identifiers)), pass_number))}

    def unseen(self, pass_number: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The identifier and the sets of each record that only earlier passes have marked."""
        with self._open() as db:
            for identifier, sets in db.execute("SELECT identifier, sets FROM items WHERE sweep < ?", [pass_number]):
                yield identifier, tuple(json.loads(sets))

    def objects(self) -> int:
        """How many records it holds, not counting pages."""
        with self._open() as db:
            return int(db.execute("SELECT count(*) FROM items WHERE records != '[]'").fetchone()[0])

    def has_pages(self) -> bool:
        """Whether any record came with pages."""
        with self._open() as db:
            return db.execute("SELECT 1 FROM items WHERE has_pages").fetchone() is not None

    def records(self, source: str) -> Iterator[Record]:
        """The records in the order in which they first came, numbered as those of this source."""
        with self._open() as db:
            rows = db.execute("SELECT records FROM items ORDER BY rowid")
            for number, data in enumerate((data for (packed,) in rows for data in json.loads(packed)), 1):
                record = record_from_json(data, iter(data["slots"]))
                record.notices = tuple(Notice(*notice) for notice in data["notices"])
                record.source, record.number = source, number
                yield record


def _packed(record: Record) -> dict[str, Any]:
    """With what the checker needs besides."""
    slots = [value.slot for values in record.fields.values() for value in values]
    return {**record_to_json(record), "slots": slots, "notices": record.notices}
