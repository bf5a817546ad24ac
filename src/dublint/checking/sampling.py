"""Counting the records whose findings only repeat those of others, for a view that shows a few of each kind."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from dublint.model import Finding, Severity
from dublint.rules.terms import discouraged_term


class FindingKind(NamedTuple):
    """What findings that are counted together have in common."""

    rule: str
    severity: Severity
    problem: str
    field: str | None
    has_safe_fix: bool


FindingKinds = tuple[FindingKind, ...]  # all of one record's


class FindingSampler:
    """For one batch. Sending every finding from one process to another would take a tenth of a check's time."""

    def __init__(self, examples: int) -> None:
        self._examples = examples
        self._alike: defaultdict[tuple[tuple[Any, ...], ...], list[int]] = defaultdict(list)

    def lists(self, number: int, findings: Sequence[Finding]) -> bool:
        """False if enough records with just such findings have been listed. This one is then counted."""
        kinds = []  # plain tuples, since this runs for every finding
        for finding in findings:
            rule, severity, problem, _, field, _, fix = finding[:7]
            if rule == discouraged_term.name:  # each term's uses are counted, for the file as a whole
                return True
            kinds.append((rule, severity, problem, field, fix is not None and fix.safe))
        (numbers := self._alike[tuple(kinds)]).append(number)
        return len(numbers) <= self._examples

    def unlisted(self) -> dict[FindingKinds, list[int]]:
        """The numbers of the records that were not listed."""
        counted = ((kinds, numbers[self._examples :]) for kinds, numbers in self._alike.items())
        return {tuple(map(FindingKind._make, kinds)): numbers for kinds, numbers in counted if numbers}
