"""Harvesting without a catalog: the records wait in an SQLite file, from which they are read as a source."""

import json
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from dublint.formats import ReadOptions, Source
from dublint.formats.dublin_core import harvested_format
from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.io.temporary import TemporaryPath
from dublint.model import CommandLineOnly, DublintError, Message, Notice, Record
from dublint.profile import Profile
from dublint.remote.oai.about import namespace_of
from dublint.remote.oai.harvester import harvest
from dublint.remote.oai.protocol import parse_target
from dublint.remote.oai.repository import HarvestedItem
from dublint.remote.oai.run import HarvestOptions

VERSION = 2
_NOTICE_ORDER = ("rule", "problem", "advice", "field", "value", "line", "slot", "tidy")  # of version 1's lists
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
                elif version < VERSION:  # its records stay as they are, and those that follow name their notices' parts
                    db.execute(f"PRAGMA user_version = {VERSION}")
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

    def _query(self, query: str, *values: object) -> list[Any]:
        with self._open() as db:
            return [value for (value,) in db.execute(query, values)]

    def state(self) -> Mapping[str, Any]:
        """The checkpoints that were last saved."""
        return dict(json.loads(self._query("SELECT json FROM state")[0]))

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
        return set(self._query(query, json.dumps(list(identifiers)), pass_number))

    def unseen(self, pass_number: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The identifier and the sets of each record that only earlier passes have marked."""
        with self._open() as db:
            for identifier, sets in db.execute("SELECT identifier, sets FROM items WHERE sweep < ?", [pass_number]):
                yield identifier, tuple(json.loads(sets))

    def has_records(self) -> bool:
        """Whether any readable record has come."""
        return bool(self._query("SELECT 1 FROM items WHERE records != '[]' LIMIT 1"))

    def has_pages(self) -> bool:
        """Whether any record came with pages."""
        return bool(self._query("SELECT 1 FROM items WHERE has_pages LIMIT 1"))

    def records(self, source: str) -> Iterator[Record]:
        """The records in the order in which they first came, numbered as those of this source."""
        with self._open() as db:
            rows = db.execute("SELECT records FROM items ORDER BY rowid")
            for number, data in enumerate((data for (packed,) in rows for data in json.loads(packed)), 1):
                record = record_from_json(data, iter(data["slots"]))
                record.notices = tuple(map(_notice, data["notices"]))
                record.source, record.number = source, number
                yield record


def _packed(record: Record) -> dict[str, Any]:
    """With what the checker needs besides."""
    slots = [value.slot for values in record.fields.values() for value in values]
    return {**record_to_json(record), "slots": slots, "notices": [*map(Notice.to_stored, record.notices)]}


def _notice(stored: dict[str, Any] | list[Any]) -> Notice:
    return Notice.from_stored(stored if isinstance(stored, dict) else dict(zip(_NOTICE_ORDER, stored, strict=True)))


class HarvestedSource(Source):
    """A journal's records, for whatever reads a file."""

    def __init__(self, journal: Journal, name: str, profile: Profile) -> None:
        super().__init__(journal.path, name, profile, ReadOptions())
        self._journal = journal
        self.has_pages = journal.has_pages()
        first = next(iter(self), None)
        self.harvested_as = harvested_format(namespace_of(first) if first else "", first)
        self.format = self.harvested_as.name

    def __iter__(self) -> Iterator[Record]:
        return self._journal.records(self.name)


def open_url(url: str, profile: Profile, options: HarvestOptions, allow_partial: bool = False) -> Source:
    """Harvest to a temporary file, and return that as a source. The URL's own arguments choose a set, format or dates.

    A partial harvest is refused. With `allow_partial`, its records are given, with a notice that checks as an error.
    """
    target = parse_target(url)
    temporary = TemporaryPath("harvest")
    journal = Journal(temporary.path)
    outcome = harvest(target, profile, journal, options)
    if outcome.is_partial and not outcome.records:
        raise DublintError.at(target.url, outcome.shortfall())
    if outcome.is_partial and not allow_partial:
        advice = CommandLineOnly(" To keep what does come, and carry on later, use dublint harvest with -o.")
        raise DublintError.at(target.url, Message(outcome.shortfall(), advice))
    name = f"{target.url} (set {target.sets[0]})" if target.sets else target.url
    source = HarvestedSource(journal, name, profile)
    source.notices += outcome.notices
    source.why_unfixable = "a repository can't be fixed from here. Save its records first, with dublint harvest -o."
    if outcome.is_partial:
        problem = "Not all of the repository's records could be read"
        source.notices.append(Notice("unreadable-record", problem, outcome.shortfall().removesuffix(".")))
    return temporary.lasting_for(source)
