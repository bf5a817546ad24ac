"""An item's pages: the summary, the full record, a compound object page by page, and its history."""

from itertools import pairwise
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from starlette.responses import RedirectResponse

from dublint.web.browsing.addresses import READ, item_path
from dublint.web.browsing.downloads import RECORD_FORMATS
from dublint.web.browsing.fields import Fields
from dublint.web.browsing.history import differences
from dublint.web.browsing.item import Item, ThisItem, seen_by
from dublint.web.browsing.meta_tags import meta_tags
from dublint.web.responses import page
from dublint.web.site import ThisSite

router = APIRouter()

_PAGES_IN_STRIP = 12


def _show(request: Request, view: str, item: Item, **context: Any) -> Response:
    status = 410 if item.entry.withdrawn else 200
    return page(request, f"browsing/{view}.html", status, view=view, item=item, fields=Fields(item), **context)


@router.api_route("/catalog/items/{number}", methods=READ)
def summary(request: Request, item: ThisItem) -> Response:
    tags = [] if item.entry.withdrawn else meta_tags(item.public())
    return _show(request, "summary", item, tags=tags, formats=RECORD_FORMATS, strip=_strip(item, 1))


@router.api_route("/catalog/items/{number}/full", methods=READ)
def full(request: Request, item: ThisItem) -> Response:
    return _show(request, "full", item, formats=RECORD_FORMATS)


@router.api_route("/catalog/items/{number}/pages", methods=READ)
def go_to_page(item: ThisItem, page: int = 1) -> Response:
    return RedirectResponse(item_path(item.entry.number, min(max(page, 1), len(item.entry.pages))), 303)


@router.api_route("/catalog/items/{number}/pages/{at}", methods=READ)
def one_page(request: Request, item: ThisItem, at: int) -> Response:
    if not 1 <= at <= len(item.entry.pages):
        raise HTTPException(404, "The item has no such page.")
    return _show(request, "page", item, at=at, strip=_strip(item, at))


def _strip(item: Item, at: int) -> range:
    """The pages that are shown small: those around this one."""
    last = min(len(item.entry.pages), max(at + _PAGES_IN_STRIP // 2, _PAGES_IN_STRIP))
    return range(max(1, last - _PAGES_IN_STRIP + 1), last + 1)


@router.api_route("/catalog/items/{number}/history", methods=READ)
def history(request: Request, site: ThisSite, item: ThisItem) -> Response:
    """A value may have been taken out because it should never have been public, so only staff see earlier ones."""
    versions = site.catalog.history(item.entry.number)
    steps = pairwise(versions) if request.state.visitor.is_staff else ()
    changes = {later.version: list(differences(earlier, later, item.source_profile)) for earlier, later in steps}
    return _show(request, "history", item, versions=versions[::-1], changes=changes)


@router.api_route("/handle/{handle:path}", methods=READ)
def resolve(request: Request, site: ThisSite, handle: str) -> Response:
    entry = site.catalog.resolve(handle)
    if entry is None:
        raise HTTPException(404, "No item in this catalog has that Handle.")
    return RedirectResponse(seen_by(request, entry).path, 302)
