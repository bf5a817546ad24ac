"""Changes to records."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from dublint.model.finding import Safety
from dublint.model.record import AttachedFile, Record, Value

FILL = "fill"  # stands for the rule where a default fills a field that nothing demands

# A fix's safety, or else who decided on the change: a person, or a mapping.
ChangeKind = Safety | Literal["typed", "mapped"]


class Change(NamedTuple):
    """One value that is replaced, moved, added or removed, as a preview and a change log list it.

    A value that takes two fixes has two changes, in order. A change to a column's heading has the record number 0.
    """

    rule: str  # or the name of the operation, where no rule asked for it
    safety: ChangeKind
    field: str
    before: str  # empty where a value is added
    after: tuple[str, ...]  # none where it is removed
    moved_to: str | None = None
    source: str = ""
    record: int = 0
    line: int | None = None  # a table's row
    column: str | None = None
    id: str | None = None

    @property
    def after_text(self) -> str:
        """The new values as one text."""
        return "||".join(self.after)

    def at(self, record: Record) -> "Change":
        """The same change, with this record's source, number, line and id."""
        return self._replace(source=record.source, record=record.number, line=record.line, id=record.id)


class Edit(NamedTuple):
    """What `Source.rewrite` is to change in one record. Whatever is None stays as it is."""

    number: int
    fields: Mapping[str, list[Value]]  # every value of each changed field; those that stay keep their slot
    tidy: frozenset[int] = frozenset()  # slots to write out again although their values are the same
    id: str | None = None  # blank takes the id away
    collections: tuple[str, ...] | None = None
    files: tuple[AttachedFile, ...] | None = None
    # A record that is added comes after the source's last, and is numbered on from it.
    action: Literal["change", "add", "delete"] = "change"


class ColumnEdit(NamedTuple):
    """A change to a table's columns: one is added after the last, given another heading, or removed."""

    slot: int | None  # None adds a column
    heading: str | None  # None removes it, with its cells
