"""The formats that can be read and written, for lists of choices and for the names of outputs."""

from dublint.formats import Format, format_named, readable_formats, writable_formats

__all__ = ["Format", "format_named", "readable_formats", "writable_formats"]
