"""A source as rows of cells, and the cell that each finding belongs to."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from dublint.formats import Source, table_of
from dublint.io import Spool
from dublint.model import Finding, Record

if TYPE_CHECKING:
    from dublint.formats.tables.source import TableSource

_NARROWEST, _WIDEST = 12, 42


class SheetLayout(NamedTuple):
    """The cells of one sheet of the marked workbook, and where in them a finding belongs."""

    rows: Iterable[tuple[int, list[str]]]  # each after its number, from 1
    header_row: int
    widths: list[int]  # of the columns, in characters
    row_of: Callable[[Finding], int]
    slot_of: Callable[[Finding], int | None]


def sheet_of(source: Source) -> SheetLayout:
    """A table as it is, or any other source laid out as one."""
    table = table_of(source)
    return _own_sheet(table) if table else _made_sheet(source)


def _own_sheet(table: "TableSource") -> SheetLayout:
    """Every cell keeps its address, so the rows and columns that other reports name are these."""
    rows = Spool((row.number, row.cells) for row in table.rows())
    slots = {column.letter: slot for slot, column in enumerate(table.columns)}
    return SheetLayout(
        rows,
        table.header_row,
        _widths(cells for _, cells in rows),
        lambda finding: finding.line or table.header_row or 1,
        lambda finding: slots.get(finding.column or "", finding.slot),
    )


def _made_sheet(source: Source) -> SheetLayout:
    """A row for each record and a column for each field."""
    headings: dict[str, str] = {}
    for record in source:
        headings |= {name: record.spellings.get(name, name) for name in record.fields if name not in headings}
    own: dict[str, Callable[[Record], str]] = {"id": lambda record: record.id or record.source}
    if source.has_pages:
        own["page of"] = lambda record: record.parent or ""
    slots = {name: slot for slot, name in enumerate(headings, len(own))}

    def cells(record: Record) -> Iterator[str]:
        yield from (cell(record) for cell in own.values())
        yield from ("||".join(value.text for value in record.fields.get(name, ())) for name in headings)

    rows = Spool(chain([(1, [*own, *headings.values()])], ((one.number + 1, list(cells(one))) for one in source)))
    return SheetLayout(
        rows,
        1,
        _widths(texts for _, texts in rows),
        lambda finding: (finding.record or 0) + 1,
        lambda finding: slots.get(finding.field or ""),
    )


def _widths(rows: Iterable[list[str]]) -> list[int]:
    longest: list[int] = []
    for cells in rows:
        longest += [0] * (len(cells) - len(longest))
        longest[: len(cells)] = map(max, longest, map(len, cells))
    return [min(max(length + 4, _NARROWEST), _WIDEST) for length in longest]
