"""Make a library's Dublin Core guidelines executable.

The names here are the whole public interface, and later releases keep them working. Everything else is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dublint.api.commands import *  # noqa: F403

__all__ = [  # noqa: F405
    "Change",
    "CheckResult",
    "ConvertResult",
    "DublintError",
    "Finding",
    "Fix",
    "FixResult",
    "Loss",
    "Profile",
    "Record",
    "Summary",
    "Value",
    "check",
    "convert",
    "fix",
    "load_profile",
    "read",
    "report",
    "undo",
]


def __getattr__(name: str) -> object:
    """Imported on first use, since each command needs only a part of the package."""
    if name not in __all__:
        raise AttributeError(f"module 'dublint' has no attribute {name!r}")
    from dublint.api import commands

    return getattr(commands, name)


def __dir__() -> list[str]:
    return __all__
