"""Looking a draft over, deciding about it, and exporting it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Form, Request, Response
from starlette.background import BackgroundTask

from dublint.catalog import RejectedRecords
from dublint.formats import WRITE_FORMATS
from dublint.model import DublintError
from dublint.reports.losses import group_losses, write_losses
from dublint.web.describe import form
from dublint.web.describe.actions import Visit
from dublint.web.responses import as_one_file, download, page, see
from dublint.web.site import Site, ThisSite, User
from dublint.web.wording import for_the_page
from dublint.workspace.drafts import exporting
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import Draft, Part
from dublint.workspace.drafts.store import DraftConflict, DraftStore
from dublint.workspace.drafts.workflow import Workflow

MAX_NAME_CHARACTERS = 200

router = APIRouter(prefix="/drafts/{id}")

Decision = Literal["submit", "finish", "send-back", "discard"]


class Difference(NamedTuple):
    label: str
    before: list[str]
    after: list[str]


def _differences(description: Description) -> Iterator[Difference]:
    """What saving will do to the catalog's record."""
    draft, bases = description.draft, {part.id: part for part in description.draft.base}

    def shown(part: Part, name: str) -> list[str]:
        rows = part.fields.get(name, ())
        return [row.wording + (f" [{row.lang}]" if row.lang else "") for row in rows if row.wording]

    def listed(parts: list[Part]) -> list[str]:
        return [", ".join(file.name for file in part.files) or description.title_of(part) for part in parts[1:]]

    if [*bases] != [part.id for part in draft.parts]:
        yield Difference("Pages", listed(draft.base), listed(draft.parts))
    for at, part in enumerate(draft.parts):
        base, place = bases.get(part.id) or Part(), f"Page {at}, " if at else ""
        for name in dict.fromkeys([*base.fields, *part.fields]):
            if shown(base, name) != shown(part, name):
                yield Difference(place + description.profile.label(name), shown(base, name), shown(part, name))
        if base.files != part.files:
            yield Difference(f"{place}Files", *([file.name for file in one.files] for one in (base, part)))


def _review(request: Request, site: Site, draft: Draft, status: int = 200, **typed: str) -> Response:
    if draft.state == "deposited":
        return page(request, "describe/deposited.html", draft=draft, entry=site.catalog.get(draft.number or 0))
    description = Description(site, draft)
    pointers = form.Form(description, Visit("", "", finished=True)).pointers()
    errors = [one.finding.rule for one in pointers if one.finding.severity == "error"]
    return page(
        request,
        "describe/review.html",
        status,
        description=description,
        draft=draft,
        pointers=pointers,
        blocked=form.DISPUTE in errors or (description.errors_block and bool(errors)),
        differences=list(_differences(description)) if draft.is_edit else [],
        **{"problem": "", "name": "", "note": "", **typed},
    )


@router.get("/review")
def review(request: Request, site: ThisSite, id: str) -> Response:
    return _review(request, site, site.part(DraftStore).get(id))


@router.post("/review")
def decide(
    request: Request,
    site: ThisSite,
    user: User,
    id: str,
    decision: Annotated[Decision, Form()],
    revision: Annotated[int, Form()],
    name: Annotated[str, Form(max_length=MAX_NAME_CHARACTERS)] = "",
    note: Annotated[str, Form()] = "",
) -> Response:
    try:
        return see(request, _decided(site, id, revision, decision, user or " ".join(name.split()), note.strip()))
    except DublintError as error:
        errors = (
            [one.message for one in error.findings if one.severity == "error"]
            if isinstance(error, RejectedRecords)
            else []
        )
        problem = "\n".join(["The catalog refused it:", *errors]) if errors else str(error)
        status = 409 if isinstance(error, DraftConflict) else 400
        return _review(request, site, site.part(DraftStore).get(id), status, problem=problem, name=name, note=note)


def _decided(site: Site, id: str, revision: int, decision: Decision, user: str, note: str) -> str:
    """Carries the decision out, and gives the page to go on to."""
    workflow = site.part(Workflow)
    if decision == "finish":
        return f"{workflow.finish(id, revision, user).address}/review"
    if decision == "submit":
        workflow.submit(id, revision, user)
        return "/describe?done=submitted"
    if decision == "send-back":
        workflow.send_back(id, revision, user, note)
        return "/describe?done=sent-back"
    site.part(DraftStore).discard(id, revision)
    return "/describe?done=discarded"


def _unfinished(site: Site, id: str) -> Description:
    draft = site.part(DraftStore).get(id)
    if draft.state == "deposited":
        raise DublintError("This is in the catalog now. Export it from there.")
    return Description(site, draft)


@router.get("/export")
def export(request: Request, site: ThisSite, id: str, format: str = "", collection: str = "") -> Response:
    description, groups, problem = _unfinished(site, id), [], ""
    format = format or exporting.usual_format(description)
    with tempfile.TemporaryDirectory() as folder:
        try:
            groups = group_losses(exporting.export(description, format, collection, Path(folder)).losses)
        except DublintError as error:
            problem = for_the_page(error, Path(folder))
    findings = (one for some in description.findings(finished=True).values() for one in some)
    return page(
        request,
        "describe/export.html",
        400 if problem else 200,
        description=description,
        draft=description.draft,
        formats=WRITE_FORMATS,
        format=format,
        collection=collection,
        groups=groups,
        problem=problem,
        errors=sum(one.severity == "error" for one in findings),
    )


@router.get("/export/{what}")
def exported(site: ThisSite, id: str, what: Literal["file", "losses"], format: str, collection: str = "") -> Response:
    folder = tempfile.TemporaryDirectory()
    conversion = exporting.export(_unfinished(site, id), format, collection, Path(folder.name))
    out = as_one_file(conversion.outputs)
    if what == "losses":
        out = out.with_name(f"{out.stem}-losses.csv")
        write_losses(out, conversion.losses, conversion.changes)
    return download(out, out.name, then=BackgroundTask(folder.cleanup))
