"""What a stream of records shows about each field, in memory that does not grow with their number."""

import random
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from dublint.formats import Source
from dublint.model import DublintError, Record, Trait

MAX_INFERRED_FIELDS = 2_000

_SAMPLED = 400
_MOST_COUNTED = 500
_LONGEST_KEPT = 400


@dataclass
class FieldEvidence:
    spelling: str
    headings: dict[str, None] = field(default_factory=dict)
    items: int = 0  # the records, other than pages, that have it
    pages: int = 0
    several: int = 0  # the records with more than one value
    values: int = 0
    counts: Counter[str] = field(default_factory=Counter)  # of the values met first, if there are many
    sample: list[str] = field(default_factory=list)

    @property
    def is_all_counted(self) -> bool:
        return self.counts.total() == self.values

    def share(self, test: Callable[[str], object]) -> float:
        """Of the sampled values."""
        return sum(bool(test(text)) for text in self.sample) / (len(self.sample) or 1)


class Evidence:
    def __init__(self, sources: Iterable[Source], progress: Callable[[int], None] | None = None) -> None:
        self.fields: dict[str, FieldEvidence] = {}
        self.items = self.pages = 0
        self.traits = Trait.NONE
        self._chance = random.Random(0)  # the same files always give the same draft
        for source in sources:
            for column in source.columns:
                if column.field:
                    self._field(column.field, source.name).headings[column.heading] = None
            for record in source:
                self._add(record)
                if progress and (self.items + self.pages) % 200 == 0:
                    progress(self.items + self.pages)

    def _field(self, name: str, source: str) -> FieldEvidence:
        if name not in self.fields:
            if len(self.fields) >= MAX_INFERRED_FIELDS:
                raise DublintError.at(source, f"has more than {MAX_INFERRED_FIELDS:,} fields, too many for a profile.")
            self.fields[name] = FieldEvidence(name)
        return self.fields[name]

    def _add(self, record: Record) -> None:
        self.traits |= record.traits
        self.pages += record.is_page
        self.items += not record.is_page
        closing = "; " if Trait.CONTENTDM in record.traits else ""
        for name in record.fields:
            if not (texts := [bare for text in record.texts(name) if (bare := text.rstrip(closing))]):
                continue
            seen = self._field(name, record.source)
            if not seen.values:
                seen.spelling = record.spellings.get(name, name)
            seen.pages += record.is_page
            seen.items += not record.is_page
            seen.several += len(texts) > 1
            for text in texts:
                self._keep(seen, text)

    def _keep(self, seen: FieldEvidence, text: str) -> None:
        seen.values += 1
        if len(text) <= _LONGEST_KEPT and (text in seen.counts or len(seen.counts) < _MOST_COUNTED):
            seen.counts[text] += 1
        if len(seen.sample) < _SAMPLED:
            seen.sample.append(text[:_LONGEST_KEPT])
        elif (at := int(self._chance.random() * seen.values)) < _SAMPLED:
            seen.sample[at] = text[:_LONGEST_KEPT]


def share_of(count: int, total: int, noun: str) -> str:
    """Such as “98% of 1,204 records”. Rounding never turns nearly all into all, or a few into none."""
    whole = f"{total:,} {noun}{'s' * (total != 1)}"
    if count in (0, total):
        return (f"all {whole}" if total > 1 else f"the only {noun}") if count else f"none of {whole}"
    return f"{count:,} of {whole}" if count * 100 < total else f"{count * 100 // total}% of {whole}"
