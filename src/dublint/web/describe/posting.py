"""Reading the form as a browser sends it, and saving it."""

import secrets
from collections.abc import AsyncIterator, Iterator
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, HTTPException, Request
from pydantic import TypeAdapter, ValidationError
from starlette.datastructures import FormData, UploadFile

from dublint.model import DublintError
from dublint.web.describe.actions import DESTRUCTIVE, MAX_PAGES, Action, Visit, act, attach
from dublint.web.site import Site
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import Draft, DraftFile, Row, as_typed
from dublint.workspace.drafts.merging import merge_row
from dublint.workspace.drafts.store import DraftStore

MAX_BOXES = 100_000
MAX_VALUE_BYTES = 5_000_000

_ACTION = TypeAdapter(Action)


async def _form(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=MAX_PAGES + 3, max_fields=MAX_BOXES, max_part_size=MAX_VALUE_BYTES) as form:
        yield form


Posted = Annotated[FormData, Depends(_form)]


def new_tab() -> str:
    return secrets.token_hex(8)


def _text(form: FormData, key: str) -> str:
    value = form.get(key, "")
    return as_typed(value) if isinstance(value, str) else ""


def action_of(form: FormData) -> Action:
    try:
        action = _ACTION.validate_json(_text(form, "do") or "[]")
    except ValidationError:
        raise DublintError("The form was not understood. Reload the page.") from None
    if action.verb == "show":
        return action._replace(field=_text(form, f"more:{action.part}"))
    if action.verb == "move-page" and not action.detail:
        return action._replace(detail=_text(form, "place"))
    return action


def _rows(form: FormData, visit: Visit) -> Iterator[tuple[str, str, Row, str]]:
    """Each row's part, field, boxes and the mark that it came with. A box is named like `text:item:0:dc.title`."""
    for key in form:
        box, _, place = key.partition(":")
        if box != "seen":
            continue
        try:
            part, id, name = place.split(":", 2)
            row = Row(int(id[:9]), tab=visit.tab, by=visit.user, typed=True)
        except ValueError:
            raise DublintError("The form was not understood. Reload the page.") from None
        row.text, row.given, row.lang = (_text(form, f"{box}:{place}") for box in ("text", "given", "lang"))
        row.organization = f"organization:{place}" in form
        yield part, unquote(name), row, _text(form, key)


def save(site: Site, id: str, form: FormData, user: str) -> tuple[Description, Visit]:
    """Merge what was typed, add the files, and then do what the button asks."""
    drafts, action = site.part(DraftStore), action_of(form)
    visit = Visit(_text(form, "tab") or new_tab(), user, _text(form, "page"), bool(_text(form, "finished")))
    uploads = _keep_uploads(drafts, _still_open(drafts.get(id)), form, visit)
    with drafts.changing(id, user, visit.tab) as draft:
        description = Description(site, _still_open(draft))
        if str(draft.revision) != _text(form, "revision") and draft.changed_in != visit.tab:
            who = draft.changed_by or "Someone in another window"
            visit.notice = visit.notice or f"{who} has also been working on this. Their changes now show here too."
        shown = _merge(description, form, visit)
        try:
            for to, files in uploads.items():
                attach(description, visit, to, files)
            if action.verb in DESTRUCTIVE and _is_news(draft, action, shown):
                visit.notice = "Someone else has just changed that field, so look at it again first."
            else:
                act(description, visit, action)
        except DublintError as error:  # what was typed is still saved
            visit.notice = str(error)
        description.fill()
    return description, visit


def _still_open(draft: Draft) -> Draft:
    if draft.state in ("depositing", "deposited"):
        raise HTTPException(
            409,
            "This has gone into the catalog meanwhile, so your last change was not saved. It is still in its box: "
            "copy it, reload the page and edit the record.",
        )
    return draft


def _keep_uploads(drafts: DraftStore, draft: Draft, form: FormData, visit: Visit) -> dict[str, list[DraftFile]]:
    """Before the draft is locked, since copying a large file takes a while."""
    uploads: dict[str, list[DraftFile]] = {}
    try:
        for key, value in form.multi_items():
            if isinstance(value, UploadFile) and value.filename:
                file = drafts.keep_file(draft, value.filename, value.file)
                uploads.setdefault(key.removeprefix("upload:"), []).append(file)
    except DublintError as error:
        visit.notice = str(error)
        return {}
    return uploads


def _merge(description: Description, form: FormData, visit: Visit) -> set[str]:
    """Returns the marks of all that the form was showing."""
    draft, shown = description.draft, set()
    for part_id, name, row, seen in _rows(form, visit):
        shown.add(row.mark)
        for page in [page for page in draft.removed if page.id == part_id and row.mark != seen]:
            draft.removed.remove(page)
            draft.parts.append(page)
            visit.notice = "Someone else had removed the page that you are working on. It is back, at the end."
        part = draft.part(part_id)
        if part and description.may_edit(part, name) and merge_row(part, name, row, seen):
            visit.typed.append((part_id, name, row.id))
    return shown


def _is_news(draft: Draft, action: Action, shown: set[str]) -> bool:
    part = draft.part(action.part)
    rows = part.fields.get(action.field, []) if part else []
    return any(row.rivals or (row.wording and not row.automatic and row.mark not in shown) for row in rows)
