"""A file or folder as a target. Each step is drafted and read back; `write` makes the log, and only then the output."""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from dublint.editing.change_set import ChangeSet
from dublint.editing.files.change_log import (
    FileChange,
    is_same,
    next_log,
    refuse_if_log,
    refuse_if_read_only,
    write_log,
)
from dublint.editing.files.file_copy import WHOLE, changed_members, checked_copy, deliver, is_copy, reopen
from dublint.editing.target import SnapshotTarget
from dublint.formats import Source
from dublint.formats.dspace.batch_source import dspace_export, import_warnings, is_harm
from dublint.model import CommandLineOnly, DublintError, Message

UNSAFE_TO_IMPORT = Message(
    "Warning: it is not safe to import this whole file into DSpace. It would harm items, as listed under “beware”.",
    CommandLineOnly(" For a file that is safe to import, fix the export with --changed-only."),
)


@dataclass(frozen=True)
class FixDestination:
    """Where a file target writes. With none of `out`, `stream` and `in_place`, it writes no records."""

    out: Path | None = None
    stream: BinaryIO | None = None
    in_place: bool = False
    changed_only: bool = False  # write just what DSpace needs for a batch edit
    log: Path | None = None  # an in-place run chooses a name, if none is given

    def path_for(self, source: Source) -> Path | None:
        """The file or folder to write. Raises DublintError unless it and the log can safely be written."""
        target = self._in_place(source) if self.in_place else self.out
        if not self.in_place and target and is_same(target, source.path):
            raise DublintError.at(target, "this is the input itself. Choose another name, or use --in-place.")
        if target:
            refuse_if_log(target)
        if self.stream and source.path.is_dir():
            raise DublintError.at(source.name, "a folder can't go to standard output. Name a new folder with -o.")
        if self.log and os.path.lexists(self.log):
            raise DublintError.at(self.log, "this already exists, and a change log never replaces a file.")
        if self.log and target and self.log.resolve() == target.resolve():
            raise DublintError.at(self.log, "the change log and the output need different names.")
        for path in filter(None, (target, self.log)):
            if not path.absolute().parent.is_dir():
                raise DublintError.at(path, f"the folder {path.parent} does not exist.")
        return target

    def _in_place(self, source: Source) -> Path:
        if self.changed_only:
            raise DublintError("--changed-only leaves out rows and columns, so it can't be used with --in-place.")
        if self.stream or (self.out and not is_same(self.out, source.path)):
            raise DublintError("Use either -o or --in-place, not both.")
        if not is_same(Path(source.name), source.path):  # it is a copy of a pipe
            raise DublintError.at(source.name, "only a file or a folder can be fixed in place. Use -o.")
        named = Path(source.name)  # as the user wrote it, for the messages
        refuse_if_read_only(named)
        return named


@dataclass(eq=False, kw_only=True)
class FileTarget(SnapshotTarget):
    """A source that is changed in its own format. Nothing but temporary copies is touched until `write`."""

    destination: FixDestination = field(default_factory=FixDestination)

    def __post_init__(self) -> None:
        self.original = self.source
        self.outputs: list[Path] = []  # what `write` has written. A batch edit may take several files.
        self.log = self.destination.log
        self.remarks: list[str] = []
        self.open_file = self.open_file or self.original.open_file  # a copy has only empty stand-ins for the files
        self._out, self._stamp = self.destination.path_for(self.original), _stamp(self.original.path)

    def _changed_copy(self, change_set: ChangeSet) -> tuple[Source, ChangeSet]:
        copy, made = checked_copy(self.source, change_set)
        changed = copy.kept()
        warn_of_import(self.original, changed, made)
        return changed, made

    def write(self) -> Source:
        """Write the records as they now stand, and the log by which `undo` restores the original. Gives the result."""
        if _stamp(self.original.path) != self._stamp:
            cause = "this was saved again while it was being fixed. Nothing was written."
            raise DublintError.at(self.original.name, cause)
        return self._write()

    def _write(self) -> Source:
        original, destination, out = self.original, self.destination, self._out
        changed = changed_members(original.path, self.source.path)
        original.close()
        if changed and destination.in_place:
            self.log = destination.log or next_log(Path(original.name))
        if log := self.log:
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
            self.outputs = [out]
        if out and (out.is_file() or out.is_dir()):
            return reopen(original, out, original.name if destination.in_place else str(out))
        return self.source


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
