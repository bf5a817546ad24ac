"""Alphabetical lists of titles, authors, subjects and the other headings."""

from string import ascii_uppercase

from fastapi import APIRouter, HTTPException, Request, Response

from dublint.catalog import BROWSE_LISTS, Catalog
from dublint.catalog.search.browse import MAX_LISTED
from dublint.web.browsing.addresses import READ, facet_path, item_path
from dublint.web.browsing.params import LABELS, page_number
from dublint.web.responses import page, see
from dublint.web.site import ThisSite

router = APIRouter(prefix="/catalog/browse")

PAGE_SIZE = 60


@router.api_route("", methods=READ)
def first_list(request: Request) -> Response:
    return see(request, "/catalog/browse/title")


@router.api_route("/{name}", methods=READ)
def browse(request: Request, site: ThisSite, name: str, start: str = "") -> Response:
    if name not in BROWSE_LISTS:
        raise HTTPException(404, "The catalog has no such list.")
    catalog, at = site.catalog, page_number(request)
    listing = catalog.browse(name, start.strip(), (at - 1) * PAGE_SIZE, PAGE_SIZE)
    return page(
        request,
        "browsing/browse.html",
        name=name,
        start=start.strip(),
        at=at,
        more=listing.more,
        lines=[(one, item_path(one.number) if one.number else facet_path(name, one.value)) for one in listing.items],
        lists=[one for one in BROWSE_LISTS if one == name or catalog.browse(one, limit=1).items],
        index=_index(catalog, name),
        labels=LABELS,
    )


def _index(catalog: Catalog, name: str) -> dict[str, str]:
    """Places to jump to, each with its label. A list that fits on one page needs none."""
    if not catalog.browse(name, limit=PAGE_SIZE).more:
        return {}
    if name != "date":
        return {letter: letter for letter in ascii_uppercase}
    years = [one.value for one in catalog.browse(name, limit=MAX_LISTED).items]
    # Decades since 1800, and centuries before.
    starts = (f"{year[:3]}0" if year >= "1800" else f"{year[:2]}00" for year in years)
    return {start: f"{int(start)}s" for start in starts}
