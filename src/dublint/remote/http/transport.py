"""One HTTP request, held to limits of size and time."""

import re
import time
import zlib
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from urllib.parse import quote, urlencode

import httpx
from socksio import SOCKSError

from dublint.io.temporary import GZIP_MARK
from dublint.remote.http.connections import Connections
from dublint.remote.http.errors import Failure, Garbled, Status, Stop, Unreachable

MAX_RESPONSE_BYTES = 200_000_000  # also once unpacked
MAX_RESPONSE_TIMEOUTS = 10  # a whole response may take this many times the longest silence
MAX_REDIRECTS = 10
_LONGEST_CONNECT = 20.0
_UNPACKED_AT_ONCE = 16_384  # bytes, which can't grow more than a thousandfold
_MOST_PACKINGS = 2  # a proxy may compress what the repository had compressed already
_TOO_LARGE = f"a response is larger than the limit of {MAX_RESPONSE_BYTES // 1_000_000} MB"
_LOOKED_AT_BYTES = 20_000  # of a page that may be a firewall's
_CHALLENGE_HEADERS = ("cf-mitigated", "x-amzn-waf-action")
_CHALLENGE = re.compile(
    rb"<title>\s*just a moment|_cf_chl|/cdn-cgi/challenge-platform/h/|anubis_challenge|not a bot\b|awswaf|ddos-guard"
    rb"|_incapsula_resource|sucuri_cloudproxy|checking your browser|verify(?:ing)? (?:that )?you are (?:a )?human",
    re.IGNORECASE,
)
_CHALLENGED = (
    "a firewall in front of the repository answered with a challenge that only a browser can pass ({}). "
    "Ask its administrator to let harvesters through to the OAI-PMH address"
)


class Transport:
    def __init__(self, url: str, timeout: float) -> None:
        self._url = url
        self._timeout = timeout
        self._connections = Connections(
            httpx.Timeout(timeout, connect=min(timeout, _LONGEST_CONNECT)),
            {"User-Agent": f"Dublint/{version('dublint')} (OAI-PMH harvester)", "Accept-Encoding": "gzip"},
        )

    def close(self) -> None:
        self._connections.close()

    def get(self, arguments: Mapping[str, str]) -> bytes:
        """The unpacked body. If the connection breaks, as much as came: its XML shows that it is cut short."""
        deadline = time.monotonic() + self._timeout * MAX_RESPONSE_TIMEOUTS
        try:
            query = urlencode(arguments, quote_via=quote)
            url = httpx.URL(f"{self._url}{'&' if '?' in self._url else '?'}{query}")
            for _ in range(MAX_REDIRECTS + 1):
                with self._connections.client_for(url).stream("GET", url) as response:
                    if not response.has_redirect_location:
                        return self._body(response, deadline)
                    url = _redirected(url, response.headers["Location"])
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
            raise Stop(f"the address can't be asked ({error})") from error
        except httpx.TimeoutException as error:
            raise Unreachable(f"no answer came within {self._timeout:g} seconds") from error
        except SOCKSError as error:
            raise Unreachable("the proxy does not answer as a SOCKS proxy should") from error
        except httpx.HTTPError as error:
            cause = str(error).rpartition("] ")[2].removesuffix(".") or type(error).__name__
            raise Unreachable(f"the connection failed ({cause})") from error
        raise Stop(f"the server redirects more than {MAX_REDIRECTS} times")

    def _body(self, response: httpx.Response, deadline: float) -> bytes:
        status = response.status_code
        answer = f"HTTP {status} {httpx.codes.get_reason_phrase(status)}".strip()
        is_refused = status in (401, 403, 429) or status >= 500
        body = b""
        with suppress(Failure, httpx.HTTPError) if is_refused else nullcontext():  # its status says enough
            received = self._receive(response, deadline, _LOOKED_AT_BYTES if is_refused else None)
            body = _unpacked(received, response.headers.get("Content-Encoding", ""))
        if _is_challenge(response.headers, body):
            raise Stop(_CHALLENGED.format(answer))
        if status in (401, 403):
            raise Stop(f"the server does not allow this harvest ({answer})")
        refusal = Status(f"the server answered {answer}", status, _retry_after(response.headers))
        if is_refused:
            raise refusal
        # Some servers send the protocol's own errors with a status to match.
        if status != 200 and not (b"OAI-PMH" in body and b"error" in body and b"code=" in body):
            raise refusal
        return body

    def _receive(self, response: httpx.Response, deadline: float, enough: int | None) -> bytes:
        announced = response.headers.get("Content-Length", "")
        if announced.isdecimal() and float(announced) > MAX_RESPONSE_BYTES:
            raise Failure(_TOO_LARGE)
        body = bytearray()
        try:
            for chunk in response.iter_raw():
                body += chunk
                if enough and len(body) > enough:
                    break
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
        body = _inflated(body)
    return body


def _inflated(packed: bytes) -> bytes:
    """A server that compresses as it goes sends several gzip members, one after another."""
    body, unpacker = bytearray(), zlib.decompressobj(zlib.MAX_WBITS | 32)
    for start in range(0, len(packed), _UNPACKED_AT_ONCE):
        chunk = packed[start : start + _UNPACKED_AT_ONCE]
        while chunk:
            if unpacker.eof:
                if not GZIP_MARK.startswith(chunk[: len(GZIP_MARK)]):
                    return bytes(body)  # padding, or a server's warning
                unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)
            try:
                body += unpacker.decompress(chunk)
            except zlib.error as error:
                raise Garbled("a compressed response is damaged") from error
            if len(body) > MAX_RESPONSE_BYTES:
                raise Failure(_TOO_LARGE)
            chunk = unpacker.unused_data
    return bytes(body)


def _is_challenge(headers: httpx.Headers, body: bytes) -> bool:
    """A record may well speak of bots, so the words count only in a page that is no OAI-PMH."""
    start = body[:_LOOKED_AT_BYTES]
    says_so = b"<OAI-PMH" not in start and b":OAI-PMH" not in start and _CHALLENGE.search(start)
    return bool(says_so) or any(name in headers for name in _CHALLENGE_HEADERS)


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
