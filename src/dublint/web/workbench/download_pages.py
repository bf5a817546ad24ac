"""Taking the work away: as a file in any format, as reports, or into the catalog."""

from functools import partial
from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Form, Request, Response
from starlette.background import BackgroundTask

from dublint.api import sheets
from dublint.api.formats import writable_formats
from dublint.api.reports import group_losses
from dublint.api.sheets import Download, DownloadChoice, ReportName
from dublint.api.workspace import ProfileStore
from dublint.model import ConflictError, DublintError, NotFoundError
from dublint.web.responses import download, own_page
from dublint.web.site import ThisSite
from dublint.web.workbench.params import Number, Text, ThisSheet, sheet_job, sheet_page

router = APIRouter(prefix="/sheets/{id}")

_PREPARING = "Preparing the download"


def _wanted(format: str = "", profile: str = "", collection: str = "") -> DownloadChoice:
    return DownloadChoice(format, profile, collection.strip())


Wanted = Annotated[DownloadChoice, Depends(_wanted)]


@router.get("/download")
def choose(request: Request, site: ThisSite, sheet: ThisSheet, wanted: Wanted) -> Response:
    """Prepare the file, and show what it can't carry before it is downloaded."""
    state = sheet.state

    def answer(request: Request, output: Download | None, refusal: DublintError | None = None) -> Response:
        with sheet.reading() as store:
            problems = store.problems()
        return sheet_page(
            request,
            "download",
            sheet,
            wanted=wanted,
            query=urlencode({**wanted._asdict(), "revision": state.revision}),
            output=output,
            losses=group_losses(output.conversion.losses) if output else [],
            refusal=refusal,
            lacks_files=isinstance(refusal, NotFoundError),
            formats=writable_formats(),
            choices=site.part(ProfileStore).choices(),
            problems=problems,
            source_name=Path(state.file).stem,
        )

    work = partial(sheets.prepare_download, site, sheet, wanted, state.revision)
    try:
        return sheet_job(request, sheet, _PREPARING, work, answer)
    except ConflictError:
        raise
    except DublintError as error:
        return answer(request, None, error)


def _sent(path: Path, owner: object) -> Response:
    """The task holds on to whatever owns the temporary file until that has gone out."""
    return download(path, path.name, then=BackgroundTask(id, owner))


@router.get("/download/file")
def records(request: Request, site: ThisSite, sheet: ThisSheet, wanted: Wanted, revision: Number) -> Response:
    """Send the file whose losses were shown."""
    work = partial(sheets.prepare_download, site, sheet, wanted, revision)
    return sheet_job(request, sheet, _PREPARING, work, lambda _, made: _sent(made.path, made))


@router.get("/download/losses.csv")
def loss_report(request: Request, site: ThisSite, sheet: ThisSheet, wanted: Wanted, revision: Number) -> Response:
    """Send the list of all that the file can't carry."""
    work = partial(sheets.prepare_download, site, sheet, wanted, revision)
    return sheet_job(request, sheet, _PREPARING, work, lambda _, made: _sent(made.loss_report(), made))


@router.get("/download/{what}")
def report(request: Request, site: ThisSite, sheet: ThisSheet, what: ReportName, show: bool = False) -> Response:
    """Send a report, or show the quality report as a page."""
    shown = show and what == "report.html"
    return sheet_job(
        request,
        sheet,
        "Making the report",
        partial(sheets.make_report, site, sheet, what),
        lambda _, made: own_page(made.path.read_text("utf-8")) if shown else _sent(made.path, made),
    )


@router.post("/catalog")
def add_to_catalog(
    request: Request, site: ThisSite, sheet: ThisSheet, source: Text, reject_errors: Annotated[bool, Form()] = False
) -> Response:
    """Add the edited records to the catalog."""
    return sheet_job(
        request,
        sheet,
        "Adding to the catalog",
        partial(sheets.add_to_catalog, site, sheet, source, reject_errors),
        lambda request, done: sheet_page(request, "added", sheet, added=done[0], left_out=done[1]),
    )
