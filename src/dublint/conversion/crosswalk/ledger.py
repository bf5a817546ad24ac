"""The account of what a crosswalk did to one record."""

from typing import NamedTuple

from dublint.model import Loss, LossKind, Record

DROPPED_BY_MAPPING = "The mapping drops it"


class Change(NamedTuple):
    """A value that has moved or is written another way, with nothing lost."""

    field: str
    value: str | None  # None for a value that a mapping adds
    new_field: str
    new_value: str
    source: str = ""
    record: int | None = None
    line: int | None = None
    id: str | None = None


class Ledger:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.losses: list[Loss] = []
        self.changes: list[Change] = []

    def lose(self, kind: LossKind, reason: str, field: str, value: str) -> None:
        self.losses.append(Loss.of(self._record, kind, reason, field, value))

    def note(self, field: str, value: str | None, new_field: str, new_value: str) -> None:
        """Nothing is noted of a value that stays as it was."""
        if field != new_field or value != new_value:
            one = self._record
            self.changes.append(Change(field, value, new_field, new_value, one.source, one.number, one.line, one.id))
