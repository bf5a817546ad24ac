"""Write oai_dc, qualified Dublin Core or dim: one document for all records, or a file for each."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from dublint.disk import atomic_text, is_special_file
from dublint.formats.documents.carrying import legal, lose_extra, lose_files, lose_parent
from dublint.formats.documents.identity import SET_SPEC, as_set, oai_identifier, own_id
from dublint.formats.documents.namespaces import OAI, XSI, uri
from dublint.formats.documents.package_output import is_zip, new_package, numbered
from dublint.formats.documents.payloads import payload_xml
from dublint.formats.documents.wrappers import RECORDS_VERSION
from dublint.formats.documents.xml.markup import DECLARATION, markup, start_tag
from dublint.formats.source import Lose, WriteOptions
from dublint.model import Loss, Record

_NO_FILES = "The format has no place for the names of files"
_NO_COLLECTION = "The format has no place for this collection"


def _write(format: str, records: Iterable[Record], path: Path, options: WriteOptions, lose: Lose) -> None:
    if is_zip(path) or path.is_dir() or not (path.suffix or is_special_file(path)):
        _write_each(format, records, path, options, lose)
        return
    with atomic_text(path) as out:
        out.write(DECLARATION)
        out.writelines(
            _response(records, options, lose) if format == "oai-dc" else _records(format, records, options, lose)
        )


write_oai_dc = partial(_write, "oai-dc")
write_qdc = partial(_write, "qdc")
write_dim = partial(_write, "dim")


def _write_each(format: str, records: Iterable[Record], path: Path, options: WriteOptions, lose: Lose) -> None:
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


def _records(format: str, records: Iterable[Record], options: WriteOptions, lose: Lose) -> Iterator[str]:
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


def _legal(record: Record, text: str, lose: Lose) -> str:
    if legal(text) != text:
        lose(Loss.of(record, "flattened", "XML can't hold control characters, so they are left out", None, text))
    return legal(text)


def _response(records: Iterable[Record], options: WriteOptions, lose: Lose) -> Iterator[str]:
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


def _sets(record: Record, lose: Lose) -> Iterator[str]:
    for collection in record.collections:
        if SET_SPEC.fullmatch(name := as_set(collection)):
            yield name
        else:
            lose(Loss.of(record, "dropped", _NO_COLLECTION, None, collection))
