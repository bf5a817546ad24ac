"""Saying once what is wrong with most of a column."""

from collections.abc import Callable

from dublint.model import Severity
from dublint.rules.rule import Habit, Problem
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey

FEWEST_SAID_ONCE = 10  # records with the fault. Fewer are quicker to mend from a list.


def once_or_each(
    survey: Survey, own: FieldSurvey, check: Callable[[str], Problem | None], alone: Severity | None = None
) -> Habit | None:
    """A check of single values as a habit. A problem that half of the records have is said once for the file.

    `alone` is the most that a problem can weigh where it is not said once.
    """
    problems = {text: problem for text in own.counts if (problem := check(text))}
    if not problems and not own.is_sample:
        return None

    def of_value(text: str, _: RecordGroup) -> Problem | None:
        problem = check(text)
        return problem._replace(at_most=alone) if problem and alone else problem

    habit = Habit(value=of_value)
    tally = own.tally(lambda text: problems[text].problem if text in problems else None)
    for title, values in tally.counts.most_common(1):
        # A record may have several such values, so this is the most records that there can be.
        records = min(values, own.counted) * own.records / own.counted
        if records >= FEWEST_SAID_ONCE and 2 * records >= survey.records:
            example = next(text for text, problem in problems.items() if problem.problem == title)
            return habit._replace(column=problems[example]._replace(fix=None), example=example)
    return habit
