"""Keeping the search index, the headings and the quality counts in step with the entries, within a transaction."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

from dublint.catalog.handles import reserve
from dublint.catalog.search.facets import COLUMNS, FacetCells, write_cells
from dublint.catalog.search.index_entry import Heading, IndexEntry
from dublint.catalog.storage.documents import StoredFinding, dump, load

# Rows of the quality table that count entries, not a rule's findings.
_ALL_ENTRIES, _FAILING_ENTRIES = ("", ""), ("", "error")
_DAY, _TITLE_LENGTH = COLUMNS["day"], COLUMNS["title length"]
_ROWS_TO_A_STATEMENT = (5000, 500, 50, 1)
# Words go in often, so that their text is not held. Lists wait, since writing them makes FTS5 close a segment.
_MOST_WAITING_WORDS, _MOST_WAITING_LISTS = 500, 25_000


class QualityCounts:
    def __init__(self) -> None:
        self._counts: dict[tuple[str, str, str], list[int]] = {}

    def count(self, source: str, findings: Sequence[StoredFinding], sign: int) -> None:
        kinds = {_ALL_ENTRIES: 0}
        for finding in findings:
            kind = finding["rule"], finding["severity"]
            kinds[kind] = kinds.get(kind, 0) + 1
            if finding["severity"] == "error":
                kinds[_FAILING_ENTRIES] = 0
        for (rule, severity), count in kinds.items():
            counts = self._counts.setdefault((source, rule, severity), [0, 0])
            counts[0] += sign * count
            counts[1] += sign

    def rows(self) -> list[tuple[str | int, ...]]:
        return [(*kind, *counts) for kind, counts in self._counts.items() if any(counts)]


class IndexWriter:
    """Gathers changes, and writes them together, which is several times faster than one by one."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self._sql = sql
        self._quality = QualityCounts()
        self._added: dict[int, IndexEntry] = {}
        self._removed: set[int] = set()
        self._words: dict[int, tuple[str, ...] | None] = {}  # None takes an entry's words out
        self._replaced_words: set[int] = set()
        self._aliases: list[tuple[str, str, int]] = []

    def add(self, number: int, source: str, index_entry: IndexEntry, findings: Sequence[StoredFinding]) -> None:
        self._added[number] = index_entry._replace(words=())
        self._words[number] = index_entry.words
        self._quality.count(source, findings, 1)
        if len(self._added) >= _MOST_WAITING_LISTS:
            self.flush()
        elif len(self._words) >= _MOST_WAITING_WORDS:
            self._flush_words()

    def add_aliases(self, number: int, index_entry: IndexEntry) -> None:
        self._aliases += [("handle", handle, number) for handle in index_entry.handles]
        self._aliases += [("item", key, number) for key in index_entry.item_keys]

    def remove(self, number: int, source: str, findings: Sequence[StoredFinding]) -> None:
        self._added.pop(number, None)
        self._removed.add(number)
        self._words[number] = None
        self._replaced_words.add(number)
        self._quality.count(source, findings, -1)

    def flush(self) -> None:
        self._flush_words()
        self._flush_lists()

    def _flush_lists(self) -> None:
        sql = self._sql
        ids = self._count_headings()
        self._uncount_headings()
        cells: dict[int, FacetCells] = dict.fromkeys(self._removed, ([], []))
        held = []
        for number, entry in self._added.items():
            own = [*map(ids.__getitem__, entry.headings)]
            cells[number] = (
                [_DAY, _TITLE_LENGTH, *entry.facets],
                [entry.day, len(entry.title), *own[: len(entry.facets)]],
            )
            held.append((number, dump(own)))
        write_cells(sql, cells)
        _insert(sql, "INSERT INTO entry_headings", held)
        _insert(sql, "INSERT OR IGNORE INTO alias", self._aliases)
        reserve(sql, (name for kind, name, _ in self._aliases if kind == "handle"))
        adding_up = (
            "ON CONFLICT DO UPDATE SET findings = findings + excluded.findings, records = records + excluded.records"
        )
        _insert(sql, "INSERT INTO quality", self._quality.rows(), adding_up)
        self._quality, self._added, self._removed, self._aliases = QualityCounts(), {}, set(), []

    def _count_headings(self) -> dict[Heading, int]:
        uses = Counter(chain.from_iterable(entry.headings for entry in self._added.values()))
        # In the order of their sort keys, each page of the index is visited once.
        rows = sorted([(*heading, count) for heading, count in uses.items()], key=itemgetter(1))
        adding_up = "ON CONFLICT DO UPDATE SET count = count + excluded.count RETURNING list, sort_key, value, id"
        counted = _insert(self._sql, "INSERT INTO heading (list, sort_key, value, count)", rows, adding_up)
        return {row[:3]: row[3] for row in counted}

    def _uncount_headings(self) -> None:
        uses: Counter[int] = Counter()
        for number in self._removed:
            for (ids,) in self._sql.execute("DELETE FROM entry_headings WHERE number = ? RETURNING ids", (number,)):
                uses.update(load(ids))
        self._sql.executemany("UPDATE heading SET count = count - ?2 WHERE id = ?1", uses.items())
        self._sql.executemany("DELETE FROM heading WHERE id = ? AND count = 0", [(id,) for id in uses])

    def _flush_words(self) -> None:
        # FTS5 closes a segment whenever a row comes out of order, and before any statement of several rows.
        stale = [(number,) for number in sorted(self._replaced_words)]
        rows = [(number, *columns) for number, columns in sorted(self._words.items()) if columns]
        self._sql.executemany("DELETE FROM words WHERE rowid = ?", stale)
        self._sql.executemany("DELETE FROM title_words WHERE rowid = ?", stale)
        self._sql.executemany("INSERT INTO words (rowid, title, headings, text, pages) VALUES (?, ?, ?, ?, ?)", rows)
        self._sql.executemany("INSERT INTO title_words (rowid, title) VALUES (?, ?)", [row[:2] for row in rows])
        self._words, self._replaced_words = {}, set()


def _insert(sql: sqlite3.Connection, head: str, rows: Sequence[tuple[object, ...]], tail: str = "") -> list[Any]:
    """Many rows to a statement. Its sizes are few, so that each is compiled only once."""
    returned: list[Any] = []
    done = 0
    for size in _ROWS_TO_A_STATEMENT:
        while len(rows) - done >= size:
            places = ",".join([f"({','.join('?' * len(rows[0]))})"] * size)
            returned += sql.execute(f"{head} VALUES {places} {tail}", [*chain.from_iterable(rows[done : done + size])])
            done += size
    return returned
