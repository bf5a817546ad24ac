"""The pages on the quality of the catalog's sources."""

from fastapi import APIRouter, HTTPException, Request, Response

from dublint.api.catalog import completeness, source_statuses, totals
from dublint.web.responses import page
from dublint.web.site import ThisSite

router = APIRouter(prefix="/quality")


@router.get("")
def overview(request: Request, site: ThisSite) -> Response:
    """Every source's quality, and the commonest problems in the whole catalog."""
    statuses = source_statuses(site.catalog)
    outcome, problems = totals(statuses)
    return page(request, "dashboard/overview.html", statuses=statuses, outcome=outcome, problems=problems)


@router.get("/source")
def one_source(request: Request, site: ThisSite, name: str = "") -> Response:
    """One source's problems, the completeness of its fields, and how far it has been harvested."""
    status = next((one for one in source_statuses(site.catalog) if one.source.name == name), None)
    if status is None:
        raise HTTPException(404, "The catalog has no source of that name.")
    sampled, filled = completeness(site.catalog, status.source)
    return page(request, "dashboard/source.html", status=status, sampled=sampled, filled=filled)
