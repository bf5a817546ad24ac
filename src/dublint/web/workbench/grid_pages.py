"""Correcting a sheet: the grid and its cells, bulk fixes, clusters, duplicates and the history.

With JavaScript each of the grid's answers is the parts of the page that have changed. Without it, it is the whole page.
"""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from math import ceil
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Response
from starlette.responses import JSONResponse

from dublint.api import sheets
from dublint.api.check import all_rules
from dublint.api.reports import counted
from dublint.api.sheet_problems import sheet_problems
from dublint.api.sheets import Cell, FindingFilter, Sheets, SheetStore, SheetTarget, editing
from dublint.api.workspace import Jobs, Progress
from dublint.model import DublintError, Severity
from dublint.web.responses import for_the_page, page
from dublint.web.site import Text, Texts, ThisSite
from dublint.web.workbench.params import FormNumber, Number, PageNumber, This, WholeForm, texts_in

router = APIRouter(prefix="/sheets/{id}")

ROWS_PER_PAGE = 50
_CLUSTERS_PER_PAGE = 25
_PAIRS_PER_PAGE = 10
_STEPS_PER_PAGE, _CHANGES_OF_A_STEP = 50, 5

Show = Literal["", "problems"] | Severity


@dataclass(frozen=True)
class GridView:
    """Which part of a sheet is being looked at. It is all in the address, so a reload shows the same."""

    rule: str = ""
    field: str = ""
    severity: Show = ""
    page: int = 1  # of no account once a cell is chosen
    cell: Cell | None = None

    @property
    def is_filtered(self) -> bool:
        """Whether only the rows with marked findings are shown."""
        return bool(self.rule or self.field or self.severity)

    @property
    def marked(self) -> FindingFilter:
        """The findings to mark. Notes are advice, and wait to be asked for."""
        if self.severity in ("error", "warning", "note"):
            return FindingFilter(self.rule, self.field, (self.severity,))
        if self.rule and not self.severity:
            return FindingFilter(self.rule, self.field)
        return FindingFilter(self.rule, self.field, ("error", "warning"))

    def query(self, **changes: Any) -> str:
        """The query string of this view, with these changes."""
        view = replace(self, **changes)
        place = {"cell": view.cell} if view.cell else {"page": view.page if view.page > 1 else ""}
        parts = {"rule": view.rule, "field": view.field, "severity": view.severity, **place}
        return "?" + urlencode({name: value for name, value in parts.items() if value})


def _cell_in(text: str) -> Cell | None:
    found = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", text)
    return Cell(int(found[1]), int(found[2])) if found else None


def _view(rule: str = "", field: str = "", severity: Show = "", number: PageNumber = 1, cell: str = "") -> GridView:
    return GridView(rule if rule in all_rules() else "", field, severity, number, _cell_in(cell))


def _required_cell(cell: str) -> Cell:
    if (found := _cell_in(cell)) is None:
        raise DublintError("Choose a cell first.")
    return found


Fixes = Annotated[sheets.ApplyFixes, Depends(sheets.bulk_fixes)]
ThisView = Annotated[GridView, Depends(_view)]
ThisCell = Annotated[Cell, Depends(_required_cell)]


@router.get("")
def show(this: This, view: ThisView) -> Response:
    """Show a page of the grid."""
    return _shown(this, view)


def _shown(this: This, view: GridView, said: str = "") -> Response:
    with this.sheet.reading() as store:
        numbers, cell = store.numbers(), view.cell
        if cell and not (cell.record in numbers and cell.column < len(store.columns.all)):
            cell = None
        if view.is_filtered:  # the chosen cell's row stays in sight even when its last problem has been fixed
            numbers = sorted({*store.records_with(view.marked), *([cell.record] if cell else [])})
        at = numbers.index(cell.record) if cell else min((view.page - 1) * ROWS_PER_PAGE, len(numbers) - 1)
        start = max(0, at - at % ROWS_PER_PAGE)
        rows = sheets.grid_rows(store, numbers[start : start + ROWS_PER_PAGE], view.marked)
        marked = (Cell(record.number, at) for record, cells in rows for at, (_, mark, _) in enumerate(cells) if mark)
        cell = cell or next(marked, Cell(numbers[start], 0) if rows else None)
        return _view_page(
            this,
            "parts" if "hx-request" in this.request.headers else "sheet",
            SheetTarget(this.sheet, store),
            replace(view, page=start // ROWS_PER_PAGE + 1, cell=cell),
            rows=rows,
            rows_before=start,
            total=len(numbers),
            pages=ceil(len(numbers) / ROWS_PER_PAGE),
            columns=store.columns.all,
            removed=sheets.REMOVED,
            problems=sheet_problems(this.sheet, store),
            said=said,
        )


def _view_page(this: This, template: str, target: SheetTarget, view: GridView, **more: Any) -> Response:
    chosen = view.cell and sheets.chosen_cell(target, view.cell)
    response = this.page(template, state=target.store.state, view=view, chosen=chosen, **more)
    response.headers["HX-Replace-Url"] = this.sheet.address + view.query()
    return response


def _done(this: This, view: GridView, said: str) -> Response:
    if "hx-request" in this.request.headers:
        return _shown(this, view, said)
    return this.see(view.query())


@router.get("/status")
def status(this: This) -> Response:
    """Say how far the sheet has been read and compared."""
    return page(this.request, "workbench/status.html", sheet=this.sheet, state=this.sheet.state)


@router.post("/status")
def stop_or_resume(this: This, view: ThisView, stop: Text = "") -> Response:
    """Cancel the reading or comparing, or start it again."""
    if stop:
        this.sheet.stop()
    else:
        this.sheet.resume(even_if_stopped=True)
    return _done(this, view, "Cancelled." if this.sheet.is_stopped else "")


@router.get("/progress")
def progress(site: ThisSite, id: str) -> Response:
    """Say how far the work on this sheet that a user waits for has got, or give null if there is none."""
    running = (job for job in site.part(Jobs).about(site.part(Sheets).find(id)) if job.state == "running")
    return JSONResponse(next(({"label": job.stage, "share": job.share} for job in running), None))


@router.get("/cell")
def show_cell(this: This, view: ThisView, cell: ThisCell) -> Response:
    """Give the panel of one cell."""
    with this.sheet.reading() as store:
        return _view_page(this, "cell", SheetTarget(this.sheet, store), view)


@router.get("/next")
def go_to_problem(this: This, view: ThisView, back: bool = False) -> Response:
    """Go to the next or the previous marked cell."""
    with this.sheet.reading() as store:
        found = store.next_problem(view.marked, view.cell, back)
        said = _verdict(store, found) if found else "No problems are left in this view."
    return _done(this, replace(view, cell=found or view.cell), said)


def _verdict(store: SheetStore, cell: Cell) -> str:
    found = store.findings(FindingFilter(record=cell.record, column=cell.column))
    said = (f"{one.severity.capitalize()}: {for_the_page(one.message)}." for one in found)
    return " ".join(said) or "The cell has no problems."


def _changed(this: This, view: GridView, cell: Cell, said: str, then: str = "") -> Response:
    """`then` is “next” for the next problem, or another cell."""
    with this.sheet.reading() as store:
        onward = store.next_problem(view.marked, cell) if then == "next" else _cell_in(then)
        verdict = _verdict(store, cell)
    return _done(this, replace(view, cell=onward or cell), f"{said} {verdict}")


@router.post("/edit")
def edit(this: This, view: ThisView, cell: ThisCell, form: WholeForm, seen: Text, then: Text = "") -> Response:
    """Save what was typed into a cell's boxes."""
    with editing(this.sheet, this.user) as target:
        changes = target.type_into(cell, texts_in(form, "value"), seen)
    return _changed(this, view, cell, "Saved." if changes else "Nothing changed.", then)


@router.post("/add")
def add_field(this: This, view: ThisView, cell: ThisCell, name: Text = "", value: Text = "") -> Response:
    """Add a value to the chosen cell's record."""
    with editing(this.sheet, this.user) as target:
        added = target.add_field(cell.record, name, value)
    return _changed(this, view, added, "Added.")


@router.post("/fix")
def fix(this: This, view: ThisView, cell: ThisCell, finding: Text) -> Response:
    """Accept one finding's fix."""
    with editing(this.sheet, this.user) as target:
        target.accept_fix(cell, finding)
    return _changed(this, view, cell, "Fixed.")


@router.get("/fixes")
def preview(this: This, fixes: Fixes) -> Response:
    """Show the first changes that bulk fixes would make."""
    return _preview(this, fixes, 1, set(), None)


def _preview(this: This, fixes: sheets.ApplyFixes, start: int, left_out: set[str], revision: int | None) -> Response:
    query = this.request.url.query

    def answer(this: This, found: sheets.FixPreview) -> Response:
        changes = [(sheets.change_key(one), one) for one in found.change_set.changes]
        return this.page(
            "fixes",
            **found._asdict(),
            fixes=fixes,
            query=query,
            changes=changes,
            start=start,
            fillable=sheets.fillable,
            left_out=left_out,
            left_out_elsewhere=sorted(left_out - dict(changes).keys()),
        )

    work = partial(sheets.preview_fixes, this.sheet, fixes, start, revision)
    return this.job("Preparing the preview", work, answer)


@router.post("/fixes")
def accept(this: This, fixes: Fixes, revision: FormNumber, skip: Texts, start: FormNumber = 0) -> Response:
    """Make the previewed fixes. With `start`, it only turns the preview's page."""
    if start:
        return _preview(this, fixes, start, set(skip), revision)
    work = partial(sheets.apply_fixes, this.sheet, replace(fixes, left_out=frozenset(skip)), revision, this.user)
    return this.job(fixes.label, work, lambda this, _: this.see())


@router.get("/variants")
def variants(this: This, number: PageNumber = 1) -> Response:
    """Show a page of the clusters of variant spellings."""
    with this.sheet.reading() as store:
        # Merging may have emptied the last page.
        number = min(number, max(1, ceil(store.count_clusters() / _CLUSTERS_PER_PAGE)))
        found = store.clusters((number - 1) * _CLUSTERS_PER_PAGE, _CLUSTERS_PER_PAGE)
    return this.page("variants", clusters=found, page=number, size=_CLUSTERS_PER_PAGE)


@router.post("/variants")
def merge(this: This, form: WholeForm, number: PageNumber = 1) -> Response:
    """Merge the ticked clusters, or only the one whose own button was pressed."""
    choices = {}
    for key in texts_in(form, "only") or texts_in(form, "merge"):
        keep, own, apart = (texts_in(form, f"{name}-{key}") for name in ("keep", "own", "apart"))
        choices[key] = sheets.MergeChoice("".join(keep), "".join(own), apart)
    work = partial(sheets.merge_clusters, this.sheet, choices, this.user)
    return this.job("Merging spellings", work, lambda this, _: this.see(f"/variants?page={number}"))


@router.get("/duplicates")
def duplicates(this: This, number: PageNumber = 1, record: Number = 0) -> Response:
    """Show pairs of records that seem to be of one item, side by side."""
    with this.sheet.reading() as store:
        found = store.findings(FindingFilter(record=record, only_duplicates=True))
        pairs = []
        for finding in found[(number - 1) * _PAIRS_PER_PAGE : number * _PAIRS_PER_PAGE]:
            both = list(store.records(one.record for one in (finding.related, finding) if one and one.record))
            pairs.append((finding, both, list(zip(*map(store.columns.texts, both), strict=False))))
    paged = {"page": number, "size": _PAIRS_PER_PAGE, "total": len(found), "only_one": bool(record)}
    return this.page("duplicates", pairs=pairs, columns=store.columns.all, **paged)


@router.get("/history")
def show_history(this: This, number: PageNumber = 1) -> Response:
    """List the steps, the latest first."""
    with this.sheet.reading() as store:
        target = SheetTarget(this.sheet, store)
        shown = target.steps()[::-1][(number - 1) * _STEPS_PER_PAGE : number * _STEPS_PER_PAGE]
        listed = [(one, list(islice(target.changes(one.number), _CHANGES_OF_A_STEP))) for one in shown]
        standing = target.standing
    return this.page("history", listed=listed, standing=standing, page=number, size=_STEPS_PER_PAGE)


@router.post("/history")
def undo_or_redo(this: This, view: ThisView, to: FormNumber, standing: FormNumber, stay: Text = "") -> Response:
    """Undo or redo until step `to` is the last that stands."""
    verb = "Undo" if to < standing else "Redo"

    def travel(progress: Progress) -> tuple[GridView, str]:
        with editing(this.sheet, progress=progress) as target:
            moved = target.travel(to, standing)
            cell = next(map(target.cell_of, target.changes(moved[-1].number) if moved else ()), view.cell)
        what = moved[0].label if len(moved) == 1 else counted(len(moved), "step")
        return replace(view, cell=cell), f"{verb}ne: {what}."

    def answer(this: This, shown: tuple[GridView, str]) -> Response:
        return this.see("/history") if stay else _done(this, *shown)

    return this.job(f"{verb}ing", travel, answer)
