"""Withdrawal and export. These are outside /catalog, and so the guard keeps them for staff."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, HTTPException, Request, Response

from dublint.formats import WRITE_FORMATS
from dublint.model import DublintError
from dublint.web.browsing.exports import Choices, Export, Exports
from dublint.web.browsing.item import ThisItem
from dublint.web.browsing.params import LABELS, Asked, ThisSearch, page_number
from dublint.web.responses import download, page, see
from dublint.web.site import Site, ThisSite, User

router = APIRouter(prefix="/records")

_LISTED = 100

Typed = Annotated[str, Form()]
Ticked = Annotated[bool, Form()]


@router.get("/{number}/withdraw")
def ask_to_withdraw(request: Request, item: ThisItem) -> Response:
    return see(request, item.path) if item.entry.withdrawn else page(request, "browsing/withdraw.html", item=item)


@router.post("/{number}/withdraw")
def withdraw(request: Request, site: ThisSite, item: ThisItem, user: User, reason: Typed = "") -> Response:
    site.catalog.withdraw(item.entry.number, reason.strip(), user)
    return see(request, item.path)


@router.post("/{number}/restore")
def restore(request: Request, site: ThisSite, item: ThisItem, user: User) -> Response:
    site.catalog.restore(item.entry.number, user)
    return see(request, item.path)


@router.get("/withdrawn")
def withdrawn(request: Request, site: ThisSite) -> Response:
    """No search finds these, so this is the way to one that is to be restored."""
    at = page_number(request)
    entries = site.catalog.withdrawn((at - 1) * _LISTED, _LISTED + 1)
    return page(request, "browsing/withdrawn.html", entries=entries[:_LISTED], at=at, more=len(entries) > _LISTED)


@router.get("/export")
def ask_to_export(request: Request, site: ThisSite, asked: ThisSearch) -> Response:
    return _export_page(request, site, asked, Choices())


@router.post("/export")
def export(
    request: Request,
    site: ThisSite,
    asked: ThisSearch,
    format: Typed,
    collection: Typed = "",
    original: Ticked = False,
    private: Ticked = False,
) -> Response:
    choices = Choices(format, collection, original, private)
    try:
        return _export_page(request, site, asked, choices, site.part(Exports).make(asked, choices))
    except DublintError as error:
        return _export_page(request, site, asked, choices, problem=str(error))


def _export_page(
    request: Request, site: Site, asked: Asked, choices: Choices, export: Export | None = None, problem: str = ""
) -> Response:
    return page(
        request,
        "browsing/export.html",
        400 if problem else 200,
        asked=asked,
        total=site.catalog.search(asked.text, asked.filters(), limit=0, facet_limit=0).total,
        export=export,
        problem=problem,
        formats=WRITE_FORMATS,
        labels=LABELS,
        **choices._asdict(),
    )


@router.get("/exports/{id}/{what}")
def exported(site: ThisSite, id: str, what: Literal["file", "losses"]) -> Response:
    made = site.part(Exports).get(id)
    if made is None:
        raise HTTPException(404, "This export is no longer kept. Go back and make it again.")
    path = made.file if what == "file" else made.report
    return download(path, path.name)
