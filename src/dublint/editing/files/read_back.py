"""Reading a changed copy beside its original, to see which changes were really made and that nothing else was."""

from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

from dublint.editing.change_set import BATCH, COLLECTION, FILES, ID, REMOVED, ChangeSet, apply_edit, housekeeping
from dublint.editing.files.file_copy import FileCopy
from dublint.formats import Source, table_of
from dublint.io import Spool
from dublint.model import Change, Column, ColumnEdit, DublintError, Edit, Message, Option, Record, Value

_DRAFTS = 3
_NOT_AS_MEANT = "Left as it was: the file would not hold the new value as it was meant"


def checked_copy(source: Source, planned: ChangeSet) -> tuple[FileCopy, ChangeSet]:
    """A copy of the source with the changes, and those that were made in it. The others are among their losses.

    A field that would be read as something that was not meant is left as it was, and failing that its record.
    """
    if planned.columns:
        return _with_columns(source, planned.columns), planned
    if not len(planned.edits):
        return FileCopy(source, ()), planned
    edits = planned.edits
    withheld: dict[int, set[str]] = {}  # by record, the fields that were misread
    given_up: set[int | None] = set()
    for _ in range(_DRAFTS):
        draft = FileCopy(source, edits)
        refused = {loss.record for loss in draft.losses if loss.field is None and loss.kind == "dropped"}
        reading = _ReadBack(source, draft.open(), planned, refused | given_up)
        if not reading.misread:
            break
        given_up |= withheld.keys() & reading.misread.keys()
        withheld |= reading.misread
        tried = (edit for edit in planned.edits if edit.number not in given_up)
        edits = Spool((_without(edit, withheld.get(edit.number, ())) for edit in tried), BATCH)
    else:
        raise _refusal(source)
    reading.made.losses.extend(draft.losses)
    explained = {(loss.record, loss.field) for loss in draft.losses}
    for change in reading.not_made:
        if explained.isdisjoint((change.record, name) for name in (change.field, change.moved_to)):
            reading.made.leave_out(change, _NOT_AS_MEANT, change.after_text or change.before)
    return draft, reading.made


def _with_columns(source: Source, columns: Sequence[Column]) -> FileCopy:
    """All the changes to the columns are made or none, and every cell that stays must hold the same text."""
    edits = [
        ColumnEdit(slot if old else None, None if new == REMOVED else new.heading)
        for slot, (old, new) in enumerate(zip_longest(source.columns, columns))
        if new != (old or REMOVED) and not (old and new != REMOVED and old.heading == new.heading)
    ]
    draft = FileCopy(source, (), edits)
    if refused := next((loss for loss in draft.losses if loss.kind == "dropped"), None):
        raise DublintError.at(source.name, f"its columns can't be changed. {refused.reason}.")
    copy, removed = draft.open(), {edit.slot for edit in edits if edit.heading is None}
    if any(old != new for old, new in zip_longest(_cells(source, columns, removed), _cells(copy, copy.columns, ()))):
        raise _refusal(source)
    return draft


def _cells(source: Source, columns: Sequence[Column], removed: Collection[int | None]) -> Iterator[list[str]]:
    """The headings, and then the filled cells of each record."""
    yield [column.heading for column in columns if column.heading]
    table = table_of(source)
    for row, _ in table.rows_with_records() if table else ():
        yield [cell for slot, cell in enumerate(row.cells) if cell and slot not in removed]


class _ReadBack:
    """`refused` has the records for which a row was not added or deleted."""

    def __init__(self, original: Source, copy: Source, planned: ChangeSet, refused: Collection[int | None]) -> None:
        self.made = planned.emptied()
        self.not_made: Spool[Change] = Spool()
        # By record, the fields that hold neither their old values nor their new ones, or half of a move.
        self.misread: dict[int, set[str]] = {}
        written = iter(copy)
        for old, edit, changes in planned.beside(original):
            if edit and edit.action != "change" and edit.number in refused:
                self.not_made.extend(changes)
                if edit.action == "add":
                    continue
                edit = None
            if edit and edit.action == "delete":
                self.made.add(edit, changes)
            elif (new := next(written, None)) is None or (old.id != new.id and not _decides_id(edit)):
                raise _refusal(original, old)
            elif edit:
                self._compare(old, new, edit, changes)
            elif _differing(old, new):
                raise _refusal(original, old)
        if surplus := next(written, None):
            raise _refusal(original, surplus)

    def _compare(self, old: Record, new: Record, edit: Edit, changes: list[Change]) -> None:
        asked = {ID: edit.id, COLLECTION: edit.collections, FILES: edit.files}
        parts = [name for name, part in asked.items() if part is not None]
        left = _differing(apply_edit(old, edit) or old, new, parts)
        halves = {name for one in changes if one.moved_to for name in (one.field, one.moved_to)} if left else set()
        half_moved = any(one.moved_to and (one.field in left) != (one.moved_to in left) for one in changes)
        if half_moved or (left and not left.isdisjoint(_differing(old, new, parts))):
            self.misread[old.number] = left | halves
        untidied = {(notice.rule, notice.field or "", notice.value or "") for notice in new.notices}
        made: list[Change] = []
        for change in changes:
            is_left = change.field in left or (change.rule, change.field, change.before) in untidied
            (self.not_made if is_left else made).append(change)
        if made or not (changes or left):
            self.made.add(_without(edit, left), made)


def _decides_id(edit: Edit | None) -> bool:
    """A format may give an added record an id of its own accord."""
    return edit is not None and (edit.id is not None or edit.action == "add")


def _without(edit: Edit, names: Collection[str]) -> Edit:
    if not names:
        return edit
    return edit._replace(
        fields={name: values for name, values in edit.fields.items() if name not in names},
        id=None if ID in names else edit.id,
        collections=None if COLLECTION in names else edit.collections,
        files=None if FILES in names else edit.files,
    )


def _refusal(source: Source, record: Record | None = None) -> DublintError:
    place = f" (from record {record.number} on)" if record else ""
    cause = f"the fixed file would not be read as it was meant{place}, so nothing was written."
    options = Message(Option("from"), ", ", Option("encoding"), " and ", Option("delimiter"))
    return DublintError.at(source.name, f"{cause} Say how to read it with " + options + ", or convert it first.")


def _differing(one: Record, other: Record, parts: Collection[str] = ()) -> set[str]:
    """The fields, and those of the id, collections and files that `parts` names, in which two records differ."""
    ours, theirs = one.fields, other.fields
    unequal = () if ours == theirs else (name for name in ours | theirs if ours.get(name) != theirs.get(name))
    fields = {name for name in unequal if _said(ours.get(name, ())) != _said(theirs.get(name, ()))}
    return fields | {name for name in parts if housekeeping(one)[name] != housekeeping(other)[name]}


def _said(values: Collection[Value]) -> list[tuple[str, str]]:
    """An added value may land in any empty column of its field, and each format has its own way with language tags."""
    return sorted((value.text, value.authority or "") for value in values)
