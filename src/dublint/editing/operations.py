"""The operations that a person asks for: on a cell, a record's id, collections and files, on rows and on columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from dublint.editing.change_set import COLLECTION, REMOVED, ChangeSet, EditedRecord, changes_between, edit_between
from dublint.editing.target import Editor, Operation, Target
from dublint.formats import Source, table_of
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.dialect import TableLayout
from dublint.model import AttachedFile, Change, Column, DublintError, Record, Value

# The change log's words, in place of a rule's name.
_EDIT, _ADD_ROW, _DELETE_ROW, _COLUMN = "edit", "add-row", "delete-row", "edit-column"


@dataclass(frozen=True)
class _OnRecord(Operation):
    record: int

    @property
    def numbers(self) -> Collection[int]:
        return (self.record,)


@dataclass(frozen=True)
class SetCell(_OnRecord):
    """Put typed texts in the place of the values that a field has in one column, or with None in all.

    Each text replaces the value at its position, and is read as the file's own cell would be, so that a separator
    divides it. A blank one removes the value.
    """

    field: str
    texts: Sequence[str]
    column: int | None = None
    label: str = "Edit a cell"

    def edit(self, target: Target, record: Record) -> EditedRecord:
        """Type the texts into the record."""
        columns = dict(enumerate(target.source.columns))
        column = Column("", "", self.field) if self.column is None else columns.get(self.column, REMOVED)
        if column.field != self.field:
            raise DublintError(f"That is not a column of the field {self.field}.")
        values = record.fields.get(self.field, [])
        slots = [target.slot_of(self.field, value) for value in values]
        places = [at for at, slot in enumerate(slots) if self.column in (None, slot)]
        old, blank = [values[at] for at in places], Value("", column.lang, slot=self.column)
        new = [self._read(target.file, value or blank, text or "") for value, text in zip_longest(old, self.texts)]
        if not (changes := _typed(record, self.field, column.letter, old, new)):
            return EditedRecord(record)
        groups = [[value] for value in values]
        for place, group in zip(places, new, strict=False):
            groups[place] = group
        # The field's values stay in the order of their columns, as they will be read.
        end = places[-1] + 1 if places else sum(slot <= (self.column or 0) for slot in slots)
        groups[end:end] = new[len(places) :]
        edited = record.with_fields({self.field: [value for group in groups for value in group]})
        return EditedRecord(_tidied(edited, self.column), changes)

    def _read(self, file: Source, old: Value, text: str) -> list[Value]:
        if text and text == old.text:
            return [old]
        parts = file.read_cell(self.field, old.lang, old.slot, text) if text.strip() else []
        return [old._replace(text=parts[0].text)] if len(parts) == 1 and not parts[0].authority else parts


@dataclass(frozen=True)
class SetCollections(_OnRecord):
    """Put a record in these collections, the owner first. A text may hold several, with `||` between them."""

    texts: Sequence[str]
    letter: str = ""  # of their column, for the log
    label: str = "Edit the collections"

    def edit(self, target: Target, record: Record) -> EditedRecord:
        """Replace the record's collections."""
        new = [[Value(handle.strip()) for handle in text.split(PIPES) if handle.strip()] for text in self.texts]
        edited = replace(record, collections=tuple(value.text for group in new for value in group))
        return EditedRecord(edited, _typed(record, COLLECTION, self.letter, [*map(Value, record.collections)], new))


@dataclass(frozen=True)
class SetId(_OnRecord):
    """Give a record another id. A blank one takes its id away."""

    id: str
    label: str = "Edit the id"

    def edit(self, target: Target, record: Record) -> EditedRecord:
        """Replace the record's id."""
        _refuse_to_orphan(target, self.numbers)
        return _edited(record, replace(record, id=self.id.strip() or None), _EDIT)


@dataclass(frozen=True)
class SetFiles(_OnRecord):
    """Give a record these file names. No file is renamed or moved."""

    files: tuple[AttachedFile, ...]
    label: str = "Edit the file names"

    def edit(self, target: Target, record: Record) -> EditedRecord:
        """Replace the record's file names."""
        return _edited(record, replace(record, files=self.files), _EDIT)


@dataclass(frozen=True)
class AddRow(Operation):
    """Add a record after the last, with these texts for each field."""

    fields: Mapping[str, Sequence[str]]
    id: str | None = None  # DSpace wants "+" for a new item
    label: str = "Add a row"

    @property
    def numbers(self) -> Collection[int]:
        """None of the records that exist."""
        return ()

    def begin(self, target: Target) -> ChangeSet:
        """The one added record."""
        empty = Record(source=target.source.name, number=target.last_number() + 1)
        filled = {name.lower(): [Value(text) for text in texts if text.strip()] for name, texts in self.fields.items()}
        if not (record := replace(empty.with_fields(filled), id=self.id)).fields:
            raise DublintError("A new row needs at least one value.")
        change_set = ChangeSet(self.label)
        change_set.add(edit_between(empty, record)._replace(action="add"), changes_between(empty, record, _ADD_ROW))
        return change_set


@dataclass(frozen=True)
class DeleteRows(Operation):
    """Delete the records with these numbers. The log lists all that they held."""

    records: Collection[int]
    label: str = "Delete rows"

    @property
    def numbers(self) -> Collection[int]:
        """The records to delete."""
        return self.records

    def editor(self, target: Target) -> Editor:
        """Marks a record as deleted."""
        _refuse_to_orphan(target, self.records)
        return lambda record: EditedRecord(record, changes_between(record, Record(), _DELETE_ROW), deleted=True)


@dataclass(frozen=True)
class EditColumn(Operation):
    """Give a table's column a new heading. With no old heading it is added, and with no new one it is removed.

    Its values go to the field that the new heading names. Columns of ids, collections and files are not for this.
    """

    heading: str | None
    new_heading: str | None
    label: str = "Edit a column"

    def begin(self, target: Target) -> ChangeSet:
        """The columns as they will be."""
        slot, old, new, _ = self._resolved(target)
        change_set = ChangeSet(self.label)
        if new != old:
            change_set.columns = [*target.source.columns[:slot], new, *target.source.columns[slot + 1 :]]
            after = (new.heading,) if new.heading else ()
            change = Change(_COLUMN, "typed", old.field or new.field or "", old.heading, after)
            change_set.changes.append(change._replace(source=target.source.name, column=old.letter or new.letter))
        return change_set

    def editor(self, target: Target) -> Editor:
        """Takes the column's values from a record, and reads their cell again under the new heading."""
        slot, old, new, layout = self._resolved(target)
        name = old.field or ""

        def edit(record: Record) -> EditedRecord:
            values = record.fields.get(name, [])
            if new == old or not (moving := [one for one in values if target.slot_of(name, one) == slot]):
                return EditedRecord(record)
            edited = record.with_fields({name: [one for one in values if target.slot_of(name, one) != slot]})
            if to := new.field:
                cell = target.file.write_cell(name, slot, moving)
                joined = [*edited.fields.get(to, ()), *layout.syntax(to, new.lang, slot).read(cell)[0]]
                edited = edited.with_fields({to: sorted(joined, key=lambda one: one.slot is None or one.slot > slot)})
            return _edited(record, _tidied(edited, slot), _COLUMN)

        return edit

    def _resolved(self, target: Target) -> tuple[int, Column, Column, TableLayout]:
        """The slot, its column before and after (`REMOVED` if there is none), and how the table will be read."""
        columns, table = target.source.columns, table_of(target.file)
        if table is None:
            raise DublintError.at(target.source.name, "this is not a table, so it has no columns.")
        headings = [column.heading for column in columns]
        if self.heading and self.heading not in headings:
            raise DublintError(f"There is no column “{self.heading}”.")
        slot = headings.index(self.heading) if self.heading else len(columns)
        layout = table.layout_for([*headings[:slot], self.new_heading or "", *headings[slot + 1 :]])
        old = columns[slot] if self.heading else REMOVED
        new = layout.columns[slot] if self.new_heading else REMOVED
        if own := next((one for one in (old, new) if one.heading and not one.field), None):
            raise DublintError(f"“{own.heading}” is the repository's own column, and can't be changed this way.")
        return slot, old, new, layout


def _typed(record: Record, field: str, letter: str, old: Sequence[Value], new: Sequence[list[Value]]) -> list[Change]:
    """A change for each of a cell's values that has not stayed as it was."""
    pairs = zip_longest(([value] for value in old), new, fillvalue=list[Value]())
    texts = (([one.text for one in was], tuple(one.text for one in now)) for was, now in pairs if was != now)
    return [Change(_EDIT, "typed", field, "".join(was), now, column=letter or None).at(record) for was, now in texts]


def _edited(before: Record, after: Record, rule: str) -> EditedRecord:
    return EditedRecord(after, changes_between(before, after, rule))


def _tidied(record: Record, slot: int | None) -> Record:
    """A cell that is written out afresh has its separators mended too."""
    return replace(record, notices=tuple(one for one in record.notices if not (one.tidy and one.slot == slot)))


def _refuse_to_orphan(target: Target, numbers: Collection[int]) -> None:
    if target.source.has_pages:
        ids = {record.id for record in target.records() if record.id and record.number in numbers}
        if any(record.parent in ids and record.number not in numbers for record in target.records()):
            raise DublintError("That would leave pages without their compound object. Delete its pages first.")
