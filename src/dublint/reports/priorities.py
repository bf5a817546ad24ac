"""Which problems matter most. Every view puts them in this order."""

from math import sqrt
from typing import NamedTuple

from dublint.checking.assessment import aspect_of, lowered_aspect
from dublint.model import SEVERITY_RANK, Severity
from dublint.rules.across_records import likely_duplicate, repeated_identifier
from dublint.rules.characters import garbled_text, html_markup, lost_character
from dublint.rules.common_faults.rights import free_text_rights, no_rights
from dublint.rules.common_faults.text_damage import question_mark
from dublint.rules.dates import date_format
from dublint.rules.habits.sameness import same_throughout
from dublint.rules.habits.shifted_cells import shifted_cells
from dublint.rules.reading import stray_quote, surplus_cells, unreadable_record
from dublint.rules.rule import Aspect

# A wrong value misleads a reader, a missing one only fails to help, and an uneven one can still be understood.
_WEIGHT_OF_ASPECT: dict[Aspect, float] = {
    "validity": 1.2,
    "completeness": 1.0,
    "rights": 1.0,
    "consistency": 0.8,
    "tidying": 0.05,
}
# Other findings, errors too, may be only the symptoms of these.
_CAUSES = (unreadable_record, surplus_cells, stray_quote, shifted_cells)
_WEIGHTS_OF_RULES = {
    20.0: _CAUSES,
    # Readers see these, and a few are enough to be noticed.
    2.5: (likely_duplicate, repeated_identifier, lost_character, garbled_text, question_mark),
    1.5: (no_rights, same_throughout),
    # People can still read these values, though programs can't.
    0.7: (date_format, free_text_rights, html_markup),
}
_WEIGHT_OF_RULE = {rule.name: weight for weight, rules in _WEIGHTS_OF_RULES.items() for rule in rules}
_WEIGHT_IF_FIXED_SAFELY = 0.2
# The share of the records that a problem of the file is taken for, if it names none of them.
_SHARE_OF_A_FILE: dict[Severity, float] = {"error": 1.0, "warning": 0.25, "note": 0.01}

Importance = tuple[int, float]  # the greater matters more


def importance(severity: Severity, weight: float, share: float) -> Importance:
    """How much a fault in this share of the records matters. By the root, a grave one in a few is not crowded out."""
    return SEVERITY_RANK[severity], weight * sqrt(min(share, 1))


class ProblemCount(NamedTuple):
    """One kind of problem, and how widespread it is."""

    title: str
    rule: str
    severity: Severity
    records: int  # 0 for a problem of the file that is about none of them
    findings: int
    safe_fixes: int = 0
    is_of_column: bool = False  # it is said once, and not of each of its records
    field: str | None = None  # that of its first finding, where that is known

    @property
    def aspect(self) -> Aspect:
        """What the problem bears on."""
        return aspect_of(self.rule)

    @property
    def lowers(self) -> Aspect | None:
        """The figure that the problem lowers, if any."""
        return lowered_aspect(self.rule, self.severity, self.is_of_column)

    @property
    def is_tidying(self) -> bool:
        """Whether it can be left to one line about tidying. What a profile makes an error can't."""
        return self.aspect == "tidying" and self.severity != "error"

    def importance(self, records: int) -> Importance:
        """How much it matters among this many records: by severity, and then by its kind and its share of them."""
        weight = _WEIGHT_OF_RULE.get(self.rule) or _WEIGHT_OF_ASPECT[self.aspect]
        weight *= 1 - (1 - _WEIGHT_IF_FIXED_SAFELY) * self.safe_fixes / max(self.findings, 1)
        is_cause = self.severity == "warning" and any(rule.name == self.rule for rule in _CAUSES)
        return importance(
            "error" if is_cause else self.severity,
            weight,
            self.records / max(records, 1) or _SHARE_OF_A_FILE[self.severity],
        )
