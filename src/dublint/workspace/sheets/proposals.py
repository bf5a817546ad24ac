"""Changes to many records at once. The preview and the change itself come from the same code."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from dublint.checking.comparison.clusters import Cluster, Spelling
from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.record_checker import RecordChecker
from dublint.editing.change_set import BATCH, EditedRecord
from dublint.editing.fills import fillable as fillable
from dublint.editing.fixes import ApplyFixes, Repairer
from dublint.editing.fixes import change_key as change_key
from dublint.io import Spool
from dublint.model import Change, Record, Safety
from dublint.workspace.sheets.checking import EditedSource, Families
from dublint.workspace.sheets.serialize import load
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import Store


@dataclass(frozen=True)
class Proposal:
    label: str
    kinds: tuple[Safety, ...]
    rule: str = ""
    field: str = ""
    left_out: Collection[str] = ()  # by `change_key`
    merges: SpellingMerges | None = None

    @property
    def test(self) -> tuple[str, list[str]]:
        """The findings whose fixes it accepts, as SQL."""
        kinds = ", ".join("?" * len(self.kinds))
        test = f"fix IN ({kinds}) AND ? IN ('', rule) AND ? IN ('', field)"
        return test, [*self.kinds, self.rule, self.field]

    @property
    def follows_findings(self) -> bool:
        """A default also fills a field that no rule asks for, and a merge may go either way."""
        return bool(self.rule) or self.kinds == ("safe",)


def repairs(sheet: Sheet, store: Store, proposal: Proposal, start: int = 1) -> Iterator[EditedRecord]:
    """Each record from `start` on that the proposal would change."""
    options = ApplyFixes(proposal.kinds, proposal.rule, proposal.field, proposal.left_out, proposal.merges)
    usual = sheet.checker(store.state)
    selected = replace(usual.options, select=(proposal.rule,) if proposal.rule else ())
    checker = RecordChecker(usual.profile, selected, store.columns.own)
    repairer = Repairer(checker, options, EditedSource(sheet, store.state).open_file)
    families = Families(sheet, store)
    numbers: Collection[int] = range(start, store.state.records + 1)
    if proposal.follows_findings:
        test, parameters = proposal.test
        query = f"SELECT DISTINCT record FROM finding WHERE record >= ? AND {test} ORDER BY record"
        numbers = [number for (number,) in store.sql.execute(query, [start, *parameters])]
    for record in map(store.record, sheet.progress.counting("Working out the changes", numbers, len(numbers))):
        repair = repairer.repair(record, families.page_of(record))
        if repair.changes:
            yield repair


def all_repairs(sheet: Sheet, store: Store, proposal: Proposal) -> Spool[tuple[Record, Sequence[Change]]]:
    """All are worked out before any is made, as they were for the preview."""
    return Spool(((one.record, one.changes) for one in repairs(sheet, store, proposal)), BATCH)


def clusters(store: Store, offset: int = 0, limit: int = -1) -> dict[str, Cluster]:
    rows = store.sql.execute("SELECT key, data FROM cluster ORDER BY rowid LIMIT ? OFFSET ?", [limit, offset])
    return {key: Cluster(tuple(map(Spelling._make, load(data)[0]))) for key, data in rows}


def merging(targets: Mapping[str, Collection[Spelling]]) -> Proposal:
    """`targets` has each chosen spelling with the forms that are to become it."""
    by_field: dict[str, dict[str, str]] = {}
    for target, forms in targets.items():
        for form in forms:
            for name in form.fields if form.text != target else ():
                by_field.setdefault(name, {})[form.text] = target
    what = f"into “{next(iter(targets))}”" if len(targets) == 1 else f"in {len(targets)} clusters"
    return Proposal(f"Merge spellings {what}", (), merges=SpellingMerges(by_field))
