"""The table formats, until each system's folder declares its own."""

from functools import partial

from dublint.formats.contentdm.document_formats import CONTENTDM_XML, CPD
from dublint.formats.dspace.document_formats import DIM, DSPACE_JSON, SAF, XOAI
from dublint.formats.opening import open_table
from dublint.formats.registry import Format

__all__ = ["CONTENTDM_XML", "CPD", "DIM", "DSPACE_JSON", "SAF", "XOAI"]

DSPACE_CSV = Format(
    "dspace-csv",
    "DSpace batch metadata CSV",
    dialect=True,
    writer="dublint.formats.dspace.batch_writer:write_batch",
    suffix=".csv",
    audience="migration",
    platform="dspace",
    splits=True,
    order=10,
)
SAFBUILDER_CSV = Format(
    "safbuilder-csv",
    "SAFBuilder CSV, with a column of file names",
    dialect=True,
    writer="dublint.formats.dspace.safbuilder:write_safbuilder",
    suffix=".csv",
    audience="migration",
    platform="dspace",
    splits=True,
    order=20,
)
CONTENTDM = Format(
    "contentdm",
    "CONTENTdm tab-delimited export or import file",
    dialect=True,
    writer="dublint.formats.contentdm.writer:write_items",
    output_description="CONTENTdm tab-delimited import file",
    suffix=".txt",
    audience="migration",
    platform="contentdm",
    splits=True,
    order=30,
)
CONTENTDM_COMPOUND = Format(
    "contentdm-compound",
    "CONTENTdm compound import file: the object's row, then its pages",
    dialect=True,
    writer="dublint.formats.contentdm.writer:write_compounds",
    output_description="CONTENTdm compound-object import folders",
    audience="migration",
    platform="contentdm",
    packages_files=True,
    order=40,
)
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
