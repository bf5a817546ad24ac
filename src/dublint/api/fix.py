"""Fixing records, and undoing it."""

from collections.abc import Callable
from pathlib import Path

from dublint.api.inputs import CheckOptions, Inputs, Source
from dublint.checking.comparison.merges import read_merges
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun
from dublint.editing.files.change_log import is_same, undo
from dublint.editing.files.fix import FileFinder, FixOutcome, fix_source
from dublint.editing.files.target import FixDestination
from dublint.editing.fixes import ApplyFixes
from dublint.editing.target import MemoryTarget
from dublint.formats.source import MemorySource
from dublint.model import DublintError

__all__ = ["FixDestination", "FixOutcome", "is_same", "undo"]


def fix(
    inputs: Inputs,
    destination: FixDestination,
    *,
    unsafe: bool = False,
    fill: bool = False,
    merge: Path | None = None,
    files: Path | None = None,
    progress: Callable[[int], None] | None = None,
    workers: Workers | None = None,
) -> tuple[FixOutcome, CheckRun]:
    """Fix the one source. Gives what was done, and a check of the result that has yet to be run."""
    (source,), profile, options = inputs
    fixes = ApplyFixes.safe_and(unsafe, fill, read_merges(merge, profile) if merge else None)
    if isinstance(source, MemorySource):
        fixed = _fix_records(source, destination, options, fixes, files)
    else:
        fixed = fix_source(source, destination, options, fixes, files, progress, workers)
    if fixes.merges is not None and not fixes.merges:
        fixed.remarks.insert(0, "No row of the merge file has “yes” under Merge?, so nothing was merged.")
    return fixed, CheckRun([fixed.source], profile, options, workers=workers)


def _fix_records(
    source: Source, destination: FixDestination, options: CheckOptions, fixes: ApplyFixes, files: Path | None
) -> FixOutcome:
    """Records have no format of their own, so any output is in the one that its name tells."""
    from dublint.conversion import ConvertOptions, convert

    if destination.in_place or destination.changed_only or destination.log:
        raise DublintError("These records are in no file, so in_place, changed_only and log do not apply to them.")
    finder = FileFinder(source, files)
    target = MemoryTarget(source, options, finder)
    made, outputs = target.run(fixes), []
    if destination.out:
        done = convert([target.source], destination.out, ConvertOptions(check=options))
        made.losses.extend(done.losses)
        made.remarks += done.remarks
        outputs = done.outputs
    return FixOutcome(
        target.records_read, target.source, finder, made.changes, made.losses, made.remarks, outputs, None
    )
