"""Records and findings as they are stored. An entry's records are one JSON list: the object, then its pages."""

from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

import orjson

from dublint.catalog.entries import StoredFile
from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.model import DublintError, Finding, Fix, Notice, Record

Document = dict[str, Any]  # one record, as in JSON Lines
# A finding without its place in a file, which would not stay true: the page, rule and severity, then the rest.
KeptFinding = list[Any]


class Incoming(NamedTuple):
    """An object with its pages, checked and mapped, on its way in."""

    id: str | None
    fingerprint: bytes
    original: bytes
    mapped: bytes | None
    findings: list[KeptFinding]
    files: Sequence[StoredFile] = ()

    @property
    def has_errors(self) -> bool:
        return any(finding[2] == "error" for finding in self.findings)


def as_document(record: Record) -> Document:
    document = record_to_json(record)
    if record.notices:
        document["notices"] = [list(notice._replace(line=None, slot=None, tidy=False)) for notice in record.notices]
    return document


def as_record(document: Document) -> Record:
    record = record_from_json(document)
    record.notices = tuple(Notice(*notice) for notice in document.get("notices", ()))
    return record


def dump(data: object, option: int | None = None) -> bytes:
    try:
        # orjson leaves its spare room attached, which a copy gives back.
        return bytes(memoryview(orjson.dumps(data, default=list, option=option)))
    except orjson.JSONEncodeError as error:
        raise DublintError(f"A record can't be stored ({error}).") from error


def load(stored: bytes) -> Any:
    try:
        return orjson.loads(stored)
    except orjson.JSONDecodeError as error:
        raise DublintError("A stored record is damaged. `dublint catalog verify` says which.") from error


def load_records(stored: bytes) -> list[Record]:
    return [as_record(document) for document in load(stored)]


def load_files(stored: bytes) -> tuple[StoredFile, ...]:
    return tuple(StoredFile(*file) for file in load(stored))


def fingerprint(documents: Iterable[Document]) -> bytes:
    """The same for records that say the same, whatever their ids, their columns' order or a provider's datestamp."""
    said = [
        (one["fields"], one["files"], one.get("collections"), {**one.get("extra", {}), "datestamp": None})
        for one in documents
    ]
    return blake2b(dump(said, orjson.OPT_SORT_KEYS), digest_size=16).digest()


def texts_of(document: Document, field: str) -> list[str]:
    return [text for value in document["fields"].get(field, ()) if (text := value["value"].strip())]


def values_of(document: Document) -> list[tuple[str, str]]:
    """Each value's field and text."""
    return [(field, value["value"]) for field, values in document["fields"].items() for value in values]


def keep_finding(finding: Finding, page: int) -> KeptFinding:
    fix = finding.fix and [list(finding.fix.values), *finding.fix[1:]]
    return [page, *finding[:6], fix, finding.position]


def restore_finding(kept: KeptFinding, source: str = "", id: str | None = None) -> Finding:
    page, rule, severity, problem, advice, field, value, fix, position = kept
    fix = fix and Fix(tuple(fix[0]), *fix[1:])
    return Finding(rule, severity, problem, advice, field, value, fix, position, source=source, record=page, id=id)
