"""Tell a file's format from its content, and open it."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dublint.formats import documents
from dublint.formats.gzip_source import GzipSource
from dublint.formats.registry import READ_FORMATS, known_format
from dublint.formats.source import ReadOptions, Source
from dublint.io.encoding import preview
from dublint.io.temporary import GZIP_MARK, TemporaryPath
from dublint.model import DublintError
from dublint.profile import Profile

if TYPE_CHECKING:
    from dublint.formats.tables.source import TableSource

_HEAD_BYTES = 65536
_WORKBOOKS = ("xlsx", "xls", "ods")
_OLE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_NOT_METADATA = {
    rb"\s*%PDF-": "a PDF document",
    rb"\{\\rtf": "a word-processor document (RTF)",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|\x00\x00\x00\x0cjP": "an image",
    rb"RIFF....(?:WAVE|AVI |WEBP)|ID3[\x02-\x04]|OggS\x00|fLaC\x00|\x00...ftyp": "a sound, video or image file",
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|.{257}ustar": "an archive of a kind that has to be unpacked first",
    rb"SQLite format 3|\x00\x01\x00\x00Standard (?:Jet|ACE)": "a database",
    rb"\d{5}[a-z ]{3}.{2}22\d{5}.{3}4500": "a file of MARC records",
}
_NOT_METADATA_IN_ZIP = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}


def open_source(
    path: str | Path,
    profile: Profile,
    options: ReadOptions = ReadOptions(),  # noqa: B008 - it is frozen
    name: str | None = None,
) -> Source:
    """The records of a file or folder. "-" is standard input. `name` is what messages call it."""
    options = _settled(options)
    is_piped = str(path) == "-"
    name = name or ("standard input" if is_piped else str(path))
    try:
        if is_piped or _is_stream(Path(path)):
            scratch = TemporaryPath.of_stream(None if is_piped else Path(path), name)
            return scratch.lasting_for(_open(scratch.path, name, profile, options))
        # Absolute, since a copy of the source may be read by a process with another working folder.
        return _open(Path(path).absolute(), name, profile, options)
    except FileNotFoundError:
        raise DublintError.at(name, f"there is no such file or folder.{_similar_file(Path(path))}") from None
    except OSError as error:
        raise DublintError.at(name, f"could not be read ({error.strerror or error}).") from error


def table_of(source: Source) -> "TableSource | None":
    """The table that a source is, or that it holds packed."""
    from dublint.formats.tables.source import TableSource

    inner = source.inner if isinstance(source, GzipSource) else source
    return inner if isinstance(inner, TableSource) else None


def _settled(options: ReadOptions) -> ReadOptions:
    if options.format is None:
        return options
    if options.format.lower() == "tsv":
        return replace(options, format="csv", delimiter=options.delimiter or "\t")
    return replace(options, format=known_format(options.format, READ_FORMATS, "read"))


def _is_stream(path: Path) -> bool:
    return path.is_fifo() or path.is_char_device()


def _similar_file(path: Path) -> str:
    from dublint.values.nearest import nearest

    try:
        meant = nearest(path.name, os.listdir(path.parent))  # noqa: PTH208 - only the names are needed
    except OSError:
        return ""
    return f" Did you mean “{path.with_name(meant)}”?" if meant and meant != path.name else ""


def _open(path: Path, name: str, profile: Profile, options: ReadOptions, unpacked: bool = False) -> Source:
    if path.is_dir():
        if options.format and options.format not in documents.READ_FORMATS:
            raise DublintError.at(name, f"this is a folder, and {options.format} is read from files. Name the files.")
        return documents.open_document(path, name, profile, options)
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if head.startswith(GZIP_MARK):
        if unpacked:
            raise DublintError.at(name, "this is compressed more than once. Unpack it first.")
        scratch = TemporaryPath.of_gzip(path, name)
        return GzipSource(path, scratch.lasting_for(_open(scratch.path, name, profile, options, unpacked=True)))
    kind = _kind(path, name, head, options)
    if kind == "document" or options.format in documents.READ_FORMATS:
        return documents.open_document(path, name, profile, options)
    if kind == "jsonl":
        from dublint.formats.jsonl import JsonLinesSource

        return JsonLinesSource(path, name, profile, options)
    from dublint.formats.tables.source import TableSource

    return TableSource(path, name, profile, options, None if kind == "text" else kind)


def _kind(path: Path, name: str, head: bytes, options: ReadOptions) -> str:
    """A workbook's format, `jsonl`, `document` or `text`."""
    wanted = options.format
    kind = _binary_kind(path, name, head) or _text_kind(path, name, head, options)
    if wanted is None or wanted == kind or wanted in documents.READ_FORMATS:
        return kind
    # Each of the tables' layouts may be kept in a workbook too.
    if wanted not in (*_WORKBOOKS, "jsonl") and kind in ("text", *_WORKBOOKS):
        return kind
    found = {"text": "delimited text", "document": "XML, JSON or a zip archive"}.get(kind, kind)
    raise DublintError.at(name, f"this is {found}, not {wanted}. Leave out --from, or name its real format.")


def _binary_kind(path: Path, name: str, head: bytes) -> str | None:
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_kind(path, name)
    if head.startswith(_OLE_MARK):
        return "xls"
    for mark, what in _NOT_METADATA.items():
        if re.match(mark, head, re.DOTALL):
            raise _not_metadata(name, what)
    return None


def _zip_kind(path: Path, name: str) -> str:
    from dublint.io.tables.workbook_zip import WorkbookZip

    with WorkbookZip(path, name) as package:
        if package.has("mimetype") and package.has("content.xml"):
            if b"spreadsheet" not in package.start_of("mimetype"):
                raise _not_metadata(name, "an OpenDocument text, drawing or presentation")
            return "ods"
        for member, what in _NOT_METADATA_IN_ZIP.items():
            if package.has(member):
                raise _not_metadata(name, what)
        return "xlsx" if package.has("[Content_Types].xml") else "document"


def _text_kind(path: Path, name: str, head: bytes, options: ReadOptions) -> str:
    text = preview(head, options.encoding).lstrip()
    if not text and len(head) < _HEAD_BYTES:
        raise DublintError.at(name, "the file is empty.")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text.rstrip("\0"))) > max(8, len(text) // 20):
        raise _not_metadata(name, "a binary file")
    if text.startswith("{") or "\n{" in text[:2000]:
        from dublint.formats.jsonl import is_json_lines

        if is_json_lines(text):
            return "jsonl"
    if options.format == "jsonl" and not text.startswith(("<", "[")):
        return "jsonl"
    if re.match(r'[\[{]\s*\{?\s*"dublint"', text):
        raise DublintError.at(
            name, "these are Dublint's records, but not as JSON Lines. Put each on a line of its own."
        )
    if text.startswith("{"):
        return "document"
    if re.match(r'(?:(?:```|//|#).*\n\s*+)++(?:\[\s*)?\{\s*"', text):
        raise DublintError.at(name, "this JSON starts with a comment or a Markdown fence. Remove it.", 1)
    if re.match(r"<[?!]|<[^\W\d][\w.:-]*(?:\s|/?>\s*<|/>)|(?:\[\s*+)++[{\]]|(?:\[\s*){4}", text):
        return "document"
    # A server's warning, or the remark with which a browser shows XML, may come first.
    return "document" if re.search(r'\n<\?xml |<OAI-PMH\s[^>]*="http', text[:2000]) else "text"


def _not_metadata(name: str, what: str) -> DublintError:
    return DublintError.at(
        name, f"this is {what}, not a format that Dublint reads. Give the records as CSV, xlsx, XML or JSON Lines."
    )
