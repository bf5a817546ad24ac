"""The ways to items: the catalog's front page, a search and its export, and the alphabetical lists.

The guard keeps whatever is under /records for staff.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil
from string import ascii_uppercase
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Form, HTTPException, Request, Response

from dublint.api.browsing import USUAL_EXPORT, CatalogItem, ExportOptions, Exports, facet_path, item_path
from dublint.api.catalog import BROWSE_LISTS, FACETS, MAX_LISTED, SORTS, STAFF_FILTERS, Catalog, Count, Hit, Results
from dublint.api.reports import rule_title
from dublint.api.workspace import Progress
from dublint.model import DublintError, Finding
from dublint.web.browsing.fields import ItemFields
from dublint.web.browsing.item_pages import READ, origin_of
from dublint.web.job_pages import answer_by_job
from dublint.web.responses import download, page, see
from dublint.web.site import ThisSite, site_of

MAX_FILTERS = 100

_LABELS = {name: name.capitalize() for name in (*BROWSE_LISTS, *STAFF_FILTERS)} | {"date": "Year"}

router = APIRouter()

PAGE_SIZE = 20
_LINES_ON_A_PAGE = 60
_WITHDRAWN_ON_A_PAGE = 100
_FEW_VALUES, _MANY_VALUES = 6, 60
_CODE = re.compile(r"\S*\d\S*")  # a Handle or a set's name, which tells a reader nothing
_BY_RULE = ("rule", "problem")  # the filters whose values start with a rule's name
_SORT_LABELS = {
    "relevance": "Best match",
    "newest": "Newest first",
    "oldest": "Oldest first",
    "title": "Title",
    "added": "Recently added",
}


@dataclass(frozen=True)
class SearchParams:
    """A search as it is written in an address."""

    text: str = ""
    chosen: tuple[tuple[str, str], ...] = ()  # each a facet and one of its values
    sort: str = "relevance"
    page: int = 1
    more: str = ""  # the facet that is shown at length

    def filters(self, without: str = "") -> dict[str, list[str]]:
        """The chosen values of each facet, but for the facet `without`."""
        names = dict.fromkeys(name for name, _ in self.chosen if name != without)
        return {name: [value for facet, value in self.chosen if facet == name] for name in names}

    @property
    def query(self) -> str:
        """The query string that asks for this search."""
        page = str(self.page) if self.page > 1 else ""
        options = {"sort": "" if self.sort == "relevance" else self.sort, "page": page, "more": self.more}
        return urlencode([("q", self.text), *self.chosen, *(pair for pair in options.items() if pair[1])])

    @property
    def path(self) -> str:
        """The address of its results."""
        return f"/catalog?{self.query}"

    def toggled(self, facet: str, value: str) -> "SearchParams":
        """The search with this value chosen, or no longer chosen, from its first page."""
        pair = (facet, value)
        chosen = tuple(one for one in self.chosen if one != pair) if pair in self.chosen else (*self.chosen, pair)
        return replace(self, chosen=chosen, page=1)

    def but(self, **changes: Any) -> "SearchParams":
        """The same search with another page, other filters, or another facet shown at length."""
        return replace(self, **changes)


def _page(request: Request, name: str, status: int = 200, /, **context: Any) -> Response:
    return page(request, f"browsing/{name}.html", status, labels=_LABELS, **context)


def _page_number(request: Request) -> int:
    """The page of a list that is asked for. Anything but a number means the first."""
    text = request.query_params.get("page", "")
    return max(int(text[:9]), 1) if text.isascii() and text.isdecimal() else 1


def _search(request: Request) -> SearchParams:
    """An address that was mistyped or cut short still finds what it can."""
    given = request.query_params
    chosen = tuple(dict.fromkeys(pair for pair in given.multi_items() if pair[0] in FACETS + STAFF_FILTERS and pair[1]))
    if len(chosen) > MAX_FILTERS:
        raise HTTPException(400, f"A search can have up to {MAX_FILTERS} filters.")
    if not request.state.visitor.is_staff and any(name in STAFF_FILTERS for name, _ in chosen):
        raise HTTPException(401, "Searching by a record's problems is for staff. Sign in first.")
    sort, more = given.get("sort", ""), given.get("more", "")
    return SearchParams(
        given.get("q", "").strip(),
        chosen,
        sort if sort in SORTS else "relevance",
        _page_number(request),
        more if more in FACETS else "",
    )


ThisSearch = Annotated[SearchParams, Depends(_search)]


class HitView:
    """One result of a search, as the list shows it."""

    def __init__(self, catalog: Catalog, hit: Hit, search: SearchParams) -> None:
        self.item, self.page = CatalogItem(hit.entry, catalog), hit.page
        self.path = item_path(hit.entry.number, hit.page)
        has_match = any(is_match for _, is_match in hit.snippet)
        self.label = ItemFields(self.item).label(hit.field) if hit.field and has_match else ""
        repeats_title = "".join(text for text, _ in hit.snippet) == self.item.title and not hit.page
        self.snippet = [] if repeats_title else hit.snippet
        # Only staff can narrow a search by findings, and those are then shown.
        wanted = {name: values for name, values in search.filters().items() if name not in FACETS}
        entry = catalog.get(hit.entry.number) if wanted else None
        self.findings = [one for one in entry.findings if _is_wanted(one, wanted)] if entry else []


def _is_wanted(finding: Finding, filters: dict[str, list[str]]) -> bool:
    facts = {"rule": finding.rule, "severity": finding.severity, "problem": f"{finding.rule} {finding.severity}"}
    return all(facts[name] in values for name, values in filters.items())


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
    return _page(
        request,
        "results",
        search=search,
        results=results,
        found=[HitView(catalog, hit, search) for hit in results.hits],
        first=offset + 1,
        last=last,
        facets=facets,
        titles={(name, count.value): count.label for name, counts, _ in facets for count in counts}
        | {(name, value): rule_title(value.partition(" ")[0]) for name, value in search.chosen if name in _BY_RULE},
        sorts=_SORT_LABELS,
        rules=sorted({count.rule for quality in qualities for count in quality.rules}, key=rule_title),
    )


def _front(request: Request, catalog: Catalog) -> Response:
    results = catalog.search(sort="added", limit=6, facet_limit=_MANY_VALUES)
    return _page(
        request,
        "front",
        results=results,
        found=[HitView(catalog, hit, SearchParams()) for hit in results.hits],
        collections=[one for one in results.facets["collection"] if not _CODE.fullmatch(one.label)],
        lists=["title", *(name for name in FACETS if results.facets[name])],
        facet_path=facet_path,
        origin=origin_of(request),
    )


def _facets(
    catalog: Catalog, search: SearchParams, results: Results, limit: int
) -> Iterator[tuple[str, list[Count], bool]]:
    """Each facet's name, the values by which the search can be narrowed, and whether it has more."""
    for name in FACETS:
        counts, chosen = results.facets[name], search.filters().get(name, [])
        if chosen:
            # A second value of one facet widens the search, so its values are counted as if none were chosen.
            wider = catalog.search(search.text, search.filters(without=name), limit=0, facet_limit=limit).facets[name]
            counts = [one for one in counts if one.value in chosen] + [one for one in wider if one.value not in chosen]
        shown = _MANY_VALUES if search.more == name else _FEW_VALUES
        if counts and (chosen or name != "source" or len(counts) > 1):
            yield name, counts[:shown], len(counts) > shown


@router.api_route("/catalog/browse", methods=READ)
def first_list(request: Request) -> Response:
    """Go to the list of titles."""
    return see(request, "/catalog/browse/title")


@router.api_route("/catalog/browse/{name}", methods=READ)
def browse(request: Request, site: ThisSite, name: str, start: str = "") -> Response:
    """Show an alphabetical list of titles, authors or other headings, from `start` on."""
    if name not in BROWSE_LISTS:
        raise HTTPException(404, "The catalog has no such list.")
    catalog, at = site.catalog, _page_number(request)
    listing = catalog.browse(name, start.strip(), (at - 1) * _LINES_ON_A_PAGE, _LINES_ON_A_PAGE)
    return _page(
        request,
        "browse",
        name=name,
        start=start.strip(),
        at=at,
        more=listing.more,
        lines=[(one, item_path(one.number) if one.number else facet_path(name, one.value)) for one in listing.items],
        lists=[one for one in BROWSE_LISTS if one == name or catalog.browse(one, limit=1).items],
        index=_index(catalog, name),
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


@router.get("/records/withdrawn")
def withdrawn(request: Request, site: ThisSite) -> Response:
    """List the withdrawn items. No search finds them, so this is the way to one that is to be restored."""
    at = _page_number(request)
    entries = site.catalog.withdrawn((at - 1) * _WITHDRAWN_ON_A_PAGE, _WITHDRAWN_ON_A_PAGE + 1)
    shown = entries[:_WITHDRAWN_ON_A_PAGE]
    return _page(request, "withdrawn", entries=shown, at=at, more=len(entries) > len(shown))


@router.get("/records/export")
def ask_to_export(request: Request, search: ThisSearch) -> Response:
    """Offer the formats in which a search's records can be exported."""
    return _export_page(request, search, ExportOptions(format=USUAL_EXPORT))


@router.post("/records/export")
def export(request: Request, site: ThisSite, search: ThisSearch, chosen: Annotated[ExportOptions, Form()]) -> Response:
    """Export a search's records as a job, and then show the file with what it could not carry."""

    def work(progress: Progress) -> tuple[str, str]:
        try:
            return site.part(Exports).make(search.text, search.filters(), chosen, progress), ""
        except DublintError as error:  # it is shown above the form, so that the choices can be changed
            return "", error.message

    return answer_by_job(
        request, "Exporting the records", work, lambda at, made: _export_page(at, search, chosen, *made)
    )


def _export_page(
    request: Request, search: SearchParams, chosen: ExportOptions, id: str = "", problem: str = ""
) -> Response:
    site = site_of(request)
    export = site.part(Exports).get(id) if id else None
    return _page(
        request,
        "export",
        400 if problem else 200,
        search=search,
        total=site.catalog.search(search.text, search.filters(), limit=0, facet_limit=0).total,
        id=id,
        export=export,
        problem=problem,
        chosen=chosen,
    )


@router.get("/records/exports/{id}/{what}")
def exported(site: ThisSite, id: str, what: Literal["file", "losses"]) -> Response:
    """Send an export's file, or the report of its losses."""
    made = site.part(Exports).get(id)
    path, name = (made.path, made.path.name) if what == "file" else (made.loss_report(), "losses.csv")
    return download(path, name, keep=made)
