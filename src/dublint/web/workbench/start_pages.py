"""The first page, and a sheet's settings."""

import json
from dataclasses import replace
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from starlette.datastructures import FormData

from dublint.formats import READ_FORMATS
from dublint.model import DublintError
from dublint.web.guard import MAX_UPLOAD_BYTES
from dublint.web.responses import page, see
from dublint.web.site import Site, ThisSite, User
from dublint.web.wording import for_the_page
from dublint.web.workbench import params
from dublint.web.workbench.params import ChosenSettings, ThisSheet, WholeForm
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets import summary
from dublint.workspace.sheets.sheets import Sheets
from dublint.workspace.sheets.store import Settings
from dublint.workspace.sheets.uploads import Upload

router = APIRouter()

_EXAMPLES_FOLDER = Path(__file__).parent / "examples"
_EXAMPLES: dict[str, dict[str, str]] = json.loads((_EXAMPLES_FOLDER / "index.json").read_bytes())
_RECENT = 8


@router.get("/")
def first_page(request: Request, site: ThisSite, profile: str = "", all: bool = False) -> Response:
    return _first_page(request, site, Settings(profile), show_all=all)


def _first_page(
    request: Request, site: Site, settings: Settings, refusal: str = "", show_all: bool = False
) -> Response:
    sheets = site.part(Sheets).recent()
    recent = []
    for sheet, _ in sheets if show_all else sheets[:_RECENT]:
        with sheet.reading() as store:
            recent.append((sheet.id, store.state, sheet.profile(store.state), summary.problems(store).severities))
    return page(
        request,
        "workbench/start.html",
        400 if refusal else 200,
        refusal=refusal,
        recent=recent,
        sheet_count=len(sheets),
        examples=_EXAMPLES,
        formats=READ_FORMATS,
        limit=MAX_UPLOAD_BYTES,
        ago=params.ago,
        **params.settings_form(site, settings),
    )


@router.get("/sheets/contexts")
def contexts(request: Request, site: ThisSite, profile: str = "") -> Response:
    return page(request, "workbench/contexts.html", **params.settings_form(site, Settings(profile)))


@router.post("/sheets")
def upload(request: Request, site: ThisSite, user: User, form: WholeForm, settings: ChosenSettings) -> Response:
    files = [Upload(one.filename or "", one.file) for one in params.files_in(form, "files")]
    try:
        sheet = site.part(Sheets).start(files, _with_own_profile(site, form, settings), user)
    except DublintError as error:
        return _refusal(request, error) or _first_page(request, site, settings, for_the_page(error))
    return see(request, f"/sheets/{sheet.id}")


def _with_own_profile(site: Site, form: FormData, settings: Settings) -> Settings:
    for own in params.files_in(form, "own_profile"):
        profiles = site.part(ProfileStore)
        key = profiles.upload(own.filename or "", own.file)
        known = profiles.get(key).contexts
        return replace(settings, profile=key, contexts=tuple(name for name in settings.contexts if name in known))
    return settings


def _refusal(request: Request, error: DublintError) -> Response | None:
    """With htmx only the message is sent, so the form keeps even its chosen files."""
    if "hx-request" not in request.headers:
        return None
    return page(request, "workbench/refusal.html", 400, refusal=for_the_page(error))


@router.post("/sheets/examples/{name}")
def try_example(request: Request, site: ThisSite, user: User, name: str) -> Response:
    if name not in _EXAMPLES:
        raise HTTPException(404, "There is no such example.")
    with (_EXAMPLES_FOLDER / name).open("rb") as content:
        sheet = site.part(Sheets).start([Upload(name, content)], Settings(_EXAMPLES[name]["profile"]), user)
    return see(request, f"/sheets/{sheet.id}")


@router.get("/sheets/{id}/settings")
def settings_page(request: Request, site: ThisSite, sheet: ThisSheet) -> Response:
    return _settings_page(request, site, sheet, sheet.state.settings)


def _settings_page(request: Request, site: Site, sheet: ThisSheet, settings: Settings, refusal: str = "") -> Response:
    form = params.settings_form(site, settings)
    with sheet.reading() as store:
        status = 400 if refusal else 200
        return params.sheet_page(
            request, "settings", sheet, store, status, refusal=refusal, formats=READ_FORMATS, **form
        )


@router.post("/sheets/{id}/settings")
def change_settings(
    request: Request, site: ThisSite, user: User, sheet: ThisSheet, form: WholeForm, settings: ChosenSettings
) -> Response:
    try:
        changed = site.part(Sheets).change(sheet, _with_own_profile(site, form, settings), user)
    except DublintError as error:
        return _refusal(request, error) or _settings_page(request, site, sheet, settings, for_the_page(error))
    return see(request, f"/sheets/{changed.id}")


@router.get("/sheets/{id}/delete")
def confirm_deletion(request: Request, sheet: ThisSheet) -> Response:
    with sheet.reading() as store:
        return params.sheet_page(request, "delete", sheet, store)


@router.post("/sheets/{id}/delete")
def delete(request: Request, site: ThisSite, sheet: ThisSheet) -> Response:
    site.part(Sheets).delete(sheet)
    return see(request, "/")
