"""Changes to records, and what a fix or a conversion could not carry."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from dublint.model.finding import Safety
from dublint.model.record import AttachedFile, Record, Value

FILL = "fill"  # stands for the rule where a default fills a field that nothing demands

# A fix's safety, or else who decided on the change: a person, or a mapping.
ChangeKind = Safety | Literal["typed", "mapped"]

LossKind = Literal["dropped", "merged", "flattened", "misread"]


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


class Loss(NamedTuple):
    """A value that is left out, joined to another, stripped of a distinction, or that the target will misread."""

    kind: LossKind
    reason: str  # the same words for every loss of its kind on a field, so that they group
    field: str | None = None
    value: str | None = None
    source: str = ""
    record: int | None = None
    line: int | None = None
    id: str | None = None
    code: str = ""  # a name for the reason, where other code has to tell it from the rest

    @classmethod
    def of(
        cls, record: Record, kind: LossKind, reason: str, field: str | None, value: str | None, code: str = ""
    ) -> "Loss":
        """A loss in this record."""
        return cls(kind, reason, field, value, record.source, record.number, record.line, record.id, code)

    def to_json(self) -> dict[str, Any]:
        """The loss as the loss report and the JSON API give it."""
        return {name: part for name, part in self._asdict().items() if name != "code"}
