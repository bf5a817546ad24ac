"""Making the protocol's six requests of a repository, and parsing its responses."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar
from urllib.parse import quote, urlencode

from dublint.formats.documents.identifiers import id_in
from dublint.formats.documents.oai_response import OaiRecord, parse_response, parse_tree
from dublint.formats.registry import harvestable_formats
from dublint.io.errors import NoRecords, TruncatedDocument, UnreadableDocument
from dublint.io.xml.elements import Element, child_text
from dublint.model import DublintError, Notice, Record
from dublint.profile import Profile
from dublint.remote.http import HttpClient, MalformedResponse, RemoteError, RequestFailed, RetryPolicy
from dublint.remote.oai.about import note_origin, read_structure
from dublint.remote.oai.protocol import SECONDS, HarvestTarget

_NAME = "the response"
_CUT_SHORT = "a response stops before its end"
T = TypeVar("T")
_MOST_PAGES_OF_SETS = 100


class NotOaiResponse(MalformedResponse):
    """The response is something else altogether, such as a web page."""


class OaiError(RequestFailed):
    """A repository answered with one of the protocol's own errors, such as badResumptionToken."""

    def __init__(self, code: str, message: str, date: str | None) -> None:
        said = " ".join(message.split())[:200].removesuffix(".")
        super().__init__(f"the repository answered {code or 'with an error'}" + (f" ({said})" if said else ""))
        self.code = code
        self.date = date  # of the response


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
        self.page = page


def read_records(body: bytes, verb: str, base_url: str, profile: Profile) -> ListPage:
    """Parse a response to ListRecords or GetRecord. Raises RequestFailed if it is damaged or holds an error."""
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


def _as_failure(error: DublintError, body: bytes) -> RequestFailed:
    if isinstance(error, NoRecords) or b"OAI-PMH" not in body:
        return _not_oai(body)
    if isinstance(error, TruncatedDocument):
        return MalformedResponse(_CUT_SHORT)
    return (MalformedResponse if isinstance(error, UnreadableDocument) else RequestFailed)(str(error).removesuffix("."))


def _not_oai(body: bytes) -> MalformedResponse:
    if not body.strip():
        return MalformedResponse("the answer is empty")
    is_page = re.search(rb"<html|<!doctype html", body[:2000], re.IGNORECASE)
    return NotOaiResponse("the answer is a web page, not OAI-PMH" if is_page else "the answer is not OAI-PMH")


class Repository(HttpClient):
    """The client for one OAI-PMH repository. Its requests raise RemoteError once their retries are spent."""

    purpose = "OAI-PMH harvester"
    forbidden_message = "the server does not allow this harvest ({})"
    challenge_message = (
        "a firewall in front of the repository answered with a challenge that only a browser can pass ({}). "
        "Ask its administrator to let harvesters through to the OAI-PMH address"
    )

    def __init__(self, target: HarvestTarget, profile: Profile, retry: RetryPolicy, say: Callable[[str], None]) -> None:
        super().__init__(retry, lambda remark: say(f"{target.url}: {remark}"))
        self._target, self._profile = target, profile
        self._has_answered = False
        self.has_seconds = False  # in its datestamps
        self.tells_deletions = False

    def is_transient(self, error: RemoteError) -> bool:
        """As for any server, but a web page as the first answer means a wrong address, not one that is back soon."""
        return super().is_transient(error) and (self._has_answered or not isinstance(error, NotOaiResponse))

    def is_protocol_response(self, start: bytes) -> bool:
        """Whether the body is OAI-PMH, whose records may well speak of bots and browsers."""
        return b"<OAI-PMH" in start or b":OAI-PMH" in start

    def is_protocol_error(self, body: bytes) -> bool:
        """Whether it is an OAI-PMH error, which some repositories send with an HTTP status to match."""
        return b"OAI-PMH" in body and b"error" in body and b"code=" in body

    def identify(self) -> None:
        """Ask for `has_seconds` and `tells_deletions`. A repository that can't say is taken to do the least."""
        if (element := self._inquire("Identify")) is not None:
            self.has_seconds = child_text(element, "granularity").upper() == SECONDS.upper()
            self.tells_deletions = child_text(element, "deletedRecord").lower() == "persistent"

    def formats(self) -> list[str]:
        """The metadata prefixes on offer that Dublint can read, richest first. Every repository has the last."""
        *richer, plainest = (oai for _, oai in harvestable_formats())
        tiers = [names for oai in richer for names in ({oai.prefix, oai.namespace, *oai.same_as}, {*oai.may_be})]
        element = self._inquire("ListMetadataFormats")
        offered = [
            (prefix, child_text(format, "metadataNamespace"))
            for format in (() if element is None else element.iterfind("{*}metadataFormat"))
            if (prefix := child_text(format, "metadataPrefix")) and prefix != plainest.prefix
        ]
        ranked = [prefix for names in tiers for prefix, space in offered if {prefix, prefix.lower(), space} & names]
        return [*dict.fromkeys(ranked), plainest.prefix]

    def sets(self) -> list[str]:
        """Every setSpec, or none if the repository does not list them all."""
        specs: list[str] = []
        token = ""
        for _ in range(_MOST_PAGES_OF_SETS):
            element = self._inquire("ListSets", {"resumptionToken": token} if token else None)
            if element is None:
                break
            specs += [child_text(one, "setSpec") for one in element.iterfind("{*}set")]
            if not (token := child_text(element, "resumptionToken")):
                return specs
        return []

    def list_records(self, arguments: Mapping[str, str]) -> ListPage:
        """One page of ListRecords."""
        return self._records("ListRecords", arguments, brief=False)

    def list_headers(self, arguments: Mapping[str, str]) -> ListPage:
        """One page of ListIdentifiers."""
        # A repository that is down fails this too, and has had its retries.
        return self._ask("ListIdentifiers", arguments, read_headers, brief="resumptionToken" not in arguments)

    def get_record(self, identifier: str, prefix: str) -> HarvestedItem:
        """One record, by GetRecord."""
        page = self._records("GetRecord", {"identifier": identifier, "metadataPrefix": prefix}, brief=True)
        for item in page.items:
            if item.identifier == identifier:
                return item
        raise RequestFailed("the answer does not hold the record that was asked for")

    def _records(self, verb: str, arguments: Mapping[str, str], brief: bool) -> ListPage:
        return self._ask(verb, arguments, lambda body: read_records(body, verb, self._target.url, self._profile), brief)

    def _inquire(self, verb: str, arguments: Mapping[str, str] | None = None) -> Element | None:
        """None if the repository can't say, which need not keep it from listing its records."""
        try:
            return self._ask(verb, arguments or {}, lambda body: read_verb(body, verb), brief=True)
        except RequestFailed:
            return None

    def _ask(self, verb: str, arguments: Mapping[str, str], read: Callable[[bytes], T], brief: bool) -> T:
        """A `brief` request has an alternative, and so is retried only once."""
        base, query = self._target.private_url, urlencode({"verb": verb, **arguments}, quote_via=quote)
        answer = self.get(f"{base}{'&' if '?' in base else '?'}{query}", read, 1 if brief else None)
        self._has_answered = True
        return answer
