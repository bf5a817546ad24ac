"""What the rules about habits share: which records are alike, what a field is for, and sheets for their examples."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from dublint.profile import Profile, element_of
from dublint.rules.rule import Example
from dublint.rules.survey import RecordGroup, Survey
from dublint.values.keys import listed, words

FEWEST_RECORDS = 10  # for a source to have habits
FEWEST_FELLOWS = 20  # records of one type or collection, for them to have habits of their own

# The fields that answer one question about an item. Any other field answers its own.
_TOPICS = {
    "dc.contributor.author": "creator",
    "dc.contributor.editor": "creator",
    "dc.contributor": "creator",
    "dc.description": "description",
    "dc.description.abstract": "description",
    "dc.date": "date",
    "dc.date.issued": "date",
    "dc.date.created": "date",
    "dc.date.copyright": "date",
    "dc.date.submitted": "date",
    "dcterms.dateaccepted": "date",
    "dc.rights": "rights",
    "dc.rights.uri": "rights",
    "dc.rights.license": "rights",
    "dc.format": "format",
    "dc.format.mimetype": "format",
    "dc.identifier": "identifier",
    "dc.identifier.uri": "identifier",
    "dc.identifier.handle": "identifier",
    "dc.identifier.other": "identifier",
}
_TOPICS_OF_ELEMENTS = {"dc.subject": "subject", "dc.language": "language", "dc.type": "type"}


def topic_of(profile: Profile, name: str) -> str | None:
    """What a field tells: creator, date, description, format, identifier, language, rights, subject or type."""
    meaning = profile.meaning(name)
    return _TOPICS.get(meaning) or _TOPICS_OF_ELEMENTS.get(element_of(meaning))


def fields_headed(survey: Survey, headings: str) -> set[str]:
    """The source's fields whose names end with a phrase in this word list, as bibo.volume does with “volume”."""
    ends = tuple(f" {phrase}" for phrase in listed("habits", headings))
    return {name for name in survey.fields if " ".join(["", *words(name)]).endswith(ends)}


class Share(NamedTuple):
    """How many of some records have something, and what to call those records."""

    having: int
    total: int
    records: str = "records"

    @property
    def part(self) -> float:
        """The share, from 0 to 1."""
        return self.having / self.total if self.total else 0.0

    def __str__(self) -> str:
        return f"{self.having:,} of {self.total:,} {self.records}"


class Shares:
    """How many records have something: in the whole source, and in each type, collection and group of like ones."""

    def __init__(self, survey: Survey, having: Counter[RecordGroup]) -> None:
        self._records = "pages" if survey.is_page else "records"
        self._having, self._totals = _summed(having), _summed(survey.groups)
        self.whole = Share(having.total(), survey.records, self._records)

    def of_type(self, group: RecordGroup) -> Share:
        """The share among the records of this group's type. Records without a type are like any others."""
        return self._share(None, group.type or None)

    def of_collection(self, group: RecordGroup) -> Share:
        """The share among the records of this group's collection."""
        return self._share(group.collection or None, None)

    def of_group(self, group: RecordGroup) -> Share:
        """The share among the records of this group's type in its collection."""
        return self._share(group.collection or None, group.type or None)

    def of_fellows(self, group: RecordGroup) -> Share:
        """The share among the records that are most like this group's, and are enough to have habits."""
        nearest = (self.of_group(group), self.of_type(group), self.of_collection(group))
        return next((share for share in nearest if share.total >= FEWEST_FELLOWS), self.whole)

    def _share(self, collection: str | None, type: str | None) -> Share:
        total = self._totals[collection, type]
        if total in (0, self.whole.total):
            return self.whole
        of_type = " of its type" if type and total < self._totals[collection, None] else ""
        in_collection = " in its collection" if collection and total < self._totals[None, type] else ""
        which = of_type + in_collection or " of its type"
        return Share(self._having[collection, type], total, self._records + which)


def _summed(counts: Counter[RecordGroup]) -> Counter[tuple[str | None, str | None]]:
    """The counts by collection and type, where None stands for any."""
    sums: Counter[tuple[str | None, str | None]] = Counter()
    for (collection, type), count in counts.items():
        for key in ((collection, type), (collection, None), (None, type), (None, None)):
            sums[key] += count
    return sums


def sheet(fails: bool, headings: str, rows: Iterable[str], fixed: str | None = None) -> Example:
    """An example file with these columns and rows, in which each record also gets a title of its own."""
    lines = (f"Mill {number},{row}\n" for number, row in enumerate(rows, 1))
    return Example(fails, fixed=fixed, text=f"dc.title,{headings}\n{''.join(lines)}")
