"""How much a document may hold, and the ways in which one can fail. In a folder, the others are still read."""

from dublint.model import DublintError

MAX_DEPTH = 255  # of elements, JSON values or folders; the XML parser itself stops just after it
MAX_VALUE_BYTES = 10_000_000  # also the limit of the XML parser itself
MAX_RECORD_BYTES = 64_000_000  # a CONTENTdm object counts with all its pages
MAX_RECORD_TAGS = 2_000_000
MAX_LIST_BYTES = 16_000_000  # of an item's contents, collections or handle file
MAX_ZIP_MEMBERS = 5_000_000
MAX_ZIP_RATIO = 200  # of unpacked to packed size, for a zip that unpacks to more than the next limit
MAX_ZIP_UNCHECKED_BYTES = 1_000_000_000
MAX_LISTED_REPAIRS = 200  # of one kind in one file; the rest are counted


class UnreadableDocument(DublintError):
    """The document is damaged beyond repair, or its records are in a schema that we don't read."""


class TruncatedDocument(UnreadableDocument):
    """The document stops before its end."""


class NoRecords(DublintError):
    """The document is sound, but is not a kind that holds records."""


class NotXml(UnreadableDocument, NoRecords):
    """What should be XML is empty, or is something else, such as a server's error page."""
