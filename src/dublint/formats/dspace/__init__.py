"""DSpace's formats, and the dialects of its batch CSV and of SAFBuilder's."""

import re
from functools import partial

from dublint.formats.dspace.document_formats import DIM, DSPACE_JSON, SAF, XOAI
from dublint.formats.dspace.items import AUTHORITY_COLUMN, DSPACE_COLLECTION, DSPACE_HANDLE, DSPACE_ID
from dublint.formats.tables import table_format
from dublint.formats.tables.dialect import ColumnRole, Role, TableDialect, TableLayout, usual_role
from dublint.formats.tables.headings import FILE_HEADING, bare
from dublint.profile.privacy import DEPOSIT_HISTORY
from dublint.values.identifiers import UUID

__all__ = ["DIM", "DSPACE_CSV", "DSPACE_JSON", "SAF", "SAFBUILDER_CSV", "XOAI"]


def _has_dspace_ids(layout: TableLayout) -> bool:
    if "id" not in layout.words:
        return False
    if layout.uses_names and (layout.headings[0] == "id" or layout.holds("collection", DSPACE_COLLECTION)):
        return True
    ids = layout.sampled("id")
    if len(words := set(filter(None, layout.words))) > 1 and words <= {"id", "collection", "action", "rowname"}:
        return any(map(DSPACE_ID.fullmatch, ids)) or "+" in ids  # a batch that only moves or withdraws items
    return bool(ids) and all(one == "+" or (layout.uses_names and re.fullmatch(UUID, one)) for one in ids)


def _names_files(layout: TableLayout) -> bool:
    return layout.uses_names and ("filegroup" in layout.words or any(map(FILE_HEADING.fullmatch, layout.words)))


def _role(layout: TableLayout, slot: int) -> ColumnRole | None:
    word, heading = layout.words[slot], bare(layout.headings[slot])
    is_own = word in ("collections", "rowname", "handle", "filegroup") or AUTHORITY_COLUMN.match(word)
    if not is_own or layout.readings[slot].known:
        return usual_role(layout, slot)
    return Role.COLLECTION if word == "collections" else Role.EXTRA, word if word == "handle" else heading


_DELETES = "The column is new. On re-import, its empty cells delete what DSpace holds there for those items"
_COLUMNS = {"id": Role.ID, "collection": Role.COLLECTION, "action": Role.EXTRA}
_BATCH = TableDialect(
    recognised_by=_has_dspace_ids,
    priority=30,
    columns=_COLUMNS,
    find_role=_role,
    stage_with_id="archived",
    new_column_warning=_DELETES,
    source="dublint.formats.dspace.batch_source:BatchSource",
)
_import_format = partial(table_format, audience="migration", platform="dspace", hides_fields=(DEPOSIT_HISTORY,))

DSPACE_CSV = _import_format(
    "dspace-csv",
    "DSpace batch metadata CSV",
    _BATCH,
    writer="dublint.formats.dspace.batch_writer:write_batch",
    import_notes="dublint.formats.dspace.batch_writer:BatchImportNotes",
    collection_pattern=DSPACE_HANDLE,
    order=10,
)
SAFBUILDER_CSV = _import_format(
    "safbuilder-csv",
    "SAFBuilder CSV, with a column of file names",
    TableDialect(recognised_by=_names_files, priority=10, columns=_COLUMNS, find_role=_role),
    writer="dublint.formats.dspace.columns:write_safbuilder",
    order=20,
)
