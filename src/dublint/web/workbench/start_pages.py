"""The first page, and a sheet's settings."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, HTTPException, Request, Response
from starlette.datastructures import FormData, UploadFile

from dublint.api.inputs import readable_formats
from dublint.api.profiles import DateOrder
from dublint.api.sheets import Sheets, SheetSettings
from dublint.api.workspace import ProfileStore
from dublint.model import DublintError, Stage
from dublint.web.guard import MAX_UPLOAD_BYTES
from dublint.web.responses import page, see
from dublint.web.site import Site, Text, Texts, ThisSite, User
from dublint.web.workbench.params import This, WholeForm

router = APIRouter()

_EXAMPLES_FOLDER = Path(__file__).parent / "examples"
_EXAMPLES: dict[str, dict[str, str]] = json.loads((_EXAMPLES_FOLDER / "index.json").read_bytes())
_RECENT = 8


def _settings(
    context: Texts,
    profile: Text = "",
    stage: Annotated[Stage | Literal[""], Form()] = "",
    date_order: Annotated[DateOrder | Literal[""], Form()] = "",
    partial: Annotated[bool, Form()] = False,
    format: Text = "",
    encoding: Text = "",
    delimiter: Text = "",
    worksheet: Text = "",
) -> SheetSettings:
    reading = (text.strip() or None for text in (format, encoding, delimiter, worksheet))
    return SheetSettings(profile, tuple(context), stage or None, date_order or None, partial, *reading)


ChosenSettings = Annotated[SheetSettings, Depends(_settings)]


def _settings_form(site: Site, settings: SheetSettings, refusal: DublintError | None = None) -> dict[str, Any]:
    """What the fields of the settings form need."""
    profiles = site.part(ProfileStore)
    choices = {choice.key: choice.profile for choice in profiles.choices()}
    if settings.profile and settings.profile not in choices:
        choices[settings.profile] = profiles.get(settings.profile)
    formats = {name: one.description for name, one in readable_formats().items()}
    return {"settings": settings, "choices": choices, "formats": formats, "refusal": refusal}


@router.get("/")
def first_page(request: Request, site: ThisSite, profile: str = "", all: bool = False) -> Response:
    """Offer the upload form, the examples and the recent sheets."""
    return _first_page(request, site, SheetSettings(profile), show_all=all)


def _first_page(
    request: Request, site: Site, settings: SheetSettings, refusal: DublintError | None = None, show_all: bool = False
) -> Response:
    sheets = site.part(Sheets).recent()
    recent = []
    for sheet in sheets if show_all else sheets[:_RECENT]:
        with sheet.reading() as store:
            recent.append((sheet, store.state, store.problems().severities))
    return page(
        request,
        "workbench/start.html",
        400 if refusal else 200,
        recent=recent,
        sheet_count=len(sheets),
        examples=_EXAMPLES,
        limit=MAX_UPLOAD_BYTES,
        **_settings_form(site, settings, refusal),
    )


@router.get("/sheets/contexts")
def contexts(request: Request, site: ThisSite, profile: str = "") -> Response:
    """Give the part of the settings form that depends on the profile."""
    return page(request, "workbench/contexts.html", **_settings_form(site, SheetSettings(profile)))


@router.post("/sheets")
def upload(request: Request, site: ThisSite, user: User, form: WholeForm, settings: ChosenSettings) -> Response:
    """Start a sheet from uploaded files."""
    files = [(one.filename or "", one.file) for one in _files_in(form, "files")]
    try:
        return see(request, site.part(Sheets).start(files, _with_own_profile(site, form, settings), user).address)
    except DublintError as error:
        return _refusal(request, error) or _first_page(request, site, settings, error)


def _files_in(form: FormData, name: str) -> list[UploadFile]:
    """A file box that was left empty is sent as a file with no name."""
    return [one for one in form.getlist(name) if isinstance(one, UploadFile) and one.filename]


def _with_own_profile(site: Site, form: FormData, settings: SheetSettings) -> SheetSettings:
    for own in _files_in(form, "own_profile"):
        profiles = site.part(ProfileStore)
        key = profiles.upload(own.filename or "", own.file)
        known = profiles.get(key).contexts
        return replace(settings, profile=key, contexts=tuple(name for name in settings.contexts if name in known))
    return settings


def _refusal(request: Request, error: DublintError) -> Response | None:
    """With htmx only the message is sent, so the form keeps even its chosen files."""
    return page(request, "workbench/refusal.html", 400, refusal=error) if "hx-request" in request.headers else None


@router.post("/sheets/examples/{name}")
def try_example(request: Request, site: ThisSite, user: User, name: str) -> Response:
    """Start a sheet from one of the examples."""
    if name not in _EXAMPLES:
        raise HTTPException(404, "There is no such example.")
    settings = SheetSettings(_EXAMPLES[name]["profile"])
    with (_EXAMPLES_FOLDER / name).open("rb") as content:
        return see(request, site.part(Sheets).start([(name, content)], settings, user).address)


@router.get("/sheets/{id}/settings")
def settings_page(this: This) -> Response:
    """Show how a sheet is read and checked."""
    return this.page("settings", **_settings_form(this.site, this.sheet.state.settings))


@router.post("/sheets/{id}/settings")
def change_settings(this: This, form: WholeForm, settings: ChosenSettings) -> Response:
    """Read and check a sheet again, by other settings."""
    try:
        complete = _with_own_profile(this.site, form, settings)
        change = partial(this.site.part(Sheets).change, this.sheet, complete, this.user)
        return this.job("Changing the settings", change, lambda this, sheet: see(this.request, sheet.address))
    except DublintError as error:
        fields = _settings_form(this.site, settings, error)
        return _refusal(this.request, error) or this.page("settings", 400, **fields)


@router.get("/sheets/{id}/delete")
def confirm_deletion(this: This) -> Response:
    """Ask whether a sheet is to be deleted."""
    return this.page("delete")


@router.post("/sheets/{id}/delete")
def delete(this: This) -> Response:
    """Delete a sheet for good."""
    this.site.part(Sheets).delete(this.sheet)
    return see(this.request, "/")
