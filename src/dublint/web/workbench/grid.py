"""A page of the grid and its chosen cell, ready to be shown."""

from collections.abc import Sequence
from typing import NamedTuple

from dublint.editing.repairer import Repairer
from dublint.formats.tables.layout import Role
from dublint.formats.tables.row_reader import TRAIT_NAMES
from dublint.model import Change, Column, Finding, Record, Severity, Value
from dublint.profile import Profile
from dublint.reports.wording import excerpt
from dublint.web.workbench.view import View
from dublint.workspace.sheets.cells import as_seen, values_in
from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.serialize import fingerprint, unpack_finding
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import Store
from dublint.workspace.sheets.summary import SEVERITY_OF_RANK

_SHOWN_CHARACTERS, _SHOWN_VALUES = 110, 3


class GridCell(NamedTuple):
    texts: list[str]
    mark: Severity | None
    edited: bool


class GridRow(NamedTuple):
    record: Record
    cells: list[GridCell]


def rows(store: Store, view: View, numbers: list[int]) -> list[GridRow]:
    listed = ", ".join(map(str, numbers))
    test, parameters = view.test
    query = f"SELECT record, col, max(rank) FROM finding WHERE record IN ({listed}) AND {test} GROUP BY record, col"
    marks = {(record, at): SEVERITY_OF_RANK[rank] for record, at, rank in store.sql.execute(query, parameters)}
    found = []
    for original, record in store.pairs(f"number IN ({listed})"):
        now = texts_by_column(store, record)
        before = now if record is original else texts_by_column(store, original)
        cells = [
            GridCell(_shortened(texts), marks.get((record.number, at)), texts != before[at])
            for at, texts in enumerate(now)
        ]
        found.append(GridRow(record, cells))
    return found


def texts_by_column(store: Store, record: Record) -> list[list[str]]:
    columns = store.columns
    placed = [(columns.of_value(name, one), one.text) for name, values in record.fields.items() for one in values]
    placed += [(at, text) for at, role, key in store.state.housekeeping for text in _kept(record, Role(role), key)]
    cells: list[list[str]] = [[] for _ in columns.all]
    for at, text in placed:
        cells[at] += [text] if text else []
    return cells


def _kept(record: Record, role: Role, key: str) -> Sequence[str]:
    """What a column that is no field holds."""
    held: dict[Role, list[str]] = {
        Role.ID: [record.id or ""],
        Role.PARENT: [record.parent or ""],
        Role.PAGE: [str(record.position or "yes")] if record.is_page else [],
        Role.STAGE: [record.stage],
        Role.TRAITS: [name for name, trait in TRAIT_NAMES.items() if trait in record.traits],
        Role.COLLECTION: list(record.collections),
        Role.FILES: [file.name for file in record.files],
    }
    return held.get(role) or [record.extra.get(key, "")]


def _shortened(texts: list[str]) -> list[str]:
    shown = [excerpt(text, _SHOWN_CHARACTERS) for text in texts[:_SHOWN_VALUES]]
    return shown if len(texts) <= _SHOWN_VALUES else [*shown[:-1], f"… {len(texts) - _SHOWN_VALUES + 1} more"]


class Problem(NamedTuple):
    finding: Finding
    key: str
    change: Change | None  # what its fix would do


class Chosen(NamedTuple):
    cell: Cell
    record: Record
    column: Column
    profile: Profile  # as it stands for this record
    values: list[Value] | None  # None if it can't be edited
    seen: str
    texts: list[str]
    original: list[str]
    problems: list[Problem]
    elsewhere: list[tuple[Cell, Finding]]  # the rest of the row's findings


def chosen(sheet: Sheet, store: Store, cell: Cell) -> Chosen:
    original, record = store.pair(cell.record)
    checker = sheet.checker(store.state)
    query = "SELECT col, data FROM finding WHERE record = ? ORDER BY rank DESC, col, rowid"
    found = [(Cell(cell.record, at), unpack_finding(data)) for at, data in store.sql.execute(query, [cell.record])]
    problems = [
        Problem(one, fingerprint(one), Repairer(checker).change_of(one, record) if one.fix else None)
        for place, one in found
        if place == cell
    ]
    values = values_in(store, record, cell.column)
    now, before = (texts_by_column(store, one)[cell.column] for one in (record, original))
    profile, column = checker.plan_for(record).profile, store.columns.all[cell.column]
    elsewhere = [pair for pair in found if pair[0] != cell]
    return Chosen(cell, record, column, profile, values, as_seen(column, values), now, before, problems, elsewhere)
