"""Pages on which a person looks before deciding: a preview of fixes, clusters, duplicates and the history."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from math import ceil
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Form, Request, Response

from dublint.checking.comparison.clusters import Spelling
from dublint.model import DublintError
from dublint.rules import RULES
from dublint.web.responses import see
from dublint.web.site import User
from dublint.web.workbench import grid, params
from dublint.web.workbench.params import Number, PageNumber, Texts, ThisSheet, WholeForm
from dublint.workspace.sheets import duplicates as twins
from dublint.workspace.sheets import history, proposals
from dublint.workspace.sheets.proposals import Proposal
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import Conflict

router = APIRouter(prefix="/sheets/{id}")

_RECORDS_PREVIEWED = 100
_CLUSTERS_PER_PAGE = 25
_PAIRS_PER_PAGE = 10
_STEPS_PER_PAGE, _CHANGES_OF_A_STEP = 50, 5

Counted = Annotated[int, Form(ge=0, lt=10**9)]


def _proposal(kind: Literal["safe", "fill"] = "safe", rule: str = "", field: str = "") -> Proposal:
    if rule in RULES:
        return Proposal(f"Accept the fixes for {rule}", ("safe", "suggested", "fill"), rule, field)
    if rule:
        raise DublintError("There is no such rule.")
    return Proposal("Make all the safe fixes" if kind == "safe" else "Fill empty fields", (kind,), field=field)


Proposed = Annotated[Proposal, Depends(_proposal)]


@router.get("/fixes")
def preview(request: Request, sheet: ThisSheet, proposal: Proposed) -> Response:
    return _preview(request, sheet, proposal, 1, [])


def _preview(
    request: Request, sheet: Sheet, proposal: Proposal, start: int, left_out: list[str], revision: int | None = None
) -> Response:
    with sheet.reading() as store:
        history.require_read(store.state)
        if revision not in (None, store.state.revision):
            raise Conflict
        found = list(islice(proposals.repairs(sheet, store, proposal, start), _RECORDS_PREVIEWED + 1))
        changes = [(proposals.change_key(one), one) for repair in found[:_RECORDS_PREVIEWED] for one in repair.changes]
        test, parameters = proposal.test
        (total,) = store.sql.execute(f"SELECT count(*) FROM finding WHERE {test}", parameters).fetchone()
        return params.sheet_page(
            request,
            "fixes",
            sheet,
            store,
            proposal=proposal,
            changes=changes,
            total=total if proposal.follows_findings else None,
            start=start,
            fillable=proposals.fillable(sheet.profile(store.state)),
            more_from=found[-1].record.number if len(found) > _RECORDS_PREVIEWED else None,
            left_out=set(left_out),
            left_out_elsewhere=sorted(set(left_out) - dict(changes).keys()),
        )


@router.post("/fixes")
def accept(
    request: Request,
    user: User,
    sheet: ThisSheet,
    proposal: Proposed,
    revision: Counted,
    skip: Texts,
    start: Counted = 0,
) -> Response:
    """With `start`, it only turns the preview's page."""
    if start:
        return _preview(request, sheet, proposal, start, skip, revision)
    with history.editing(sheet) as work:
        if work.store.state.revision != revision:
            raise Conflict
        _make(work, replace(proposal, left_out=frozenset(skip)), user)
    return see(request, f"/sheets/{sheet.id}")


def _make(work: history.Editing, proposal: Proposal, user: str) -> None:
    history.require_read(work.store.state)
    work.add_step(proposal.label, user, proposals.all_repairs(work.sheet, work.store, proposal))


@router.get("/variants")
def variants(request: Request, sheet: ThisSheet, number: PageNumber = 1) -> Response:
    with sheet.reading() as store:
        # Merging may have emptied the last page.
        (count,) = store.sql.execute("SELECT count(*) FROM cluster").fetchone()
        number = min(number, max(1, ceil(count / _CLUSTERS_PER_PAGE)))
        found = proposals.clusters(store, (number - 1) * _CLUSTERS_PER_PAGE, _CLUSTERS_PER_PAGE)
        return params.sheet_page(
            request, "variants", sheet, store, clusters=found, page=number, size=_CLUSTERS_PER_PAGE
        )


@router.post("/variants")
def merge(request: Request, user: User, sheet: ThisSheet, form: WholeForm, number: PageNumber = 1) -> Response:
    """A cluster's own button merges it alone."""
    keys = params.texts_in(form, "only") or params.texts_in(form, "merge")
    if not keys:
        raise DublintError("Tick the clusters to merge first.")
    with history.editing(sheet) as work:
        known = proposals.clusters(work.store)
        targets: dict[str, list[Spelling]] = {}
        for key in keys:
            if key not in known:
                raise Conflict("This cluster")
            target, forms = _decision(form, key, known[key].forms)
            targets.setdefault(target, []).extend(forms)
        _make(work, proposals.merging(targets), user)
        if work.touched:
            work.store.sql.executemany("DELETE FROM cluster WHERE key = ?", ([key] for key in keys))
    return see(request, f"/sheets/{sheet.id}/variants?page={number}")


def _decision(form: WholeForm, key: str, spellings: Iterable[Spelling]) -> tuple[str, list[Spelling]]:
    """The spelling to keep, which may have been typed, and those that are to become it."""
    numbered = {str(at): one for at, one in enumerate(spellings)}
    picked = numbered.get("".join(params.texts_in(form, f"keep-{key}")), numbered["0"])
    typed = "".join(params.texts_in(form, f"own-{key}")).strip()
    apart = params.texts_in(form, f"apart-{key}")
    return typed or picked.text, [one for at, one in numbered.items() if at not in apart]


@router.get("/duplicates")
def duplicates(request: Request, sheet: ThisSheet, number: PageNumber = 1, record: Number = 0) -> Response:
    with sheet.reading() as store:
        found = store.findings(f"{twins.TEST} AND ? IN (0, record)", record)
        pairs = []
        for finding in found[(number - 1) * _PAIRS_PER_PAGE : number * _PAIRS_PER_PAGE]:
            both = twins.pair_of(store, finding)
            pairs.append((finding, both, list(zip(*(grid.texts_by_column(store, one) for one in both), strict=False))))
        paged = {"page": number, "size": _PAIRS_PER_PAGE, "total": len(found), "only_one": bool(record)}
        return params.sheet_page(request, "duplicates", sheet, store, pairs=pairs, columns=store.columns.all, **paged)


@router.get("/history")
def show_history(request: Request, sheet: ThisSheet, number: PageNumber = 1) -> Response:
    with sheet.reading() as store:
        shown = history.steps(store)[::-1][(number - 1) * _STEPS_PER_PAGE : number * _STEPS_PER_PAGE]
        listed = [(one, list(islice(history.changes_of(store, one.number), _CHANGES_OF_A_STEP))) for one in shown]
        return params.sheet_page(request, "history", sheet, store, listed=listed, page=number, size=_STEPS_PER_PAGE)
