"""What the habit rules learn from a source's surveys, and the faults that they then see in each batch."""

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import chain, islice
from typing import NamedTuple

from dublint.checking.options import CheckOptions, RuleConfig, rule_config_for
from dublint.checking.parallel.workers import Workers
from dublint.checking.plan import Plan
from dublint.checking.record_checker import RecordChecker
from dublint.checking.survey import BatchValues, RecordKind, Surveyor, group_in
from dublint.model import SEVERITY_RANK, Record
from dublint.profile import Profile
from dublint.rules import all_rules
from dublint.rules.equivalent_fields import own_field
from dublint.rules.rule import FieldContext, Habit, HabitRule, Problem
from dublint.rules.survey import LongText, RecordGroup, Survey

_MOST_CACHED = 20_000
_BATCHES_IN_A_TASK = 20
_FEWEST_TO_SHARE = 100  # batches. Each process has to learn the habits for itself first.


class LearnedHabit(NamedTuple):
    """What one rule has learned about one field, among a source's objects or among its pages."""

    rule: HabitRule
    field: FieldContext
    config: RuleConfig
    habit: Habit
    survey: Survey

    def spares(self, text: str, field: FieldContext | None = None) -> bool:
        """Whether the profile vouches for the text. One that has its pattern may be a placeholder, but is not odd."""
        field = field or self.field
        return field.prescribes(text) or (self.rule.aspect == "consistency" and field.has_pattern(text))


class HabitFault(NamedTuple):
    """A way in which a record goes against a habit. It is plain data, so that another process can send it."""

    learned: int  # the habit's place in `HabitChecks.learned`
    problem: Problem
    text: str | None = None  # as the survey has it. None if the record lacks the field.


BatchFaults = dict[int, list[HabitFault]]  # by the record's index in its batch


class HabitChecks:
    """Every habit rule's checks for one source.

    Rules that are not selected learn too, so that ignoring one does not bring out its fault under another name.
    """

    def __init__(self, profile: Profile, options: CheckOptions, surveys: Sequence[Survey]) -> None:
        self._arguments = profile, options, surveys
        self.surveyor = Surveyor(profile)
        self.surveys = {survey.is_page: survey for survey in surveys}
        every_rule = RecordChecker(profile, replace(options, select=(), ignore=()))
        self._plans = {
            one.is_page: every_rule.plan_for(Record(traits=one.traits, stage=one.stage, is_page=one.is_page))
            for one in surveys
        }
        self.learned = [one for survey in surveys for one in _learn(survey, self._plans[survey.is_page], options)]
        self._of_values: defaultdict[tuple[str, bool], list[tuple[int, Habit]]] = defaultdict(list)
        for at, one in enumerate(self.learned):
            if one.habit.value:
                self._of_values[one.field.name, one.survey.is_page].append((at, one.habit))
        self._absences = lru_cache(_MOST_CACHED)(self._judge_absences)
        self._known_value_fault = lru_cache(_MOST_CACHED)(self.value_fault)

    def in_batches(self, batches: Sequence[BatchValues], workers: Workers | None = None) -> Iterator[BatchFaults]:
        """Each batch's faults, in order. The batches of a large source are shared among the workers."""
        if workers is None or len(batches) < _FEWEST_TO_SHARE:
            return map(self.faults, batches)
        setup, rest = pickle.dumps(self._arguments), iter(batches)
        tasks = ((setup, own) for own in iter(lambda: [*islice(rest, _BATCHES_IN_A_TASK)], []))
        _ready.clear()
        _ready[setup] = self
        return chain.from_iterable(workers.map(_faults_of, tasks))

    def faults(self, batch: BatchValues) -> BatchFaults:
        """What is wrong with each of the batch's records that has a fault."""
        faults: defaultdict[int, list[HabitFault]] = defaultdict(list)
        alike: defaultdict[tuple[bool, RecordGroup], set[int]] = defaultdict(set)
        for at, kind in enumerate(batch.kinds):
            if kind and (survey := self.surveys.get(kind.is_page)):
                alike[kind.is_page, group_in(survey, kind)].add(at)
                if absences := self._absences(kind):
                    faults[at] += absences
        places = {at: place for place, own in alike.items() for at in own}
        excused = cache(partial(self._excused, batch))
        for name in batch.fields:
            if (name, False) not in self._of_values and (name, True) not in self._of_values:
                continue
            # Few of a sampled field's texts come twice, and long ones may differ only in their lengths.
            is_sample = any(survey.field(name).is_sample for survey in self.surveys.values())
            for text, holders in batch.holders(name).items():
                judge = self.value_fault if is_sample or isinstance(text, LongText) else self._known_value_fault
                for place in {*map(places.get, holders)}:
                    if place and (fault := judge(name, text, *place)):
                        spared = excused(self.learned[fault.learned].habit.excused_by, name)
                        for at in alike[place].intersection(holders) - spared:
                            faults[at].append(fault)
        return dict(faults)

    def _excused(self, batch: BatchValues, excuses: Callable[[str], bool] | None, name: str) -> set[int]:
        """The records that have an excusing text in this field, or in one that is judged together with it."""
        if not excuses:
            return set()
        together = self.surveyor.judged_with
        names = [other for other in batch.fields if other == name or together(other) == together(name) != ""]
        return {at for other in names for text, own in batch.holders(other).items() if excuses(text) for at in own}

    def _judge_absences(self, kind: RecordKind) -> list[HabitFault]:
        faults: defaultdict[str, list[HabitFault]] = defaultdict(list)
        for at, (_, field, _, habit, survey) in enumerate(self.learned):
            is_due = survey.is_page == kind.is_page and field.name not in kind.fields
            if is_due and habit.absent and (problem := habit.absent(kind.fields, group_in(survey, kind))):
                faults[field.name].append(HabitFault(at, problem))
        return [max(own, key=self._rank) for own in faults.values()]

    def value_fault(self, name: str, text: str, is_page: bool, group: RecordGroup) -> HabitFault | None:
        """One fault gives one finding: the first of the most serious, unless a value rule has said as much."""
        faults = []
        last_test: Callable[[str], bool] | None = None  # the rules that share a test stand together
        is_skipped = False
        for at, habit in self._of_values.get((name, is_page), ()):
            if habit.skips != last_test:
                last_test = habit.skips
                is_skipped = last_test is not None and last_test(text)
            if is_skipped or not (problem := habit.value and habit.value(text, group)):
                continue
            if not self.learned[at].spares(text):
                faults.append(HabitFault(at, problem, text))
        if not faults:
            return None
        # What is true of the whole column must not hide what is wrong with this value alone.
        fault = max(faults, key=lambda fault: (not self.is_said_once(fault), self._rank(fault)))
        if isinstance(text, LongText):
            return HabitFault(fault.learned, fault.problem._replace(fix=None), str(text))
        others = self._plans[is_page].value_checks(name).judge(text).findings
        ranks = [SEVERITY_RANK[one.severity] for one in others if all_rules()[one.rule].aspect != "tidying"]
        return None if max(ranks, default=-1) >= self._rank(fault) else fault

    def is_said_once(self, fault: HabitFault) -> bool:
        """Whether its habit's finding about the whole column stands for it."""
        column = self.learned[fault.learned].habit.column
        return column is not None and column.problem == fault.problem.problem

    def _rank(self, fault: HabitFault) -> int:
        return SEVERITY_RANK[self.learned[fault.learned].config.finding(fault.problem).severity]


def _learn(survey: Survey, plan: Plan, options: CheckOptions) -> Iterator[LearnedHabit]:
    profile, field_context = plan.profile, cache(plan.field_context)
    meanings = {name: profile.meaning(name) for name in profile.fields}
    settled_by = cache(lambda name: own_field(profile, name) or name)
    for rule in CheckOptions().selected(HabitRule):
        own = (name for name, meaning in meanings.items() if meaning in rule.fields)
        for name in dict.fromkeys([*survey.fields, *rule.fields, *own]):
            field, config = field_context(name), rule_config_for(rule, profile, options, settled_by(name))
            if config and (habit := rule.learn(field.for_rule(rule), survey)):
                yield LearnedHabit(rule, field, config, habit, survey)


_ready: dict[bytes, HabitChecks] = {}  # the checks that this process has last needed for a task, by their arguments


def _faults_of(task: tuple[bytes, Iterable[BatchValues]]) -> list[BatchFaults]:
    setup, batches = task
    if (checks := _ready.get(setup)) is None:
        _ready.clear()
        checks = _ready[setup] = HabitChecks(*pickle.loads(setup))
    return [*map(checks.faults, batches)]
