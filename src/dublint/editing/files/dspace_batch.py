"""A DSpace batch edit as a target: files for its importer that make the planned changes, and change nothing else."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dublint.editing.change_set import BATCH, ChangeSet
from dublint.editing.files.change_log import write_log
from dublint.editing.files.file_copy import FileCopy
from dublint.editing.files.target import FileTarget, copy_to
from dublint.formats import Source
from dublint.formats.dspace import importer
from dublint.formats.dspace.batch_source import dspace_export
from dublint.formats.dspace.batch_writer import NEEDS_ANOTHER_FILE, BatchRow, arranged, remarks_on, save_batch
from dublint.formats.dspace.columns import field_spelling
from dublint.formats.dspace.items import DSPACE_ID, RELATION
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.headings import DOTTED, tagged
from dublint.formats.tables.rewriting import CellEditor, stuck_together
from dublint.formats.tables.writing import Key
from dublint.io import Spool, is_special_file
from dublint.io.tables.grid import Row
from dublint.io.temporary import TemporaryPath
from dublint.model import Change, DublintError, Edit, Loss, Record
from dublint.profile.privacy import privacy_of
from dublint.rules import all_rules

_NOT_IN_DSPACE = "Left out: the item is not in DSpace yet, so it needs its whole row. Fix it without --changed-only"
_NOT_VALUES = "Left out: a batch edit of changed cells holds only the values of fields"
_NOT_A_FIELD = "Left out: the field is not one of DSpace's"
_SEVERAL_ROWS = "Left out: the item has several rows, and one would undo another. Keep one of them"
_SHIFTED = "Left out: the row's cells may have shifted. Mend the row first"
_NOT_READ = "Left out: the file does not show what DSpace holds there. Fix a whole export"
_UNTRIMMED = "Left out: DSpace would also take spaces from a value of the cell. Apply the white-space fixes with it"
_NEW_COLUMN = "The export has no such column. If it was removed from it, the import replaces what DSpace holds there"


class BatchEditTarget(FileTarget):
    """A DSpace export, of which only the changed cells are written. `source` is the table as DSpace will have it."""

    _batch: "BatchEdit | None" = None

    def _changed_copy(self, change_set: ChangeSet) -> tuple[Source, ChangeSet]:
        if self.standing or change_set.columns:
            raise DublintError("A batch edit holds the changed values of one step. Write the whole file instead.")
        out, stream = self.destination.out, self.destination.stream
        one_file = stream is not None or (out is not None and is_special_file(out))
        self._batch = BatchEdit(self.source, change_set, self.checking.partial, one_file)
        return FileCopy(self.source, self._batch.made.edits).kept(), self._batch.made

    def _write(self) -> Source:
        is_undone = self.steps() and not self.standing
        batch = self._batch if self._batch and not is_undone else BatchEdit(self.source, ChangeSet(), False, True)
        if self._out:
            keep = filter(None, [self.original.path, self.log])
            self.outputs = save_batch(batch.files, batch.headings, self._out, keep=keep)
        elif stream := self.destination.stream:
            temporary = TemporaryPath("batch.csv")
            copy_to(stream, save_batch(batch.files, batch.headings, temporary.path)[0])
        if self.log:
            write_log(self.log, self.changes())
        self.remarks = [*remarks_on(batch.files, self.outputs)]
        return self.source


class _Item(NamedTuple):
    """The planned changes of one item, each with the reason why it is not made, if there is one."""

    edit: Edit  # of those that are made
    changes: list[tuple[Change, str | None]]


class BatchEdit:
    """Decides which of the planned changes can be sent, and in which files.

    `partial` says that columns were removed from the export. With `one_file`, items that need another are left out.
    """

    def __init__(self, source: Source, planned: ChangeSet, partial: bool, one_file: bool) -> None:
        if (table := dspace_export(source)) is None:
            cause = "only a table that was exported from DSpace, with its id column, can be cut down to a batch edit."
            raise DublintError.at(source.name, cause)
        self._table, self._editor, self._partial = table, CellEditor(table.layout), partial
        self._slots: dict[Key, list[int]] = {}  # DSpace refuses a repeated heading, so such columns are pooled
        for slot, column in enumerate(table.columns):
            if column.field:
                self._slots.setdefault((column.field, column.lang), []).append(slot)
        self._key_at = {table.columns[slot].letter: key for key, slots in self._slots.items() for slot in slots}
        self._rows_of_id = Counter(record.id for record in table)
        self._headings: dict[Key, str] = {}
        self._rows: Spool[BatchRow] = Spool(batch=BATCH)
        items = Spool(self._decided(planned), batch=BATCH)
        self.files = arranged(self._rows)
        self.headings = ["id", *sorted(self._headings.values())]  # in the order in which DSpace goes through them
        homeless = {row.place.record for file in self.files[1:] for row in file.rows} if one_file else set()
        self.files = self.files[:1] if one_file else self.files
        self.made = planned.emptied()  # its edits turn the table into what DSpace will hold
        for edit, changes in items:
            obstacle = NEEDS_ANOTHER_FILE if edit.number in homeless else None
            if not obstacle and (edit.fields or edit.tidy):
                self.made.add(edit, [change for change, reason in changes if not reason])
            for change, own in changes:
                if reason := own or obstacle:
                    self.made.leave_out(change, reason, change.before or change.after_text)
        sent = {heading for file in self.files for heading in file.needed}
        for key, heading in self._headings.items():
            if heading in sent and key not in self._slots:
                self.made.losses.append(Loss("misread", _NEW_COLUMN, key[0], heading, source.name))

    def _heading(self, key: Key) -> str:
        if key not in self._headings:
            layout = self._table.layout
            self._headings[key] = tagged(field_spelling(key[0], layout.spellings.get(key[0]), layout.profile), key[1])
        return self._headings[key]

    def _decided(self, planned: ChangeSet) -> Iterator[_Item]:
        rows = self._table.rows_with_records()
        for edit, changes in planned.by_record():
            obstacle = None if edit == Edit(edit.number, edit.fields, edit.tidy) else _NOT_VALUES
            if not obstacle:
                row, record = next(pair for pair in rows if pair[1].number == edit.number)
                obstacle = self._obstacle_in_row(record)
            if obstacle:
                yield _Item(Edit(edit.number, {}), [(change, obstacle) for change in changes])
            else:
                yield self._item(row, record, edit, changes)

    def _obstacle_in_row(self, record: Record) -> str | None:
        if not DSPACE_ID.fullmatch(record.id or ""):
            return _NOT_IN_DSPACE
        if any(all_rules()[notice.rule].shifts_cells for notice in record.notices):
            return _SHIFTED
        return _SEVERAL_ROWS if self._rows_of_id[record.id] > 1 else None

    def _item(self, row: Row, record: Record, edit: Edit, changes: Sequence[Change]) -> _Item:
        held = self._pooled(dict(enumerate(row.cells)))
        cells, unfit = self._edited_cells(row, record, edit)
        pairs = {key: (held.get(key, ""), cell) for key, cell in cells.items() if cell != held.get(key, "")}
        touched = [self._cells_of(change, changes, pairs) for change in changes]
        left = {key: reason for key, pair in pairs.items() if (reason := self._obstacle(key, *pair, key in held))}
        while True:
            for key, reason in [*left.items()]:  # a change is made in all its cells or in none
                left = dict.fromkeys(stuck_together([key], touched), reason) | left
            sent = {self._heading(key): pair for key, pair in pairs.items() if key not in left}
            if not (ignored := importer.ignored(sent)):
                break
            left |= {key: importer.IGNORED for key in pairs if self._heading(key) in ignored}
        if sent:
            self._rows.append(self._row(record, held, sent))
        reasons = [
            unfit.get(change.field) or (left.get(keys[0]) if keys else importer.IGNORED)
            for change, keys in zip(changes, touched, strict=True)
        ]
        return _Item(self._made(record, edit, pairs.keys() - left.keys()), list(zip(changes, reasons, strict=True)))

    def _pooled(self, cells: dict[int, str]) -> dict[Key, str]:
        """The cell of each field and language. A short row lacks some."""
        whole = {key: slots for key, slots in self._slots.items() if cells.keys() >= set(slots)}
        return {key: PIPES.join(filter(None, (cells[slot] for slot in slots))) for key, slots in whole.items()}

    def _edited_cells(self, row: Row, record: Record, edit: Edit) -> tuple[dict[Key, str], dict[str, str]]:
        """The row's cells with the edit made, and the reason for each field that no cell could hold."""
        editor = self._editor
        change = editor.change(row, record, edit)
        unfit = {loss.field or "": loss.reason for loss in editor.losses}
        editor.losses.clear()
        blank = dict.fromkeys(range(len(self._table.columns)), "")
        cells = self._pooled(blank | dict(enumerate(row.cells)) | dict(change.cells))
        for column, at in editor.new_columns.items():
            if at in change.added:
                cells[column[:2]] = PIPES.join(filter(None, (cells.get(column[:2]), change.added[at])))
        return cells, unfit

    def _cells_of(self, change: Change, changes: Sequence[Change], changed: Iterable[Key]) -> list[Key]:
        """The changed cells that a change has a part in. Where a field gains values, it may be any of the field's."""
        gaining = {one.moved_to or one.field for one in changes if one.moved_to or not one.before}
        own = self._key_at.get(change.column or "")
        keys = [key for key in changed if key[0] == change.moved_to]
        if change.field in gaining or own is None:
            keys += [key for key in changed if key[0] == change.field]
        else:
            keys += [key for key in changed if key == own]
        # A value that moves to a field and is then found there already leaves its mark only where it came from.
        return keys or [
            key for one in changes if one.moved_to == change.field for key in changed if key[0] == one.field
        ]

    def _obstacle(self, key: Key, before: str, after: str, is_read: bool) -> str | None:
        field, lang = key
        if not DOTTED.fullmatch(field):
            return _NOT_A_FIELD
        is_shown = any(name == field for name, _ in self._slots)
        if not is_shown and importer.is_omitted_from_exports(field, privacy_of(self._table.profile)):
            return importer.UNSEEN
        if not is_read and (self._partial or key in self._slots):
            return _NOT_READ
        if field.startswith(RELATION):
            return importer.LINKED
        return importer.damage(lang, after, before) or (None if importer.is_trimmed(after) else _UNTRIMMED)

    def _row(self, record: Record, held: dict[Key, str], sent: dict[str, tuple[str, str]]) -> BatchRow:
        """With each of its other cells that can be sent back unharmed, in case another row needs that column."""
        first = importer.first_change(sent) or ""
        cells = {
            self._heading(key): cell
            for key, cell in held.items()
            if DOTTED.fullmatch(key[0]) and importer.can_be_repeated(*key, cell, self._heading(key) > first)
        }
        cells |= {"id": record.id or ""} | {heading: after for heading, (_, after) in sent.items()}
        return BatchRow(cells, frozenset(sent), Loss.of(record, "dropped", "", None, None))

    def _made(self, record: Record, edit: Edit, sent: set[Key]) -> Edit:
        """The edit, as far as these cells go."""
        staying = {slot for key, slots in self._slots.items() if key not in sent for slot in slots}
        fields = {
            name: [value for value in record.fields.get(name, ()) if value.slot in staying]
            + [value for value in values if value.slot not in staying]
            for name, values in edit.fields.items()
            if any(field == name for field, _ in sent)
        }
        return Edit(edit.number, fields, edit.tidy - staying)
