"""The change log, a CSV file with a row for each change, and `undo`, which restores a file by the rows below those.

The undo rows are numbered pieces of one byte string, in ASCII, so they outlast being sorted and saved in a
spreadsheet. The string is a line of JSON, then a delta for each changed file.
"""

import base64
import csv
import hashlib
import io
import json
import os
import re
import struct
import tempfile
import zlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from dublint.checking.comparison.merges import guarded
from dublint.editing.files.file_copy import WHOLE, deliver
from dublint.io import atomic_text
from dublint.io.packages import points_outside
from dublint.model import Change, DublintError

DeltaStep = tuple[int, int, bytes]

_STEP = struct.Struct(">QQI")  # the stretch's offset and length, and the size of the block (none: copy the stretch)
_END = _STEP.pack(0, 0, 0)
_BLOCK = 8192
_DICTIONARY = 32000  # deflate can look back no further
_CHUNK = 2**16
_SHORTEST_COPY = 256
# Records repeat themselves, so a long landmark is surer. A short one fits between changes that lie close.
_LANDMARKS = ((0, 1024), (0, 192), (256, 192), (0, 32), (64, 32), (128, 32), (192, 32), (256, 16), (288, 16))
_REACH = 32768
_MOST_REACH = 2**21  # twice this is held in memory

VERSION = 1
HEADINGS = ("Row", "Column", "Field", "Before", "After", "Rule", "Kind", "Moved to", "Record", "Id", "File")
_LONGEST_WHOLE = 400
_CONTEXT = 60
_PIECE = 18_000  # bytes. In base 64 they fit a spreadsheet's cell.
_VERSION_HEADING = re.compile(r"Dublint changes (\d{1,9})\b")
_UNDO_ROW = re.compile(r'[,;\t"]*undo (\d{1,9}) ([A-Za-z0-9+/]{2,}={0,2})[,;\t"]*\s*')
_UNSEEN = re.compile("[\0-\x1f\x7f-\x9f\xad\u200b\u2028\u2029\u2060\ufeff\ud800-\udfff]")


def write_delta(original: IO[bytes], fixed: IO[bytes], out: IO[bytes]) -> None:
    """Write the steps that rebuild the original from the fixed file."""
    size = original.seek(0, io.SEEK_END)
    done = at = lost = 0  # places in the original and in the fixed file; blocks since they were last in step
    while done < size:
        same = _common_length(original, done, fixed, at)
        if same >= min(_SHORTEST_COPY, size - done):
            out.write(_STEP.pack(at, same, 0))
            done, at, lost = done + same, at + same, 0
            continue
        block = _read(original, done, _BLOCK)
        start = max(at - _BLOCK, 0)
        dictionary = _read(fixed, start, _DICTIONARY)
        packer = zlib.compressobj(zdict=dictionary)
        packed = packer.compress(block) + packer.flush()
        out.write(_STEP.pack(start, len(dictionary), len(packed)) + packed)
        done, at, lost = done + len(block), at + len(block), 1 if len(packed) < len(block) // 20 else lost + 1
        # The search widens only now and then, which keeps the cost linear where the files have nothing in common.
        reach = min(_REACH * lost, _MOST_REACH) if lost & (lost - 1) == 0 else _REACH
        at = _find_place(_read(original, done, 1024), fixed, at, reach)
    out.write(_END)


def read_steps(delta: IO[bytes]) -> Iterator[DeltaStep]:
    """One delta, to its end. Raises ValueError if it is damaged."""
    while (step := delta.read(_STEP.size)) != _END:
        if len(step) < _STEP.size:
            raise ValueError("the delta is cut short")
        start, length, packed = _STEP.unpack(step)
        if packed and (length > _DICTIONARY or packed > 2 * _BLOCK):
            raise ValueError("a step is too long")
        yield start, length, delta.read(packed)


def apply_steps(steps: Iterable[DeltaStep], fixed: IO[bytes], out: IO[bytes]) -> None:
    """Rebuild the original from the fixed file. Raises ValueError if the steps don't fit it."""
    size = fixed.seek(0, io.SEEK_END)
    for start, length, packed in steps:
        if length and start + length > size:
            raise ValueError("a step lies outside the file")
        if packed:
            try:
                out.write(zlib.decompressobj(zdict=_read(fixed, min(start, size), length)).decompress(packed, _BLOCK))
            except zlib.error as error:
                raise ValueError(error) from error
        else:
            for at in range(start, start + length, _CHUNK):
                out.write(_read(fixed, at, min(_CHUNK, start + length - at)))


def _read(file: IO[bytes], start: int, length: int) -> bytes:
    file.seek(start)
    return file.read(length)


def _common_length(one: IO[bytes], start: int, other: IO[bytes], other_start: int) -> int:
    length, size = 0, 512
    while True:
        ours, theirs = _read(one, start + length, size), _read(other, other_start + length, size)
        if ours != theirs or not ours:
            shared = min(len(ours), len(theirs))
            difference = int.from_bytes(ours[:shared]) ^ int.from_bytes(theirs[:shared])
            return length + shared - (difference.bit_length() + 7) // 8
        length, size = length + len(ours), min(size * 2, _CHUNK)


def _find_place(ahead: bytes, fixed: IO[bytes], expected: int, reach: int) -> int:
    """Where the fixed file goes on as the original does: the nearest such place, or else the expected one."""
    start = max(expected - reach, 0)
    window = _read(fixed, start, 2 * reach)
    for offset, length in _LANDMARKS:
        landmark, middle = ahead[offset : offset + length], expected - start + offset
        found = [at for at in (window.find(landmark, middle), window.rfind(landmark, 0, middle + length)) if at >= 0]
        if landmark and found:
            return max(start + min(found, key=lambda at: abs(at - middle)) - offset, 0)
    return expected


class _Member(NamedTuple):
    """A file that was changed. The checksums are SHA-256."""

    name: str  # its path in the fixed folder; empty for a single file
    before: str | None  # None if fixing made it
    after: str


class FileChange(NamedTuple):
    """A file or folder, and what is about to become of it."""

    original: Path
    members: Mapping[str, Path]  # the changed files by their path within it, as yet temporary
    fixed: Path | None  # where they will go. None is standard output.


class _UndoData(NamedTuple):
    """What a change log's undo rows hold."""

    fixed: Path | None  # None if it went to standard output
    members: list[_Member]
    changes: int
    deltas: IO[bytes]  # one for each member that existed before, in order


def _checksum(path: Path) -> str | None:
    """A file's SHA-256, or None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _logs_of(fixed: Path) -> dict[int, Path]:
    """The logs that in-place runs have left beside a file or folder, by their number."""
    fixed = _named(fixed)
    pattern = re.compile(re.escape(fixed.name) + r"\.changes-(\d{1,9})\.csv")
    return {int(found[1]): path for path in fixed.parent.iterdir() if (found := pattern.fullmatch(path.name))}


def next_log(fixed: Path) -> Path:
    """The name for the log of the next in-place run on a file or folder."""
    fixed = _named(fixed)
    return fixed.with_name(f"{fixed.name}.changes-{max(_logs_of(fixed), default=0) + 1}.csv")


def _named(path: Path) -> Path:
    return path.resolve() if path.name in ("", "..") else path


def write_log(log: Path, changes: Iterable[Change], undoable: FileChange | None = None) -> None:
    """Write a row for each change, and then the rows with which `undo` can take back the change of a file."""
    with atomic_text(log, "utf-8-sig") as out, tempfile.TemporaryFile() as undo:
        writer, count = csv.writer(out), 0
        writer.writerow([*HEADINGS, f"Dublint changes {VERSION} (leave as it is)"])
        for change in changes:
            writer.writerow(_row(change))
            count += 1
        if undoable:
            _write_undo_data(undo, log, undoable, count)
        for number, piece in enumerate(iter(partial(undo.read, _PIECE), b"")):
            writer.writerow([*[""] * len(HEADINGS), f"undo {number} {base64.b64encode(piece).decode()}"])


def _row(change: Change) -> list[object]:
    before, after = _differing_parts(change.before, change.after_text)
    what = [*map(_cell, (change.field, before, after)), change.rule, change.safety, change.moved_to]
    where = [change.record, _cell(change.id or "") if change.id != "+" else "+", _cell(change.source)]
    return [change.line or change.record, change.column, *what, *where, ""]


def _differing_parts(before: str, after: str) -> tuple[str, str]:
    """Nobody could find one lost space in a whole abstract, so what two long values share at their ends is cut."""
    if min(len(before), len(after)) <= _LONGEST_WHOLE:
        return before, after
    start = _shared(before, after)
    end = _shared(before[start:][::-1], after[start:][::-1])
    start, end = max(start - _CONTEXT, 0), max(end - _CONTEXT, 0)
    old, new = ("…" * bool(start) + text[start : len(text) - end] + "…" * bool(end) for text in (before, after))
    return old, new


def _shared(one: str, other: str) -> int:
    return len(os.path.commonprefix([one, other]))  # noqa: RUF071 - these are not paths


def _cell(text: str) -> str:
    """On one line, with what can't be seen spelled out, and such that a spreadsheet shows it as it is."""
    return guarded(_UNSEEN.sub(lambda unseen: "⏎" if unseen[0] == "\n" else f"<U+{ord(unseen[0]):04X}>", text))


def _write_undo_data(data: IO[bytes], log: Path, change: FileChange, count: int) -> None:
    original, changed, fixed = change
    members = [_Member(name, _checksum(original / name), _checksum(new) or "") for name, new in changed.items()]
    about = {"fixed": fixed and _from_folder_of(log, fixed), "members": members, "changes": count}
    data.write(json.dumps(about).encode() + b"\n")
    for member in members:
        if member.before:
            with (original / member.name).open("rb") as old, changed[member.name].open("rb") as new:
                write_delta(old, new, data)
    data.seek(0)


def _from_folder_of(log: Path, fixed: Path) -> str:
    """So that the two can be moved together."""
    try:
        return Path(os.path.relpath(fixed.resolve(), log.resolve().parent)).as_posix()
    except ValueError:  # they are on different drives
        return str(fixed.resolve())


def _is_log(path: Path) -> bool:
    """Whether the file has a change log's headings."""
    if not path.is_file():
        return False
    with _lines(path) as lines:
        return bool(_VERSION_HEADING.search(lines.readline(1000)))


def _damaged(log: Path) -> DublintError:
    """The error for a log whose undo rows can't be used."""
    return DublintError.at(log, "the undo rows at the end of this change log are damaged, so nothing was restored.")


@contextmanager
def _read_undo_data(log: Path) -> Iterator[_UndoData]:
    """Open a change log's undo rows. Raises DublintError if it has none, or they are damaged."""
    with tempfile.TemporaryFile() as data:
        _join_pieces(log, data)
        data.seek(0)
        try:
            about = json.loads(data.readline())
            members = [_Member(*member) for member in about["members"]]
            fixed = None if about["fixed"] is None else Path(os.path.normpath(_real(log).parent / about["fixed"]))
            if any(points_outside(member.name) for member in members):
                raise ValueError("a member lies outside the folder")
            found = _UndoData(fixed, members, int(about["changes"]), data)
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise _damaged(log) from error
        yield found


def _real(log: Path) -> Path:
    """As it was given, which reads better in messages, unless a link would mislead."""
    return log if log.absolute() == log.resolve() else log.resolve()


def _lines(log: Path) -> io.TextIOWrapper:
    with log.open("rb") as stream:
        is_wide = stream.read(2) in (b"\xff\xfe", b"\xfe\xff")
    return log.open(encoding="utf-16" if is_wide else "latin-1", errors="replace")


def _join_pieces(log: Path, data: IO[bytes]) -> None:
    most, count = log.stat().st_size // _PIECE, 0
    with _lines(log) as lines:
        version = _VERSION_HEADING.search(lines.readline(1000))
        if version is None:
            raise DublintError.at(log, "this is not a change log that Dublint wrote.")
        if int(version[1]) > VERSION:
            raise DublintError.at(log, "a later version of Dublint wrote this change log. Upgrade Dublint to use it.")
        for row in filter(None, map(_UNDO_ROW.fullmatch, lines)):
            if int(row[1]) > most or len(row[2]) % 4:
                raise _damaged(log)
            data.seek(int(row[1]) * _PIECE)
            count += data.write(base64.b64decode(row[2]))
    if not count:
        cause = "this change log has no undo rows. That of a --diff or --changed-only run needs none."
        raise DublintError.at(log, cause)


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
    if not _is_log(path):
        fixed, path = path, _latest_log(path)
    if out is not None:
        refuse_if_log(out)
    with _read_undo_data(path) as data:
        fixed = fixed or data.fixed
        if fixed is None or not fixed.exists():
            where = f"{fixed} is no longer there" if fixed else "the fixed records went to standard output"
            raise DublintError.at(path, f"{where}. Name the fixed file with --fixed.")
        _restore(path, data, fixed, out or fixed)
    return Undone(out or fixed, path, data.changes)


def _latest_log(fixed: Path) -> Path:
    """The newest log that leads to the file as it is now. Those of runs that were undone no longer do."""
    logs = [log for _, log in sorted(_logs_of(fixed).items(), reverse=True)]
    if not logs:
        raise DublintError.at(fixed, "this is not a change log, and has none beside it. Name the change log.")
    undone = None
    for log in logs:
        with _read_undo_data(log) as data:
            now = {member: _checksum(fixed / member.name) for member in data.members}
        if all(found == member.before for member, found in now.items()):
            undone = log
        elif all(found in (member.before, member.after) for member, found in now.items()):
            return log
        elif undone is None and fixed.is_dir():
            break  # an earlier run may have changed other files, but it is not the next to undo
    return undone or logs[0]


def _restore(log: Path, data: _UndoData, fixed: Path, out: Path) -> None:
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
                raise _damaged(log) from error
        deliver(fixed, originals, out)
    for member in due:
        if member.before is None and member.name != WHOLE:
            (out / member.name).unlink()


def _rebuilt(member: _Member, steps: Iterable[DeltaStep], fixed: Path, original: Path) -> Path:
    with (fixed / member.name).open("rb") as new, original.open("wb") as old:
        apply_steps(steps, new, old)
    if _checksum(original) != member.before:
        raise ValueError("the result is not the original")
    return original


def _still_fixed(log: Path, data: _UndoData, fixed: Path) -> set[_Member]:
    """A run that was stopped may have changed only some of a folder's files."""
    due = set()
    for member in data.members:
        now = _checksum(fixed / member.name)
        if now == member.after:
            due.add(member)
        elif now != member.before:
            cause = f"this has changed since the run that {log} records, and undoing would lose that work."
            raise DublintError.at(fixed / member.name, f"{cause} Nothing was restored. Undo any later run first.")
    if data.members and not due:
        raise DublintError.at(fixed, f"there is nothing to undo: this is already as it was before {log} was written.")
    return due


def is_same(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file or folder that exists."""
    return one.exists() and other.exists() and one.samefile(other)


def refuse_if_log(path: Path) -> None:
    """Raise DublintError if writing to this path would replace a change log."""
    if _is_log(path):
        raise DublintError.at(path, "this is a change log, which is never overwritten. Choose another name.")


def refuse_if_read_only(path: Path) -> None:
    """Raise DublintError for a protected file, although its folder's permission would be enough to replace it."""
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise DublintError.at(path, "this is read-only, so it is not changed in place. Use -o.")
