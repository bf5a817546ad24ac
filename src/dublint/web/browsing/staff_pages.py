"""Withdrawal and export. These are outside /catalog, and so the guard keeps them for staff."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from starlette.background import BackgroundTask

from dublint.api.browsing import ExportOptions, Exports
from dublint.api.formats import writable_formats
from dublint.api.jobs import Progress
from dublint.api.reports import group_losses
from dublint.model import DublintError
from dublint.web.browsing.params import LABELS, SearchParams, ThisItem, ThisSearch, page_number
from dublint.web.job_pages import answer_by_job
from dublint.web.responses import download, page, see
from dublint.web.site import ThisSite, User, site_of

router = APIRouter(prefix="/records")

_LISTED = 100

Typed = Annotated[str, Form()]
Ticked = Annotated[bool, Form()]


@router.get("/{number}/withdraw")
def ask_to_withdraw(request: Request, item: ThisItem) -> Response:
    """Ask whether the item is really to be withdrawn, and why."""
    return see(request, item.path) if item.entry.withdrawn else page(request, "browsing/withdraw.html", item=item)


@router.post("/{number}/withdraw")
def withdraw(request: Request, site: ThisSite, item: ThisItem, user: User, reason: Typed = "") -> Response:
    """Take the item out of public view."""
    site.catalog.withdraw(item.entry.number, reason.strip(), user)
    return see(request, item.path)


@router.post("/{number}/restore")
def restore(request: Request, site: ThisSite, item: ThisItem, user: User) -> Response:
    """Put a withdrawn item back in public view."""
    site.catalog.restore(item.entry.number, user)
    return see(request, item.path)


@router.get("/withdrawn")
def withdrawn(request: Request, site: ThisSite) -> Response:
    """List the withdrawn items. No search finds them, so this is the way to one that is to be restored."""
    at = page_number(request)
    entries = site.catalog.withdrawn((at - 1) * _LISTED, _LISTED + 1)
    return page(request, "browsing/withdrawn.html", entries=entries[:_LISTED], at=at, more=len(entries) > _LISTED)


@router.get("/export")
def ask_to_export(request: Request, search: ThisSearch) -> Response:
    """Offer the formats in which a search's records can be exported."""
    return _export_page(request, search, ExportOptions())


@router.post("/export")
def export(
    request: Request,
    site: ThisSite,
    search: ThisSearch,
    format: Typed,
    collection: Typed = "",
    original: Ticked = False,
    private: Ticked = False,
) -> Response:
    """Export a search's records as a job, and then show the file with what it could not carry."""
    chosen = ExportOptions(format, collection, original, private)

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
    return page(
        request,
        "browsing/export.html",
        400 if problem else 200,
        search=search,
        total=site.catalog.search(search.text, search.filters(), limit=0, facet_limit=0).total,
        id=id,
        export=export,
        losses=group_losses(export.conversion.losses) if export else [],
        problem=problem,
        formats=writable_formats(),
        labels=LABELS,
        chosen=chosen,
    )


@router.get("/exports/{id}/{what}")
def exported(site: ThisSite, id: str, what: Literal["file", "losses"]) -> Response:
    """Send an export's file, or the report of its losses."""
    made = site.part(Exports).get(id)
    path, name = (made.path, made.path.name) if what == "file" else (made.loss_report(), "losses.csv")
    return download(path, name, then=BackgroundTask(repr, made))  # the task keeps the file until it has gone out
