"""What every page needs: the catalog, the accounts, and how the site is being shared."""

import ipaddress
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Form, Request

from dublint.api.workspace import Workspace
from dublint.model import DublintError


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach the host name or address."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Site(Workspace):
    """A workspace as it is served. It is `shared` if strangers can reach it, and staff must then sign in."""

    def __init__(self, folder: Path, host: str = "127.0.0.1", public_url: str | None = None) -> None:
        self.public_origin = _origin(public_url) if public_url else None
        # Behind a proxy the server listens on loopback, yet strangers reach it.
        self.shared = public_url is not None or not is_loopback(host)
        super().__init__(folder)


def _origin(url: str) -> str:
    try:
        parts = urlsplit(url.lower())
        port = "" if parts.port in (None, {"http": 80, "https": 443}.get(parts.scheme)) else f":{parts.port}"
    except ValueError as error:
        raise DublintError(f"“{url}” is not an address ({error}).") from None
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/"):
        raise DublintError(f"“{url}” is not a site's own address, with no path, such as https://archive.example.edu.")
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    return f"{parts.scheme}://{host}{port}"


def site_of(request: Request) -> Site:
    """The site that is answering the request."""
    site: Site = request.state.visitor.site
    return site


def _user(request: Request) -> str:
    return str(request.state.visitor.user or "")


Text = Annotated[str, Form()]
Texts = Annotated[list[str], Form(default_factory=list)]
ThisSite = Annotated[Site, Depends(site_of)]
User = Annotated[str, Depends(_user)]  # the member of staff's name; empty on a site that has no login
