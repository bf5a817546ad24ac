"""An item's pages and downloads, its history, and its withdrawal.

The guard keeps whatever is under /records for staff.
"""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from starlette.responses import RedirectResponse

from dublint.api.browsing import CatalogItem, Previews, PreviewSize, can_preview, item_path
from dublint.api.catalog import Entry, StoredFile, Version
from dublint.api.inputs import RecordDownload, writable_formats
from dublint.api.profiles import Profile
from dublint.web.browsing.fields import ItemFields, meta_tags, ris
from dublint.web.responses import download, page, see
from dublint.web.site import Text, ThisSite, User, site_of

router = APIRouter()

READ = ["GET", "HEAD"]  # link checkers and crawlers ask with HEAD

_PAGES_IN_STRIP = 12
_REFERENCE = "ris"  # made from what the page says of the item, and so not a format of the registry

_MOST_WORDS_COMPARED = 2000  # comparing takes time by the square. Longer texts are marked as changed throughout.

Marked = list[tuple[str, bool]]  # parts of a text, each with whether it changed


def origin_of(request: Request) -> str:
    """The site's address as the world knows it."""
    site = site_of(request)
    return (site.catalog.settings.base_url or site.public_origin or str(request.base_url)).rstrip("/")


def _withdrawal_notice(entry: Entry) -> HTTPException:
    """It gives away nothing that the record or the staff said."""
    known_as = f"Handle {entry.handle}" if entry.handle else f"record {entry.number}"
    return HTTPException(
        410,
        f"The item that had this address ({known_as}) has been withdrawn from the catalog. "
        "The address will not be given to another. If you need the item, please ask the library.",
    )


def _seen_by(request: Request, entry: Entry | None) -> CatalogItem:
    """The entry as this visitor may see it: whole for staff, and otherwise only what is public."""
    if entry is None:
        raise HTTPException(404, "The catalog has no item at this address.")
    is_staff = request.state.visitor.is_staff
    if entry.withdrawn and not is_staff:
        raise _withdrawal_notice(entry)
    return CatalogItem(entry if is_staff else entry.public(), site_of(request).catalog, origin_of(request))


def _item_at(request: Request, number: str) -> CatalogItem:
    is_number = re.fullmatch("[1-9][0-9]{0,17}", number)
    return _seen_by(request, site_of(request).catalog.get(int(number)) if is_number else None)


ThisItem = Annotated[CatalogItem, Depends(_item_at)]


def record_downloads() -> dict[str, RecordDownload]:
    """The forms in which one record can be downloaded, by the name that ends their address."""
    formats = {name: one.download for name, one in writable_formats().items() if one.download}
    return {_REFERENCE: RecordDownload("RIS", ".ris", "application/x-research-info-systems"), **formats}


def _show(request: Request, view: str, item: CatalogItem, **context: Any) -> Response:
    status = 410 if item.entry.withdrawn else 200
    return page(request, f"browsing/{view}.html", status, view=view, item=item, fields=ItemFields(item), **context)


@router.api_route("/catalog/items/{number}", methods=READ)
def summary(request: Request, item: ThisItem) -> Response:
    """Show the item's main page."""
    tags = [] if item.entry.withdrawn else meta_tags(item.public())
    return _show(request, "summary", item, tags=tags, formats=record_downloads(), strip=_strip(item, 1))


@router.api_route("/catalog/items/{number}/full", methods=READ)
def full(request: Request, item: ThisItem) -> Response:
    """Show every field, and to staff the findings and the original record."""
    return _show(request, "full", item, formats=record_downloads())


@router.api_route("/catalog/items/{number}/pages", methods=READ)
def go_to_page(item: ThisItem, page: int = 1) -> Response:
    """Go to the page whose number was typed, or to the nearest that there is."""
    return RedirectResponse(item_path(item.entry.number, min(max(page, 1), len(item.entry.pages))), 303)


@router.api_route("/catalog/items/{number}/pages/{at}", methods=READ)
def one_page(request: Request, item: ThisItem, at: int) -> Response:
    """Show one page of a compound object."""
    if not 1 <= at <= len(item.entry.pages):
        raise HTTPException(404, "The item has no such page.")
    return _show(request, "page", item, at=at, strip=_strip(item, at))


def _strip(item: CatalogItem, at: int) -> range:
    """The pages that are shown small: those around this one."""
    last = min(len(item.entry.pages), max(at + _PAGES_IN_STRIP // 2, _PAGES_IN_STRIP))
    return range(max(1, last - _PAGES_IN_STRIP + 1), last + 1)


@router.api_route("/catalog/items/{number}/history", methods=READ)
def history(request: Request, site: ThisSite, item: ThisItem) -> Response:
    """List the versions. Only staff see earlier values, since one may have been taken out for being private."""
    versions = site.catalog.history(item.entry.number)
    steps = pairwise(versions) if request.state.visitor.is_staff else ()
    changes = {later.version: list(_differences(earlier, later, item.source_profile)) for earlier, later in steps}
    return _show(request, "history", item, versions=versions[::-1], changes=changes)


@router.api_route("/catalog/items/{number}/files/{page}/{name:path}", methods=READ)
def file(site: ThisSite, item: ThisItem, page: int, name: str, inline: bool = False) -> Response:
    """Send a file of the item, or of one of its pages."""
    stored = _stored(item, page, name)
    path = site.catalog.file_path(stored)
    if not path.is_file():
        raise HTTPException(404, "This file is missing from the catalog's store. Please tell the library.")
    return download(path, stored.name, stored.media_type, inline=inline)


@router.api_route("/catalog/items/{number}/previews/{page}/{name:path}", methods=READ)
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


@router.api_route("/catalog/items/{number}/record/{format}", methods=READ)
def record(item: ThisItem, format: str) -> Response:
    """Send the item's record. It is made to be passed on, so staff too are given the public one."""
    offered = record_downloads()
    if format not in offered:
        raise HTTPException(404, f"A record can be had as {', '.join(offered)}.")
    if item.entry.withdrawn:
        raise _withdrawal_notice(item.entry)
    _, ending, media_type = offered[format]
    disposition = f'attachment; filename="record-{item.entry.number}{ending}"'
    text = ris(item.public()) if format == _REFERENCE else item.written_as(writable_formats()[format])
    return Response(text, media_type=f"{media_type}; charset=utf-8", headers={"Content-Disposition": disposition})


@router.api_route("/handle/{handle:path}", methods=READ)
def resolve(request: Request, site: ThisSite, handle: str) -> Response:
    """Go to the item that has this Handle."""
    entry = site.catalog.resolve(handle)
    if entry is None:
        raise HTTPException(404, "No item in this catalog has that Handle.")
    return RedirectResponse(_seen_by(request, entry).path, 302)


@router.get("/records/{number}/withdraw")
def ask_to_withdraw(request: Request, item: ThisItem) -> Response:
    """Ask whether the item is really to be withdrawn, and why."""
    return see(request, item.path) if item.entry.withdrawn else page(request, "browsing/withdraw.html", item=item)


@router.post("/records/{number}/withdraw")
def withdraw(request: Request, site: ThisSite, item: ThisItem, user: User, reason: Text = "") -> Response:
    """Take the item out of public view."""
    site.catalog.withdraw(item.entry.number, reason.strip(), user)
    return see(request, item.path)


@router.post("/records/{number}/restore")
def restore(request: Request, site: ThisSite, item: ThisItem, user: User) -> Response:
    """Put a withdrawn item back in public view."""
    site.catalog.restore(item.entry.number, user)
    return see(request, item.path)


def _differences(earlier: Version, later: Version, profile: Profile) -> Iterator[tuple[str, Marked, Marked]]:
    """Each label whose text differs between two versions, with both texts. The item comes before its pages."""
    before, after = _statements(earlier, profile), _statements(later, profile)
    for key in sorted({**after, **before}, key=lambda key: key[0]):
        if before.get(key) != after.get(key):
            page, _, label = key
            yield f"Page {page}, " * bool(page) + label, *_marked(before.get(key, ""), after.get(key, ""))


def _statements(version: Version, profile: Profile) -> dict[tuple[int, str, str], str]:
    """All that a version says, a value to a line, by page, field and label."""
    said = {(0, "", "Collections"): "\n".join(version.original.collections)}
    said[0, "", "Number of pages"] = str(len(version.pages) or "")
    for at, record in enumerate((version.original, *version.pages)):
        for name, values in record.fields.items():
            lines = (value.text + (f" [{value.lang}]" if value.lang else "") for value in values)
            said[at, name, profile.label(name)] = "\n".join(lines)
        said[at, "", "Files"] = "\n".join(
            f"{file.name} (MD5 {file.md5[:8]}{'' if file.public else ', restricted'})"
            for file in version.files
            if file.page == at
        )
    return said


def _marked(before: str, after: str) -> tuple[Marked, Marked]:
    old, new = (re.findall(r"\w+\s?|.", text, re.S) for text in (before, after))
    if max(len(old), len(new)) > _MOST_WORDS_COMPARED:
        return [(before, True)], [(after, True)]
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return (
        [("".join(old[start:end]), step != "equal") for step, start, end, _, _ in steps if start < end],
        [("".join(new[start:end]), step != "equal") for step, _, _, start, end in steps if start < end],
    )
