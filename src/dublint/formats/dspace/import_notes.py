"""What would surprise someone who imports new items into DSpace, in a batch CSV or a package."""

from collections.abc import Iterator

from dublint.formats.documents.identifiers import own_handle
from dublint.formats.dspace.batch_writer import is_edit
from dublint.formats.dspace.items import DSPACE_HANDLE
from dublint.model import CommandLineOnly, Message, Option, Record
from dublint.values.identifiers import handle_prefix


class PackageImportNotes:
    """Watches the records that go into a Simple Archive Format package, in which an item keeps its own handle."""

    def __init__(self) -> None:
        self._without_collection = self._handles = 0

    def see(self, record: Record) -> None:
        """Count what DSpace will refuse or change in the record."""
        self._count_handles(record, kept=own_handle(record))

    def _count_handles(self, record: Record, kept: str | None) -> None:
        for text in record.texts("dc.identifier.uri"):
            is_address = not text[0].isdigit() and handle_prefix(text) is not None
            self._handles += is_address and not (kept and text.endswith((f"/{kept}", f":{kept}")))

    def remarks(self) -> Iterator[str]:
        """One remark for each kind of surprise in the records seen."""
        if count := self._without_collection:
            refusal = f"DSpace refuses a new item with no collection ({count:,} here)."
            yield Message(refusal, " Give one with ", Option("collection"), ".")
        if self._handles:
            yield Message(
                "DSpace gives a new item a handle of its own, and deletes any other from dc.identifier.uri "
                f"({self._handles:,} here).",
                CommandLineOnly(" To keep them, rename that field with --mapping."),
            )


class BatchImportNotes(PackageImportNotes):
    """Watches the rows of a batch CSV, in which a new item needs a collection and keeps no handle."""

    def see(self, record: Record) -> None:
        """Count what DSpace will refuse or change in the record."""
        if not is_edit(record):
            self._without_collection += not any(map(DSPACE_HANDLE.fullmatch, record.collections))
            self._count_handles(record, kept=None)
