from dublint.editing.fixes import fillable

__all__ = ["fillable"]
