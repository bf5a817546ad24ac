"""What an operation would change, and the way from an edited record to its `Edit` and back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from dublint.io import Spool
from dublint.model import Change, Column, Edit, Loss, Record

BATCH = 200  # for spools of edits, which may hold whole abstracts
REMOVED = Column("", "", None)  # keeps the place of a column that has gone, so that the others keep their slots

# What a change or a loss has for its field when it is about a part of the record that is no field.
ID, COLLECTION, FILES = "id", "collection", "files"


class EditedRecord(NamedTuple):
    """What an operation makes of one record."""

    record: Record  # the very record that was given, if nothing changed
    changes: Sequence[Change] = ()
    losses: Sequence[Loss] = ()
    deleted: bool = False


@dataclass
class ChangeSet:
    """The changes of one operation, in the order of the records. A large one is kept in temporary files."""

    label: str = ""  # for the history
    changes: Spool[Change] = field(default_factory=Spool)  # for people: the preview and the log
    edits: Spool[Edit] = field(default_factory=lambda: Spool(batch=BATCH))  # for the target: one for each record
    # The table's columns afterwards, if they change. The edits then only say what that does to the values.
    columns: Sequence[Column] | None = None
    losses: Spool[Loss] = field(default_factory=Spool)  # changes that are not made, and warnings
    remarks: list[str] = field(default_factory=list)
    more_from: int | None = None  # the record at which a preview with a limit stopped
    _sizes: Spool[int] = field(default_factory=Spool, repr=False)

    def add(self, edit: Edit, changes: Sequence[Change]) -> None:
        """Add the next record's edit, with the changes that it stands for."""
        self.edits.append(edit)
        self.changes.extend(changes)
        self._sizes.append(len(changes))

    def by_record(self) -> Iterator[tuple[Edit, list[Change]]]:
        """Each edit with its changes, as they were added."""
        changes = (change for change in self.changes if change.record)
        return ((edit, list(islice(changes, size))) for edit, size in zip(self.edits, self._sizes, strict=True))

    def beside(self, records: Iterable[Record]) -> Iterator[tuple[Record, Edit | None, list[Change]]]:
        """Each of the target's records with its edit and changes, if any. Then an empty record for each added one."""
        waiting = self.by_record()
        due = next(waiting, None)
        for record in records:
            if due and due[0].number == record.number:
                yield record, *due
                due = next(waiting, None)
            else:
                yield record, None, []
        for edit, changes in chain([due] if due else (), waiting):
            yield Record(number=edit.number), edit, changes

    def emptied(self) -> "ChangeSet":
        """A copy with the losses and remarks alone, to which a target adds what it really makes."""
        return ChangeSet(self.label, losses=Spool(self.losses), remarks=[*self.remarks])

    def leave_out(self, change: Change, reason: str, value: str) -> None:
        """Report a change that is not made."""
        place = (change.source, change.record, change.line, change.id)
        self.losses.append(Loss("dropped", reason, change.field, value, *place))


def edit_between(before: Record, after: Record) -> Edit:
    """The edit that turns one record into the other."""
    old, new = before.fields, after.fields
    mended = (notice.slot for notice in before.notices if notice.tidy and notice not in after.notices)
    return Edit(
        before.number,
        {name: new.get(name, []) for name in old | new if old.get(name) != new.get(name)},
        frozenset(slot for slot in mended if slot is not None),
        id=None if after.id == before.id else after.id or "",
        collections=None if after.collections == before.collections else after.collections,
        files=None if after.files == before.files else after.files,
    )


def apply_edit(record: Record, edit: Edit) -> Record | None:
    """A copy of the record with the edit made, or None if it is deleted. An added record starts as an empty one."""
    if edit.action == "delete":
        return None
    edited = record.with_fields(edit.fields)
    edited.notices = tuple(one for one in record.notices if not (one.tidy and one.slot in edit.tidy))
    edited.id = record.id if edit.id is None else edit.id or None
    edited.collections = record.collections if edit.collections is None else edit.collections
    edited.files = record.files if edit.files is None else edit.files
    return edited


def housekeeping(record: Record) -> dict[str, tuple[str, ...]]:
    """The record's id, collections and file names, under the names that changes give them."""
    files = tuple(file.name for file in record.files)
    return {ID: (record.id,) if record.id else (), COLLECTION: record.collections, FILES: files}


def changes_between(before: Record, after: Record, rule: str) -> list[Change]:
    """A change for each field, and for the id, collections and file names, in which two records differ."""
    old, new = (
        housekeeping(one) | {name: tuple(value.text for value in values) for name, values in one.fields.items()}
        for one in (before, after)
    )
    names = (name for name in old | new if old.get(name) != new.get(name))
    return [Change(rule, "typed", name, "||".join(old.get(name, ())), new.get(name, ())).at(before) for name in names]
