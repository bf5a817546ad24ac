"""Starting an item or an edit, and the lists of unfinished work."""

from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Path, Query, Request, Response

from dublint.web.responses import page, see
from dublint.web.site import ThisSite, User
from dublint.workspace.drafts.store import DraftStore
from dublint.workspace.drafts.workflow import Workflow
from dublint.workspace.profiles import ProfileStore

router = APIRouter()

_DONE = {
    "submitted": "Submitted. It is waiting for approval.",
    "sent-back": "Sent back with your note.",
    "discarded": "The draft was discarded.",
}


@router.get("")
def overview(request: Request, site: ThisSite, done: str = "") -> Response:
    profiles, unfinished = site.part(ProfileStore), site.part(DraftStore).unfinished()
    return page(
        request,
        "describe/overview.html",
        done=_DONE.get(done),
        choices=profiles.choices(),
        usual=f"profile:{profiles.key_of(site.catalog.profile)}",
        collections=[source for source in site.catalog.sources() if source.kind == "collection"],
        drafts=[one for one in unfinished if one.state == "draft"],
        waiting=[one for one in unfinished if one.state != "draft"],
    )


@router.get("/options")
def options(request: Request, site: ThisSite, start: Annotated[str, Query()]) -> Response:
    kind, _, key = start.partition(":")
    return page(
        request, "describe/options.html", profile=site.part(ProfileStore).get(key) if kind == "profile" else None
    )


@router.post("")
def begin(
    request: Request,
    site: ThisSite,
    user: User,
    start: Annotated[str, Form()],
    context: Annotated[list[str] | None, Form()] = None,
    collection: Annotated[str, Form()] = "",
) -> Response:
    kind, _, name = start.partition(":")
    workflow = site.part(Workflow)
    if kind == "collection":
        return see(request, workflow.start_in(name, user).address)
    return see(request, workflow.start_under(name, context or [], " ".join(collection.split()), user).address)


@router.get("/items/{number}")
def edit_item(request: Request, site: ThisSite, number: Annotated[int, Path(ge=0, lt=2**63)]) -> Response:
    entry = site.catalog.get(number)
    if entry is None:
        raise HTTPException(404, "The catalog has no record with this number.")
    return see(request, site.part(Workflow).start_editing(entry).address)
