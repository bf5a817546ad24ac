"""The form, and a draft's own files."""

from fastapi import APIRouter, HTTPException, Request, Response

from dublint.web.describe.actions import Visit
from dublint.web.describe.choices import language_options
from dublint.web.describe.form import Form, button, worst
from dublint.web.describe.posting import Posted, action_of, new_tab, save
from dublint.web.responses import SHOWN_INLINE, download, page, see
from dublint.web.site import ThisSite, User
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.store import DraftStore

router = APIRouter(prefix="/drafts/{id}")


def _form(request: Request, description: Description, visit: Visit) -> Response:
    draft, whole_page = description.draft, "hx-request" not in request.headers
    unfinished = description.site.part(DraftStore).unfinished() if draft.is_edit and whole_page else []
    return page(
        request,
        "describe/edit.html" if whole_page else "describe/form.html",
        form=Form(description, visit),
        draft=draft,
        other_edits=[one for one in unfinished if one.number == draft.number and one.id != draft.id],
        tags=language_options(),
        pictures={one for one in SHOWN_INLINE if one.startswith("image/")},
        button=button,
        worst=worst,
    )


@router.get("")
def edit(request: Request, site: ThisSite, user: User, id: str, page: str = "", finished: str = "") -> Response:
    draft = site.part(DraftStore).get(id)
    if draft.state in ("depositing", "deposited"):
        return see(request, f"{draft.address}/review")
    visit = Visit(new_tab(), user, page, bool(finished or draft.submitter))
    return _form(request, Description(site, draft), visit)


@router.post("")
def change(request: Request, site: ThisSite, user: User, id: str, form: Posted) -> Response:
    description, visit = save(site, id, form, user)
    if (verb := action_of(form).verb) in ("review", "export"):
        return see(request, f"{description.draft.address}/{verb}")
    return _form(request, description, visit)


@router.get("/files/{part}")
def file(site: ThisSite, id: str, part: str, name: str) -> Response:
    drafts = site.part(DraftStore)
    draft = drafts.get(id)
    for one in (file for holder in draft.parts if holder.id == part for file in holder.files if file.name == name):
        if one.stored and (path := drafts.path_of(draft, one)):
            return download(path, one.name, one.stored.media_type, inline=True)
    raise HTTPException(404, "The draft has no such file.")
