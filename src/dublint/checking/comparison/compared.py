"""A record as it is compared with another: what kind of item it describes, and its values in comparable forms."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache

from dublint.checking.comparison.identity import FieldRole, Roles, is_abstract, item_keys, lasting_key, uri_key
from dublint.model import Record
from dublint.values.date_spellings import read_date
from dublint.values.dates import is_year_month_day
from dublint.values.keys import listed, squashed, words
from dublint.values.names import is_organization

TELLING_TITLE_WORDS = 4  # two items are unlikely to share a title this long by chance
DISTINCTIVE_TITLE_WORDS = 8  # not even two items by one author
YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
NUMBER = re.compile(r"\d+|\b(?:[ivx]{1,4}|spring|summer|fall|autumn|winter)\b")

_LONGEST_NOTE = 150  # a longer value is prose, and its numbers do not number the item
_WRITTEN = ("thesis", "chapter", "article", "paper", "report", "book")  # a book chapter is no book
_PAPERS = {"student": "thesis", "working": "report", "discussion": "report"}  # which are no conference papers
_SIGNS_OF_A_TEXT = frozenset({"text", "pdf", "reviewed"})  # in a type or a format
_PICTURE_FILE = re.compile(r"\.(?:tiff?|jpe?g|jp2|png|gif)$", re.I)
_INSIDE_A_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")  # as in masterThesis
_NUMBERING_FIELD = re.compile(
    r"vol(?:ume)?\b|issue\b|\bpart\b|edition|version|series|citation|^dc\.(?:relation|source)$|ispartof"
    r"|^(?:number|no)$|(?:report|issue|part|chapter).?(?:number|no)\b|(?:start|first).?page|\b[fs]page"
)
_HOST_FIELD = re.compile(
    r"\.ispartof(?:series|book|journal)?$|^dc\.source$|journal(?:.?(?:title|name))?$|citation\.?title$|book.?title$"
)
_PART_FIELD = re.compile(r"\b(vol|part|edition)(?:ume)?$")
_ADVISOR_FIELD = re.compile(r"advis[oe]r|supervisor")
_THESIS_FIELD = re.compile(rf"{_ADVISOR_FIELD.pattern}|degree|^thesis\.")
_DOCUMENT = re.compile(r"https?://(?:www\.)?(\S+\.(?:pdf|docx?|epub))", re.I)
_SHORTEST_CAPTION_WORD = 4
_NUMERALS = {numeral: str(at) for at, numeral in enumerate(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"), 1)}
_ORDINAL = re.compile(r"(\d{1,3})(?:st|nd|rd|th|e|a)?")


class ComparedRecord:
    """A record's values, reduced on demand to the forms in which they are compared."""

    def __init__(self, record: Record, roles: Roles) -> None:
        self.record = record
        self._roles = roles
        self.by_role: defaultdict[FieldRole, list[str]] = defaultdict(list)
        for name in record.fields:
            self.by_role[roles[name]] += record.texts(name)
        self.title = next(iter(self.by_role["title"]), "")

    @cached_property
    def title_words(self) -> list[str]:
        """The words of its title."""
        return words(self.title)

    @cached_property
    def creators(self) -> list[str]:
        """Each creator's name, also where several share a value."""
        return [name for text in self.by_role["creator"] for part in text.split(";") if (name := part.strip())]

    @cached_property
    def name_words(self) -> set[str]:
        """The words of all its creators' names."""
        return set(words(" ".join(self.creators)))

    @cached_property
    def advisors(self) -> list[str]:
        """The names of those who supervised it."""
        return [text for name, texts in self._notes.items() if _ADVISOR_FIELD.search(name) for text in texts]

    @cached_property
    def caption_words(self) -> set[str]:
        """The longer words of its title and its descriptions."""
        own = words(" ".join([self.title, *self.by_role["description"], *self.by_role["abstract"]]))
        return {word for word in own if len(word) >= _SHORTEST_CAPTION_WORD and word.isalpha()}

    @cached_property
    def documents(self) -> set[str]:
        """The addresses of the documents that it links to, other than a licence."""
        names = (name for name in self.record.fields if self._roles[name] != "incidental")
        return {found[1] for name in names for text in self.record.texts(name) if (found := _DOCUMENT.fullmatch(text))}

    @cached_property
    def dates(self) -> set[tuple[str, ...]]:
        """The readings of each date. Timestamps are left out: in simple Dublin Core they are those of the deposit."""
        texts = [text for text in self.by_role["date"] if not re.search(r"[T ]\d\d:", text)]
        return set(map(_readings, texts))

    @cached_property
    def year(self) -> int | None:
        """Its earliest year. Later ones may be those of its deposit, or of the end of an embargo."""
        return min((int(year) for date in self.dates for year in YEAR.findall(date[0])), default=None)

    @cached_property
    def identifiers(self) -> set[bytes]:
        """The item's own numbers, not the addresses that a repository gave its record."""
        return {squashed(text) for text in self.by_role["identifier"] if "://" not in text}

    @cached_property
    def addresses(self) -> set[str]:
        """The keys of its URLs and URIs."""
        return {uri_key(text) or text for text in self.by_role["identifier"] + self.by_role["uri"] if "://" in text}

    @cached_property
    def lasting(self) -> set[str]:
        """The keys of its Handles, DOIs and the like."""
        texts = self.by_role["identifier"] + self.by_role["uri"] + self.by_role["standard-number"]
        return set(filter(None, map(lasting_key, texts)))

    @cached_property
    def standard_numbers(self) -> set[str]:
        """Its DOIs, ISBNs and the like, from the fields that are meant for them."""
        return {lasting_key(text) or squashed(text).decode() for text in self.by_role["standard-number"]}

    @cached_property
    def files(self) -> set[str]:
        """The names of its files, without folders, extensions or capitals."""
        return {re.sub(r"^.*[/\\]|\.\w{2,4}$", "", file.name.casefold()) for file in self.record.files}

    @cached_property
    def known_as(self) -> set[str]:
        """The identifiers and file names by which the same item would be known elsewhere."""
        return set(item_keys(self.record, self._roles))

    @cached_property
    def descriptions(self) -> set[bytes]:
        """The letters of its abstracts and descriptions."""
        return set(map(squashed, self.by_role["abstract"] + self.by_role["description"]))

    @cached_property
    def abstracts(self) -> list[str]:
        """Its abstracts, or else the descriptions that are long enough to be abstracts."""
        return self.by_role["abstract"] or list(filter(is_abstract, self.by_role["description"]))

    @cached_property
    def content(self) -> dict[str, frozenset[str]]:
        """Every field but those that a repository fills in, by its meaning."""
        return {
            self._roles.profile.meaning(name): frozenset(" ".join(words(text)) for text in self.record.texts(name))
            for name in self.record.fields
            if self._roles[name] not in ("incidental", "uri")
        }

    @cached_property
    def _notes(self) -> dict[str, list[str]]:
        return {
            self._roles.profile.meaning(name): [text for text in self.record.texts(name) if len(text) < _LONGEST_NOTE]
            for name in self.record.fields
            if self._roles[name] in ("other", "description")
        }

    @cached_property
    def numbers(self) -> dict[str, set[str]]:
        """The numbers in its other fields, where a volume, an issue or a call number would show."""
        return {name: _numbers(texts) for name, texts in self._notes.items()}

    @cached_property
    def numbering(self) -> dict[str, set[str]]:
        """The numbers in the fields that place a publication in its journal or series."""
        return {
            name: _numbers(text for text in texts if "://" not in text)
            for name, texts in self._notes.items()
            if _NUMBERING_FIELD.search(name.replace("_", " "))
        }

    @cached_property
    def labelled(self) -> dict[str, set[str]]:
        """What its notes say of its place in a whole, by label: “part” may have 2, and “side” may have back."""
        labels = listed("duplicates", "part") | (frozenset() if self.is_thesis else listed("duplicates", "issue"))
        found: defaultdict[str, set[str]] = defaultdict(set)
        for name, texts in self._notes.items():
            if label := _PART_FIELD.search(name):
                found[label[1]] |= _numbers(texts)
        for text in (text for texts in self._notes.values() for text in texts if "://" not in text):
            own = words(text)
            for at, word in enumerate(own):
                if word in listed("duplicates", "side"):
                    found["side"].add(word)
                elif word in labels:  # its number may follow it, or stand before it as in “2nd edition”
                    before = [one for one in own[max(at - 1, 0) : at] if not (self.is_thesis and one.isdigit())]
                    beside = [*own[at + 1 : at + 2], *before]  # “86 p., 3 appendices” counts them
                    found[word].update([*filter(None, map(as_number, beside))][:1])
        return found

    @cached_property
    def hosts(self) -> list[list[str]]:
        """The words of each book, journal or series that it is said to be in."""
        names = (name for name in self.record.fields if _HOST_FIELD.search(self._roles.profile.meaning(name)))
        return [list(words(text)) for name in names for text in self.record.texts(name)]

    @cached_property
    def _type_words(self) -> set[str]:
        return {word for text in self.by_role["type"] for word in words(_INSIDE_A_WORD.sub(" ", text))}

    @cached_property
    def _kind_words(self) -> set[str]:
        formats = self._notes.get("dc.format", []) + self._notes.get("dc.format.mimetype", [])
        return self._type_words.union(*map(words, formats))

    @cached_property
    def genre(self) -> str | None:
        """The kind of work that its type names, such as “thesis” or “talk”."""
        if {"book", "part"} <= self._type_words:
            return "chapter"
        if "paper" in self._type_words and (kind := self._type_words & _PAPERS.keys()):
            return _PAPERS[min(kind)]
        genres = (*_WRITTEN, "talk", "data", "recording")
        return next((genre for genre in genres if self._type_words & listed("duplicates", genre)), None)

    @cached_property
    def is_thesis(self) -> bool:
        """Whether its type says so. Without one, an advisor, a degree or a note such as “Master's thesis” shows it."""
        if self.genre:
            return self.genre == "thesis"
        openings = (word for text in self._notes.get("dc.description", ()) for word in words(text)[:3])
        return any(map(_THESIS_FIELD.search, self._notes)) or not listed("duplicates", "degree").isdisjoint(openings)

    @cached_property
    def is_picture(self) -> bool:
        """Whether its type, format or files show an image or an object, of which several may be described alike."""
        if self.genre in _WRITTEN:  # which may come with a picture of its cover
            return self.genre != "thesis" and bool(self._type_words & listed("duplicates", "picture"))
        return bool(self._kind_words & listed("duplicates", "picture")) or any(
            _PICTURE_FILE.search(file.name) for file in self.record.files
        )

    @cached_property
    def may_recur(self) -> bool:
        """An issue, a meeting or a letter, and not dated to the day: the next one could be described just the same."""
        return self._is_serial and all(len(date[0]) < len("YYYY-MM-DD") for date in self.dates)

    @cached_property
    def _is_serial(self) -> bool:
        serial = listed("duplicates", "serial")
        if self.is_thesis or self.genre in ("article", "chapter", "paper"):
            return False
        if self._type_words & serial:
            return True
        is_about_one = self.genre == "book" or (self.by_role["abstract"] and self.has_distinctive_title)
        return not is_about_one and not serial.isdisjoint(self.title_words)

    @cached_property
    def has_stock_title(self) -> bool:
        """Whether its title is one such as “Editorial” or “Untitled”."""
        return self.is_untitled or " ".join(self.title_words) in listed("duplicates", "stock-title")

    @cached_property
    def is_untitled(self) -> bool:
        """Whether its title only says that it has none."""
        return " ".join(self.title_words) in listed("duplicates", "untitled")

    @cached_property
    def has_telling_title(self) -> bool:
        """Whether its title is long enough that two items are unlikely to share it by chance."""
        return len(self.title_words) >= TELLING_TITLE_WORDS and not self.has_stock_title

    @cached_property
    def has_distinctive_title(self) -> bool:
        """Whether its title is so long that even its own author would hardly use it for another work."""
        return len(self.title_words) >= DISTINCTIVE_TITLE_WORDS

    @cached_property
    def is_by_people(self) -> bool:
        """Whether it has creators and none is a body, which may issue one title year after year."""
        return bool(self.creators) and not any(map(is_organization, self.creators))

    @cached_property
    def is_publication(self) -> bool:
        """A work with an author and a title of its own. Each deposit of it has other file names and local numbers."""
        if not self.creators or self.is_picture or self._is_serial or self.has_stock_title:
            return False
        if self.is_thesis:
            return True
        if self.genre:
            return self.genre in _WRITTEN and (self.has_telling_title or bool(self.abstracts))
        has_authors = "dc.contributor.author" in self.record.fields and self.has_distinctive_title
        is_text = bool(self._kind_words & _SIGNS_OF_A_TEXT and self.abstracts) and self.has_distinctive_title
        return self.has_telling_title and bool(
            self.by_role["abstract"] or self.standard_numbers or has_authors or is_text
        )

    @property
    def order(self) -> bytes:
        """Sorts the likeliest duplicates next to each other, among many records with one title."""
        parts = (self.name_words, self.dates, self.identifiers, self.files, self.descriptions, self.addresses)
        return ascii([sorted(part) for part in parts]).encode()[:400]


def as_number(word: str) -> str | None:
    """A word as a number in figures, if it is one: 2, 2nd, ii, two, second, or a letter that counts."""
    if found := _ORDINAL.fullmatch(word):
        return found[1].lstrip("0") or "0"
    return _number_words().get(word) or (word if word in ("a", "b", "c", "d") else None)


@cache
def _number_words() -> dict[str, str]:
    keys = enumerate(("first", "second", "third"), 1)
    return _NUMERALS | {word: str(number) for number, key in keys for word in listed("duplicates", key)}


def _numbers(texts: Iterable[str]) -> set[str]:
    return {" ".join(NUMBER.findall(text.lower())) for text in texts} - {""}


@lru_cache(2000)
def _readings(date: str) -> tuple[str, ...]:
    """A spreadsheet may have rewritten one file's dates, with the day or the month first."""
    if is_year_month_day(date):
        return (date,)
    exact = {read_date(date, order).exact for order in ("day-first", "month-first")}
    return tuple(sorted(filter(None, exact))) or (" ".join(words(date)),)
