from dublint.editing.files.change_log import undo

__all__ = ["undo"]
