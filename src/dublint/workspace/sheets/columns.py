"""The grid's columns: a table's own, and then one for each other field that has a value or a finding."""

from collections.abc import Iterable
from typing import NamedTuple

from dublint.model import Column, DublintError, Finding, Record, Value

MAX_COLUMNS = 1000


class Cell(NamedTuple):
    record: int
    column: int

    def __str__(self) -> str:
        return f"{self.record}-{self.column}"


class Columns:
    """`others` is the list of fields that have no column in the file. It grows as they are met."""

    def __init__(self, own: Iterable[Column], others: list[str]) -> None:
        self.own = list(own)
        self._others = others
        self._first = {column.field: at for at, column in reversed(list(enumerate(self.all))) if column.field}
        self._tagged = {(column.field, column.lang): at for at, column in reversed(list(enumerate(self.own)))}
        self._housekeeping = {one.heading.strip().lower(): at for at, one in enumerate(self.own) if not one.field}

    @property
    def all(self) -> list[Column]:
        return [*self.own, *(Column("", "", name) for name in self._others)]

    def of_field(self, name: str) -> int:
        if name not in self._first:
            if len(self.own) + len(self._others) >= MAX_COLUMNS:
                raise DublintError(f"The grid holds {MAX_COLUMNS:,} columns at most. Use the command line instead.")
            self._first[name] = len(self.own) + len(self._others)
            self._others.append(name)
        return self._first[name]

    def admit(self, record: Record) -> None:
        if not record.fields.keys() <= self._first.keys():
            for name in record.fields:
                self.of_field(name)

    def of_value(self, name: str, value: Value) -> int:
        if value.slot is not None and value.slot < len(self.own) and self.own[value.slot].field == name:
            return value.slot
        at = self._tagged.get((name, value.lang))
        return self.of_field(name) if at is None else at

    def of_finding(self, finding: Finding) -> int:
        """A finding about the whole row is marked in its first cell."""
        name, slot = finding.field, finding.slot
        if slot is not None and slot < len(self.own):
            return slot
        if name not in self._first and name in self._housekeeping:
            return self._housekeeping[name]
        return self.of_field(name) if name and name != "collection" else 0

    def positions(self, record: Record, at: int) -> list[int]:
        """Which of its field's values a cell holds."""
        name = self.all[at].field or ""
        return [place for place, value in enumerate(record.fields.get(name, ())) if self.of_value(name, value) == at]
