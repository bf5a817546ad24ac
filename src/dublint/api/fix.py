"""Fixing records, and undoing it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

from dublint.api.inputs import Inputs
from dublint.checking.comparison.merges import SpellingMerges, read_merges
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.workers import Workers
from dublint.checking.runner import CheckRun
from dublint.editing.change_set import ChangeSet
from dublint.editing.files.change_log import is_same, undo
from dublint.editing.files.dspace_batch import BatchEditTarget
from dublint.editing.files.target import FileTarget, FixDestination
from dublint.editing.fixes import ApplyFixes
from dublint.editing.target import MemoryTarget, Target
from dublint.formats import Source
from dublint.formats.dspace import DSPACE_CSV
from dublint.formats.source import MemorySource, file_beside
from dublint.io import Spool
from dublint.model import Change, DublintError, Loss, Record
from dublint.rules.across_records import variant_spelling

_MOST_NAMED = 10

__all__ = ["DSPACE_CSV", "FixDestination", "is_same", "undo"]


class FileFinder:
    """Looks for attached files in a folder that the user names, then with the source. Never outside those."""

    def __init__(self, source: Source, folder: Path | None = None) -> None:
        if folder is not None and not folder.is_dir():
            raise DublintError.at(folder, "there is no such folder. Name the one that holds the records' files.")
        self._source, self._folder = source, folder
        self._last_lacking = 0
        self.records_lacking = 0
        self.first_lacking: str | None = None

    def __call__(self, record: Record, name: str) -> BinaryIO | None:
        # As if the source lay in that folder. Records from Python have no file name of their own.
        in_folder = self._folder and file_beside(self._folder.resolve() / (self._source.path.name or "records"), name)
        found = in_folder or self._source.open_file(record, name)
        if found is None and record.number > self._last_lacking:
            self._last_lacking = record.number
            self.records_lacking += 1
            self.first_lacking = self.first_lacking or name
        return found


@dataclass
class FixOutcome:
    """What `fix` did."""

    records: int
    files: FileFinder  # counts the attached files that were looked for in vain
    changes: Spool[Change]
    losses: Spool[Loss]  # fixes that were not made, and warnings about the output
    remarks: list[str]  # for the user, such as what to know before an import
    outputs: list[Path]  # a batch edit may take several files
    log: Path | None

    @property
    def records_changed(self) -> int:
        """How many records have at least one change."""
        return sum(1 for _ in groupby(change.record for change in self.changes))


def _of_unmatched(merges: SpellingMerges, planned: ChangeSet, options: CheckOptions) -> Iterator[str]:
    merged = (one.before for one in planned.changes if one.rule == variant_spelling.name)
    if not merges:
        yield "No row of the merge file has “yes” under Merge?, so nothing was merged."
    elif variant_spelling.name not in options.ignore and (unmatched := merges.unmatched(merged)):
        named = ", ".join(f"“{value}”" for value in unmatched[:_MOST_NAMED])
        more = f" and {len(unmatched) - _MOST_NAMED:,} more" * (len(unmatched) > _MOST_NAMED)
        yield f"Some marked rows of the merge file match no value in their field, and so merged nothing: {named}{more}."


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
    """Fix the one source. Gives what was done, and a check of the result that has yet to be run.

    `files` is a folder of the records' attached files, where they are not with the source.
    """
    (source,), profile, options = inputs
    fixes = ApplyFixes.safe_and(unsafe, fill, read_merges(merge, profile) if merge else None)
    finder = FileFinder(source, files)
    try:
        if isinstance(source, MemorySource):
            target: Target = MemoryTarget(source, options, finder)
        else:
            kind = BatchEditTarget if destination.changed_only else FileTarget
            target = kind(source, options, finder, progress, workers, destination=destination)
        planned = target.preview(fixes)
        if fixes.merges is not None:
            planned.remarks += _of_unmatched(fixes.merges, planned, options)
        made = target.apply(planned)
        fixed, outputs, log = _write(target, made, destination)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DublintError.at(source.name, f"could not be fixed ({error.strerror or error}).") from error
    outcome = FixOutcome(target.records_read, finder, made.changes, made.losses, made.remarks, outputs, log)
    return outcome, CheckRun([fixed], profile, options, workers=workers)


def _write(target: Target, made: ChangeSet, to: FixDestination) -> tuple[Source, list[Path], Path | None]:
    """Gives the fixed records, the outputs and the log. Records in no file take the format that the name tells."""
    if isinstance(target, FileTarget):
        fixed = target.write()
        made.remarks += target.remarks
        return fixed, target.outputs, target.log
    if to.in_place or to.changed_only or to.log:
        raise DublintError("These records are in no file, so in_place, changed_only and log do not apply to them.")
    if to.out is None:
        return target.source, [], None
    from dublint.conversion import ConvertOptions, convert

    done = convert([target.source], to.out, ConvertOptions(check=target.checking))
    made.losses.extend(done.losses)
    made.remarks += done.remarks
    return target.source, done.outputs, None
