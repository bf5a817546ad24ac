"""Changing records in steps that can be undone, and checking again whatever a step has touched."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from dublint.editing.change_set import edit_between
from dublint.model import Change, DublintError, Record
from dublint.workspace.sheets.checking import recheck
from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.serialize import dump, load, patch_between
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import Conflict, State, Store


class Step(NamedTuple):
    number: int
    label: str
    user: str
    at: float
    changes: int
    undone: bool


def require_read(state: State) -> None:
    if state.phase in ("reading", "failed"):
        raise DublintError("The file has not been read to its end yet. Try again when it has.")


class Editing:
    """One transaction's changes to a sheet."""

    def __init__(self, sheet: Sheet, store: Store) -> None:
        self.sheet, self.store = sheet, store
        self.touched: set[int] = set()

    def add_step(self, label: str, user: str, results: Sequence[tuple[Record, Sequence[Change]]]) -> int:
        """Puts these records in the place of their earlier selves, and gives the number of changes."""
        sql, step, count = self.store.sql, None, 0
        for record, changes in self.sheet.progress.counting("Making the changes", results, len(results)):
            original, current = self.store.pair(record.number)
            if record == current:
                continue
            if current.fields and not record.fields:
                raise DublintError("That would leave nothing of the record. Delete its row in your own file instead.")
            step = step or self._new_step(label, user)
            before, after = patch_between(original, current), patch_between(original, record)
            row = [step, record.number, before, after, dump(changes)]
            sql.execute("INSERT INTO step_record VALUES (?, ?, ?, ?, ?)", row)
            self.store.set_patch(record.number, after)
            self._note(current, record)
            count += len(changes)
        sql.execute("UPDATE step SET changes = ? WHERE number = ?", [count, step])
        return count

    def _new_step(self, label: str, user: str) -> int | None:
        sql = self.store.sql
        sql.execute("DELETE FROM step_record WHERE step IN (SELECT number FROM step WHERE undone)")
        sql.execute("DELETE FROM step WHERE undone")
        return sql.execute("INSERT INTO step (label, user, at) VALUES (?, ?, ?)", [label, user, time.time()]).lastrowid

    def travel(self, to: int, seen: int) -> list[Step]:
        """Undoes or redoes until step `to` is the last that stands. `seen` is the one that the user saw so."""
        sql, known = self.store.sql, steps(self.store)
        if seen != last_standing(known) or (to and to not in (step.number for step in known)):
            raise Conflict("The history")
        undoing = [step for step in reversed(known) if step.number > to and not step.undone]
        moved = undoing or [step for step in known if step.number <= to and step.undone]
        for step in moved:
            query = f"SELECT number, {'before' if undoing else 'after'} FROM step_record WHERE step = ?"
            (total,) = sql.execute("SELECT count(*) FROM step_record WHERE step = ?", [step.number]).fetchone()
            label = f"{'Undoing' if undoing else 'Redoing'}: {step.label}"
            for number, patch in self.sheet.progress.counting(label, sql.execute(query, [step.number]), total):
                before = self.store.record(number)
                self.store.set_patch(number, patch)
                self._note(before, self.store.record(number))
        sql.execute("UPDATE step SET undone = number > ?", [to])
        return moved

    def _note(self, before: Record, after: Record) -> None:
        self.touched.add(after.number)
        self.store.columns.admit(after)
        # Until the records have been compared again, these might point at values that are gone.
        stale = [(after.number, name) for name in edit_between(before, after).fields]
        self.store.sql.executemany("DELETE FROM finding WHERE record = ? AND field = ? AND late", stale)


@contextmanager
def editing(sheet: Sheet) -> Iterator[Editing]:
    with sheet.writing() as store:
        state = store.state
        if not (state.phase == "reading" and state.open_early):
            require_read(state)
        work = Editing(sheet, store)
        yield work
        if work.touched:
            recheck(sheet, store, work.touched)
            state.revision, state.touched = state.revision + 1, time.time()
            state.phase = "comparing" if state.phase == "ready" else state.phase
    sheet.catch_up()


def steps(store: Store) -> list[Step]:
    return [*map(Step._make, store.sql.execute(f"SELECT {', '.join(Step._fields)} FROM step ORDER BY number"))]


def last_standing(known: Sequence[Step]) -> int:
    return max((step.number for step in known if not step.undone), default=0)


def changes_of(store: Store, step: int | None = None) -> Iterator[Change]:
    """One step's, or else those of all that stand, in the order in which they were made."""
    test, parameters = ("step = ?", [step]) if step else ("step IN (SELECT number FROM step WHERE NOT undone)", [])
    for (data,) in store.sql.execute(f"SELECT changes FROM step_record WHERE {test} ORDER BY step, number", parameters):
        for change in map(Change._make, load(data)):
            yield change._replace(after=tuple(change.after))


def cell_of(store: Store, change: Change) -> Cell:
    columns = store.columns.all
    by_letter = (at for at, column in enumerate(columns) if change.column and column.letter == change.column)
    by_field = (at for at, column in enumerate(columns) if column.field == change.field)
    return Cell(change.record, next(by_letter, next(by_field, 0)))
