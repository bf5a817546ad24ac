"""Fixing a whole source: plan the repairs, write a draft, read it back, write the log, and only then the output."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.workers import Workers
from dublint.editing.files.change_log import undo_data, write_log
from dublint.editing.files.destination import FixDestination
from dublint.editing.files.fixed_copy import WHOLE, FixedCopy, deliver, is_copy, reopen
from dublint.editing.files.read_back import checked_draft
from dublint.editing.planning import FileFinder, RepairPlan
from dublint.editing.repairer import RepairOptions
from dublint.formats import Source
from dublint.io import Spool, is_special_file
from dublint.io.temporary import TemporaryPath
from dublint.model import Change, DublintError, Loss
from dublint.rules.across_records import variant_spelling

if TYPE_CHECKING:
    from dublint.editing.files.dspace_batch import BatchEdit

_MOST_NAMED = 10


@dataclass
class FixOutcome:
    """What a run did."""

    records: int
    source: Source  # the fixed records. Check it to see what is left.
    files: FileFinder  # counts the attached files that were looked for in vain
    changes: Spool[Change] = field(default_factory=Spool)
    losses: Spool[Loss] = field(default_factory=Spool)  # fixes that were not made, and warnings about the output
    remarks: list[str] = field(default_factory=list)  # for the user, such as what to know before an import
    outputs: list[Path] = field(default_factory=list)  # a batch edit may take several files
    log: Path | None = None

    @property
    def records_changed(self) -> int:
        return sum(1 for _ in groupby(change.record for change in self.changes))


def fix_source(
    source: Source,
    outputs: FixDestination,
    checking: CheckOptions | None = None,
    repairing: RepairOptions | None = None,
    files: Path | None = None,
    progress: Callable[[int], None] | None = None,
    workers: Workers | None = None,
) -> FixOutcome:
    """`files` is a folder of the records' attached files, where they are not with the source."""
    target, checking = outputs.target(source), checking or CheckOptions()
    finder = FileFinder(source, files)
    try:
        stamp = _stamp(source.path)
        plan = RepairPlan(source, checking, repairing or RepairOptions(), finder, progress, workers)
        fixed = FixOutcome(plan.records, source, finder, losses=plan.refusals)
        if repairing and repairing.merges and variant_spelling.name not in checking.ignore:
            fixed.remarks += _of_unmatched(repairing.merges, plan)
        if outputs.changed_only:
            draft, batch = _batch_edit(source, plan, checking.partial, outputs, fixed)
        else:
            draft, fixed.changes = checked_draft(source, plan.planned, fixed.losses)
            if source.columns:
                _warn_of_import(source, draft, fixed)
        if _stamp(source.path) != stamp:
            raise DublintError.at(source.name, "this was saved again while it was being fixed. Nothing was written.")
        if outputs.changed_only:
            _write_batch(source, batch, outputs, target, fixed)
        else:
            changed = draft.changed_members()
            source.close()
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


def _of_unmatched(merges: SpellingMerges, plan: RepairPlan) -> Iterator[str]:
    changes = (change for planned in plan.planned for change in planned.changes)
    if unmatched := merges.unmatched(change.before for change in changes if change.rule == variant_spelling.name):
        named = ", ".join(f"“{value}”" for value in unmatched[:_MOST_NAMED])
        more = f" and {len(unmatched) - _MOST_NAMED:,} more" * (len(unmatched) > _MOST_NAMED)
        yield f"Some marked rows of the merge file match no value in their field, and so merged nothing: {named}{more}."


def _stamp(path: Path) -> tuple[int, int] | None:
    return None if path.is_dir() else (path.stat().st_size, path.stat().st_mtime_ns)


def _batch_edit(
    source: Source, plan: RepairPlan, partial: bool, outputs: FixDestination, fixed: FixOutcome
) -> tuple[FixedCopy, "BatchEdit"]:
    """The draft is the whole table as DSpace will have it after the import."""
    from dublint.editing.files.dspace_batch import BatchEdit

    one_file = outputs.stream is not None or (outputs.out is not None and is_special_file(outputs.out))
    batch = BatchEdit(source, plan.planned, partial, one_file)
    fixed.changes = batch.made
    fixed.losses.extend(batch.losses)
    return FixedCopy(source, batch.edits), batch


def _write_batch(
    source: Source, batch: "BatchEdit", outputs: FixDestination, target: Path | None, fixed: FixOutcome
) -> None:
    from dublint.formats.dspace.batch_files import remarks_on, save_batch

    if target:
        fixed.outputs = save_batch(
            batch.files, batch.headings, target, keep=[source.path, *filter(None, [outputs.log])]
        )
    elif outputs.stream:
        scratch = TemporaryPath("batch.csv")
        _copy(save_batch(batch.files, batch.headings, scratch.path)[0], outputs.stream)
    if outputs.log:
        fixed.log = outputs.log
        write_log(outputs.log, fixed.changes, None)
    fixed.remarks += remarks_on(batch.files, fixed.outputs)


def _warn_of_import(source: Source, draft: FixedCopy, fixed: FixOutcome) -> None:
    from dublint.formats.dspace.import_warnings import dspace_export, import_warnings, is_harm

    if not dspace_export(source):
        return
    fixed.losses.extend(import_warnings(source, draft.open()))
    if any(map(is_harm, fixed.losses)):
        fixed.remarks.append(
            "Warning: it is not safe to import this whole file into DSpace. It would harm items, as listed under "
            "“beware”. For a file that is safe to import, fix the export with --changed-only."
        )


def _copy(path: Path, stream: BinaryIO) -> None:
    with path.open("rb") as content:
        shutil.copyfileobj(content, stream)
    stream.flush()


def _write(
    source: Source, changed: dict[str, Path], outputs: FixDestination, target: Path | None, fixed: FixOutcome
) -> None:
    if changed or outputs.log:
        fixed.log = outputs.log_for(source)
    if fixed.log and (target or outputs.stream):
        # Even a file that stays the same is recorded, so that `undo` can tell if it changes later.
        recorded = changed if changed or source.path.is_dir() else {WHOLE: source.path}
        with undo_data(fixed.log, source.path, recorded, target, len(fixed.changes)) as data:
            write_log(fixed.log, fixed.changes, data)
    elif fixed.log:
        write_log(fixed.log, fixed.changes, None)
    if outputs.stream:
        _copy(changed.get(WHOLE, source.path), outputs.stream)
    elif target and (changed or not outputs.in_place):
        try:
            deliver(source.path, changed, target)
        except DublintError:
            # A log of what never happened would mislead. But some of a folder's files may have been replaced.
            if fixed.log and not any(is_copy(target / member, new) for member, new in changed.items()):
                fixed.log.unlink(missing_ok=True)
            raise
        fixed.outputs = [target]
