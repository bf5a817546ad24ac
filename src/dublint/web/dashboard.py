"""The pages on the quality of the catalog's sources."""

from fastapi import APIRouter, HTTPException, Request, Response

from dublint.api.quality import catalog_status, source_status, source_statuses
from dublint.web.responses import page, templates
from dublint.web.site import ThisSite

router = APIRouter(prefix="/quality")


@router.get("")
def overview(request: Request, site: ThisSite) -> Response:
    """The whole catalog's quality, every source's, and the problems that matter most."""
    statuses = source_statuses(site)
    return page(request, "dashboard/overview.html", statuses=statuses, whole=catalog_status(statuses))


@router.get("/source")
def one_source(request: Request, site: ThisSite, name: str = "") -> Response:
    """One source's quality and problems, the completeness of its fields, and how far it has been harvested."""
    if not (status := source_status(site, name)):
        raise HTTPException(404, "The catalog has no source of that name.")
    return page(request, "dashboard/source.html", status=status)


@router.get("/headline.css")
def headline_styles() -> Response:
    """The styles that these pages share with the report, which has to hold its own."""
    return Response(templates.get_template("reports/headline.css").render(), media_type="text/css")
