"""Judging whether two records with like titles describe one item. Any sign that they do not outweighs the rest."""

import re
from collections import defaultdict
from collections.abc import Set
from functools import cached_property, lru_cache

from dublint.checking.comparison.identity import FieldRole, Roles, id_key, item_keys, uri_key
from dublint.model import Record
from dublint.values.date_spellings import read_date
from dublint.values.dates import is_year_month_day
from dublint.values.keys import squashed, words
from dublint.values.variants import letters_keys

_TELLING_TITLE_WORDS = 4
_TELLING_DESCRIPTION = 80
_FEWEST_FIELDS_IN_A_COPY = 3
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
_NUMBER = re.compile(r"\d+|\b(?:[ivx]{1,4}|spring|summer|fall|autumn|winter)\b")
_PICTURE = re.compile(r"image|photo|picture|postcard|slide|negative|\bmaps?\b|drawing|poster|physical ?object", re.I)
_PICTURE_FILE = re.compile(r"\.(?:tiff?|jpe?g|jp2|png|gif)$", re.I)
_SERIAL = re.compile(
    r"\b(?:minutes|agendas?|newsletters?|bulletin|newspapers?|periodicals?|serials?|gazette|magazine|issue|daily|weekly"
    r"|monthly|quarterly|letters?|correspondence)\b",
    re.I,
)
_NUMBERING_FIELD = re.compile(r"vol|issue|number|\bno\b|part|edition|version|series|year|date|citation|relation|descr")
_HOST_FIELD = re.compile(
    r"\.ispartof(?:series|book|journal)?$|^dc\.source$|journal(?:.?(?:title|name))?$|citation\.?title$|book.?title$"
)
_PUBLICATION = re.compile(r"thes[ie]s|thèse|dissertation|article|\bbook\b|paper\b|chapter|preprint|monograph", re.I)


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
    def creators(self) -> set[bytes]:
        """The letters of each creator's name, whatever their order and without life dates."""
        names = (re.sub(r"\d", "", name) for text in self.by_role["creator"] for name in text.split(";"))
        return set(letters_keys(names)) - {b""}

    @cached_property
    def dates(self) -> set[tuple[str, ...]]:
        """The readings of each date. Timestamps are left out: in simple Dublin Core they are those of the deposit."""
        texts = [text for text in self.by_role["date"] if not re.search(r"T\d\d:", text)]
        return set(map(_readings, texts))

    @cached_property
    def identifiers(self) -> set[bytes]:
        """The item's own numbers, not the addresses that a repository gave its record."""
        return {squashed(text) for text in self.by_role["identifier"] if "://" not in text}

    @cached_property
    def addresses(self) -> set[str | None]:
        """The keys of its URLs and URIs."""
        return {uri_key(text) for text in self.by_role["identifier"] + self.by_role["uri"] if "://" in text}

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
    def content(self) -> dict[str, frozenset[str]]:
        """Every field but those that a repository fills in, by its meaning."""
        return {
            self._roles.profile.meaning(name): frozenset(" ".join(words(text)) for text in self.record.texts(name))
            for name in self.record.fields
            if self._roles[name] not in ("incidental", "uri")
        }

    @cached_property
    def numbering(self) -> dict[str, set[str]]:
        """The numbers in its other fields, where a volume, an issue or a call number would show."""
        found = {}
        for name in self.record.fields:
            if self._roles[name] in ("other", "description"):
                short = [text for text in self.record.texts(name) if len(text) < 150]
                found[name] = {" ".join(_NUMBER.findall(text.lower())) for text in short} - {""}
        return found

    @cached_property
    def hosts(self) -> list[list[str]]:
        """The words of each book, journal or series that it is said to be in."""
        names = (name for name in self.record.fields if _HOST_FIELD.search(self._roles.profile.meaning(name)))
        return [list(words(text)) for name in names for text in self.record.texts(name)]

    @cached_property
    def is_picture(self) -> bool:
        """Whether its type, format or files show an image, of which several may be described alike."""
        kinds = self.by_role["type"] + self.record.texts("dc.format") + self.record.texts("dc.format.mimetype")
        return any(map(_PICTURE.search, kinds)) or any(_PICTURE_FILE.search(file.name) for file in self.record.files)

    @cached_property
    def may_recur(self) -> bool:
        """An issue, a meeting or a letter, and not dated to the day: the next one could be described just the same."""
        is_serial = any(map(_SERIAL.search, self.by_role["type"] + ([] if self.is_publication else [self.title])))
        return is_serial and all(len(date[0]) < len("YYYY-MM-DD") for date in self.dates)

    @cached_property
    def has_telling_title(self) -> bool:
        """Whether its title is long enough that two items are unlikely to share it by chance."""
        return len(words(self.title)) >= _TELLING_TITLE_WORDS

    @cached_property
    def is_publication(self) -> bool:
        """A work with an author and a title of its own. Each deposit of it has other file names and local numbers."""
        written = any(map(_PUBLICATION.search, self.by_role["type"])) or (
            self.by_role["abstract"] and not _SERIAL.search(self.title)
        )
        return bool(written and self.creators) and self.has_telling_title and not self.is_picture

    @property
    def order(self) -> bytes:
        """Sorts the likeliest duplicates next to each other, among many records with one title."""
        parts = (self.creators, self.dates, self.identifiers, self.files, self.descriptions)
        return ascii([sorted(part) for part in parts]).encode()[:400]


def why_duplicates(one: ComparedRecord, other: ComparedRecord, crowded: bool) -> str | None:
    """What two records have in common, if they are likely duplicates. `crowded` says that many share the title."""
    same_title = squashed(one.title) == squashed(other.title)
    if not (same_title or _nearly_same_title(one, other)) or _are_told_apart(one, other, crowded):
        return None
    title = "the same title" if same_title else "nearly the same title"
    if any(each.is_picture or each.may_recur for each in (one, other)) or crowded:
        return _why_despite_a_common_title(one, other, title, crowded)
    if one.known_as & other.known_as:
        return f"{title} and {_shared_name(one, other)}"
    if _is_copy(one, other) and (one.has_telling_title or not _have_own_addresses(one, other)):
        return "the same values"
    if one.creators & other.creators and one.dates and other.dates:
        return f"{title}, creator and date"
    if one.creators & other.creators and one.has_telling_title and not (one.dates or other.dates):
        return f"{title} and creator"
    if any(len(text) >= _TELLING_DESCRIPTION for text in one.descriptions & other.descriptions):
        return f"{title} and description" if one.is_publication or not _have_own_addresses(one, other) else None
    return None


def _why_despite_a_common_title(one: ComparedRecord, other: ComparedRecord, title: str, crowded: bool) -> str | None:
    """Two prints, or two issues, may be described just alike."""
    if _have_own_addresses(one, other):
        return None
    in_two_files = one.record.source != other.record.source
    if _is_copy(one, other) and (in_two_files or one.known_as or not one.may_recur):
        return "the same values"
    if crowded:
        return None
    if one.known_as & other.known_as:
        return f"{title} and {_shared_name(one, other)}"
    if in_two_files and not one.may_recur and one.creators & other.creators and one.descriptions & other.descriptions:
        return f"{title}, creator and description"
    return None


def _shared_name(one: ComparedRecord, other: ComparedRecord) -> str:
    return "file name" if one.files & other.files else "identifier"


def _is_copy(one: ComparedRecord, other: ComparedRecord) -> bool:
    return len(one.content) >= _FEWEST_FIELDS_IN_A_COPY and one.content == other.content


def _have_own_addresses(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Whether a repository holds them as two items."""
    ids = {each.record.id for each in (one, other) if each.record.stage != "new" and id_key(each.record)}
    return len(ids) > 1 or _differ(one.addresses, other.addresses)


def _are_told_apart(one: ComparedRecord, other: ComparedRecord, crowded: bool) -> bool:
    if _differ(one.creators, other.creators) or not _dates_agree(one.dates, other.dates):
        return True
    if _differ(*({uri_key(text) or text for text in each.by_role["standard-number"]} for each in (one, other))):
        return True
    if not one.known_as & other.known_as and _in_other_hosts(one, other):
        return True
    numbered_apart = [
        name for name, numbers in one.numbering.items() if _differ(numbers, other.numbering.get(name, set()))
    ]
    if one.is_publication and other.is_publication and not crowded:
        return any(map(_NUMBERING_FIELD.search, numbered_apart))
    return (
        bool(numbered_apart)
        or _differ(one.identifiers, other.identifiers)
        or _differ(one.files, other.files)
        or _differ(one.descriptions, other.descriptions)
        or _differ(*(set(map(squashed, each.by_role["type"])) for each in (one, other)))
        or _differ(*(set(map(squashed, each.by_role["extent"])) for each in (one, other)))
    )


def _in_other_hosts(one: ComparedRecord, other: ComparedRecord) -> bool:
    """Two books may each have a preface by one author. A picture's host is only the collection that shows it."""
    if one.is_picture or other.is_picture or not (one.hosts and other.hosts):
        return False
    return not any(
        all(any(_same_host(host, twin) for twin in theirs) for host in mine)
        for mine, theirs in ((one.hosts, other.hosts), (other.hosts, one.hosts))
    )


def _same_host(one: list[str], other: list[str]) -> bool:
    """One may be cut short or abbreviated, as “J. Ecol.” is."""
    shorter, longer = sorted((one, other), key=lambda title: len("".join(title)))
    remaining = iter(longer)
    return all(any(word.startswith(start) for word in remaining) for start in shorter if start not in ("the", "of"))


def _differ(one: Set[object], other: Set[object]) -> bool:
    """Each has something that the other lacks."""
    return not (one <= other or other <= one)


@lru_cache(2000)
def _readings(date: str) -> tuple[str, ...]:
    """A spreadsheet may have rewritten one file's dates, with the day or the month first."""
    if is_year_month_day(date):
        return (date,)
    exact = {read_date(date, order).exact for order in ("day-first", "month-first")}
    return tuple(sorted(filter(None, exact))) or (" ".join(words(date)),)


def _dates_agree(one: Set[tuple[str, ...]], other: Set[tuple[str, ...]]) -> bool:
    """Every date of one record is in the other, there perhaps with more or less precision."""
    return any(
        all(any(_same_date(a, b) for a in date for each in theirs for b in each) for date in mine)
        for mine, theirs in ((one, other), (other, one))
    )


def _same_date(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    return shorter == longer or longer.startswith(f"{shorter}-") or _YEAR.findall(longer) == [shorter]


def _nearly_same_title(one: ComparedRecord, other: ComparedRecord) -> bool:
    """For works by one author: a slip of the keys, a dropped article, or a subtitle that only one of them has."""
    shorter, longer = sorted((one.title, other.title), key=len)
    few, many = words(shorter), words(longer)
    if len(few) < _TELLING_TITLE_WORDS or not one.creators or one.creators != other.creators:
        return False
    if one.is_picture or other.is_picture or _NUMBER.findall(" ".join(few)) != _NUMBER.findall(" ".join(many)):
        return False
    if many[1:] == few and many[0] in ("the", "a", "an"):
        return True
    if words(longer.partition(":")[0]) == few:
        return one.is_publication and other.is_publication and not _differ(one.descriptions, other.descriptions)
    changed = [(a, b) for a, b in zip(few, many, strict=False) if a != b]
    if len(few) != len(many) or len(changed) != 1 or min(map(len, changed[0])) < 5:
        return False
    from rapidfuzz.distance import OSA

    return OSA.distance(*changed[0]) == 1
