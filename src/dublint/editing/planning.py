"""The repairs that a whole source needs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from dublint.checking.options import CheckOptions
from dublint.checking.pages import find_pages
from dublint.checking.parallel.batches import in_batches, whole
from dublint.checking.parallel.workers import Workers
from dublint.checking.record_checker import RecordChecker
from dublint.editing.fixes import edit_between
from dublint.editing.repairer import Repair, Repairer, RepairOptions
from dublint.formats import Source
from dublint.formats.source import file_beside
from dublint.io import Spool
from dublint.model import Change, DublintError, Edit, Loss, Record
from dublint.rules.rule import PagePosition

BATCH = 200  # an edit may hold whole abstracts


class Planned(NamedTuple):
    edit: Edit
    changes: list[Change]


class Edits:
    """The edits of a plan, which can be read more than once, without any that are withheld."""

    def __init__(self, planned: Spool[Planned]) -> None:
        self._planned = planned
        self._withheld: dict[int, set[str] | None] = {}

    def withhold(self, number: int, fields: set[str]) -> None:
        """The changes to these fields of a record. If that has been tried already, all its changes."""
        self._withheld[number] = None if number in self._withheld else fields

    def __iter__(self) -> Iterator[Edit]:
        for edit, _ in self._planned:
            if edit.number not in self._withheld:
                yield edit
            elif (names := self._withheld[edit.number]) is not None:
                yield edit._replace(fields={name: values for name, values in edit.fields.items() if name not in names})


class FileFinder:
    """Looks for attached files in a folder that the user names, then with the source. Never outside those."""

    def __init__(self, source: Source, folder: Path | None = None) -> None:
        if folder is not None and not folder.is_dir():
            raise DublintError.at(folder, "there is no such folder. Name the one that holds the records' files.")
        self._source, self._folder = source, folder
        self._last_lacking = 0
        self.records_lacking = 0
        self.first_lacking: str | None = None

    def __call__(self, record: Record, name: str) -> BinaryIO | None:
        found = self._in_folder(name) or self._source.open_file(record, name)
        if found is None and record.number > self._last_lacking:
            self._last_lacking = record.number
            self.records_lacking += 1
            self.first_lacking = self.first_lacking or name
        return found

    def _in_folder(self, name: str) -> BinaryIO | None:
        return file_beside(self._folder.resolve() / self._source.path.name, name) if self._folder else None


class RepairPlan:
    """Reads the source through, and keeps each record's edit with the changes that it stands for."""

    def __init__(
        self,
        source: Source,
        checking: CheckOptions,
        repairing: RepairOptions,
        files: FileFinder,
        progress: Callable[[int], None] | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.records = 0
        self.planned: Spool[Planned] = Spool(batch=BATCH)
        self.refusals: Spool[Loss] = Spool()
        # A fill counts the files that it does not find, and an XML value knows its line. Neither survives cutting.
        if source.columns and not repairing.fill:
            _, batches = next(in_batches([source], partial(_Planner, checking, repairing, None), workers))
        else:
            batches = whole(source, _Planner(checking, repairing, files, source))
        for batch in batches:
            planned, refusals = batch.result
            for edit, changes in planned:
                self.planned.append(
                    Planned(edit._replace(number=edit.number + batch.records_before), batch.placed(changes))
                )
            self.refusals.extend(batch.placed(refusals))
            self.records += batch.records
            if progress:
                progress(self.records)


class _Planner:
    def __init__(
        self, checking: CheckOptions, repairing: RepairOptions, files: FileFinder | None, source: Source
    ) -> None:
        self._repairer = Repairer(RecordChecker(source.profile, checking, source.columns), repairing, files)
        self._page_values: set[tuple[str | None, str, str]] = set()
        self._pages = find_pages(source, source.profile, self._repaired) if source.has_pages else {}

    def __call__(self, records: list[Record]) -> tuple[list[Planned], list[Loss]]:
        planned, refusals = [], []
        for record in records:
            page = self._pages.get(record.number)
            repair = self._repair_page(record, page) if page else self._repairer.repair(record)
            if repair.changes:
                planned.append(Planned(edit_between(record, repair.record), list(repair.changes)))
            elif repair.refusal:
                refusals.append(repair.refusal)
        return planned, refusals

    def _repaired(self, record: Record) -> Record:
        return self._repairer.repair(record).record

    def _repair_page(self, record: Record, page: PagePosition) -> Repair:
        """A page is held against the earlier pages as they will be, or a second run would find new repeats."""
        repair = self._repairer.repair(record, page._replace(repeats=frozenset()))
        if repeats := frozenset(name for _, name, _ in self._templated(repair.record) & self._page_values):
            repair = self._repairer.repair(record, page._replace(repeats=repeats))
        self._page_values |= self._templated(repair.record)
        return repair

    def _templated(self, page: Record) -> set[tuple[str | None, str, str]]:
        fields = self._repairer.checker.plan_for(page).profile.fields
        texts = {name: page.first(name) for name in page.fields if name in fields and fields[name].page_template}
        return {(page.parent, name, " ".join(text.split())) for name, text in texts.items() if text}
