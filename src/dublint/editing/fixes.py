"""The operations that apply the rules' fixes and the profile's fills, and the loop that repairs one record."""

import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from dublint.checking.comparison import Spelling
from dublint.checking.comparison.merges import SpellingMerges
from dublint.checking.habits import Habits, has_safe_habit_fixes, needs_survey
from dublint.checking.record_checker import RecordChecker
from dublint.checking.survey import survey_records
from dublint.editing.change_set import EditedRecord
from dublint.editing.target import Editor, OpenFile, Operation, Target
from dublint.formats import Source
from dublint.model import Change, ConflictError, Finding, Fix, Loss, Record, Safety, Trait, Value
from dublint.model.change import FILL
from dublint.profile import SIMPLE_FIELDS, Profile, templates
from dublint.profile.conditions import fields_in, has_value
from dublint.rules import all_rules
from dublint.rules.across_records import variant_spelling
from dublint.rules.equivalent_fields import simple_elements, stand_ins
from dublint.rules.presence import missing_recommended, missing_required
from dublint.rules.rule import FieldContext, PagePosition, RecordContext
from dublint.rules.survey import Survey

MAX_ROUNDS = 100
_RULE_OF_OBLIGATION = {"required": missing_required.name, "recommended": missing_recommended.name}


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
    surveys: Sequence[Survey] = ()  # of the records, for the fixes that follow their habits: see `prepared`

    @classmethod
    def safe_and(cls, unsafe: bool = False, fill: bool = False, merges: SpellingMerges | None = None) -> "ApplyFixes":
        """The safe fixes, and what the options of `dublint fix` add to them."""
        wanted: dict[Safety, bool] = {"safe": True, "suggested": unsafe, "fill": fill}
        return cls(tuple(kind for kind in wanted if wanted[kind]), merges=merges)

    @property
    def can_split(self) -> bool:
        """Not if it fills, which opens attached files, or leaves out changes, which are known by record number."""
        return "fill" not in self.kinds and not self.left_out

    def prepared(self, target: Target) -> "ApplyFixes":
        """With a survey of the records, if a habit could give one of the fixes that are wanted."""
        checker = self._checker(target)
        is_wanted = "suggested" in self.kinds or ("safe" in self.kinds and has_safe_habit_fixes(checker.profile))
        if not (is_wanted and needs_survey(checker.options)):
            return self
        return replace(self, surveys=survey_records(target.source, checker.profile, checker.options, target.records()))

    def _checker(self, target: Target) -> RecordChecker:
        checking = replace(target.checking, select=(self.rule,)) if self.rule else target.checking
        return RecordChecker.of_source(target.source, target.source.profile, checking)

    def editor(self, target: Target) -> Editor:
        """Repairs a record. A page is repaired with an eye on its compound object."""
        source, checker = target.source, self._checker(target)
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

    def edit(self, target: Target, record: Record) -> EditedRecord:
        """Apply the fix, unless the value is no longer the one that was checked."""
        finding = self.finding
        held = {at: value.text for at, value in enumerate(record.fields.get(finding.field or "", ()))}
        if finding.position is not None and held.get(finding.position) != finding.value:
            raise ConflictError("The value has changed since it was checked, so that fix no longer applies.")
        return EditedRecord(apply_fixes(record, [finding]), [change_of(finding, record, target.file)])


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
        self._habits = Habits(checker, self._fixes.surveys) if self._fixes.surveys else None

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
        if self._habits:
            findings = [*map(self._habits.with_better_fix, findings), *self._habits.findings(record)]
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
            due = _next_fills(checker, record, findings, wanted)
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


def change_of(finding: Finding, record: Record, file: Source | None) -> Change:
    """What applying a finding's fix to its record would change. `file` says how a cell is written."""
    fix, name = finding.fix, finding.field or ""
    assert fix is not None
    values, moved_to = fix.values, fix.field
    if file is not None and _is_tidying(finding):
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
                moved = (one._replace(slot=None, line=None, more_slots=()) for one in values)
                added.setdefault(fix.field or name, []).extend(moved)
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


def fillable(profile: Profile) -> list[str]:
    """The fields for which the profile can supply a value, to some records at least."""
    sections = (profile.fields, *(context.fields for context in profile.contexts.values()))
    specs = ((name.lower(), spec) for fields in sections for name, spec in fields.items())
    return [
        *{name: None for name, one in specs if one.default or one.template or one.page_template or one.must_include}
    ]


def _next_fills(
    checker: RecordChecker, record: Record, findings: Sequence[Finding], defaults: Mapping[str, Fix]
) -> list[Finding]:
    """The fills to make now: at most one for a field, and none that another fill could still alter.

    `defaults` is what the profile gives the record's empty fields, as `RecordChecker.fills` has it.
    """
    plan = checker.plan_for(record)
    profile = plan.profile
    due: dict[str, Finding] = {}
    reported: dict[str, Finding] = {}
    for finding in findings:
        if finding.rule in _RULE_OF_OBLIGATION.values():
            reported[finding.field or ""] = finding
        elif finding.fix and finding.fix.safety == "fill":
            due.setdefault(finding.field or "", finding)
    # A check opens no files, so the fix that it gives for an empty field may be only the second best.
    for name, fix in defaults.items():
        fitting = None if name in due else _where_it_fits(fix, record, plan.field_context(name), name in reported)
        if fitting and (fill := _as_finding(checker, profile, name, fitting, reported.get(name))):
            due[name] = checker.placed(fill, record)
    return [due[name] for name in _first_among(list(due), profile)] if len(due) > 1 else list(due.values())


def _where_it_fits(fix: Fix, record: Record, context: FieldContext, is_missed: bool) -> Fix | None:
    """None if the record says the same thing in another field, such as a DCMI term, or has no place for it."""
    if any(has_value(record, other) for other in stand_ins(context)):
        return None
    if Trait.SIMPLE not in record.traits or context.name in SIMPLE_FIELDS:
        return fix
    # The format has no qualifiers. The bare element takes the value, but only where a rule asks for it.
    elements = simple_elements(context.profile, context.name)
    return fix._replace(field=elements[0]) if is_missed and elements else None


def _as_finding(
    checker: RecordChecker, profile: Profile, name: str, fix: Fix, reported: Finding | None
) -> Finding | None:
    """None where the options or the profile have switched off the fixes of the rule that would ask for the field."""
    spec = profile.spec(name)
    rule = reported.rule if reported else _RULE_OF_OBLIGATION.get(spec.obligation)
    if rule is None:
        return None if checker.options.select else Finding(FILL, "note", f"{spec.label} is empty", field=name, fix=fix)
    setting = profile.rule(rule, name)
    if not checker.options.wants(rule) or (setting and setting.fix == "off"):
        return None
    return Finding(rule, all_rules()[rule].severity, f"{spec.label} is missing", field=name, fix=fix)


def _first_among(names: list[str], profile: Profile) -> list[str]:
    """A field waits for those that its template is built from, and all wait for those that decide the contexts."""
    ready = [name for name in names if _ingredients(name, profile).isdisjoint(set(names) - {name})] or names[:1]
    deciding = {name for context in profile.contexts.values() if context.when for name in fields_in(context.when)}
    return [name for name in ready if name in deciding] or ready


def _ingredients(name: str, profile: Profile) -> set[str]:
    found: set[str] = set()
    waiting = [name]
    while waiting:
        new = set(_slots(waiting.pop(), profile)) - found
        found |= new
        waiting += new & profile.fields.keys()
    return found


def _slots(name: str, profile: Profile) -> Iterable[str]:
    spec = profile.spec(name)
    for template in filter(None, (spec.template, spec.page_template, *spec.must_include)):
        for slot in templates.slots(template):
            if slot == "citation.apa":
                yield from (other for other, one in profile.fields.items() if one.kind in ("name", "date", "title"))
            else:
                yield slot
