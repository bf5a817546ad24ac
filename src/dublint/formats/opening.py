"""Tell a file's format from its content, and open it."""

import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from dublint.formats.registry import Format, format_named, readable_formats, resolved
from dublint.formats.source import InputFile, OriginalRecord, ReadOptions, Source, file_beside
from dublint.io import atomic_file
from dublint.io.chunks import ChunkResult
from dublint.io.file_kinds import WORKBOOK_KINDS
from dublint.io.temporary import GZIP_MARK, TemporaryPath
from dublint.model import ColumnEdit, DublintError, Edit, Loss, Message, Option, Record, Value
from dublint.profile import Profile
from dublint.profile.guessing import ColumnGuesses
from dublint.profile.matching import with_matches
from dublint.values.wording import nearest

if TYPE_CHECKING:
    from dublint.formats.tables.source import TableSource

_TABLE_KINDS = ("text", *WORKBOOK_KINDS)
_KIND_WORDS = {"text": "delimited text", "document": "XML, JSON or a zip archive", "zip": "XML, JSON or a zip archive"}


def open_source(
    path: str | Path,
    profile: Profile,
    options: ReadOptions = ReadOptions(),  # noqa: B008 - it is frozen
    name: str | None = None,
) -> Source:
    """The records of a file or folder. "-" is standard input. `name` is what messages call it."""
    options, profile = _with_format_name(options), with_matches(profile, options.columns)
    is_piped = str(path) == "-"
    name = name or ("standard input" if is_piped else str(path))
    try:
        if is_piped or Path(path).is_fifo() or Path(path).is_char_device():
            copy = TemporaryPath.of_stream(None if is_piped else Path(path), name)
            return copy.lasting_for(_open(InputFile(copy.path, name, profile, options)))
        # Absolute, since a copy of the source may be read by a process with another working folder.
        return _open(InputFile(Path(path).absolute(), name, profile, options))
    except FileNotFoundError:
        raise DublintError.at(name, "there is no such file or folder." + _similar_file(Path(path))) from None
    except OSError as error:
        raise DublintError.at(name, f"could not be read ({error.strerror or error}).") from error


def table_of(source: Source) -> "TableSource | None":
    """The table that a source is, or that it holds packed."""
    from dublint.formats.tables.source import TableSource

    inner = source.inner if isinstance(source, _GzipSource) else source
    return inner if isinstance(inner, TableSource) else None


def _with_format_name(options: ReadOptions) -> ReadOptions:
    if options.format is None:
        return options
    for one in readable_formats().values():
        if delimiter := one.aliases.get(options.format.lower()):
            return replace(options, format=one.name, delimiter=options.delimiter or delimiter)
    return replace(options, format=format_named(options.format, "read").name)


def _similar_file(path: Path) -> str:
    try:
        meant = nearest(path.name, os.listdir(path.parent))  # noqa: PTH208 - only the names are needed
    except OSError:
        return ""
    return Message(" Did you mean “", path.with_name(meant), "”?") if meant and meant != path.name else ""


def _open(file: InputFile, unpacked: bool = False) -> Source:
    if file.head.startswith(GZIP_MARK):
        if unpacked:
            raise DublintError.at(file.name, "this is compressed more than once. Unpack it first.")
        plain = TemporaryPath.of_gzip(file.path, file.name)
        return _GzipSource(file.path, plain.lasting_for(_open(replace(file, path=plain.path), unpacked=True)))
    format = format_named(file.options.format, "read") if file.options.format else _recognised(file)
    if format and format.reader:
        return resolved(format.reader)(file)
    if re.match(r'(?:(?:```|//|#).*\n\s*+)++(?:\[\s*)?\{\s*"', file.text) and not _recognised(file):
        raise DublintError.at(file.name, "this JSON starts with a comment or a Markdown fence. Remove it.", 1)
    if format.dialect if format else file.kind in _TABLE_KINDS:
        return open_table(file)
    from dublint.formats.documents.source import DocumentSource

    return DocumentSource(file)


def _recognised(file: InputFile) -> Format | None:
    """A plug-in is asked first, since it may read what would otherwise be refused."""
    formats = reversed(readable_formats().values())
    return next((one for one in formats if one.recognise and resolved(one.recognise)(file)), None)


def open_table(file: InputFile, kinds: Collection[str] = _TABLE_KINDS) -> Source:
    """The file as a table, if it is of one of these kinds. Any dialect may be kept in a workbook too."""
    from dublint.formats.tables.source import read_table

    if file.kind not in kinds:
        raise wrong_format(file)
    return read_table(file)


def wrong_format(file: InputFile) -> DublintError:
    """The refusal of a file that is not in the format that the user named."""
    wanted = file.options.format
    if file.kind == "folder":
        return DublintError.at(file.name, f"this is a folder, and {wanted} is read from files. Name the files.")
    other = _recognised(file)
    found = other.name if other and not other.schema else _KIND_WORDS.get(file.kind, file.kind)
    advice = Message("Leave out ", Option("from"), ", or name its real format.")
    return DublintError.at(file.name, f"this is {found}, not {wanted}. " + advice)


class _GzipSource(Source):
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

    @cached_property
    def guesses(self) -> ColumnGuesses | None:
        return self.inner.guesses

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
        losses = self.inner.rewrite(edits, plain.path, columns)
        unchanged = filecmp.cmp(self.inner.path, plain.path, shallow=False)
        with atomic_file(out) as raw, (self.path if unchanged else plain.path).open("rb") as content:
            if unchanged:
                shutil.copyfileobj(content, raw)
            else:
                with gzip.GzipFile(filename="", mode="wb", fileobj=raw, compresslevel=6, mtime=0) as packed:
                    shutil.copyfileobj(content, packed)
        return losses
