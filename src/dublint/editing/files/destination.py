"""Where a run's results go, and the refusals that keep them off anything that must not be overwritten."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from dublint.editing.files.change_log import is_log, next_log
from dublint.formats import Source
from dublint.model import DublintError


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

    def log_for(self, source: Source) -> Path | None:
        """The change log to write, if there is to be one."""
        return self.log or (next_log(Path(source.name)) if self.in_place else None)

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


def is_same(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file or folder that exists."""
    return one.exists() and other.exists() and one.samefile(other)


def refuse_if_log(path: Path) -> None:
    """Raise DublintError if writing to this path would replace a change log."""
    if is_log(path):
        raise DublintError.at(path, "this is a change log, which is never overwritten. Choose another name.")


def refuse_if_read_only(path: Path) -> None:
    """Raise DublintError for a protected file, although its folder's permission would be enough to replace it."""
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise DublintError.at(path, "this is read-only, so it is not changed in place. Use -o.")
