"""The grid: moving about in it, and changing one cell.

With JavaScript each answer is the parts of the page that have changed. Without it, it is the whole page.
"""

from dataclasses import replace
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from starlette.responses import JSONResponse

from dublint.reports.wording import counted
from dublint.web.responses import page, see
from dublint.web.site import User
from dublint.web.wording import for_the_page
from dublint.web.workbench import grid, params
from dublint.web.workbench.params import Text, ThisCell, ThisSheet, ThisView, WatchedSheet, WholeForm
from dublint.web.workbench.view import SHOW_LABELS, View, next_problem, paging
from dublint.workspace.sheets import cells, history, summary
from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import Store

router = APIRouter(prefix="/sheets/{id}")

StepNumber = Annotated[int, Form(ge=0, lt=10**9)]


@router.get("")
def show(request: Request, sheet: ThisSheet, view: ThisView) -> Response:
    return _shown(request, sheet, view)


def _shown(request: Request, sheet: Sheet, view: View, said: str = "") -> Response:
    with sheet.reading() as store:
        if view.cell and not (
            0 < view.cell.record <= store.state.records and view.cell.column < len(store.columns.all)
        ):
            view = replace(view, cell=None)
        pages = paging(store, view)
        rows = grid.rows(store, view, pages.numbers)
        view = replace(view, page=pages.page, cell=view.cell or _first_cell(rows))
        response = params.sheet_page(
            request,
            "parts" if "hx-request" in request.headers else "sheet",
            sheet,
            store,
            view=view,
            paging=pages,
            rows=rows,
            columns=store.columns.all,
            problems=summary.problems(store),
            chosen=grid.chosen(sheet, store, view.cell) if view.cell else None,
            show_labels=SHOW_LABELS,
            said=said,
        )
    response.headers["HX-Replace-Url"] = f"/sheets/{sheet.id}{view.query()}"
    return response


def _first_cell(rows: list[grid.GridRow]) -> Cell | None:
    marked = (Cell(row.record.number, at) for row in rows for at, cell in enumerate(row.cells) if cell.mark)
    return next(marked, Cell(rows[0].record.number, 0) if rows else None)


def _done(request: Request, sheet: Sheet, view: View, said: str) -> Response:
    if "hx-request" in request.headers:
        return _shown(request, sheet, view, said)
    return see(request, f"/sheets/{sheet.id}{view.query()}")


@router.get("/status")
def status(request: Request, sheet: ThisSheet) -> Response:
    return page(request, "workbench/status.html", base=f"/sheets/{sheet.id}", state=sheet.state)


@router.get("/progress")
def progress(sheet: WatchedSheet) -> Response:
    """Of another request. It is null once that has been answered."""
    return JSONResponse({"label": sheet.progress.stage, "share": sheet.progress.share} if sheet.is_attended else None)


@router.get("/cell")
def show_cell(request: Request, sheet: ThisSheet, view: ThisView, cell: ThisCell) -> Response:
    with sheet.reading() as store:
        cells.column_of(store, cell)
        response = params.sheet_page(request, "cell", sheet, store, view=view, chosen=grid.chosen(sheet, store, cell))
    response.headers["HX-Replace-Url"] = f"/sheets/{sheet.id}{view.query()}"
    return response


@router.get("/next")
def go_to_problem(request: Request, sheet: ThisSheet, view: ThisView, back: bool = False) -> Response:
    with sheet.reading() as store:
        found = next_problem(store, view, back)
        said = _verdict(store, found) if found else "No problems are left in this view."
    return _done(request, sheet, replace(view, cell=found or view.cell), said)


def _verdict(store: Store, cell: Cell) -> str:
    found = store.findings("record = ? AND col = ?", *cell)
    said = (f"{one.severity.capitalize()}: {for_the_page(one.message)}." for one in found)
    return " ".join(said) or "The cell has no problems."


def _changed(request: Request, sheet: Sheet, view: View, cell: Cell, said: str, then: str = "") -> Response:
    """`then` is “next” for the next problem, or another cell."""
    with sheet.reading() as store:
        said = f"{said} {_verdict(store, cell)}"
        onward = next_problem(store, replace(view, cell=cell)) if then == "next" else params.cell_in(then)
    return _done(request, sheet, replace(view, cell=onward or cell), said)


@router.post("/edit")
def edit(
    request: Request,
    user: User,
    sheet: ThisSheet,
    view: ThisView,
    cell: ThisCell,
    form: WholeForm,
    seen: Text,
    then: Text = "",
) -> Response:
    with history.editing(sheet) as work:
        changes = cells.type_into(work, cell, params.texts_in(form, "value"), seen, user)
    return _changed(request, sheet, view, cell, "Saved." if changes else "Nothing changed.", then)


@router.post("/add")
def add_field(
    request: Request, user: User, sheet: ThisSheet, view: ThisView, cell: ThisCell, name: Text = "", value: Text = ""
) -> Response:
    with history.editing(sheet) as work:
        added = cells.add_field(work, cell.record, name, value, user)
    return _changed(request, sheet, view, added, "Added.")


@router.post("/fix")
def fix(request: Request, user: User, sheet: ThisSheet, view: ThisView, cell: ThisCell, finding: Text) -> Response:
    with history.editing(sheet) as work:
        cells.accept_fix(work, cell, finding, user)
    return _changed(request, sheet, view, cell, "Fixed.")


@router.post("/history")
def undo_or_redo(
    request: Request, sheet: ThisSheet, view: ThisView, to: StepNumber, standing: StepNumber, stay: Text = ""
) -> Response:
    with history.editing(sheet) as work:
        moved = work.travel(to, standing)
        changes = islice(history.changes_of(work.store, moved[-1].number), 1) if moved else ()
        cell = next((history.cell_of(work.store, change) for change in changes), view.cell)
    if stay:
        return see(request, f"/sheets/{sheet.id}/history")
    what = moved[0].label if len(moved) == 1 else counted(len(moved), "step")
    return _done(request, sheet, replace(view, cell=cell), f"{'Undone' if to < standing else 'Redone'}: {what}.")
