"""What the workbench's routes take from a request, and what all its pages are given."""

import time
from collections.abc import Callable, Iterator
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Form, Query, Request, Response
from starlette.datastructures import FormData

from dublint.api.authoring import sentences
from dublint.api.jobs import Progress
from dublint.api.rules import all_rules
from dublint.api.sheets import DUPLICATE_RULES, FindingFilter, Sheet, Sheets, SheetTarget
from dublint.api.text import counted
from dublint.web.job_pages import answer_by_job
from dublint.web.responses import page
from dublint.web.site import ThisSite

T = TypeVar("T")

Number = Annotated[int, Query(ge=0, lt=10**9)]
FormNumber = Annotated[int, Form(ge=0, lt=10**9)]
PageNumber = Annotated[int, Query(ge=1, lt=10**9, alias="page")]
Text = Annotated[str, Form()]
Texts = Annotated[list[str], Form(default_factory=list)]


def _sheet(site: ThisSite, id: str) -> Iterator[Sheet]:
    sheet = site.part(Sheets).open(id)
    with sheet.attended():
        yield sheet


async def _form(request: Request) -> FormData:
    return await request.form()


ThisSheet = Annotated[Sheet, Depends(_sheet)]
WholeForm = Annotated[FormData, Depends(_form)]


def texts_in(form: FormData, name: str) -> list[str]:
    """The texts that a form sent under a name, even the empty ones."""
    return [one for one in form.getlist(name) if isinstance(one, str)]


def ago(moment: float) -> str:
    """How long ago a moment was, in words."""
    seconds = time.time() - moment
    for length, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"


def sheet_job(
    request: Request, sheet: Sheet, label: str, work: Callable[[Progress], T], answer: Callable[[Request, T], Response]
) -> Response:
    """Answer by a job on a sheet. Its reading and comparing stand back meanwhile, and deleting it cancels the job."""
    return answer_by_job(request, label, sheet.attended()(work), answer, sheet)


def sheet_page(request: Request, template: str, sheet: Sheet, status: int = 200, /, **more: Any) -> Response:
    """A page under a sheet's heading and tabs. `more` may hold the `state` that the rest of it was worked out from."""
    with sheet.reading() as store:
        target = SheetTarget(sheet, store)
        context = {
            "base": f"/sheets/{sheet.id}",
            "state": store.state,
            "profile": target.source.profile,
            "steps": target.steps(),
            "standing": target.standing,
            "cluster_count": store.count_clusters(),
            "duplicate_count": store.count_findings(FindingFilter(only_duplicates=True)),
        }
    helpers = {"RULES": all_rules(), "DUPLICATE_RULES": DUPLICATE_RULES, "ago": ago, "sentences": sentences}
    return page(request, f"workbench/{template}.html", status, sheet=sheet, **helpers | context | more)
