"""What every page needs: the catalog, the accounts, and how the site is being shared."""

import ipaddress
from collections.abc import Callable
from pathlib import Path
from threading import RLock
from typing import Annotated, Any, TypeVar
from urllib.parse import urlsplit

from fastapi import Depends, Request

from dublint.catalog import Catalog
from dublint.model import DublintError
from dublint.workspace.accounts import Accounts

T = TypeVar("T")

WORKSPACE = "workspace"


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Site:
    def __init__(self, folder: Path, host: str = "127.0.0.1", public_url: str | None = None) -> None:
        self.public_origin = _origin(public_url) if public_url else None
        # Behind a proxy the server listens on loopback, yet strangers reach it.
        self.shared = public_url is not None or not is_loopback(host)
        self.catalog = Catalog(folder)
        self.workspace = folder / WORKSPACE  # work in progress, which is not yet part of the catalog
        self.accounts = Accounts(self.workspace)
        self._parts: dict[object, Any] = {}
        self._lock = RLock()

    def part(self, make: Callable[["Site"], T]) -> T:
        """The site's one instance of a store or service, made on first use and closed with the site."""
        with self._lock:
            if make not in self._parts:
                self._parts[make] = make(self)
            part: T = self._parts[make]
            return part

    def close(self) -> None:
        for part in (*self._parts.values(), self.accounts, self.catalog):
            if hasattr(part, "close"):
                part.close()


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
    site: Site = request.app.state.site
    return site


def _user(request: Request) -> str:
    return str(request.state.visitor.user or "")


ThisSite = Annotated[Site, Depends(site_of)]
User = Annotated[str, Depends(_user)]  # the member of staff's name; empty on a site that has no login
