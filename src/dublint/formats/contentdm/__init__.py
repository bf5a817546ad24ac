"""CONTENTdm's formats."""

from dublint.formats.contentdm.document_formats import CONTENTDM_XML, CPD
from dublint.formats.registry import Format

__all__ = ["CONTENTDM", "CONTENTDM_COMPOUND", "CONTENTDM_XML", "CPD"]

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
