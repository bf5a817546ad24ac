"""Checking one record."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from dublint.checking.options import CheckOptions, RuleConfig, rule_config_for
from dublint.checking.pages import find_pages
from dublint.checking.plan import FieldCheck, Plan, PlanKey
from dublint.checking.value_checks import LONGEST_CACHED, SOUND
from dublint.formats import Source
from dublint.model import Column, Finding, Fix, Notice, Record, Trait, Value
from dublint.profile import Profile
from dublint.profile.conditions import has_value
from dublint.rules import RULES
from dublint.rules.dspace import is_entity, lacks_collection, missing_collection
from dublint.rules.equivalent_fields import SIMPLE_FIELDS
from dublint.rules.filling import fill_for
from dublint.rules.presence import missing_required
from dublint.rules.rule import PagePosition, Problem, RecordContext, Rule

_MOST_PLANS = 256


class RecordChecker:
    """A profile, compiled. It keeps nothing of the records that it has seen, so any record can be checked alone."""

    def __init__(self, profile: Profile, options: CheckOptions | None = None, columns: Sequence[Column] = ()) -> None:
        self.profile = profile
        self.options = options or CheckOptions()
        profile.require_contexts(self.options.contexts)
        self.not_carried: dict[str, None] = {}  # the required fields that the input has had no place for
        self._letters: dict[int | None, str] = {slot: column.letter for slot, column in enumerate(columns)}
        # Each field's first column. The collection is no field, but findings point at its column too.
        self._slots = {one.field or one.heading.strip().lower(): at for at, one in reversed(list(enumerate(columns)))}
        self.is_for_table = bool(columns)
        self._fields = {column.field for column in columns if column.field}
        self._plan = lru_cache(_MOST_PLANS)(self._compile)
        self._ruling: Callable[[str, str | None], RuleConfig | None] = lru_cache(None)(
            lambda rule, field: rule_config_for(RULES[rule], profile, self.options, field)
        )

    def _compile(self, *sort: object) -> Plan:
        plan = Plan(self.profile, PlanKey._make(sort), self.options, self._fields if self._letters else None)
        self.not_carried |= dict.fromkeys(plan.not_carried)
        return plan

    def plan_for(self, record: Record) -> Plan:
        contexts = self.profile.contexts_of(record, self.options.contexts)
        traits = record.traits
        if traits and not record.fields.keys() <= SIMPLE_FIELDS and Trait.SIMPLE in traits:
            traits |= Trait.EXTENDED
            others = record.fields.keys() - SIMPLE_FIELDS
            if any(name.startswith(("dc.", "dcterms.")) and self.profile.knows(name) for name in others):
                traits |= Trait.QUALIFIED
        return self._plan(contexts, self.options.stage or record.stage, traits, record.is_page, is_entity(record))

    def check(self, record: Record, page: PagePosition | None = None) -> list[Finding]:
        """The record's findings. `page` is its place in a compound object, if that is known."""
        return [self.placed(finding, record) for finding in self.unplaced(record, page)]

    def check_records(self, records: Sequence[Record], source: Source) -> list[list[Finding]]:
        """Each record's findings, as a run over its whole source gives them. Pass a page with its object's others.

        What only the whole source can show comes from `CheckRun.late_findings`.
        """
        pages = self.page_positions(records)
        waiting = () if source.columns else [name for name, spec in self.profile.fields.items() if spec.supplied]
        found = [self.check(record, pages.get(record.number)) for record in records]
        if self.options.in_own_format:
            found = [without_refused_fixes(own, record, source) for own, record in zip(found, records, strict=True)]
        return [_without_missing(own, waiting) for own in found]

    def check_object(self, records: Sequence[Record], not_carried: Collection[str] = ()) -> list[list[Finding]]:
        """The findings of an object and of each page after it, when they are in no file, as a draft is not.

        It is no fault of theirs to lack the fields in `not_carried`.
        """
        numbered = [replace(one, number=at, parent="object" if at else None) for at, one in enumerate(records)]
        numbered[0].id = "object"
        pages = self.page_positions(numbered) if len(records) > 1 else {}
        return [_without_missing(self.check(one, pages.get(at)), not_carried) for at, one in enumerate(records)]

    def page_positions(
        self, records: Iterable[Record], prepare: Callable[[Record], Record] | None = None
    ) -> dict[int, PagePosition]:
        """Each page's place, by its record number. Pages see their object cleaned, or as `prepare` leaves it."""
        return find_pages(records, self.profile, prepare or self.cleaned)

    def unplaced(self, record: Record, page: PagePosition | None = None) -> list[Finding]:
        """The record's findings, as yet without its source, row and column."""
        plan = self.plan_for(record)
        findings, cleaned, due = _check_values(record, plan)
        if cleaned is not record and (true_plan := self.plan_for(cleaned)) is not plan:
            plan = true_plan
            findings, cleaned, due = _check_values(record, plan)
        around = plan.surroundings._replace(page=page) if page else plan.surroundings
        findings += _check_fields(record, cleaned, due, plan, around)
        if problem := lacks_collection(record):
            findings += self.report(missing_collection, problem, "collection")
        for notice in record.notices:
            findings += self.from_notice(notice, record)
        return findings if cleaned is record else _without_blanks_called_missing(findings)

    def cleaned(self, record: Record) -> Record:
        """The record as its values' safe fixes would leave it, each value in its place. A removed one is blank."""
        return _check_values(record, self.plan_for(record))[1]

    def fills(self, record: Record, around: RecordContext) -> dict[str, Fix]:
        """What the profile's defaults and templates give the record's empty fields, required or not."""
        plan = self.plan_for(record)
        around = around._replace(contexts=plan.sort.contexts)
        empty = [
            name
            for name, spec in plan.profile.fields.items()
            if (spec.default or spec.template or spec.page_template)
            and not (spec.use_instead or spec.obligation == "not-used" or has_value(record, name))
            and not (self.options.partial and name not in self._fields)
            and plan.applies_to_record(name)
        ]
        return {name: fix for name in empty if (fix := fill_for(plan.scope(name), record, around))}

    def report(self, rule: Rule, problem: Problem, field: str | None = None, value: str | None = None) -> list[Finding]:
        """The finding, as yet without its place, unless the profile or the options have turned the rule off."""
        ruling = self._ruling(rule.name, field)
        return [ruling.finding(problem, field, value)] if ruling and ruling.wanted else []

    def from_notice(self, notice: Notice, record: Record | None = None) -> list[Finding]:
        rule, problem, advice, field, value, line, slot, tidy = notice
        fix = None
        if tidy and record:
            fix = Fix(tuple([one.text for one in record.fields.get(field or "", ()) if one.slot == slot]), "safe")
        found = self.report(RULES[rule], Problem(problem, advice, fix), field, value)
        return [finding._replace(slot=slot, line=line) for finding in found]

    def placed(self, finding: Finding, record: Record) -> Finding:
        """The finding with its record's source, row and column."""
        field, slot, line = finding.field or "", finding.slot, finding.line
        if finding.position is not None:
            slot, line = record.fields[field][finding.position][4:6]
        title = titles[0].text if (titles := record.fields.get("dc.title")) else None
        place = (slot, record.source, record.number, line or record.line, record.id, self.letter(slot, field), title)
        return Finding(*finding[:8], *place, finding.related)

    def letter(self, slot: int | None, field: str | None) -> str | None:
        """The spreadsheet column of a slot, or else the field's first."""
        return self._letters.get(self._slots.get(field or "") if slot is None else slot)


def _check_values(record: Record, plan: Plan) -> tuple[list[Finding], Record, list[FieldCheck]]:
    """The findings, the cleaned record, and the checks that are due on its fields. This runs for every value."""
    findings: list[Finding] = []
    cleaned: dict[str, list[Value]] = {}
    due: list[FieldCheck] = []
    for name, values in record.fields.items():
        checks, if_filled, if_several = plan[name]
        position = 0
        for value in values:
            text = value[0]
            verdict = (len(text) <= LONGEST_CACHED and checks.known.get(text)) or checks.judge(text)
            if verdict is not SOUND:
                for finding in verdict.findings:
                    findings.append(finding._replace(position=position))
                if verdict.cleaned is not None:
                    cleaned.setdefault(name, list(values))[position] = value._replace(text=verdict.cleaned)
            position += 1
        if if_filled and not all(value.text.isspace() for value in cleaned.get(name, values)):
            due += if_filled
        if position > 1:
            due += if_several
    return findings, record.with_fields(cleaned) if cleaned else record, due


def _check_fields(
    record: Record, cleaned: Record, due: list[FieldCheck], plan: Plan, around: RecordContext
) -> list[Finding]:
    """These rules see the values as safe fixes will leave them, so that fixing brings out no new fault."""
    fields = cleaned.fields
    empty = [
        check
        for check in plan.if_empty
        if not (values := fields.get(check.field)) or (values[0].text.isspace() and not has_value(cleaned, check.field))
    ]
    return [
        ruling.finding(problem, name, None if problem.position is None else record.fields[name][problem.position].text)
        for name, check, ruling in (*empty, *due, *plan.always)
        for problem in check(cleaned, around)
    ]


def _without_missing(findings: list[Finding], fields: Collection[str]) -> list[Finding]:
    return [one for one in findings if one.rule != missing_required.name or one.field not in fields]


def _without_blanks_called_missing(findings: list[Finding]) -> list[Finding]:
    missing = {finding.field for finding in findings if finding.rule == "missing-required" and not finding.fix}
    return [finding for finding in findings if finding.position is None or finding.field not in missing]


def without_refused_fixes(findings: list[Finding], record: Record, source: Source) -> list[Finding]:
    """The record's findings, without the safe fixes that its source can't hold. `fix` leaves a field whole or not."""
    refused: set[str | None] = set()
    removed = 0
    for finding in findings:
        if (fix := finding.fix) and fix.safety == "safe" and (field := finding.field):
            slot = finding.slot if finding.position is None else record.fields[field][finding.position].slot
            removed += finding.position is not None and not fix.values
            if not source.can_rewrite(record, field, slot, fix.values):
                refused.add(field)
    if removed and removed >= sum(map(len, record.fields.values())):  # nothing would be left of the record
        refused.update(record.fields)
    if not refused:
        return findings
    return [one._replace(fix=None) if one.field in refused and one.fix and one.fix.safe else one for one in findings]
