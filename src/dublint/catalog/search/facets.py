"""Every live entry's facet values, packed so that a search can count them all in a few milliseconds.

A cell is three integers: a column, an entry's number and a value. The value is a heading's id, or in the last two
columns a number to sort by. Cells are stored in blocks of entries, sorted by column.
"""

import sqlite3
import threading
from collections.abc import Mapping, Sequence
from itertools import chain, groupby

import numpy as np
from numpy.typing import NDArray

from dublint.catalog.search.indexing import FACETS, STAFF_FILTERS

# These numbers are stored, so a change to them needs a migration.
COLUMNS = {name: at for at, name in enumerate((*FACETS, *STAFF_FILTERS, "day", "title length"))}
BLOCK_ENTRIES = 1024

Numbers = NDArray[np.int32]
Mask = NDArray[np.bool_]  # by entry number
FacetCells = tuple[list[int], list[int]]  # one entry's: the columns, and the value in each
_CELL = np.dtype("<i4")
_NO_CELLS = np.empty((2, 0), _CELL)  # of one column


def read_block(sql: sqlite3.Connection, block: int) -> Numbers:
    """A stored block, which may be empty, as an array of three rows: columns, entry numbers and values."""
    row = sql.execute("SELECT cells FROM facet_block WHERE block = ?", (block,)).fetchone()
    return np.frombuffer(row[0] if row else b"", _CELL).reshape(3, -1)


def write_cells(sql: sqlite3.Connection, changed: Mapping[int, FacetCells]) -> None:
    """Replace the cells of these entries, which are given by number."""
    revision = sql.execute("SELECT coalesce(max(revision), 0) + 1 FROM facet_block").fetchone()[0] if changed else 0
    for block, group in groupby(sorted(changed), lambda number: number // BLOCK_ENTRIES):
        numbers = list(group)
        old = read_block(sql, block)
        columns, values = zip(*(changed[number] for number in numbers), strict=True)
        owners = np.repeat(numbers, [*map(len, columns)])
        new = np.array([[*chain.from_iterable(columns)], owners, [*chain.from_iterable(values)]], _CELL)
        cells = np.concatenate((old[:, ~np.isin(old[1], numbers)], new), axis=1)
        cells = cells[:, np.argsort(cells[0], kind="stable")]
        sql.execute("REPLACE INTO facet_block VALUES (?, ?, ?)", (block, revision, cells.tobytes()))


class FacetTable:
    """Every live entry's facet values as they stood at one moment, in memory."""

    def __init__(self, blocks: Sequence[Numbers]) -> None:
        edges = [np.searchsorted(block[0], np.arange(len(COLUMNS) + 1)).tolist() for block in blocks]
        self._columns = {
            name: np.concatenate(
                [_NO_CELLS, *(block[1:, e[at] : e[at + 1]] for block, e in zip(blocks, edges, strict=True))],
                axis=1,
            )
            for name, at in COLUMNS.items()
        }
        self._size = int(self._columns["source"][0].max(initial=0)) + 1
        self.live = self.mask(self._columns["source"][0])
        self.days, self.title_lengths = self._by_number("day"), self._by_number("title length")

    def _by_number(self, name: str) -> Numbers:
        spread = np.zeros(self._size, np.int32)
        spread[self._columns[name][0]] = self._columns[name][1]
        return spread

    def mask(self, numbers: Numbers) -> Mask:
        """A set of entries as an array of booleans, indexed by entry number."""
        mask = np.zeros(self._size, np.bool_)
        mask[numbers[numbers < self._size]] = True
        return mask

    def having(self, name: str, headings: Sequence[int]) -> Mask:
        """The entries that have any of these headings in a facet."""
        numbers, values = self._columns[name]
        return self.mask(numbers[np.isin(values, headings)])

    def commonest(self, name: str, among: Mask, limit: int) -> list[tuple[int, int]]:
        """The ids and counts of a facet's commonest headings among these entries. Ties go to the earliest seen."""
        numbers, values = self._columns[name]
        held = values if among is self.live else values.compress(among.take(numbers))
        if len(held) < 20_000:
            ids, counts = np.unique(held, return_counts=True)
        else:
            counts = np.bincount(held)
            ids = np.flatnonzero(counts > 0).astype(np.int32)
            counts = counts[ids]
        best = smallest(-counts, limit)
        return list(zip(ids[best].tolist(), counts[best].tolist(), strict=True))


def smallest(keys: NDArray[np.integer], count: int) -> NDArray[np.int64]:
    """The positions of the smallest keys, in order. Equal keys keep their order, so that pages never overlap."""
    ranks = keys.astype(np.int64) * len(keys) + np.arange(len(keys))
    if count < len(ranks):
        ranks = np.partition(ranks, count)[:count]
    return np.sort(ranks) % max(len(keys), 1)


class FacetCache:
    """Keeps the facet table between searches, and reads again only the blocks that have changed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._blocks: dict[tuple[int, int], Numbers] = {}
        self._facets = FacetTable([])

    def current(self, sql: sqlite3.Connection) -> FacetTable:
        """The facet table as this transaction sees it."""
        keys = sql.execute("SELECT block, revision FROM facet_block ORDER BY block").fetchall()
        with self._lock:
            if keys != list(self._blocks):
                held = self._blocks
                self._blocks = {key: held[key] if key in held else read_block(sql, key[0]) for key in keys}
                self._facets = FacetTable(list(self._blocks.values()))
            return self._facets
