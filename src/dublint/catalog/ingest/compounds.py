"""Bringing pages together with their objects, wherever they stand in a file, without holding the file in memory."""

import pickle
import sqlite3
import weakref
from collections.abc import Iterator
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from dublint.io import Spool
from dublint.model import Record

T = TypeVar("T")


def _temporary_database(owner: object, *tables: str) -> sqlite3.Connection:
    """A database in a nameless temporary file."""
    sql = sqlite3.connect("", check_same_thread=False)
    weakref.finalize(owner, sql.close)
    sql.executescript(";".join(("PRAGMA journal_mode = OFF", *tables)))
    return sql


class ListsOnDisk(Generic[T]):
    """A mapping from numbers to lists, kept in a temporary file."""

    def __init__(self) -> None:
        self._sql = _temporary_database(self, "CREATE TABLE item (key, data)", "CREATE INDEX item_key ON item (key)")
        self._used = bytearray()  # a byte for each number, since most have nothing

    def put(self, key: int, item: T) -> None:
        """Append an item to this number's list."""
        self._used.extend(bytes(max(0, key + 1 - len(self._used))))
        self._used[key] = 1
        self._sql.execute("INSERT INTO item VALUES (?, ?)", (key, pickle.dumps(item)))

    def get(self, key: int) -> list[T]:
        """This number's list, which may be empty."""
        if key >= len(self._used) or not self._used[key]:
            return []
        rows = self._sql.execute("SELECT data FROM item WHERE key = ? ORDER BY rowid", (key,))
        return [pickle.loads(data) for (data,) in rows]


class RecordLink(NamedTuple):
    """The attributes of a record that tie a page to its object."""

    id: str | None
    source: str
    parent: str | None
    position: int | None


class PageGrouper(Generic[T]):
    """Takes an item for each record, and iterates over them in groups: an object's, then its pages' in order."""

    def __init__(self) -> None:
        self._objects: Spool[tuple[int, str | None, str, T]] = Spool(batch=500)
        self._sql = _temporary_database(
            self,
            "CREATE TABLE object (id, file, place, PRIMARY KEY (id, place)) WITHOUT ROWID",
            "CREATE TABLE page (place INTEGER PRIMARY KEY, parent, file, position, data)",
            "CREATE TABLE owner (page INTEGER PRIMARY KEY, object)",
            "CREATE INDEX owner_object ON owner (object)",
        )
        self._count = 0
        self._has_pages = self._placed = False

    def add(self, record: Record | RecordLink, item: T) -> None:
        """Take the item that stands for this record."""
        self._count += 1
        if record.parent is None:
            self._objects.append((self._count, record.id, record.source, item))
        else:
            self._has_pages = True
            row = (self._count, record.parent, record.source, record.position, pickle.dumps(item))
            self._sql.execute("INSERT INTO page VALUES (?, ?, ?, ?, ?)", row)

    def _place_pages(self) -> None:
        if self._placed or not self._has_pages:
            return
        self._placed = True
        objects = ((id, file, place) for place, id, file, _ in self._objects if id is not None)
        self._sql.executemany("INSERT INTO object VALUES (?, ?, ?)", objects)
        # Where objects share an id, a page goes to the one in its own file that it follows most closely.
        self._sql.execute(
            """INSERT INTO owner SELECT page, object FROM (
                   SELECT page.place AS page, object.place AS object, row_number() OVER (
                       PARTITION BY page.place
                       ORDER BY object.file != page.file, object.place > page.place, abs(object.place - page.place)
                   ) AS choice FROM page LEFT JOIN object ON object.id = page.parent
               ) WHERE choice = 1"""
        )

    def __iter__(self) -> Iterator[list[T]]:
        self._place_pages()
        query = "SELECT data FROM owner JOIN page ON place = page WHERE object = ? ORDER BY position NULLS LAST, place"
        for place, _, _, item in self._objects:
            pages = self._sql.execute(query, (place,)) if self._has_pages else ()
            yield [item, *[pickle.loads(data) for (data,) in pages]]

    def orphans(self) -> Iterator[tuple[str, list[T]]]:
        """The pages whose object is not among the records, by that object's id."""
        self._place_pages()
        query = "SELECT parent, data FROM owner JOIN page ON place = page WHERE object IS NULL ORDER BY parent, place"
        for parent, rows in groupby(self._sql.execute(query), lambda row: row[0]):
            yield parent, [pickle.loads(data) for _, data in rows]
