"""How good a collection is: four figures, a verdict and the next steps, for the report and the catalog's pages."""

from collections.abc import Iterator, Sequence
from math import sqrt
from typing import Literal, NamedTuple

from dublint.checking.assessment import Assessment, FigureCounts
from dublint.checking.basics import BASICS, RIGHTS_IN_WORDS, STANDARD_RIGHTS
from dublint.model import Severity, Summary
from dublint.reports.groups import FindingGroup
from dublint.reports.priorities import Importance, ProblemCount, importance
from dublint.reports.scope import Scope
from dublint.reports.wording import listed, outcome_in_words, percent, sentence
from dublint.rules.across_records import likely_duplicate, variant_spelling
from dublint.rules.habits.usual_fields import missing_expected
from dublint.values.wording import counted

STEPS = 3
GOOD_SHARE, FAIR_SHARE = 0.9, 0.7
FEWEST_COMPARED = 10  # records. Fewer have no habits to keep to.
# Where less than this share of the basics is present, or of the columns was recognised, finding no fault proves little.
LEAST_JUDGED = 0.5
_ERRORS_NAMED = 3
_ESSENTIAL = ("title", "date", "subject")  # a collection that mostly lacks one of these is poor, whatever else it has
_MANY_UNCHECKED = 0.2  # of the columns

Grade = Literal["good", "fair", "poor", "unknown"]

_MEANINGS = {
    "completeness": f"of the basics are given: {listed(BASICS)}",
    "consistency": "of the records agree with the rest in form and spelling, and repeat no other",
    "validity": "of the records are free of wrong, damaged or misplaced values",
    "rights": "of the records link to a standard rights statement or licence",
}
_GRADE_WORDS: dict[Grade, str] = {"good": "Good", "fair": "Fair", "poor": "Poor", "unknown": "Can't be judged"}


class Figure(NamedTuple):
    """One side of a collection's quality, as a share."""

    name: str
    part: int
    whole: int  # 0 where there is no figure to give
    grade: Grade
    detail: str  # what lies behind it in this collection

    @property
    def share(self) -> str:
        """The figure as a percentage, or a dash."""
        return percent(self.part, self.whole)

    @property
    def meaning(self) -> str:
        """What the share is of, in words that follow it."""
        return _MEANINGS[self.name] if self.whole else ""

    @property
    def grade_in_words(self) -> str:
        """The grade, so that colour is not the only sign of it."""
        return _GRADE_WORDS[self.grade]


class NextStep(NamedTuple):
    """Something to do, and why."""

    action: str
    reason: str
    importance: Importance
    problem: ProblemCount | None = None  # the one that it mends, if it is about one


class Headline(NamedTuple):
    """What a reader of a report needs first."""

    verdict: str
    outcome: str  # the check's counts, as a sentence
    figures: list[Figure]
    steps: list[NextStep]
    is_good: bool  # only then may anything be shown in green


def headline(counts: FigureCounts, summary: Summary, problems: Sequence[ProblemCount], scope: Scope) -> Headline:
    """The headline for a collection that has these counts and problems."""
    if not counts.records:
        return Headline("There are no records to assess.", "", [], [], False)
    own = figures(counts, problems, scope)
    # Too few records to compare are no fault of the collection's.
    grades = {one.grade for one in own} - (set() if _doubt(counts, scope) else {"unknown"})
    is_good = not summary.errors and grades == {"good"}
    steps = sorted(_steps(counts, problems, scope), key=lambda step: step.importance, reverse=True)
    return Headline(_verdict(own, summary, is_good), sentence(outcome_in_words(summary)), own, steps[:STEPS], is_good)


def headline_of(assessment: Assessment, groups: Sequence[FindingGroup], scope: Scope) -> Headline:
    """The headline for a check whose findings have been read, and put in these groups."""
    counts = sum((one.counts for one in assessment.sources), FigureCounts())
    return headline(counts, assessment.check.summary, [group.problem for group in groups], scope)


def figures(counts: FigureCounts, problems: Sequence[ProblemCount], scope: Scope) -> list[Figure]:
    """Completeness, consistency, validity and rights."""
    doubt = _doubt(counts, scope)
    few = f"Fewer than {FEWEST_COMPARED} records show no habits." if counts.records < FEWEST_COMPARED else ""
    return [
        _completeness(counts, problems, scope),
        _without_faults("consistency", counts, problems, doubt or few),
        _without_faults("validity", counts, problems, doubt),
        _rights(counts),
    ]


def _grade(part: int, whole: int) -> Grade:
    if not whole:
        return "unknown"
    return "good" if part >= GOOD_SHARE * whole else "fair" if part >= FAIR_SHARE * whole else "poor"


def _having(count: int, what: str, among: int | None = None) -> str:
    records = counted(count, "record") if among is None else f"{count:,} of {counted(among, 'record')}"
    return f"{records} {'has' if count == 1 else 'have'} {what}"


def _scarce_basics(counts: FigureCounts, below: float) -> list[str]:
    """The basic elements that less than this share of the records have, the scarcest first."""
    return sorted(
        (name for name in BASICS if counts.basics[name] < below * counts.objects), key=counts.basics.__getitem__
    )


def _on_basics(counts: FigureCounts, names: Sequence[str]) -> str:
    """Sentences on how many records have these basic elements: all that none has, and else the scarcest two."""
    absent = [name for name in names if not counts.basics[name]]
    clauses = [f"no record has a {listed(absent, 'or')}"] if absent else []
    clauses += [_having(counts.basics[name], f"a {name}", counts.objects) for name in names if name not in absent]
    return " ".join(map(sentence, clauses[:2]))


def _completeness(counts: FigureCounts, problems: Sequence[ProblemCount], scope: Scope) -> Figure:
    """Each record is due the six basics, and one thing more if the check found a gap in it."""
    gaps = counts.faulty["completeness"]
    part, whole = sum(counts.basics[name] for name in BASICS), len(BASICS) * counts.objects + gaps
    grade, rare = _grade(part, whole), _scarce_basics(counts, LEAST_JUDGED)
    details = [_on_basics(counts, _scarce_basics(counts, 1)) or "Every record has all six."]
    if grade != "poor" and (essential := [name for name in rare if name in _ESSENTIAL]):
        grade, details = "poor", [f"{_on_basics(counts, essential)} That makes it poor."]
    elif grade == "good" and (gaps > (1 - GOOD_SHARE) * counts.objects or _scarce_basics(counts, FAIR_SHARE)):
        grade = "fair"
    if gaps:
        details.append(_on_faults(gaps, "a gap", "completeness", problems))
    if rare and scope.unchecked_share > _MANY_UNCHECKED:
        details.append(f"More may be in the {scope.noun}s that were not recognised.")
    return Figure("completeness", part, whole, grade, " ".join(details))


def _on_faults(count: int, fault: str, aspect: str, problems: Sequence[ProblemCount]) -> str:
    commonest = max((one for one in problems if one.lowers == aspect), key=lambda one: one.records, default=None)
    if not count:
        return f"But in the file as a whole: {commonest.title}." if commonest else "No fault of this kind was found."
    return f"{_having(count, fault)}." + (f" The commonest: {commonest.title}." if commonest else "")


def _doubt(counts: FigureCounts, scope: Scope) -> str:
    """Why a lack of faults would say little of the collection, if it would."""
    if scope.options.select:
        return sentence(scope.on_rules())
    if scope.unchecked_share > 1 - LEAST_JUDGED:
        return f"Most {scope.noun}s were not recognised."
    if sum(counts.basics[name] for name in BASICS) <= LEAST_JUDGED * len(BASICS) * counts.objects:
        return "The records say too little to go wrong."
    return ""


def _without_faults(
    aspect: Literal["consistency", "validity"],
    counts: FigureCounts,
    problems: Sequence[ProblemCount],
    doubt: str,
) -> Figure:
    """The share of records with no fault of this aspect. Where there is doubt, a good one is withheld."""
    faulty = min(counts.faulty[aspect], counts.records)
    part, grade = counts.records - faulty, _grade(counts.records - faulty, counts.records)
    if grade == "good" and doubt:
        return Figure(aspect, 0, 0, "unknown", f"{doubt} {_having(faulty, 'a fault')}." if faulty else doubt)
    return Figure(aspect, part, counts.records, grade, _on_faults(faulty, "a fault", aspect, problems))


def _rights(counts: FigureCounts) -> Figure:
    """Only a standard statement counts, since that is what aggregators and search filters can use."""
    standard, in_words = counts.basics[STANDARD_RIGHTS], counts.basics[RIGHTS_IN_WORDS]
    lacking = counts.objects - standard - in_words
    kinds = ((in_words, "a statement in words only"), (lacking, "no statement"))
    detail = " ".join(sentence(_having(count, what)) for count, what in kinds if count)
    return Figure("rights", standard, counts.objects, _grade(standard, counts.objects), detail or "Every record does.")


def _verdict(figures: Sequence[Figure], summary: Summary, is_good: bool) -> str:
    if is_good:
        return "The collection is in good order" + (", with some things to look at." if summary.warnings else ".")
    poor, fair = ([one.name for one in figures if one.grade == grade] for grade in ("poor", "fair"))
    errors = "has errors to correct" if summary.errors else ""
    if poor or fair:
        work = f"needs work on its {listed(poor)}" if poor else f"could improve its {listed(fair)}"
        return f"The collection {', and '.join(filter(None, (errors, work)))}."
    return f"The collection {errors}." if errors else "Too little was checked to say how good the collection is."


def _steps(counts: FigureCounts, problems: Sequence[ProblemCount], scope: Scope) -> Iterator[NextStep]:
    """Everything worth doing. The errors are one step, and a rule or a column gives one at most."""
    ranked = sorted(problems, key=lambda one: one.importance(counts.records), reverse=True)
    by_hand = [one for one in ranked if not one.is_tidying and one.safe_fixes < one.findings]
    errors = [one for one in by_hand if one.severity == "error"]
    rights, basics = _rights_step(counts), _basics_step(counts, scope)
    said = {missing_expected.name} if basics else set()
    for one in (one for one in by_hand if one.severity != "error"):
        topics = {one.rule, one.field} if one.is_of_column and one.field else {one.rule}
        is_said = not said.isdisjoint(topics) or (rights and one.aspect == "rights" and one.is_of_column)
        if not is_said and (one.records or one.severity != "note"):
            said |= topics
            yield _problem_step(one, counts.records)
    others = (_errors_step(errors, counts.records), _columns_step(scope), _fixing_step(counts, problems))
    yield from filter(None, (rights, basics, *others))


def _affected(problem: ProblemCount, records: int) -> str:
    return counted(min(problem.records, records), "record") if problem.records else "the file"


def _errors_step(errors: Sequence[ProblemCount], records: int) -> NextStep | None:
    if not errors:
        return None
    named = [f"{one.title} ({_affected(one, records)})." for one in errors[:_ERRORS_NAMED]]
    if more := len(errors) - len(named):
        named.append(f"And {counted(more, 'other kind')}.")
    return NextStep("Correct the errors", " ".join(named), errors[0].importance(records), errors[0])


def _problem_step(problem: ProblemCount, records: int) -> NextStep:
    affected, reason = _affected(problem, records), f"{problem.title}."
    if problem.rule == likely_duplicate.name:
        action, reason = f"Compare {affected} with earlier ones", "They look like duplicates."
    elif problem.rule == variant_spelling.name:
        action = f"Choose one spelling for the names and terms in {affected}"
    elif problem.severity == "note":
        action = f"Look at {affected}"
    else:
        action = f"{'Complete' if problem.aspect == 'completeness' else 'Correct'} {affected}"
    return NextStep(action, reason, problem.importance(records), problem)


def _rights_step(counts: FigureCounts) -> NextStep | None:
    in_words = counts.basics[RIGHTS_IN_WORDS]
    lacking = counts.objects - counts.basics[STANDARD_RIGHTS] - in_words
    if not (lacking or in_words):
        return None
    # Wording that a reader can follow goes much of the way.
    rank = importance("warning", 1.5, (lacking + in_words / 4) / counts.objects)
    advice = "Use an address from RightsStatements.org or Creative Commons"
    if lacking >= in_words:
        action = f"Add a rights statement or licence to {counted(lacking, 'record')}"
        return NextStep(action, f"Readers can't tell what they may do with the items. {advice}.", rank)
    action = f"Add a standard rights statement to {counted(lacking + in_words, 'record')}"
    return NextStep(action, f"Aggregators and search filters can't read rights given in words. {advice}.", rank)


def _basics_step(counts: FigureCounts, scope: Scope) -> NextStep | None:
    """A missing title is an error under every profile, and has its own step."""
    scarce = [name for name in _scarce_basics(counts, FAIR_SHARE) if name != "title"]
    if not scarce or scope.options.partial:
        return None
    # Many photographs and objects have no known creator, so the other basics count for less than the essential ones.
    weight = sqrt(
        sum((1 - counts.basics[name] / counts.objects) * (1 if name in _ESSENTIAL else 0.3) for name in scarce)
    )
    action = f"Add {listed([name + 's' for name in scarce])} where they are known"
    return NextStep(action, _on_basics(counts, scarce), importance("warning", weight, 1))


def _columns_step(scope: Scope) -> NextStep | None:
    if not scope.unchecked:
        return None
    columns = counted(len(scope.unchecked), f"unrecognised {scope.noun}")
    action = f"Say what is in the {columns}"
    reason = f"Until the profile knows a {scope.noun}, its values are checked only as text."
    return NextStep(action, reason, importance("warning", 1.5 * scope.unchecked_share, scope.unchecked_share))


def _fixing_step(counts: FigureCounts, problems: Sequence[ProblemCount]) -> NextStep | None:
    fixable = [one for one in problems if one.safe_fixes]
    if not fixable:
        return None
    fixes = sum(one.safe_fixes for one in fixable)
    errors = sum(one.safe_fixes for one in fixable if one.severity == "error")
    severity: Severity = "error" if errors else "warning"
    among = f", {counted(errors, 'error')} among them," if errors else ""
    reason = f"They mend {counted(fixes, 'problem')}{among} without changing any meaning."
    return NextStep(
        "Make the safe fixes", reason, importance(severity, 1.0 if errors else 0.25, (errors or fixes) / counts.records)
    )
