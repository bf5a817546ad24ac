"""Checking one record."""

from collections.abc import Sequence
from functools import lru_cache

from dublint.engine.options import CheckOptions, ruling_for
from dublint.engine.plan import FieldCheck, Plan, Sort
from dublint.engine.value_checks import SOUND
from dublint.model import Column, Finding, Fix, Notice, Record, Value
from dublint.profile import Profile
from dublint.profile.conditions import has_value
from dublint.rules import RULES
from dublint.rules.dspace import lacks_collection, missing_collection
from dublint.rules.filling import fill_for
from dublint.rules.rule import Page, Problem, Rule, Surroundings

_MOST_PLANS = 256


class Checker:
    """A profile, compiled. It keeps nothing of the records that it has seen, so any record can be checked alone."""

    def __init__(self, profile: Profile, options: CheckOptions | None = None, columns: Sequence[Column] = ()) -> None:
        self.profile = profile
        self.options = options or CheckOptions()
        profile.require_contexts(self.options.contexts)
        self.not_carried: dict[str, None] = {}  # the required fields that the input has had no place for
        self._letters = [column.letter for column in columns]
        # Each field's first column. The collection is no field, but findings point at its column too.
        self._slots = {one.field or one.heading.strip().lower(): at for at, one in reversed(list(enumerate(columns)))}
        self._plan = lru_cache(_MOST_PLANS)(self._compile)

    def _compile(self, *sort: object) -> Plan:
        plan = Plan(self.profile, Sort._make(sort), self.options, self._slots if self._letters else None)
        self.not_carried |= dict.fromkeys(plan.not_carried)
        return plan

    def plan_for(self, record: Record) -> Plan:
        contexts = self.profile.contexts_of(record, self.options.contexts)
        return self._plan(contexts, self.options.stage or record.stage, record.traits, record.is_page)

    def check(self, record: Record, page: Page | None = None) -> list[Finding]:
        """The record's findings. `page` is its place in a compound object, if that is known."""
        plan = self.plan_for(record)
        findings, cleaned = _check_values(record, plan)
        if cleaned is not record and (true_plan := self.plan_for(cleaned)) is not plan:
            plan = true_plan
            findings, cleaned = _check_values(record, plan)
        around = plan.surroundings._replace(page=page) if page else plan.surroundings
        findings += _check_fields(record, cleaned, plan, around)
        if problem := lacks_collection(record):
            findings += self.report(missing_collection, problem, "collection")
        for notice in record.notices:
            findings += self.from_notice(notice, record)
        if cleaned is not record:
            findings = _without_blanks_called_missing(findings)
        return [self.placed(finding, record) for finding in findings]

    def cleaned(self, record: Record) -> Record:
        """The record as its values' safe fixes would leave it, each value in its place. A removed one is blank."""
        return _check_values(record, self.plan_for(record))[1]

    def fills(self, record: Record, around: Surroundings) -> dict[str, Fix]:
        """What the profile's defaults and templates give the record's empty fields, required or not."""
        plan = self.plan_for(record)
        around = around._replace(contexts=plan.sort.contexts)
        empty = [
            name
            for name, spec in plan.profile.fields.items()
            if (spec.default or spec.template or spec.page_template)
            and not (spec.use_instead or spec.obligation == "not-used" or has_value(record, name))
            and not (self.options.partial and name not in self._slots)
        ]
        return {name: fix for name in empty if (fix := fill_for(plan.scope(name), record, around))}

    def report(self, rule: Rule, problem: Problem, field: str | None = None, value: str | None = None) -> list[Finding]:
        """The finding, as yet without its place, unless the profile or the options have turned the rule off."""
        ruling = ruling_for(rule, self.profile, self.options, field)
        return [ruling.finding(problem, field, value)] if ruling and ruling.wanted else []

    def from_notice(self, notice: Notice, record: Record | None = None) -> list[Finding]:
        fix = None
        if notice.tidy and record:
            values = record.fields.get(notice.field or "", ())
            fix = Fix(tuple(value.text for value in values if value.slot == notice.slot), "safe")
        found = self.report(RULES[notice.rule], Problem(notice.problem, notice.advice, fix), notice.field, notice.value)
        return [finding._replace(slot=notice.slot, line=notice.line) for finding in found]

    def placed(self, finding: Finding, record: Record) -> Finding:
        """The finding with its record's source, row and column."""
        slot, line = finding.slot, finding.line
        if finding.position is not None:
            value = record.fields[finding.field or ""][finding.position]
            slot, line = value.slot, value.line
        titles = record.fields.get("dc.title")
        return Finding(
            *finding[:8],
            slot,
            record.source,
            record.number,
            line or record.line,
            record.id,
            self.letter(slot, finding.field),
            titles[0].text if titles else None,
        )

    def letter(self, slot: int | None, field: str | None) -> str | None:
        """The spreadsheet column of a slot, or else the field's first."""
        slot = self._slots.get(field or "") if slot is None else slot
        return self._letters[slot] if slot is not None and slot < len(self._letters) else None


def _check_values(record: Record, plan: Plan) -> tuple[list[Finding], Record]:
    findings: list[Finding] = []
    cleaned: dict[str, list[Value]] = {}
    for name, values in record.fields.items():
        checks = plan[name].values
        for position, value in enumerate(values):
            verdict = checks.known.get(value.text) or checks.judge(value.text)
            if verdict is not SOUND:
                findings += [finding._replace(position=position) for finding in verdict.findings]
                if verdict.cleaned is not None:
                    cleaned.setdefault(name, list(values))[position] = value._replace(text=verdict.cleaned)
    return findings, record.with_fields(cleaned) if cleaned else record


def _check_fields(record: Record, cleaned: Record, plan: Plan, around: Surroundings) -> list[Finding]:
    """These rules see the values as safe fixes will leave them, so that fixing brings out no new fault."""
    due: list[FieldCheck] = [check for check in plan.if_empty if not has_value(cleaned, check.field)]
    for name, values in cleaned.fields.items():
        _, if_filled, if_several = plan[name]
        if if_filled and has_value(cleaned, name):
            due += if_filled
        if len(values) > 1:
            due += if_several
    return [
        ruling.finding(problem, name, None if problem.position is None else record.fields[name][problem.position].text)
        for name, check, ruling in (*due, *plan.always)
        for problem in check(cleaned, around)
    ]


def _without_blanks_called_missing(findings: list[Finding]) -> list[Finding]:
    missing = {finding.field for finding in findings if finding.rule == "missing-required" and not finding.fix}
    return [finding for finding in findings if finding.position is None or finding.field not in missing]
