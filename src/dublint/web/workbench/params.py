"""What the workbench's routes take from a request, and what all its pages are given."""

import re
import time
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from fastapi import Depends, Form, HTTPException, Query, Request, Response
from starlette.datastructures import FormData, UploadFile

from dublint.authoring import sentences
from dublint.model import DublintError, Stage
from dublint.profile.schema import DateOrder
from dublint.reports.wording import counted
from dublint.rules import RULES
from dublint.web.responses import page
from dublint.web.site import ThisSite
from dublint.web.workbench.view import Show, View
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets import duplicates as twins
from dublint.workspace.sheets import history
from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.sheets import Sheets
from dublint.workspace.sheets.store import Settings, Store

Number = Annotated[int, Query(ge=0, lt=10**9)]
PageNumber = Annotated[int, Query(ge=1, lt=10**9, alias="page")]
Text = Annotated[str, Form()]
Texts = Annotated[list[str], Form(default_factory=list)]


def _opened(site: ThisSite, id: str) -> Sheet:
    sheet = site.part(Sheets).open(id)
    if sheet is None:
        raise HTTPException(404, "There is no such sheet. It may have been deleted.")
    return sheet


WatchedSheet = Annotated[Sheet, Depends(_opened)]  # for a request that is no work on it


def _sheet(sheet: WatchedSheet) -> Iterator[Sheet]:
    with sheet.attended():
        yield sheet


def cell_in(text: str) -> Cell | None:
    found = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", text)
    return Cell(int(found[1]), int(found[2])) if found else None


def _view(rule: str = "", field: str = "", severity: Show = "", number: PageNumber = 1, cell: str = "") -> View:
    return View(rule if rule in RULES else "", field, severity, number, cell_in(cell))


def _chosen_cell(cell: str) -> Cell:
    if (found := cell_in(cell)) is None:
        raise DublintError("Choose a cell first.")
    return found


async def _form(request: Request) -> FormData:
    return await request.form()


ThisSheet = Annotated[Sheet, Depends(_sheet)]
ThisView = Annotated[View, Depends(_view)]
ThisCell = Annotated[Cell, Depends(_chosen_cell)]
WholeForm = Annotated[FormData, Depends(_form)]


def texts_in(form: FormData, name: str) -> list[str]:
    return [one for one in form.getlist(name) if isinstance(one, str)]


def files_in(form: FormData, name: str) -> list[UploadFile]:
    """A file box that was left empty is sent as a file with no name."""
    return [one for one in form.getlist(name) if isinstance(one, UploadFile) and one.filename]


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
) -> Settings:
    reading = (text.strip() or None for text in (format, encoding, delimiter, worksheet))
    return Settings(profile, tuple(context), stage or None, date_order or None, partial, *reading)


ChosenSettings = Annotated[Settings, Depends(_settings)]


def ago(moment: float) -> str:
    seconds = time.time() - moment
    for length, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"


def sheet_page(
    request: Request, template: str, sheet: Sheet, store: Store, status: int = 200, /, **more: Any
) -> Response:
    steps = history.steps(store)
    counts = f"SELECT (SELECT count(*) FROM cluster), (SELECT count(*) FROM finding WHERE {twins.TEST})"
    clusters, duplicates = store.sql.execute(counts).fetchone()
    return page(
        request,
        f"workbench/{template}.html",
        status,
        base=f"/sheets/{sheet.id}",
        state=store.state,
        profile=sheet.profile(store.state),
        steps=steps,
        standing=history.last_standing(steps),
        cluster_count=clusters,
        duplicate_count=duplicates,
        **_HELPERS,
        **more,
    )


def settings_form(site: ThisSite, settings: Settings) -> dict[str, Any]:
    """What the fields of the settings form need."""
    profiles = site.part(ProfileStore)
    choices = {choice.key: choice.profile for choice in profiles.choices()}
    if settings.profile and settings.profile not in choices:
        choices[settings.profile] = profiles.get(settings.profile)
    return {"settings": settings, "choices": choices}


_HELPERS: dict[str, Any] = {
    "RULES": RULES,
    "ago": ago,
    "TWIN_RULES": twins.RULES,
    "sentences": sentences,
}
