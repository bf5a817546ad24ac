"""Careful use of the disk: output that is whole or absent, and lists too long for memory."""

from dublint.disk.atomic import atomic_file, atomic_folder, atomic_text, is_special_file
from dublint.disk.spool import Spool

__all__ = ["Spool", "atomic_file", "atomic_folder", "atomic_text", "is_special_file"]
