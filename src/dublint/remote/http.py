"""The one HTTP client: retries, limits on size, time and redirects, and the errors that a request can end in."""

import re
import ssl
import time
import zlib
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from importlib.metadata import version
from ipaddress import ip_address, ip_network
from typing import Self, TypeVar
from urllib.request import getproxies, proxy_bypass

import certifi
import httpx
import truststore
from socksio import SOCKSError

from dublint.io.temporary import GZIP_MARK

T = TypeVar("T")
MAX_RETRY_AFTER = 600  # seconds; asked to wait longer, the client gives up
MAX_REQUESTED_WAITS = 10  # for one request
_LONGEST_BACK_OFF = 60.0
_TRANSIENT_STATUSES = (408, 425, 429, 500, 502, 503, 504, *range(520, 530))
MAX_RESPONSE_BYTES = 200_000_000  # also once unpacked
MAX_RESPONSE_TIMEOUTS = 10  # a whole response may take this many times the longest silence
MAX_REDIRECTS = 10
_LONGEST_CONNECT = 20.0
_UNPACKED_AT_ONCE = 16_384  # bytes, which can't grow more than a thousandfold
_MOST_PACKINGS = 2  # a proxy may compress what the server had compressed already
_TOO_LARGE = f"a response is larger than the limit of {MAX_RESPONSE_BYTES // 1_000_000} MB"
_LOOKED_AT_BYTES = 20_000  # of a page that may be a firewall's
_CHALLENGE_HEADERS = ("cf-mitigated", "x-amzn-waf-action")
_CHALLENGE = re.compile(
    rb"<title>\s*just a moment|_cf_chl|/cdn-cgi/challenge-platform/h/|anubis_challenge|not a bot\b|awswaf|ddos-guard"
    rb"|_incapsula_resource|sucuri_cloudproxy|checking your browser|verify(?:ing)? (?:that )?you are (?:a )?human",
    re.IGNORECASE,
)


class RemoteError(Exception):
    """A server did not give what was asked of it. The message is a clause that can follow the server's address."""

    code: int | str | None = None  # the HTTP status, or the service's own name for the error, if it gave either


class RequestFailed(RemoteError):
    """One request failed. Others to the same server may still succeed."""


class HttpStatusError(RequestFailed):
    """The server answered with an error status. `retry_after` is the pause that it asks for, in seconds."""

    def __init__(self, message: str, status: int, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.code = status
        self.retry_after = retry_after


class MalformedResponse(RequestFailed):
    """The response is damaged or incomplete, and may come whole if it is asked for again."""


class ServerUnusable(RemoteError):
    """Nothing more is to be asked of this server in this run."""


class ServerUnreachable(ServerUnusable):
    """No answer came at all."""


@dataclass(frozen=True)
class RetryPolicy:
    """How often a failed request is repeated, and how long a server may stay silent. Each pause doubles."""

    retries: int = 4
    timeout: float = 120.0  # the longest silence, in seconds
    first_wait: float = 1.0


class HttpClient:
    """Makes GET requests, with this computer's proxy settings and certificates. Use it in a `with` block.

    A service's client subclasses it, and overrides the three texts and the `is_` methods. `say` is told of each retry.
    """

    purpose = "metadata checker"  # for the User-Agent header
    forbidden_message = "the server does not allow this ({})"
    challenge_message = "a firewall answered with a challenge that only a browser can pass ({})"

    def __init__(self, policy: RetryPolicy, say: Callable[[str], None] = lambda remark: None) -> None:
        self._policy, self._say = policy, say
        self._clients: dict[str | None, httpx.Client] = {}  # by proxy: a redirect may lead to a host that needs another

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for client in self._clients.values():
            client.close()

    def get(self, url: str, read: Callable[[bytes], T], most_retries: int | None = None) -> T:
        """Fetch an address and return what `read` makes of the body. Raises RemoteError once the retries are spent.

        `read` raises MalformedResponse to have the request repeated. If the connection breaks it is given as much as
        came, so it must be able to tell a body that is cut short.
        """
        allowed = self._policy.retries if most_retries is None else min(self._policy.retries, most_retries)
        retries = waits = 0
        while True:
            try:
                return read(self._fetch(url))
            except RemoteError as error:
                if not self.is_transient(error):
                    raise
                if isinstance(error, HttpStatusError) and error.retry_after is not None:
                    waits += 1
                    pause = _requested_wait(error, error.retry_after, waits)
                elif retries < allowed:
                    pause = min(self._policy.first_wait * 2.0**retries, _LONGEST_BACK_OFF)
                    retries += 1
                else:
                    raise
                self._say(f"{error}. Asking again in {pause:.3g} s.")
                time.sleep(pause)

    def is_transient(self, error: RemoteError) -> bool:
        """Whether the same request may succeed a little later."""
        return isinstance(error, MalformedResponse | ServerUnreachable) or error.code in _TRANSIENT_STATUSES

    def is_protocol_response(self, start: bytes) -> bool:
        """Whether a body that starts so is the service's own answer, and so no firewall's page whatever it says."""
        return False

    def is_protocol_error(self, body: bytes) -> bool:
        """Whether a body that came with an error status explains the error, and so should be read."""
        return False

    def _client_for(self, url: httpx.URL) -> httpx.Client:
        proxy = _proxy_for(url)
        if proxy not in self._clients:
            timeout = httpx.Timeout(self._policy.timeout, connect=min(self._policy.timeout, _LONGEST_CONNECT))
            headers = {"User-Agent": f"Dublint/{version('dublint')} ({self.purpose})", "Accept-Encoding": "gzip"}
            try:
                # httpx's own reading of the settings fails on some that other programs take, such as [::1].
                self._clients[proxy] = httpx.Client(
                    verify=_certificates(), timeout=timeout, headers=headers, proxy=proxy, trust_env=False
                )
            except (ValueError, httpx.InvalidURL) as error:
                # The error's text may hold the proxy's password.
                setting = f"{url.scheme.upper()}_PROXY or ALL_PROXY"
                raise ServerUnusable(f"the proxy in {setting} is no http, https or socks5 address") from error
        return self._clients[proxy]

    def _fetch(self, address: str) -> bytes:
        deadline = time.monotonic() + self._policy.timeout * MAX_RESPONSE_TIMEOUTS
        try:
            url = httpx.URL(address)
            for _ in range(MAX_REDIRECTS + 1):
                with self._client_for(url).stream("GET", url) as response:
                    if not response.has_redirect_location:
                        return self._body(response, deadline)
                    url = _redirected(url, response.headers["Location"])
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError) as error:
            raise ServerUnusable(f"the address can't be asked ({error})") from error
        except httpx.TimeoutException as error:
            raise ServerUnreachable(f"no answer came within {self._policy.timeout:g} seconds") from error
        except SOCKSError as error:
            raise ServerUnreachable("the proxy does not answer as a SOCKS proxy should") from error
        except httpx.HTTPError as error:
            cause = str(error).rpartition("] ")[2].removesuffix(".") or type(error).__name__
            raise ServerUnreachable(f"the connection failed ({cause})") from error
        raise ServerUnusable(f"the server redirects more than {MAX_REDIRECTS} times")

    def _body(self, response: httpx.Response, deadline: float) -> bytes:
        status = response.status_code
        answer = f"HTTP {status} {httpx.codes.get_reason_phrase(status)}".strip()
        is_refused = status in (401, 403, 429) or status >= 500
        body = b""
        with suppress(RemoteError, httpx.HTTPError) if is_refused else nullcontext():  # its status says enough
            received = self._receive(response, deadline, _LOOKED_AT_BYTES if is_refused else None)
            body = _unpacked(received, response.headers.get("Content-Encoding", ""))
        start = body[:_LOOKED_AT_BYTES]
        is_challenge = not self.is_protocol_response(start) and _CHALLENGE.search(start)
        if is_challenge or any(name in response.headers for name in _CHALLENGE_HEADERS):
            raise ServerUnusable(self.challenge_message.format(answer))
        if status in (401, 403):
            raise ServerUnusable(self.forbidden_message.format(answer))
        if is_refused or (status != 200 and not self.is_protocol_error(body)):
            raise HttpStatusError(f"the server answered {answer}", status, _retry_after(response.headers))
        return body

    def _receive(self, response: httpx.Response, deadline: float, enough: int | None) -> bytes:
        announced = response.headers.get("Content-Length", "")
        if announced.isdecimal() and float(announced) > MAX_RESPONSE_BYTES:
            raise RequestFailed(_TOO_LARGE)
        body = bytearray()
        try:
            for chunk in response.iter_raw():
                body += chunk
                if enough and len(body) > enough:
                    break
                if len(body) > MAX_RESPONSE_BYTES:
                    raise RequestFailed(_TOO_LARGE)
                if time.monotonic() > deadline:
                    raise ServerUnusable(
                        f"a response took more than {self._policy.timeout * MAX_RESPONSE_TIMEOUTS:g} seconds"
                    )
        except httpx.TransportError:
            if not body:
                raise
        return bytes(body)


def _redirected(url: httpx.URL, location: str) -> httpx.URL:
    target = url.join(location)
    if target.scheme not in ("http", "https"):
        raise ServerUnusable(
            f"the server redirects to a {target.scheme}: address, and only http and https are followed"
        )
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
                raise MalformedResponse("a compressed response is damaged") from error
            if len(body) > MAX_RESPONSE_BYTES:
                raise RequestFailed(_TOO_LARGE)
            chunk = unpacker.unused_data
    return bytes(body)


def _requested_wait(error: HttpStatusError, seconds: float, waits: int) -> float:
    if seconds > MAX_RETRY_AFTER:
        asked = f"the server asks for a pause of {seconds / 60:,.0f} minutes"
        raise ServerUnusable(f"{asked}, and Dublint waits at most {MAX_RETRY_AFTER // 60}")
    if waits > MAX_REQUESTED_WAITS:
        raise ServerUnusable(f"{error}, also after {MAX_REQUESTED_WAITS} pauses that it asked for")
    return seconds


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


@cache
def _certificates() -> ssl.SSLContext:
    """The system's certificates, where a campus installs its own, and the usual public ones. They are slow to load."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context


def _proxy_for(url: httpx.URL) -> str | None:
    settings = getproxies()
    proxy = settings.get(url.scheme) or settings.get("all")
    if not proxy or proxy_bypass(url.netloc.decode("ascii")) or _is_listed(url.host, settings.get("no", "")):
        return None
    return proxy.replace("socks://", "socks5://", 1) if "://" in proxy else f"http://{proxy}"


def _is_listed(host: str, exceptions: str) -> bool:
    """For what Python's own test leaves out: addresses such as ::1 and 10.0.0.0/8, and names with a wildcard."""
    for entry in (entry.strip().lower() for entry in exceptions.split(",")):
        if entry == "*" or (entry.startswith("*.") and host.endswith(entry[1:])):
            return True
        with suppress(ValueError):
            if ip_address(host) in ip_network(entry.strip("[]"), strict=False):
                return True
    return False
