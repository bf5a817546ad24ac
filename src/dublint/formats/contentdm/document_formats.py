"""CONTENTdm's formats that are not tables."""

from dublint.formats.registry import Format

CONTENTDM_XML = Format(
    "contentdm-xml",
    "A CONTENTdm XML export, standard or custom",
    schema="dublint.formats.contentdm.xml_export:PlainTags",
    order=150,
)
CPD = Format(
    "cpd", "The pages of a CONTENTdm compound object", schema="dublint.formats.contentdm.xml_export:Cpd", order=160
)
