"""Signing in and out."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from dublint.api.workspace import TooManyAttempts
from dublint.web.guard import Visitor, address_of
from dublint.web.responses import page, see
from dublint.web.site import ThisSite

router = APIRouter(include_in_schema=False)

_Text = Annotated[str, Form()]


def _within_site(path: str) -> str:
    return path if re.fullmatch(r"/(?![/\\])[^\0-\x1f\\]*", path) else "/"


@router.get("/login")
def login_form(request: Request, next: str = "/") -> Response:
    """The page for signing in."""
    if request.state.visitor.is_staff:
        return see(request, _within_site(next))
    return page(request, "login.html", next=_within_site(next), name="", message="")


@router.post("/login")
def log_in(request: Request, site: ThisSite, name: _Text = "", password: _Text = "", next: _Text = "/") -> Response:
    """Start a session if the name and password match, and go on to the page that was wanted."""
    try:
        user = site.accounts.verify(name, password, address_of(request))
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
