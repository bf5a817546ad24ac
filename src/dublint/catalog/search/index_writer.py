"""Keeping the search index, the headings and the quality counts in step with the entries."""

import pickle
import sqlite3
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple

from dublint.catalog.guesses import public_moves
from dublint.catalog.handles import URI, handle_in, reserve
from dublint.catalog.search.facets import COLUMNS, FacetCells, write_cells
from dublint.catalog.search.indexing import folded, indexer_for, sort_title
from dublint.catalog.settings import SourceSettings
from dublint.catalog.storage.documents import (
    Document,
    EncodedEntry,
    StoredFinding,
    as_document,
    as_record,
    dump,
    load,
    texts_of,
)
from dublint.checking.comparison.identity import Roles, item_keys
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.parallel.workers import Workers
from dublint.profile import Profile
from dublint.profile.privacy import privacy_of, without_values
from dublint.rules.across_records import same_item_title

Heading = tuple[str, str, str]  # a list, a sort key and a value

_INDEXED_AT_ONCE = 1000

_kind_of = itemgetter("rule", "severity")
roles_in = lru_cache(64)(Roles)
_unpickled = lru_cache(2)(pickle.loads)  # the same profiles each time, so that what is cached for them is found
_DAY, _TITLE_LENGTH = COLUMNS["day"], COLUMNS["title length"]
_ROWS_TO_A_STATEMENT = (5000, 500, 50, 1)
# Words go in often, so that their text is not held. Lists wait, since writing them makes FTS5 close a segment.
_MOST_WAITING_WORDS, _MOST_WAITING_LISTS = 500, 25_000


class IndexEntry(NamedTuple):
    """All that the indexes hold of one entry. Working it out needs no database, so another process can do it."""

    title: str
    sort_title: str
    day: int
    words: tuple[str, ...]  # for each column of the search index
    headings: list[Heading]  # those of facets first
    facets: list[int]  # the column of each of those
    collections: list[str]
    handles: list[str]  # that the record brought
    item_keys: list[str]  # by which another source may know the same item
    withheld: int  # as in IndexedText


def index_entry_for(incoming: EncodedEntry, source: SourceSettings, profile: Profile) -> IndexEntry:
    """Work out an entry's words, headings, collections and aliases under the catalog's profile."""
    documents = load(incoming.mapped or incoming.original)
    original = load(incoming.original)[0] if incoming.mapped else documents[0]
    documents = to_be_indexed(documents, source, profile)
    title, words, listed, day, withheld = indexer_for(profile).index(documents, source.profile)
    named = (*original.get("collections", ()), source.collection)
    collections = list(dict.fromkeys(filter(None, map(str.strip, named))))
    addresses = (original["id"] or "", *texts_of(original, URI))
    handles = [handle for text in addresses if "/" in text and (handle := handle_in(text))]
    compared = _compares_titles(source.profile) or _compares_titles(profile)
    keys = list(item_keys(as_record(original), roles_in(source.profile))) if compared else []
    listed += ("source", source.name), *[("collection", name) for name in collections]
    for rule, severity in dict.fromkeys(map(_kind_of, incoming.findings)):
        listed += ("rule", rule), ("severity", severity), ("problem", f"{rule} {severity}")
    headings = [*map(_heading, dict.fromkeys(listed))]
    in_facets = [heading for heading in headings if heading[0] in COLUMNS]
    headings = in_facets + [heading for heading in headings if heading[0] not in COLUMNS]
    facets = [COLUMNS[heading[0]] for heading in in_facets]
    return IndexEntry(title, sort_title(title), day, words, headings, facets, collections, handles, keys, withheld)


def to_be_indexed(documents: list[Document], source: SourceSettings, profile: Profile) -> list[Document]:
    """An object and its pages, with the object's values in the fields in which the public sees them.

    So a record is listed under a title, an author or a subject whose column was guessed. Private values stay put.
    """
    moves = public_moves(source)
    if not (moves and any(map(moves.move_of, documents[0]["fields"]))):
        return documents
    record = as_record(documents[0])
    private = privacy_of(profile, source.profile).private_values(record)
    moved = moves.apply(without_values(record, private)).record
    whole = moved.with_fields({name: [*moved.fields.get(name, ()), *values] for name, values in private.items()})
    return [as_document(whole), *documents[1:]]


def with_index_entries(
    entries: Iterable[EncodedEntry], source: SourceSettings, profile: Profile, workers: Workers | None
) -> Iterator[tuple[EncodedEntry, IndexEntry | None]]:
    """Pair each entry with its IndexEntry, which workers make ahead of the writing, or with None if there are none."""
    entries = iter(entries)
    if workers is None:
        yield from ((entry, None) for entry in entries)
        return
    sent: deque[list[EncodedEntry]] = deque()

    def batches() -> Iterator[list[EncodedEntry]]:
        while batch := list(islice(entries, _INDEXED_AT_ONCE)):
            sent.append(batch)
            yield batch

    for index_entries in workers.map(partial(_index_entries, pickle.dumps((source, profile))), batches()):
        yield from zip(sent.popleft(), index_entries, strict=True)


def _index_entries(setup: bytes, entries: list[EncodedEntry]) -> list[IndexEntry]:
    source, profile = _unpickled(setup)
    return [index_entry_for(entry, source, profile) for entry in entries]


@lru_cache(100_000)
def _heading(listed: tuple[str, str]) -> Heading:
    return listed[0], folded(listed[1]), listed[1]


@lru_cache(64)
def _compares_titles(profile: Profile) -> bool:
    views = (profile, *(profile.within([name]) for name in profile.contexts))
    return any(rule_config_for(same_item_title, view, CheckOptions(), "dc.title") for view in views)


class QualityCounts:
    """Changes to the quality table: each source's findings and records, by rule and severity."""

    def __init__(self) -> None:
        self._entries: Counter[tuple[str, tuple[tuple[str, str], ...]]] = Counter()  # by source and kinds of finding

    def count(self, source: str, findings: Sequence[StoredFinding], sign: int) -> None:
        """Count an entry in (1) or out (-1)."""
        self._entries[source, tuple(map(_kind_of, findings))] += sign

    def rows(self) -> list[tuple[str | int, ...]]:
        """The changes, as rows of the table. Those with no rule count all entries, and the entries with an error."""
        totals: defaultdict[tuple[str, str, str], list[int]] = defaultdict(lambda: [0, 0])
        for (source, kinds), entries in self._entries.items():
            for kind in {("", ""), *kinds, *(("", "error") for _, severity in kinds if severity == "error")}:
                totals[source, *kind][0] += entries * kinds.count(kind)
                totals[source, *kind][1] += entries
        return [(*kind, *counts) for kind, counts in totals.items() if any(counts)]


class IndexWriter:
    """Gathers a transaction's changes to the indexes and writes them together, which is several times faster."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self._sql = sql
        self._quality = QualityCounts()
        self._added: dict[int, IndexEntry] = {}
        self._removed: set[int] = set()
        self._words: dict[int, tuple[str, ...] | None] = {}  # None takes an entry's words out
        self._replaced_words: set[int] = set()
        self._aliases: list[tuple[str, str, int]] = []

    def add(self, number: int, source: str, index_entry: IndexEntry, findings: Sequence[StoredFinding]) -> None:
        """Put a live entry into the search index, the headings and the quality counts."""
        self._added[number] = index_entry._replace(words=())
        self._words[number] = index_entry.words
        self._quality.count(source, findings, 1)
        if len(self._added) >= _MOST_WAITING_LISTS:
            self.flush()
        elif len(self._words) >= _MOST_WAITING_WORDS:
            self._flush_words()

    def add_aliases(self, number: int, index_entry: IndexEntry) -> None:
        """Note the Handles and identifiers that an entry is known by, even if it is withdrawn."""
        self._aliases += [("handle", handle, number) for handle in index_entry.handles]
        self._aliases += [("item", key, number) for key in index_entry.item_keys]

    def remove(self, number: int, source: str, findings: Sequence[StoredFinding]) -> None:
        """Take an entry out again. `findings` are those that it was added with."""
        self._added.pop(number, None)
        self._removed.add(number)
        self._words[number] = None
        self._replaced_words.add(number)
        self._quality.count(source, findings, -1)

    def flush(self) -> None:
        """Write every change that is waiting."""
        self._flush_words()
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
        adding_up = "ON CONFLICT DO UPDATE SET findings = findings + ?4, records = records + ?5"
        sql.executemany(f"INSERT INTO quality VALUES (?1, ?2, ?3, ?4, ?5) {adding_up}", self._quality.rows())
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
