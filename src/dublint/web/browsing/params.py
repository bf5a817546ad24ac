"""A search as it is written in an address."""

from dataclasses import dataclass, replace
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Request

from dublint.catalog import FACETS, SORTS
from dublint.catalog.search.indexing import STAFF_FILTERS

MAX_FILTERS = 100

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
class Asked:
    text: str = ""
    chosen: tuple[tuple[str, str], ...] = ()  # each a facet and one of its values
    sort: str = "relevance"
    page: int = 1
    more: str = ""  # the facet that is shown at length

    def filters(self, without: str = "") -> dict[str, list[str]]:
        names = dict.fromkeys(name for name, _ in self.chosen if name != without)
        return {name: [value for facet, value in self.chosen if facet == name] for name in names}

    @property
    def query(self) -> str:
        page = str(self.page) if self.page > 1 else ""
        options = {"sort": "" if self.sort == "relevance" else self.sort, "page": page, "more": self.more}
        return urlencode([("q", self.text), *self.chosen, *(pair for pair in options.items() if pair[1])])

    @property
    def path(self) -> str:
        return f"/catalog?{self.query}"

    def toggled(self, facet: str, value: str) -> "Asked":
        pair = (facet, value)
        chosen = tuple(one for one in self.chosen if one != pair) if pair in self.chosen else (*self.chosen, pair)
        return replace(self, chosen=chosen, page=1)

    def at(self, page: int) -> "Asked":
        return replace(self, page=page)

    def showing(self, facet: str) -> "Asked":
        return replace(self, more=facet)

    def unfiltered(self) -> "Asked":
        return Asked(self.text, sort=self.sort)


def page_number(request: Request) -> int:
    text = request.query_params.get("page", "")
    return max(int(text[:9]), 1) if text.isascii() and text.isdecimal() else 1


def _asked(request: Request) -> Asked:
    """An address that was mistyped or cut short still finds what it can."""
    given = request.query_params
    chosen = tuple(dict.fromkeys(pair for pair in given.multi_items() if pair[0] in FACETS + STAFF_FILTERS and pair[1]))
    if len(chosen) > MAX_FILTERS:
        raise HTTPException(400, f"A search can have up to {MAX_FILTERS} filters.")
    if not request.state.visitor.is_staff and any(name in STAFF_FILTERS for name, _ in chosen):
        raise HTTPException(401, "Searching by a record's problems is for staff. Sign in first.")
    sort, more = given.get("sort", ""), given.get("more", "")
    return Asked(
        given.get("q", "").strip(),
        chosen,
        sort if sort in SORTS else "relevance",
        page_number(request),
        more if more in FACETS else "",
    )


ThisSearch = Annotated[Asked, Depends(_asked)]
