"""What would go wrong if a whole table, fixed in its own columns, were imported into DSpace."""

from collections import Counter
from collections.abc import Iterator

from dublint.formats.dspace import importer
from dublint.formats.dspace.batch_source import BatchSource
from dublint.formats.dspace.items import DSPACE_ID
from dublint.formats.opening import table_of
from dublint.formats.source import Source
from dublint.io.tables.grid import Row
from dublint.model import ANY_LANGUAGE, Loss
from dublint.profile.privacy import privacy_of

_STARRED = "DSpace refuses a [*] column, and older versions delete by it. Under another heading it would add copies"
_HARMS = {
    importer.CUT: "Importing this file would cut a value of the cell short at ::",
    importer.LINKED: "Importing this file would add a plain copy beside a value that is linked to another item",
    importer.CONTROL: "Importing this file may turn a control character in the cell into a space",
}
_UNSEEN = "The column is new, and exports omit its field. Importing this file would replace what DSpace holds there"


def dspace_export(source: Source) -> BatchSource | None:
    """The source's table, if it has DSpace's headings and ids."""
    table = table_of(source)
    return table if isinstance(table, BatchSource) and "id" in table.layout.words else None


def import_warnings(original: Source, fixed: Source) -> Iterator[Loss]:
    """The harm that the fixed table would do to existing items, and the changes in it that DSpace would ignore."""
    old, new = dspace_export(original), dspace_export(fixed)
    if not (old and new):
        return
    columns = {slot: column for slot, column in enumerate(new.columns) if column.field}
    had, privacy = {column.field for column in old.columns}, privacy_of(new.profile)
    of_columns = [
        Loss("misread", _STARRED if one.lang == ANY_LANGUAGE else _UNSEEN, one.field, one.heading, original.name)
        for one in columns.values()
        if one.lang == ANY_LANGUAGE
        or (one.field not in had and importer.is_omitted_from_exports(one.field or "", privacy))
    ]
    columns = {slot: column for slot, column in columns.items() if column.lang != ANY_LANGUAGE}
    fields = {column.heading: column.field for column in columns.values()}
    ahead, old_rows = Counter(id for id, _ in _existing_items(old)), _existing_items(old)
    for item, after in _existing_items(new):
        while of_columns:  # they matter only where the file has an existing item
            yield of_columns.pop(0)
        place = (original.name, None, after.number, item)
        cells = {slot: cell for slot, cell in enumerate(after.cells) if slot in columns}
        for slot, cell in cells.items() if importer.damage(None, "||".join(after.cells)) else ():
            if harm := importer.damage(None, cell):
                yield Loss("misread", _HARMS[harm], columns[slot].field, cell, *place)
        before = None
        while ahead[item] and not before:  # rows may have been deleted or added, but the others keep their order
            id, row = next(old_rows)
            ahead[id] -= 1
            before = row if id == item else None
        if before and before.cells != after.cells:
            held = dict(zip(old.layout.headings, before.cells, strict=False))
            pairs = {columns[slot].heading: (held.get(columns[slot].heading, ""), cell) for slot, cell in cells.items()}
            for heading in importer.ignored(pairs):
                yield Loss(
                    "misread", importer.IGNORED, fields[heading], pairs[heading][0], *place, importer.IGNORED_CODE
                )


def _existing_items(table: BatchSource) -> Iterator[tuple[str, Row]]:
    slot = table.layout.words.index("id")
    ids = (("".join(row.cells[slot : slot + 1]).strip(), row) for row in table.rows())
    return ((id, row) for id, row in ids if DSPACE_ID.fullmatch(id))


def is_harm(loss: Loss) -> bool:
    """Whether a warning about a fixed table is one that should keep it from being imported."""
    return loss.kind == "misread" and loss.code != importer.IGNORED_CODE
