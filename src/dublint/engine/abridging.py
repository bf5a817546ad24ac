"""Counting the records whose findings only repeat those of others, for a view that shows a few of each kind."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from dublint.model import Finding, Severity

Kind = tuple[str, Severity, str, bool]  # a finding's rule, severity and problem, and whether it has a safe fix
Kinds = tuple[Kind, ...]  # all of one record's


class Abridger:
    """For one batch. Sending every finding from one process to another would take a tenth of a check's time."""

    def __init__(self, examples: int, is_needed: Callable[[Finding], bool]) -> None:
        self.unlisted: defaultdict[Kinds, list[int]] = defaultdict(list)  # the records' numbers
        self._examples, self._is_needed = examples, is_needed
        self._listed: defaultdict[Kinds, int] = defaultdict(int)

    def lists(self, number: int, findings: Sequence[Finding]) -> bool:
        """False if enough records with just such findings have been listed. This one is then counted."""
        kinds = tuple([(one[0], one[1], one[2], one[6] is not None and one[6][1] == "safe") for one in findings])
        if self._listed[kinds] >= self._examples:
            self.unlisted[kinds].append(number)
            return False
        self._listed[kinds] += not any(map(self._is_needed, findings))
        return True
