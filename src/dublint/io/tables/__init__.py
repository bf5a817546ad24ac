"""Delimited text and workbooks as grids of cells, which are read and patched without disturbing anything else."""

from pathlib import Path

from dublint.io.tables.grid import Score
from dublint.io.tables.workbook import WorkbookGrid


def open_workbook(kind: str, path: Path, name: str, sheet: str | None, score: Score) -> WorkbookGrid:
    """The named sheet of an xlsx, xls or ods workbook, or else the one whose headings `score` knows best."""
    if kind == "xls":
        from dublint.io.tables.xls import XlsGrid

        return XlsGrid(path, name, sheet, score)
    if kind == "ods":
        from dublint.io.tables.ods import OdsGrid

        return OdsGrid(path, name, sheet, score)
    from dublint.io.tables.xlsx import XlsxGrid

    return XlsxGrid(path, name, sheet, score)
