"""Another repository, asked with patience."""

import time
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self, TypeVar

from dublint.formats.documents.namespaces import DIM, OAI_QDC, QDC, XOAI, uri
from dublint.io.xml.elements import Element, child_text
from dublint.profile import Profile
from dublint.remote.http.errors import Failure, Garbled, NotOai, Status, Stop, Unreachable
from dublint.remote.http.retry import MAX_REQUESTED_WAITS, MAX_RETRY_AFTER, RetryPolicy
from dublint.remote.http.transport import Transport
from dublint.remote.oai.protocol import SECONDS
from dublint.remote.oai.responses import Item, Page, read_headers, read_records, read_verb
from dublint.remote.oai.target import HarvestTarget

T = TypeVar("T")

_MOST_PAGES_OF_SETS = 100
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504, *range(520, 530))
# From the richest to the plainest: the namespaces and the usual prefixes of each format that can be read.
_RICHNESS = (
    (uri(DIM), "dim"),
    (uri(XOAI), "xoai"),
    (uri(QDC), "http://purl.org/dc/terms/", uri(OAI_QDC), "qdc", "oai_qdc"),
    ("qualified-dublin-core", "dcq", "oai_dcq", "dcterms", "oai_dcterms"),
)
PLAINEST = "oai_dc"


class Identity(NamedTuple):
    has_seconds: bool = False
    tells_deletions: bool = False


class Repository:
    """Every method raises a Failure once its retries are spent."""

    def __init__(
        self, target: HarvestTarget, profile: Profile, patience: RetryPolicy, say: Callable[[str], None]
    ) -> None:
        self.url = target.url
        self._profile = profile
        self._patience = patience
        self._say = say
        self._has_answered = False
        self._transport = Transport(target.private_url, patience.timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._transport.close()

    def identify(self) -> Identity:
        element = self._inquire("Identify")
        if element is None:
            return Identity()
        granularity, deletions = (child_text(element, name) for name in ("granularity", "deletedRecord"))
        return Identity(granularity.upper() == SECONDS.upper(), deletions.lower() == "persistent")

    def formats(self) -> list[str]:
        """The prefixes that can be read, richest first. Every repository has the last."""
        element = self._inquire("ListMetadataFormats")
        offered = [
            (prefix, child_text(format, "metadataNamespace"))
            for format in (() if element is None else element.iterfind("{*}metadataFormat"))
            if (prefix := child_text(format, "metadataPrefix")) and prefix != PLAINEST
        ]
        ranked = [prefix for signs in _RICHNESS for prefix, space in offered if {prefix.lower(), space} & {*signs}]
        return [*dict.fromkeys(ranked), PLAINEST]

    def sets(self) -> list[str]:
        """All of them, or none if the repository does not list them all."""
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

    def list_records(self, arguments: Mapping[str, str]) -> Page:
        return self._records("ListRecords", arguments, brief=False)

    def list_headers(self, arguments: Mapping[str, str]) -> Page:
        # A repository that is down fails this too, and has had its retries.
        return self._ask("ListIdentifiers", arguments, read_headers, brief="resumptionToken" not in arguments)

    def get_record(self, identifier: str, prefix: str) -> Item:
        page = self._records("GetRecord", {"identifier": identifier, "metadataPrefix": prefix}, brief=True)
        for item in page.items:
            if item.identifier == identifier:
                return item
        raise Failure("the answer does not hold the record that was asked for")

    def _records(self, verb: str, arguments: Mapping[str, str], brief: bool) -> Page:
        return self._ask(verb, arguments, lambda body: read_records(body, verb, self.url, self._profile), brief)

    def _inquire(self, verb: str, arguments: Mapping[str, str] | None = None) -> Element | None:
        """None if the repository can't say, which need not keep it from listing its records."""
        try:
            return self._ask(verb, arguments or {}, lambda body: read_verb(body, verb), brief=True)
        except Stop:
            raise
        except Failure:
            return None

    def _ask(self, verb: str, arguments: Mapping[str, str], read: Callable[[bytes], T], brief: bool) -> T:
        """A `brief` request has an alternative, and so is retried only once."""
        allowed = min(self._patience.retries, 1) if brief else self._patience.retries
        retries = waits = 0
        while True:
            try:
                answer = read(self._transport.get({"verb": verb, **arguments}))
            except (Garbled, Unreachable, Status) as failure:
                if isinstance(failure, Status) and failure.status not in _PASSING_STATUSES:
                    raise
                if isinstance(failure, NotOai) and not self._has_answered:
                    raise  # a wrong address, far more likely than a page that says "back soon"
                if isinstance(failure, Status) and failure.retry_after is not None:
                    waits += 1
                    pause = _requested_wait(failure, failure.retry_after, waits)
                elif retries < allowed:
                    pause = self._patience.back_off(retries)
                    retries += 1
                else:
                    raise
                self._say(f"{self.url}: {failure}. Asking again in {pause:.3g} s.")
                time.sleep(pause)
            else:
                self._has_answered = True
                return answer


def _requested_wait(failure: Status, seconds: float, waits: int) -> float:
    if seconds > MAX_RETRY_AFTER:
        limit = MAX_RETRY_AFTER // 60
        raise Stop(f"the server asks for a pause of {seconds / 60:,.0f} minutes, and Dublint waits at most {limit}")
    if waits > MAX_REQUESTED_WAITS:
        raise Stop(f"{failure}, also after {MAX_REQUESTED_WAITS} pauses that it asked for")
    return seconds
