"""Pages on which a person looks before deciding: a preview of fixes, clusters, duplicates and the history."""

from dataclasses import replace
from functools import partial
from itertools import islice
from math import ceil
from typing import Annotated

from fastapi import APIRouter, Depends, Response

from dublint.api import sheets
from dublint.api.sheets import ApplyFixes, FindingFilter, FixPreview, MergeChoice, SheetTarget
from dublint.web.workbench.params import FormNumber, Number, PageNumber, Texts, This, WholeForm, texts_in

router = APIRouter(prefix="/sheets/{id}")

_CLUSTERS_PER_PAGE = 25
_PAIRS_PER_PAGE = 10
_STEPS_PER_PAGE, _CHANGES_OF_A_STEP = 50, 5

Fixes = Annotated[ApplyFixes, Depends(sheets.bulk_fixes)]


@router.get("/fixes")
def preview(this: This, fixes: Fixes) -> Response:
    """Show the first changes that bulk fixes would make."""
    return _preview(this, fixes, 1, set(), None)


def _preview(this: This, fixes: ApplyFixes, start: int, left_out: set[str], revision: int | None) -> Response:
    query = this.request.url.query

    def answer(this: This, found: FixPreview) -> Response:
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
        choices[key] = MergeChoice("".join(keep), "".join(own), apart)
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
