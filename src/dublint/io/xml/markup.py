"""XML as text: the usual namespaces, the characters that it forbids, and writing elements."""

import re
from collections.abc import Mapping

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ILLEGAL_AT_EDGE = re.compile(rf"\A{ILLEGAL.pattern}++|(?<!{ILLEGAL.pattern}){ILLEGAL.pattern}++\Z")

# In the braces that lxml puts before a name.
DC = "{http://purl.org/dc/elements/1.1/}"
DCTERMS = "{http://purl.org/dc/terms/}"
DIM = "{http://www.dspace.org/xmlns/dspace/dim}"
OAI = "{http://www.openarchives.org/OAI/2.0/}"
OAI_DC = "{http://www.openarchives.org/OAI/2.0/oai_dc/}"
QDC = "{http://dspace.org/qualifieddc/}"
OAI_QDC = "{http://worldcat.org/xmlschemas/qdc-1.0/}"
RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
RDFS = "{http://www.w3.org/2000/01/rdf-schema#}"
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
    """A namespace's address, without its braces."""
    return namespace[1:-1]


def legal(text: str) -> str:
    """The text without the characters that XML forbids. Inside it they become spaces, to keep words apart."""
    return ILLEGAL.sub(" ", _ILLEGAL_AT_EDGE.sub("", text)) if ILLEGAL.search(text) else text


def escape(text: str) -> str:
    """Text as it is written in an element. A parser would turn a bare carriage return into a line feed."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def start_tag(name: str, attributes: Mapping[str, str | None]) -> str:
    """An element's start tag. Attributes that are None are left out."""
    written = "".join(f' {key}="{_quoted(value)}"' for key, value in attributes.items() if value is not None)
    return f"<{name}{written}>"


def markup(name: str, attributes: Mapping[str, str | None], text: str) -> str:
    """A whole element that holds only text."""
    return f"{start_tag(name, attributes)}{escape(text)}</{name}>"


def _quoted(value: str) -> str:
    return escape(value).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
