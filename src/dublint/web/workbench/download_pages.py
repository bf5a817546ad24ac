"""Taking the work away: as a file in any format, as reports, or into the catalog."""

from functools import partial
from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Form, Response

from dublint.api import sheets
from dublint.api.sheets import Download, DownloadChoice, ReportName
from dublint.api.workspace import ProfileStore
from dublint.model import ConflictError, DublintError
from dublint.web.responses import download, own_page
from dublint.web.site import Text
from dublint.web.workbench.params import Number, This

router = APIRouter(prefix="/sheets/{id}")

_PREPARING, _REPORTING = "Preparing the download", "Making the report"

Wanted = Annotated[DownloadChoice, Depends()]


@router.get("/download")
def choose(this: This, wanted: Wanted) -> Response:
    """Prepare the file, and show what it can't carry before it is downloaded."""
    state = this.sheet.state

    def answer(this: This, output: Download | None, refusal: DublintError | None = None) -> Response:
        with this.sheet.reading() as store:
            problems = store.problems()
        return this.page(
            "download",
            wanted=wanted,
            query=urlencode({**wanted._asdict(), "revision": state.revision}),
            output=output,
            refusal=refusal,
            lacks_files=isinstance(refusal, sheets.MissingFilesError),
            choices=this.site.part(ProfileStore).choices(),
            problems=problems,
            source_name=Path(state.file).stem,
        )

    work = partial(sheets.prepare_download, this.site, this.sheet, wanted, state.revision)
    try:
        return this.job(_PREPARING, work, answer)
    except ConflictError:
        raise
    except DublintError as error:
        return answer(this, None, error)


@router.get("/download/file")
def records(this: This, wanted: Wanted, revision: Number) -> Response:
    """Send the file whose losses were shown."""
    work = partial(sheets.prepare_download, this.site, this.sheet, wanted, revision)
    return this.job(_PREPARING, work, lambda _, made: download(made.path, made.path.name, keep=made))


@router.get("/download/losses.csv")
def loss_report(this: This, wanted: Wanted, revision: Number) -> Response:
    """Send the list of all that the file can't carry."""
    work = partial(sheets.prepare_download, this.site, this.sheet, wanted, revision)
    return this.job(_PREPARING, work, lambda _, made: download(path := made.loss_report(), path.name, keep=made))


@router.get("/download/{what}")
def report(this: This, what: ReportName, show: bool = False) -> Response:
    """Send a report, or show the quality report as a page."""
    work = partial(sheets.make_report, this.site, this.sheet, what)
    if show and what == "report.html":
        return this.job(_REPORTING, work, lambda _, made: own_page(made.path.read_text("utf-8")))
    return this.job(_REPORTING, work, lambda _, made: download(made.path, made.path.name, keep=made))


@router.post("/catalog")
def add_to_catalog(this: This, source: Text, reject_errors: Annotated[bool, Form()] = False) -> Response:
    """Add the edited records to the catalog."""
    work = partial(sheets.add_to_catalog, this.site, this.sheet, source, reject_errors)
    return this.job("Adding to the catalog", work, lambda this, done: this.page("added", outcome=done))
