"""The application: its routes, and what becomes of errors."""

from importlib.metadata import version
from pathlib import Path

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import FileResponse, PlainTextResponse
from starlette.staticfiles import StaticFiles

from dublint.model import ConflictError, DublintError, NotFoundError
from dublint.web import dashboard, describe, guard, job_pages, json_api, oai, profile_pages
from dublint.web.browsing import item_pages, search_pages
from dublint.web.responses import for_the_page, is_api, problem, without_folders
from dublint.web.site import Site
from dublint.web.workbench import download_pages, grid_pages, start_pages

_STATIC = Path(__file__).parent / "static"
_PAGES = (guard, start_pages, grid_pages, download_pages, profile_pages, describe, search_pages, item_pages, dashboard)
_files = APIRouter()


def create_app(site: Site) -> FastAPI:
    """The web application for a site, with every route behind the guard."""
    # FastAPI's own documentation pages load their scripts from other hosts.
    app = FastAPI(
        title="Dublint", version=version("dublint"), openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.add_middleware(guard.Guard, site=site)
    for kind in (DublintError, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    from_our_pages = [Depends(guard.require_form_token)]
    for router in (_files, *(part.router for part in _PAGES)):
        app.include_router(router, dependencies=from_our_pages, include_in_schema=False)
    for part in (job_pages, json_api):
        app.include_router(part.router, dependencies=from_our_pages)
    app.include_router(oai.router, include_in_schema=False)
    app.mount("/static/htmx", StaticFiles(packages=[("js_lib_htmx", "static/htmx")]))
    app.mount("/static", StaticFiles(directory=_STATIC))
    return app


@_files.get("/favicon.ico")
def _icon() -> Response:
    return FileResponse(_STATIC / "icon.svg")


@_files.get("/robots.txt")
def _robots() -> Response:
    return PlainTextResponse("User-agent: *\nDisallow: /login\nDisallow: /catalog?\n")


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, ClientDisconnect):  # no one is left to read a page, and the terminal needs no traceback
        return Response(status_code=400)
    if isinstance(error, RequestValidationError):
        faults = (f"{fault['loc'][-1]}: {fault['msg'].lower()}" for fault in error.errors())
        return problem(request, 400, f"The request is not complete or not valid ({'; '.join(faults)}).")
    if isinstance(error, HTTPException):
        unexplained = error.status_code == 404 and error.detail == "Not Found"
        return problem(request, error.status_code, "No page has this address." if unexplained else error.detail)
    assert isinstance(error, DublintError)
    visitor = request.state.visitor
    # The server's folders are no business of a visitor's.
    message = error.cause if error.file == str(visitor.site.folder.parent) and not visitor.is_staff else error.message
    message = without_folders(message) if is_api(request) else for_the_page(message)
    status = 409 if isinstance(error, ConflictError) else 404 if isinstance(error, NotFoundError) else 400
    return problem(request, status, message)
