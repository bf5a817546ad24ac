"""Operations, and the targets that preview them, apply them and undo them."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import BinaryIO, NamedTuple

from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import in_batches, whole
from dublint.checking.parallel.workers import Workers
from dublint.editing.change_set import ChangeSet, EditedRecord, apply_edit, edit_between
from dublint.formats import Source
from dublint.formats.source import MemorySource
from dublint.model import Change, DublintError, Edit, Loss, Record, Value
from dublint.rules.rule import PagePosition

Editor = Callable[[Record], EditedRecord]
OpenFile = Callable[[Record, str], BinaryIO | None]  # finds a record's attached file by its name
RecordResult = tuple[Edit | None, list[Change], list[Loss]]


class Operation:
    """One thing to do to records. Each kind is a frozen dataclass of plain data, so that a list of them is a recipe."""

    label = "Edit"  # for the history

    @property
    def numbers(self) -> Collection[int] | None:
        """The records that it is about. None stands for all of them."""
        return None

    @property
    def can_split(self) -> bool:
        """Whether other processes can work it out on parts of a table, with nothing but each record."""
        return False

    def begin(self, target: "Target") -> ChangeSet:
        """The change set as far as it is not about records that exist: added rows, and columns."""
        return ChangeSet(self.label)

    def prepared(self, target: "Target") -> "Operation":
        """The operation with whatever it must first learn from all the records, so that no other process has to."""
        return self

    def editor(self, target: "Target") -> Editor:
        """The function that is given each of its records in turn: `edit`, unless something has to be prepared."""
        return partial(self.edit, target)

    def edit(self, target: "Target", record: Record) -> EditedRecord:
        """What it makes of one record. Neither that nor the target may be changed."""
        return EditedRecord(record)


class Step(NamedTuple):
    """A change set that was applied, as the history lists it."""

    number: int
    label: str
    user: str
    at: float
    changes: int
    undone: bool = False


@dataclass(eq=False)
class Target(ABC):
    """Records that can be changed, with the history of the changes."""

    source: Source  # the records as they now stand
    checking: CheckOptions = field(default_factory=CheckOptions)
    open_file: OpenFile | None = None  # for attached files that the source itself can't find
    progress: Callable[[int], None] | None = None  # is told `records_read` as it rises
    workers: Workers | None = None
    page_of: Callable[[Record], PagePosition | None] | None = None  # if that is known without reading all records
    records_read: int = field(default=0, init=False)  # by the last preview

    def preview(self, operation: Operation, start: int = 1, limit: int | None = None) -> ChangeSet:
        """What the operation would change, from record `start` on and in at most `limit` records."""
        change_set = operation.begin(self)
        for edit, changes, losses in self._results(operation.prepared(self), start):
            if edit:
                if len(change_set.edits) == limit:
                    change_set.more_from = edit.number
                    break
                change_set.add(edit, changes)
            change_set.losses.extend(losses)
        return change_set

    def run(self, operation: Operation) -> ChangeSet:
        """Apply all that `preview` shows. It is all worked out before any of it is made."""
        return self.apply(self.preview(operation))

    @abstractmethod
    def apply(self, change_set: ChangeSet) -> ChangeSet:
        """Make the changes as one step, and give those that were made. Any steps that were undone are forgotten."""

    @abstractmethod
    def steps(self) -> list[Step]:
        """The history, oldest first, with the steps that can be redone."""

    @abstractmethod
    def _changes_of(self, step: int) -> Iterable[Change]: ...

    @abstractmethod
    def _go_to(self, step: int, moved: Sequence[Step]) -> None: ...

    @property
    def standing(self) -> int:
        """The number of the last step that is not undone, or 0."""
        return max((step.number for step in self.steps() if not step.undone), default=0)

    def changes(self, step: int | None = None) -> Iterator[Change]:
        """One step's changes, or else those of all the steps that stand, which make the change log."""
        for number in [step] if step else [one.number for one in self.steps() if not one.undone]:
            yield from self._changes_of(number)

    def go_to(self, step: int) -> list[Step]:
        """Undo or redo until this step is the last that stands, and give the steps that it took. 0 undoes them all."""
        known = self.steps()
        undoing = [one for one in reversed(known) if one.number > step and not one.undone]
        moved = undoing or [one for one in known if one.number <= step and one.undone]
        self._go_to(step, moved)
        return moved

    def undo(self) -> None:
        """Take back the last step that stands, if there is one."""
        self.go_to(max(self.standing - 1, 0))

    def redo(self) -> None:
        """Make the first undone step again, if there is one."""
        self.go_to(next((step.number for step in self.steps() if step.undone), self.standing))

    @property
    def file(self) -> Source:
        """The source whose format says how a cell is read."""
        return self.source

    def records(self) -> Iterable[Record]:
        """The records as they now stand."""
        return self.source

    def last_number(self) -> int:
        """The number after which an added record comes."""
        return sum(1 for _ in self.records())

    def slot_of(self, name: str, value: Value) -> int:
        """The column that holds one of a field's values."""
        return len(self.source.columns) if value.slot is None else value.slot

    def _results(self, operation: Operation, start: int) -> Iterator[RecordResult]:
        # An XML value knows its line, which does not survive cutting the file into chunks.
        if operation.can_split and self.source.columns and start == 1:
            _, batches = next(in_batches([self.source], partial(_job, operation, self.checking), self.workers))
        else:
            batches = whole(self.source, partial(_edit_batch, operation.editor(self), operation.numbers, start))
        self.records_read = 0
        for batch in batches:
            for edit, changes, losses in batch.result:
                edit = edit and edit._replace(number=edit.number + batch.records_before)
                yield edit, batch.placed(changes), batch.placed(losses)
            self.records_read += batch.records
            if self.progress:
                self.progress(self.records_read)
        for number in operation.numbers or ():
            if not 0 < number <= self.records_read:
                raise DublintError.at(self.source.name, f"there is no record {number}.")


def results_of(editor: Editor, records: Iterable[Record]) -> Iterator[RecordResult]:
    """The edit, changes and losses of each record for which an operation's editor has any."""
    for record in records:
        edited, changes, losses, deleted = editor(record)
        if deleted:
            yield Edit(record.number, {}, action="delete"), [*changes], [*losses]
        elif edited is not record and edited != record:
            yield edit_between(record, edited), [*changes], [*losses]
        elif losses:
            yield None, [], [*losses]


def _edit_batch(editor: Editor, numbers: Collection[int] | None, start: int, batch: list[Record]) -> list[RecordResult]:
    chosen = (one for one in batch if one.number >= start and (numbers is None or one.number in numbers))
    return list(results_of(editor, chosen))


def _job(operation: Operation, checking: CheckOptions, source: Source) -> Callable[[list[Record]], list[RecordResult]]:
    return partial(_edit_batch, operation.editor(MemoryTarget(source, checking)), None, 1)


class _Snapshot(NamedTuple):
    step: Step
    changes: Sequence[Change]
    other: Source  # the records before the step if it stands, and after it if it is undone


class SnapshotTarget(Target):
    """A target that makes a changed copy of its source for each step, and keeps the earlier ones for undo."""

    _history: Sequence[_Snapshot] = ()

    @abstractmethod
    def _changed_copy(self, change_set: ChangeSet) -> tuple[Source, ChangeSet]:
        """The source with the changes, and those that could be made."""

    def apply(self, change_set: ChangeSet) -> ChangeSet:
        """Make the changes in a new copy, which becomes `source`, and give those that were made."""
        copy, made = self._changed_copy(change_set)
        if len(made.edits) or made.columns:
            step = Step(self.standing + 1, made.label, "", time.time(), len(made.changes))
            self._history = [*self._history[: self.standing], _Snapshot(step, made.changes, self.source)]
        self.source = copy
        return made

    def steps(self) -> list[Step]:
        """The history, which lasts as long as the target."""
        return [one.step for one in self._history]

    def _changes_of(self, step: int) -> Iterable[Change]:
        return self._history[step - 1].changes

    def _go_to(self, step: int, moved: Sequence[Step]) -> None:
        history = self._history = [*self._history]
        for one in moved:
            _, changes, other = history[one.number - 1]
            history[one.number - 1] = _Snapshot(one._replace(undone=not one.undone), changes, self.source)
            self.source = other


class MemoryTarget(SnapshotTarget):
    """Records that are in no file, so that every change to them can be made. The given source stays as it is."""

    def _changed_copy(self, change_set: ChangeSet) -> tuple[Source, ChangeSet]:
        edited = (apply_edit(one, edit) if edit else one for one, edit, _ in change_set.beside(self.source))
        return MemorySource(filter(None, edited), self.source.profile), change_set
