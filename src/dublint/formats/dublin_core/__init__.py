"""Simple and qualified Dublin Core XML."""

from dublint.formats.registry import Format, OaiMetadata, RecordDownload, harvestable_formats
from dublint.model import Record, Trait

OAI_DC = Format(
    "oai-dc",
    "Simple Dublin Core XML, alone or in saved OAI-PMH responses",
    schema="dublint.formats.dublin_core.reader:DublinCore",
    writer="dublint.formats.dublin_core.writer:write_oai_dc",
    output_description="Simple Dublin Core XML: one file, or a folder with a file for each record",
    suffix=".xml",
    oai=OaiMetadata(
        "oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd", 0
    ),
    element_writer="dublint.formats.dublin_core.writer:oai_dc_element",
    download=RecordDownload("Dublin Core XML", ".xml", "application/xml"),
    order=110,
)
QDC = Format(
    "qdc",
    "Qualified Dublin Core XML or RDF/XML",
    schema="dublint.formats.dublin_core.reader:DublinCore",
    writer="dublint.formats.dublin_core.writer:write_qdc",
    output_description="Qualified Dublin Core XML: one file, or a folder",
    suffix=".xml",
    oai=OaiMetadata(
        "qdc",
        "http://dspace.org/qualifieddc/",
        "http://www.ukoln.ac.uk/metadata/dcmi/xmlschema/qualifieddc.xsd",
        10,
        same_as=("oai_qdc", "http://purl.org/dc/terms/", "http://worldcat.org/xmlschemas/qdc-1.0/"),
        may_be=("qualified-dublin-core", "dcq", "oai_dcq", "dcterms", "oai_dcterms"),
    ),
    element_writer="dublint.formats.dublin_core.writer:qdc_element",
    download=RecordDownload("Qualified Dublin Core XML", "-qdc.xml", "application/xml"),
    order=120,
)


def harvested_format(namespace: str, record: Record | None) -> Format:
    """The format of a record whose metadata came in this namespace. Only its fields tell which Dublin Core it is."""
    named = (one for one, oai in harvestable_formats() if oai.namespace == namespace and one not in (OAI_DC, QDC))
    return next(named, OAI_DC if record is None or Trait.SIMPLE in record.traits else QDC)
