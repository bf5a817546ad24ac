"""The operations that apply the rules' fixes, and the loop that repairs a record until nothing changes."""

import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from dublint.checking.comparison.clusters import Spelling
from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.record_checker import RecordChecker
from dublint.editing.change_set import EditedRecord
from dublint.editing.fills import next_fills
from dublint.editing.target import Editor, OpenFile, Operation, Target
from dublint.formats import Source
from dublint.model import Change, ConflictError, Finding, Loss, Record, Safety, Value
from dublint.profile import Profile
from dublint.rules.across_records import variant_spelling
from dublint.rules.rule import PagePosition, RecordContext

MAX_ROUNDS = 100


@dataclass(frozen=True)
class ApplyFixes(Operation):
    """Apply the fixes of these kinds, and merge these spellings, in every record. By default, all the safe fixes."""

    kinds: tuple[Safety, ...] = ("safe",)
    rule: str = ""  # only this rule's
    field: str = ""  # only in this field
    left_out: Collection[str] = ()  # changes that are not wanted, by `change_key`
    merges: SpellingMerges | None = None
    skipped_fields: Collection[str] = ()
    label: str = "Make the fixes"

    @classmethod
    def safe_and(cls, unsafe: bool = False, fill: bool = False, merges: SpellingMerges | None = None) -> "ApplyFixes":
        """The safe fixes, and what the options of `dublint fix` add to them."""
        wanted: dict[Safety, bool] = {"safe": True, "suggested": unsafe, "fill": fill}
        return cls(tuple(kind for kind in wanted if wanted[kind]), merges=merges)

    @property
    def can_split(self) -> bool:
        """Not if it fills, which opens attached files, or leaves out changes, which are known by record number."""
        return "fill" not in self.kinds and not self.left_out

    def editor(self, target: Target) -> Editor:
        """Repairs a record. A page is repaired with an eye on its compound object."""
        source = target.source
        checking = replace(target.checking, select=(self.rule,)) if self.rule else target.checking
        checker = RecordChecker(source.profile, checking, source.columns)
        repairer = Repairer(checker, self, target.open_file or source.open_file, target.file)
        if page_of := target.page_of:
            return lambda record: repairer.repair(record, page_of(record))
        return _PageRepairer(repairer, source).repair if source.has_pages else repairer.repair

    def accepts(self, record: Record, field: str | None, value: str | None) -> bool:
        """Whether the fix of this value, or with None the filling of this field, is wanted."""
        if self.field not in ("", field) or field in self.skipped_fields:
            return False
        return not self.left_out or _key(record.number, field, value) not in self.left_out


@dataclass(frozen=True)
class AcceptFix(Operation):
    """Apply the fix of one finding, whatever its kind."""

    finding: Finding
    label: str = "Make a fix"

    @property
    def numbers(self) -> Collection[int]:
        """The finding's record."""
        return (self.finding.record or 0,)

    def editor(self, target: Target) -> Editor:
        """Applies the fix, unless the value is no longer the one that was checked."""
        return partial(self._edit, target.file)

    def _edit(self, file: Source, record: Record) -> EditedRecord:
        finding = self.finding
        held = {at: value.text for at, value in enumerate(record.fields.get(finding.field or "", ()))}
        if finding.position is not None and held.get(finding.position) != finding.value:
            raise ConflictError("The value has changed since it was checked, so that fix no longer applies.")
        return EditedRecord(apply_fixes(record, [finding]), [change_of(finding, record, file)])


def merge_spellings(chosen: Mapping[str, Collection[Spelling]]) -> ApplyFixes:
    """The operation that turns each group of forms into the spelling that was chosen for it."""
    by_field: dict[str, dict[str, str]] = {}
    for spelling, forms in chosen.items():
        for form in forms:
            for name in form.fields if form.text != spelling else ():
                by_field.setdefault(name, {})[form.text] = spelling
    what = f"into “{next(iter(chosen))}”" if len(chosen) == 1 else f"in {len(chosen)} clusters"
    return ApplyFixes((), merges=SpellingMerges(by_field), label=f"Merge spellings {what}")


def change_key(change: Change) -> str:
    """A short name for a change in a preview, by which a person can leave it out."""
    return _key(change.record, change.field, change.before)


def _key(number: int, field: str | None, before: str | None) -> str:
    return f"{number}-{hashlib.sha256(ascii((field or '', before or '')).encode()).hexdigest()[:16]}"


class Repairer:
    """Checks a record, applies the fixes that are wanted, and checks it again until none is left.

    `open_file` finds a record's attached files, for the fills that measure them. `file` is the records' own, if any.
    """

    def __init__(
        self,
        checker: RecordChecker,
        fixes: ApplyFixes | None = None,
        open_file: OpenFile | None = None,
        file: Source | None = None,
    ) -> None:
        self.checker, self._fixes, self._open_file, self._file = checker, fixes or ApplyFixes(), open_file, file
        self._merges = None if variant_spelling.name in checker.options.ignore else self._fixes.merges

    def repair(self, record: Record, page: PagePosition | None = None) -> EditedRecord:
        """The record with its fixes. `page` is its place in a compound object, which should be repaired first."""
        states = [record]
        changes: list[Change] = []
        findings = self._check(record, page)
        while due := self._next_fixes(states[-1], findings, page):
            changes += [change_of(finding, states[-1], self._file) for finding in due]
            repaired = apply_fixes(states[-1], due)
            if repaired in states or len(states) > MAX_ROUNDS:
                rules = ", ".join(sorted({change.rule for change in changes if change.field == changes[-1].field}))
                return _refused(record, changes[-1], f"its fixes never come to rest ({rules})")
            states.append(repaired)
            if _is_tidying(due[0]):  # no value has changed, so the other findings stand
                slots = {finding.slot for finding in due}
                findings = [one for one in findings if not (one.fix and _is_tidying(one) and one.slot in slots)]
            else:
                findings = self._check(repaired, page)
        if record.fields and not states[-1].fields:
            return _refused(record, changes[-1], "nothing would be left of it")
        return EditedRecord(states[-1], changes)

    def _check(self, record: Record, page: PagePosition | None) -> list[Finding]:
        findings = self.checker.check(record, page) if self._fixes.kinds else []
        return [one for one in findings if not one.fix or self._fixes.accepts(record, one.field, one.value)]

    def _next_fixes(self, record: Record, findings: list[Finding], page: PagePosition | None) -> list[Finding]:
        """The surest kind first, so that nothing is guessed at, or built from, a value that is still to be fixed."""
        checker, fixes = self.checker, self._fixes
        merges = [checker.placed(one, record) for one in self._merges.findings(record)] if self._merges else []
        due = _one_for_each_value([*merges, *findings] if "safe" in fixes.kinds else merges, "safe")
        if not due and "suggested" in fixes.kinds:
            due = _one_for_each_value(findings, "suggested")
        if not due and "fill" in fixes.kinds:
            defaults = checker.fills(record, RecordContext(page=page, open_file=self._open_file))
            wanted = {name: fix for name, fix in defaults.items() if fixes.accepts(record, name, None)}
            due = next_fills(checker, record, findings, wanted)
        return due


class _PageRepairer:
    """Holds each page against its object and its earlier pages as they will be, or a second run would find more."""

    def __init__(self, repairer: Repairer, records: Iterable[Record]) -> None:
        self._repairer = repairer
        self._pages = repairer.checker.page_positions(records, lambda record: repairer.repair(record).record)
        self._seen: set[tuple[str | None, str, str]] = set()

    def repair(self, record: Record) -> EditedRecord:
        if (page := self._pages.get(record.number)) is None:
            return self._repairer.repair(record)
        edited = self._repairer.repair(record, page._replace(repeats=frozenset()))
        if repeats := frozenset(name for _, name, _ in self._templated(edited.record) & self._seen):
            edited = self._repairer.repair(record, page._replace(repeats=repeats))
        self._seen |= self._templated(edited.record)
        return edited

    def _templated(self, page: Record) -> set[tuple[str | None, str, str]]:
        fields = self._repairer.checker.plan_for(page).profile.fields
        texts = {name: page.first(name) for name in page.fields if name in fields and fields[name].page_template}
        return {(page.parent, name, " ".join(text.split())) for name, text in texts.items() if text}


def _one_for_each_value(findings: Iterable[Finding], safety: Safety) -> list[Finding]:
    """Separators are put right in a round of their own, so that the changes read as one step after another."""
    values: dict[tuple[str | None, int | None], Finding] = {}
    cells: dict[int | None, Finding] = {}
    for finding in findings:
        fix = finding.fix
        if fix is None or fix.safety != safety:
            continue
        if _is_tidying(finding):
            cells.setdefault(finding.slot, finding)
        elif fix.field or fix.values != (finding.value,):
            values.setdefault((finding.field, finding.position), finding)
    return list((cells or values).values())


def _refused(record: Record, last: Change, cause: str) -> EditedRecord:
    loss = Loss.of(record, "dropped", f"The record is left as it was: {cause}", last.field, last.before or None)
    return EditedRecord(record, (), [loss])


def change_of(finding: Finding, record: Record, file: Source | Profile | None) -> Change:
    """What applying a finding's fix to its record would change. `file` says how a cell is written."""
    fix, name = finding.fix, finding.field or ""
    assert fix is not None
    values, moved_to = fix.values, fix.field
    if isinstance(file, Source) and _is_tidying(finding):
        held = [value for value in record.fields.get(name, ()) if value.slot == finding.slot]
        values = (file.write_cell(name, finding.slot, held, finding.value or ""),) if held else ()
    if moved_to and finding.position is None:  # a value that is added to another field does not move
        name, moved_to = moved_to, None
    place = (record.source, record.number, finding.line, finding.column, record.id)
    return Change(finding.rule, fix.safety, name, finding.value or "", values, moved_to, *place)


def _is_tidying(finding: Finding) -> bool:
    """Whether its fix leaves the values alone, and only writes their cell or element out again."""
    return finding.position is None and finding.slot is not None


def apply_fixes(record: Record, findings: Iterable[Finding]) -> Record:
    """A copy of the record with the findings' fixes. They must come from one check of it, at most one for a value."""
    replaced: dict[str, dict[int, list[Value]]] = {}
    added: dict[str, list[Value]] = {}
    tidied = set()
    for finding in findings:
        fix, name = finding.fix, finding.field or ""
        if fix is None:
            continue
        if _is_tidying(finding):
            tidied.add(finding.slot)
        elif finding.position is None:
            added.setdefault(fix.field or name, []).extend(map(Value, fix.values))
        else:
            values = _reworded(record.fields[name][finding.position], fix.values)
            if fix.field not in (None, name):
                added.setdefault(fix.field or name, []).extend(
                    one._replace(slot=None, line=None, more_slots=()) for one in values
                )
                values = []
            replaced.setdefault(name, {})[finding.position] = values
    changed = {
        name: [new for at, old in enumerate(record.fields[name]) for new in by_position.get(at, (old,))]
        for name, by_position in replaced.items()
    }
    for name, values in added.items():
        present = changed.get(name, record.fields.get(name, []))
        changed[name] = [value for value in present if not value.text.isspace()] + values
    repaired = record.with_fields(changed)
    if tidied:
        repaired.notices = tuple(one for one in record.notices if not (one.tidy and one.slot in tidied))
    return repaired


def _reworded(old: Value, texts: Sequence[str]) -> list[Value]:
    """Where a value is split, its authority key stays with the last part, after which it was written."""
    texts = [text for text in texts if text]
    values = [old._replace(text=text, authority=None, confidence=None) for text in texts[:-1]]
    return values + [old._replace(text=text) for text in texts[-1:]]
