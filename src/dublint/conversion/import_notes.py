"""What would surprise someone who imports new items into DSpace, in a batch CSV or a package."""

from collections.abc import Iterator

from dublint.formats.documents.identifiers import own_handle
from dublint.formats.dspace.batch_writer import is_edit
from dublint.formats.tables.layout import DSPACE_HANDLE
from dublint.model import Record
from dublint.profile.privacy import DEPOSIT_HISTORY, Privacy
from dublint.values.identifiers import handle_prefix


class DSpaceImport:
    """Watches the records that are written."""

    def __init__(self, format: str) -> None:
        self._is_batch = format == "dspace-csv"
        self._homeless = self._handles = 0

    def see(self, record: Record) -> None:
        """Count what DSpace will refuse or change in the record."""
        if not self._is_batch:
            self._count_handles(record, kept=own_handle(record))
        elif not is_edit(record):
            self._homeless += not any(map(DSPACE_HANDLE.fullmatch, record.collections))
            self._count_handles(record, kept=None)

    def _count_handles(self, record: Record, kept: str | None) -> None:
        for text in record.texts("dc.identifier.uri"):
            is_address = not text[0].isdigit() and handle_prefix(text) is not None
            self._handles += is_address and not (kept and text.endswith((f"/{kept}", f":{kept}")))

    def remarks(self) -> Iterator[str]:
        """One for each kind of surprise."""
        if self._homeless:
            yield f"DSpace refuses a new item with no collection ({self._homeless:,} here). Give one with --collection."
        if self._handles:
            yield (
                "DSpace gives a new item a handle of its own, and deletes any other from dc.identifier.uri "
                f"({self._handles:,} here). To keep them, rename that field with --mapping."
            )


_FIELDS_NAMED = 10


class Exposure:
    """Watches the records that go to another repository. DSpace hides its deposit history by itself."""

    def __init__(self, privacy: Privacy, to_dspace: bool) -> None:
        self._privacy = privacy
        self._hidden_there = {DEPOSIT_HISTORY} if to_dspace else set()
        self._fields: dict[str, None] = {}

    def see(self, record: Record) -> None:
        """Note the fields in which the record has private values."""
        self._fields |= dict.fromkeys(self._privacy.private_values(record))

    def remarks(self) -> Iterator[str]:
        """The warning, if there is cause for it."""
        if names := [name for name in self._fields if name not in self._hidden_there]:
            listed = ", ".join(names[:_FIELDS_NAMED]) + " and others" * (len(names) > _FIELDS_NAMED)
            yield (
                f"Warning: the output keeps private values, and the repository that takes it may show them to the "
                f"public. Hide these fields there, or remove them first: {listed}."
            )
