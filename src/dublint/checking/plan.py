"""A profile compiled for one kind of record: the rules that each field meets, and the running of them."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from dublint.checking.distinct import RecordBatch
from dublint.checking.options import CheckOptions, RuleConfig, rule_config_for
from dublint.checking.value_checks import SOUND, ValueChecks, Verdict
from dublint.model import Finding, Record, Stage, Trait, Value
from dublint.profile import SIMPLE_FIELDS, Profile, element_of
from dublint.profile.conditions import fields_in, has_value
from dublint.rules import all_rules
from dublint.rules.dspace import ENTITY_TYPE
from dublint.rules.equivalent_fields import own_field, simple_elements
from dublint.rules.presence import missing_required, use_instead
from dublint.rules.rule import FieldContext, PagePosition, RecordCheck, RecordContext, RecordRule, Rule, ValueRule, When


class PlanKey(NamedTuple):
    """All that decides which rules a record meets."""

    contexts: frozenset[str]
    stage: Stage
    traits: Trait
    is_page: bool
    is_entity: bool  # a person, a body or the like, of which the guidelines for works ask nothing


class FieldCheck(NamedTuple):
    """A record rule, compiled for one field."""

    field: str
    check: RecordCheck
    config: RuleConfig


class Plan:
    """The checks for all records with one `PlanKey`. A field's are compiled when it is first met.

    `columns` holds the fields that a table has columns for, and is None for other input.
    """

    def __init__(self, profile: Profile, key: PlanKey, options: CheckOptions, columns: Collection[str] | None) -> None:
        self.profile = profile.within(key.contexts)
        self.key = key
        self.value_checks = cache(self._compile)
        self.not_carried: list[str] = []  # required, but this input has no place for them
        self._if_empty: list[FieldCheck] = []
        self._if_filled: dict[str, list[FieldCheck]] = {}
        self._if_several: dict[str, list[FieldCheck]] = {}
        self._always: list[FieldCheck] = []
        self._options = options
        self._columns = columns
        self._context = RecordContext(key.contexts)
        self._record_rules = options.selected(RecordRule)
        conditions = (context.when for context in profile.contexts.values() if context.when)
        self._deciding = (ENTITY_TYPE, *(name.removesuffix(".*") for one in conditions for name in fields_in(one)))
        self._pools_qualifiers = Trait.SIMPLE in key.traits
        self._simple = self._pools_qualifiers and Trait.EXTENDED not in key.traits  # so that fields are waived
        for name in self.profile.fields:
            self._add_demands(name)

    def check_values(self, batch: RecordBatch) -> dict[int, tuple[list[Finding], Record]]:
        """Judge each distinct value once. Gives the findings and cleaned form of each faulty record, by its index."""
        faults: defaultdict[int, dict[str, dict[str, Verdict]]] = defaultdict(dict)
        for name, holders in batch.distinct.items():
            checks = self.value_checks(name)
            for text in () if checks.is_idle else holders:
                if (verdict := checks.known.get(text) or checks.judge(text)) is not SOUND:
                    for at in holders[text]:
                        faults[at].setdefault(name, {})[text] = verdict
        return {at: _applied(verdicts, batch[at]) for at, verdicts in faults.items()}

    def check_fields(
        self, record: Record, cleaned: Record, page: PagePosition | None, has_blanks: bool
    ) -> list[Finding]:
        """After `check_values`, run the record rules. They see cleaned values, so fixing brings out no new fault.

        `has_blanks` is False if no value of the record's batch is only white space.
        """
        if not self._record_rules:
            return []
        fields = cleaned.fields
        blank = [name for name in fields if not has_value(cleaned, name)] if has_blanks or cleaned is not record else []
        due = [check for check in self._if_empty if check.field not in fields or check.field in blank]
        for name, values in fields.items():
            if name in self._if_filled and name not in blank:
                due += self._if_filled[name]
            if len(values) > 1:
                due += self._if_several[name]
        context = self._context._replace(page=page) if page else self._context
        return [
            config.finding(found, name, None if found.position is None else record.fields[name][found.position].text)
            for name, check, config in due + self._always
            for found in check(cleaned, context)
        ]

    def field_context(self, name: str) -> FieldContext:
        """What a rule is told about the field, for these records."""
        spec, key = self.profile.spec(name), self.key
        if spec.label == name and "." not in name:  # a column outside the profile, whose name begins a sentence
            spec = spec.replace(label=name.capitalize())
        if self._mixes_kinds(name):
            spec = spec.replace(rules={}, terms=(), pattern=None, only_if=None)
        date_order = self._options.date_order or self.profile.document.date_order
        return FieldContext(name, spec, self.profile, key.stage, key.traits, key.is_page, date_order)

    def applies_to_record(self, name: str) -> bool:
        """Whether the field can be asked of such a record at all, or filled in for it."""
        if self._columns is not None and not self._columns and self.key.stage == "archived":
            return False  # a batch that only moves or withdraws items
        if not self.key.is_entity or self.profile.spec(name).required_if or not name.startswith(("dc.", "dcterms.")):
            return True
        contexts = (self.profile.contexts[context] for context in self.key.contexts)
        return any(own.lower() == name for context in contexts for own in context.fields)

    def _compile(self, name: str) -> ValueChecks:
        """The field's value rules. Its record rules are compiled too, for `check_fields`."""
        field = self.field_context(name)
        if if_filled := self._checks(field, "filled"):
            self._if_filled[name] = if_filled
        self._if_several[name] = self._checks(field, "several")
        field = self.field_context(own_field(self.profile, name) or name)
        value_rules = (rule for rule in all_rules().values() if isinstance(rule, ValueRule))
        rules = [(rule, config) for rule in value_rules if (config := self._config(rule, field.name))]
        # A record rule may read any field, and some fields decide which plan is the record's.
        return ValueChecks(name, field, rules, cleaning=bool(self._record_rules) or name.startswith(self._deciding))

    def _mixes_kinds(self, element: str) -> bool:
        """Simple Dublin Core pools an element with its qualifiers: departments may lie among the contributors."""
        kinds = (spec.kind for name, spec in self.profile.fields.items() if element_of(name) == element)
        return self._pools_qualifiers and len(set(kinds)) > 1

    def _add_demands(self, name: str) -> None:
        if (self._options.partial and name not in (self._columns or ())) or not self.applies_to_record(name):
            return
        field = self.field_context(name)
        if self._has_no_place(name):
            if self._check(missing_required, field):
                self.not_carried.append(name)
            return
        if_empty = self._checks(field, "empty")
        # In simple Dublin Core, one missing element is one fault, however many of its qualifiers are demanded.
        pooled = self._simple and any(
            element_of(other.field) == element_of(name) and other.config.name == check.config.name
            for other in self._if_empty
            for check in if_empty
            if not self.profile.spec(other.field).supplied
        )
        self._if_empty += [] if pooled else if_empty
        if not self._simple or name in SIMPLE_FIELDS:
            self._always += self._checks(field, "always")

    def _has_no_place(self, name: str) -> bool:
        if self._simple:
            return not simple_elements(self.profile, name)
        return self.profile.fields[name].supplied and self._columns is not None and name not in self._columns

    def _checks(self, field: FieldContext, when: When) -> list[FieldCheck]:
        return [check for rule in self._record_rules if rule.when == when and (check := self._check(rule, field))]

    def _check(self, rule: RecordRule, field: FieldContext) -> FieldCheck | None:
        config = self._config(rule, field.name)
        if config and self._can_see(rule, field) and (check := rule.build(field.for_rule(rule))):
            return FieldCheck(field.name, check, config)
        return None

    def _can_see(self, rule: RecordRule, field: FieldContext) -> bool:
        """Whether the input can show the other fields that the rule consults."""
        consulted = set(rule.reads(field.spec))
        if self._options.partial and rule is not use_instead:
            return all(name in (self._columns or ()) for name in consulted)
        return not self._simple or consulted - set(field.spec.one_of) <= SIMPLE_FIELDS

    def _config(self, rule: Rule, name: str) -> RuleConfig | None:
        config = rule_config_for(rule, self.profile, self._options, name)
        return None if config and rule.opt_in and self._mixes_kinds(name) else config


def _applied(verdicts: dict[str, dict[str, Verdict]], record: Record) -> tuple[list[Finding], Record]:
    """The findings that these verdicts, by field and text, give a record, and the record as they clean it."""
    findings: list[Finding] = []
    cleaned: dict[str, list[Value]] = {}
    for name in filter(verdicts.__contains__, record.fields):
        for position, value in enumerate(values := record.fields[name]):
            if verdict := verdicts[name].get(value.text):
                findings += [finding._replace(position=position) for finding in verdict.findings]
                if verdict.cleaned is not None:
                    cleaned.setdefault(name, list(values))[position] = value._replace(text=verdict.cleaned)
    return findings, record.with_fields(cleaned) if cleaned else record
