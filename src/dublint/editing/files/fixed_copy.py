from dublint.editing.files.file_copy import WHOLE

__all__ = ["WHOLE"]
