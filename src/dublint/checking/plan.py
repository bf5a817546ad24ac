"""A profile compiled for one sort of record."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from dublint.checking.options import CheckOptions, RuleConfig, rule_config_for
from dublint.checking.value_checks import BoundCheck, ValueChecks
from dublint.model import Stage, Trait
from dublint.profile import Profile, element_of
from dublint.rules import RULES
from dublint.rules.equivalent_fields import SIMPLE_FIELDS, own_field, simple_elements
from dublint.rules.rule import FieldContext, RecordCheck, RecordContext, RecordRule, Rule, ValueRule

_VALUE_RULES = [rule for rule in RULES.values() if isinstance(rule, ValueRule)]
_RECORD_RULES = [rule for rule in RULES.values() if isinstance(rule, RecordRule)]


class PlanKey(NamedTuple):
    """All that decides which rules a record meets."""

    contexts: frozenset[str]
    stage: Stage
    traits: Trait
    is_page: bool
    is_entity: bool  # a person, a body or the like, of which the guidelines for works ask nothing


class FieldCheck(NamedTuple):
    field: str
    check: RecordCheck
    ruling: RuleConfig


class FieldPlan(NamedTuple):
    values: ValueChecks
    if_filled: list[FieldCheck]
    if_several: list[FieldCheck]


class Plan(dict[str, FieldPlan]):
    """Each field's checks by its name, compiled when the field is first met.

    `columns` holds the fields that a table has columns for, and is None for other input.
    """

    def __init__(self, profile: Profile, sort: PlanKey, options: CheckOptions, columns: Collection[str] | None) -> None:
        super().__init__()
        self.profile = profile.within(sort.contexts)
        self.sort = sort
        self.surroundings = RecordContext(sort.contexts)
        self.if_empty: list[FieldCheck] = []
        self.always: list[FieldCheck] = []
        self.not_carried: list[str] = []  # required, but this input has no place for them
        self._options = options
        self._columns = columns
        self._pools_qualifiers = Trait.SIMPLE in sort.traits
        self._simple = self._pools_qualifiers and Trait.EXTENDED not in sort.traits  # so that fields are waived
        for name in self.profile.fields:
            self._add_demands(name)

    def __missing__(self, name: str) -> FieldPlan:
        own = own_field(self.profile, name)
        scope = self.scope(own or name)
        checks = [
            BoundCheck(check, ruling, rule)
            for rule in _VALUE_RULES
            if (ruling := self._ruling(rule, scope)) and (check := rule.build(_for_rule(scope, rule)))
        ]
        scope = self.scope(name)
        values = ValueChecks(name, checks, Trait.CONTENTDM in self.sort.traits)
        self[name] = FieldPlan(values, list(self._checks(scope, "filled")), list(self._checks(scope, "several")))
        return self[name]

    def scope(self, name: str) -> FieldContext:
        spec, sort = self.profile.spec(name), self.sort
        if spec.label == name and "." not in name:  # a column outside the profile, whose name begins a sentence
            spec = spec.replace(label=name.capitalize())
        if self._pools_qualifiers and self._mixes_kinds(name):
            spec = spec.replace(rules={}, terms=(), pattern=None, only_if=None)
        date_order = self._options.date_order or self.profile.document.date_order
        return FieldContext(name, spec, self.profile, sort.stage, sort.traits, sort.is_page, date_order)

    def _mixes_kinds(self, element: str) -> bool:
        """Simple Dublin Core pools an element with its qualifiers: departments may lie among the contributors."""
        kinds = {spec.kind for name, spec in self.profile.fields.items() if element_of(name) == element}
        return len(kinds) > 1

    def applies_to_record(self, name: str) -> bool:
        """Whether the field can be asked of such a record at all, or filled in for it."""
        if self._columns is not None and not self._columns and self.sort.stage == "archived":
            return False  # a batch that only moves or withdraws items
        if not self.sort.is_entity or self.profile.spec(name).required_if or not name.startswith(("dc.", "dcterms.")):
            return True
        contexts = (self.profile.contexts[context] for context in self.sort.contexts)
        return any(own.lower() == name for context in contexts for own in context.fields)

    def _add_demands(self, name: str) -> None:
        scope = self.scope(name)
        if self._options.partial and name not in (self._columns or ()):
            return
        if not self.applies_to_record(name):
            return
        if_empty = list(self._checks(scope, "empty"))
        if self._has_no_place(name):
            if any(check.ruling.name == "missing-required" for check in if_empty):
                self.not_carried.append(name)
            return
        # In simple Dublin Core, one missing element is one fault, however many of its qualifiers are demanded.
        pooled = self._simple and any(
            element_of(other.field) == element_of(name) and other.ruling.name == check.ruling.name
            for other in self.if_empty
            for check in if_empty
            if not self.profile.spec(other.field).supplied
        )
        self.if_empty += [] if pooled else if_empty
        if not self._simple or name in SIMPLE_FIELDS:
            self.always += self._checks(scope, "always")

    def _has_no_place(self, name: str) -> bool:
        if self._simple:
            return not simple_elements(self.profile, name)
        return self.profile.fields[name].supplied and self._columns is not None and name not in self._columns

    def _checks(self, scope: FieldContext, when: str) -> Iterator[FieldCheck]:
        for rule in _RECORD_RULES:
            ruling = self._ruling(rule, scope) if rule.when == when else None
            if (
                ruling
                and ruling.wanted
                and self._can_see(rule, scope)
                and (check := rule.build(_for_rule(scope, rule)))
            ):
                yield FieldCheck(scope.name, check, ruling)

    def _can_see(self, rule: RecordRule, scope: FieldContext) -> bool:
        """Whether the input can show the other fields that the rule consults."""
        consulted = set(rule.reads(scope.spec))
        if self._options.partial and rule.name != "use-instead":
            return all(name in (self._columns or ()) for name in consulted)
        return not self._simple or consulted - set(scope.spec.one_of) <= SIMPLE_FIELDS

    def _ruling(self, rule: Rule, scope: FieldContext) -> RuleConfig | None:
        if rule.opt_in and self._pools_qualifiers and self._mixes_kinds(scope.name):
            return None
        return rule_config_for(rule, self.profile, self._options, scope.name)


def _for_rule(scope: FieldContext, rule: Rule) -> FieldContext:
    """Switching an optional rule on for one field applies it there, whatever the field's kind."""
    return replace(scope, asked_for=True) if rule.opt_in and rule.name in scope.spec.rules else scope
