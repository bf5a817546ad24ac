"""What DSpace's batch importer would refuse in the way that a file is written."""

from collections.abc import Iterator, Sequence

from dublint.formats.dspace import importer
from dublint.formats.dspace.items import RELATION
from dublint.formats.tables.headings import bare, has_slipped_case, tagged
from dublint.formats.tables.layout import Layout, Role
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import Row
from dublint.model import ANY_LANGUAGE, Notice

_SPECIAL_HEADINGS = {heading.lower(): heading for heading in importer.OWN_HEADINGS}


def file_notices(grid: DelimitedGrid, layout: Layout, header_row: int) -> Iterator[Notice]:
    """Of the encoding, the headings, and the references between rows."""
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


def _is_garbled_as_utf8(grid: DelimitedGrid) -> bool:
    encoding = grid.encoding
    if encoding.notice or encoding.codec == "utf-8":
        return bool(encoding.notice)
    # A code page that the user named does no harm to plain ASCII.
    with encoding.open(grid.path) as lines:
        return encoding.is_wide or not all(map(str.isascii, lines))


def _heading_fault(layout: Layout, slot: int, seen: set[tuple[str | None, str | None]]) -> tuple[str, str] | None:
    column, reading = layout.columns[slot], layout.readings[slot]
    heading = column.heading
    if column.lang == ANY_LANGUAGE:
        return importer.refusal(tagged(bare(heading), column.lang))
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
    return importer.refusal(bare(heading)) if is_used else None


def _reference_notices(grid: DelimitedGrid, layout: Layout, header_row: int) -> Iterator[Notice]:
    if not any(word.startswith(RELATION) for word in layout.words):
        return
    lines: list[int] = []

    def name_and_references(row: Row) -> tuple[str, list[str]]:
        lines.append(row.number)
        cells = list(zip(layout.words, row.cells, strict=False))
        name = next((cell.strip() for word, cell in cells if word == importer.ROW_NAME.lower()), "")
        return name, [reference for pair in cells for reference in importer.references_in(*pair)]

    rows = (name_and_references(row) for row in grid.rows() if row.number > header_row)
    for at, name in importer.unresolved(rows):
        problem, advice = "A row refers to a rowName that no row above it has", "put that row first, in the same file"
        yield Notice("dspace-row", problem, advice, value=name, line=lines[at])


class RowNotices:
    """Judges the id, the collections and the action of each row."""

    def __init__(self, layout: Layout) -> None:
        self._id = layout.slot_of(Role.ID) or 0
        self._slots = {word: slot for slot, word in enumerate(layout.words) if word in ("id", "collection", "action")}

    def __call__(self, cells: Sequence[str]) -> tuple[Notice, ...]:
        is_new = self._id < len(cells) and cells[self._id].strip() == "+"
        found: tuple[Notice, ...] = ()
        for heading, slot in self._slots.items():
            if slot < len(cells) and (refused := importer.refusal(heading, cell := cells[slot].strip(), is_new)):
                found += (Notice("dspace-row", *refused, heading, cell or None),)
        return found


def version_notices(ids: Sequence[str]) -> Iterator[Notice]:
    """Given the ids of the first rows."""
    if number := next(filter(str.isdecimal, ids), None):
        problem = "The ids are numbers, which DSpace 7 and later refuse"
        yield Notice("dspace-version", problem, "for such a repository, export the items again", value=number)


def size_notices(rows: int, existing: int) -> Iterator[Notice]:
    """Given how many rows the file has, and how many of them are existing items."""
    if rows > importer.MOST_ROWS_IMPORTED:
        problem = f"The file has over {importer.MOST_ROWS_IMPORTED:,} rows, which recent versions of DSpace refuse"
        yield Notice("dspace-version", problem, f"convert it with --split {importer.MOST_ROWS_IMPORTED}")
    elif rows == existing == importer.MOST_ITEMS_EXPORTED:
        problem = f"The file has exactly {rows} items, where recent versions of DSpace end an export without a word"
        yield Notice("dspace-version", problem, "compare this with the size of the collection")


def blank_row_notice(number: int) -> Notice:
    return Notice("dspace-row", "The file has empty rows, which DSpace refuses", "delete them", line=number)
