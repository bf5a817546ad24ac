"""Findings, losses and changes in groups of like ones, so that a report can count them and show a few of each."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from dublint.checking.runner import FindingKinds
from dublint.io import Spool
from dublint.model import SEVERITY_RANK, Finding, Severity, Summary

T = TypeVar("T")

SEVERITY_MEANINGS: dict[Severity, str] = {
    "error": "The guidelines demand something that the record does not do.",
    "warning": "The value is very likely wrong, or goes against the guidelines' advice.",
    "note": "Worth a look when there is time.",
}


def severity_counts(summary: Summary) -> dict[Severity, int]:
    """How many findings a check had of each severity, the most serious first."""
    return {"error": summary.errors, "warning": summary.warnings, "note": summary.notes}


@dataclass
class Group(Generic[T]):
    """Like items: how many there are, and those that are kept to be shown."""

    first: T
    kept: Spool[T] = field(default_factory=Spool)
    count: int = 0

    def add(self, item: T, keep: int | None) -> None:
        """Count the item, and keep it unless `keep` are kept already."""
        self.count += 1
        if keep is None or self.count <= keep:
            self.kept.append(item)


def grouped(items: Iterable[T], key: Callable[[T], Hashable], keep: int | None) -> list[Group[T]]:
    """The items that share a key, in groups, the largest first."""
    groups: dict[Hashable, Group[T]] = {}
    for item in items:
        (groups.get(key(item)) or groups.setdefault(key(item), Group(item))).add(item, keep)
    return sorted(groups.values(), key=lambda group: -group.count)


@dataclass
class FindingGroup(Group[Finding]):
    """The findings that share a rule, a severity and a problem."""

    records: int = 0
    safe_fixes: int = 0
    _last: tuple[str, int | None] | None = None

    def add(self, item: Finding, keep: int | None) -> None:
        """Count the finding's record and its safe fix too."""
        super().add(item, keep)
        self.safe_fixes += item.fix is not None and item.fix.safe
        if item.record is not None and self._last != (item.source, item.record):
            self.records += 1
            self._last = (item.source, item.record)


def group_findings(
    findings: Iterable[Finding], keep: int | None, unlisted: Mapping[FindingKinds, int] = {}
) -> list[FindingGroup]:
    """The most serious group first. `unlisted` has the records whose findings a `CheckRun` only counted."""
    groups: dict[tuple[str, str, str], FindingGroup] = {}
    for finding in findings:
        key = finding.rule, finding.severity, finding.problem
        (groups.get(key) or groups.setdefault(key, FindingGroup(finding))).add(finding, keep)
    for kinds, records in unlisted.items():
        keys = [(kind.rule, kind.severity, kind.problem) for kind in kinds]
        for key, kind in zip(keys, kinds, strict=True):
            groups[key].count += records
            groups[key].safe_fixes += records * kind.has_safe_fix
        for key in set(keys):
            groups[key].records += records
    return sorted(groups.values(), key=lambda group: (-SEVERITY_RANK[group.first.severity], -group.records))
