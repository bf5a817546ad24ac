"""The words in which every view gives a check's outcome, so that none of them flatters."""

from collections.abc import Sequence

from dublint.model import Finding, Severity, Summary
from dublint.values.wording import counted

_LONGEST_SHOWN = 40  # characters of a fix. The views shorten a longer one.

SEVERITY_MEANINGS: dict[Severity, str] = {
    "error": "The profile demands something that the record does not do.",
    "warning": "The value is very likely wrong, or goes against the profile's advice.",
    "note": "Worth a look when there is time.",
}


def severity_counts(summary: Summary) -> dict[Severity, int]:
    """How many findings a check had of each severity, the most serious first."""
    return {"error": summary.errors, "warning": summary.warnings, "note": summary.notes}


def outcome_in_words(summary: Summary) -> str:
    """A check's counts as a clause. It says how many records pass only if some fail: passing may ask very little."""
    found = listed([counted(count, severity) for severity, count in severity_counts(summary).items() if count])
    if summary.failed:
        verb = "passes" if summary.passed == 1 or summary.records == 1 else "pass"
        return f"{summary.passed:,} of {counted(summary.records, 'record')} {verb}: {found}"
    if summary.errors:
        return f"the file as a whole does not pass: {found}"
    if found:
        return f"no errors{'' if summary.warnings else ' or warnings'}, but {found}"
    return "no errors, warnings or notes" if summary.records else "there are no records to check"


def outcome_with_records(summary: Summary) -> str:
    """As `outcome_in_words`, for a place that has not said how many records there are."""
    clause = outcome_in_words(summary)
    return clause if summary.failed or not summary.records else f"{counted(summary.records, 'record')}: {clause}"


def telling_advice(finding: Finding) -> str:
    """A finding's advice, unless its fix is shown and the advice adds nothing: the evidence for a suggestion does."""
    if (fix := finding.fix) is None:
        return finding.advice
    fixed = " || ".join(fix.values)
    quotes_it = finding.advice in (f"add “{fixed}”", f"did you mean “{fixed}”?") and len(fixed) <= _LONGEST_SHOWN
    return "" if fix.safe or quotes_it or finding.advice.startswith(f"write {fixed}") else finding.advice


def sentence(clause: str) -> str:
    """The clause with a capital and a full stop."""
    return f"{clause[:1].upper()}{clause[1:]}."


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """The words as “a, b and c”."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def percent(part: int, whole: int) -> str:
    """A share in whole percents. Only all is 100%, and only none is 0%."""
    if not whole:
        return "–"
    share = round(100 * part / whole)
    return ">99%" if share == 100 and part < whole else "<1%" if share == 0 and part else f"{share}%"
