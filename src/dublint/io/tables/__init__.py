"""Delimited text and workbooks as grids of cells, which are read and patched without disturbing anything else."""

from pathlib import Path
from pkgutil import resolve_name

from dublint.io.tables.grid import Score
from dublint.io.tables.workbook import WorkbookGrid

# Each is imported only when it is needed.
_GRIDS = {"xlsx": "xlsx:XlsxGrid", "xls": "xls:XlsGrid", "ods": "ods:OdsGrid"}


def open_workbook(kind: str, path: Path, name: str, sheet: str | None, score: Score) -> WorkbookGrid:
    """The named sheet of an xlsx, xls or ods workbook, or else the one whose headings `score` knows best."""
    grid: type[WorkbookGrid] = resolve_name(f"{__name__}.{_GRIDS[kind]}")
    return grid(path, name, sheet, score)
