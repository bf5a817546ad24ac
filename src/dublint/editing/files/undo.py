"""Restoring the bytes that a run of `fix` started from."""

import tempfile
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from dublint.editing.files.change_log import Member, UndoData, checksum, damaged, is_log, logs_of, read_undo_data
from dublint.editing.files.delta import DeltaStep, apply_steps, read_steps
from dublint.editing.files.destination import is_same, refuse_if_log, refuse_if_read_only
from dublint.editing.files.file_copy import WHOLE, deliver
from dublint.model import DublintError


class Undone(NamedTuple):
    """What `undo` restored, from which log, and how many changes that took back."""

    restored: Path
    log: Path
    changes: int


def undo(path: Path, out: Path | None = None, fixed: Path | None = None) -> Undone:
    """Restore a fixed file or folder from its change log, in place or to `out`.

    `path` is the log, or what was fixed in place. `fixed` names the fixed file where it has moved away from its log.
    """
    if not path.exists():
        raise DublintError.at(path, "there is no such file or folder.")
    if not is_log(path):
        fixed, path = path, _latest_log(path)
    if out is not None:
        refuse_if_log(out)
    with read_undo_data(path) as data:
        fixed = fixed or data.fixed
        if fixed is None or not fixed.exists():
            where = f"{fixed} is no longer there" if fixed else "the fixed records went to standard output"
            raise DublintError.at(path, f"{where}. Name the fixed file with --fixed.")
        _restore(path, data, fixed, out or fixed)
    return Undone(out or fixed, path, data.changes)


def _latest_log(fixed: Path) -> Path:
    """The newest log that leads to the file as it is now. Those of runs that were undone no longer do."""
    logs = [log for _, log in sorted(logs_of(fixed).items(), reverse=True)]
    if not logs:
        raise DublintError.at(fixed, "this is not a change log, and has none beside it. Name the change log.")
    undone = None
    for log in logs:
        with read_undo_data(log) as data:
            now = {member: checksum(fixed / member.name) for member in data.members}
        if all(found == member.before for member, found in now.items()):
            undone = log
        elif all(found in (member.before, member.after) for member, found in now.items()):
            return log
        elif undone is None and fixed.is_dir():
            break  # an earlier run may have changed other files, but it is not the next to undo
    return undone or logs[0]


def _restore(log: Path, data: UndoData, fixed: Path, out: Path) -> None:
    due = _still_fixed(log, data, fixed)
    if is_same(out, fixed):
        refuse_if_read_only(fixed)
    with tempfile.TemporaryDirectory(prefix="dublint-") as folder:
        originals = {}
        for number, member in enumerate(data.members):
            steps = read_steps(data.deltas) if member.before else ()
            try:
                if member.before and member in due:
                    originals[member.name] = _rebuilt(member, steps, fixed, Path(folder, str(number)))
                deque(steps, maxlen=0)
            except ValueError as error:
                raise damaged(log) from error
        deliver(fixed, originals, out)
    for member in due:
        if member.before is None and member.name != WHOLE:
            (out / member.name).unlink()


def _rebuilt(member: Member, steps: Iterable[DeltaStep], fixed: Path, original: Path) -> Path:
    with (fixed / member.name).open("rb") as new, original.open("wb") as old:
        apply_steps(steps, new, old)
    if checksum(original) != member.before:
        raise ValueError("the result is not the original")
    return original


def _still_fixed(log: Path, data: UndoData, fixed: Path) -> set[Member]:
    """A run that was stopped may have changed only some of a folder's files."""
    due = set()
    for member in data.members:
        now = checksum(fixed / member.name)
        if now == member.after:
            due.add(member)
        elif now != member.before:
            cause = f"this has changed since the run that {log} records, and undoing would lose that work."
            raise DublintError.at(fixed / member.name, f"{cause} Nothing was restored. Undo any later run first.")
    if data.members and not due:
        raise DublintError.at(fixed, f"there is nothing to undo: this is already as it was before {log} was written.")
    return due
