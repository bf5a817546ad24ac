"""Letting the habit rules learn from a source's surveys, and holding its records to what they have learned."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

from dublint.checking.distinct import RecordBatch
from dublint.checking.options import CheckOptions, RuleConfig, rule_config_for
from dublint.checking.record_checker import RecordChecker
from dublint.checking.survey import BatchValues, RecordKind, Surveyor, group_in, shortened
from dublint.model import SEVERITY_RANK, Finding, Fix, Record
from dublint.profile import Profile
from dublint.rules import all_rules
from dublint.rules.equivalent_fields import own_field
from dublint.rules.presence import explained_as_several
from dublint.rules.rule import FieldContext, Habit, HabitRule, Problem
from dublint.rules.survey import LongText, RecordGroup, Survey
from dublint.values.keys import tidy

FEWEST_FOR_A_WARNING = 10  # records. In a smaller file, what is said of the whole collection is a note.
_MOST_CACHED = 20_000


@cache
def habit_rules() -> frozenset[str]:
    """The names of the rules that learn from a whole source."""
    return frozenset(rule.name for rule in CheckOptions().selected(HabitRule))


@cache
def improved_rules() -> frozenset[str]:
    """The rules for whose findings a habit may know a better fix."""
    return frozenset(name for rule in CheckOptions().selected(HabitRule) for name in rule.improves)


def needs_survey(options: CheckOptions) -> bool:
    """Whether any selected rule draws on what the whole source holds."""
    return bool(options.selected(HabitRule)) or any(map(options.wants, improved_rules()))


def has_safe_habit_fixes(profile: Profile) -> bool:
    """Whether the profile, for any field or context, has promoted a habit rule's fixes to safe ones."""
    views = [profile, *(profile.within([name]) for name in profile.contexts)]
    settings = [
        *(view.document.rules for view in views),
        *(one.rules for view in views for one in view.fields.values()),
    ]
    return any(
        setting.fix == "safe" and isinstance(all_rules()[name], HabitRule)
        for rules in settings
        for name, setting in rules.items()
    )


class _Learned(NamedTuple):
    rule: HabitRule
    field: FieldContext
    config: RuleConfig
    habit: Habit
    survey: Survey


class _Fault(NamedTuple):
    learned: _Learned
    problem: Problem
    text: str | None = None  # as the survey has it. None if the record lacks the field.


class Habits:
    """What the habit rules have learned from one source. It judges a record the same way alone as in its batch.

    Rules that are not selected learn too, so that ignoring one does not bring out its fault under another name.
    """

    def __init__(self, checker: RecordChecker, surveys: Sequence[Survey]) -> None:
        self._checker = checker
        self._every_rule = RecordChecker(checker.profile, replace(checker.options, select=(), ignore=()))
        self._surveyor = Surveyor(checker.profile)
        self._surveys = {survey.is_page: survey for survey in surveys}
        self._learned = [one for survey in surveys for one in self._learn(survey)]
        self._of_values: defaultdict[str, list[_Learned]] = defaultdict(list)
        for one in self._learned:
            if one.habit.value:
                self._of_values[one.field.name].append(one)
        self._skip_tests = {
            name: {*filter(None, (one.habit.skips for one in own))} for name, own in self._of_values.items()
        }
        self._absences = lru_cache(_MOST_CACHED)(self._judge_absences)
        self._value_fault = lru_cache(_MOST_CACHED)(self._judge_value)
        self._config = cache(lambda rule, view, field: rule_config_for(rule, view, checker.options, field))
        self._examples: dict[tuple[str, str], _Fault] = {}  # by rule and field: the first that a column finding covers
        self._covered: Counter[tuple[str, str]] = Counter()  # by rule and field: records that a column finding is about

    def _learn(self, survey: Survey) -> Iterator[_Learned]:
        plan = self._checker.plan_for(Record(traits=survey.traits, stage=survey.stage, is_page=survey.is_page))
        field_context = cache(plan.field_context)
        meanings = {name: plan.profile.meaning(name) for name in plan.profile.fields}
        for rule in self._every_rule.options.selected(HabitRule):
            own = (name for name, meaning in meanings.items() if meaning in rule.fields)
            for name in dict.fromkeys([*survey.fields, *rule.fields, *own]):
                field = field_context(name)
                config = rule_config_for(
                    rule, plan.profile, self._checker.options, own_field(plan.profile, name) or name
                )
                if config and (habit := rule.learn(field.for_rule(rule), survey)):
                    yield _Learned(rule, field, config, habit, survey)

    def findings(self, record: Record) -> list[Finding]:
        """One record's findings, with those that a run would say once for the whole column."""
        batch = self._surveyor(RecordBatch([record]))
        return list(self._reported(record, batch.kinds[0], self._faults(batch).get(0, [])))

    def of_batch(self, batch: BatchValues, record_at: Callable[[int], Record]) -> Iterator[Finding]:
        """The findings of a batch's records. Only those that have one are asked of `record_at`, by their index."""
        for at, faults in sorted(self._faults(batch).items()):
            covered = [fault for fault in faults if _is_said_once(fault)]
            keys = {(one.learned.rule.name, one.learned.field.name): one for one in covered}
            self._covered.update(keys.keys())
            self._examples |= {key: one for key, one in keys.items() if key not in self._examples}
            if listed := [fault for fault in faults if not _is_said_once(fault)]:
                yield from self._reported(record_at(at), batch.kinds[at], listed)

    def of_columns(self) -> Iterator[Finding]:
        """After the last batch: what is said once for the source, as yet without its name."""
        said = set()
        for rule, field, config, habit, survey in self._learned:
            key, own = (rule.name, field.name), survey.field(field.name)
            if not habit.column or not config.wanted or key in said:
                continue
            if 2 * sum(count for text, count in own.counts.items() if _is_spared(rule, field, text)) > own.counted:
                continue
            said.add(key)
            example, fix = habit.example, None
            if (first := self._examples.get(key)) and (first.problem.fix or not example):
                example, fix = first.text and str(first.text), first.problem.fix
            finding = config.finding(_suggesting(habit.column, fix), field.name, example)
            if survey.records < FEWEST_FOR_A_WARNING and finding.severity == "warning":
                finding = finding._replace(severity="note")
            records = habit.records or self._covered[key] or own.records or survey.records
            yield finding._replace(position=None, records=records, column=self._checker.letter(None, field.name))

    def fix_for(self, name: str, text: str) -> Fix | None:
        """The fix that a habit gives this tidied text, in the commonest kind of object."""
        survey = self._surveys.get(False)
        fault = survey and self._value_fault(name, text, False, max(survey.groups, key=survey.groups.__getitem__))
        return fault.problem.fix if fault else None

    def with_better_fix(self, finding: Finding) -> Finding:
        """Another rule's finding, with the fix that the rest of the source shows to be the right one."""
        for _, field, _, habit, _ in self._learned if finding.fix and finding.value else ():
            if field.name == finding.field and (better := habit.better_fix.get(finding.rule)):
                assert finding.fix and finding.value
                if fix := better(tidy(finding.value)):
                    return finding._replace(fix=fix._replace(safety=finding.fix.safety))
        return finding

    def _faults(self, batch: BatchValues) -> dict[int, list[_Fault]]:
        """What is wrong with each record that has a fault, by its index."""
        faults: defaultdict[int, list[_Fault]] = defaultdict(list)
        places: list[tuple[bool, RecordGroup] | None] = []
        for at, kind in enumerate(batch.kinds):
            survey = self._surveys.get(kind.is_page) if kind else None
            places.append((kind.is_page, group_in(survey, kind)) if kind and survey else None)
            if kind and survey and (absences := self._absences(kind)):
                faults[at] += absences
        excused = cache(partial(self._excused, batch))
        for name in filter(batch.fields.__contains__, self._of_values):
            for text, holders in batch.holders(name).items():
                # Two long texts may differ in nothing but their lengths, which the cache would not see.
                judge = self._judge_value if isinstance(text, LongText) else self._value_fault
                for place in {places[at] for at in holders}:
                    if place and (fault := judge(name, text, *place)):
                        for at in {at for at in holders if places[at] == place} - excused(
                            fault.learned.habit.excused_by, name
                        ):
                            faults[at].append(fault)
        return faults

    def _excused(self, batch: BatchValues, excuses: Callable[[str], bool] | None, name: str) -> set[int]:
        """The records that have an excusing text in this field, or in one that is judged together with it."""
        if not excuses:
            return set()
        together = self._surveyor.judged_with
        names = [other for other in batch.fields if other == name or together(other) == together(name) != ""]
        return {at for other in names for text, own in batch.holders(other).items() if excuses(text) for at in own}

    def _judge_absences(self, kind: RecordKind) -> list[_Fault]:
        faults: defaultdict[str, list[_Fault]] = defaultdict(list)
        for one in self._learned:
            is_due = one.survey.is_page == kind.is_page and one.field.name not in kind.fields
            if is_due and one.habit.absent and (problem := one.habit.absent(kind.fields, group_in(one.survey, kind))):
                faults[one.field.name].append(_Fault(one, problem))
        return [max(own, key=_rank) for own in faults.values()]

    def _judge_value(self, name: str, text: str, is_page: bool, group: RecordGroup) -> _Fault | None:
        """One fault gives one finding: the first of the most serious, unless a value rule has said as much."""
        skipped = {test: test(text) for test in self._skip_tests.get(name, ())}
        faults = [
            _Fault(one, problem, text)
            for one in self._of_values[name]
            if one.survey.is_page == is_page
            and one.habit.value
            and not (one.habit.skips and skipped[one.habit.skips])
            and (problem := one.habit.value(text, group))
            and not _is_spared(one.rule, one.field, text)
        ]
        if not faults:
            return None
        # What is true of the whole column must not hide what is wrong with this value alone.
        fault = max(faults, key=lambda fault: (not _is_said_once(fault), _rank(fault)))
        if isinstance(text, LongText):
            return fault._replace(problem=fault.problem._replace(fix=None))
        survey = fault.learned.survey
        plan = self._every_rule.plan_for(Record(traits=survey.traits, stage=survey.stage, is_page=is_page))
        others = [one for one in plan.value_checks(name).judge(text).findings if _explains(one)]
        return None if any(SEVERITY_RANK[one.severity] >= _rank(fault) for one in others) else fault

    def _reported(self, record: Record, kind: RecordKind | None, faults: Sequence[_Fault]) -> Iterator[Finding]:
        found: dict[tuple[str, int | None], tuple[_Learned, Problem]] = {}
        for learned, problem, text in faults:
            if text is not None and learned.habit.confirms and not learned.habit.confirms(record, text):
                continue
            for position in [None] if text is None else _positions(record, learned.field.name, text):
                found[learned.field.name, position] = learned, problem._replace(position=position)
        for one in self._learned if kind and found else ():
            if kind and one.habit.record and one.survey.is_page == kind.is_page:
                problems = one.habit.record(record, group_in(one.survey, kind))
                found |= {(one.field.name, problem.position): (one, problem) for problem in problems}
        plan = self._checker.plan_for(record)
        for (name, position), (learned, problem) in sorted(found.items(), key=lambda one: (one[0][0], one[0][1] or 0)):
            config = self._config(learned.rule, plan.profile, own_field(plan.profile, name) or name)
            value = None if position is None else record.fields[name][position].text
            if not (config and config.wanted):
                continue
            # The record's own contexts may list the value, or may say themselves whether it needs the field.
            if plan.key.contexts and value and _is_spared(learned.rule, plan.field_context(name), tidy(value)):
                continue
            if value is None and self._is_settled(record, name):
                continue
            problem = explained_as_several(learned.field, value or "", _suggesting(problem, problem.fix))
            if (
                value
                and problem.advice
                and learned.survey.field(name).is_sample
                and any(map(str.isdigit, problem.advice))
            ):
                problem = problem._replace(advice=problem.advice + " (in a sample of the file)")
            yield self._checker.placed(config.finding(problem, name, value), record)

    def _is_settled(self, record: Record, name: str) -> bool:
        """Whether the profile itself asks such a record for the field, or forbids it."""
        spec = self._checker.plan_for(record).profile.spec(name)
        return spec.obligation in ("required", "recommended", "not-used", "discouraged") or bool(
            spec.required_if or spec.only_if
        )


def _suggesting(problem: Problem, fix: Fix | None) -> Problem:
    """A habit is never proof, so no fix that comes of it is safe, unless a profile says so."""
    return problem._replace(fix=fix and fix._replace(safety="suggested"))


def _rank(fault: _Fault) -> int:
    return SEVERITY_RANK[fault.learned.config.finding(fault.problem).severity]


def _is_said_once(fault: _Fault) -> bool:
    column = fault.learned.habit.column
    return column is not None and column.problem == fault.problem.problem


def _explains(finding: Finding) -> bool:
    return all_rules()[finding.rule].aspect != "tidying"


def _is_spared(rule: HabitRule, field: FieldContext, text: str) -> bool:
    """A value that has the profile's pattern can still be a placeholder, but its form is not odd."""
    return field.prescribes(text) or (rule.aspect == "consistency" and field.has_pattern(text))


def _positions(record: Record, name: str, text: str) -> Iterable[int]:
    """Where the record has the surveyed text. A record from the store has its long values shortened."""
    values = [value.text for value in record.fields.get(name, ())]
    found = [at for at, own in enumerate(values) if text in (tidy(shortened(own)), tidy(own))]
    return found or [at for at, own in enumerate(values) if "…" in own and tidy(own)[:40] == text[:40]][:1]
