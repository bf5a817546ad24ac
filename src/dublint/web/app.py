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
from dublint.web import browsing, dashboard, describe, job_pages, json_api, login, oai, profile_pages, workbench
from dublint.web.guard import Guard, require_form_token
from dublint.web.responses import for_the_page, is_api, problem, without_folders
from dublint.web.site import Site

_STATIC = Path(__file__).parent / "static"
_files = APIRouter(include_in_schema=False)


def create_app(site: Site) -> FastAPI:
    """The web application for a site, with every route behind the guard."""
    # FastAPI's own documentation pages load their scripts from other hosts.
    app = FastAPI(
        title="Dublint", version=version("dublint"), openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.state.site = site
    app.add_middleware(Guard, site=site)
    for kind in (DublintError, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    parts = (login, workbench, job_pages, json_api, profile_pages, describe, browsing, dashboard)
    for router in (_files, *(part.router for part in parts)):
        app.include_router(router, dependencies=[Depends(require_form_token)])
    app.include_router(oai.router(site.catalog))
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
