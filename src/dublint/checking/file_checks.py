"""Findings that belong to a source as a whole, and so can be given only once it has been read."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from dublint.checking.attachments import MAX_MISSING_LISTED, Attachments
from dublint.checking.column_matching import ColumnMatching, match_columns
from dublint.checking.distinct import RecordBatch
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import Batch
from dublint.checking.record_checker import BatchFindings, RecordChecker, is_missing
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Record, Trait
from dublint.rules import columns
from dublint.rules.equivalent_fields import own_field
from dublint.rules.presence import missing_required
from dublint.rules.reading import missing_file
from dublint.rules.rule import Problem
from dublint.rules.terms import discouraged_term


class BatchOutline(NamedTuple):
    """What a batch of records shows of its source as a whole."""

    headings: dict[str, str]  # each field that occurs, as it is spelled; a table's columns show that at once
    simple: bool
    records: int
    filled: Counter[str]  # the records that have each field
    only_texts: dict[str, str]  # of the fields that have one text throughout
    not_carried: dict[str, None]
    discouraged: Counter[tuple[str, str]]  # by field and term
    with_files: list[Record]  # without their fields

    @classmethod
    def of(cls, records: RecordBatch, checked: BatchFindings, source: Source, options: CheckOptions) -> "BatchOutline":
        """The outline of records that have just been checked."""
        headings: dict[str, str] = {}
        simple = False
        for record in () if source.columns else records:
            if not record.fields.keys() <= headings.keys():
                headings |= {name: record.spellings.get(name, name) for name in record.fields if name not in headings}
                simple |= Trait.SIMPLE in record.traits
        terms = (one for own in checked.findings for one in own if one.rule == discouraged_term.name)
        discouraged = Counter((one.field or "", (one.value or "").strip()) for one in terms)
        with_files = [
            Record(id=one.id, files=one.files, source=source.name, number=one.number, line=one.line)
            for one in (records if source.columns and options.wants(missing_file.name) else ())
            if one.files
        ]
        filled = Counter(chain.from_iterable(record.fields for record in records))
        only_texts = {name: next(iter(texts)) for name, texts in records.distinct.items() if len(texts) == 1}
        return cls(headings, simple, len(records), filled, only_texts, checked.not_carried, discouraged, with_files)


class FileChecks:
    """Sums the outlines of a source's batches, and then gives the findings about its columns, terms and files."""

    def __init__(self, source: Source, checker: RecordChecker) -> None:
        self._source = source
        self._checker = checker
        self._records = 0
        self._simple = False
        self._headings: dict[str, str] = {}
        for column in source.columns:
            if column.field:
                self._headings.setdefault(column.field, column.heading.strip())
        self._filled: set[str] = set()
        self._not_carried: dict[str, None] = {}
        self._discouraged: Counter[tuple[str, str]] = Counter()
        self._held: defaultdict[str, Spool[Finding]] = defaultdict(Spool)
        self._attachments = Attachments(source, checker.options.files)

    @staticmethod
    def rules_needed(checker: RecordChecker) -> set[str]:
        """The rules whose work on each record these checks draw on."""
        held = [missing_required.name] if checker.perhaps_not_carried else []
        return {columns.field_not_carried.name, discouraged_term.name, *held}

    def add(self, batch: Batch[BatchOutline], findings: list[Finding]) -> list[Finding]:
        """Take in the next batch. Of its findings, those that the rest of the source might excuse are held back."""
        outline = batch.result
        self._records += batch.records
        self._simple |= outline.simple
        self._headings |= outline.headings | self._headings
        self._filled.update(outline.filled)
        self._not_carried |= outline.not_carried
        self._discouraged.update(outline.discouraged)
        for record in outline.with_files:
            self._attachments.look_for(batch.renumber(record))
        now: list[Finding] = []
        for finding in findings:
            is_held = is_missing(finding.rule, finding.field, self._checker.perhaps_not_carried)
            (self._held[finding.field or ""] if is_held else now).append(finding)
        return now

    def matching(self) -> ColumnMatching:
        """Once the source has been read: which of its columns were recognised, guessed and left unchecked."""
        return match_columns(self._source, self._checker.profile, self._headings)

    @property
    def excused(self) -> set[str]:
        """Once the source has been read: the required fields that no record is blamed for, as none has them."""
        return self._checker.perhaps_not_carried - self._headings.keys()

    def findings(self) -> Iterator[Finding]:
        """Once the source has been read: the findings that were held back, and then those about the file."""
        for name, held in self._held.items():
            if name in self.excused:
                self._not_carried[name] = None
            else:
                yield from held
        yield from self._missing_files()
        notices = [finding for notice in self._source.notices for finding in self._checker.from_notice(notice)]
        unknown = self._empty_ones_joined([*self._unknown_fields()])
        for finding in (*notices, *unknown, *self._fields_not_carried(), *self._overused()):
            yield finding._replace(source=self._source.name, column=self._checker.letter(finding.slot, finding.field))

    def _missing_files(self) -> Iterator[Finding]:
        attachments = self._attachments
        attachments.close()
        for at, one in enumerate(attachments.missing if attachments.missing and attachments.are_at_hand else ()):
            why = attachments.why(one.name, with_advice=at < MAX_MISSING_LISTED)
            problem = Problem("A file that the row names is missing", f"it {why.removesuffix('.')}")
            for finding in self._checker.report(missing_file, problem, None, one.name):
                yield finding._replace(source=one.source, record=one.record, line=one.line, id=one.id)

    def _unknown_fields(self) -> Iterator[Finding]:
        profile, wants = self._checker.profile, self._checker.options.wants
        if not any(wants(rule.name) for rule in columns.ABOUT_HEADINGS):
            return
        known = {*profile.fields, *(name.lower() for context in profile.contexts.values() for name in context.fields)}
        if self._simple:
            known |= {f"dc.{name.split('.')[1]}" for name in known} | {"dc.creator"}
        for name, heading in self._headings.items():
            if name not in known and not own_field(profile, name) and not profile.settled(name):
                rule, problem = columns.judge_field(profile, name, heading or name, self._headings)
                if rule is columns.guessed_column and self._checker.options.select and not wants(rule.name):
                    rule, problem = columns.judge_field(profile.unguessed, name, heading or name, self._headings)
                yield from self._checker.report(rule, problem, name)

    def _empty_ones_joined(self, findings: list[Finding]) -> list[Finding]:
        """Some exports have a column for every field that the platform knows. One note stands for the empty ones."""
        empty = [one.field or "" for one in findings if one.severity == "note" and one.field not in self._filled]
        if len(empty) <= columns.MOST_EMPTY_NAMED or not self._records:
            return findings
        joined = columns.about_empty_columns([self._headings[name] for name in empty])
        others = [one for one in findings if one.severity != "note" or one.field in self._filled]
        return others + self._checker.report(columns.unknown_column, joined)

    def _fields_not_carried(self) -> Iterator[Finding]:
        for name in self._not_carried if self._checker.options.wants(missing_required.name) else ():
            label = self._checker.profile.label(name)
            problem = Problem(f"{label} is required, but this file does not carry it", "check it in the repository")
            yield from self._checker.report(columns.field_not_carried, problem, name)

    def _overused(self) -> Iterator[Finding]:
        for (name, term), count in self._discouraged.items():
            if count >= max(columns.OVERUSED_AT_LEAST, columns.OVERUSED_SHARE * self._records):
                advice = f"it is in {count:,} of {self._records:,} records, so consider adding a term to the list"
                problem = Problem(f"{self._checker.profile.label(name)} is often “{term}”", advice)
                yield from self._checker.report(columns.overused_term, problem, name, term)
