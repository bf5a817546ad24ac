"""Temporary files: plain copies of pipes and gzip, which can be read only once, and lists too long for memory."""

import pickle
import shutil
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from io import BufferedIOBase
from pathlib import Path
from typing import IO, BinaryIO, TypeVar, overload

from dublint.model import DublintError

T = TypeVar("T")
GZIP_MARK = b"\x1f\x8b\x08"
MAX_UNPACKED_BYTES = 64 * 2**30
# Records shrink about tenfold, and deflate can't pass a thousandfold. Small files are not held to this.
MAX_GZIP_RATIO = 500
_RATIO_FLOOR_BYTES = 256 * 2**20


class TemporaryPath:
    """A path of this name in a temporary folder of its own, which is removed when the object goes."""

    def __init__(self, name: str) -> None:
        folder = tempfile.mkdtemp(prefix="dublint-")
        self.path = Path(folder, name)
        self._removal = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)

    @classmethod
    def of_stream(cls, pipe: Path | None, name: str) -> "TemporaryPath":
        """A copy of a pipe, or of standard input."""
        if pipe is None and (sys.stdin is None or sys.stdin.isatty()):
            raise DublintError.at(name, "nothing is piped in. Name a file instead of “-”.")
        with pipe.open("rb") if pipe else nullcontext(sys.stdin.buffer) as stream:
            return cls("input")._filled(stream, name, MAX_UNPACKED_BYTES)

    @classmethod
    def of_gzip(cls, path: Path, name: str) -> "TemporaryPath":
        """An unpacked copy of a gzip file."""
        import gzip

        copy = cls(path.stem if path.suffix.lower() == ".gz" and path.stem.strip(".") else path.name)
        limit = min(MAX_UNPACKED_BYTES, max(_RATIO_FLOOR_BYTES, path.stat().st_size * MAX_GZIP_RATIO))
        try:
            with gzip.open(path) as stream:
                return copy._filled(stream, name, limit)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise DublintError.at(name, "this gzip file is damaged or cut short. Get it again.") from error

    def _filled(self, stream: BinaryIO | BufferedIOBase, name: str, limit: int) -> "TemporaryPath":
        with self.path.open("wb") as out:
            while chunk := stream.read(2**20):
                out.write(chunk)
                if out.tell() > limit:
                    cause = f"this comes to more than {limit // 2**20:,} MB. If that is right, save it as a plain file."
                    raise DublintError.at(name, cause)
        return self

    def lasting_for(self, source: T) -> T:
        """Keep the copy for as long as the source exists."""
        self._removal.detach()
        weakref.finalize(source, shutil.rmtree, self.path.parent, ignore_errors=True)
        return source


class Spool(Sequence[T]):
    """Append to it, then read it as often as needed, best in order. Memory holds one batch."""

    def __init__(self, items: Iterable[T] = (), batch: int = 2000) -> None:
        self._batch_size = batch
        self._batch: list[T] = []
        self._file: IO[bytes] | None = None
        self._offsets: list[int] = []
        self._last_read: tuple[int, list[T]] | None = None
        self.extend(items)

    def append(self, item: T) -> None:
        """Add an item at the end."""
        self._batch.append(item)
        if len(self._batch) >= self._batch_size:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the spool
                weakref.finalize(self, self._file.close)
            self._offsets.append(self._file.seek(0, 2))
            pickle.dump(self._batch, self._file, pickle.HIGHEST_PROTOCOL)
            self._batch = []

    def extend(self, items: Iterable[T]) -> None:
        """Add each of the items at the end."""
        for item in items:
            self.append(item)

    def __len__(self) -> int:
        return len(self._offsets) * self._batch_size + len(self._batch)

    def __iter__(self) -> Iterator[T]:
        for number in range(len(self._offsets) + 1):
            yield from self._read(number)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        number, at = divmod(range(len(self))[index], self._batch_size)
        if number == len(self._offsets):
            return self._batch[at]
        if self._last_read is None or self._last_read[0] != number:
            self._last_read = number, self._read(number)
        return self._last_read[1][at]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | Spool) and len(self) == len(other) and list(self) == list(other)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return repr(self._batch) if self._file is None else f"<{len(self):,} items>"

    def _read(self, number: int) -> list[T]:
        if self._file is None or number == len(self._offsets):
            return self._batch
        self._file.seek(self._offsets[number])
        batch: list[T] = pickle.load(self._file)
        return batch
