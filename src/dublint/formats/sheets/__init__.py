"""Plain sheets, which follow no platform's conventions: CSV files and workbooks."""

from functools import partial

from dublint.formats.contentdm import LISTED_PAGES, SHEET
from dublint.formats.opening import open_table
from dublint.formats.registry import Format
from dublint.formats.tables import table_format
from dublint.formats.tables.dialect import ColumnRole, Role, TableDialect, TableLayout
from dublint.formats.tables.headings import bare


def _extra_role(layout: TableLayout, slot: int) -> ColumnRole | None:
    is_extra = layout.words[slot].startswith(Role.EXTRA)
    return (Role.EXTRA, bare(layout.headings[slot])[len(Role.EXTRA) :]) if is_extra else None


# The sheets that Dublint writes, where DSpace's headings can't say it all.
_OWN = TableDialect(
    recognised_by=["record:*"],
    priority=60,
    columns={role.value: role for role in Role if role is not Role.EXTRA},
    find_role=_extra_role,
    is_heading=lambda word: word.startswith(("record:", Role.EXTRA)),
)

CSV = table_format(
    "csv",
    "Any delimited text with field names or labels as headings",
    TableDialect(priority=0, variants=(_OWN, SHEET), prefers_pipes=False, source=LISTED_PAGES),
    writer="dublint.formats.sheets.writer:write_csv",
    output_description="Comma-separated text that keeps ids, files and pages",
    audience="working",
    aliases={"tsv": "\t"},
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
