"""Browse lists, and suggestions for a field."""

import sqlite3

from dublint.catalog.entries import BrowseList, Count
from dublint.catalog.search.indexing import BROWSE_LISTS, folded, indexer_for, sort_title
from dublint.catalog.settings import catalog_profile
from dublint.model import DublintError
from dublint.profile.validation import suggest

MAX_LISTED = 10_000  # in one page of a list

_LAST_CHARACTER = "\U0010ffff"
_MOST_WEIGHED = 5000  # values that begin alike, among which the commonest are suggested
_FARTHEST = 2**40


def labels_in(sql: sqlite3.Connection, name: str) -> dict[str, str]:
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
        labels = labels_in(sql, name)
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
