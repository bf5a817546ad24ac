"""The formats that can be read and written, for lists of choices and for the names of outputs."""

from dublint.formats import Format, format_named, readable_formats, writable_formats
from dublint.formats.registry import RecordDownload

__all__ = ["Format", "RecordDownload", "format_named", "readable_formats", "writable_formats"]
