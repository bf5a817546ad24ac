"""The names of the formats, and the writer of each."""

from collections.abc import Collection, Iterable
from importlib import import_module
from pathlib import Path

from dublint.formats import documents
from dublint.formats.publishing import with_own_link, without_private
from dublint.formats.source import ReportLoss, WriteOptions, Writer, WriteResult
from dublint.model import DublintError, Record
from dublint.profile.privacy import privacy_of
from dublint.values.nearest import nearest

READ_FORMATS: dict[str, str] = {
    "dspace-csv": "DSpace batch metadata CSV",
    "safbuilder-csv": "SAFBuilder CSV, with a column of file names",
    "contentdm": "CONTENTdm tab-delimited export or import file",
    "contentdm-compound": "CONTENTdm compound import file: the object's row, then its pages",
    "csv": "Any delimited text with field names or labels as headings",
    "xlsx": "Excel workbook",
    "xls": "Excel 97–2003 workbook",
    "ods": "OpenDocument spreadsheet",
    "jsonl": "Dublint's lossless JSON Lines",
    **documents.READ_FORMATS,
}

# The description and the usual suffix. A folder has none.
WRITE_FORMATS: dict[str, tuple[str, str]] = {
    "dspace-csv": ("DSpace batch metadata CSV", ".csv"),
    "safbuilder-csv": ("SAFBuilder CSV, with a column of file names", ".csv"),
    "contentdm": ("CONTENTdm tab-delimited import file", ".txt"),
    "contentdm-compound": ("CONTENTdm compound-object import folders", ""),
    "csv": ("Comma-separated text that keeps ids, files and pages", ".csv"),
    "xlsx": ("Excel workbook that keeps ids, files and pages", ".xlsx"),
    "jsonl": ("Dublint's lossless JSON Lines", ".jsonl"),
    **documents.WRITE_FORMATS,
}

# Formats that carry private values on purpose: into another repository, or for the library's own use.
MIGRATION_FORMATS = frozenset({"dspace-csv", "safbuilder-csv", "saf", "dim", "contentdm", "contentdm-compound"})
_WORKING_FORMATS = frozenset({"csv", "xlsx", "jsonl"})

_WRITERS = {
    "dspace-csv": ("dspace.batch_writer", "write_batch"),
    "safbuilder-csv": ("dspace.safbuilder", "write_safbuilder"),
    "contentdm": ("contentdm.writer", "write_items"),
    "contentdm-compound": ("contentdm.writer", "write_compounds"),
    "csv": ("sheets.writer", "write_csv"),
    "xlsx": ("sheets.writer", "write_xlsx"),
    "jsonl": ("jsonl", "write_jsonl"),
}


def known_format(name: str, formats: Collection[str], verb: str) -> str:
    """The format's name as it is listed, or a refusal that offers the nearest."""
    listed = name.strip().lower().replace("_", "-")
    if listed in formats:
        return listed
    meant = nearest(listed, list(formats), 0.5)
    hint = f" Did you mean “{meant}”?" if meant else ""
    raise DublintError(f"“{name}” is not a format that Dublint can {verb}.{hint} The formats are {', '.join(formats)}.")


def is_public(format: str) -> bool:
    """Whether the format is for harvesters and the public. Any is, unless it is listed here as private."""
    return format not in MIGRATION_FORMATS | _WORKING_FORMATS


def write(
    records: Iterable[Record], format: str, out: Path, options: WriteOptions, lose: ReportLoss
) -> WriteResult | None:
    """Write the records, whole or not at all, telling `lose` of everything that the format can't carry."""
    format = known_format(format, WRITE_FORMATS, "write")
    if format in _WRITERS:
        module, function = _WRITERS[format]
        writer: Writer = getattr(import_module(f"dublint.formats.{module}"), function)
    else:
        writer = documents.writer(format)
    if is_public(format):
        privacy = options.privacy or privacy_of(options.profile)
        records = (with_own_link(without_private(record, privacy, lose)) for record in records)
    return writer(records, out, options, lose)
