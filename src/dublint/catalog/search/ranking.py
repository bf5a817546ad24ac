"""Ranked search with facets, whose totals and counts are always exact, and the browse lists."""

import sqlite3
from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from dublint.catalog.entries import BrowseList, Count, Results
from dublint.catalog.search.facets import FacetTable, Mask, Numbers, smallest
from dublint.catalog.search.indexing import BROWSE_LISTS, FACETS, STAFF_FILTERS, folded, indexer_for, sort_title, tidy
from dublint.catalog.search.query import MAX_QUERY_WORDS, Query, hit_for, parse_query
from dublint.catalog.settings import catalog_profile
from dublint.catalog.storage.documents import dump
from dublint.catalog.storage.reading import as_entries, require_row
from dublint.model import DublintError
from dublint.profile.validation import suggest

SORTS = ("relevance", "newest", "oldest", "title", "added")
MAX_FULLY_RANKED = 10_000  # scoring a match takes far longer than finding it
MAX_HITS = 1000  # in one page of results

_WEIGHTS = "10.0, 4.0, 1.0, 0.5"  # titles; names and subjects; other fields; pages
_MOST_PASSED_OVER = 100_000  # scoring reads every match twice more, also those that a filter takes out
_MOST_SORTED_BY_SQL = 10_000
_ROUGH_RANKING = (
    "So many records match that those with the words in their title come first, and the others follow from the latest "
    "added. Add a rarer word for a finer order."
)
MAX_LISTED = 10_000  # in one page of a list
_LAST_CHARACTER = "\U0010ffff"
_MOST_WEIGHED = 5000  # values that begin alike, among which the commonest are suggested
_FARTHEST = 2**40


class Search:
    """One search for a text, within a read transaction."""

    def __init__(self, sql: sqlite3.Connection, facets: FacetTable, text: str) -> None:
        self._sql, self._facets = sql, facets
        self._unfiltered = 0
        self._query = parse_query(text)
        # Punctuation alone is a search for something, and finds nothing. A lone * asks for everything.
        self._is_blank = not text.replace("*", "").strip()
        self._remarks = [f"Only the first {MAX_QUERY_WORDS} words were searched for."] * self._query.shortened

    def run(
        self, filters: Mapping[str, Sequence[str]], sort: str, offset: int, limit: int, facet_limit: int
    ) -> Results:
        """One page of the matches in the given order, with the commonest values of each facet."""
        if sort not in SORTS:
            raise DublintError(f"Results can't be sorted by “{sort}”.{suggest(sort, SORTS)}")
        found = self._found(filters)
        numbers = np.flatnonzero(found).astype(np.int32)
        offset, limit = max(offset, 0), min(max(limit, 0), MAX_HITS)
        shown = self._first(numbers, found, sort, offset + limit)[offset:] if limit and offset < len(numbers) else []
        entries = as_entries(self._sql, [require_row(self._sql, number) for number in shown])
        indexer = indexer_for(catalog_profile(self._sql))
        hits = [hit_for(entry.public(), self._query.terms, indexer) for entry in entries]
        facets = {name: self._counts(name, found, facet_limit) for name in FACETS if facet_limit > 0}
        return Results(len(numbers), hits, facets, " ".join(self._remarks))

    def numbers(self, filters: Mapping[str, Sequence[str]]) -> list[int]:
        """The numbers of all the matches, in ascending order."""
        return [*map(int, np.flatnonzero(self._found(filters)))]

    def _found(self, filters: Mapping[str, Sequence[str]]) -> Mask:
        """Values of one facet are alternatives. Different facets must all hold."""
        found = self._facets.live if self._is_blank else self._matching("words", self._query)
        self._unfiltered = int(np.count_nonzero(found))
        for name, values in filters.items():
            if name not in (*FACETS, *STAFF_FILTERS):
                raise DublintError(f"There is no facet “{name}”.{suggest(name, (*FACETS, *STAFF_FILTERS))}")
            if values:
                headings = [
                    id for value in ([values] if isinstance(values, str) else values) for id in self._ids(name, value)
                ]
                found = found & self._facets.having(name, headings)
        return found

    def _matching(self, table: str, query: Query) -> Mask:
        # One long text comes over from SQLite several times faster than a row for each match.
        select = f"SELECT group_concat(rowid) FROM {table} WHERE {table} MATCH ?"
        listed = self._sql.execute(select, (query.expression,)).fetchone()[0] if query.terms else None
        return self._facets.mask(np.fromstring(listed, np.int32, sep=",") if listed else np.empty(0, np.int32))

    def _ids(self, name: str, value: str) -> list[int]:
        """The heading that is spelled just so, or else those that differ from it only in case and accents."""
        query = "SELECT id, value FROM heading WHERE list = ? AND sort_key = ?"
        rows = self._sql.execute(query, (name, folded(value))).fetchall()
        return [id for id, held in rows if held in (value, tidy(value))] or [id for id, _ in rows]

    def _counts(self, name: str, found: Mask, limit: int) -> list[Count]:
        labels, counts = _labels_in(self._sql, name), []
        for id, count in self._facets.commonest(name, found, limit):
            value = self._sql.execute("SELECT value FROM heading WHERE id = ?", (id,)).fetchone()[0]
            counts.append(Count(value, count, labels.get(value, value)))
        return sorted(counts, key=lambda one: (-one.count, folded(one.label)))

    def _first(self, numbers: Numbers, found: Mask, sort: str, count: int) -> list[int]:
        latest_first = numbers[::-1]
        if sort == "title":
            return self._by_title(numbers, found, count)
        if sort in ("newest", "oldest"):
            days = self._facets.days[latest_first]
            keys = -days if sort == "newest" else np.where(days, days, np.iinfo(np.int32).max)
        elif sort == "added" or self._is_blank:
            return [*map(int, latest_first[:count])]
        elif len(numbers) <= MAX_FULLY_RANKED and self._unfiltered <= _MOST_PASSED_OVER:
            return self._by_score(numbers, count)
        else:
            self._remarks.append(_ROUGH_RANKING)
            in_title = self._matching("title_words", self._query)[latest_first]
            keys = np.where(in_title, self._facets.title_lengths[latest_first], np.iinfo(np.int32).max)
        return [*map(int, latest_first[smallest(keys, count)])]

    def _by_score(self, numbers: Numbers, count: int) -> list[int]:
        query = f"""SELECT rowid FROM words WHERE words MATCH ? AND +rowid IN (SELECT value FROM json_each(?))
                    ORDER BY bm25(words, {_WEIGHTS}), rowid DESC LIMIT ?"""
        return [
            n for (n,) in self._sql.execute(query, (self._query.expression, dump(numbers.tolist()).decode(), count))
        ]

    def _by_title(self, numbers: Numbers, found: Mask, count: int) -> list[int]:
        if len(numbers) <= _MOST_SORTED_BY_SQL:
            query = """SELECT number FROM entry WHERE number IN (SELECT value FROM json_each(?))
                       ORDER BY sort_title, number LIMIT ?"""
            return [n for (n,) in self._sql.execute(query, (dump(numbers.tolist()).decode(), count))]
        filed = self._sql.execute("SELECT number FROM entry WHERE withdrawn_by IS NULL ORDER BY sort_title, number")
        return list(islice((number for (number,) in filed if found[number]), count))


def _labels_in(sql: sqlite3.Connection, name: str) -> dict[str, str]:
    """The label for each value of a facet that has labels: collections and sources are shown by their titles."""
    if name not in ("collection", "source"):
        return {}
    query = "SELECT name, title FROM source WHERE title != '' AND (kind = 'collection' OR ? = 'source')"
    return dict(sql.execute(query, (name,)))


def browse(sql: sqlite3.Connection, name: str, start: str, offset: int, limit: int) -> BrowseList:
    """One page of the titles, or of a facet's values with their counts, in alphabetical order from `start`."""
    if name not in BROWSE_LISTS:
        raise DublintError(f"There is no list “{name}” to browse.{suggest(name, BROWSE_LISTS)}")
    limit = min(max(limit, 0), MAX_LISTED)
    window = (limit + 1, min(max(offset, 0), _FARTHEST))
    if name == "title":
        query = """SELECT title, number FROM (
                       SELECT number, sort_title FROM entry WHERE withdrawn_by IS NULL AND sort_title >= ?
                       ORDER BY sort_title, number LIMIT ? OFFSET ?
                   ) JOIN content USING (number) ORDER BY sort_title, number"""
        rows = sql.execute(query, (sort_title(start), *window))
        items = [Count(title, 1, title or "(no title)", number) for title, number in rows]
    else:
        query = """SELECT value, count FROM heading WHERE list = ? AND sort_key >= ? AND count > 0
                   ORDER BY sort_key, value LIMIT ? OFFSET ?"""
        labels = _labels_in(sql, name)
        rows = sql.execute(query, (name, folded(start), *window))
        items = [Count(value, count, labels.get(value, value)) for value, count in rows]
    return BrowseList(items[:limit], len(items) > limit)


def suggestions(sql: sqlite3.Connection, field: str, prefix: str, limit: int) -> list[str]:
    """The commonest values of a field that begin with `prefix`, whatever their case and accents."""
    name, key = indexer_for(catalog_profile(sql)).suggestion_list(field.lower()), folded(prefix)
    query = """SELECT value FROM (
                   SELECT value, count, sort_key FROM heading
                   WHERE list = ? AND sort_key BETWEEN ? AND ? AND count > 0 LIMIT ?
               ) ORDER BY count DESC, sort_key, value LIMIT ?"""
    values = (name, key, key + _LAST_CHARACTER, _MOST_WEIGHED, min(max(limit, 0), MAX_LISTED))
    return [value for (value,) in sql.execute(query, values)]
