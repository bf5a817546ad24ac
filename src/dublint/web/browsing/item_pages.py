"""An item's pages and downloads: its summary, full record, pages and history, its files, and its record."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from starlette.responses import RedirectResponse

from dublint.api.browsing import CatalogItem, Previews, PreviewSize, can_preview, item_path
from dublint.api.catalog import StoredFile
from dublint.api.formats import RecordDownload, writable_formats
from dublint.web.browsing.fields import ItemFields
from dublint.web.browsing.history import differences
from dublint.web.browsing.meta_tags import meta_tags, ris
from dublint.web.browsing.params import READ, ItemWithdrawn, ThisItem
from dublint.web.responses import download, page
from dublint.web.site import ThisSite

router = APIRouter(prefix="/catalog/items/{number}")

_PAGES_IN_STRIP = 12
_REFERENCE = "ris"  # made from what the page says of the item, and so not a format of the registry


def record_downloads() -> dict[str, RecordDownload]:
    """The forms in which one record can be downloaded, by the name that ends their address."""
    formats = {name: one.download for name, one in writable_formats().items() if one.download}
    return {_REFERENCE: RecordDownload("RIS", ".ris", "application/x-research-info-systems"), **formats}


def _show(request: Request, view: str, item: CatalogItem, **context: Any) -> Response:
    status = 410 if item.entry.withdrawn else 200
    return page(request, f"browsing/{view}.html", status, view=view, item=item, fields=ItemFields(item), **context)


@router.api_route("", methods=READ)
def summary(request: Request, item: ThisItem) -> Response:
    """Show the item's main page."""
    tags = [] if item.entry.withdrawn else meta_tags(item.public())
    return _show(request, "summary", item, tags=tags, formats=record_downloads(), strip=_strip(item, 1))


@router.api_route("/full", methods=READ)
def full(request: Request, item: ThisItem) -> Response:
    """Show every field, and to staff the findings and the original record."""
    return _show(request, "full", item, formats=record_downloads())


@router.api_route("/pages", methods=READ)
def go_to_page(item: ThisItem, page: int = 1) -> Response:
    """Go to the page whose number was typed, or to the nearest that there is."""
    return RedirectResponse(item_path(item.entry.number, min(max(page, 1), len(item.entry.pages))), 303)


@router.api_route("/pages/{at}", methods=READ)
def one_page(request: Request, item: ThisItem, at: int) -> Response:
    """Show one page of a compound object."""
    if not 1 <= at <= len(item.entry.pages):
        raise HTTPException(404, "The item has no such page.")
    return _show(request, "page", item, at=at, strip=_strip(item, at))


def _strip(item: CatalogItem, at: int) -> range:
    """The pages that are shown small: those around this one."""
    last = min(len(item.entry.pages), max(at + _PAGES_IN_STRIP // 2, _PAGES_IN_STRIP))
    return range(max(1, last - _PAGES_IN_STRIP + 1), last + 1)


@router.api_route("/history", methods=READ)
def history(request: Request, site: ThisSite, item: ThisItem) -> Response:
    """List the versions. Only staff see earlier values, since one may have been taken out for being private."""
    versions = site.catalog.history(item.entry.number)
    steps = pairwise(versions) if request.state.visitor.is_staff else ()
    changes = {later.version: list(differences(earlier, later, item.source_profile)) for earlier, later in steps}
    return _show(request, "history", item, versions=versions[::-1], changes=changes)


@router.api_route("/files/{page}/{name:path}", methods=READ)
def file(site: ThisSite, item: ThisItem, page: int, name: str, inline: bool = False) -> Response:
    """Send a file of the item, or of one of its pages."""
    stored = _stored(item, page, name)
    path = site.catalog.file_path(stored)
    if not path.is_file():
        raise HTTPException(404, "This file is missing from the catalog's store. Please tell the library.")
    return download(path, stored.name, stored.media_type, inline=inline)


@router.api_route("/previews/{page}/{name:path}", methods=READ)
def preview(site: ThisSite, item: ThisItem, page: int, name: str, size: PreviewSize = "small") -> Response:
    """Send a small copy of a picture, or a placeholder if none can be made."""
    stored = _stored(item, page, name)
    path = site.part(Previews).path(stored, size) if can_preview(stored) else None
    if path is None:
        return RedirectResponse("/static/no-preview.svg", 302)
    response = download(path, f"{Path(stored.name).stem}.jpg", "image/jpeg", inline=True)
    response.headers["Cache-Control"] = "private, max-age=3600"
    return response


def _stored(item: CatalogItem, page: int, name: str) -> StoredFile:
    for file in item.entry.files:
        if (file.page, file.name) == (page, name):
            return file
    raise HTTPException(404, "The item has no such file.")


@router.api_route("/record/{format}", methods=READ)
def record(item: ThisItem, format: str) -> Response:
    """Send the item's record. It is made to be passed on, so staff too are given the public one."""
    offered = record_downloads()
    if format not in offered:
        raise HTTPException(404, f"A record can be had as {', '.join(offered)}.")
    if item.entry.withdrawn:
        raise ItemWithdrawn(item.entry)
    _, ending, media_type = offered[format]
    disposition = f'attachment; filename="record-{item.entry.number}{ending}"'
    text = ris(item.public()) if format == _REFERENCE else item.written_as(writable_formats()[format])
    return Response(text, media_type=f"{media_type}; charset=utf-8", headers={"Content-Disposition": disposition})
