"""Keeping the search index, the headings and the quality counts in step with the entries, within a transaction."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Sequence

from dublint.catalog.documents import KeptFinding
from dublint.catalog.facet_table import COLUMNS, write_cells
from dublint.catalog.folding import folded
from dublint.catalog.indexing import TITLE, Indexed

# Rows of the quality table that count entries, not a rule's findings.
ALL_ENTRIES, FAILING_ENTRIES = ("", ""), ("", "error")

_DAY, _TITLE_LENGTH = COLUMNS["day"], COLUMNS["title length"]


class QualityCounts:
    def __init__(self) -> None:
        self._counts: dict[tuple[str, str, str], list[int]] = {}

    def count(self, source: str, findings: Sequence[KeptFinding], sign: int) -> None:
        kinds = {ALL_ENTRIES: 0}
        for finding in findings:
            kind = finding[1], finding[2]
            kinds[kind] = kinds.get(kind, 0) + 1
            if finding[2] == "error":
                kinds[FAILING_ENTRIES] = 0
        for (rule, severity), count in kinds.items():
            counts = self._counts.setdefault((source, rule, severity), [0, 0])
            counts[0] += sign * count
            counts[1] += sign

    def rows(self) -> list[tuple[str | int, ...]]:
        return [(*kind, *counts) for kind, counts in self._counts.items() if any(counts)]


class IndexWriter:
    """Gathers changes, and writes them together in `flush`."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self._sql = sql
        self._begin()

    def _begin(self) -> None:
        self._ids: dict[tuple[str, str], int] = {}
        self._uses: Counter[int] = Counter()
        self._quality = QualityCounts()
        self._cells: dict[int, list[int]] = {}
        self._stale: set[int] = set()
        self._words: dict[int, tuple[str, ...]] = {}

    @property
    def pending(self) -> int:
        return len(self._cells)

    def add(
        self, number: int, source: str, indexed: Indexed, collections: Iterable[str], findings: Sequence[KeptFinding]
    ) -> list[int]:
        """Returns the ids of the entry's headings, which `remove` will need."""
        headings = [*indexed.headings, ("source", source), *[("collection", name) for name in collections]]
        for finding in findings:
            headings += ("rule", finding[1]), ("severity", finding[2])
        cells = [_DAY, number, indexed.day, _TITLE_LENGTH, number, len(indexed.title)]
        ids = []
        for heading in dict.fromkeys(headings):
            ids.append(id := self._ids.get(heading) or self._id_of(heading))
            if (column := COLUMNS.get(heading[0])) is not None:
                cells += column, number, id
        self._uses.update(ids)
        self._cells[number], self._words[number] = cells, indexed.columns
        self._quality.count(source, findings, 1)
        return ids

    def remove(self, number: int, source: str, headings: Iterable[int], findings: Sequence[KeptFinding]) -> None:
        self._uses.subtract(headings)
        self._cells[number] = []
        self._words.pop(number, None)
        self._stale.add(number)
        self._quality.count(source, findings, -1)

    def _id_of(self, heading: tuple[str, str]) -> int:
        key = (heading[0], folded(heading[1]), heading[1])
        row = self._sql.execute("SELECT id FROM heading WHERE list = ? AND sort_key = ? AND value = ?", key).fetchone()
        id = row[0] if row else self._sql.execute("INSERT INTO heading VALUES (NULL, ?, ?, ?, 0)", key).lastrowid
        return self._ids.setdefault(heading, int(id or 0))

    def flush(self) -> None:
        sql = self._sql
        changes = sorted(change for change in self._uses.items() if change[1])
        sql.executemany("UPDATE heading SET count = count + ?2 WHERE id = ?1", changes)
        sql.executemany("DELETE FROM heading WHERE id = ?1 AND ?2 < 0 AND count = 0", [c for c in changes if c[1] < 0])
        sql.executemany(
            """INSERT INTO quality VALUES (?1, ?2, ?3, ?4, ?5)
               ON CONFLICT DO UPDATE SET findings = findings + ?4, records = records + ?5""",
            self._quality.rows(),
        )
        write_cells(sql, self._cells)
        self._flush_words()
        self._begin()

    def _flush_words(self) -> None:
        # FTS5 writes out a segment whenever a row comes out of order.
        stale = [(number,) for number in sorted(self._stale)]
        rows = [(number, *columns) for number, columns in sorted(self._words.items())]
        self._sql.executemany("DELETE FROM words WHERE rowid = ?", stale)
        self._sql.executemany("DELETE FROM title_words WHERE rowid = ?", stale)
        self._sql.executemany("INSERT INTO words (rowid, title, headings, text, pages) VALUES (?, ?, ?, ?, ?)", rows)
        titles = [(number, columns[TITLE]) for number, *columns in rows]
        self._sql.executemany("INSERT INTO title_words (rowid, title) VALUES (?, ?)", titles)
