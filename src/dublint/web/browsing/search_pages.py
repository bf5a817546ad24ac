"""The ways to an item: the catalog's front page, a search, the alphabetical lists, and a Handle."""

import re
from collections.abc import Iterator
from math import ceil
from string import ascii_uppercase
from typing import NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response
from starlette.responses import RedirectResponse

from dublint.api.browsing import CatalogItem, item_path
from dublint.api.catalog import BROWSE_LISTS, FACETS, MAX_LISTED, Catalog, Count, Hit, Results
from dublint.model import Finding
from dublint.web.browsing.fields import ItemFields
from dublint.web.browsing.params import (
    LABELS,
    READ,
    SearchParams,
    ThisSearch,
    facet_path,
    origin_of,
    page_number,
    seen_by,
)
from dublint.web.responses import page, see
from dublint.web.site import ThisSite

router = APIRouter()

PAGE_SIZE = 20
_LINES_ON_A_PAGE = 60
_FEW_VALUES, _MANY_VALUES = 6, 60
_CODE = re.compile(r"\S*\d\S*")  # a Handle or a set's name, which tells a reader nothing
_SORT_LABELS = {
    "relevance": "Best match",
    "newest": "Newest first",
    "oldest": "Oldest first",
    "title": "Title",
    "added": "Recently added",
}


class HitView(NamedTuple):
    """One result of a search, as the list shows it."""

    item: CatalogItem
    path: str
    page: int | None
    snippet: list[tuple[str, bool]]
    label: str  # of the field that matched
    findings: list[Finding]  # those that staff searched for


class FacetView(NamedTuple):
    """The values by which a search can be narrowed."""

    name: str
    counts: list[Count]
    has_more: bool


@router.api_route("/catalog", methods=READ)
def catalog_page(request: Request, site: ThisSite, search: ThisSearch) -> Response:
    """Show a search's results, or the front page if nothing is asked for."""
    catalog = site.catalog
    if search == SearchParams() and "q" not in request.query_params:
        return _front(request, catalog)
    offset = (search.page - 1) * PAGE_SIZE
    limit = (_MANY_VALUES if search.more else _FEW_VALUES) + 1
    results = catalog.search(search.text, search.filters(), search.sort, offset, PAGE_SIZE, limit)
    last = max(ceil(results.total / PAGE_SIZE), 1)
    if search.page > last:
        return see(request, search.but(page=last).path)
    facets = list(_facets(catalog, search, results, limit))
    qualities = catalog.quality() if request.state.visitor.is_staff else []
    return page(
        request,
        "browsing/results.html",
        search=search,
        results=results,
        found=[_hit_view(catalog, hit, search) for hit in results.hits],
        first=offset + 1,
        last=last,
        facets=facets,
        titles={(facet.name, count.value): count.label for facet in facets for count in facet.counts},
        labels=LABELS,
        sorts=_SORT_LABELS,
        rules=sorted({count.rule for quality in qualities for count in quality.rules}),
    )


def _front(request: Request, catalog: Catalog) -> Response:
    results = catalog.search(sort="added", limit=6, facet_limit=_MANY_VALUES)
    return page(
        request,
        "browsing/front.html",
        results=results,
        found=[_hit_view(catalog, hit, SearchParams()) for hit in results.hits],
        collections=[one for one in results.facets["collection"] if not _CODE.fullmatch(one.label)],
        lists=["title", *(name for name in FACETS if results.facets[name])],
        labels=LABELS,
        facet_path=facet_path,
        origin=origin_of(request),
    )


def _facets(catalog: Catalog, search: SearchParams, results: Results, limit: int) -> Iterator[FacetView]:
    for name in FACETS:
        counts, chosen = results.facets[name], search.filters().get(name, [])
        if chosen:
            # A second value of one facet widens the search, so its values are counted as if none were chosen.
            wider = catalog.search(search.text, search.filters(without=name), limit=0, facet_limit=limit).facets[name]
            counts = [one for one in counts if one.value in chosen] + [one for one in wider if one.value not in chosen]
        shown = _MANY_VALUES if search.more == name else _FEW_VALUES
        if counts and (chosen or name != "source" or len(counts) > 1):
            yield FacetView(name, counts[:shown], len(counts) > shown)


def _hit_view(catalog: Catalog, hit: Hit, search: SearchParams) -> HitView:
    item = CatalogItem(hit.entry, catalog)
    matched = hit.field if any(is_match for _, is_match in hit.snippet) else None
    label = ItemFields(item).label(matched) if matched else ""
    repeats_title = "".join(text for text, _ in hit.snippet) == item.title and not hit.page
    snippet = [] if repeats_title else hit.snippet
    return HitView(item, item_path(hit.entry.number, hit.page), hit.page, snippet, label, _sought(catalog, hit, search))


def _sought(catalog: Catalog, hit: Hit, search: SearchParams) -> list[Finding]:
    """The findings by which the search was narrowed. Only staff can do that."""
    filters = {name: values for name, values in search.filters().items() if name not in FACETS}
    entry = catalog.get(hit.entry.number) if filters else None

    def is_sought(finding: Finding) -> bool:
        facts = {"rule": finding.rule, "severity": finding.severity, "problem": f"{finding.rule} {finding.severity}"}
        return all(facts[name] in values for name, values in filters.items())

    return list(filter(is_sought, entry.findings)) if entry else []


@router.api_route("/catalog/browse", methods=READ)
def first_list(request: Request) -> Response:
    """Go to the list of titles."""
    return see(request, "/catalog/browse/title")


@router.api_route("/catalog/browse/{name}", methods=READ)
def browse(request: Request, site: ThisSite, name: str, start: str = "") -> Response:
    """Show an alphabetical list of titles, authors or other headings, from `start` on."""
    if name not in BROWSE_LISTS:
        raise HTTPException(404, "The catalog has no such list.")
    catalog, at = site.catalog, page_number(request)
    listing = catalog.browse(name, start.strip(), (at - 1) * _LINES_ON_A_PAGE, _LINES_ON_A_PAGE)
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
    if not catalog.browse(name, limit=_LINES_ON_A_PAGE).more:
        return {}
    if name != "date":
        return {letter: letter for letter in ascii_uppercase}
    years = [one.value for one in catalog.browse(name, limit=MAX_LISTED).items]
    # Decades since 1800, and centuries before.
    starts = (f"{year[:3]}0" if year >= "1800" else f"{year[:2]}00" for year in years)
    return {start: f"{int(start)}s" for start in starts}


@router.api_route("/handle/{handle:path}", methods=READ)
def resolve(request: Request, site: ThisSite, handle: str) -> Response:
    """Go to the item that has this Handle."""
    entry = site.catalog.resolve(handle)
    if entry is None:
        raise HTTPException(404, "No item in this catalog has that Handle.")
    return RedirectResponse(seen_by(request, entry).path, 302)
