"""Measuring a collection: how complete its records are, what they hold, and how they fare in a check."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from dublint.checking.distinct import LONGEST_COUNTED, RecordBatch, ValueCounts
from dublint.checking.parallel.batches import Batch
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.model import Finding, Record, Summary, Trait
from dublint.profile import SIMPLE_FIELDS, Profile
from dublint.profile.conditions import has_value
from dublint.values.keys import tidy

_UNIQUE_KINDS = frozenset({"title", "identifier", "uri", "handle", "doi", "isbn", "ismn", "sici", "file-size"})

_WARNING, _FIXABLE_ERROR, _ERROR, _PAGE = 1, 2, 4, 8


class Measures(ValueCounts):
    """What some records hold: how many objects have each field, and each of its values, white space aside.

    A page of a compound object is only counted: it is meant to lack most fields.
    """

    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self.profile = profile
        self.objects = self.pages = 0
        self._simple = 0  # the objects in simple Dublin Core
        self.filled: Counter[str] = Counter()  # the objects that have each field

    @classmethod
    def of(cls, profile: Profile, records: Iterable[Record]) -> "Measures":
        """The measures of as many records as memory holds. `merge` sums those of several batches."""
        measures, batch = cls(profile), records if isinstance(records, RecordBatch) else RecordBatch(records)
        objects = {at: record for at, record in enumerate(batch) if not record.is_page}
        measures.objects, measures.pages = len(objects), len(batch) - len(objects)
        measures._simple = sum(Trait.SIMPLE in record.traits for record in objects.values())
        measures.filled.update(name for one in objects.values() for name in one.fields if has_value(one, name))
        for name in measures.filled:
            if (spec := profile.spec(name)).kind not in _UNIQUE_KINDS and not spec.supplied:
                holders: defaultdict[str, set[int]] = defaultdict(set)
                for text, own in batch.distinct[name].items():
                    if len(text) <= LONGEST_COUNTED:
                        holders[tidy(text)].update(filter(objects.__contains__, own))
                measures.count(name, {text: len(own) for text, own in holders.items() if own})
        return measures

    def merge(self, other: "Measures") -> None:
        """Add the measures of other records."""
        self.objects += other.objects
        self.pages += other.pages
        self._simple += other._simple
        self.filled.update(other.filled)
        self.merge_counts(other)

    def could_have(self, name: str) -> int:
        """The objects whose format has a place for the field. Simple Dublin Core has none for a qualifier."""
        is_qualified = name.startswith("dc") and name not in SIMPLE_FIELDS
        return max(self.objects - self._simple, self.filled[name]) if is_qualified else self.objects


class CheckCounts(NamedTuple):
    """How many records fared in each way."""

    clean: int = 0
    warned: int = 0  # they pass, with a warning
    fixable: int = 0  # they fail, but each error has a safe fix
    failed: int = 0  # they fail, and need a person

    @property
    def passed(self) -> int:
        """How many records have no error."""
        return self.clean + self.warned

    @property
    def records(self) -> int:
        """How many records were checked."""
        return sum(self)


@dataclass
class SourceAssessment:
    """What one source's records hold, and how they fare."""

    source: Source
    measures: Measures
    summary: Summary = field(default_factory=Summary)
    _marks: bytearray = field(default_factory=bytearray)  # a byte for each record, since findings may come late

    def add(self, batch: Batch[tuple[Measures, list[int]]]) -> None:
        """Take in a batch's measures, and the numbers of its records that are pages."""
        measures, pages = batch.result
        self.measures.merge(measures)
        for number in pages:
            self._mark(number + batch.records_before, _PAGE)

    def see(self, finding: Finding) -> None:
        """Count a finding, and hold it against its record."""
        mark = 0
        if finding.severity == "error":
            self.summary.errors += 1
            mark = _FIXABLE_ERROR if finding.fix and finding.fix.safe else _ERROR
        elif finding.severity == "warning":
            self.summary.warnings += 1
            mark = _WARNING
        else:
            self.summary.notes += 1
        if mark and finding.record is not None:
            self._mark(finding.record, mark)

    def _mark(self, number: int, mark: int) -> None:
        self._marks.extend(bytes(max(number + 1 - len(self._marks), 0)))
        self._marks[number] |= mark

    @property
    def objects_passed(self) -> int:
        """How many records other than pages have no error."""
        return self.measures.objects - sum(_WARNING < mark < _PAGE for mark in self._marks)

    @property
    def outcome(self) -> CheckCounts:
        """How many of the records fared in each way."""
        marks = Counter(mark & ~_PAGE for mark in self._marks)
        failed = sum(count for mark, count in marks.items() if mark & _ERROR)
        fixable = marks[_FIXABLE_ERROR] + marks[_FIXABLE_ERROR | _WARNING]
        records = self.measures.objects + self.measures.pages
        return CheckCounts(records - marks[_WARNING] - fixable - failed, marks[_WARNING], fixable, failed)


class Assessment:
    """Measures the records of a check while its findings are read. Read them through once."""

    def __init__(self, check: CheckRun) -> None:
        self.check = check
        self.sources = [SourceAssessment(source, Measures(check.profile)) for source in check.sources]

    def __iter__(self) -> Iterator[Finding]:
        for at, batch, findings in self.check.observing(partial(_measure, self.check.profile)):
            if batch:
                self.sources[at].add(batch)
            for finding in findings:
                self.sources[at].see(finding)
                yield finding

    def measures(self) -> Measures:
        """The measures of all the sources together."""
        total = Measures(self.check.profile)
        for one in self.sources:
            total.merge(one.measures)
        return total

    def outcome(self) -> CheckCounts:
        """How the records of all the sources fared."""
        return CheckCounts(*map(sum, zip(*(one.outcome for one in self.sources), strict=True)))


def _measure(profile: Profile, batch: RecordBatch) -> tuple[Measures, list[int]]:
    """A batch's measures, and the numbers of its pages."""
    return Measures.of(profile, batch), [record.number for record in batch if record.is_page]
