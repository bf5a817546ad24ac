"""Parsing what someone typed into words and phrases, and finding the passage of a record that matches them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dublint.catalog.entries import Entry, Hit
from dublint.catalog.search.indexing import Indexer, for_index, words_of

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
