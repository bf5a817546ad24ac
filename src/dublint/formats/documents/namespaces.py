"""XML namespaces, in the braces that lxml puts before a name."""

DC = "{http://purl.org/dc/elements/1.1/}"
DCTERMS = "{http://purl.org/dc/terms/}"
DIM = "{http://www.dspace.org/xmlns/dspace/dim}"
OAI = "{http://www.openarchives.org/OAI/2.0/}"
OAI_DC = "{http://www.openarchives.org/OAI/2.0/oai_dc/}"
QDC = "{http://dspace.org/qualifieddc/}"
OAI_QDC = "{http://worldcat.org/xmlschemas/qdc-1.0/}"
RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
RDFS = "{http://www.w3.org/2000/01/rdf-schema#}"
XOAI = "{http://www.lyncode.com/xoai}"
XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"

USUAL_PREFIXES = {
    "dc": DC,
    "dcterms": DCTERMS,
    "dct": DCTERMS,
    "dim": DIM,
    "oai": OAI,
    "oai_dc": OAI_DC,
    "oai_qdc": OAI_QDC,
    "qdc": QDC,
    "rdf": RDF,
    "rdfs": RDFS,
    "xsi": XSI,
}


def uri(namespace: str) -> str:
    return namespace[1:-1]
