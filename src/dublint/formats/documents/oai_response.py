"""One OAI-PMH response, for a harvester."""

import copy
import io
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from dublint.formats.documents.xml_records import Envelope, Readers, XmlRecords, start_record
from dublint.io.errors import TruncatedDocument
from dublint.io.xml.elements import Element, namespace_of
from dublint.io.xml.stream import XmlStream
from dublint.model import Notice, Record
from dublint.profile import Profile


class OaiRecord(NamedTuple):
    """One <record> of a response."""

    identifier: str
    datestamp: str
    sets: tuple[str, ...]
    # The rest is empty if it is deleted, or if its metadata can't be read.
    namespace: str = ""  # of its metadata
    record: Record | None = None
    about: tuple[Element, ...] = ()  # what its <about> containers hold


@dataclass
class Response:
    """All that one OAI-PMH response says."""

    envelope: Envelope = field(default_factory=Envelope)
    records: list[OaiRecord] = field(default_factory=list)
    deleted: list[OaiRecord] = field(default_factory=list)
    unreadable: list[OaiRecord] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)  # the repairs, among others
    truncated: bool = False  # the records before the cut are there, but a missing token means nothing
    is_oai: bool = False  # False for sound XML of another kind


def parse_response(body: bytes, name: str, profile: Profile) -> Response:
    """Read a response. Raises DublintError if it is not XML, is damaged beyond repair, or is past a limit."""
    document = XmlRecords(XmlStream(partial(io.BytesIO, body), name, subject="A response"), Readers(profile))
    response = Response(notices=document.notices)
    try:
        for found in document.found():
            started = start_record(found)
            header = started.id or "", started.extra.get("datestamp", ""), started.collections
            if found.kind == "deleted":
                response.deleted.append(OaiRecord(*header))
            elif isinstance(found.kind, str) or not (records := document.read(found, found.kind)):
                response.unreadable.append(OaiRecord(*header))
            else:
                _, record = records[0]
                record.number = len(response.records) + 1
                about = tuple(map(copy.deepcopy, found.element.iterfind("{*}about/*")))
                response.records.append(OaiRecord(*header, namespace_of(found.payload), record, about))
    except TruncatedDocument:
        response.truncated = True
    response.is_oai = bool(document.envelopes)
    response.envelope = document.envelopes[-1] if document.envelopes else response.envelope
    return response


def parse_tree(body: bytes, name: str) -> Element:
    """The root of a small response such as Identify, with the same repairs and refusals."""
    return XmlStream(partial(io.BytesIO, body), name).whole()
