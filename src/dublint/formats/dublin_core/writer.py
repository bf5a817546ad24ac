"""One record as oai_dc, qualified Dublin Core or dim."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from dublint.formats.documents.carrying import (
    drop_field,
    dspace_values,
    legal,
    lose_extra,
    lose_files,
    lose_parent,
    published_values,
)
from dublint.formats.documents.identifiers import SET_SPEC, as_set, oai_identifier, own_id
from dublint.formats.documents.record_finder import RECORDS_VERSION
from dublint.formats.dspace.dim import dim_attributes
from dublint.formats.dublin_core import terms
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.io import atomic_text, is_special_file
from dublint.io.package_output import is_zip, new_package, numbered
from dublint.io.xml.markup import DECLARATION, OAI, USUAL_PREFIXES, XSI, markup, start_tag, uri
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


def payload_xml(format: str, record: Record, profile: Profile, lose: ReportLoss, margin: str = "") -> str:
    """The record's metadata as one element, private values and all. `margin` indents every line after the first."""
    elements: Iterable[str]
    if format == "dim":
        values = dspace_values(record, profile, lose, authority=True)
        elements = (markup("dim:field", dim_attributes(name, value), value.text) for name, value in values)
    else:
        elements = _dublin_core(record, profile, format == "oai-dc", lose)
    lines = "".join(f"\n{margin}  {element}" for element in elements)
    return f"{_START_TAGS[format]}{lines}\n{margin}</{_ROOTS[format][0]}>"


def _dublin_core(record: Record, profile: Profile, simple: bool, lose: ReportLoss) -> Iterator[str]:
    for field in record.fields:
        name = terms.xml_name(profile, field, simple)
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


_NO_FILES = "The format has no place for the names of files"
_NO_COLLECTION = "The format has no place for this collection"


def _write(format: str, records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    if is_zip(path) or path.is_dir() or not (path.suffix or is_special_file(path)):
        _write_each(format, records, path, options, lose)
        return
    with atomic_text(path) as out:
        out.write(DECLARATION)
        out.writelines(
            _response(records, options, lose) if format == "oai-dc" else _records(format, records, options, lose)
        )


oai_dc_element = partial(payload_xml, "oai-dc")
qdc_element = partial(payload_xml, "qdc")
dim_element = partial(payload_xml, "dim")
write_oai_dc = partial(_write, "oai-dc")
write_qdc = partial(_write, "qdc")
write_dim = partial(_write, "dim")


def _write_each(format: str, records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    with new_package(path) as new_member:
        for number, record in enumerate(records, 1):
            id = own_id(record) or ""
            safe = re.sub(r"[^\w-]+", "_", id)[-60:]
            if id:
                lose(Loss.of(record, "flattened", "The id is kept only in the file's name", None, id))
            lose_extra(record, lose)
            lose_parent(record, lose)
            lose_files(record, _NO_FILES, lose)
            for collection in record.collections:
                lose(Loss.of(record, "dropped", _NO_COLLECTION, None, collection))
            with new_member(f"{numbered(number)}{'_' * bool(safe)}{safe}.xml") as out:
                out.write(f"{DECLARATION}{payload_xml(format, record, options.profile, lose)}\n".encode())


def _records(format: str, records: Iterable[Record], options: WriteOptions, lose: ReportLoss) -> Iterator[str]:
    """No standard wraps many qualified records, so ours does, with what else is known of each."""
    yield f'<records dublint="{RECORDS_VERSION}">\n'
    for record in records:
        said = {
            "id": own_id(record),
            "stage": record.stage,
            "datestamp": record.extra.get("datestamp"),
            "parent": record.parent,
            "page": str(record.position or "") if record.is_page else None,
        }
        yield f"  {start_tag('record', {key: text and _legal(record, text, lose) for key, text in said.items()})}\n"
        for collection in record.collections:
            yield f"    {markup('collection', {}, _legal(record, collection, lose))}\n"
        lose_extra(record, lose)
        lose_files(record, _NO_FILES, lose)
        yield f"    {payload_xml(format, record, options.profile, lose, '    ')}\n  </record>\n"
    yield "</records>\n"


def _legal(record: Record, text: str, lose: ReportLoss) -> str:
    if legal(text) != text:
        lose(Loss.of(record, "flattened", "XML can't hold control characters, so they are left out", None, text))
    return legal(text)


def _response(records: Iterable[Record], options: WriteOptions, lose: ReportLoss) -> Iterator[str]:
    """An OAI-PMH ListRecords response, which aggregators' tools read and the official schemas describe."""
    today = datetime.now(UTC).date().isoformat()
    schema = f"{uri(OAI)} {uri(OAI)}OAI-PMH.xsd"
    yield start_tag("OAI-PMH", {"xmlns": uri(OAI), "xmlns:xsi": uri(XSI), "xsi:schemaLocation": schema})
    yield f"\n  <responseDate>{today}T00:00:00Z</responseDate>\n"
    yield '  <request verb="ListRecords" metadataPrefix="oai_dc">urn:dublint:export</request>\n'
    number = 0
    for number, record in enumerate(records, 1):
        lose_extra(record, lose)
        lose_parent(record, lose)
        lose_files(record, _NO_FILES, lose)
        header = [
            markup("identifier", {}, oai_identifier(record, number)),
            markup("datestamp", {}, _datestamp(record) or today),
            *(markup("setSpec", {}, name) for name in _sets(record, lose)),
        ]
        yield "  <ListRecords>\n" * (number == 1) + "    <record>\n      <header>\n"
        yield "".join(f"        {part}\n" for part in header)
        payload = payload_xml("oai-dc", record, options.profile, lose, " " * 8)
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
            lose(Loss.of(record, "dropped", _NO_COLLECTION, None, collection))
