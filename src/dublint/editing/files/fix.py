"""What `dublint fix` does: apply the rules' fixes to a file target, and write it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.workers import Workers
from dublint.editing.change_set import ChangeSet
from dublint.editing.files.target import FileTarget, FixDestination
from dublint.editing.fixes import ApplyFixes
from dublint.formats import Source
from dublint.formats.source import file_beside
from dublint.io import Spool
from dublint.model import Change, DublintError, Loss, Record
from dublint.rules.across_records import variant_spelling

_MOST_NAMED = 10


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
        in_folder = self._folder and file_beside(self._folder.resolve() / self._source.path.name, name)
        found = in_folder or self._source.open_file(record, name)
        if found is None and record.number > self._last_lacking:
            self._last_lacking = record.number
            self.records_lacking += 1
            self.first_lacking = self.first_lacking or name
        return found


@dataclass
class FixOutcome:
    """What a run of `fix_source` did."""

    records: int
    source: Source  # the fixed records. Check it to see what is left.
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


def fix_source(
    source: Source,
    destination: FixDestination,
    checking: CheckOptions | None = None,
    fixes: ApplyFixes | None = None,
    files: Path | None = None,
    progress: Callable[[int], None] | None = None,
    workers: Workers | None = None,
) -> FixOutcome:
    """Fix a file or folder. `files` is a folder of the records' attached files, where they are not with the source."""
    kind, fixes, finder = FileTarget, fixes or ApplyFixes(), FileFinder(source, files)
    if destination.changed_only:
        from dublint.editing.files.dspace_batch import BatchEditTarget

        kind = BatchEditTarget
    try:
        target = kind(source, checking or CheckOptions(), finder, progress, workers, destination=destination)
        planned = target.preview(fixes)
        if fixes.merges and variant_spelling.name not in target.checking.ignore:
            planned.remarks += _of_unmatched(fixes.merges, planned)
        made = target.apply(planned)
        fixed = target.write()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DublintError.at(source.name, f"could not be fixed ({error.strerror or error}).") from error
    remarks = made.remarks + target.remarks
    return FixOutcome(
        target.records_read, fixed, finder, made.changes, made.losses, remarks, target.outputs, target.log
    )


def _of_unmatched(merges: SpellingMerges, planned: ChangeSet) -> Iterator[str]:
    if unmatched := merges.unmatched(one.before for one in planned.changes if one.rule == variant_spelling.name):
        named = ", ".join(f"“{value}”" for value in unmatched[:_MOST_NAMED])
        more = f" and {len(unmatched) - _MOST_NAMED:,} more" * (len(unmatched) > _MOST_NAMED)
        yield f"Some marked rows of the merge file match no value in their field, and so merged nothing: {named}{more}."
