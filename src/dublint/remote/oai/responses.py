"""Parsing a repository's responses."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from dublint.formats.documents.identifiers import id_in
from dublint.formats.documents.oai_response import OaiRecord, parse_response, parse_tree
from dublint.io.errors import NoRecords, TruncatedDocument, UnreadableDocument
from dublint.io.xml.elements import Element, child_text
from dublint.model import DublintError, Notice, Record
from dublint.profile import Profile
from dublint.remote.http.errors import Failure, MalformedResponse
from dublint.remote.oai.about import note_origin, read_structure
from dublint.remote.oai.protocol import NotOaiResponse, OaiError

_NAME = "the response"
_CUT_SHORT = "a response stops before its end"


class HarvestedItem(NamedTuple):
    """A record's header, with the metadata that came under it."""

    identifier: str
    datestamp: str
    sets: tuple[str, ...] = ()
    deleted: bool = False
    records: tuple[Record, ...] = ()  # the object and then its pages; none if it is deleted or holds no Dublin Core


@dataclass
class ListPage:
    """One response to a request for a list."""

    items: list[HarvestedItem] = field(default_factory=list)
    date: str | None = None
    token: str | None = None  # empty on the last of several pages
    size: int | None = None  # of the whole list, or an estimate of it
    notices: list[Notice] = field(default_factory=list)


class TruncatedList(MalformedResponse):
    """A page of a list stops before its end. `page` holds the whole records before the cut."""

    def __init__(self, page: ListPage) -> None:
        super().__init__(_CUT_SHORT)
        self.page = page  # the whole records before the cut


def read_records(body: bytes, verb: str, base_url: str, profile: Profile) -> ListPage:
    """Parse a response to ListRecords or GetRecord. Raises Failure if it is damaged or holds an error."""
    try:
        response = parse_response(body, _NAME, profile)
    except DublintError as error:
        raise _as_failure(error, body) from error
    envelope = response.envelope
    items = [_item(found, base_url, profile) for found in response.records]
    items += [HarvestedItem(found.identifier, found.datestamp, found.sets) for found in response.unreadable]
    items += [HarvestedItem(found.identifier, found.datestamp, found.sets, deleted=True) for found in response.deleted]
    size = _size(envelope.token_attributes.get("completeListSize"))
    page = ListPage(items, envelope.date, envelope.token, size, response.notices)
    if not response.is_oai and b"OAI-PMH" not in body:
        raise _not_oai(body)
    if response.truncated:
        raise TruncatedList(page)
    # Next to records, only noRecordsMatch is idle talk. Any other error may be why the list stops here.
    for code, message in envelope.errors:
        if code != "noRecordsMatch" or not (items or page.token):
            raise OaiError(code, message, envelope.date)
    if not items and not re.search(rb"<(?:[\w.-]+:)?%b[\s/>]" % verb.encode(), body):
        raise MalformedResponse(f"the answer is no {verb} response")
    return page


def _item(found: OaiRecord, base_url: str, profile: Profile) -> HarvestedItem:
    record = found.record
    if record is None or not found.identifier:
        return HarvestedItem(found.identifier, found.datestamp, found.sets)
    record.id = found.identifier
    note_origin(record, base_url, found.namespace, found.about)
    records = (record, *read_structure(record, found.about, profile))
    for one in records:
        _forget_lines(one, base_url)
    return HarvestedItem(found.identifier, found.datestamp, found.sets, records=records)


def _forget_lines(record: Record, base_url: str) -> None:
    """Nobody can look up a line of a response."""
    record.source, record.line = base_url, None
    record.notices = tuple(notice._replace(line=None) for notice in record.notices)
    for values in record.fields.values():
        values[:] = [value._replace(line=None) for value in values]


def read_verb(body: bytes, verb: str) -> Element:
    """The verb's own element in a response that holds no records, such as Identify."""
    try:
        root = parse_tree(body, _NAME)
    except DublintError as error:
        raise _as_failure(error, body) from error
    for problem in root.iterfind("{*}error"):
        raise OaiError(problem.get("code", ""), problem.text or "", child_text(root, "responseDate"))
    element = root.find(f"{{*}}{verb}")
    if element is None:
        raise MalformedResponse(f"the answer is no {verb} response") if b"OAI-PMH" in body else _not_oai(body)
    return element


def read_headers(body: bytes) -> ListPage:
    """Parse a response to ListIdentifiers."""
    element = read_verb(body, "ListIdentifiers")
    page = ListPage([_header(header) for header in element.iterfind("{*}header")])
    page.date = next((date.text for date in element.itersiblings("{*}responseDate", preceding=True)), None)
    for token in element.iterfind("{*}resumptionToken"):
        page.token, page.size = (token.text or "").strip(), _size(token.get("completeListSize"))
    return page


def _header(header: Element) -> HarvestedItem:
    return HarvestedItem(
        id_in(child_text(header, "identifier")) or "",
        child_text(header, "datestamp"),
        tuple(text for spec in header.iterfind("{*}setSpec") if (text := (spec.text or "").strip())),
        header.get("status", "").lower() == "deleted",
    )


def _size(text: str | None) -> int | None:
    return int(text) if text and re.fullmatch(r"\s*\d{1,12}\s*", text) else None


def _as_failure(error: DublintError, body: bytes) -> Failure:
    if isinstance(error, NoRecords) or b"OAI-PMH" not in body:
        return _not_oai(body)
    if isinstance(error, TruncatedDocument):
        return MalformedResponse(_CUT_SHORT)
    return (MalformedResponse if isinstance(error, UnreadableDocument) else Failure)(str(error).removesuffix("."))


def _not_oai(body: bytes) -> MalformedResponse:
    if not body.strip():
        return MalformedResponse("the answer is empty")
    is_page = re.search(rb"<html|<!doctype html", body[:2000], re.IGNORECASE)
    return NotOaiResponse("the answer is a web page, not OAI-PMH" if is_page else "the answer is not OAI-PMH")
