"""Temporary files, and plain copies of input that could otherwise be read only once: pipes and gzip."""

import shutil
import sys
import tempfile
import weakref
import zlib
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO, TypeVar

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
        copy = cls("input")
        if pipe is not None:
            with pipe.open("rb") as stream:
                copy._fill(stream, name, MAX_UNPACKED_BYTES)
        elif sys.stdin is None or sys.stdin.isatty():
            raise DublintError.at(name, "nothing is piped in. Name a file instead of “-”.")
        else:
            copy._fill(sys.stdin.buffer, name, MAX_UNPACKED_BYTES)
        return copy

    @classmethod
    def of_gzip(cls, path: Path, name: str) -> "TemporaryPath":
        """An unpacked copy of a gzip file."""
        import gzip

        copy = cls(path.stem if path.suffix.lower() == ".gz" and path.stem.strip(".") else path.name)
        limit = min(MAX_UNPACKED_BYTES, max(_RATIO_FLOOR_BYTES, path.stat().st_size * MAX_GZIP_RATIO))
        try:
            with gzip.open(path) as stream:
                copy._fill(stream, name, limit)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise DublintError.at(name, "this gzip file is damaged or cut short. Get it again.") from error
        return copy

    def _fill(self, stream: BinaryIO | BufferedIOBase, name: str, limit: int) -> None:
        with self.path.open("wb") as out:
            while chunk := stream.read(2**20):
                out.write(chunk)
                if out.tell() > limit:
                    cause = f"this comes to more than {limit // 2**20:,} MB. If that is right, save it as a plain file."
                    raise DublintError.at(name, cause)

    def lasting_for(self, source: T) -> T:
        """Keep the copy for as long as the source exists."""
        self._removal.detach()
        weakref.finalize(source, shutil.rmtree, self.path.parent, ignore_errors=True)
        return source
