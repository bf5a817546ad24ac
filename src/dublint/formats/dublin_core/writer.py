"""Write simple and qualified Dublin Core XML."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from functools import partial

from dublint.formats.documents import writing
from dublint.formats.documents.identifiers import SET_SPEC, as_set, oai_identifier
from dublint.formats.dublin_core import OAI_DC, QDC, terms
from dublint.formats.source import ReportLoss
from dublint.io.xml.markup import OAI, XSI, markup, start_tag, uri
from dublint.model import Loss, Record
from dublint.profile import Profile

# DCMI's schema allows xml:lang on these, but the copy that Digital Virginias validates its members with does not.
_UNTAGGED_IN_QDC = ("creator", "subject", "coverage", "spatial", "temporal")


def oai_dc_element(record: Record, profile: Profile, lose: ReportLoss, margin: str = "") -> str:
    """The record as <oai_dc:dc>, private values and all. `margin` indents every line after the first."""
    return writing.root_element(OAI_DC, "oai_dc:dc", ("dc",), _dublin_core(record, profile, True, lose), margin)


def qdc_element(record: Record, profile: Profile, lose: ReportLoss, margin: str = "") -> str:
    """As `oai_dc_element`, in qualified Dublin Core."""
    values = _dublin_core(record, profile, False, lose)
    return writing.root_element(QDC, "qdc:qualifieddc", ("dc", "dcterms"), values, margin)


def _dublin_core(record: Record, profile: Profile, simple: bool, lose: ReportLoss) -> Iterator[str]:
    for field in record.fields:
        name = terms.xml_name(profile, field, simple)
        if name is None:
            reason = f"{'Simple ' if simple else ''}Dublin Core has no element for the field"
            for value in record.fields[field]:
                lose(Loss.of(record, "dropped", reason, field, value.text))
            continue
        tag = f"{name.prefix}:{name.name}"
        for value in writing.published_values(record, field, lose):
            if not name.exact:
                lose(Loss.of(record, "flattened", f"The field falls back to {tag}", field, value.text))
            lang = value.lang if simple or name.name not in _UNTAGGED_IN_QDC else None
            if value.lang and not lang:
                reason = f"Some aggregators' schemas refuse a language tag on {tag}, so it is left off"
                lose(Loss.of(record, "flattened", reason, field, value.text))
            yield markup(tag, {"xml:lang": lang}, value.text)


def _response(records: Iterable[Record], profile: Profile, lose: ReportLoss) -> Iterator[str]:
    """An OAI-PMH ListRecords response, which aggregators' tools read and the official schemas describe."""
    today = datetime.now(UTC).date().isoformat()
    schema = f"{uri(OAI)} {uri(OAI)}OAI-PMH.xsd"
    yield start_tag("OAI-PMH", {"xmlns": uri(OAI), "xmlns:xsi": uri(XSI), "xsi:schemaLocation": schema})
    yield f"\n  <responseDate>{today}T00:00:00Z</responseDate>\n"
    yield '  <request verb="ListRecords" metadataPrefix="oai_dc">urn:dublint:export</request>\n'
    number = 0
    for number, record in enumerate(records, 1):
        writing.lose_surroundings(record, lose)
        header = [
            markup("identifier", {}, oai_identifier(record, number)),
            markup("datestamp", {}, _datestamp(record) or today),
            *(markup("setSpec", {}, name) for name in _sets(record, lose)),
        ]
        yield "  <ListRecords>\n" * (number == 1) + "    <record>\n      <header>\n"
        yield "".join(f"        {part}\n" for part in header)
        payload = oai_dc_element(record, profile, lose, " " * 8)
        yield f"      </header>\n      <metadata>\n        {payload}\n      </metadata>\n    </record>\n"
    yield "  </ListRecords>\n" if number else '  <error code="noRecordsMatch"/>\n'
    yield "</OAI-PMH>\n"


def _datestamp(record: Record) -> str | None:
    stamp = record.extra.get("datestamp", "")
    try:
        day = date.fromisoformat(stamp[:10]).isoformat()
    except ValueError:
        return None
    return stamp if re.fullmatch(rf"{day}T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ", stamp, re.ASCII) else day


def _sets(record: Record, lose: ReportLoss) -> Iterator[str]:
    for collection in record.collections:
        if SET_SPEC.fullmatch(name := as_set(collection)):
            yield name
        else:
            lose(Loss.of(record, "dropped", writing.NO_COLLECTION, None, collection))


write_oai_dc = partial(writing.write_xml, oai_dc_element, whole_file=_response)
write_qdc = partial(writing.write_xml, qdc_element)
