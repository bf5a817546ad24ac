"""The catalog's front page, and the results of a search."""

import re
from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from dublint.catalog import FACETS, Catalog, Count, Hit, Results
from dublint.model import Finding
from dublint.web.browsing.addresses import READ, facet_path, item_path, origin_of
from dublint.web.browsing.fields import Fields
from dublint.web.browsing.item import Item
from dublint.web.browsing.params import LABELS, Asked, ThisSearch
from dublint.web.responses import page, see
from dublint.web.site import ThisSite

router = APIRouter()

PAGE_SIZE = 20
_FEW_VALUES, _MANY_VALUES = 6, 60
_CODE = re.compile(r"\S*\d\S*")  # a Handle or a set's name, which tells a reader nothing
_SORT_LABELS = {
    "relevance": "Best match",
    "newest": "Newest first",
    "oldest": "Oldest first",
    "title": "Title",
    "added": "Recently added",
}


class Found(NamedTuple):
    item: Item
    path: str
    page: int | None
    snippet: list[tuple[str, bool]]
    label: str  # of the field that matched
    findings: list[Finding]  # those that staff searched for


class Facet(NamedTuple):
    name: str
    counts: list[Count]
    has_more: bool


@router.api_route("/catalog", methods=READ)
def catalog_page(request: Request, site: ThisSite, asked: ThisSearch) -> Response:
    catalog = site.catalog
    if asked == Asked() and "q" not in request.query_params:
        return _front(request, catalog)
    offset = (asked.page - 1) * PAGE_SIZE
    limit = (_MANY_VALUES if asked.more else _FEW_VALUES) + 1
    results = catalog.search(asked.text, asked.filters(), asked.sort, offset, PAGE_SIZE, limit)
    last = max(ceil(results.total / PAGE_SIZE), 1)
    if asked.page > last:
        return see(request, asked.at(last).path)
    facets = list(_facets(catalog, asked, results, limit))
    qualities = catalog.quality() if request.state.visitor.is_staff else []
    return page(
        request,
        "browsing/results.html",
        asked=asked,
        results=results,
        found=[_found(catalog, hit, asked) for hit in results.hits],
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
        found=[_found(catalog, hit, Asked()) for hit in results.hits],
        collections=[one for one in results.facets["collection"] if not _CODE.fullmatch(one.label)],
        lists=["title", *(name for name in FACETS if results.facets[name])],
        labels=LABELS,
        facet_path=facet_path,
        origin=origin_of(request),
    )


def _facets(catalog: Catalog, asked: Asked, results: Results, limit: int) -> Iterator[Facet]:
    for name in FACETS:
        counts, chosen = results.facets[name], asked.filters().get(name, [])
        if chosen:
            # A second value of one facet widens the search, so its values are counted as if none were chosen.
            wider = catalog.search(asked.text, asked.filters(without=name), limit=0, facet_limit=limit).facets[name]
            counts = [one for one in counts if one.value in chosen] + [one for one in wider if one.value not in chosen]
        shown = _MANY_VALUES if asked.more == name else _FEW_VALUES
        if counts and (chosen or name != "source" or len(counts) > 1):
            yield Facet(name, counts[:shown], len(counts) > shown)


def _found(catalog: Catalog, hit: Hit, asked: Asked) -> Found:
    item = Item(hit.entry, catalog)
    matched = hit.field if any(is_match for _, is_match in hit.snippet) else None
    label = Fields(item).label(matched) if matched else ""
    repeats_title = "".join(text for text, _ in hit.snippet) == item.title and not hit.page
    snippet = [] if repeats_title else hit.snippet
    return Found(item, item_path(hit.entry.number, hit.page), hit.page, snippet, label, _sought(catalog, hit, asked))


def _sought(catalog: Catalog, hit: Hit, asked: Asked) -> list[Finding]:
    """Only staff can have asked for these."""
    filters = {name: values for name, values in asked.filters().items() if name not in FACETS}
    entry = catalog.get(hit.entry.number) if filters else None

    def is_sought(finding: Finding) -> bool:
        facts = {"rule": finding.rule, "severity": finding.severity, "problem": f"{finding.rule} {finding.severity}"}
        return all(facts[name] in values for name, values in filters.items())

    return list(filter(is_sought, entry.findings)) if entry else []
