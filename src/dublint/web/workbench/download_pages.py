"""Taking the work away: as a file in any format, as reports, or into the catalog."""

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Literal, NamedTuple
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Form, Request, Response
from starlette.background import BackgroundTask

from dublint.catalog import AddOptions
from dublint.checking.runner import CheckRun
from dublint.editing.files.change_log import undo_data, write_log
from dublint.editing.files.fixed_copy import WHOLE
from dublint.formats import WRITE_FORMATS, Source
from dublint.io import atomic_text
from dublint.io.temporary import TemporaryPath
from dublint.model import DublintError
from dublint.reports import machine
from dublint.reports.losses import group_losses, write_losses
from dublint.reports.quality import render_report
from dublint.reports.workbook import write_marked
from dublint.web.responses import download, own_page
from dublint.web.site import Site, ThisSite
from dublint.web.wording import for_the_page
from dublint.web.workbench import params
from dublint.web.workbench.params import Number, Text, ThisSheet
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets import history, summary
from dublint.workspace.sheets.saving import Output, Outputs
from dublint.workspace.sheets.sheet import Sheet, open_upload
from dublint.workspace.sheets.store import Conflict, State

router = APIRouter(prefix="/sheets/{id}")

Report = Literal["changes.csv", "findings.csv", "findings.json", "report.html", "marked.xlsx"]


class Target(NamedTuple):
    format: str = ""  # empty for the file's own, with only the edited cells changed
    profile: str = ""
    collection: str = ""


def _target(format: str = "", profile: str = "", collection: str = "") -> Target:
    return Target(format, profile, collection.strip())


Wanted = Annotated[Target, Depends(_target)]


def _output(site: Site, sheet: Sheet, state: State, target: Target) -> Output:
    if not target.format and (target.profile or target.collection):
        raise DublintError("Other guidelines or a collection mean writing the file anew. Choose a format for it.")
    return site.part(Outputs).get(sheet, state, *target)


@router.get("/download")
def choose(request: Request, site: ThisSite, sheet: ThisSheet, target: Wanted) -> Response:
    state, output, refusal = sheet.state, None, ""
    try:
        output = _output(site, sheet, state, target)
    except DublintError as error:
        refusal = str(error)
    with sheet.reading() as store:
        return params.sheet_page(
            request,
            "download",
            sheet,
            store,
            target=target,
            query=urlencode({**target._asdict(), "revision": state.revision}),
            output=output,
            losses=group_losses(output.losses) if output else [],
            refusal=refusal,
            formats=WRITE_FORMATS,
            choices=site.part(ProfileStore).choices(),
            problems=summary.problems(store),
            source_name=Path(state.file).stem,
        )


def _as_shown(site: ThisSite, sheet: ThisSheet, target: Wanted, revision: Number) -> Output:
    state = sheet.state
    if state.revision != revision:
        raise Conflict
    return _output(site, sheet, state, target)


AsShown = Annotated[Output, Depends(_as_shown)]


def _sent(scratch: TemporaryPath) -> Response:
    """The task holds on to the scratch file until it has gone out."""
    return download(scratch.path, scratch.path.name, then=BackgroundTask(id, scratch))


@router.get("/download/file")
def records(output: AsShown) -> Response:
    return _sent(output.scratch)


@router.get("/download/losses.csv")
def loss_report(output: AsShown) -> Response:
    scratch = TemporaryPath(f"{output.path.stem}-losses.csv")
    write_losses(scratch.path, output.losses, output.changes)
    return _sent(scratch)


@router.get("/download/{what}")
def report(site: ThisSite, sheet: ThisSheet, what: Report, show: bool = False) -> Response:
    """The findings are those of the file as it is downloaded in its own format."""
    state = sheet.state
    scratch = TemporaryPath(f"{Path(state.file).stem}-{what}")
    if what == "changes.csv":
        _write_log(site, sheet, scratch.path)
        return _sent(scratch)
    saved = site.part(Outputs).saved(sheet, state)
    check = CheckRun([_reopened(sheet, state, saved)], sheet.profile(state), state.settings.checking)
    check.progress = sheet.progress.counter("Checking the file", state.records)
    if what == "report.html" and show:
        return own_page(render_report(check))
    _write_report(what, check, scratch.path)
    return _sent(scratch)


def _write_log(site: Site, sheet: Sheet, log: Path) -> None:
    """With it, `dublint undo` turns the download in the file's own format back into the upload."""
    with sheet.reading() as store, ExitStack() as stack:
        state, undo = store.state, None
        with suppress(DublintError):  # the changes are worth listing even if the file can't be made
            saved = site.part(Outputs).saved(sheet, state).path
            count = sum(step.changes for step in history.steps(store) if not step.undone)
            beside = log.with_name(saved.name)  # where a browser will put it
            undo = stack.enter_context(undo_data(log, sheet.path(state), {WHOLE: saved}, beside, count))
        write_log(log, history.changes_of(store), undo)


def _reopened(sheet: Sheet, state: State, saved: Output) -> Source:
    return open_upload(saved.path, state.name, sheet.profile(state), state.settings)


def _write_report(what: Report, check: CheckRun, path: Path) -> None:
    if what == "marked.xlsx":
        write_marked(check, path)
        return
    with atomic_text(path, "utf-8-sig" if what == "findings.csv" else "utf-8") as out:
        if what == "findings.csv":
            machine.write_csv(check, out)
        elif what == "findings.json":
            machine.write_json(check, check.summary, out)
        else:
            out.write(render_report(check))


@router.post("/catalog")
def add_to_catalog(
    request: Request, site: ThisSite, sheet: ThisSheet, source: Text, reject_errors: Annotated[bool, Form()] = False
) -> Response:
    state = sheet.state
    if not source.strip():
        raise DublintError("Give the source a name.")
    saved = site.part(Outputs).saved(sheet, state)
    options = AddOptions(
        source.strip(),
        sheet.profile(state),
        state.settings.contexts,
        reject_errors=reject_errors,
        partial=state.settings.partial,
        reading=_reopened(sheet, state, saved).options,
    )
    try:
        added = site.catalog.add(saved.path, options, sheet.progress.counter("Adding the records", state.records))
    except DublintError as error:
        raise DublintError(for_the_page(error, saved.path.parent)) from None
    with sheet.reading() as store:
        return params.sheet_page(
            request, "added", sheet, store, added=added, left_out=sum(loss.kind == "dropped" for loss in saved.losses)
        )
