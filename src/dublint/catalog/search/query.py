"""What someone typed, as words and phrases. Nothing in it is syntax but "quotation marks" and a closing *."""

import re
from typing import NamedTuple

from dublint.catalog.search.folding import words_of

MAX_QUERY_CHARACTERS = 2000
MAX_QUERY_WORDS = 32

_SHORTEST_STEM = 3
_PIECE = re.compile(r'["“”„«]([^"“”„«»]*)["“”»]|([^\s"“”,;:]+)')
# Nearly every record has these, so they narrow nothing, and looking them up takes most of a search's time.
_COMMON_WORDS = frozenset(
    "a an and are as at be by for from in is it of on or that the this to was were with".split()  # noqa: SIM905
)


class Term(NamedTuple):
    """Words that must stand together."""

    words: tuple[str, ...]
    is_stem: bool = False  # the last may be the start of a longer word

    def __str__(self) -> str:
        return f'"{" ".join(self.words)}"{"*" * self.is_stem}'


class Query(NamedTuple):
    terms: list[Term]
    shortened: bool

    @property
    def expression(self) -> str:
        """For FTS5. Folded words hold no punctuation, so nothing can break out of the quotation marks."""
        return " AND ".join(map(str, self.terms))


def parse_query(text: str) -> Query:
    typed: dict[Term, bool] = {}  # with whether it can be left out
    for quoted, bare in _PIECE.findall(text[:MAX_QUERY_CHARACTERS]):
        if words := tuple(words_of(quoted or bare)):
            term = Term(words, bare.endswith("*") and len(words[-1]) >= _SHORTEST_STEM)
            typed[term] = typed.get(term, True) and not quoted and not term.is_stem and {*words} <= _COMMON_WORDS
    needed = [term for term, is_common in typed.items() if not is_common] or list(typed)
    terms, room = [], MAX_QUERY_WORDS
    for term in needed:
        if room > 0:
            terms.append(term if len(term.words) <= room else Term(term.words[:room]))
        room -= len(term.words)
    return Query(terms, room < 0 or len(text) > MAX_QUERY_CHARACTERS)
