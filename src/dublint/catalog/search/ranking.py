"""Ranked search with facets, whose totals and counts are always exact, and the browse lists."""

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from dublint.catalog.entries import BrowseList, Count, Entry, Hit, Results
from dublint.catalog.search.facets import FacetTable, Mask, smallest
from dublint.catalog.search.indexing import (
    BROWSE_LISTS,
    FACETS,
    STAFF_FILTERS,
    Indexer,
    folded,
    for_index,
    indexer_for,
    sort_title,
    tidy,
    words_of,
)
from dublint.catalog.settings import catalog_profile
from dublint.catalog.storage.documents import dump
from dublint.catalog.storage.reading import as_entries, require_row
from dublint.model import DublintError
from dublint.profile.validation import suggest

MAX_QUERY_CHARACTERS = 2000
MAX_QUERY_WORDS = 32

_SHORTEST_STEM = 3
_TYPED_TERM = re.compile(r'["“”„«]([^"“”„«»]*)["“”»]|([^\s"“”,;:]+)')
# Nearly every record has these, so they narrow nothing, and looking them up takes most of a search's time.
_COMMON_WORDS = frozenset(
    "a an and are as at be by for from in is it of on or that the this to was were with".split()  # noqa: SIM905
)
_WIDTH = 220
_LEAD = 60
_RUN = re.compile(r"[0-9A-Za-z\x80-\U0010ffff]+")
_MOST_VALUES_TRIED = 20
Span = tuple[int, int, int]  # a match's start, its end, and which term it is

Filters = Mapping[str, Sequence[str]]  # values of one facet are alternatives, and different facets must all hold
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


class QueryTerm(NamedTuple):
    """A word, or a phrase whose words must stand together."""

    words: tuple[str, ...]
    is_stem: bool = False  # the last may be the start of a longer word

    def __str__(self) -> str:
        return f'"{" ".join(self.words)}"{"*" * self.is_stem}'


class Query(NamedTuple):
    """The terms that must all match, and whether more were typed than are searched for."""

    terms: list[QueryTerm]
    shortened: bool

    @property
    def expression(self) -> str:
        """The query in FTS5's syntax. Folded words hold no punctuation, so nothing can break out of its quotes."""
        return " AND ".join(map(str, self.terms))


def parse_query(text: str) -> Query:
    """Read any text as a query. Nothing in it is syntax but “quotation marks” and a closing *."""
    typed: dict[QueryTerm, bool] = {}  # with whether it can be left out
    for quoted, bare in _TYPED_TERM.findall(text[:MAX_QUERY_CHARACTERS]):
        if words := tuple(words_of(quoted or bare)):
            term = QueryTerm(words, bare.endswith("*") and len(words[-1]) >= _SHORTEST_STEM)
            typed[term] = typed.get(term, True) and not quoted and not term.is_stem and {*words} <= _COMMON_WORDS
    needed = [term for term, is_common in typed.items() if not is_common] or list(typed)
    terms, room = [], MAX_QUERY_WORDS
    for term in needed:
        if room > 0:
            terms.append(term if len(term.words) <= room else QueryTerm(term.words[:room]))
        room -= len(term.words)
    return Query(terms, room < 0 or len(text) > MAX_QUERY_CHARACTERS)


def hit_for(entry: Entry, terms: Sequence[QueryTerm], indexer: Indexer) -> Hit:
    """A public entry with its best matching passage. The title is shown anyway, so a match elsewhere is preferred."""
    best: tuple[tuple[bool, int], Hit] | None = None
    tried = 0
    for page, field, text in _values(entry) if terms else ():
        plain = for_index(text).lower()
        if not any(term.words[0] in plain for term in terms) or not (spans := list(_matches(text, terms))):
            continue
        rank = (bool(page) or not indexer.use(field).is_title, len({span[2] for span in spans}))
        if best is None or rank > best[0]:
            best = rank, Hit(entry, _passage(text, spans), field, page or None)
        if rank == (True, len(terms)) or (tried := tried + 1) > _MOST_VALUES_TRIED:
            break
    return best[1] if best else _opening(entry, indexer)


def _values(entry: Entry) -> Iterator[tuple[int, str, str]]:
    for page, record in enumerate((entry.record, *entry.pages)):
        for field, values in record.fields.items():
            yield from ((page, field, " ".join(value.text.split())) for value in values)


def _opening(entry: Entry, indexer: Indexer) -> Hit:
    for meaning in ("dc.description.abstract", "dc.description"):
        for field in entry.record.fields:
            if indexer.profile.meaning(field) == meaning and (text := entry.record.first(field)):
                return Hit(entry, _passage(" ".join(text.split()), []), field, None)
    return Hit(entry, [], None, None)


def _words(text: str) -> Iterator[tuple[str, int, int]]:
    """Each word as the index has it, with its place in the text."""
    for run in _RUN.finditer(text):
        if run[0].isascii():
            yield run[0].lower(), *run.span()
            continue
        start = None
        for at, character in enumerate(f"{run[0]} ", run.start()):
            plain = for_index(character)
            if " " in plain and start is not None:
                yield from ((word, start, at) for word in words_of(text[start:at]))
                start = None
            if " " in plain:
                yield from ((word, at, at + 1) for word in words_of(character))
            elif start is None:
                start = at


def _matches(text: str, terms: Sequence[QueryTerm]) -> Iterator[Span]:
    placed = list(_words(text))
    words = [word for word, _, _ in placed]
    for which, (wanted, is_stem) in enumerate(terms):
        *before, last = wanted
        for at, word in enumerate(words):
            if (word.startswith(last) if is_stem else word == last) and words[max(at - len(before), 0) : at] == before:
                yield placed[at - len(before)][1], placed[at][2], which


def _passage(text: str, spans: list[Span]) -> list[tuple[str, bool]]:
    spans.sort()

    def variety(first: Span) -> int:
        return len(
            {which for start, end, which in spans[:200] if start >= first[0] and end <= first[0] + _WIDTH - _LEAD}
        )

    focus = max(spans[:50], key=variety)[0] if spans else 0
    start = max(0, min(focus - _LEAD, len(text) - _WIDTH))
    if start:
        start = text.find(" ", start, focus) + 1 or start
    end = min(len(text), start + _WIDTH)
    if end < len(text):
        end = max(text.rfind(" ", end - 30, end), 0) or end
    pieces, at = [("…" * bool(start), False)], start
    for begins, ends, _ in spans:
        if at <= begins < end:
            pieces += [(text[at:begins], False), (text[begins:ends], True)]
            at = ends
    pieces.append((text[at:end] + "…" * (max(at, end) < len(text)), False))
    return [piece for piece in pieces if piece[0]]


class Search:
    """One search, within a read transaction. `numbers` has those of all its matches, in ascending order."""

    def __init__(self, sql: sqlite3.Connection, facets: FacetTable, text: str, filters: Filters) -> None:
        self._sql, self._facets = sql, facets
        self._query = parse_query(text)
        # Punctuation alone is a search for something, and finds nothing. A lone * asks for everything.
        self._is_blank = not text.replace("*", "").strip()
        self._remarks = [f"Only the first {MAX_QUERY_WORDS} words were searched for."] * self._query.shortened
        self._unfiltered = facets.live if self._is_blank else self._matching("words")
        self._found = self._filtered(self._unfiltered, filters)
        self.numbers = np.flatnonzero(self._found).astype(np.int32)

    def page(self, sort: str, offset: int, limit: int, facet_limit: int) -> Results:
        """One page of the matches in the given order, with the commonest values of each facet."""
        if sort not in SORTS:
            raise DublintError(f"Results can't be sorted by “{sort}”.{suggest(sort, SORTS)}")
        offset, limit = max(offset, 0), min(max(limit, 0), MAX_HITS)
        shown = self._first(sort, offset + limit)[offset:] if limit and offset < len(self.numbers) else []
        entries = as_entries(self._sql, [require_row(self._sql, number) for number in shown])
        indexer = indexer_for(catalog_profile(self._sql))
        hits = [hit_for(entry.public(), self._query.terms, indexer) for entry in entries]
        facets = {name: self._counts(name, facet_limit) for name in FACETS if facet_limit > 0}
        return Results(len(self.numbers), hits, facets, " ".join(self._remarks))

    def _filtered(self, found: Mask, filters: Filters) -> Mask:
        for name, values in filters.items():
            if name not in (*FACETS, *STAFF_FILTERS):
                raise DublintError(f"There is no facet “{name}”.{suggest(name, (*FACETS, *STAFF_FILTERS))}")
            if values:
                headings = [
                    id for value in ([values] if isinstance(values, str) else values) for id in self._ids(name, value)
                ]
                found = found & self._facets.having(name, headings)
        return found

    def _matching(self, table: str) -> Mask:
        # One long text comes over from SQLite several times faster than a row for each match.
        select = f"SELECT group_concat(rowid) FROM {table} WHERE {table} MATCH ?"
        listed = self._sql.execute(select, (self._query.expression,)).fetchone()[0] if self._query.terms else None
        return self._facets.mask(np.fromstring(listed, np.int32, sep=",") if listed else np.empty(0, np.int32))

    def _ids(self, name: str, value: str) -> list[int]:
        """The heading that is spelled just so, or else those that differ from it only in case and accents."""
        query = "SELECT id, value FROM heading WHERE list = ? AND sort_key = ?"
        rows = self._sql.execute(query, (name, folded(value))).fetchall()
        return [id for id, held in rows if held in (value, tidy(value))] or [id for id, _ in rows]

    def _counts(self, name: str, limit: int) -> list[Count]:
        labels, counts = _labels_in(self._sql, name), []
        for id, count in self._facets.commonest(name, self._found, limit):
            value = self._sql.execute("SELECT value FROM heading WHERE id = ?", (id,)).fetchone()[0]
            counts.append(Count(value, count, labels.get(value, value)))
        return sorted(counts, key=lambda one: (-one.count, folded(one.label)))

    def _first(self, sort: str, count: int) -> list[int]:
        latest_first = self.numbers[::-1]
        if sort == "title":
            return self._by_title(count)
        if sort in ("newest", "oldest"):
            days = self._facets.days[latest_first]
            keys = -days if sort == "newest" else np.where(days, days, np.iinfo(np.int32).max)
        elif sort == "added" or self._is_blank:
            return [*map(int, latest_first[:count])]
        elif len(self.numbers) <= MAX_FULLY_RANKED and np.count_nonzero(self._unfiltered) <= _MOST_PASSED_OVER:
            return self._by_score(count)
        else:
            self._remarks.append(_ROUGH_RANKING)
            in_title = self._matching("title_words")[latest_first]
            keys = np.where(in_title, self._facets.title_lengths[latest_first], np.iinfo(np.int32).max)
        return [*map(int, latest_first[smallest(keys, count)])]

    def _by_score(self, count: int) -> list[int]:
        query = f"""SELECT rowid FROM words WHERE words MATCH ? AND +rowid IN (SELECT value FROM json_each(?))
                    ORDER BY bm25(words, {_WEIGHTS}), rowid DESC LIMIT ?"""
        rows = self._sql.execute(query, (self._query.expression, dump(self.numbers.tolist()).decode(), count))
        return [number for (number,) in rows]

    def _by_title(self, count: int) -> list[int]:
        if len(self.numbers) <= _MOST_SORTED_BY_SQL:
            query = """SELECT number FROM entry WHERE number IN (SELECT value FROM json_each(?))
                       ORDER BY sort_title, number LIMIT ?"""
            return [n for (n,) in self._sql.execute(query, (dump(self.numbers.tolist()).decode(), count))]
        filed = self._sql.execute("SELECT number FROM entry WHERE withdrawn_by IS NULL ORDER BY sort_title, number")
        return list(islice((number for (number,) in filed if self._found[number]), count))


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
