"""Careful use of the disk: output that is whole or absent, and lists too long for memory."""

from dublint.io.atomic import atomic_file, atomic_folder, atomic_text, is_special_file
from dublint.io.spool import Spool

__all__ = ["Spool", "atomic_file", "atomic_folder", "atomic_text", "is_special_file"]
