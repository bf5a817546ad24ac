"""What records show about each field, for drafting a profile. It is the survey that the habit rules learn from."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from dublint.authoring.draft import Noted
from dublint.checking.habits import Habits
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import whole
from dublint.checking.record_checker import RecordChecker
from dublint.checking.survey import BatchValues, SurveyedBatches, Surveyor
from dublint.formats import Source
from dublint.model import DublintError, Finding, Record, Trait, Value
from dublint.profile import load_profile
from dublint.rules.dspace import is_entity
from dublint.rules.survey import Survey
from dublint.values.wording import counted

MAX_INFERRED_FIELDS = 2_000

_MOST_ODD_VALUES = 1_000  # kept for a field
_RECORDS_BETWEEN_REPORTS = 200


@dataclass
class FieldEvidence:
    """One field's use and its values, in objects and pages together."""

    spelling: str
    headings: dict[str, None] = field(default_factory=dict)
    guess: str | None = None  # the field that its column seems to be
    items: int = 0  # the records, other than pages, that have it
    pages: int = 0
    several: int = 0  # the records with more than one value
    counts: Counter[str] = field(default_factory=Counter)  # of its tidied texts
    is_sample: bool = False  # it has so many different values that only some records' are counted
    odd: dict[str, Finding] = field(default_factory=dict)  # the texts that go against the records' own habits

    @property
    def values(self) -> int:
        """How many values are counted."""
        return self.counts.total()

    def count(self, test: Callable[[str], object]) -> int:
        """How many of the counted values pass the test."""
        return sum(count for text, count in self.counts.items() if test(text))

    def share(self, test: Callable[[str], object]) -> float:
        """The part of the counted values that passes the test."""
        return self.count(test) / (self.values or 1)

    def noted(self, value: object, share: float, note: str, proposed: bool = False) -> Noted:
        """A setting with its evidence. The `{}` in the note stands for this share of the values, in words."""
        noun = "sampled value" if self.is_sample else "value"
        return Noted(value, note.format(share_of(round(share * self.values), self.values, noun)), proposed)


class Evidence:
    """What sources that were opened with the `dc` profile show, in memory that does not grow with their size."""

    def __init__(self, sources: Sequence[Source], progress: Callable[[int], None] | None = None) -> None:
        self.fields: dict[str, FieldEvidence] = {}
        self.items = self.pages = 0
        self.traits = Trait.NONE
        profile = load_profile()
        for source in sources:
            profile = profile.guessing(source.guesses)
        self.checker = RecordChecker(profile)
        surveyed = SurveyedBatches([column for source in sources for column in source.columns], CheckOptions())
        for batch in whole(self._records(sources, progress), Surveyor(profile, whole_lists=True)):
            surveyed.add(batch.result)
        surveys = surveyed.surveys()
        for survey in surveys:
            self._take_in(survey)
        habits = Habits(self.checker, surveys)
        records_of = lru_cache(1)(lambda batch: _SurveyedRecords(surveyed.batches[batch]))
        for finding in habits.of_batches(surveyed.batches, lambda batch, at: records_of(batch).at(at)):
            if finding.field and finding.value and len(odd := self.fields[finding.field].odd) < _MOST_ODD_VALUES:
                odd.setdefault(finding.value, finding)

    def _records(self, sources: Sequence[Source], progress: Callable[[int], None] | None) -> Iterator[Record]:
        """Each record, after noting what a survey leaves out: spellings, and whether a field is repeated."""
        count = 0
        for source in sources:
            for column in source.columns:
                if column.field:
                    self._field(column.field, source.name).headings[column.heading] = None
            for record in source:
                self.traits |= record.traits
                for name, values in record.fields.items():
                    seen = self._field(name, record.source)
                    if seen.spelling == name:
                        seen.spelling = record.spellings.get(name, name)
                    if len(values) > 1 and not is_entity(record):
                        seen.several += sum(bool(text.rstrip("; ")) for text in record.texts(name)) > 1
                yield record
                count += 1
                if progress and count % _RECORDS_BETWEEN_REPORTS == 0:
                    progress(count)

    def _field(self, name: str, source: str) -> FieldEvidence:
        if name not in self.fields:
            if len(self.fields) >= MAX_INFERRED_FIELDS:
                raise DublintError.at(source, f"has more than {MAX_INFERRED_FIELDS:,} fields, too many for a profile.")
            profile = self.checker.profile
            meaning = profile.meaning(name) if profile.guess(name) else name
            self.fields[name] = FieldEvidence(name, guess=meaning if meaning != name else None)
        return self.fields[name]

    def _take_in(self, survey: Survey) -> None:
        if survey.is_page:
            self.pages = survey.records
        else:
            self.items = survey.records
        for name, own in survey.fields.items():
            seen = self.fields[name]
            if survey.is_page:
                seen.pages = own.records
            else:
                seen.items = own.records
            seen.is_sample |= own.is_sample
            for counts in own.by_group.values():
                seen.counts.update(counts)


class _SurveyedRecords:
    """A batch's records, as far as its surveyed values show them, so that the sources need not be read again."""

    def __init__(self, batch: BatchValues) -> None:
        self._batch = batch

    @cached_property
    def _records(self) -> list[Record]:
        batch = self._batch
        records = [
            Record(is_page=bool(kind and kind.is_page), traits=batch.traits, stage=batch.stage) for kind in batch.kinds
        ]
        for name in batch.fields:
            for text, holders in batch.holders(name).items():
                for at in holders:
                    records[at].fields.setdefault(name, []).append(Value(text))
        return records

    def at(self, index: int) -> Record:
        """The record with this index in the batch."""
        return self._records[index]


def share_of(count: int, total: int, noun: str) -> str:
    """Such as “98% of 1,204 records”. Rounding never turns nearly all into all, or a few into none."""
    every = counted(total, noun)
    if count in (0, total):
        return (f"all {every}" if total > 1 else f"the only {noun}") if count else f"none of {every}"
    return f"{count:,} of {every}" if count * 100 < total else f"{count * 100 // total}% of {every}"
