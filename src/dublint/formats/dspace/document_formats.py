"""DSpace's formats that are not tables."""

from dublint.formats.registry import Format, OaiMetadata, RecordDownload
from dublint.formats.source import InputFile
from dublint.profile.privacy import DEPOSIT_HISTORY

MAIN_FILE = "dublin_core.xml"


def holds_items(file: InputFile) -> bool:
    """Other programs also call their files dublin_core.xml, but fill them with Dublin Core's own elements."""
    may_hold = file.kind in ("folder", "zip") or file.path.name.lower() == MAIN_FILE
    for folder, names in file.package.listings() if may_hold else ():
        if main := next((name for name in names if name.lower() == MAIN_FILE), None):
            with file.package.read(folder + main) as stream:
                head = stream.read(4096)
            return b"dcvalue" in head or b"purl.org/dc/" not in head
    return False


SAF = Format(
    "saf",
    "DSpace Simple Archive Format: a folder or a zip",
    schema="dublint.formats.dspace.dim:DcValues",
    reader="dublint.formats.dspace.saf:open_saf",
    recognise=holds_items,
    writer="dublint.formats.dspace.saf:write_saf",
    output_description="DSpace Simple Archive Format with its files: a folder, or a zip",
    suffix=".zip",
    audience="migration",
    platform="dspace",
    hides_fields=(DEPOSIT_HISTORY,),
    import_notes="dublint.formats.dspace.batch_writer:PackageImportNotes",
    packages_files=True,
    lists_missing_files=False,
    order=100,
)
DIM = Format(
    "dim",
    "DSpace's dim XML",
    schema="dublint.formats.dspace.dim:Dim",
    writer="dublint.formats.dspace.dim:write_dim",
    output_description="DSpace's dim XML: one file, or a folder",
    suffix=".xml",
    audience="migration",
    platform="dspace",
    hides_fields=(DEPOSIT_HISTORY,),
    oai=OaiMetadata("dim", "http://www.dspace.org/xmlns/dspace/dim", "http://www.dspace.org/schema/dim.xsd", 30),
    element_writer="dublint.formats.dspace.dim:dim_element",
    download=RecordDownload("DSpace XML", "-dim.xml", "application/xml"),
    order=130,
)
XOAI = Format(
    "xoai",
    "DSpace's xoai XML",
    schema="dublint.formats.dspace.dim:Xoai",
    saved_as=DIM,
    oai=OaiMetadata("xoai", "http://www.lyncode.com/xoai", richness=20),
    order=140,
)
DSPACE_JSON = Format(
    "dspace-json",
    "Items from DSpace's REST interface",
    schema="dublint.formats.dspace.rest_json:JsonRecords",
    order=170,
)
