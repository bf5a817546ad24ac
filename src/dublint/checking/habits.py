"""The findings of the habit rules: for each record that goes against its source's habits, and for whole columns."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from dublint.checking.distinct import RecordBatch
from dublint.checking.habit_checks import HabitChecks, HabitFault, LearnedHabit
from dublint.checking.options import CheckOptions, rule_config_for
from dublint.checking.parallel.workers import Workers
from dublint.checking.plan import in_list
from dublint.checking.record_checker import RecordChecker
from dublint.checking.survey import BatchValues, RecordKind, group_in, shortened
from dublint.formats.contentdm.conventions import split_terms
from dublint.model import Finding, Fix, Record
from dublint.profile import FieldSpec, Profile
from dublint.rules import all_rules
from dublint.rules.equivalent_fields import own_field
from dublint.rules.presence import explained_as_several
from dublint.rules.rule import HabitRule, Problem
from dublint.rules.survey import Survey
from dublint.values.keys import tidy

FEWEST_FOR_A_WARNING = 10  # records. In a smaller file, what is said of the whole collection is a note.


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


class Habits:
    """Holds records to what the habit rules have learned from their source. One fares alone as it does in its batch."""

    def __init__(self, checker: RecordChecker, surveys: Sequence[Survey]) -> None:
        self._checker = checker
        self._checks = HabitChecks(checker.profile, checker.options, surveys)
        self._learned = self._checks.learned
        self._of_records = [one for one in self._learned if one.habit.record]
        self._with_better_fixes = [one for one in self._learned if one.habit.better_fix]
        self._config = cache(
            lambda rule, view, name: rule_config_for(rule, view, checker.options, own_field(view, name) or name)
        )
        # For each habit whose finding is about a whole column: the records that it stands for, and the first fault.
        self._covered: Counter[int] = Counter()
        self._examples: dict[int, HabitFault] = {}

    def findings(self, record: Record) -> list[Finding]:
        """One record's findings, with those that a run would say once for the whole column."""
        batch = self._checks.surveyor(RecordBatch([record]))
        faults = self._checks.faults(batch).get(0)
        return list(self._reported(record, batch.kinds[0], faults)) if faults else []

    def of_batches(
        self, batches: Sequence[BatchValues], record_at: Callable[[int, int], Record], workers: Workers | None = None
    ) -> Iterator[Finding]:
        """The findings of all the source's records. `record_at` gives one by the index of its batch, and its own."""
        for number, faulty in enumerate(self._checks.in_batches(batches, workers)):
            for at, faults in sorted(faulty.items()):
                covered = {fault.learned: fault for fault in reversed(faults) if self._checks.is_said_once(fault)}
                self._covered.update(covered.keys())
                self._examples = covered | self._examples
                if listed := [fault for fault in faults if not self._checks.is_said_once(fault)]:
                    yield from self._reported(record_at(number, at), batches[number].kinds[at], listed)

    def of_columns(self) -> Iterator[Finding]:
        """After `of_batches`: what is said once for the source, as yet without its name."""
        # What is true of the objects need not be said again of the pages, nor one value be blamed twice.
        said: set[tuple[str, object]] = set()
        for at, learned in enumerate(self._learned):
            rule, field, config, habit, survey = learned
            own = survey.field(field.name)
            only_text = next(iter(own.counts)) if len(own.counts) == 1 else None
            topics = {(field.name, topic) for topic in (rule, only_text) if topic}
            if not habit.column or not said.isdisjoint(topics):
                continue
            if 2 * sum(count for text, count in own.counts.items() if learned.spares(text)) > own.counted:
                continue
            example, fix = habit.example, None
            if (first := self._examples.get(at)) and (first.problem.fix or not example):
                example, fix = first.text, first.problem.fix
            finding = config.finding(_suggesting(habit.column, fix), field.name, example)
            if survey.records < FEWEST_FOR_A_WARNING and finding.severity == "warning":
                finding = finding._replace(severity="note")
            said |= (
                topics if finding.severity != "note" or survey.records < FEWEST_FOR_A_WARNING else {(field.name, rule)}
            )
            if not config.wanted:
                continue
            records = habit.records or self._covered[at] or own.records or survey.records
            yield finding._replace(position=None, records=records, column=self._checker.letter(None, field.name))

    def fix_for(self, name: str, text: str) -> Fix | None:
        """The fix that a habit gives this tidied text, in the commonest kind of object."""
        survey = self._checks.surveys.get(False)
        fault = survey and self._checks.value_fault(name, text, False, survey.groups.most_common(1)[0][0])
        return fault.problem.fix if fault else None

    def with_better_fix(self, finding: Finding) -> Finding:
        """Another rule's finding, with the fix that the rest of the source shows to be the right one."""
        if not finding.value:
            return finding
        for one in self._with_better_fixes:
            better = one.habit.better_fix.get(finding.rule) if one.field.name == finding.field else None
            if better and (fix := better(tidy(finding.value))):
                config = self._config(all_rules()[finding.rule], one.field.profile, one.field.name)
                return finding._replace(fix=config and config.finding(_suggesting(Problem(""), fix)).fix)
        return finding

    def _problems(
        self, record: Record, kind: RecordKind, faults: Sequence[HabitFault]
    ) -> dict[tuple[str, int | None], tuple[LearnedHabit, Problem]]:
        """The record's problems, by field and position."""
        found: dict[tuple[str, int | None], tuple[LearnedHabit, Problem]] = {}
        for at, problem, text in faults:
            one = self._learned[at]
            if text is None:
                found[one.field.name, None] = one, problem
            elif not one.habit.confirms or one.habit.confirms(record, text):
                for position, placed in self._placed(record, one.field.name, text, problem):
                    found[one.field.name, position] = one, placed._replace(position=position)
        for one in self._of_records if found else ():
            if one.habit.record and one.survey.is_page == kind.is_page:
                problems = one.habit.record(record, group_in(one.survey, kind))
                found |= {(one.field.name, problem.position): (one, problem) for problem in problems}
        return dict(sorted(found.items(), key=lambda one: (one[0][0], one[0][1] or 0)))

    def _placed(self, record: Record, name: str, text: str, problem: Problem) -> Iterable[tuple[int, Problem]]:
        """The position of each of the record's values that is the surveyed text or lists it, with its problem."""
        if not self._checks.surveyor.splits(name, record.traits):
            return [(at, problem) for at in _positions(record, name, text)]
        placed = []
        for at, value in enumerate(record.fields.get(name, ())):
            terms = [*map(tidy, split_terms(value.text))]
            if "…" in value.text:  # a long list from the store, without its middle
                placed.append((at, in_list(problem._replace(fix=None), terms, text)))
            elif text in terms:
                placed.append((at, in_list(problem, terms, text)))
        return placed

    def _reported(self, record: Record, kind: RecordKind | None, faults: Sequence[HabitFault]) -> Iterator[Finding]:
        assert kind is not None, "a record that is in no survey has no faults"
        plan = self._checker.plan_for(record)
        for (name, position), (learned, problem) in self._problems(record, kind, faults).items():
            config = self._config(learned.rule, plan.profile, name)
            if not (config and config.wanted):
                continue
            value = None if position is None else record.fields[name][position].text
            # The record's own contexts may list the value, or may say themselves whether it needs the field.
            if value is None and _says_when_needed(plan.profile.spec(name)):
                continue
            if value and plan.key.contexts and learned.spares(tidy(value), plan.field_context(name)):
                continue
            problem = explained_as_several(learned.field, value or "", _suggesting(problem, problem.fix))
            if value and learned.survey.field(name).is_sample and any(map(str.isdigit, problem.advice)):
                problem = problem._replace(advice=problem.advice + " (in a sample of the file)")
            yield self._checker.placed(config.finding(problem, name, value), record)


def _says_when_needed(spec: FieldSpec) -> bool:
    is_stated = spec.obligation in ("required", "recommended", "not-used", "discouraged")
    return is_stated or bool(spec.required_if or spec.only_if)


def _suggesting(problem: Problem, fix: Fix | None) -> Problem:
    """A habit is never proof, so no fix that comes of it is safe, unless a profile says so."""
    return problem._replace(fix=fix and fix._replace(safety="suggested"))


def _positions(record: Record, name: str, text: str) -> Iterable[int]:
    """Where the record has the surveyed text. A record from the store has its long values shortened."""
    values = [value.text for value in record.fields.get(name, ())]
    found = [at for at, own in enumerate(values) if text in (tidy(shortened(own)), tidy(own))]
    return found or [at for at, own in enumerate(values) if "…" in own and tidy(own)[:40] == text[:40]][:1]
