"""CONTENTdm's formats."""

from dataclasses import replace

from dublint.formats.contentdm.dialects import EXPORT, IMPORT, PLATFORM, WITH_LEVELS
from dublint.formats.contentdm.document_formats import CONTENTDM_XML, CPD
from dublint.formats.tables import table_format

__all__ = ["CONTENTDM", "CONTENTDM_COMPOUND", "CONTENTDM_XML", "CPD"]

CONTENTDM = table_format(
    "contentdm",
    "CONTENTdm tab-delimited export or import file",
    replace(IMPORT, variants=(EXPORT, WITH_LEVELS)),
    writer="dublint.formats.contentdm.writer:write_items",
    output_description="CONTENTdm tab-delimited import file",
    suffix=".txt",
    audience="migration",
    platform=PLATFORM,
    order=30,
)
CONTENTDM_COMPOUND = table_format(
    "contentdm-compound",
    "CONTENTdm compound import file: the object's row, then its pages",
    replace(IMPORT, recognised_by=()),
    writer="dublint.formats.contentdm.writer:write_compounds",
    output_description="CONTENTdm compound-object import folders",
    audience="migration",
    platform=PLATFORM,
    suffix="",
    splits=False,
    packages_files=True,
    order=40,
)
