"""Plain sheets, which follow no platform's conventions: CSV files and workbooks."""

from functools import partial

from dublint.formats.opening import open_table
from dublint.formats.registry import Format

CSV = Format(
    "csv",
    "Any delimited text with field names or labels as headings",
    dialect=True,
    writer="dublint.formats.sheets.writer:write_csv",
    output_description="Comma-separated text that keeps ids, files and pages",
    suffix=".csv",
    audience="working",
    splits=True,
    order=50,
)
XLSX = Format(
    "xlsx",
    "Excel workbook",
    reader=partial(open_table, kinds=("xlsx",)),
    writer="dublint.formats.sheets.writer:write_xlsx",
    output_description="Excel workbook that keeps ids, files and pages",
    suffix=".xlsx",
    audience="working",
    splits=True,
    order=60,
)
XLS = Format("xls", "Excel 97–2003 workbook", reader=partial(open_table, kinds=("xls",)), order=70)
ODS = Format("ods", "OpenDocument spreadsheet", reader=partial(open_table, kinds=("ods",)), order=80)
