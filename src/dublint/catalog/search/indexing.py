"""Which of an entry's values are indexed, and how text is folded for searching and sorting."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from dublint.catalog.storage.documents import Document, dump
from dublint.profile import Profile, element_of
from dublint.profile.privacy import privacy_of
from dublint.values.dates import year_of

FACETS = ("author", "advisor", "subject", "date", "type", "program", "collection", "source")
STAFF_FILTERS = ("rule", "severity", "problem")  # a problem is a rule and a severity, such as "date-format error"
BROWSE_LISTS = ("title", *FACETS)
MAX_HEADING_CHARACTERS = 300  # a longer value can be searched, and is no heading

_FACET_OF = {
    "dc.contributor.author": "author",
    "dc.contributor.corporatename": "author",
    "dc.contributor.advisor": "advisor",
    "dc.contributor.department": "program",
    "dc.description.program": "program",
    "dc.description.major": "program",
    "thesis.degree.discipline": "program",
    "thesis.degree.department": "program",
    "dc.type": "type",
}
_DATES = ("dc.date.issued", "dc.date.created", "dc.date", "dc.date.copyright", "dc.date.submitted")  # the best first
_SUGGESTED_KINDS = ("name", "organization", "subject", "text", "language", "language-name", "media-type")
_DAY = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?(?:T|$)", re.ASCII)
_ARTICLE = re.compile(r"\W*(?:the|an?) (?=\W*\w)", re.I)
_SORTED_CHARACTERS = 60
TITLE, HEADINGS, TEXT, PAGES = range(4)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_PUNCTUATION = {code: " " if code < 128 and not chr(code).isalnum() else chr(code).lower() for code in range(128)}
# Letters that Unicode does not take apart.
_PLAIN = dict(zip("øłđðħıŧŋəæœþςىة", [*"olddhitne", "ae", "oe", "th", "σ", "ي", "ه"], strict=True))
# Scripts written without spaces. Each character is a word, so that any run of them can be found as a phrase.
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]")
_KANA_VOICING = "\u3099\u309a"
# The marks of romanised Arabic and Russian, which nobody types, and Arabic's stretching stroke.
_UNTYPED = "ʻʾʿʹʺـ"


class FieldIndexing(NamedTuple):
    """How one field is indexed: its column of the search index, its lists, and whether it gives the title or date."""

    column: int
    lists: tuple[str, ...]  # its facet, and the list that suggests its values
    date_rank: int | None
    is_title: bool


_ON_A_PAGE = FieldIndexing(PAGES, (), None, False)


class IndexedText(NamedTuple):
    """An entry's public text as it is indexed."""

    title: str
    columns: tuple[str, ...]
    headings: list[tuple[str, str]]  # each a list and a value
    day: int  # such as 20100300, or 0
    # A checksum that changes when any value becomes private or public, so that harvesters are told. It is 0 where just
    # the deposit history is withheld, as it was in every entry of format version 1.
    withheld: int


class Indexer:
    """Decides by a profile's meanings where each field goes in the index. `use(field)` gives its FieldIndexing."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.use = lru_cache(10_000)(self._use)

    def _use(self, field: str) -> FieldIndexing:
        meaning, kind = self.profile.meaning(field), self.profile.spec(field).kind
        element = element_of(meaning)
        facet = _FACET_OF.get(meaning) or ("subject" if element == "dc.subject" and kind != "identifier" else None)
        lists = tuple(dict.fromkeys(filter(None, (facet, self.suggestion_list(field)))))
        column = TITLE if element == "dc.title" else HEADINGS if facet or kind in ("name", "subject") else TEXT
        return FieldIndexing(column, lists, _DATES.index(meaning) if meaning in _DATES else None, meaning == "dc.title")

    def suggestion_list(self, field: str) -> str | None:
        """The list of headings from which a field's values are suggested, or None if they are not."""
        meaning = self.profile.meaning(field)
        if _FACET_OF.get(meaning) in ("author", "advisor", "type"):
            return _FACET_OF[meaning]
        suggested = self.profile.spec(field).kind in _SUGGESTED_KINDS and meaning != "dc.format.extent"
        return f"field {meaning}" if suggested else None

    def index(self, documents: Sequence[Document], source_profile: Profile) -> IndexedText:
        """Sort the public values of an object and its pages into the index's columns and lists."""
        privacy = privacy_of(self.profile, source_profile)
        columns: tuple[list[str], ...] = ([], [], [], [])
        headings, dates, unusual, title = [], [], [], ""
        for page, document in enumerate(documents):
            for field, values in document["fields"].items():
                column, lists, date_rank, is_title = _ON_A_PAGE if page else self.use(field)
                for value in values:
                    is_hidden = privacy.hides(field, text := value["value"])
                    if is_hidden != privacy.is_deposit_history(field, text):
                        unusual.append((field, text))
                    if is_hidden:
                        continue
                    columns[column].append(text)
                    if lists and len(text) <= MAX_HEADING_CHARACTERS and (heading := tidy(text)):
                        for name in lists:
                            headings.append((name, heading))
                    elif date_rank is not None and (day := _day(text)):
                        # Simple Dublin Core gives the dates of deposit too, which alone have a time of day.
                        # A real date also outranks a text that only has something like a year in it.
                        dates.append(("T" in text and text.endswith("Z"), not _DAY.match(text.strip()), date_rank, day))
                    elif is_title and not title:
                        title = tidy(text)
        day = min(dates)[-1] if dates else 0
        if day:
            headings.append(("date", f"{day // 10_000:04}"))
        words = tuple("\n".join(map(for_index, texts)) for texts in columns)
        withheld = crc32(dump(sorted(unusual))) if unusual else 0
        return IndexedText(title or next(map(tidy, columns[TITLE]), ""), words, headings, day, withheld)


indexer_for = lru_cache(16)(Indexer)


def tidy(text: str) -> str:
    """The text as a heading: on one line, with single spaces and composed accents."""
    text = " ".join(text.split())
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def sort_title(title: str) -> str:
    """The key by which a title is sorted: folded, and without a leading English article."""
    article = _ARTICLE.match(title)
    return folded(title[article.end() if article else 0 :])[:_SORTED_CHARACTERS]


def _day(text: str) -> int:
    if match := _DAY.match(text.strip()):
        return int(match[1] + (match[2] or "00") + (match[3] or "00"))
    return int(year_of(text) or 0) * 10_000


def _folded_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in _UNTYPED or (category == "Cf" and character != "\u200b"):
        return ""
    if unicodedata.combining(character) and character not in _KANA_VOICING:
        return ""
    if category[0] not in "LNM" or character == "ʼ":
        return " "
    return f" {character} " if _UNSPACED.match(character) else _PLAIN.get(character, character)


@lru_cache(20_000)
def _folded_run(run: str) -> str:
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", run).casefold())
    return "".join(map(_folded_character, plain))


def for_index(text: str) -> str:
    """The text with all that lies outside ASCII folded. The index's tokenizer deals with the rest."""
    return text if text.isascii() else _NOT_ASCII.sub(lambda run: _folded_run(run[0]), text)


def words_of(text: str) -> list[str]:
    """A text's words as the index has them: without accents, letter case or punctuation."""
    return for_index(text).translate(_PUNCTUATION).split()


def folded(text: str) -> str:
    """A text's `words_of`, joined by spaces, as a key for sorting and comparing."""
    return " ".join(words_of(text))
