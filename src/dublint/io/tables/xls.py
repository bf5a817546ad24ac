"""An Excel 97–2003 workbook's sheet as a grid."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import xlrd

from dublint.io.tables.grid import GridPatch, Row
from dublint.io.tables.number_formats import shown_number
from dublint.io.tables.workbook import WorkbookGrid, Worksheet
from dublint.model import DublintError


class XlsGrid(WorkbookGrid):
    """A sheet of an xls workbook, which can only be read."""

    why_unwritable = "an xls workbook can't be fixed in its own format. Save it as xlsx first."

    def sheets(self) -> list[Worksheet]:
        """All of the workbook's sheets."""
        with self._book() as book:
            return [Worksheet(sheet.name, not sheet.visibility, sheet.name) for sheet in book.sheets()]

    def parse(self, sheet: Worksheet) -> Iterator[Row]:
        """The sheet's filled rows, with numbers and dates as they are shown."""
        with self._book() as book:
            for number, row in enumerate(book.sheet_by_name(sheet.key).get_rows(), 1):
                cells = [_text(cell, book) for cell in row]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(number, cells)

    def write_patched(self, patch: GridPatch, out: BinaryIO) -> None:
        """Raises DublintError, which says what to do instead."""
        raise DublintError.at(self.name, self.why_unwritable)

    @contextmanager
    def _book(self) -> Iterator[Any]:
        content = self.path.read_bytes()
        try:
            yield xlrd.open_workbook(
                file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
            )
        except Exception as error:  # xlrd meets damage with errors of every kind
            if "EncryptedPackage".encode("utf-16-le") in content or "encrypted" in str(error):
                cause = "this file is protected by a password. Save a copy without one."
            elif "WordDocument".encode("utf-16-le") in content:
                cause = "this is a Word document, not a format that Dublint reads."
            else:
                cause = f"this is a damaged workbook, or an Office file in another format ({error})."
            raise DublintError.at(self.name, cause) from error


def _text(cell: Any, book: Any) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        return shown_number(cell.value, format or ("m/d/yy" if cell.ctype == xlrd.XL_CELL_DATE else ""), book.datemode)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    return str(xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value)
