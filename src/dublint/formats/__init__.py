"""Read and write records. Each format's reader and writer are imported when they are first used."""

from dublint.formats.opening import open_source, table_of
from dublint.formats.registry import Format, format_named, readable_formats, writable_formats, write
from dublint.formats.source import InputFile, ReadOptions, Source, WriteOptions

__all__ = [
    "Format", "InputFile", "ReadOptions", "Source", "WriteOptions", "format_named", "open_source", "readable_formats",
    "table_of", "writable_formats", "write",
]  # fmt: skip
