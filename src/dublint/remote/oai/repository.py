"""The protocol's six requests, as a client makes them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar
from urllib.parse import quote, urlencode

from dublint.formats.registry import harvestable_formats
from dublint.io.xml.elements import Element, child_text
from dublint.profile import Profile
from dublint.remote.http.client import HttpClient, RetryPolicy
from dublint.remote.http.errors import Failure, RemoteError
from dublint.remote.oai.protocol import SECONDS, NotOaiResponse
from dublint.remote.oai.responses import HarvestedItem, ListPage, read_headers, read_records, read_verb
from dublint.remote.oai.target import HarvestTarget

T = TypeVar("T")

_MOST_PAGES_OF_SETS = 100


class Capabilities(NamedTuple):
    """What a repository says of itself: whether its datestamps have seconds, and whether it announces every
    deletion."""

    has_seconds: bool = False
    tells_deletions: bool = False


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

    def is_transient(self, error: RemoteError) -> bool:
        """As for any server, but a web page as the first answer means a wrong address, not one that is back soon."""
        return super().is_transient(error) and (self._has_answered or not isinstance(error, NotOaiResponse))

    def is_protocol_response(self, start: bytes) -> bool:
        """Whether the body is OAI-PMH, whose records may well speak of bots and browsers."""
        return b"<OAI-PMH" in start or b":OAI-PMH" in start

    def is_protocol_error(self, body: bytes) -> bool:
        """Whether it is an OAI-PMH error, which some repositories send with an HTTP status to match."""
        return b"OAI-PMH" in body and b"error" in body and b"code=" in body

    def identify(self) -> Capabilities:
        """Ask what the repository can do. One that can't say is taken to do the least."""
        element = self._inquire("Identify")
        if element is None:
            return Capabilities()
        granularity, deletions = (child_text(element, name) for name in ("granularity", "deletedRecord"))
        return Capabilities(granularity.upper() == SECONDS.upper(), deletions.lower() == "persistent")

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
        raise Failure("the answer does not hold the record that was asked for")

    def _records(self, verb: str, arguments: Mapping[str, str], brief: bool) -> ListPage:
        return self._ask(verb, arguments, lambda body: read_records(body, verb, self._target.url, self._profile), brief)

    def _inquire(self, verb: str, arguments: Mapping[str, str] | None = None) -> Element | None:
        """None if the repository can't say, which need not keep it from listing its records."""
        try:
            return self._ask(verb, arguments or {}, lambda body: read_verb(body, verb), brief=True)
        except Failure:
            return None

    def _ask(self, verb: str, arguments: Mapping[str, str], read: Callable[[bytes], T], brief: bool) -> T:
        """A `brief` request has an alternative, and so is retried only once."""
        base, query = self._target.private_url, urlencode({"verb": verb, **arguments}, quote_via=quote)
        answer = self.get(f"{base}{'&' if '?' in base else '?'}{query}", read, 1 if brief else None)
        self._has_answered = True
        return answer
