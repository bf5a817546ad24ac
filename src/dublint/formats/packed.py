"""Input that has to become a plain file before it can be read twice: pipes and gzip."""

import shutil
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterable, Iterator, Sequence
from io import BufferedIOBase
from pathlib import Path
from typing import Any, BinaryIO

from dublint.disk import atomic_file
from dublint.formats.pieces import Trail
from dublint.formats.source import Original, Source, file_beside
from dublint.model import DublintError, Edit, Loss, Record

GZIP_MARK = b"\x1f\x8b\x08"
MAX_UNPACKED_BYTES = 64 * 2**30
# Records shrink about tenfold, and deflate can't pass a thousandfold. Small files are not held to this.
MAX_GZIP_RATIO = 500
_RATIO_FLOOR_BYTES = 256 * 2**20


class Scratch:
    """A temporary copy, alone in its folder."""

    def __init__(self, name: str) -> None:
        folder = tempfile.mkdtemp(prefix="dublint-")
        self.path = Path(folder, name)
        self._removal = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)

    @classmethod
    def of_stream(cls, pipe: Path | None, name: str) -> "Scratch":
        """A copy of a pipe, or of standard input."""
        scratch = cls("input")
        if pipe is not None:
            with pipe.open("rb") as stream:
                scratch._fill(stream, name, MAX_UNPACKED_BYTES)
        elif sys.stdin is None or sys.stdin.isatty():
            raise DublintError.at(name, "nothing is piped in. Name a file instead of “-”.")
        else:
            scratch._fill(sys.stdin.buffer, name, MAX_UNPACKED_BYTES)
        return scratch

    @classmethod
    def of_gzip(cls, path: Path, name: str) -> "Scratch":
        import gzip

        scratch = cls(path.stem if path.suffix.lower() == ".gz" and path.stem.strip(".") else path.name)
        limit = min(MAX_UNPACKED_BYTES, max(_RATIO_FLOOR_BYTES, path.stat().st_size * MAX_GZIP_RATIO))
        try:
            with gzip.open(path) as stream:
                scratch._fill(stream, name, limit)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise DublintError.at(name, "this gzip file is damaged or cut short. Get it again.") from error
        return scratch

    def _fill(self, stream: BinaryIO | BufferedIOBase, name: str, limit: int) -> None:
        with self.path.open("wb") as out:
            while chunk := stream.read(2**20):
                out.write(chunk)
                if out.tell() > limit:
                    raise DublintError.at(
                        name,
                        f"this comes to more than {limit // 2**20:,} MB. If that is right, save it as a plain file.",
                    )

    def lasting_for(self, source: Source) -> Source:
        """Keep the copy for as long as the source exists."""
        self._removal.detach()
        weakref.finalize(source, shutil.rmtree, self.path.parent, ignore_errors=True)
        return source


class GzipSource(Source):
    """A compressed source. It is read from an unpacked copy, and compressed again when it is rewritten."""

    def __init__(self, path: Path, inner: Source) -> None:
        super().__init__(path, inner.name, inner.profile, inner.options)
        self.inner = inner
        self._follow()

    def _follow(self) -> None:
        inner = self.inner
        self.format, self.notices, self.why_unfixable = inner.format, inner.notices, inner.why_unfixable
        self.columns, self.has_pages, self.travels = inner.columns, inner.has_pages, inner.travels

    def __iter__(self) -> Iterator[Record]:
        yield from self.inner
        self._follow()

    def pieces(self, size: int) -> Sequence[Any]:
        return self.inner.pieces(size)

    def read_piece(self, piece: Any, trail: Trail) -> Iterator[Record]:
        return self.inner.read_piece(piece, trail)

    def gather(self, trails: Sequence[Trail]) -> None:
        self.inner.gather(trails)
        self._follow()

    def can_rewrite(self, record: Record, field: str, slot: int | None, texts: Sequence[str]) -> bool:
        return self.inner.can_rewrite(record, field, slot, texts)

    def originals(self) -> Iterator[Original]:
        return self.inner.originals()

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        return self.inner.open_file(record, name) or file_beside(self.path, name)

    def rewrite(self, edits: Iterable[Edit], out: Path) -> list[Loss]:
        import filecmp
        import gzip

        scratch = Scratch(self.inner.path.name)
        losses = self.inner.rewrite(edits, scratch.path)
        unchanged = filecmp.cmp(self.inner.path, scratch.path, shallow=False)
        with atomic_file(out) as raw, (self.path if unchanged else scratch.path).open("rb") as content:
            if unchanged:
                shutil.copyfileobj(content, raw)
            else:
                with gzip.GzipFile(filename="", mode="wb", fileobj=raw, compresslevel=6, mtime=0) as packed:
                    shutil.copyfileobj(content, packed)
        return losses
