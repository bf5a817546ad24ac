"""Fixing a whole source: plan the repairs, write a draft, read it back, write the log, and only then the output."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from dublint.disk import Spool
from dublint.engine.options import CheckOptions
from dublint.engine.repair.change import Change
from dublint.engine.repair.change_log import undo_data, write_log
from dublint.engine.repair.draft import WHOLE, Draft, deliver, is_copy, reopen
from dublint.engine.repair.outputs import Outputs
from dublint.engine.repair.planning import BATCH, Edits, FileFinder, RepairPlan
from dublint.engine.repair.read_back import checked_draft
from dublint.engine.repair.repairer import RepairOptions
from dublint.engine.workers import Workers
from dublint.formats import Source
from dublint.formats.packed import Scratch
from dublint.model import DublintError, Edit, Loss


@dataclass
class Fixed:
    """What a run did."""

    records: int
    source: Source  # the fixed records. Check it to see what is left.
    files: FileFinder  # counts the attached files that were looked for in vain
    changes: Spool[Change] = field(default_factory=Spool)
    losses: Spool[Loss] = field(default_factory=Spool)  # fixes that were not made, and warnings about the output
    out: Path | None = None  # None if no file was written
    log: Path | None = None

    @property
    def records_changed(self) -> int:
        return sum(1 for _ in groupby(change.record for change in self.changes))


def fix_source(
    source: Source,
    outputs: Outputs,
    checking: CheckOptions | None = None,
    repairing: RepairOptions | None = None,
    files: Path | None = None,
    progress: Callable[[int], None] | None = None,
    workers: Workers | None = None,
) -> Fixed:
    """`files` is a folder of the records' attached files, where they are not with the source."""
    target = outputs.target(source)
    finder = FileFinder(source, files)
    try:
        stamp = _stamp(source.path)
        plan = RepairPlan(source, checking or CheckOptions(), repairing or RepairOptions(), finder, progress, workers)
        fixed = Fixed(plan.records, source, finder, losses=plan.refusals)
        if outputs.changed_only:
            batch = Scratch("batch.csv")
            draft, changed = _draft_batch(source, plan, fixed, batch.path), {WHOLE: batch.path}
        else:
            draft, fixed.changes = checked_draft(source, plan.planned, fixed.losses)
            changed = draft.changed_members()
        if _stamp(source.path) != stamp:
            raise DublintError.at(source.name, "this was saved again while it was being fixed. Nothing was written.")
        _write(source, changed, outputs, target, fixed)
        if target and not outputs.changed_only and (target.is_file() or target.is_dir()):
            fixed.source = reopen(source, target, source.name if outputs.in_place else str(target))
        else:
            fixed.source = draft.scratch.lasting_for(draft.open())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DublintError.at(source.name, f"could not be fixed ({error.strerror or error}).") from error
    return fixed


def _stamp(path: Path) -> tuple[int, int] | None:
    return None if path.is_dir() else (path.stat().st_size, path.stat().st_mtime_ns)


def _draft_batch(source: Source, plan: RepairPlan, fixed: Fixed, batch: Path) -> Draft:
    """Writes the batch edit. The draft is the whole table as DSpace will have it after the import."""
    from dublint.formats.tables.changed_only import write_changed_only

    losses = write_changed_only(source, Edits(plan.planned), batch)
    fixed.losses.extend(losses)
    left: dict[int | None, set[str | None]] = {}
    for loss in losses:
        if loss.kind == "dropped":
            left.setdefault(loss.record, set()).add(loss.field)
    edits: Spool[Edit] = Spool(batch=BATCH)
    for edit, changes in plan.planned:
        names = left.get(edit.number, set())
        fixed.changes.extend(change for change in changes if names.isdisjoint({change.field, change.moved_to} - {None}))
        fields = {name: values for name, values in edit.fields.items() if name not in names}
        columns = {slot for slot, column in enumerate(source.columns) if column.field in names}
        edits.append(Edit(edit.number, fields, edit.tidy - columns))
    return Draft(source, edits)


def _write(source: Source, changed: dict[str, Path], outputs: Outputs, target: Path | None, fixed: Fixed) -> None:
    if changed or outputs.log:
        fixed.log = outputs.log_for(source)
    if fixed.log and (target or outputs.stream) and not outputs.changed_only:
        # Even a file that stays the same is recorded, so that `undo` can tell if it changes later.
        recorded = changed if changed or source.path.is_dir() else {WHOLE: source.path}
        with undo_data(fixed.log, source.path, recorded, target, len(fixed.changes)) as data:
            write_log(fixed.log, fixed.changes, data)
    elif fixed.log:
        write_log(fixed.log, fixed.changes, None)
    if outputs.stream:
        with changed.get(WHOLE, source.path).open("rb") as content:
            shutil.copyfileobj(content, outputs.stream)
        outputs.stream.flush()
    elif target and (changed or not outputs.in_place):
        try:
            deliver(source.path, changed, target)
        except DublintError:
            # A log of what never happened would mislead. But some of a folder's files may have been replaced.
            if fixed.log and not any(is_copy(target / member, new) for member, new in changed.items()):
                fixed.log.unlink(missing_ok=True)
            raise
        fixed.out = target
