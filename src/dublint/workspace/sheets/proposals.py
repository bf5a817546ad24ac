"""Changes to many records at once. The preview and the change itself come from the same code."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from dublint.checking.comparison.clusters import Cluster, Spelling
from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.record_checker import RecordChecker
from dublint.editing.planning import BATCH
from dublint.editing.repairer import Repair, Repairer, RepairOptions
from dublint.io import Spool
from dublint.model import Change, Finding, Fix, Record, Safety
from dublint.profile import Profile
from dublint.rules.rule import PagePosition, RecordContext
from dublint.workspace.sheets.checking import EditedSource, Families
from dublint.workspace.sheets.serialize import fingerprint, load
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


def fillable(profile: Profile) -> list[str]:
    """The fields for which the guidelines can supply a value, to some records at least."""
    sections = (profile.fields, *(context.fields for context in profile.contexts.values()))
    specs = ((name.lower(), spec) for fields in sections for name, spec in fields.items())
    return [
        *{name: None for name, one in specs if one.default or one.template or one.page_template or one.must_include}
    ]


def change_key(change: Change) -> str:
    return _key(change.record, change.field, change.before)


def _key(number: int, field: str | None, before: str | None) -> str:
    return f"{number}-{fingerprint((field or '', before or ''))}"


class _Narrowed(RecordChecker):
    """Offers only the fixes that a proposal accepts."""

    def __init__(self, usual: RecordChecker, store: Store, proposal: Proposal) -> None:
        options = replace(usual.options, select=(proposal.rule,) if proposal.rule else ())
        super().__init__(usual.profile, options, store.columns.own)
        self._proposal = proposal

    def check(self, record: Record, page: PagePosition | None = None) -> list[Finding]:
        findings = super().check(record, page) if self._proposal.kinds else []
        return [
            one if self._accepts(record, one.field, one.value, one.fix) else one._replace(fix=None) for one in findings
        ]

    def fills(self, record: Record, around: RecordContext) -> dict[str, Fix]:
        fills = super().fills(record, around)
        return {name: fix for name, fix in fills.items() if self._accepts(record, name, None, fix)}

    def _accepts(self, record: Record, field: str | None, value: str | None, fix: Fix | None) -> bool:
        proposal = self._proposal
        if fix is None or fix.safety not in proposal.kinds or proposal.field not in ("", field):
            return False
        return not proposal.left_out or _key(record.number, field, value) not in proposal.left_out


def repairs(sheet: Sheet, store: Store, proposal: Proposal, start: int = 1) -> Iterator[Repair]:
    """Each record from `start` on that the proposal would change."""
    options = RepairOptions("suggested" in proposal.kinds, "fill" in proposal.kinds, proposal.merges)
    checker = _Narrowed(sheet.checker(store.state), store, proposal)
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
