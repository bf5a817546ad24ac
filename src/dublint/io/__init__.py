"""Bytes on the disk, with no knowledge of formats: whole-or-absent output, XML, tables, zips and chunks."""

from dublint.io.atomic import atomic_file, atomic_folder, atomic_text, is_special_file
from dublint.io.temporary import Spool

__all__ = ["Spool", "atomic_file", "atomic_folder", "atomic_text", "is_special_file"]
