"""Checking a sheet's records as they now stand: a few after an edit, or all of them against each other."""

from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, BinaryIO

from dublint.checking.comparison import RecordComparison
from dublint.checking.file_checks import BatchOutline, FileChecks
from dublint.checking.pages import find_pages
from dublint.checking.record_checker import RecordChecker
from dublint.formats import ReadOptions, Source
from dublint.formats.source import OriginalRecord
from dublint.model import Column, Finding, Notice, Record
from dublint.rules.rule import PagePosition
from dublint.workspace.sheets.store import State, Store

if TYPE_CHECKING:
    from dublint.workspace.sheets.sheet import Sheet

_BETWEEN_PAUSES = 25  # records


class EditedSource(Source):
    """The records as they now stand, including any edit that the file's own format can't hold."""

    def __init__(self, sheet: "Sheet", state: State) -> None:
        super().__init__(sheet.path(state), state.name, sheet.profile(state), ReadOptions())
        self._sheet, self._state = sheet, state
        self.format, self.has_pages = state.format, state.has_pages
        self.columns = [*map(Column._make, state.own_columns)]
        self.notices = [*map(Notice._make, state.notices)]

    def __iter__(self) -> Iterator[Record]:
        with self._sheet.reading() as store:
            yield from store.records()

    def originals(self) -> Iterator[OriginalRecord]:
        yield from self._sheet.source(self._state).originals()

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        return self._sheet.source(self._state).open_file(record, name)


class Families:
    """Each page's place in its compound object."""

    def __init__(self, sheet: "Sheet", store: Store) -> None:
        self._store, self._checker = store, sheet.checker(store.state)
        self._pages = lru_cache(8)(self._find)

    def _find(self, family: str) -> dict[int, PagePosition]:
        return find_pages(self._store.records("family = ?", family), self._checker.profile, self._checker.cleaned)

    def page_of(self, record: Record) -> PagePosition | None:
        return self._pages(record.parent).get(record.number) if record.parent else None

    def pages_beside(self, numbers: Collection[int]) -> set[int]:
        """A page's title depends on its object's, and on the other pages'."""
        query = "SELECT family FROM record WHERE number = ? AND family IS NOT NULL"
        found = {family for number in numbers for (family,) in self._store.sql.execute(query, [number])}
        return {number for family in found for number in self._pages(family)}


def recheck(sheet: "Sheet", store: Store, numbers: Collection[int]) -> None:
    checker, families = sheet.checker(store.state), Families(sheet, store)
    # It holds back the findings that only the whole file can confirm.
    whole_file, outline = FileChecks(EditedSource(sheet, store.state), checker), BatchOutline.of((), checker)
    due = sorted({*numbers, *families.pages_beside(numbers)})
    for record in map(store.record, sheet.progress.counting("Checking the changed records", due, len(due))):
        store.sql.execute("DELETE FROM finding WHERE record = ? AND NOT late", [record.number])
        store.add_findings(whole_file.see(1, outline, checker.check(record, families.page_of(record))))


def compare(sheet: "Sheet", state: State, give_way: Callable[[], None]) -> tuple[Iterator[Finding], RecordComparison]:
    """The findings that a full check gives last. Each record's own are known, and are not sought again."""
    source = EditedSource(sheet, state)
    checker = RecordChecker(source.profile, state.settings.checking, source.columns)
    consistency, whole_file = RecordComparison(source.profile, checker.options), FileChecks(source, checker)
    holds_back = not source.columns and any(spec.supplied for spec in source.profile.fields.values())
    with sheet.reading() as store:
        records = store.records()
        while batch := list(islice(records, _BETWEEN_PAUSES)):
            give_way()
            for record in batch:
                consistency.add(record, checker)
                checker.plan_for(record)  # which notes the required fields that the file has no place for
            findings = [finding for record in batch for finding in checker.check(record)] if holds_back else []
            whole_file.see(len(batch), BatchOutline.of(batch, checker), findings)
        if not holds_back:
            whole_file.see(
                0, BatchOutline.of((), checker), store.findings("rule = 'discouraged-term' AND record NOT NULL")
            )
    return (finding for late in (whole_file, consistency) for finding in late.findings()), consistency
