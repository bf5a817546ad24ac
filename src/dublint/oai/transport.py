"""One HTTP request, held to limits of size and time."""

import time
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from importlib.metadata import version
from urllib.parse import quote, urlencode

import httpx

from dublint.formats.packed import GZIP_MARK
from dublint.oai.failures import Failure, Garbled, Status, Stop, Unreachable

MAX_RESPONSE_BYTES = 200_000_000  # also once unpacked
MAX_RESPONSE_TIMEOUTS = 10  # a whole response may take this many times the longest silence
MAX_REDIRECTS = 10
_LONGEST_CONNECT = 20.0
_MOST_PACKINGS = 2  # a proxy may compress what the repository had compressed already
_TOO_LARGE = f"a response is larger than the limit of {MAX_RESPONSE_BYTES // 1_000_000} MB"
_certificates = cache(httpx.create_ssl_context)  # slow to load, and the same for every member


class Transport:
    def __init__(self, url: str, timeout: float) -> None:
        self._url = url
        self._timeout = timeout
        self._client = httpx.Client(
            verify=_certificates(),
            timeout=httpx.Timeout(timeout, connect=min(timeout, _LONGEST_CONNECT)),
            headers={"User-Agent": f"Dublint/{version('dublint')} (OAI-PMH harvester)", "Accept-Encoding": "gzip"},
        )

    def close(self) -> None:
        self._client.close()

    def get(self, arguments: Mapping[str, str]) -> bytes:
        """The unpacked body. If the connection breaks, as much as came: its XML shows that it is cut short."""
        deadline = time.monotonic() + self._timeout * MAX_RESPONSE_TIMEOUTS
        try:
            query = urlencode(arguments, quote_via=quote)
            url = httpx.URL(f"{self._url}{'&' if '?' in self._url else '?'}{query}")
            for _ in range(MAX_REDIRECTS + 1):
                with self._client.stream("GET", url) as response:
                    if not response.has_redirect_location:
                        return self._body(response, deadline)
                    url = _redirected(url, response.headers["Location"])
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
            raise Stop(f"the address can't be asked ({error})") from error
        except httpx.TimeoutException as error:
            raise Unreachable(f"no answer came within {self._timeout:g} seconds") from error
        except httpx.HTTPError as error:
            cause = str(error).rpartition("] ")[2].removesuffix(".") or type(error).__name__
            raise Unreachable(f"the connection failed ({cause})") from error
        raise Stop(f"the server redirects more than {MAX_REDIRECTS} times")

    def _body(self, response: httpx.Response, deadline: float) -> bytes:
        status = response.status_code
        answer = f"HTTP {status} {httpx.codes.get_reason_phrase(status)}".strip()
        if status in (401, 403):
            raise Stop(f"the server does not allow this harvest ({answer})")
        refusal = Status(f"the server answered {answer}", status, _retry_after(response.headers))
        if status >= 500 or status == 429:
            raise refusal
        body = _unpacked(self._receive(response, deadline), response.headers.get("Content-Encoding", ""))
        # Some servers send the protocol's own errors with a status to match.
        if status != 200 and not (b"OAI-PMH" in body and b"error" in body and b"code=" in body):
            raise refusal
        return body

    def _receive(self, response: httpx.Response, deadline: float) -> bytes:
        announced = response.headers.get("Content-Length", "")
        if announced.isdecimal() and float(announced) > MAX_RESPONSE_BYTES:
            raise Failure(_TOO_LARGE)
        body = bytearray()
        try:
            for chunk in response.iter_raw():
                body += chunk
                if len(body) > MAX_RESPONSE_BYTES:
                    raise Failure(_TOO_LARGE)
                if time.monotonic() > deadline:
                    raise Stop(f"a response took more than {self._timeout * MAX_RESPONSE_TIMEOUTS:g} seconds")
        except httpx.TransportError:
            if not body:
                raise
        return bytes(body)


def _redirected(url: httpx.URL, location: str) -> httpx.URL:
    target = url.join(location)
    if target.scheme not in ("http", "https"):
        raise Stop(f"the server redirects to a {target.scheme}: address, and only http and https are followed")
    if target.netloc == url.netloc and url.userinfo:
        target = target.copy_with(userinfo=url.userinfo)
    # A rule that moves a whole site often drops the arguments. They may hold a key, so no other host is given them.
    return target if target.query or target.host != url.host else target.copy_with(query=url.query)


def _unpacked(body: bytes, declared: str) -> bytes:
    """The content decides, since servers declare gzip that they don't send and send gzip that they don't declare."""
    for _ in range(_MOST_PACKINGS):
        if not body.startswith(GZIP_MARK) and not ("deflate" in declared.lower() and body.startswith(b"x")):
            break
        try:
            body = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(body, MAX_RESPONSE_BYTES + 1)
        except zlib.error as error:
            raise Garbled("a compressed response is damaged") from error
        if len(body) > MAX_RESPONSE_BYTES:
            raise Failure(_TOO_LARGE)
    return body


def _retry_after(headers: httpx.Headers) -> float | None:
    """In seconds. A date is held against the server's own clock."""
    asked = headers.get("Retry-After", "").strip()
    if asked.replace(".", "", 1).isdecimal():
        return float(asked)
    if then := _http_date(asked):
        return max(0.0, (then - (_http_date(headers.get("Date", "")) or datetime.now(UTC))).total_seconds())
    return None


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
