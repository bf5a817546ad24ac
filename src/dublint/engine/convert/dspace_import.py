"""What would surprise someone who imports a converted batch or package into DSpace."""

import re
from collections.abc import Iterator

from dublint.engine.crosswalk import Change
from dublint.formats.tables.layout import DSPACE_COLLECTION, DSPACE_ID
from dublint.model import Loss, Record, Trait

DSPACE_IMPORT_LIMIT = 1000

_LIKE_A_HANDLE = re.compile(r"(?:hdl:|info:hdl/|https?://hdl\.handle\.net/|https?://\S+?/handle/)(\S+)")


class DSpaceImport:
    def __init__(self, format: str) -> None:
        self._is_batch = format == "dspace-csv"
        self._homeless = self._handles = 0
        self._left_behind: set[str] = set()

    def see(self, record: Record, losses: list[Loss], changes: list[Change]) -> None:
        if not self._is_batch:
            self._count_handles(record, kept=(record.id, record.extra.get("handle")))
        elif _is_edit(record):
            touched = {loss.field for loss in losses if loss.field} | {change.field for change in changes}
            self._left_behind |= touched - record.fields.keys()
        else:
            self._homeless += not any(map(DSPACE_COLLECTION.fullmatch, record.collections))
            self._count_handles(record, kept=())

    def _count_handles(self, record: Record, kept: tuple[str | None, ...]) -> None:
        found = map(_LIKE_A_HANDLE.fullmatch, record.texts("dc.identifier.uri"))
        self._handles += sum(1 for match in found if match and match[1] not in kept)

    def remarks(self, rows: int) -> Iterator[str]:
        if self._homeless:
            yield f"DSpace refuses a new item with no collection ({self._homeless:,} here). Give one with --collection."
        if self._handles:
            yield (
                "DSpace gives a new item a handle of its own, and deletes any other from dc.identifier.uri "
                f"({self._handles:,} here). To keep them, rename that field with --mapping."
            )
        if self._left_behind:
            yield (
                "The rows keep their DSpace ids. Imported into the same repository, the items will keep their old "
                f"fields too, unless you add an empty column for each: {', '.join(sorted(self._left_behind))}. "
                "For another repository, add --stage new."
            )
        if self._is_batch and rows > DSPACE_IMPORT_LIMIT:
            yield f"DSpace imports {DSPACE_IMPORT_LIMIT:,} rows at most, as a rule. Add --split {DSPACE_IMPORT_LIMIT}."


def _is_edit(record: Record) -> bool:
    has_id = DSPACE_ID.fullmatch(record.id or "") is not None
    return has_id and record.stage == "archived" and Trait.CONTENTDM not in record.traits
