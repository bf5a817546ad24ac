"""Ways in which one document can fail. In a folder, the other documents are still read."""

from dublint.model import DublintError


class UnreadableDocument(DublintError):
    """The document is damaged beyond repair, or its records are in a schema that we don't read."""


class TruncatedDocument(UnreadableDocument):
    """The document stops before its end."""


class NoRecords(DublintError):
    """The document is sound, but is not a kind that holds records."""


class NotXml(UnreadableDocument, NoRecords):
    """What should be XML is empty, or is something else, such as a server's error page."""
