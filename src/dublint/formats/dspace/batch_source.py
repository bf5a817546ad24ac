"""A table from or for DSpace, held up to its importer.

Reading one gives a notice of all that the importer would refuse. `import_warnings` says what importing a fixed copy
would do to the items that exist.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from dublint.formats.dspace import importer
from dublint.formats.dspace.items import DSPACE_ID, RELATION
from dublint.formats.opening import table_of
from dublint.formats.source import Source
from dublint.formats.tables.dialect import Role, TableLayout
from dublint.formats.tables.headings import bare, has_slipped_case, tagged
from dublint.formats.tables.source import TableSource
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import Row
from dublint.model import ANY_LANGUAGE, Loss, Notice, Record, Trait
from dublint.profile.privacy import privacy_of

_SPECIAL_HEADINGS = {heading.lower(): heading for heading in importer.OWN_HEADINGS}
_STARRED = "DSpace refuses a [*] column, and older versions delete by it. Under another heading it would add copies"
_HARMS = {
    importer.CUT: "Importing this file would cut a value of the cell short at ::",
    importer.LINKED: "Importing this file would add a plain copy beside a value that is linked to another item",
    importer.CONTROL: "Importing this file may turn a control character in the cell into a space",
}
_UNSEEN = "The column is new, and exports omit its field. Importing this file would replace what DSpace holds there"


class BatchSource(TableSource):
    """A table with DSpace's headings. Only delimited text with an id column is for the importer, and is held to it."""

    def prepare(self) -> None:
        """Judge the file as a whole, and its headings."""
        self._judged: dict[str, int] = {}  # the slots of the columns whose cells the importer may refuse
        if isinstance(self.grid, DelimitedGrid) and "id" in self.layout.words:
            self._judged = {word: at for at, word in enumerate(self.layout.words) if word in importer.OWN_HEADINGS}
            self.grid.strict_importer = "DSpace"
            self.traits |= Trait.DSPACE_BATCH
            self.blank_row_notice = Notice("dspace-row", "The file has empty rows, which DSpace refuses", "delete them")
            self.notices += _file_notices(self.grid, self.layout, self.header.number)

    def complete(self, record: Record, cells: Sequence[str]) -> None:
        """Judge the row's id, collections and action."""
        for heading, slot in self._judged.items():
            if slot < len(cells) and (refused := importer.refusal(heading, cells[slot].strip(), record.id == "+")):
                record.notices += (refused._replace(field=heading, value=cells[slot].strip() or None),)

    def note_totals(self, stages: Counter[str]) -> None:
        """Recent versions of DSpace limit the size of an import, and cut an export short."""
        rows, most = stages.total(), importer.MOST_ROWS_IMPORTED
        if rows > most:
            problem = f"The file has over {most:,} rows, which recent versions of DSpace refuse"
            advice = f"convert it with --split {most}"
        elif rows == stages["archived"] == importer.MOST_ITEMS_EXPORTED:
            problem = f"The file has exactly {rows} items, where recent versions of DSpace end an export without a word"
            advice = "compare this with the size of the collection"
        else:
            return
        if self._judged and (notice := Notice("dspace-version", problem, advice)) not in self.notices:
            self.notices.append(notice)


def _file_notices(grid: DelimitedGrid, layout: TableLayout, header_row: int) -> Iterator[Notice]:
    if grid.encoding.mark:
        problem = "The file starts with a byte-order mark, which makes DSpace's import fail"
        yield Notice("byte-order-mark", problem, "save it as UTF-8 without one, or convert it to dspace-csv")
    if _is_garbled_as_utf8(grid):
        problem = "The file is not UTF-8, which is all that DSpace reads, so its accented letters will be damaged"
        yield Notice("dspace-row", problem, "convert it to dspace-csv, which writes UTF-8")
    seen: set[tuple[str | None, str | None]] = set()
    for slot, column in enumerate(layout.columns):
        if fault := _heading_fault(layout, slot, seen):
            yield Notice("dspace-header", *fault, column.field, column.heading, header_row, slot)
    yield from _reference_notices(grid, layout, header_row)
    if number := next(filter(str.isdecimal, layout.sampled("id")), None):
        problem = "The ids are numbers, which DSpace 7 and later refuse"
        yield Notice("dspace-version", problem, "for such a repository, export the items again", value=number)


def _is_garbled_as_utf8(grid: DelimitedGrid) -> bool:
    encoding = grid.encoding
    if encoding.notice or encoding.codec == "utf-8":
        return bool(encoding.notice)
    # A code page that the user named does no harm to plain ASCII.
    with encoding.open(grid.path) as lines:
        return encoding.is_wide or not all(map(str.isascii, lines))


def _heading_fault(layout: TableLayout, slot: int, seen: set[tuple[str | None, str | None]]) -> tuple[str, str] | None:
    column, reading = layout.columns[slot], layout.readings[slot]
    heading = column.heading
    if column.lang == ANY_LANGUAGE:
        return importer.heading_refusal(tagged(bare(heading), column.lang))
    if column.field and (column.field, column.lang) in seen:
        advice = "put its values in one cell, with || between them"
        return "A heading is repeated, and DSpace refuses duplicate columns", advice
    seen.add((column.field, column.lang))
    if slot and slot == layout.slot_of(Role.ID):
        return "The id is not the first column, where DSpace looks for it", "move the column to the front"
    if heading != heading.strip() and heading.strip():
        return "A heading has white space around it, which DSpace takes for part of its name", "remove the space"
    expected = _SPECIAL_HEADINGS.get(layout.words[slot])
    if column.field and reading.known:
        name = reading.spelling
        if not name or has_slipped_case(name):
            name = layout.profile.spelling(column.field)
        expected = tagged(name, column.lang)
    if expected and bare(heading) != expected:
        return "A heading is not spelt as DSpace knows it", f"write {expected}"
    is_used = column.field or slot in layout.housekeeping
    return importer.heading_refusal(bare(heading)) if is_used else None


def _reference_notices(grid: DelimitedGrid, layout: TableLayout, header_row: int) -> Iterator[Notice]:
    if not any(word.startswith(RELATION) for word in layout.words):
        return

    def linking(row: Row) -> tuple[int, str, list[str]]:
        cells = list(zip(layout.words, row.cells, strict=False))
        name = next((cell.strip() for word, cell in cells if word == importer.ROW_NAME.lower()), "")
        return row.number, name, [reference for pair in cells for reference in importer.references_in(*pair)]

    for line, name in importer.unresolved(linking(row) for row in grid.rows() if row.number > header_row):
        problem, advice = "A row refers to a rowName that no row above it has", "put that row first, in the same file"
        yield Notice("dspace-row", problem, advice, value=name, line=line)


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
    old_rows, old_ids = _existing_items(old), cache(lambda: {id for id, _ in _existing_items(old)})
    id, before = next(old_rows, ("", None))
    for item, after in _existing_items(new):
        while of_columns:  # they matter only where the file has an existing item
            yield of_columns.pop(0)
        place = (original.name, None, after.number, item)
        cells = {slot: cell for slot, cell in enumerate(after.cells) if slot in columns}
        for slot, cell in cells.items() if importer.damage(None, "||".join(after.cells)) else ():
            if harm := importer.damage(None, cell):
                yield Loss("misread", _HARMS[harm], columns[slot].field, cell, *place)
        # Rows may have been deleted or added, but the others keep their order.
        while before and id != item and item in old_ids():
            id, before = next(old_rows, ("", None))
        if not before or id != item:
            continue
        if before.cells != after.cells:
            held = dict(zip(old.layout.headings, before.cells, strict=False))
            pairs = {columns[slot].heading: (held.get(columns[slot].heading, ""), cell) for slot, cell in cells.items()}
            for one in importer.ignored(pairs):
                yield Loss("misread", importer.IGNORED, fields[one], pairs[one][0], *place, importer.IGNORED_CODE)
        id, before = next(old_rows, ("", None))


def _existing_items(table: BatchSource) -> Iterator[tuple[str, Row]]:
    slot = table.layout.words.index("id")
    ids = (("".join(row.cells[slot : slot + 1]).strip(), row) for row in table.rows())
    return ((id, row) for id, row in ids if DSPACE_ID.fullmatch(id))


def is_harm(loss: Loss) -> bool:
    """Whether a warning about a fixed table is one that should keep it from being imported."""
    return loss.kind == "misread" and loss.code != importer.IGNORED_CODE
