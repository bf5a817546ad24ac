from dublint.editing.files.change_log import is_same
from dublint.editing.files.target import FixDestination

__all__ = ["FixDestination", "is_same"]
