"""What DSpace's batch importer would refuse in the way that a file is written."""

from collections.abc import Iterator

from dublint.formats.tables.delimited import DelimitedGrid
from dublint.formats.tables.headings import bare, has_slipped_case, tagged
from dublint.formats.tables.layout import DSPACE_ID, Layout, Role
from dublint.model import Notice, Record

_ACTIONS = ("withdraw", "reinstate", "expunge")
_SPECIAL_HEADINGS = {"id": "id", "collection": "collection", "action": "action", "rowname": "rowName"}


def file_notices(grid: DelimitedGrid, layout: Layout, header_row: int) -> Iterator[Notice]:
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
    if "[*]" in heading:
        return "A heading has the language [*], which DSpace refuses", "move its values to a column without [*]"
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
    return None


def row_notices(record: Record) -> tuple[Notice, ...]:
    found: tuple[Notice, ...] = ()
    if record.id != "+" and not DSPACE_ID.fullmatch(record.id or ""):
        advice = "enter the item's UUID, or + for a new item"
        found += (Notice("dspace-row", "The id is not one that DSpace accepts", advice, "id", record.id),)
    if action := record.extra.get("action"):
        if action not in _ACTIONS:
            advice = "leave it empty, or enter withdraw, reinstate or expunge"
            found += (Notice("dspace-row", "The action is not one that DSpace knows", advice, "action", action),)
        elif record.id == "+":
            found += (Notice("dspace-row", "A new item can't have an action", "leave it empty", "action", action),)
    return found


def blank_row_notice(number: int) -> Notice:
    return Notice("dspace-row", "The file has empty rows, which DSpace refuses", "delete them", line=number)
