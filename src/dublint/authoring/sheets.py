"""Small tables as CSV, tab-delimited text or a workbook, in which text is never taken for a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, BinaryIO

from dublint.io.tables.new_workbook import write_text

_LIKE_A_FORMULA = re.compile(r"'*[=+@-]")


def table_bytes(rows: Sequence[Sequence[str]], suffix: str) -> bytes:
    """The first row holds the headings."""
    if suffix.lower() == ".xlsx":
        return _workbook(rows)
    text = io.StringIO()
    tabbed = suffix.lower() in (".tsv", ".tab", ".txt")
    cells = (["'" + cell if _LIKE_A_FORMULA.match(cell) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter="\t" if tabbed else ",").writerows(cells)
    return text.getvalue().encode("utf-8", "replace")


def unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from calculating it."""
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def workbook_in_memory(stream: BinaryIO) -> Any:
    import xlsxwriter

    return xlsxwriter.Workbook(stream, {"in_memory": True})


def _workbook(rows: Sequence[Sequence[str]]) -> bytes:
    stream = io.BytesIO()
    with workbook_in_memory(stream) as book:
        sheet = book.add_worksheet()
        plain, bold = book.add_format({"num_format": "@"}), book.add_format({"num_format": "@", "bold": True})
        sheet.set_column(0, len(rows[0]) - 1, 24, plain)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows):
            for slot, cell in enumerate(row):
                write_text(sheet, number, slot, cell, plain if number else bold)
    return stream.getvalue()
