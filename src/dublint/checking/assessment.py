"""Measuring a collection: how complete its records are, what they hold, and how they fare in a check."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from dublint.checking.basics import count_basics
from dublint.checking.distinct import LONGEST_COUNTED, RecordBatch, ValueCounts
from dublint.checking.parallel.batches import Batch
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.model import Finding, Record, Severity, Summary, Trait
from dublint.profile import SIMPLE_FIELDS, Profile
from dublint.profile.conditions import has_value
from dublint.profile.guessing import guessing_for_all
from dublint.rules import all_rules
from dublint.rules.habits.usual_fields import missing_expected
from dublint.rules.rule import Aspect
from dublint.values.keys import tidy

_UNIQUE_KINDS = frozenset({"title", "identifier", "uri", "handle", "doi", "isbn", "ismn", "sici", "file-size"})

# What a record is marked for, a bit each.
_WARNING, _FIXABLE_ERROR, _ERROR, _PAGE = 1, 2, 4, 8
_ASPECT_MARKS: dict[Aspect, int] = {"completeness": 16, "consistency": 32, "validity": 64}


def aspect_of(rule: str) -> Aspect:
    """What a rule's findings bear on. A catalog may hold findings of a rule that is no longer installed."""
    return all_rules()[rule].aspect if rule in all_rules() else "validity"


def lowered_aspect(rule: str, severity: Severity, is_of_column: bool) -> Aspect | None:
    """The figure that such a finding lowers, if any."""
    aspect = aspect_of(rule)
    if severity == "note":  # most variants are notes, but what a whole column does is at least consistent
        return aspect if aspect == "consistency" and not is_of_column else None
    if aspect == "tidying" and severity == "error":
        return "validity"
    # The basics are counted already.
    return aspect if aspect in _ASPECT_MARKS and rule != missing_expected.name else None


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
        self.basics: Counter[str] = Counter()  # as `count_basics` gives them

    @classmethod
    def of(cls, profile: Profile, records: Iterable[Record]) -> "Measures":
        """The measures of as many records as memory holds. `merge` sums those of several batches."""
        measures, batch = cls(profile), records if isinstance(records, RecordBatch) else RecordBatch(records)
        objects = {at: record for at, record in enumerate(batch) if not record.is_page}
        measures.objects, measures.pages = len(objects), len(batch) - len(objects)
        measures._simple = sum(Trait.SIMPLE in record.traits for record in objects.values())
        measures.filled.update(name for one in objects.values() for name in one.fields if has_value(one, name))
        measures.basics = count_basics(profile, list(objects.values()), measures.filled)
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
        self.basics.update(other.basics)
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
class FigureCounts:
    """The counts from which a collection's figures are worked out. Those of several sources can be added."""

    records: int = 0
    objects: int = 0  # the records other than pages
    basics: Counter[str] = field(default_factory=Counter)  # of objects, as `count_basics` gives them
    faulty: Counter[Aspect] = field(default_factory=Counter)  # the records with a finding that lowers each figure

    def __add__(self, other: "FigureCounts") -> "FigureCounts":
        return FigureCounts(
            self.records + other.records,
            self.objects + other.objects,
            self.basics + other.basics,
            self.faulty + other.faulty,
        )


@dataclass
class SourceAssessment:
    """What one source's records hold, and how they fare."""

    source: Source
    measures: Measures
    summary: Summary = field(default_factory=Summary)
    _marks: bytearray = field(default_factory=bytearray)  # a byte for each record, since findings may come late
    _column_marks: Counter[int] = field(default_factory=Counter)  # the most records behind one finding about a column

    def add(self, batch: Batch[tuple[Measures, list[int]]]) -> None:
        """Take in a batch's measures, and the numbers of its records that are pages."""
        measures, pages = batch.result
        self.measures.merge(measures)
        for number in pages:
            self._mark(number + batch.records_before, _PAGE)

    def see(self, finding: Finding, numbers: Sequence[int]) -> None:
        """Count a finding, and hold it against the records with these numbers."""
        mark = 0
        if finding.severity == "error":
            self.summary.errors += 1
            mark = _FIXABLE_ERROR if finding.fix and finding.fix.safe else _ERROR
        elif finding.severity == "warning":
            self.summary.warnings += 1
            mark = _WARNING
        else:
            self.summary.notes += 1
        if aspect := lowered_aspect(finding.rule, finding.severity, finding.record is None):
            mark |= _ASPECT_MARKS[aspect]
        for number in numbers if mark else ():
            self._mark(number, mark)
        if finding.records and not numbers:
            self._column_marks[mark] = max(self._column_marks[mark], finding.records)

    def _mark(self, number: int, mark: int) -> None:
        self._marks.extend(bytes(max(number + 1 - len(self._marks), 0)))
        self._marks[number] |= mark

    def _marked(self, wanted: int) -> tuple[int, int]:
        """How many objects and how many pages have any of these marks.

        A habit's column finding does not say which records it means, so they are taken to include the marked ones.
        """
        marks = [(mark, count) for mark, count in Counter(self._marks).items() if mark & wanted]
        pages = sum(count for mark, count in marks if mark & _PAGE)
        objects = sum(count for _, count in marks) - pages
        in_columns = max((count for mark, count in self._column_marks.items() if mark & wanted), default=0)
        beyond_objects = min(in_columns - self.measures.objects, self.measures.pages)
        return min(max(objects, in_columns), self.measures.objects), max(pages, beyond_objects)

    @property
    def objects_passed(self) -> int:
        """How many records other than pages have no error."""
        return self.measures.objects - self._marked(_ERROR | _FIXABLE_ERROR)[0]

    @property
    def outcome(self) -> CheckCounts:
        """How many of the records fared in each way."""
        failed = sum(self._marked(_ERROR))
        with_errors = sum(self._marked(_ERROR | _FIXABLE_ERROR))
        faulty = sum(self._marked(_ERROR | _FIXABLE_ERROR | _WARNING))
        records = self.measures.objects + self.measures.pages
        return CheckCounts(records - faulty, faulty - with_errors, with_errors - failed, failed)

    @property
    def counts(self) -> FigureCounts:
        """What the source's figures are worked out from. Pages are meant to lack fields, so their gaps are left out."""
        faulty = Counter({aspect: sum(self._marked(mark)) for aspect, mark in _ASPECT_MARKS.items()})
        faulty["completeness"] = self._marked(_ASPECT_MARKS["completeness"])[0]
        measures = self.measures
        return FigureCounts(measures.objects + measures.pages, measures.objects, measures.basics, faulty)


class Assessment:
    """Measures the records of a check while its findings are read. Read them through once."""

    def __init__(self, check: CheckRun) -> None:
        self.check = check
        self.profile = guessing_for_all(check.profile, (source.guesses for source in check.sources))
        self.sources = [SourceAssessment(source, Measures(self.profile)) for source in check.sources]

    def __iter__(self) -> Iterator[Finding]:
        return (finding for _, finding in self.by_source())

    def by_source(self) -> Iterator[tuple[int, Finding]]:
        """Each finding, after the index of its source."""
        for at, batch, findings in self.check.observing(partial(_measure, self.profile)):
            if batch:
                self.sources[at].add(batch)
            for finding in findings:
                self.sources[at].see(finding, self.check.records_of(finding))
                yield at, finding

    def measures(self) -> Measures:
        """The measures of all the sources together."""
        total = Measures(self.profile)
        for one in self.sources:
            total.merge(one.measures)
        return total

    def outcome(self) -> CheckCounts:
        """How the records of all the sources fared."""
        return CheckCounts(*map(sum, zip(*(one.outcome for one in self.sources), strict=True)))


def _measure(profile: Profile, batch: RecordBatch) -> tuple[Measures, list[int]]:
    """A batch's measures, and the numbers of its pages."""
    return Measures.of(profile, batch), [record.number for record in batch if record.is_page]
