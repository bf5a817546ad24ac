"""The routes of the entry form: starting a draft, saving it, deciding about it, and exporting it."""

import secrets
from collections.abc import AsyncIterator, Iterator
from typing import Annotated, Literal
from urllib.parse import unquote

from fastapi import APIRouter, Depends, Form, HTTPException, Path, Request, Response
from pydantic import TypeAdapter, ValidationError
from starlette.background import BackgroundTask
from starlette.datastructures import FormData, UploadFile

from dublint.api import drafts
from dublint.api.catalog import RejectedRecords
from dublint.api.drafts import Description, DraftExport, DraftStore, DraftWorkflow, FormAction, FormState
from dublint.api.formats import writable_formats
from dublint.api.reports import group_losses
from dublint.api.workspace import ProfileStore
from dublint.model import ConflictError, DublintError
from dublint.web.describe.form import FieldView, FormView, button
from dublint.web.responses import SHOWN_INLINE, download, page, see
from dublint.web.site import Site, ThisSite, User
from dublint.web.wording import for_the_page

MAX_BOXES = 100_000
MAX_VALUE_BYTES = 5_000_000
MAX_NAME_CHARACTERS = 200

router = APIRouter(prefix="/describe", include_in_schema=False)

_ACTION = TypeAdapter(FormAction)
_NOT_UNDERSTOOD = "The form was not understood. Reload the page."
_DONE = {
    "submitted": "Submitted. It is waiting for approval.",
    "sent-back": "Sent back with your note.",
    "discarded": "The draft was discarded.",
}


@router.get("")
def overview(request: Request, site: ThisSite, done: str = "") -> Response:
    """Offer to start an item, and list the drafts and what is waiting for approval."""
    profiles = site.part(ProfileStore)
    return page(
        request,
        "describe/overview.html",
        done=_DONE.get(done),
        choices=profiles.choices(),
        usual=profiles.key_of(site.catalog.profile),
        unfinished=site.part(DraftStore).unfinished(),
    )


@router.get("/options")
def options(request: Request, site: ThisSite, start: str) -> Response:
    """The further choices for the profile or collection that has been picked."""
    kind, _, key = start.partition(":")
    profile = site.part(ProfileStore).get(key) if kind == "profile" else None
    return page(request, "describe/options.html", profile=profile)


@router.post("")
def begin(
    request: Request,
    site: ThisSite,
    user: User,
    start: Annotated[str, Form()],
    context: Annotated[list[str] | None, Form()] = None,
    collection: Annotated[str, Form()] = "",
) -> Response:
    """Start a new item in a collection or under a profile, and go to its form."""
    kind, _, name = start.partition(":")
    workflow = site.part(DraftWorkflow)
    if kind == "collection":
        return see(request, workflow.start_in(name, user).address)
    return see(request, workflow.start_under(name, context or [], " ".join(collection.split()), user).address)


@router.get("/items/{number}")
def edit_item(request: Request, site: ThisSite, number: Annotated[int, Path(ge=0, lt=2**63)]) -> Response:
    """Start changing a catalog's record, and go to its form."""
    entry = site.catalog.get(number)
    if entry is None:
        raise HTTPException(404, "The catalog has no record with this number.")
    return see(request, site.part(DraftWorkflow).start_editing(entry).address)


@router.get("/drafts/{id}")
def edit(request: Request, site: ThisSite, user: User, id: str, page: str = "", finished: str = "") -> Response:
    """Show a draft's form."""
    draft = site.part(DraftStore).get(id)
    if not draft.is_open:
        return see(request, f"{draft.address}/review")
    state = FormState(secrets.token_hex(8), user, page, bool(finished or draft.submitter))
    return _form_page(request, site, Description(site, draft), state)


def _form_page(request: Request, site: Site, description: Description, state: FormState) -> Response:
    draft, whole_page = description.draft, "hx-request" not in request.headers
    unfinished = site.part(DraftStore).unfinished() if draft.is_edit and whole_page else []
    return page(
        request,
        "describe/edit.html" if whole_page else "describe/form.html",
        form=FormView(description, state),
        draft=draft,
        other_edits=[one for one in unfinished if one.number == draft.number and one.id != draft.id],
        languages=drafts.language_labels(),
        pictures={one for one in SHOWN_INLINE if one.startswith("image/")},
        button=button,
        FormLayout=drafts.FormLayout,
        FieldView=FieldView,
    )


async def _posted(request: Request) -> AsyncIterator[FormData]:
    async with request.form(
        max_files=drafts.MAX_PAGES + 3, max_fields=MAX_BOXES, max_part_size=MAX_VALUE_BYTES
    ) as form:
        yield form


@router.post("/drafts/{id}")
def save(
    request: Request, site: ThisSite, user: User, id: str, form: Annotated[FormData, Depends(_posted)]
) -> Response:
    """Save the form, do what its button asks, and show it again."""
    action, tab = _action(form), _text(form, "tab") or secrets.token_hex(8)
    state = FormState(tab, user, _text(form, "page"), bool(_text(form, "finished")))
    uploads = (
        (key.removeprefix("upload:"), value.filename, value.file)
        for key, value in form.multi_items()
        if isinstance(value, UploadFile) and value.filename
    )
    description = drafts.save_form(site, id, _text(form, "revision"), state, _rows(form, state), uploads, action)
    if action.verb in ("review", "export"):
        return see(request, f"{description.draft.address}/{action.verb}")
    return _form_page(request, site, description, state)


def _text(form: FormData, key: str) -> str:
    value = form.get(key, "")
    return drafts.as_typed(value) if isinstance(value, str) else ""


def _action(form: FormData) -> FormAction:
    try:
        action = _ACTION.validate_json(_text(form, "do") or "[]")
    except ValidationError:
        raise DublintError(_NOT_UNDERSTOOD) from None
    if action.verb == "show":
        return action._replace(field=_text(form, f"more:{action.part}"))
    if action.verb == "move-page" and not action.detail:
        return action._replace(detail=_text(form, "place"))
    return action


def _rows(form: FormData, state: FormState) -> Iterator[drafts.PostedRow]:
    """A box is named like `text:item:0:dc.title`: its kind, its part, its row and its field."""
    for place in (key.removeprefix("seen:") for key in form if key.startswith("seen:")):
        try:
            part, id, name = place.split(":", 2)
            row = drafts.ValueRow(int(id[:9]), tab=state.tab, by=state.user, typed=True)
        except ValueError:
            raise DublintError(_NOT_UNDERSTOOD) from None
        row.text, row.given, row.lang = (_text(form, f"{box}:{place}") for box in ("text", "given", "lang"))
        row.organization = f"organization:{place}" in form
        yield drafts.PostedRow(part, unquote(name), row, _text(form, f"seen:{place}"))


@router.get("/drafts/{id}/files/{part}")
def file(site: ThisSite, id: str, part: str, name: str) -> Response:
    """Send a file of the item or of a page."""
    store = site.part(DraftStore)
    draft = store.get(id)
    for one in (file for holder in draft.parts if holder.id == part for file in holder.files if file.name == name):
        if one.stored and (path := store.path_of(draft, one)):
            return download(path, one.name, one.stored.media_type, inline=True)
    raise HTTPException(404, "The draft has no such file.")


@router.get("/drafts/{id}/review")
def review(request: Request, site: ThisSite, id: str) -> Response:
    """Show a draft with its findings, for a decision about it."""
    return _review_page(request, site, id)


def _review_page(
    request: Request, site: Site, id: str, status: int = 200, problem: str = "", name: str = "", note: str = ""
) -> Response:
    draft = site.part(DraftStore).get(id)
    if draft.state == "deposited":
        return page(request, "describe/deposited.html", draft=draft, entry=site.catalog.get(draft.number or 0))
    form = FormView(Description(site, draft), FormState("", "", finished=True))
    return page(request, "describe/review.html", status, form=form, draft=draft, problem=problem, name=name, note=note)


@router.post("/drafts/{id}/review")
def decide(
    request: Request,
    site: ThisSite,
    user: User,
    id: str,
    decision: Annotated[Literal["submit", "finish", "send-back", "discard"], Form()],
    revision: Annotated[int, Form()],
    name: Annotated[str, Form(max_length=MAX_NAME_CHARACTERS)] = "",
    note: Annotated[str, Form()] = "",
) -> Response:
    """Submit, deposit, send back or discard a draft. If that is refused, show it again with the reason."""
    workflow, user = site.part(DraftWorkflow), user or " ".join(name.split())
    try:
        if decision == "finish":
            return see(request, f"{workflow.finish(id, revision, user).address}/review")
        if decision == "submit":
            workflow.submit(id, revision, user)
            return see(request, "/describe?done=submitted")
        if decision == "send-back":
            workflow.send_back(id, revision, user, note.strip())
            return see(request, "/describe?done=sent-back")
        site.part(DraftStore).discard(id, revision)
        return see(request, "/describe?done=discarded")
    except DublintError as error:
        findings = error.findings if isinstance(error, RejectedRecords) else ()
        errors = [one.message for one in findings if one.severity == "error"]
        problem = "\n".join(["The catalog refused it:", *errors]) if errors else str(error)
        return _review_page(request, site, id, 409 if isinstance(error, ConflictError) else 400, problem, name, note)


@router.get("/drafts/{id}/export")
def export(request: Request, site: ThisSite, id: str, format: str = "", collection: str = "") -> Response:
    """Show what a format would keep and lose of a draft."""
    source, groups, problem = DraftExport(site, id), [], ""
    format = format or source.usual_format
    try:
        groups = group_losses(source.download(format, collection).conversion.losses)
    except DublintError as error:
        problem = for_the_page(error)
    findings = source.description.findings(finished=True)
    return page(
        request,
        "describe/export.html",
        400 if problem else 200,
        description=source.description,
        draft=source.description.draft,
        formats=writable_formats(),
        format=format,
        collection=collection,
        groups=groups,
        problem=problem,
        errors=sum(one.severity == "error" for some in findings.values() for one in some),
    )


@router.get("/drafts/{id}/export/{what}")
def exported(site: ThisSite, id: str, what: Literal["file", "losses"], format: str, collection: str = "") -> Response:
    """Send a draft in a format, or the report of what that loses."""
    made = DraftExport(site, id).download(format, collection)
    path = made.path if what == "file" else made.loss_report()
    return download(path, path.name, then=BackgroundTask(repr, made))  # the task keeps the file until it has gone out
