"""The addresses of the public pages, and the links that values hold."""

import re
from collections.abc import Iterator
from urllib.parse import urlencode

from fastapi import Request

from dublint.web.site import site_of

READ = ["GET", "HEAD"]  # link checkers and crawlers ask with HEAD

_WEB_ADDRESS = re.compile(r"\bhttps?://[\w\[][^\s<>\"“”]*", re.I)
_CLOSING = ".,;:!?'’"


def origin_of(request: Request) -> str:
    """The site's address as the world knows it."""
    site = site_of(request)
    return (site.catalog.settings.base_url or site.public_origin or str(request.base_url)).rstrip("/")


def item_path(number: int, page: int | None = None) -> str:
    return f"/catalog/items/{number}" + (f"/pages/{page}" if page else "")


def facet_path(facet: str, value: str) -> str:
    return f"/catalog?{urlencode({facet: value})}"


def is_web_address(text: str) -> bool:
    return _WEB_ADDRESS.fullmatch(text) is not None


def with_links(text: str) -> Iterator[tuple[str, str | None]]:
    """The text in pieces, each with the address that it leads to, if any. Only http and https lead anywhere."""
    at = 0
    for match in _WEB_ADDRESS.finditer(text):
        address = match[0].rstrip(_CLOSING)
        for opening, closing in ("()", "[]"):
            if address.endswith(closing) and address.count(closing) > address.count(opening):
                address = address[:-1].rstrip(_CLOSING)
        yield text[at : match.start()], None
        yield address, address
        at = match.start() + len(address)
    yield text[at:], None
