"""Make a library's Dublin Core guidelines executable.

The names here are the public interface, and later releases keep them working. `dublint.plugins` has those
that a plug-in needs. Everything else is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dublint.api.public import *  # noqa: F403

__all__ = [  # noqa: F405
    "Change", "CheckResult", "ColumnInfo", "ConvertResult", "DublintError", "Finding", "Fix", "FixResult", "Loss",
    "Profile", "Record", "Summary", "Value", "check", "columns", "convert", "fix", "load_profile", "read", "report",
    "to_dicts", "undo",
]  # fmt: skip


def __getattr__(name: str) -> object:
    """Imported on first use, since each command needs only a part of the package."""
    if name not in __all__:
        raise AttributeError(f"module 'dublint' has no attribute {name!r}")
    from dublint.api import public

    return getattr(public, name)


def __dir__() -> list[str]:
    return __all__
