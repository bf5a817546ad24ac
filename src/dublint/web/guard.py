"""Who may ask for what, and signing in and out. The guard runs before any route, and before a request's body is read.

A route is private unless it is listed here, so a new one can't be left open by mistake.
"""

import base64
import hmac
import re
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from fastapi import APIRouter, HTTPException, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dublint.api.workspace import TooManyAttempts, new_token
from dublint.web.responses import POLICY, is_api, page, problem, see
from dublint.web.site import Site, Text, ThisSite, is_loopback

MAX_UPLOAD_BYTES = 1_000_000_000
MAX_FORM_BYTES = 10_000_000
MAX_STRANGER_BYTES = 100_000

_PUBLIC_TO_READ = re.compile(r"/(?:catalog|handle|static)(?:/.*)?|/favicon\.ico|/robots\.txt", re.S)
_OAI = ("/oai", "/oai/")
_READING = ("GET", "HEAD")
_PROXY_HEADERS = {"forwarded", "x-forwarded-for", "x-real-ip"}
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}

router = APIRouter()


@dataclass
class Visitor:
    """Whoever made a request, as far as the guard knows."""

    site: Site
    token: str | None = None  # the session cookie
    user: str | None = None
    token_is_new: bool = False
    by_password: bool = False  # a program that sends its password with each request

    @property
    def is_staff(self) -> bool:
        """Whether they are signed in, or are at a site that needs no signing in."""
        return self.user is not None or not self.site.shared

    def form_token(self) -> str:
        """The token for a form on their page. A reader of the public catalog meets no form, and so gets no cookie."""
        if self.token is None:
            self.token, self.token_is_new = new_token(), True
        return self.site.accounts.form_token(self.token)


class Guard:
    """Middleware that refuses foreign, unauthorised and oversized requests, and adds the security headers."""

    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app = app
        self._site = site
        # Browsers share cookies between the ports of one machine.
        self._cookie = f"dublint-{site.catalog.settings.id[:8]}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        visitor = request.state.visitor = Visitor(self._site, request.cookies.get(self._cookie) or None)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._add_headers(MutableHeaders(scope=message), request, visitor)
            await send(message)

        refusal = self._refuse_foreign(request) or await run_in_threadpool(self._refuse_stranger, request, visitor)
        limit = _limit(request, visitor)
        length = request.headers.get("content-length", "")
        if not refusal and length.isdecimal() and int(length) > limit:
            refusal = problem(request, 413, _too_large(limit))
        return await (refusal or self._app)(scope, _limited(receive, limit), send_with_headers)

    def _refuse_foreign(self, request: Request) -> Response | None:
        """Another site's page can reach loopback through the user's browser, even under its own host name."""
        site, host, origin = self._site, request.headers.get("host", ""), request.headers.get("origin")
        name = _host_name(host)
        named_publicly = site.public_origin is not None and name == urlsplit(site.public_origin).hostname
        if not (name and (is_loopback(name) or named_publicly or (site.shared and not site.public_origin))):
            return problem(
                request, 403, "This server does not answer to that host name. Behind a proxy, give --public-url."
            )
        if not site.shared and not _PROXY_HEADERS.isdisjoint(request.headers):
            return problem(request, 403, "This request came through a proxy. To share Dublint, give --public-url.")
        if site.shared and (request.method in _READING or request.scope["path"] in _OAI):
            return None
        own_origins = (f"http://{host}".lower(), f"https://{host}".lower(), site.public_origin)
        if origin is not None and origin.lower() not in own_origins:
            return problem(request, 403, "This request came from another site's page, so it was refused.")
        return None

    def _refuse_stranger(self, request: Request, visitor: Visitor) -> Response | None:
        if not self._site.shared:
            return None
        path, accounts = request.scope["path"], self._site.accounts
        visitor.user = accounts.user_of(visitor.token) if visitor.token else None
        if not visitor.user and is_api(request) and (credentials := _basic_credentials(request)):
            try:
                visitor.user, visitor.by_password = accounts.verify(*credentials, _address_of(request)), True
            except TooManyAttempts as error:
                return problem(request, 429, str(error))
        reading = request.method in _READING
        if visitor.user or path in (*_OAI, "/login") or (reading and _PUBLIC_TO_READ.fullmatch(path)):
            return None
        if is_api(request) or not reading or "hx-request" in request.headers:
            return problem(request, 401, "This is for staff. Sign in first.")
        wanted = path + (f"?{request.url.query}" if request.scope["query_string"] else "")
        return RedirectResponse(f"/login?next={quote(wanted, safe='/')}", 303)

    def _add_headers(self, headers: MutableHeaders, request: Request, visitor: Visitor) -> None:
        if request.scope["path"].startswith("/static/"):
            headers.setdefault("Cache-Control", "no-cache")
        for name, value in _HEADERS.items():
            headers.setdefault(name, value)
        if visitor.token_is_new:
            secure = request.scope["scheme"] == "https" or (self._site.public_origin or "").startswith("https:")
            cookie = f"{self._cookie}={visitor.token}; Path=/; HttpOnly; SameSite=Lax" + "; Secure" * secure
            headers.append("Set-Cookie", cookie)


async def require_form_token(request: Request) -> None:
    """Refuses a change that was not asked for on one of our own pages."""
    visitor: Visitor = request.state.visitor
    # A program needs no token where it does not rely on a cookie: the check on Origin keeps browsers out.
    if request.method in _READING or (is_api(request) and (visitor.by_password or not visitor.site.shared)):
        return
    sent = request.headers.get("x-csrf-token") or (await request.form()).get("csrf")
    expected = visitor.token and visitor.form_token()
    if not (expected and isinstance(sent, str) and hmac.compare_digest(sent.encode(), expected.encode())):
        raise HTTPException(403, "This page is out of date. Go back, reload it and try again.")


def _within_site(path: str) -> str:
    return path if re.fullmatch(r"/(?![/\\])[^\0-\x1f\\]*", path) else "/"


@router.get("/login")
def login_form(request: Request, next: str = "/") -> Response:
    """The page for signing in."""
    if request.state.visitor.is_staff:
        return see(request, _within_site(next))
    return page(request, "login.html", next=_within_site(next), name="", message="")


@router.post("/login")
def log_in(request: Request, site: ThisSite, name: Text = "", password: Text = "", next: Text = "/") -> Response:
    """Start a session if the name and password match, and go on to the page that was wanted."""
    try:
        user = site.accounts.verify(name, password, _address_of(request))
    except TooManyAttempts as error:
        return page(request, "login.html", 429, next=next, name=name, message=str(error))
    if user is None:
        return page(request, "login.html", 401, next=next, name=name, message="That name and password do not match.")
    visitor: Visitor = request.state.visitor
    visitor.token, visitor.token_is_new = site.accounts.begin_session(user), True
    return see(request, _within_site(next))


@router.post("/logout")
def log_out(request: Request, site: ThisSite) -> Response:
    """End the session."""
    site.accounts.end_session(request.state.visitor.token)
    return see(request, "/catalog")


def _address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def _host_name(header: str) -> str | None:
    match = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", header.lower(), re.ASCII)
    return match and (match[1] or match[2])


def _basic_credentials(request: Request) -> tuple[str, str] | None:
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    try:
        name, _, password = base64.b64decode(encoded).decode().partition(":")
    except ValueError:
        return None
    return (name, password) if scheme.lower() == "basic" else None


def _limit(request: Request, visitor: Visitor) -> int:
    if not visitor.is_staff:
        return MAX_STRANGER_BYTES
    return MAX_UPLOAD_BYTES if request.headers.get("content-type", "").startswith("multipart/") else MAX_FORM_BYTES


def _too_large(limit: int) -> str:
    return f"That is more than the {limit / 1_000_000:,g} MB that can be sent at once."


def _limited(receive: Receive, limit: int) -> Receive:
    """A body need not state its length, or state it truly."""
    received = 0

    async def counted() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise HTTPException(413, _too_large(limit))
        return message

    return counted
