"""A workbench sheet as the target of operations, and the operations that the grid's cells stand for."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest

from dublint.editing.change_set import ChangeSet, apply_edit, edit_between
from dublint.editing.fixes import AcceptFix, ApplyFixes
from dublint.editing.operations import SetCell, SetCollections
from dublint.editing.target import Operation, RecordResult, Step, Target, results_of
from dublint.formats import Source
from dublint.formats.tables.dialect import Role
from dublint.model import Change, Column, DublintError, Edit, Record, Value
from dublint.rules import all_rules
from dublint.rules.rule import HabitRule, PagePosition
from dublint.values.wording import excerpt
from dublint.workspace.jobs import Progress
from dublint.workspace.sheets import serialize
from dublint.workspace.sheets.sheet import EditedSource, Sheet
from dublint.workspace.sheets.state import Cell, SheetConflict
from dublint.workspace.sheets.store import FindingFilter, SheetStore

_HEADINGS = 0  # in place of a record's number, where a step keeps the columns


class SheetTarget(Target):
    """A sheet within one transaction. Each step keeps its records' patches before and after, for undo and redo."""

    def __init__(self, sheet: Sheet, store: SheetStore, user: str = "", progress: Progress | None = None) -> None:
        super().__init__(EditedSource(sheet, store.state), store.state.settings.checking, page_of=self._page_of)
        self.sheet, self.store, self._user, self._watch = sheet, store, user, progress or Progress()
        self._pages: dict[int, PagePosition | None] = {}  # of the compound object that was last asked for

    def _page_of(self, record: Record) -> PagePosition | None:
        if record.parent and record.number not in self._pages:
            family, checker = self.store.family(record.number), self.sheet.checker(self.store.state)
            self._pages = {**dict.fromkeys(family), **checker.page_positions(self.store.records(family))}
        return self._pages.get(record.number)

    @property
    def file(self) -> Source:
        """The upload."""
        return self.sheet.source(self.store.state)

    def records(self) -> Iterable[Record]:
        """The records as this transaction sees them."""
        return self.store.records()

    def last_number(self) -> int:
        """The highest number in use. A deleted record keeps its own."""
        self.store.state.require_read()
        return max(self.store.state.records, self.store.sql.execute("SELECT max(number) FROM patch").fetchone()[0] or 0)

    def slot_of(self, name: str, value: Value) -> int:
        """The grid's column for a value, which may be one that the file does not have yet."""
        return self.store.columns.of_value(name, value)

    def _results(self, operation: Operation, start: int) -> Iterator[RecordResult]:
        numbers = operation.numbers
        if numbers is None:
            self.store.state.require_read()
            findings = findings_fixed_by(operation)
            numbers = self.store.records_with(findings) if findings else self.store.numbers()
        due = sorted({number for number in numbers if number >= start})
        counted = self._watch.counting("Working out the changes", due, len(due))
        return results_of(operation.editor(self), map(self.store.record, counted))

    def apply(self, change_set: ChangeSet) -> ChangeSet:
        """Store the changes as a step. A sheet holds them all, even those that its file will not."""
        if not (len(change_set.edits) or change_set.columns):
            return change_set
        sql, store = self.store.sql, self.store
        sql.execute("DELETE FROM step_record WHERE step IN (SELECT number FROM step WHERE undone)")
        sql.execute("DELETE FROM step WHERE undone")
        about = [change_set.label, self._user, time.time(), len(change_set.changes)]
        step = sql.execute("INSERT INTO step (label, user, at, changes) VALUES (?, ?, ?, ?)", about).lastrowid

        def keep(number: int, before: object, after: object, changes: list[Change]) -> None:
            old, new = (None if side is None else serialize.dump(side) for side in (before, after))
            row = [step, number, old, new, serialize.dump(changes)]
            sql.execute("INSERT INTO step_record VALUES (?, ?, ?, ?, ?)", row)
            self._restore(number, new)

        for edit, changes in self._watch.counting("Making the changes", change_set.by_record(), len(change_set.edits)):
            patch = store.patch(edit.number)
            keep(edit.number, patch, self._patch_with(patch, edit), changes)
        if change_set.columns:
            keep(_HEADINGS, store.state.own_columns, change_set.columns, change_set.changes[:1])
        return change_set

    def _patch_with(self, patch: Edit | None, edit: Edit) -> Edit | None:
        """All that has become of a record since the upload, once this edit is made too."""
        original, empty = self.store.original(edit.number), Record(number=edit.number)
        current = (apply_edit(original or empty, patch) if patch else original) or empty
        edited = apply_edit(current, edit)
        if edited is None:
            return edit if original else None
        if current.fields and not edited.fields:
            raise DublintError("That would leave nothing of the record. Delete its row in your own file instead.")
        if original is None:
            return edit_between(empty, edited)._replace(action="add")
        return None if edited == original else edit_between(original, edited)

    def _restore(self, number: int, stored: bytes | None) -> None:
        if number == _HEADINGS and stored:
            self.store.set_columns([Column(**one) for one in serialize.load(stored)])
            self.source = EditedSource(self.sheet, self.store.state)
        else:
            self.store.set_patch(number, serialize.unpack_edit(stored))
            self._pages = {}

    def steps(self) -> list[Step]:
        """The history, which is kept with the sheet."""
        return [*map(Step._make, self.store.sql.execute(f"SELECT {', '.join(Step._fields)} FROM step ORDER BY number"))]

    def _changes_of(self, step: int) -> Iterator[Change]:
        for (data,) in self.store.sql.execute("SELECT changes FROM step_record WHERE step = ? ORDER BY number", [step]):
            yield from (Change(**one | {"after": tuple(one["after"])}) for one in serialize.load(data))

    def _go_to(self, step: int, moved: Sequence[Step]) -> None:
        sql = self.store.sql
        for one in moved:
            verb, side = ("Redoing", "after") if one.undone else ("Undoing", "before")
            (total,) = sql.execute("SELECT count(*) FROM step_record WHERE step = ?", [one.number]).fetchone()
            rows = sql.execute(f"SELECT number, {side} FROM step_record WHERE step = ?", [one.number])
            for number, stored in self._watch.counting(f"{verb}: {one.label}", rows, total):
                self._restore(number, stored)
        sql.execute("UPDATE step SET undone = number > ?", [step])

    def travel(self, to: int, seen: int) -> list[Step]:
        """As `go_to`, for a person who saw step `seen` as the last that stands."""
        if seen != self.standing or (to and to not in (step.number for step in self.steps())):
            raise SheetConflict("The history")
        return self.go_to(to)

    def cell_of(self, change: Change) -> Cell:
        """The cell in which a change shows."""
        columns = self.store.columns.all
        by_letter = (at for at, column in enumerate(columns) if change.column and column.letter == change.column)
        by_field = (at for at, column in enumerate(columns) if column.field == change.field)
        return Cell(change.record, next(by_letter, next(by_field, 0)))

    def column_of(self, cell: Cell) -> Column:
        """A cell's column. Raises DublintError if there is none."""
        if cell.column >= len(self.store.columns.all):
            raise DublintError("The sheet has no such column.")
        return self.store.columns.all[cell.column]

    def values_in(self, record: Record, at: int) -> list[Value] | None:
        """What a record holds in a column. None for a cell that can't be typed into, such as an id."""
        if at == next((one.slot for one in self.store.state.housekeeping if one.role == Role.COLLECTION), None):
            return [Value(handle) for handle in record.collections]
        name = self.store.columns.all[at].field
        return [value for value in record.fields.get(name, ()) if self.slot_of(name, value) == at] if name else None

    def type_into(self, cell: Cell, texts: Sequence[str], seen: str) -> int:
        """Save a form's boxes: one for each value that the cell held `as_seen`, then new ones. Counts the changes."""
        column, record = self.column_of(cell), self.store.record(cell.record)
        old = self.values_in(record, cell.column)
        if old is None:
            raise DublintError(f"“{column.heading}” is the repository's own column, and can't be edited here.")
        if as_seen(column, old) != seen:
            now = f"holds “{excerpt(' ‖ '.join(value.text for value in old), 200)}”" if old else "is empty"
            raise SheetConflict("This cell", f"It now {now}. Copy what you typed if you need it, and press Escape.")
        typed = [_as_typed(value.text if value else "", text) for value, text in zip_longest(old, texts)]
        label, slot = f"Edit {self._named(record, column)}", cell.column if column.letter else None
        if column.field:
            return len(self.run(SetCell(cell.record, column.field, typed, slot, label)).changes)
        return len(self.run(SetCollections(cell.record, typed, column.letter, label)).changes)

    def add_field(self, number: int, name: str, text: str) -> Cell:
        """Add a value to one of the profile's fields, and give the cell that shows it."""
        record = self.store.record(number)
        if name not in self.sheet.checker(self.store.state).plan_for(record).profile.fields:
            raise DublintError("Choose one of the profile's fields.")
        if not text.strip():
            raise DublintError("Type the new field's value.")
        cell = Cell(number, self.store.columns.of_field(name))
        old = self.values_in(record, cell.column) or []
        self.type_into(cell, [*(value.text for value in old), text], as_seen(self.column_of(cell), old))
        return cell

    def accept_fix(self, cell: Cell, key: str) -> None:
        """Apply the fix of the finding whose fingerprint is `key`, so that it is the very one that the user saw."""
        findings = self.store.findings(FindingFilter(record=cell.record))
        finding = next((one for one in findings if one.fix and serialize.fingerprint(one) == key), None)
        if finding is None:
            raise SheetConflict("This cell")
        place = self._named(self.store.record(cell.record), self.column_of(cell))
        self.run(AcceptFix(finding, f"Fix {place} ({finding.rule})"))

    def _named(self, record: Record, column: Column) -> str:
        state = self.store.state
        label = self.source.profile.label(column.field) if column.field else column.heading
        return f"{label} in {state.unit} {state.place(record.number, record.line)}"


@contextmanager
def editing(sheet: Sheet, user: str = "", progress: Progress | None = None) -> Iterator[SheetTarget]:
    """Change a sheet in one transaction. After an error or a cancellation nothing has changed."""
    progress = progress or Progress()
    with sheet.changing(progress) as store:
        yield SheetTarget(sheet, store, user, progress)


def findings_fixed_by(operation: Operation) -> FindingFilter | None:
    """None where findings do not show what it changes: a default also fills a field that no rule asks for, and a
    habit's finding may stand for a whole column.
    """
    if not isinstance(operation, ApplyFixes) or operation.merges:
        return None
    by_habit = isinstance(all_rules()[operation.rule], HabitRule) if operation.rule else bool(operation.surveys)
    if not by_habit and (operation.rule or operation.kinds == ("safe",)):
        return FindingFilter(rule=operation.rule, field=operation.field, fixes=operation.kinds)
    return None


def as_seen(column: Column, values: list[Value] | None) -> str:
    """A mark of what a cell holds, by which a form says what its user was looking at."""
    return serialize.fingerprint((column, values))


def _as_typed(old: str, sent: str | None) -> str:
    """Browsers alter line ends and some characters, even in a box that nobody has touched."""
    if sent is None or (text := _as_browsers_send(sent)) == _as_browsers_send(old):
        return old
    return text.replace("\n", "\r\n") if "\r\n" in old else text


def _as_browsers_send(text: str) -> str:
    return re.sub("[\ud800-\udfff]", "?", re.sub(r"\r\n?", "\n", text).replace("\0", "\ufffd"))
