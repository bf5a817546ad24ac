"""A profile compiled for one kind of record: the rules that each field meets, and the running of them."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache, partial
from typing import NamedTuple

from dublint.checking.distinct import RecordBatch
from dublint.checking.options import CheckOptions, RuleConfig, rule_config_for
from dublint.formats.contentdm.conventions import is_unsplit_list, split_terms
from dublint.model import SEVERITY_RANK, Finding, Message, Record, Stage, Trait, Value
from dublint.profile import SIMPLE_FIELDS, Profile, element_of
from dublint.profile.conditions import fields_in, has_value
from dublint.rules import all_rules
from dublint.rules.dspace import ENTITY_TYPE
from dublint.rules.equivalent_fields import own_field, simple_elements
from dublint.rules.presence import explained_as_several, missing_required, use_instead
from dublint.rules.rule import (
    FieldContext,
    PagePosition,
    Problem,
    RecordCheck,
    RecordContext,
    RecordRule,
    Rule,
    ValueCheck,
    ValueRule,
    When,
)
from dublint.values.text import is_plain
from dublint.values.wording import excerpt

LONGEST_CACHED = 120
MOST_CACHED = 5000
_LONGEST_TERM_SHOWN = 60
_CLOSING_SEMICOLON = re.compile(r"(?<!\s)(?<!&amp)(?<!&quot)(?<!&[lg]t);\s*$")


class Verdict(NamedTuple):
    """What the value rules make of one text."""

    findings: tuple[Finding, ...]
    cleaned: str | None  # the text after its safe fixes, if there are any; blank if they remove it


SOUND = Verdict((), None)


class _FieldRule(NamedTuple):
    rule: ValueRule
    config: RuleConfig
    field: FieldContext  # as this rule is to see it


class _Step(NamedTuple):
    check: ValueCheck
    config: RuleConfig
    rule: ValueRule
    screens: bool  # it sees every value. Otherwise it sees only those in which such a rule has found a fault.


class ValueChecks:
    """One field's value rules in order, with a memory of the short values that earlier batches had.

    A rule that is not selected takes part only where it could change what a selected one finds: by cleaning the
    text first, or by explaining the same fault first. With `cleaning`, the cleaned text is wanted for its own sake.
    """

    def __init__(self, name: str, field: FieldContext, rules: Sequence[_FieldRule], cleaning: bool) -> None:
        self._name, self._field = name, field
        self._closing_semicolon = Trait.CONTENTDM in field.traits
        self.known: dict[str, Verdict] = {}
        self._steps: list[_Step] = []
        weighs_others = any(rule.takes_severity and config.wanted for rule, config, _ in rules)
        is_followed = False  # by a rule that screens
        for rule, config, seen in reversed(rules):
            screens = config.wanted or (rule.cleans and (cleaning or is_followed))
            is_needed = screens or weighs_others or (is_followed and rule.conclusive)
            if is_needed and (check := rule.build(seen.for_rule(rule))):
                if seen.spec.separator and seen.profile.guess(seen.name):
                    check = partial(_term_by_term, check)
                self._steps.insert(0, _Step(check, config, rule, screens))
                is_followed |= screens
        self._for_any_text = [(step.check, at) for at, step in enumerate(self._steps) if step.screens]
        self.is_idle = not self._for_any_text
        self._for_plain_text = [(check, at) for check, at in self._for_any_text if self._steps[at].rule.sees_plain_text]

    def judge(self, text: str) -> Verdict:
        """The verdict on one text: `SOUND` itself, unless it has a finding or needs cleaning."""
        body = text
        if self._closing_semicolon and (closing := _CLOSING_SEMICOLON.search(text, max(len(text) - 8, 1))):
            body = text[: closing.start()]
        verdict = SOUND
        for check, at in self._for_plain_text if is_plain(body) else self._for_any_text:
            if problem := check(body):
                verdict = self._explain(text, body, at, problem)
                break
        if len(text) <= LONGEST_CACHED:
            if len(self.known) >= MOST_CACHED:
                self.known.clear()
            self.known[text] = verdict
        return verdict

    def _explain(self, original: str, body: str, first: int, first_problem: Problem) -> Verdict:
        """Each rule sees the text as the safe fixes before it left it, so that one fault gives one finding."""
        findings: list[Finding] = []
        text, cleaned, doubtful = body, None, False
        likely: Finding | None = None  # a heuristic rule's finding gives way to a more serious one
        is_likely_wanted = False
        closing = original[len(body) :]
        for at, (check, config, rule, screens) in enumerate(self._steps):
            if at < first and screens:
                continue
            if not (problem := first_problem if at == first else check(text)):
                continue
            if not (problem.fix and problem.fix.safe):
                problem = explained_as_several(self._field, text, problem, check if rule.judges_form else None)
            finding = config.finding(problem, self._name, original)
            if (fix := finding.fix) and (closing or doubtful):
                values = (*fix.values[:-1], *(last + closing for last in fix.values[-1:]))
                # A fix that builds on a demoted one is no safer than it.
                safety = "suggested" if doubtful else fix.safety
                finding = finding._replace(fix=fix._replace(values=values, safety=safety))
            if likely and SEVERITY_RANK[finding.severity] <= SEVERITY_RANK[likely.severity]:
                continue
            if rule.heuristic and rule.conclusive:
                likely, is_likely_wanted = finding, config.wanted
                continue
            likely = None
            if config.wanted:
                findings.append(_at_worst(finding, text, self._steps[at + 1 :]) if rule.takes_severity else finding)
            if rule.cleans and problem.fix and problem.fix.safe:
                doubtful = doubtful or not (finding.fix and finding.fix.safe)
                if not problem.fix.values:
                    return Verdict(tuple(findings), " ")
                text = cleaned = problem.fix.values[0]
            elif rule.conclusive:
                break
        findings += [likely] if likely and is_likely_wanted else []
        return Verdict(tuple(findings), cleaned) if findings or cleaned else SOUND


def _term_by_term(check: ValueCheck, text: str) -> Problem | None:
    """The first fault in a guessed list, which its reader has left whole. The fix is for the whole list."""
    if ";" not in text:
        return check(text)
    terms = [term.strip() for term in split_terms(text)]
    return next((in_list(problem, terms, term) for term in terms if (problem := check(term))), None)


def in_list(problem: Problem, terms: Sequence[str], faulty: str) -> Problem:
    """The problem of one term, as that of the list which has it."""
    if (fix := problem.fix) and not fix.field:
        mended = "; ".join(new for term in terms for new in (fix.values if term == faulty else [term]))
        return problem._replace(fix=fix._replace(values=(mended,) if mended else ()))
    which = f"see “{excerpt(faulty, _LONGEST_TERM_SHOWN)}”" + ": " * bool(problem.advice)
    return problem._replace(advice=Message(which, problem.advice), fix=None) if len(terms) > 1 else problem


def _at_worst(finding: Finding, text: str, later: Sequence[_Step]) -> Finding:
    """The finding, made as serious as the worst of the later ones that it stands for."""
    hidden = [step.config.finding(problem).severity for step in later if (problem := step.check(text))]
    return finding._replace(severity=max([finding.severity, *hidden], key=SEVERITY_RANK.__getitem__))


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
        return self._field_context(self.profile, name)

    def _field_context(self, profile: Profile, name: str) -> FieldContext:
        spec, key = profile.spec(name), self.key
        if is_unsplit_list(profile, name, key.traits):
            spec = spec.replace(separator=";")
        if spec.label == name and "." not in name:  # a column outside the profile, whose name begins a sentence
            spec = spec.replace(label=name.capitalize())
        if self._mixes_kinds(name):
            spec = spec.replace(rules={}, terms=(), pattern=None, only_if=None)
        date_order = self._options.date_order or self.profile.document.date_order
        return FieldContext(name, spec, profile, key.stage, key.traits, key.is_page, date_order)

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
        rules = [_FieldRule(rule, config, field) for rule in value_rules if (config := self._config(rule, field.name))]
        if self.profile.guess(name):
            plain = self._field_context(self.profile.unguessed, name)
            rules = [self._as_without_guess(one.rule, plain) or one for one in rules]
        # A record rule may read any field, and some fields decide which plan is the record's.
        cleaning = bool(self._record_rules) or name.startswith(self._deciding)
        return ValueChecks(name, field, rules, cleaning)

    def _as_without_guess(self, rule: ValueRule, plain: FieldContext) -> _FieldRule | None:
        """The errors and safe fixes that any column gets are the same in a guessed one, neither more nor fewer."""
        config = rule_config_for(rule, plain.profile, self._options, plain.name)
        matters = config and (config.severity == "error" or rule.safe_in == "any field" or config.fixes == "safe")
        return _FieldRule(rule, config, plain) if config and matters and rule.build(plain.for_rule(rule)) else None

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
