"""A workbench sheet's problems, in the order in which every other view gives them."""

from typing import NamedTuple

from dublint.checking.column_matching import match_columns
from dublint.model import Finding
from dublint.reports.priorities import ProblemCount
from dublint.reports.scope import Scope
from dublint.reports.terminal_check import COLUMN_NOTES
from dublint.workspace.sheets.sheet import Sheet
from dublint.workspace.sheets.store import ProblemCounts, RuleFindings, SheetStore


class ListedProblem(NamedTuple):
    """A line in the list: either a rule's findings in the records, or one finding about a whole column."""

    problem: ProblemCount
    of_records: RuleFindings | None = None
    of_column: Finding | None = None


class SheetProblems(NamedTuple):
    """All that the workbench says of a sheet's problems."""

    counts: ProblemCounts
    main: list[ListedProblem]  # what matters most first
    tidying: list[ListedProblem]
    about_file: list[Finding]  # those that are about no records
    about_columns: list[Finding]  # the notes on the columns that were guessed or not recognised
    scope: Scope | None  # once the file has been read


def sheet_problems(sheet: Sheet, store: SheetStore) -> SheetProblems:
    """The problems of the sheet as this transaction sees it."""
    counts = store.problems()
    listed = [ListedProblem(_counted(one), of_records=one) for one in counts.rules]
    about_file, about_columns = [], []
    for one in counts.about_file:
        if one.rule in COLUMN_NOTES and one.severity == "note":
            about_columns.append(one)
        elif one.records:
            problem = ProblemCount(one.problem, one.rule, one.severity, one.records, 1, is_of_column=True)
            listed.append(ListedProblem(problem, of_column=one))
        else:
            about_file.append(one)
    listed.sort(key=lambda one: one.problem.importance(counts.records), reverse=True)
    main, tidying = ([one for one in listed if one.problem.is_tidying == wanted] for wanted in (False, True))
    return SheetProblems(counts, main, tidying, about_file, about_columns, _scope(sheet, store))


def _counted(findings: RuleFindings) -> ProblemCount:
    """A rule goes by its commonest problem, which names the field."""
    title = findings.problems.most_common(1)[0][0] + ", and similar problems" * (len(findings.problems) > 1)
    return ProblemCount(title, findings.rule, findings.severity, findings.count, findings.count)


def _scope(sheet: Sheet, store: SheetStore) -> Scope | None:
    state = store.state
    if state.phase in ("reading", "failed"):
        return None
    profile = sheet.profile(state)
    matching = match_columns(sheet.source(state), profile, {name: name for name in state.other_columns})
    return Scope.of(profile, state.settings.contexts, [matching])
