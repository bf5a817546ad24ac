"""The grid's columns: a table's own, and then one for each other field that has a value or a finding."""

from collections.abc import Iterable
from typing import NamedTuple

from dublint.formats.tables.dialect import Role, role_texts
from dublint.model import Column, DublintError, Finding, Record, Value
from dublint.workspace.sheets.state import SheetState

MAX_COLUMNS = 1000


class Cell(NamedTuple):
    """A place in the grid: a record's number, and a column counted from 0."""

    record: int
    column: int

    def __str__(self) -> str:
        return f"{self.record}-{self.column}"


class GridColumns:
    """Places values and findings in columns. A field that has none is given one, in the state's `other_columns`."""

    def __init__(self, state: SheetState) -> None:
        self.own, self._others, self._kept = state.own_columns, state.other_columns, state.housekeeping
        self._first = {column.field: at for at, column in reversed(list(enumerate(self.all))) if column.field}
        self._tagged = {(column.field, column.lang): at for at, column in reversed(list(enumerate(self.own)))}
        # A column that has been renamed or removed still holds the values of the records as they were read.
        self._slots = {(at, one.field) for columns in (self.own, state.file_columns) for at, one in enumerate(columns)}
        self._housekeeping = {one.heading.strip().lower(): at for at, one in enumerate(self.own) if not one.field}

    @property
    def all(self) -> list[Column]:
        """Every column of the grid. Those that the file lacks have no heading or letter."""
        return [*self.own, *(Column("", "", name) for name in self._others)]

    def of_field(self, name: str) -> int:
        """A field's first column, which is added if need be."""
        if name not in self._first:
            if len(self.own) + len(self._others) >= MAX_COLUMNS:
                raise DublintError(f"The grid holds {MAX_COLUMNS:,} columns at most. Use the command line instead.")
            self._first[name] = len(self.own) + len(self._others)
            self._others.append(name)
        return self._first[name]

    def admit(self, fields: Iterable[str]) -> None:
        """See that each of these fields has a column."""
        for name in fields:
            self.of_field(name)

    def of_value(self, name: str, value: Value) -> int:
        """The column that a value was read from, or else the one for its field and language."""
        if value.slot is not None and (value.slot, name) in self._slots:
            return value.slot
        at = self._tagged.get((name, value.lang))
        return self.of_field(name) if at is None else at

    def of_finding(self, finding: Finding) -> int:
        """The column in which a finding is marked. For one about the whole row that is the first."""
        name, slot = finding.field, finding.slot
        if slot is not None and slot < len(self.own):
            return slot
        if name not in self._first and name in self._housekeeping:
            return self._housekeeping[name]
        return self.of_field(name) if name and name != "collection" else 0

    def texts(self, record: Record) -> list[list[str]]:
        """What each of a record's cells holds."""
        placed = [(self.of_value(name, one), one.text) for name, values in record.fields.items() for one in values]
        placed += [(one.slot, text) for one in self._kept for text in role_texts(record, Role(one.role), one.key)]
        cells: list[list[str]] = [[] for _ in self.all]
        for at, text in placed:
            cells[at] += [text] if text else []
        return cells
