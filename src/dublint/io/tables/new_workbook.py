"""Write a new Excel workbook whose cells stay text."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dublint.io import atomic_file


@contextmanager
def new_workbook(out: Path) -> Iterator[Any]:
    """An XlsxWriter workbook that appears only if the block succeeds. Its rows stream, so write them in order."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with atomic_file(out) as stream, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            yield book
        finally:
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None


def shortened(cell: str, longest: int) -> str:
    """Excel counts a character beyond the basic plane as two."""
    if len(cell) * 2 <= longest:
        return cell
    return cell.encode("utf-16-le")[: longest * 2].decode("utf-16-le", "ignore")


def write_text(sheet: Any, row: int, slot: int, text: str, style: Any) -> None:
    """Write a cell of an XlsxWriter sheet that stays text, whatever it looks like."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and write it unescaped.
        sheet.write_rich_string(row, slot, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, slot, text, style)
