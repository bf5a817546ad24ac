"""What a repository's responses say."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from dublint.formats.documents.identifiers import id_in
from dublint.formats.documents.oai_response import OaiRecord, parse_response, parse_tree
from dublint.io.errors import NoRecords, TruncatedDocument, UnreadableDocument
from dublint.io.xml.elements import Element, child_text
from dublint.model import DublintError, Notice, Record
from dublint.profile import Profile
from dublint.remote.http.errors import Failure, Garbled, NotOai, OaiError
from dublint.remote.oai.about import note_origin, read_structure

_NAME = "the response"
_CUT_SHORT = "a response stops before its end"


class Item(NamedTuple):
    """A header, with what came under it."""

    identifier: str
    datestamp: str
    sets: tuple[str, ...] = ()
    deleted: bool = False
    records: tuple[Record, ...] = ()  # the object and then its pages; none if it is deleted or holds no Dublin Core


@dataclass
class Page:
    """One response to a request for a list."""

    items: list[Item] = field(default_factory=list)
    date: str | None = None
    token: str | None = None  # empty on the last of several pages
    size: int | None = None  # of the whole list, or an estimate of it
    notices: list[Notice] = field(default_factory=list)


class CutShort(Garbled):
    def __init__(self, page: Page) -> None:
        super().__init__(_CUT_SHORT)
        self.page = page  # the whole records before the cut


def read_records(body: bytes, verb: str, base_url: str, profile: Profile) -> Page:
    """A response to ListRecords or GetRecord."""
    try:
        response = parse_response(body, _NAME, profile)
    except DublintError as error:
        raise _as_failure(error, body) from error
    envelope = response.envelope
    items = [_item(found, base_url, profile) for found in response.records]
    items += [Item(found.identifier, found.datestamp, found.sets) for found in response.unreadable]
    items += [Item(found.identifier, found.datestamp, found.sets, deleted=True) for found in response.deleted]
    size = _size(envelope.token_attributes.get("completeListSize"))
    page = Page(items, envelope.date, envelope.token, size, response.notices)
    if not response.is_oai and b"OAI-PMH" not in body:
        raise _not_oai(body)
    if response.truncated:
        raise CutShort(page)
    # Next to records, only noRecordsMatch is idle talk. Any other error may be why the list stops here.
    for code, message in envelope.errors:
        if code != "noRecordsMatch" or not (items or page.token):
            raise OaiError(code, message, envelope.date)
    if not items and not re.search(rb"<(?:[\w.-]+:)?%b[\s/>]" % verb.encode(), body):
        raise Garbled(f"the answer is no {verb} response")
    return page


def _item(found: OaiRecord, base_url: str, profile: Profile) -> Item:
    record = found.record
    if record is None or not found.identifier:
        return Item(found.identifier, found.datestamp, found.sets)
    record.id = found.identifier
    note_origin(record, base_url, found.namespace, found.about)
    records = (record, *read_structure(record, found.about, profile))
    for one in records:
        _forget_lines(one, base_url)
    return Item(found.identifier, found.datestamp, found.sets, records=records)


def _forget_lines(record: Record, base_url: str) -> None:
    """Nobody can look up a line of a response."""
    record.source, record.line = base_url, None
    record.notices = tuple(notice._replace(line=None) for notice in record.notices)
    for values in record.fields.values():
        values[:] = [value._replace(line=None) for value in values]


def read_verb(body: bytes, verb: str) -> Element:
    """The verb's own element, in a response that holds no records."""
    try:
        root = parse_tree(body, _NAME)
    except DublintError as error:
        raise _as_failure(error, body) from error
    for problem in root.iterfind("{*}error"):
        raise OaiError(problem.get("code", ""), problem.text or "", child_text(root, "responseDate"))
    element = root.find(f"{{*}}{verb}")
    if element is None:
        raise Garbled(f"the answer is no {verb} response") if b"OAI-PMH" in body else _not_oai(body)
    return element


def read_headers(body: bytes) -> Page:
    """A response to ListIdentifiers."""
    element = read_verb(body, "ListIdentifiers")
    page = Page([_header(header) for header in element.iterfind("{*}header")])
    page.date = next((date.text for date in element.itersiblings("{*}responseDate", preceding=True)), None)
    for token in element.iterfind("{*}resumptionToken"):
        page.token, page.size = (token.text or "").strip(), _size(token.get("completeListSize"))
    return page


def _header(header: Element) -> Item:
    return Item(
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
        return Garbled(_CUT_SHORT)
    return (Garbled if isinstance(error, UnreadableDocument) else Failure)(str(error).removesuffix("."))


def _not_oai(body: bytes) -> Garbled:
    if not body.strip():
        return Garbled("the answer is empty")
    is_page = re.search(rb"<html|<!doctype html", body[:2000], re.IGNORECASE)
    return NotOai("the answer is a web page, not OAI-PMH" if is_page else "the answer is not OAI-PMH")
