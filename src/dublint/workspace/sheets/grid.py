"""A page of the grid and its chosen cell, ready to be shown."""

from typing import NamedTuple

from dublint.editing.fixes import change_of
from dublint.model import Change, Column, Finding, Record, Severity, Value
from dublint.profile import Profile
from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.serialize import fingerprint
from dublint.workspace.sheets.store import FindingFilter, SheetStore
from dublint.workspace.sheets.target import SheetTarget, as_seen


class GridRow(NamedTuple):
    """A record, and for each of its cells the texts, the worst wanted finding's severity and whether it is edited."""

    record: Record
    cells: list[tuple[list[str], Severity | None, bool]]


def grid_rows(store: SheetStore, numbers: list[int], marked: FindingFilter) -> list[GridRow]:
    """The rows of these records."""
    rows, columns = [], store.columns
    for original, record in store.pairs(numbers):
        findings = store.findings(marked._replace(record=record.number))
        marks = {columns.of_finding(one): one.severity for one in reversed(findings)}
        now = columns.texts(record)
        before = now if record is original else columns.texts(original)
        rows.append(GridRow(record, [(texts, marks.get(at), texts != before[at]) for at, texts in enumerate(now)]))
    return rows


class ChosenCell(NamedTuple):
    """All that the panel beside the grid says of a cell."""

    cell: Cell
    record: Record
    column: Column
    profile: Profile  # as it stands for this record
    values: list[Value] | None  # None if it can't be edited
    seen: str
    texts: list[str]
    original: list[str]
    problems: list[tuple[Finding, str, Change | None]]  # each with its fingerprint, and what its fix would do
    elsewhere: list[tuple[Cell, Finding]]  # the rest of the row's findings


def chosen_cell(target: SheetTarget, cell: Cell) -> ChosenCell:
    """What a cell holds and held, and its findings. A cell that the sheet does not have is refused."""
    store = target.store
    column, record = target.column_of(cell), store.record(cell.record)
    findings = store.findings(FindingFilter(record=cell.record))
    found = [(Cell(cell.record, store.columns.of_finding(one)), one) for one in findings]
    problems = [
        (one, fingerprint(one), change_of(one, record, target.file) if one.fix else None)
        for place, one in found
        if place == cell
    ]
    values = target.values_in(record, cell.column)
    before, now = (store.columns.texts(one)[cell.column] for one in next(store.pairs([cell.record])))
    profile = target.sheet.checker(store.state).plan_for(record).profile
    elsewhere = [pair for pair in found if pair[0] != cell]
    return ChosenCell(cell, record, column, profile, values, as_seen(column, values), now, before, problems, elsewhere)
