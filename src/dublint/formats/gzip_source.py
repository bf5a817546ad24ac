"""Input that has to become a plain file before it can be read twice: pipes and gzip."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from dublint.formats.source import OriginalRecord, Source, file_beside
from dublint.io import atomic_file
from dublint.io.chunks import ChunkResult
from dublint.io.temporary import TemporaryPath
from dublint.model import ColumnEdit, Edit, Loss, Record, Value


class GzipSource(Source):
    """A compressed source. It is read from an unpacked copy, and compressed again when it is rewritten."""

    def __init__(self, path: Path, inner: Source) -> None:
        super().__init__(path, inner.name, inner.profile, inner.options)
        self.inner, self.copy_options, self.housekeeping = inner, inner.copy_options, inner.housekeeping
        self._follow()

    def _follow(self) -> None:
        inner = self.inner
        self.format, self.notices, self.why_unfixable = inner.format, inner.notices, inner.why_unfixable
        self.columns, self.has_pages, self.is_picklable = inner.columns, inner.has_pages, inner.is_picklable

    def __iter__(self) -> Iterator[Record]:
        yield from self.inner
        self._follow()

    def chunks(self, size: int) -> Sequence[Any]:
        return self.inner.chunks(size)

    def read_chunk(self, chunk: Any, result: ChunkResult) -> Iterator[Record]:
        return self.inner.read_chunk(chunk, result)

    def gather(self, results: Sequence[ChunkResult]) -> None:
        self.inner.gather(results)
        self._follow()

    def read_cell(self, field: str, lang: str | None, slot: int | None, text: str) -> list[Value]:
        return self.inner.read_cell(field, lang, slot, text)

    def write_cell(self, field: str, slot: int | None, values: Sequence[Value], old: str = "") -> str:
        return self.inner.write_cell(field, slot, values, old)

    def can_rewrite(self, record: Record, field: str, slot: int | None, texts: Sequence[str]) -> bool:
        return self.inner.can_rewrite(record, field, slot, texts)

    def originals(self) -> Iterator[OriginalRecord]:
        return self.inner.originals()

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        return self.inner.open_file(record, name) or file_beside(self.path, name)

    def rewrite(self, edits: Iterable[Edit], out: Path, columns: Sequence[ColumnEdit] = ()) -> list[Loss]:
        import filecmp
        import gzip

        plain = TemporaryPath(self.inner.path.name)
        losses = self.inner.rewrite(edits, plain.path, *[columns] * bool(columns))
        unchanged = filecmp.cmp(self.inner.path, plain.path, shallow=False)
        with atomic_file(out) as raw, (self.path if unchanged else plain.path).open("rb") as content:
            if unchanged:
                shutil.copyfileobj(content, raw)
            else:
                with gzip.GzipFile(filename="", mode="wb", fileobj=raw, compresslevel=6, mtime=0) as packed:
                    shutil.copyfileobj(content, packed)
        return losses
