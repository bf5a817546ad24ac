"""Checking records by their own values: a batch of a whole run, a few edited rows, or a draft."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from dublint.checking.distinct import RecordBatch
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.plan import Plan, PlanKey
from dublint.formats import Source
from dublint.model import Column, Finding, Fix, Notice, Record, Trait
from dublint.profile import SIMPLE_FIELDS, Profile, templates
from dublint.profile.conditions import has_value
from dublint.rules import all_rules
from dublint.rules.columns import field_not_carried
from dublint.rules.dspace import is_entity, lacks_collection, missing_collection
from dublint.rules.filling import fill_for
from dublint.rules.presence import missing_required
from dublint.rules.rule import PagePosition, Problem, RecordContext, RecordRule, Rule, ValueRule

_MOST_PLANS = 256


class BatchFindings(NamedTuple):
    """What a batch's records show by themselves."""

    findings: list[list[Finding]]  # for each record, as yet without its source, row and column: see `placed`
    not_carried: dict[str, None]  # the required fields that the input has no place for


class RecordChecker:
    """A profile compiled for one source's columns. Making one takes time, so keep it: threads may share it.

    Every way of checking goes through `check_batch`, and a record's findings never depend on the rest of its batch.
    """

    def __init__(self, profile: Profile, options: CheckOptions | None = None, columns: Sequence[Column] = ()) -> None:
        self.profile = profile
        self.options = options = options or CheckOptions()
        self.columns = columns
        profile.require_contexts(options.contexts)
        # Outside a table, lacking one of these is a fault only if some record shows that the source carries it.
        self.perhaps_not_carried = {name for name, spec in profile.fields.items() if spec.supplied and not columns}
        self.needs_pages = bool(options.selected(RecordRule))
        self._needs_plans = self.needs_pages or options.selected(ValueRule) or options.wants(field_not_carried.name)
        self._wants_collection = options.wants(missing_collection.name)
        self._letters: dict[int | None, str] = {slot: column.letter for slot, column in enumerate(columns)}
        # Each field's first column. The collection is no field, but findings point at its column too.
        self._slots = {one.field or one.heading.strip().lower(): at for at, one in reversed(list(enumerate(columns)))}
        self._fields = fields = {column.field for column in columns if column.field}
        self._plan = lru_cache(_MOST_PLANS)(
            lambda *key: Plan(profile, PlanKey(*key), options, fields if columns else None)
        )
        # What a reader notices, or a file shows as a whole, is no less certain in a guessed column.
        self._config = cache(lambda rule, field: rule_config_for(all_rules()[rule], profile.unguessed, options, field))
        self._titles = ("dc.title", *profile.guessed_as("dc.title"))

    @classmethod
    def of_source(cls, source: Source, profile: Profile, options: CheckOptions | None = None) -> "RecordChecker":
        """The checker for a source's columns, with the guesses about those that the profile does not know."""
        return cls(profile.guessing(source.guesses), options, source.columns)

    def check(self, record: Record, page: PagePosition | None = None) -> list[Finding]:
        """One record's findings. `page` is its place in a compound object, if that is known."""
        return self._checked([record], [page])[0]

    def check_records(self, records: Sequence[Record], source: Source) -> list[list[Finding]]:
        """Each record's findings, as a run over its whole source gives them. A page needs its whole object here.

        What only the whole source can show comes from `CheckRun.late_findings`.
        """
        pages = self.page_positions(records) if self.needs_pages and source.has_pages else {}
        return self._checked(records, [pages.get(one.number) for one in records], source, self.perhaps_not_carried)

    def check_object(self, records: Sequence[Record], not_carried: Collection[str] = ()) -> list[list[Finding]]:
        """The findings of an object and of each page after it, when they are in no file, as a draft is not.

        It is no fault of theirs to lack the fields in `not_carried`.
        """
        numbered = (replace(one, id="0", number=at, parent="0" if at else None) for at, one in enumerate(records))
        pages = self.page_positions(numbered) if len(records) > 1 else {}
        return self._checked(records, map(pages.get, range(len(records))), None, not_carried)

    def _checked(
        self,
        records: Sequence[Record],
        pages: Iterable[PagePosition | None],
        source: Source | None = None,
        not_carried: Collection[str] = (),
    ) -> list[list[Finding]]:
        found = self.check_batch(RecordBatch(records), pages, source).findings
        return [
            [self.placed(one, record) for one in own if not is_missing(one.rule, one.field, not_carried)]
            for record, own in zip(records, found, strict=True)
        ]

    def check_batch(
        self, batch: RecordBatch, pages: Iterable[PagePosition | None], source: Source | None = None
    ) -> BatchFindings:
        """Check records, each with its place in `pages`. No fix is called safe that their `source` can't hold."""
        found, used = self._by_profile(batch, pages) if self._needs_plans else ([[] for _ in batch], [])
        for record, findings in zip(batch, found, strict=True):
            if self._wants_collection and (problem := lacks_collection(record)):
                findings += self.report(missing_collection, problem, "collection")
            for notice in record.notices:
                findings += self.from_notice(notice, record)
            if findings and source and self.options.in_own_format:
                findings[:] = _without_refused_fixes(findings, record, source)
        return BatchFindings(found, {name: None for plan in dict.fromkeys(used) for name in plan.not_carried})

    def _by_profile(
        self, batch: RecordBatch, pages: Iterable[PagePosition | None]
    ) -> tuple[list[list[Finding]], list[Plan]]:
        """Each record's findings from the value rules and the record rules, and the plans that it took."""
        plans = [*map(self.plan_for, batch)]
        alike: defaultdict[Plan, list[int]] = defaultdict(list)
        for at, plan in enumerate(plans):
            alike[plan].append(at)
        faulty: dict[int, tuple[list[Finding], Record]] = {}
        for plan, indexes in alike.items():
            own = batch if len(alike) == 1 else RecordBatch(batch[at] for at in indexes)
            faulty |= {indexes[at]: checked for at, checked in plan.check_values(own).items()}
        has_blanks = any(map(str.isspace, chain.from_iterable(batch.distinct.values())))
        found = []
        used: list[Plan] = []
        for at, (record, page) in enumerate(zip(batch, pages, strict=True)):
            plan, (findings, cleaned) = plans[at], faulty.get(at) or ([], record)
            # Cleaning a value can put its record in another context.
            if cleaned is not record and (plan := self.plan_for(cleaned)) is not plans[at]:
                findings, cleaned = _check_values(record, plan)
            used += plans[at], plan
            findings += plan.check_fields(record, cleaned, page, has_blanks)
            found.append(findings if cleaned is record else _without_blanks_called_missing(findings))
        return found, used

    def plan_for(self, record: Record) -> Plan:
        """The rules for the record, which depend on its contexts, its stage and its origin."""
        contexts = self.profile.contexts_of(record, self.options.contexts)
        traits = record.traits
        if Trait.SIMPLE in traits and (others := record.fields.keys() - SIMPLE_FIELDS):
            traits |= Trait.EXTENDED
            if any(name.startswith(("dc.", "dcterms.")) and self.profile.knows(name) for name in others):
                traits |= Trait.QUALIFIED
        return self._plan(contexts, self.options.stage or record.stage, traits, record.is_page, is_entity(record))

    def cleaned(self, record: Record) -> Record:
        """The record as its values' safe fixes would leave it, each value in its place. A removed one is blank.

        If the options select no record rule, only what the selected rules need is cleaned.
        """
        return _check_values(record, self.plan_for(record))[1]

    def value_findings(self, name: str, text: str) -> Sequence[Finding]:
        """What the value rules say of a text in this field, outside any record."""
        return self.plan_for(Record()).value_checks(name).judge(text).findings

    def fills(self, record: Record, context: RecordContext) -> dict[str, Fix]:
        """What the profile's defaults and templates give the record's empty fields, required or not."""
        plan = self.plan_for(record)
        context = context._replace(contexts=plan.key.contexts)
        empty = [
            name
            for name, spec in plan.profile.fields.items()
            if (spec.default or spec.template or spec.page_template)
            and not (spec.use_instead or spec.obligation == "not-used" or has_value(record, name))
            and not any(has_value(record, column) for column in plan.profile.guessed_as(name))
            and not (self.options.partial and name not in self._fields)
            and plan.applies_to_record(name)
        ]
        return {name: fix for name in empty if (fix := fill_for(plan.field_context(name), record, context))}

    def page_positions(
        self, records: Iterable[Record], prepare: Callable[[Record], Record] | None = None
    ) -> dict[int, PagePosition]:
        """Each page's place, by its record number. Pages see their object cleaned, or as `prepare` leaves it.

        An export may list the pages first, so this takes a pass of its own, unless no field has a `page-template`.
        """
        sections = (self.profile.fields, *(context.fields for context in self.profile.contexts.values()))
        specs = ((name.lower(), spec) for fields in sections for name, spec in fields.items())
        templated = {name: spec.page_template for name, spec in specs if spec.page_template}
        slots = {slot for template in templated.values() for slot in templates.slots(template)}
        needed = {slot.removeprefix("object.") for slot in slots if slot.startswith("object.")}
        objects: dict[str, Record] = {}
        places: list[tuple[int, str, int, frozenset[str]]] = []
        counts: Counter[str] = Counter()
        seen: set[tuple[str, str, str]] = set()
        for record in records if templated else ():
            if record.parent is not None:
                counts[record.parent] += 1
                keys = {(record.parent, name, " ".join((record.first(name) or "").split())) for name in templated}
                repeats = frozenset(name for _, name, text in keys & seen if text)
                places.append((record.number, record.parent, record.position or counts[record.parent], repeats))
                seen |= keys
            elif record.id is not None and not record.is_page:
                fields = (prepare or self.cleaned)(record).fields
                objects[record.id] = Record({name: fields[name] for name in needed if name in fields}, record.id)
        return {number: PagePosition(objects[id], at, repeats) for number, id, at, repeats in places if id in objects}

    def report(self, rule: Rule, problem: Problem, field: str | None = None, value: str | None = None) -> list[Finding]:
        """The finding, as yet without its place, unless the profile or the options have turned the rule off."""
        config = self._config(rule.name, field)
        return [config.finding(problem, field, value)] if config and config.wanted else []

    def from_notice(self, notice: Notice, record: Record | None = None) -> list[Finding]:
        """The finding for what a reader noticed, unless its rule is off."""
        config, fix = self._config(notice.rule, notice.field), None
        if not (config and config.wanted):
            return []
        if notice.tidy and record:
            cell = [one.text for one in record.fields.get(notice.field or "", ()) if one.slot == notice.slot]
            fix = Fix(tuple(cell), "safe")
        problem = Problem(notice.problem, notice.advice, fix)
        return [config.finding(problem, notice.field, notice.value, notice.slot, notice.line)]

    def placed(self, finding: Finding, record: Record) -> Finding:
        """The finding with its record's source, row and column."""
        at = finding if finding.position is None else record.fields[finding.field or ""][finding.position]
        return finding._replace(
            slot=at.slot,
            source=record.source,
            record=record.number,
            line=at.line or record.line,
            id=record.id,
            column=self.letter(at.slot, finding.field),
            title=titles[0].text
            if (titles := next(filter(None, map(record.fields.get, self._titles)), None))
            else None,
        )

    def letter(self, slot: int | None, field: str | None) -> str | None:
        """The spreadsheet column of a slot, or else the field's first."""
        return self._letters.get(self._slots.get(field or "") if slot is None else slot)


def is_missing(rule: str, field: str | None, fields: Collection[str]) -> bool:
    """Whether a finding of this rule on this field says that a record lacks one of the `fields`."""
    return field in fields and rule == missing_required.name


def _check_values(record: Record, plan: Plan) -> tuple[list[Finding], Record]:
    return plan.check_values(RecordBatch([record])).get(0, ([], record))


def _without_blanks_called_missing(findings: list[Finding]) -> list[Finding]:
    missing = {finding.field for finding in findings if finding.rule == missing_required.name and not finding.fix}
    return [finding for finding in findings if finding.position is None or finding.field not in missing]


def _without_refused_fixes(findings: list[Finding], record: Record, source: Source) -> list[Finding]:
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
