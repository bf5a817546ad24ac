"""Ways in which one document can fail. In a folder, the other documents are still read."""

from dublint.model import DublintError


class Unreadable(DublintError):
    """The document is damaged beyond repair."""


class Truncated(Unreadable):
    """The document stops before its end."""


class NoRecords(DublintError):
    """The document is sound, but is not a kind that holds records."""
