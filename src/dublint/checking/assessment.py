"""Measuring a collection: how complete its records are, what they hold, and how they fare in a check."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.model import Finding, Record, Summary, Trait
from dublint.profile import Profile
from dublint.rules.equivalent_fields import SIMPLE_FIELDS
from dublint.values.keys import tidy

MAX_VALUES_COUNTED = 10_000  # in each field. Past this the rarest are forgotten, and counts may fall a little short.
_LONGEST_COUNTED = 200
_UNIQUE_KINDS = frozenset({"title", "identifier", "uri", "handle", "doi", "isbn", "ismn", "sici", "file-size"})

_WARNING, _FIXABLE_ERROR, _ERROR, _PAGE = 1, 2, 4, 8


class Measures:
    """What some records hold. Those of separate batches can be merged.

    A page of a compound object is only counted: it is meant to lack most fields.
    """

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.objects = self.pages = 0
        self._simple = 0  # the objects in simple Dublin Core
        self.filled: Counter[str] = Counter()  # the objects that have each field
        self.thinned: set[str] = set()  # the fields that had too many different values to count them all
        self._values: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._counted: dict[str, bool] = {}

    def add(self, record: Record) -> None:
        if record.is_page:
            self.pages += 1
            return
        self.objects += 1
        self._simple += Trait.SIMPLE in record.traits
        for name, values in record.fields.items():
            if values[0].text.isspace() and not record.texts(name):
                continue
            self.filled[name] += 1
            if self._is_counted(name):
                counts = self._values[name]
                for text in {tidy(value.text) for value in values if len(value.text) <= _LONGEST_COUNTED}:
                    counts[text] += 1
                if len(counts) > MAX_VALUES_COUNTED:
                    self._thin(name)

    def merge(self, other: "Measures") -> None:
        self.objects += other.objects
        self.pages += other.pages
        self._simple += other._simple
        self.filled.update(other.filled)
        self.thinned |= other.thinned
        for name, counts in other._values.items():
            self._values[name].update(counts)
            if len(self._values[name]) > MAX_VALUES_COUNTED:
                self._thin(name)

    def could_have(self, name: str) -> int:
        """The objects whose format has a place for the field. Simple Dublin Core has none for a qualifier."""
        is_qualified = name.startswith("dc") and name not in SIMPLE_FIELDS
        return max(self.objects - self._simple, self.filled[name]) if is_qualified else self.objects

    def commonest(self, name: str, most: int) -> list[tuple[str, int]]:
        """Values, each with the number of objects that have it."""
        counts = self._values.get(name, Counter())
        return heapq.nsmallest(most, (one for one in counts.items() if one[0]), key=lambda one: (-one[1], one[0]))

    def different(self, name: str) -> int:
        """How many different values the field has, or at least has if it was thinned."""
        return MAX_VALUES_COUNTED if name in self.thinned else len(self._values.get(name, {}).keys() - {""})

    def _is_counted(self, name: str) -> bool:
        if name not in self._counted:
            spec = self.profile.spec(name)
            self._counted[name] = spec.kind not in _UNIQUE_KINDS and not spec.supplied
        return self._counted[name]

    def _thin(self, name: str) -> None:
        self._values[name] = Counter(dict(self.commonest(name, MAX_VALUES_COUNTED // 4)))
        self.thinned.add(name)


class CheckCounts(NamedTuple):
    """How many records fared in each way."""

    clean: int = 0
    warned: int = 0  # they pass, with a warning
    fixable: int = 0  # they fail, but each error has a safe fix
    failed: int = 0  # they fail, and need a person

    @property
    def passed(self) -> int:
        return self.clean + self.warned

    @property
    def records(self) -> int:
        return sum(self)


@dataclass
class SourceAssessment:
    source: Source
    measures: Measures
    summary: Summary = field(default_factory=Summary)
    _marks: bytearray = field(default_factory=bytearray)  # a byte for each record, since findings may come late

    def add(self, measures: Measures, pages: Iterable[int]) -> None:
        self.measures.merge(measures)
        for number in pages:
            self._mark(number, _PAGE)

    def see(self, finding: Finding) -> None:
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
        return self.measures.objects - sum(_WARNING < mark < _PAGE for mark in self._marks)

    @property
    def outcome(self) -> CheckCounts:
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
                measures, pages = batch.result
                self.sources[at].add(measures, (number + batch.records_before for number in pages))
            for finding in findings:
                self.sources[at].see(finding)
                yield finding

    def measures(self) -> Measures:
        """Of all the sources together."""
        total = Measures(self.check.profile)
        for one in self.sources:
            total.merge(one.measures)
        return total

    def outcome(self) -> CheckCounts:
        return CheckCounts(*map(sum, zip(*(one.outcome for one in self.sources), strict=True)))


def _measure(profile: Profile, records: list[Record]) -> tuple[Measures, list[int]]:
    """A batch's measures, and the numbers of its pages."""
    measures = Measures(profile)
    for record in records:
        measures.add(record)
    return measures, [record.number for record in records if record.is_page]
