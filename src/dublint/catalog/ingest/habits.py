"""Holding a source's stored records to its own habits, which change as records are added."""

import sqlite3
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from dublint.catalog import settings
from dublint.catalog.entries import Selection
from dublint.catalog.ingest.compounds import ListsOnDisk
from dublint.catalog.ingest.validation import validator_for
from dublint.catalog.ingest.writer import EntryWriter, in_transactions
from dublint.catalog.storage import reading
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import StoredFinding, load, load_records, store_finding
from dublint.checking.distinct import RecordBatch
from dublint.checking.habits import Habits, habit_rules
from dublint.checking.parallel.batches import BATCH_RECORDS
from dublint.checking.record_checker import RecordChecker
from dublint.checking.survey import SurveyedBatches, Surveyor
from dublint.model import Finding, Record

# Learning reads the whole source. A larger one learns again only when this share of it has changed at once.
MAX_ENTRIES_ALWAYS_SURVEYED = 2000
_SHARE_CHANGED = 0.05
_ENTRIES_PER_TRANSACTION = 2000


class SourceHabits:
    """Takes in a source's live entries, and then gives each one's findings and those about whole columns."""

    def __init__(self, checker: RecordChecker) -> None:
        self._checker, self._surveyor = checker, Surveyor(checker.profile)
        self._surveyed = SurveyedBatches((), checker.options)
        self._waiting = RecordBatch()
        self._entries, self._pages = array("L"), array("L")  # of each record. An object is page 0.
        self._starts: list[int] = []  # the place of each batch's first record
        self.by_entry: ListsOnDisk[StoredFinding] = ListsOnDisk()
        self.of_columns: list[Finding] = []

    def add(self, number: int, records: Sequence[Record]) -> None:
        """Take in an entry's object and its pages."""
        self._waiting += records
        self._entries.extend([number] * len(records))
        self._pages.extend(range(len(records)))
        if len(self._waiting) >= BATCH_RECORDS:
            self._end_batch()

    def _end_batch(self) -> None:
        if self._waiting:
            self._starts.append(len(self._entries) - len(self._waiting))
            self._surveyed.add(self._surveyor(self._waiting))
        self._waiting = RecordBatch()

    def judge(self, sql: sqlite3.Connection) -> None:
        """Fill `by_entry` and `of_columns`, in the transaction in which the entries were read."""
        self._end_batch()
        habits = Habits(self._checker, self._surveyed.surveys())
        records_of = lru_cache(1)(lambda number: load_records(reading.require_row(sql, number).original))

        def record_at(batch: int, at: int) -> Record:
            place = self._starts[batch] + at
            return replace(records_of(self._entries[place])[self._pages[place]], number=place)

        for finding in habits.of_batches(self._surveyed.batches, record_at):
            place = finding.record or 0
            self.by_entry.put(self._entries[place], store_finding(finding, self._pages[place]))
        self.of_columns = list(habits.of_columns())


def learn_habits(database: Database, name: str, changed: int) -> None:
    """Bring a source's findings of the habit rules up to date, if that is due after `changed` entries have changed."""
    live = Selection(source=name, withdrawn=False)
    with database.reading() as sql:
        entries = reading.quality(sql, name).records
        if not changed or (entries > MAX_ENTRIES_ALWAYS_SURVEYED and changed < _SHARE_CHANGED * entries):
            return
        habits = SourceHabits(validator_for(settings.require_source(sql, name), settings.catalog_profile(sql)).checker)
        numbers, versions, had_findings = array("L"), array("L"), bytearray()
        for row in reading.every_row(sql, live):
            habits.add(row.number, load_records(row.original))
            numbers.append(row.number)
            versions.append(row.version)
            had_findings.append(any(one["rule"] in habit_rules() for one in load(row.findings)))
        habits.judge(sql)

    def store(writer: EntryWriter, entry: tuple[int, int, int]) -> None:
        row = reading.require_row(writer.sql, entry[0])
        if row.version == entry[1]:
            others = [one for one in load(row.findings) if one["rule"] not in habit_rules()]
            writer.refresh(row, others + habits.by_entry.get(row.number), row.mapped)

    due = (one for one in zip(numbers, versions, had_findings, strict=True) if one[2] or habits.by_entry.get(one[0]))
    in_transactions(database, _ENTRIES_PER_TRANSACTION, due, store)
    keep_column_findings(database, name, habits.of_columns)


def keep_column_findings(database: Database, name: str, findings: Iterable[Finding]) -> None:
    """Store what the habit rules say of a source's whole columns, in place of what they said before."""
    kept = [one._replace(source=name, column=None) for one in findings if one.rule in habit_rules() and not one.record]
    with database.writing() as sql:
        settings.write_column_findings(sql, name, kept)
