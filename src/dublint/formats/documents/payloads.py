"""One record as oai_dc, qualified Dublin Core or dim."""

from collections.abc import Iterable, Iterator

from dublint.formats.documents import dcmi
from dublint.formats.documents.carrying import drop_field, dspace_values, published_values
from dublint.formats.documents.dim import dim_attributes
from dublint.formats.documents.namespaces import USUAL_PREFIXES, uri
from dublint.formats.documents.xml.markup import markup, start_tag
from dublint.formats.source import Lose
from dublint.model import Loss, Record
from dublint.profile import Profile

# Each format's root element, the prefixes that it uses and where its schema is.
_ROOTS = {
    "oai-dc": ("oai_dc:dc", ("oai_dc", "dc"), "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"),
    "qdc": (
        "qdc:qualifieddc",
        ("qdc", "dc", "dcterms"),
        "http://www.ukoln.ac.uk/metadata/dcmi/xmlschema/qualifieddc.xsd",
    ),
    "dim": ("dim:dim", ("dim",), "http://www.dspace.org/schema/dim.xsd"),
}
# DCMI's schema allows xml:lang on these, but the copy that Digital Virginias validates its members with does not.
_UNTAGGED_IN_QDC = ("creator", "subject", "coverage", "spatial", "temporal")


def namespace_and_schema(format: str) -> tuple[str, str]:
    _, prefixes, schema = _ROOTS[format]
    return uri(USUAL_PREFIXES[prefixes[0]]), schema


_START_TAGS = {
    format: start_tag(
        root,
        {f"xmlns:{prefix}": uri(USUAL_PREFIXES[prefix]) for prefix in (*prefixes, "xsi")}
        | {"xsi:schemaLocation": " ".join(namespace_and_schema(format))},
    )
    for format, (root, prefixes, _) in _ROOTS.items()
}


def payload_xml(format: str, record: Record, profile: Profile, lose: Lose, margin: str = "") -> str:
    """The record's metadata as one element, private values and all. `margin` indents every line after the first."""
    elements: Iterable[str]
    if format == "dim":
        values = dspace_values(record, profile, lose, authority=True)
        elements = (markup("dim:field", dim_attributes(name, value), value.text) for name, value in values)
    else:
        elements = _dublin_core(record, profile, format == "oai-dc", lose)
    lines = "".join(f"\n{margin}  {element}" for element in elements)
    return f"{_START_TAGS[format]}{lines}\n{margin}</{_ROOTS[format][0]}>"


def _dublin_core(record: Record, profile: Profile, simple: bool, lose: Lose) -> Iterator[str]:
    for field in record.fields:
        name = dcmi.xml_name(profile, field, simple)
        if name is None:
            reason = f"{'Simple ' if simple else ''}Dublin Core has no element for the field"
            drop_field(record, field, reason, lose)
            continue
        tag = f"{name.prefix}:{name.name}"
        for value in published_values(record, field, lose):
            if not name.exact:
                lose(Loss.of(record, "flattened", f"The field falls back to {tag}", field, value.text))
            lang = value.lang if simple or name.name not in _UNTAGGED_IN_QDC else None
            if value.lang and not lang:
                reason = f"Some aggregators' schemas refuse a language tag on {tag}, so it is left off"
                lose(Loss.of(record, "flattened", reason, field, value.text))
            yield markup(tag, {"xml:lang": lang}, value.text)
