"""What would surprise someone who imports a converted batch or package into DSpace."""

from collections.abc import Iterator

from dublint.engine.convert.stream import ConvertedSource
from dublint.formats.documents.identity import own_handle
from dublint.formats.tables.layout import DSPACE_COLLECTION
from dublint.formats.tables.output import Key, keys_of
from dublint.formats.tables.write_dspace import is_edit
from dublint.model import Record
from dublint.values.identifiers import handle_prefix

DSPACE_IMPORT_LIMIT = 1000


class DSpaceImport:
    def __init__(self, format: str) -> None:
        self._is_batch = format == "dspace-csv"
        self._homeless = self._handles = 0
        self._editing: set[ConvertedSource] = set()
        self._written: set[Key] = set()

    def see(self, record: Record, source: ConvertedSource) -> None:
        if not self._is_batch:
            self._count_handles(record, kept=own_handle(record))
            return
        self._written.update(keys_of(record))
        if is_edit(record):
            self._editing.add(source)
        else:
            self._homeless += not any(map(DSPACE_COLLECTION.fullmatch, record.collections))
            self._count_handles(record, kept=None)

    def _count_handles(self, record: Record, kept: str | None) -> None:
        for text in record.texts("dc.identifier.uri"):
            is_address = not text[0].isdigit() and handle_prefix(text) is not None
            self._handles += is_address and not (kept and text.endswith((f"/{kept}", f":{kept}")))

    def _left_behind(self) -> set[str]:
        """The input's columns that the output lacks, as their values moved or were deleted. No column, no change."""
        left, fields = set(), {name for name, _ in self._written}
        for source in self._editing:
            if columns := source.original.columns:
                left |= {one.heading for one in columns if one.field and (one.field, one.lang) not in self._written}
            else:
                left |= source.fields_read - fields
        return left

    def remarks(self, rows: int) -> Iterator[str]:
        if self._homeless:
            yield f"DSpace refuses a new item with no collection ({self._homeless:,} here). Give one with --collection."
        if self._handles:
            yield (
                "DSpace gives a new item a handle of its own, and deletes any other from dc.identifier.uri "
                f"({self._handles:,} here). To keep them, rename that field with --mapping."
            )
        if left_behind := self._left_behind():
            yield (
                "The rows keep their DSpace ids. Imported into the same repository, the items will keep any old values "
                f"of these fields, unless you add an empty column for each: {', '.join(sorted(left_behind))}. "
                "For another repository, add --stage new."
            )
        if self._is_batch and rows > DSPACE_IMPORT_LIMIT:
            yield f"DSpace imports {DSPACE_IMPORT_LIMIT:,} rows at most, as a rule. Add --split {DSPACE_IMPORT_LIMIT}."
