"""A file or folder as a target. Each step is drafted and read back; `write` makes the log, and only then the output."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

from dublint.editing.change_set import ChangeSet
from dublint.editing.files.change_log import FileChange, write_log
from dublint.editing.files.destination import FixDestination
from dublint.editing.files.file_copy import WHOLE, changed_members, deliver, is_copy, reopen
from dublint.editing.files.read_back import checked_copy
from dublint.editing.target import SnapshotTarget
from dublint.formats import Source
from dublint.formats.dspace.import_warnings import dspace_export, import_warnings, is_harm
from dublint.model import CommandLineOnly, DublintError, Message

UNSAFE_TO_IMPORT = Message(
    "Warning: it is not safe to import this whole file into DSpace. It would harm items, as listed under “beware”.",
    CommandLineOnly(" For a file that is safe to import, fix the export with --changed-only."),
)


class Written(NamedTuple):
    """What a file target wrote."""

    source: Source  # the changed records
    outputs: list[Path]  # a batch edit may take several files
    log: Path | None
    remarks: list[str]


@dataclass(eq=False, kw_only=True)
class FileTarget(SnapshotTarget):
    """A source that is changed in its own format. Nothing but temporary copies is touched until `write`."""

    destination: FixDestination = field(default_factory=FixDestination)

    def __post_init__(self) -> None:
        self.original = self.source
        self.open_file = self.open_file or self.original.open_file  # a copy has only empty stand-ins for the files
        self._out, self._stamp = self.destination.path_for(self.original), _stamp(self.original.path)

    def _changed_copy(self, change_set: ChangeSet) -> tuple[Source, ChangeSet]:
        copy, made = checked_copy(self.source, change_set)
        changed = copy.kept()
        warn_of_import(self.original, changed, made)
        return changed, made

    def write(self) -> Written:
        """Write the records as they now stand, with the change log from which `undo` can restore the original."""
        if _stamp(self.original.path) != self._stamp:
            cause = "this was saved again while it was being fixed. Nothing was written."
            raise DublintError.at(self.original.name, cause)
        return self._write()

    def _write(self) -> Written:
        original, destination, out, outputs = self.original, self.destination, self._out, []
        changed = changed_members(original.path, self.source.path)
        original.close()
        log = destination.log_for(original) if changed or destination.log else None
        if log:
            # Even a file that stays the same is recorded, so that `undo` can tell if it changes later.
            recorded = changed if changed or original.path.is_dir() else {WHOLE: original.path}
            undoable = FileChange(original.path, recorded, out) if out or destination.stream else None
            write_log(log, self.changes(), undoable)
        if destination.stream:
            copy_to(destination.stream, changed.get(WHOLE, original.path))
        elif out and (changed or not destination.in_place):
            try:
                deliver(original.path, changed, out)
            except DublintError:
                # A log of what never happened would mislead. But some of a folder's files may have been replaced.
                if log and not any(is_copy(out / member, new) for member, new in changed.items()):
                    log.unlink(missing_ok=True)
                raise
            outputs = [out]
        if out and (out.is_file() or out.is_dir()):
            return Written(reopen(original, out, original.name if destination.in_place else str(out)), outputs, log, [])
        return Written(self.source, outputs, log, [])


def warn_of_import(source: Source, changed: Source, made: ChangeSet) -> None:
    """If the source is a DSpace export, add what importing the changed file would do wrong to the change set."""
    if dspace_export(source):
        made.losses.extend(import_warnings(source, changed))
        made.remarks += [UNSAFE_TO_IMPORT] if any(map(is_harm, made.losses)) else []


def copy_to(stream: BinaryIO, path: Path) -> None:
    """Send a file's bytes to a stream, such as standard output."""
    with path.open("rb") as content:
        shutil.copyfileobj(content, stream)
    stream.flush()


def _stamp(path: Path) -> tuple[int, int] | None:
    return None if path.is_dir() else (path.stat().st_size, path.stat().st_mtime_ns)
