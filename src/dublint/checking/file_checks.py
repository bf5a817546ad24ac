"""Findings that belong to a source as a whole, and so can be given only once it has been read."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from dublint.checking.attachments import MAX_MISSING_LISTED, Attachments
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import AttachedFile, Finding, Record, Trait
from dublint.rules import RULES, columns
from dublint.rules.equivalent_fields import own_field
from dublint.rules.rule import Problem

_MISSING_FILE = "missing-file"


class BatchOutline(NamedTuple):
    """What some records show of their source, which a table's columns would show at once."""

    headings: dict[str, str]  # each field that occurs, as it is spelled
    simple: bool
    not_carried: dict[str, None]
    files: list[tuple[int, int | None, str | None, tuple[AttachedFile, ...]]]  # with their row's number, line and id

    @classmethod
    def of(cls, records: Sequence[Record], checker: RecordChecker) -> "BatchOutline":
        headings: dict[str, str] = {}
        simple = False
        if checker.is_for_table:
            naming = filter(attrgetter("files"), records) if checker.options.wants(_MISSING_FILE) else ()
            return cls({}, False, checker.not_carried, [(one.number, one.line, one.id, one.files) for one in naming])
        for record in records:
            if not record.fields.keys() <= headings.keys():
                headings = {name: record.spellings.get(name, name) for name in (*headings, *record.fields)} | headings
                simple |= Trait.SIMPLE in record.traits
        return cls(headings, simple, checker.not_carried, [])

    def shifted(self, records: int, lines: int) -> "BatchOutline":
        """For records of a piece that comes after so many records and lines."""
        return self._replace(
            files=[(at + records, line and line + lines, id, files) for at, line, id, files in self.files]
        )


class FileChecks:
    """Watches a source's records go by."""

    def __init__(self, source: Source, checker: RecordChecker) -> None:
        self._source = source
        self._checker = checker
        self._records = 0
        self._simple = False
        self._headings: dict[str, str] = {}
        for column in source.columns:
            if column.field:
                self._headings.setdefault(column.field, column.heading.strip())
        self._absent: dict[str, None] = {}
        self._discouraged: Counter[tuple[str, str]] = Counter()
        # A record that lacks a supplied field is at fault only if some other record shows that the input carries it.
        self._supplied = set() if source.columns else {n for n, spec in checker.profile.fields.items() if spec.supplied}
        self._held: defaultdict[str, Spool[Finding]] = defaultdict(Spool)
        self._attachments = Attachments(source, checker.options.files)

    def see(self, records: int, outline: BatchOutline, findings: list[Finding]) -> list[Finding]:
        """Of the next records' findings, those that can be given now."""
        self._records += records
        self._simple |= outline.simple
        self._headings |= outline.headings | self._headings
        self._absent |= outline.not_carried
        for number, line, id, files in outline.files:
            self._attachments.look_for(Record(id=id, files=files, source=self._source.name, number=number, line=line))
        discouraged = (finding for finding in findings if finding.rule == "discouraged-term")
        self._discouraged.update((finding.field or "", (finding.value or "").strip()) for finding in discouraged)
        if not self._supplied:
            return findings
        now = []
        for finding in findings:
            if finding.field in self._supplied and finding.rule == "missing-required":
                self._held[finding.field].append(finding)
            else:
                now.append(finding)
        return now

    def excuses(self, rule: str, field: str | None) -> bool:
        """Once the source has been read: whether such a finding is no fault, as the input lacks that field."""
        return rule == "missing-required" and field in self._supplied and field not in self._headings

    def findings(self) -> Iterator[Finding]:
        absent = dict(self._absent)
        for name, held in self._held.items():
            if self.excuses("missing-required", name):
                absent[name] = None
            else:
                yield from held
        yield from self._missing_files()
        about_file = [*self._notices(), *self._unknown_fields(), *self._not_carried(list(absent)), *self._overused()]
        for finding in about_file:
            yield finding._replace(source=self._source.name, column=self._checker.letter(finding.slot, finding.field))

    def _missing_files(self) -> Iterator[Finding]:
        attachments = self._attachments
        attachments.close()
        for at, one in enumerate(attachments.missing if attachments.missing and attachments.are_at_hand else ()):
            why = attachments.why(one.name, with_advice=at < MAX_MISSING_LISTED)
            problem = Problem("A file that the row names is missing", f"it {why.removesuffix('.')}")
            for finding in self._checker.report(RULES[_MISSING_FILE], problem, None, one.name):
                yield finding._replace(source=one.source, record=one.record, line=one.line, id=one.id)

    def _notices(self) -> Iterator[Finding]:
        for notice in self._source.notices:
            yield from self._checker.from_notice(notice)

    def _unknown_fields(self) -> Iterator[Finding]:
        profile = self._checker.profile
        known = {*profile.fields, *(name.lower() for context in profile.contexts.values() for name in context.fields)}
        if self._simple:
            known |= {f"dc.{name.split('.')[1]}" for name in known} | {"dc.creator"}
        for name, heading in self._headings.items():
            if name not in known and not own_field(profile, name):
                yield from self._checker.report(*columns.judge_field(profile, name, heading or name), name)

    def _not_carried(self, names: list[str]) -> Iterator[Finding]:
        for name in names:
            label = self._checker.profile.label(name)
            problem = Problem(f"{label} is required, but this file does not carry it", "check it in the repository")
            yield from self._checker.report(columns.field_not_carried, problem, name)

    def _overused(self) -> Iterator[Finding]:
        for (name, term), count in self._discouraged.items():
            if count >= max(columns.OVERUSED_AT_LEAST, columns.OVERUSED_SHARE * self._records):
                advice = f"it is in {count:,} of {self._records:,} records, so consider adding a term to the list"
                problem = Problem(f"{self._checker.profile.label(name)} is often “{term}”", advice)
                yield from self._checker.report(columns.overused_term, problem, name, term)
