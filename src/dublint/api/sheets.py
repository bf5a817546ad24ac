"""The workbench's sheets: looking at an uploaded file, correcting it, and taking the work away."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from dublint.catalog.ingest.adding import Added, AddOptions
from dublint.checking.attachments import MissingFilesError
from dublint.checking.comparison import Spelling
from dublint.checking.runner import CheckRun
from dublint.editing.change_set import REMOVED, ChangeSet
from dublint.editing.fixes import ApplyFixes, change_key, change_of, fillable, merge_spellings
from dublint.io import atomic_text
from dublint.io.temporary import TemporaryPath
from dublint.model import Change, Column, DublintError, Finding, Record, Severity, Value
from dublint.profile import Profile
from dublint.reports.machine import write_findings
from dublint.reports.quality import write_report
from dublint.reports.titles import rule_title
from dublint.rules import all_rules
from dublint.workspace.downloads import Download
from dublint.workspace.jobs import Progress
from dublint.workspace.sheets.saving import DownloadChoice, Outputs, write_change_log
from dublint.workspace.sheets.serialize import fingerprint
from dublint.workspace.sheets.sheet import Sheet, open_upload
from dublint.workspace.sheets.sheets import Sheets
from dublint.workspace.sheets.state import Cell, SheetConflict, SheetSettings, SheetState
from dublint.workspace.sheets.store import DUPLICATE_RULES, FindingFilter, SheetStore
from dublint.workspace.sheets.target import SheetTarget, as_seen, editing, findings_fixed_by
from dublint.workspace.workspace import Workspace

__all__ = [
    "DUPLICATE_RULES", "REMOVED", "ApplyFixes", "Cell", "Download", "DownloadChoice", "FindingFilter",
    "MissingFilesError", "Sheet", "SheetSettings", "SheetStore", "SheetTarget", "Sheets", "change_key", "editing",
    "fillable",
]  # fmt: skip

ReportName = Literal["changes.csv", "findings.csv", "findings.json", "report.html", "marked.xlsx"]

GridCell = tuple[list[str], Severity | None, bool]  # the texts, the worst marked finding, and whether it is edited

_RECORDS_PREVIEWED = 100


def grid_rows(store: SheetStore, numbers: list[int], marked: FindingFilter) -> list[tuple[Record, list[GridCell]]]:
    """These records, each with its cells."""
    rows, columns = [], store.columns
    for original, record in store.pairs(numbers):
        findings = store.findings(marked._replace(record=record.number))
        marks = {columns.of_finding(one): one.severity for one in reversed(findings)}
        now = columns.texts(record)
        before = now if record is original else columns.texts(original)
        rows.append((record, [(texts, marks.get(at), texts != before[at]) for at, texts in enumerate(now)]))
    return rows


class ChosenCell(NamedTuple):
    """All that the panel beside the grid says of a cell."""

    record: Record
    column: Column
    profile: Profile  # as it stands for this record
    values: list[Value] | None  # None if it can't be edited
    seen: str
    texts: list[str]
    original: list[str]
    problems: list[tuple[Finding, str, Change | None]]  # each with its fingerprint, and what its fix would do
    elsewhere: list[tuple[Cell, Finding]]  # the rest of the row's findings


def chosen_cell(target: SheetTarget, cell: Cell) -> ChosenCell:
    """What a cell holds and held, and its findings. A cell that the sheet does not have is refused."""
    store = target.store
    column, record = target.column_of(cell), store.record(cell.record)
    findings = store.findings(FindingFilter(record=cell.record))
    found = [(Cell(cell.record, store.columns.of_finding(one)), one) for one in findings]
    problems = [
        (one, fingerprint(one), change_of(one, record, target.file) if one.fix else None)
        for place, one in found
        if place == cell
    ]
    values = target.values_in(record, cell.column)
    before, now = (store.columns.texts(one)[cell.column] for one in next(store.pairs([cell.record])))
    profile = target.sheet.checker(store.state).plan_for(record).profile
    elsewhere = [pair for pair in found if pair[0] != cell]
    return ChosenCell(record, column, profile, values, as_seen(column, values), now, before, problems, elsewhere)


def bulk_fixes(kind: Literal["safe", "fill"] = "safe", rule: str = "", field: str = "") -> ApplyFixes:
    """The operation that accepts all of a rule's fixes, or else all the fixes of a kind, in one field or in all."""
    if rule in all_rules():
        return ApplyFixes(("safe", "suggested", "fill"), rule, field, label=f"Accept the fixes: {rule_title(rule)}")
    if rule:
        raise DublintError("There is no such rule.")
    return ApplyFixes((kind,), field=field, label="Make all the safe fixes" if kind == "safe" else "Fill empty fields")


class FixPreview(NamedTuple):
    """One page of the changes that bulk fixes would make to a sheet in this state."""

    state: SheetState
    change_set: ChangeSet
    total: int | None  # roughly, on all the pages, where the findings tell


def preview_fixes(sheet: Sheet, fixes: ApplyFixes, start: int, seen: int | None, progress: Progress) -> FixPreview:
    """The changes from record `start` on. `seen` is the revision whose earlier pages the user has looked at."""
    with sheet.reading() as store:
        if seen is not None:
            store.state.require_revision(seen)
        change_set = SheetTarget(sheet, store, progress=progress).preview(fixes, start, _RECORDS_PREVIEWED)
        findings = findings_fixed_by(fixes)
        return FixPreview(store.state, change_set, store.count_findings(findings) if findings else None)


def apply_fixes(sheet: Sheet, fixes: ApplyFixes, seen: int, user: str, progress: Progress) -> None:
    """Make the fixes that were previewed at revision `seen`, as one step."""
    with editing(sheet, user, progress) as target:
        target.store.state.require_revision(seen)
        target.run(fixes)


class MergeChoice(NamedTuple):
    """What a person has decided about a cluster. Its spellings are known by their positions, as a form sends them."""

    keep: str
    typed: str  # a spelling to keep in place of any of the cluster's
    apart: Collection[str]


def merge_clusters(sheet: Sheet, choices: Mapping[str, MergeChoice], user: str, progress: Progress) -> None:
    """Merge the spellings of the clusters with these keys, as one step."""
    if not choices:
        raise DublintError("Tick the clusters to merge first.")
    with editing(sheet, user, progress) as target:
        known = target.store.clusters()
        chosen: dict[str, list[Spelling]] = {}
        for key, (keep, typed, apart) in choices.items():
            if key not in known:
                raise SheetConflict("This cluster")
            forms = {str(at): one for at, one in enumerate(known[key].forms)}
            merged = chosen.setdefault(typed.strip() or forms.get(keep, forms["0"]).text, [])
            merged.extend(one for at, one in forms.items() if at not in apart)
        if len(target.run(merge_spellings(chosen)).changes):
            target.store.drop_clusters(choices)


def prepare_download(
    workspace: Workspace, sheet: Sheet, wanted: DownloadChoice, seen: int, progress: Progress
) -> Download:
    """The sheet as a file, with what the file can't carry. Asking again at revision `seen` gives the same one."""
    state = sheet.state
    state.require_revision(seen)
    return workspace.part(Outputs).get(sheet, state, wanted._replace(collection=wanted.collection.strip()), progress)


def make_report(workspace: Workspace, sheet: Sheet, name: ReportName, progress: Progress) -> TemporaryPath:
    """A report on the sheet. Its findings are those of the file as it is downloaded in its own format."""
    state, outputs = sheet.state, workspace.part(Outputs)
    report = TemporaryPath(f"{Path(state.file).stem}-{name}")
    if name == "changes.csv":
        write_change_log(outputs, sheet, report.path, progress)
        return report
    saved = outputs.saved(sheet, state, progress)
    source = open_upload(saved.path, state.name, sheet.profile(state), state.settings)
    checked = progress.counter("Checking the file", state.records)
    what, ending = name.split(".")
    # A list of findings has them as the grid does, with each record's own.
    run = CheckRun([source], source.profile, state.settings.checking, progress=checked, each_record=what == "findings")
    if what == "findings":
        with atomic_text(report.path, "utf-8-sig" if ending == "csv" else "utf-8") as out:
            write_findings(ending, run, run.summary, out)
    else:
        write_report(run, report.path)
    return report


def add_to_catalog(
    workspace: Workspace, sheet: Sheet, source: str, reject_errors: bool, progress: Progress
) -> tuple[Added, int]:
    """Add the sheet as it is downloaded in its own format. The number is of the edits that this could not hold."""
    state = sheet.state
    if not source.strip():
        raise DublintError("Give the source a name.")
    saved = workspace.part(Outputs).saved(sheet, state, progress)
    options = AddOptions(
        source.strip(),
        sheet.profile(state),
        state.settings.contexts,
        reject_errors=reject_errors,
        partial=state.settings.partial,
        reading=sheet.source(state).options,
    )
    counter = progress.counter("Adding the records", state.records)
    added = workspace.catalog.add(saved.path, options, counter, before_writing=progress.last_chance_to_cancel)
    return added, sum(loss.kind == "dropped" for loss in saved.conversion.losses)
