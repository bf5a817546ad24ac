"""What the public pages read from a request: the search, the item, and the site's own address."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Request

from dublint.api.browsing import CatalogItem
from dublint.api.catalog import FACETS, SORTS, STAFF_FILTERS, Entry
from dublint.web.site import site_of

MAX_FILTERS = 100
READ = ["GET", "HEAD"]  # link checkers and crawlers ask with HEAD

LABELS = {
    "title": "Title",
    "author": "Author",
    "advisor": "Advisor",
    "subject": "Subject",
    "date": "Year",
    "type": "Type",
    "program": "Program",
    "collection": "Collection",
    "source": "Source",
    "rule": "Rule",
    "severity": "Severity",
    "problem": "Problem",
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


def page_number(request: Request) -> int:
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
        page_number(request),
        more if more in FACETS else "",
    )


ThisSearch = Annotated[SearchParams, Depends(_search)]


def facet_path(facet: str, value: str) -> str:
    """The address of the search for one value of a facet."""
    return f"/catalog?{urlencode({facet: value})}"


def origin_of(request: Request) -> str:
    """The site's address as the world knows it."""
    site = site_of(request)
    return (site.catalog.settings.base_url or site.public_origin or str(request.base_url)).rstrip("/")


class ItemWithdrawn(HTTPException):
    """The answer at a withdrawn item's address. It gives away nothing that the record or the staff said."""

    def __init__(self, entry: Entry) -> None:
        known_as = f"Handle {entry.handle}" if entry.handle else f"record {entry.number}"
        super().__init__(
            410,
            f"The item that had this address ({known_as}) has been withdrawn from the catalog. "
            "The address will not be given to another. If you need the item, please ask the library.",
        )


def seen_by(request: Request, entry: Entry | None) -> CatalogItem:
    """The entry as this visitor may see it: whole for staff, and otherwise only what is public."""
    if entry is None:
        raise HTTPException(404, "The catalog has no item at this address.")
    is_staff = request.state.visitor.is_staff
    if entry.withdrawn and not is_staff:
        raise ItemWithdrawn(entry)
    return CatalogItem(entry if is_staff else entry.public(), site_of(request).catalog, origin_of(request))


def _item_at(request: Request, number: str) -> CatalogItem:
    is_number = re.fullmatch("[1-9][0-9]{0,17}", number)
    return seen_by(request, site_of(request).catalog.get(int(number)) if is_number else None)


ThisItem = Annotated[CatalogItem, Depends(_item_at)]
