"""A harvest that has no catalog to go to, held in a SQLite file: beside the output, so that it can be resumed, or in a
temporary folder for a check."""

import json
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.model import DublintError, Notice, Record
from dublint.remote.oai.responses import Item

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
    """It holds no open connection, and so can be pickled."""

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
        """Forgets a harvest that was begun for something else."""
        with self._open() as db:
            if db.execute("UPDATE state SET json = '{}', wanted = ?1 WHERE wanted != ?1", [wanted]).rowcount:
                db.execute("DELETE FROM items")

    def state(self) -> Mapping[str, Any]:
        with self._open() as db:
            state: dict[str, Any] = json.loads(db.execute("SELECT json FROM state").fetchone()[0])
        return state

    def save(self, items: Sequence[Item], sweep: int, state: Mapping[str, Any]) -> None:
        with self._open() as db:
            for item in items:
                if item.deleted:
                    db.execute("DELETE FROM items WHERE identifier = ?", [item.identifier])
                else:
                    sets = json.dumps(item.records[0].collections if item.records else item.sets)
                    packed = json.dumps([_packed(record) for record in item.records])
                    db.execute(_PUT, (item.identifier, sweep, sets, len(item.records) > 1, packed))
            db.execute("UPDATE state SET json = ?", [json.dumps(state)])

    def seen(self, sweep: int, identifiers: Collection[str]) -> set[str]:
        query = "SELECT identifier FROM items WHERE identifier IN (SELECT value FROM json_each(?)) AND sweep >= ?"
        with self._open() as db:
            return {identifier for (identifier,) in db.execute(query, (json.dumps(list(identifiers)), sweep))}

    def unseen(self, sweep: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        with self._open() as db:
            for identifier, sets in db.execute("SELECT identifier, sets FROM items WHERE sweep < ?", [sweep]):
                yield identifier, tuple(json.loads(sets))

    def objects(self) -> int:
        with self._open() as db:
            return int(db.execute("SELECT count(*) FROM items WHERE records != '[]'").fetchone()[0])

    def has_pages(self) -> bool:
        with self._open() as db:
            return db.execute("SELECT 1 FROM items WHERE has_pages").fetchone() is not None

    def records(self, source: str) -> Iterator[Record]:
        """In the order in which they first came."""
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
