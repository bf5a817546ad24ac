"""Read and write records. Each format's module is imported when it is first used."""

from dublint.formats.opening import open_source, table_of
from dublint.formats.registry import READ_FORMATS, WRITE_FORMATS, write
from dublint.formats.source import ReadOptions, Source, WriteOptions

__all__ = [
    "READ_FORMATS",
    "WRITE_FORMATS",
    "ReadOptions",
    "Source",
    "WriteOptions",
    "open_source",
    "table_of",
    "write",
]
