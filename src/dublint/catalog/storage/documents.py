"""Records and findings as they are stored. An entry's records are one JSON list: the object, then its pages."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from hashlib import blake2b
from operator import attrgetter
from typing import Any, NamedTuple
from zlib import crc32

import orjson

from dublint.catalog.entries import StoredFile
from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.model import DublintError, Finding, Notice, Record

Document = dict[str, Any]  # one record, as in JSON Lines
StoredFinding = dict[str, Any]  # as `Finding.to_stored` gives it; its `record` is 0 for the object, otherwise the page

# A finding's place in its file would not stay true, so only these parts are kept.
_STORED_PARTS = ("rule", "severity", "problem", "advice", "field", "value", "fix", "position")
_lasting_parts = attrgetter(*_STORED_PARTS)


class EncodedEntry(NamedTuple):
    """An object with its pages, checked, mapped and serialised, ready to be written."""

    id: str | None
    fingerprint: bytes
    original: bytes
    mapped: bytes | None
    findings: list[StoredFinding]
    files: Sequence[StoredFile] = ()

    @classmethod
    def of(
        cls, id: str | None, documents: list[Document], mapped: list[Document | None], findings: list[StoredFinding]
    ) -> "EncodedEntry":
        """Serialise an object's and its pages' documents. `mapped` has None where mapping changed nothing."""
        altered = dump([new or old for new, old in zip(mapped, documents, strict=True)]) if any(mapped) else None
        return cls(id, fingerprint(documents), dump(documents), altered, findings)

    @property
    def has_errors(self) -> bool:
        """Whether the object or any page has an error."""
        return any(finding["severity"] == "error" for finding in self.findings)


def as_document(record: Record) -> Document:
    """A record as JSON data: as in JSON Lines, with its notices."""
    document = record_to_json(record)
    if record.notices:
        document["notices"] = [one._replace(line=None, slot=None, tidy=False).to_stored() for one in record.notices]
    return document


def as_record(document: Document) -> Record:
    """The record that `as_document` was given."""
    record = record_from_json(document)
    record.notices = tuple(map(Notice.from_stored, document.get("notices", ())))
    return record


def dump(data: object, option: int | None = None) -> bytes:
    """JSON data as the bytes that are stored."""
    try:
        # orjson leaves its spare room attached, which a copy gives back.
        return bytes(memoryview(orjson.dumps(data, default=list, option=option)))
    except orjson.JSONEncodeError as error:
        raise DublintError(f"A record can't be stored ({error}).") from error


def load(stored: bytes) -> Any:
    """Stored bytes as JSON data. Raises DublintError if they are damaged."""
    try:
        return orjson.loads(stored)
    except orjson.JSONDecodeError as error:
        raise DublintError("A stored record is damaged. `dublint catalog verify` says which.") from error


def checksum(original: bytes, mapped: bytes | None) -> int:
    """The number that is stored with an entry's records, so that damage to them can be found."""
    return crc32(mapped or b"", crc32(original))


def load_records(stored: bytes) -> list[Record]:
    """A stored object and then its pages."""
    return [as_record(document) for document in load(stored)]


def load_files(stored: bytes) -> tuple[StoredFile, ...]:
    """A stored list of an entry's files."""
    return tuple(StoredFile(*file) for file in load(stored))


def fingerprint(documents: Iterable[Document]) -> bytes:
    """A hash of what records say, whatever their ids, their columns' order or a provider's datestamp."""
    said = [
        (one["fields"], one["files"], one.get("collections"), {**one.get("extra", {}), "datestamp": None})
        for one in documents
    ]
    return blake2b(dump(said, orjson.OPT_SORT_KEYS), digest_size=16).digest()


def texts_of(document: Document, field: str) -> list[str]:
    """A field's values in a document, without outer white space and leaving out blank ones."""
    return [text for value in document["fields"].get(field, ()) if (text := value["value"].strip())]


def store_finding(finding: Finding, page: int) -> StoredFinding:
    """A finding as it is stored with an entry, without its place in a file. `page` is 0 for the object.

    Equal findings, as of a missing field, share one dictionary, which therefore must not be changed.
    """
    return _stored(page, *_lasting_parts(finding))


@lru_cache(1000, typed=True)
def _stored(page: int, *parts: Any) -> StoredFinding:
    stored = Finding(**dict(zip(_STORED_PARTS, parts, strict=True)), record=page).to_stored()
    del stored["source"]
    return stored


def load_findings(stored: bytes, source: str = "", id: str | None = None) -> tuple[Finding, ...]:
    """An entry's stored findings, placed in this source and id."""
    return tuple(Finding.from_stored(finding | {"source": source, "id": id}) for finding in load(stored))
