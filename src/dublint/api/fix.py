"""Fixing records, and undoing it."""

from collections.abc import Callable
from pathlib import Path

from dublint.api.inputs import Inputs
from dublint.checking.comparison.merges import read_merges
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun
from dublint.editing.files.destination import FixDestination, is_same
from dublint.editing.files.fix import FixOutcome, fix_source
from dublint.editing.files.undo import undo
from dublint.editing.repairer import RepairOptions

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
    repairing = RepairOptions(unsafe, fill, read_merges(merge, profile) if merge else None)
    fixed = fix_source(source, destination, options, repairing, files, progress, workers)
    if repairing.merges is not None and not repairing.merges:
        fixed.remarks.insert(0, "No row of the merge file has “yes” under Merge?, so nothing was merged.")
    return fixed, CheckRun([fixed.source], profile, options, workers=workers)
