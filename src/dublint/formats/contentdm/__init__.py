"""CONTENTdm's formats, and the dialects of its exports, its import files and other sheets that are meant for it."""

import re
from dataclasses import replace
from functools import partial

from dublint.formats.contentdm.conventions import FILE_NAME, NUMBER, SCANS_FOLDER, housekeeping_name, is_list
from dublint.formats.registry import Format
from dublint.formats.tables import table_format
from dublint.formats.tables.dialect import ColumnRole, Role, TableDialect, TableLayout
from dublint.formats.tables.headings import bare
from dublint.io.tables.grid import Row
from dublint.model import AttachedFile, Notice, Record, Trait

_PLATFORM = "contentdm"  # as a profile names it
LEVEL = "cdm_lvl"  # the column that gives a compound object its chapters
LISTED_PAGES = "dublint.formats.contentdm.pages:ImportSource"  # for a table that may list an object and its pages

_EXPORT_MARKS = (NUMBER, FILE_NAME, "CONTENTdm file path")
# An export's own columns whose names a collection may also give to its fields.
_EVERYDAY_NAMES = ("OCLC number", "Date created", "Date modified", "Thumbnail URL")

_DAY = r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}"
# The export's own columns. Some exports lack the reference URL, and most the archival file.
_HEADINGS = (
    "OCLC number", "Date created", "Date modified", "Reference URL", NUMBER, FILE_NAME, "Archival file",
    "CONTENTdm file path",
)  # fmt: skip
_CLOSING = re.compile(
    rf"\t(\d*)\t({_DAY})\t({_DAY})(?:\t(https?://\S+))?\t(\d+)"
    r"\t([^\t]+)(?:\t([^\t]*))?\t(/[\w-]+/(?:image|supp)/[^\t]+)$"
)
_NO_HEADER = Notice(
    "skipped-content",
    "This CONTENTdm export has no row of field names, so only its first column, taken for the title, is known",
    "export it again with “Return field names in first record” ticked, or type the names above the first row",
)


def _implied_header(first: Row) -> Row | None:
    """Row 0, for an export made without its field names. Its records are known by the way that they end."""
    match = _CLOSING.search("\t".join(first.cells[-len(_HEADINGS) - 1 :]))
    if not match:
        return None
    closing = [heading for heading, cell in zip(_HEADINGS, match.groups(), strict=True) if cell is not None]
    return Row(0, ["Title", *[""] * (len(first.cells) - len(closing) - 1), *closing], (_NO_HEADER,))


def _export_role(layout: TableLayout, slot: int) -> ColumnRole | None:
    name, words = housekeeping_name(layout.words[slot]), layout.words
    # Of two columns with one name, the earlier is the collection's own field.
    if not name or name in map(housekeeping_name, words[slot + 1 :]):
        return None
    neighbours = map(housekeeping_name, words[max(slot - 1, 0) : slot] + words[slot + 1 : slot + 2])
    is_own = name not in _EVERYDAY_NAMES or name == bare(layout.headings[slot]) or words[slot].startswith(("cdm", "dm"))
    role = {NUMBER: Role.ID, FILE_NAME: Role.FILES}.get(name, Role.EXTRA)
    return (role, name) if is_own or any(one in _EVERYDAY_NAMES for one in neighbours) else None


def _read_stored_file(record: Record, text: str) -> None:
    if text.lower().endswith(".cpd"):
        # It only lists the pages, which hold the object's files.
        record.extra = {**record.extra, FILE_NAME: text}
        record.traits &= ~Trait.LISTS_FILES
    else:
        record.files = (AttachedFile(text),)


# The same records give the same findings whether they are saved with tabs, with commas or as a workbook.
SHEET = TableDialect(
    recognised_by=lambda layout: layout.profile.document.platform == _PLATFORM,
    priority=1,
    prefers_pipes=False,
    is_list=is_list,
    columns={"CDM_LVL": Role.EXTRA, "CDM_LVL_NAME": Role.EXTRA},
    traits=Trait.CONTENTDM,
    source=LISTED_PAGES,
)
_IMPORT = replace(
    SHEET,
    recognised_by=lambda layout: layout.tabbed and SHEET.fits(layout),
    priority=20,
    separator="",
    file_folders=(SCANS_FOLDER, SCANS_FOLDER.lower()),
)
_WITH_LEVELS = replace(_IMPORT, recognised_by=[LEVEL], priority=40)
_EXPORT = replace(
    _IMPORT,
    recognised_by=lambda layout: any(housekeeping_name(word) in _EXPORT_MARKS for word in layout.words),
    priority=50,
    columns={},
    find_role=_export_role,
    is_heading=housekeeping_name,
    cell_readers={Role.FILES: _read_stored_file},
    implied_header=_implied_header,
    stage_with_id="archived",
    source="dublint.formats.contentdm.pages:ExportSource",
)
_import_format = partial(table_format, audience="migration", platform=_PLATFORM)

CONTENTDM = _import_format(
    "contentdm",
    "CONTENTdm tab-delimited export or import file",
    replace(_IMPORT, variants=(_EXPORT, _WITH_LEVELS)),
    writer="dublint.formats.contentdm.writer:write_items",
    output_description="CONTENTdm tab-delimited import file",
    suffix=".txt",
    order=30,
)
CONTENTDM_COMPOUND = _import_format(
    "contentdm-compound",
    "CONTENTdm compound import file: the object's row, then its pages",
    replace(_IMPORT, recognised_by=()),
    writer="dublint.formats.contentdm.writer:write_compounds",
    output_description="CONTENTdm compound-object import folders",
    suffix="",
    splits=False,
    packages_files=True,
    order=40,
)
CONTENTDM_XML = Format(
    "contentdm-xml",
    "A CONTENTdm XML export, standard or custom",
    schema="dublint.formats.contentdm.xml_export:PlainTags",
    order=150,
)
CPD = Format(
    "cpd", "The pages of a CONTENTdm compound object", schema="dublint.formats.contentdm.xml_export:Cpd", order=160
)
