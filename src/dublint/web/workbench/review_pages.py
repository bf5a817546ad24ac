"""Pages on which a person looks before deciding: a preview of fixes, clusters, duplicates and the history."""

from dataclasses import replace
from functools import partial
from itertools import islice
from math import ceil
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from dublint.api import sheets
from dublint.api.sheets import ApplyFixes, FindingFilter, FixPreview, MergeChoice, Sheet, SheetTarget
from dublint.web.responses import see
from dublint.web.site import User
from dublint.web.workbench.params import (
    FormNumber,
    Number,
    PageNumber,
    Texts,
    ThisSheet,
    WholeForm,
    sheet_job,
    sheet_page,
    texts_in,
)

router = APIRouter(prefix="/sheets/{id}")

_CLUSTERS_PER_PAGE = 25
_PAIRS_PER_PAGE = 10
_STEPS_PER_PAGE, _CHANGES_OF_A_STEP = 50, 5

Fixes = Annotated[ApplyFixes, Depends(sheets.bulk_fixes)]


@router.get("/fixes")
def preview(request: Request, sheet: ThisSheet, fixes: Fixes) -> Response:
    """Show the first changes that bulk fixes would make."""
    return _preview(request, sheet, fixes, 1, set(), None)


def _preview(
    request: Request, sheet: Sheet, fixes: ApplyFixes, start: int, left_out: set[str], revision: int | None
) -> Response:
    query = request.url.query

    def answer(request: Request, found: FixPreview) -> Response:
        changes = [(sheets.change_key(one), one) for one in found.change_set.changes]
        return sheet_page(
            request,
            "fixes",
            sheet,
            **found._asdict(),
            fixes=fixes,
            query=query,
            changes=changes,
            start=start,
            fillable=sheets.fillable,
            left_out=left_out,
            left_out_elsewhere=sorted(left_out - dict(changes).keys()),
        )

    work = partial(sheets.preview_fixes, sheet, fixes, start, revision)
    return sheet_job(request, sheet, "Preparing the preview", work, answer)


@router.post("/fixes")
def accept(
    request: Request,
    user: User,
    sheet: ThisSheet,
    fixes: Fixes,
    revision: FormNumber,
    skip: Texts,
    start: FormNumber = 0,
) -> Response:
    """Make the previewed fixes. With `start`, it only turns the preview's page."""
    if start:
        return _preview(request, sheet, fixes, start, set(skip), revision)
    work = partial(sheets.apply_fixes, sheet, replace(fixes, left_out=frozenset(skip)), revision, user)
    return sheet_job(request, sheet, fixes.label, work, lambda request, _: see(request, f"/sheets/{sheet.id}"))


@router.get("/variants")
def variants(request: Request, sheet: ThisSheet, number: PageNumber = 1) -> Response:
    """Show a page of the clusters of variant spellings."""
    with sheet.reading() as store:
        # Merging may have emptied the last page.
        number = min(number, max(1, ceil(store.count_clusters() / _CLUSTERS_PER_PAGE)))
        found = store.clusters((number - 1) * _CLUSTERS_PER_PAGE, _CLUSTERS_PER_PAGE)
    return sheet_page(request, "variants", sheet, clusters=found, page=number, size=_CLUSTERS_PER_PAGE)


@router.post("/variants")
def merge(request: Request, user: User, sheet: ThisSheet, form: WholeForm, number: PageNumber = 1) -> Response:
    """Merge the ticked clusters, or only the one whose own button was pressed."""
    choices = {}
    for key in texts_in(form, "only") or texts_in(form, "merge"):
        keep, own, apart = (texts_in(form, f"{name}-{key}") for name in ("keep", "own", "apart"))
        choices[key] = MergeChoice("".join(keep), "".join(own), apart)
    work, back = partial(sheets.merge_clusters, sheet, choices, user), f"/sheets/{sheet.id}/variants?page={number}"
    return sheet_job(request, sheet, "Merging spellings", work, lambda request, _: see(request, back))


@router.get("/duplicates")
def duplicates(request: Request, sheet: ThisSheet, number: PageNumber = 1, record: Number = 0) -> Response:
    """Show pairs of records that seem to be of one item, side by side."""
    with sheet.reading() as store:
        found = store.findings(FindingFilter(record=record, only_duplicates=True))
        pairs = []
        for finding in found[(number - 1) * _PAIRS_PER_PAGE : number * _PAIRS_PER_PAGE]:
            both = list(store.records(one.record for one in (finding.related, finding) if one and one.record))
            pairs.append((finding, both, list(zip(*map(store.columns.texts, both), strict=False))))
    paged = {"page": number, "size": _PAIRS_PER_PAGE, "total": len(found), "only_one": bool(record)}
    return sheet_page(request, "duplicates", sheet, pairs=pairs, columns=store.columns.all, **paged)


@router.get("/history")
def show_history(request: Request, sheet: ThisSheet, number: PageNumber = 1) -> Response:
    """List the steps, the latest first."""
    with sheet.reading() as store:
        target = SheetTarget(sheet, store)
        shown = target.steps()[::-1][(number - 1) * _STEPS_PER_PAGE : number * _STEPS_PER_PAGE]
        listed = [(one, list(islice(target.changes(one.number), _CHANGES_OF_A_STEP))) for one in shown]
        standing = target.standing
    return sheet_page(request, "history", sheet, listed=listed, standing=standing, page=number, size=_STEPS_PER_PAGE)
