"""Findings, losses and changes in groups of like ones, so that a report can count them and show a few of each."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Generic, TypeVar

from dublint.checking.runner import FindingKinds
from dublint.io import Spool
from dublint.model import SEVERITY_RANK, Finding, Severity
from dublint.reports.priorities import ProblemCount
from dublint.reports.wording import listed
from dublint.rules.presence import missing_required

T = TypeVar("T")

_FIELDS_NAMED = 3  # in a title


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
    """The findings that share a rule, a severity and a problem, which may be the same problem in several fields."""

    records: int = 0
    safe_fixes: int = 0
    labels: Counter[str] = field(default_factory=Counter)  # the findings in each field, where fields are merged
    _folded: int = 0  # the findings that were spared by saying one for a whole column
    _last: tuple[str, int | None] | None = None

    def add(self, item: Finding, keep: int | None) -> None:
        """Count the finding's records and its safe fix too."""
        super().add(item, keep)
        self._folded += (item.records or 1) - 1
        self.safe_fixes += (item.records or 1) * (item.fix is not None and item.fix.safe)
        if item.record is None:
            self.records += item.records or 0
        elif self._last != (item.source, item.record):
            self.records += 1
            self._last = (item.source, item.record)

    @property
    def faults(self) -> int:
        """How many faults the findings stand for: one about a whole column stands for one in each record."""
        return self.count + self._folded

    def label_in(self, finding: Finding) -> str:
        """What the finding's own words call its field, if the group has several."""
        if len(self.labels) < 2:
            return ""
        before, _, after = self.first.problem.partition(next(iter(self.labels)))
        return finding.problem.removeprefix(before).removesuffix(after)

    @property
    def title(self) -> str:
        """The problem in words that cover all its fields, such as “Title or Abstract has extra spaces”."""
        if len(self.labels) < 2:
            return self.first.problem
        labels = sorted(self.labels, key=lambda label: (-self.labels[label], label))
        if len(labels) > _FIELDS_NAMED:
            labels[_FIELDS_NAMED - 1 :] = ["another field"]
        return self.first.problem.replace(next(iter(self.labels)), listed(labels, "or"), 1)

    @property
    def problem(self) -> ProblemCount:
        """The group without its findings."""
        first = self.first
        counts = self.records, self.faults, self.safe_fixes
        return ProblemCount(self.title, first.rule, first.severity, *counts, first.record is None, first.field)


def group_findings(
    findings: Iterable[Finding],
    keep: int | None,
    unlisted: Mapping[FindingKinds, int] = {},
    label_of: Callable[[str], str] | None = None,
) -> list[FindingGroup]:
    """The most serious group first. `unlisted` has the records whose findings a `CheckRun` only counted.

    With `label_of`, which names a field, problems that differ only in their fields' names are merged.
    """

    @cache
    def key_and_label(rule: str, severity: Severity, problem: str, name: str | None) -> tuple[Hashable, str]:
        pattern = rf"(?<!\S){re.escape(label_of(name))}(?![^\s,])" if label_of and name else ""
        # Each required field that is missing is a task of its own.
        if pattern and rule != missing_required.name and (label := re.search(pattern, problem, re.I)):
            return (rule, severity, problem[: label.start()], problem[label.end() :]), label[0]
        return (rule, severity, problem), ""

    groups: dict[Hashable, FindingGroup] = {}
    for finding in findings:
        name = None if finding.record is None else finding.field  # what is said of a whole column stands alone
        key, label = key_and_label(finding.rule, finding.severity, finding.problem, name)
        group = groups.get(key) or groups.setdefault(key, FindingGroup(finding))
        group.add(finding, keep)
        group.labels[label] += 1
    for kinds, records in unlisted.items():
        keys = [key_and_label(kind.rule, kind.severity, kind.problem, kind.field) for kind in kinds]
        for (key, label), kind in zip(keys, kinds, strict=True):
            groups[key].count += records
            groups[key].safe_fixes += records * kind.has_safe_fix
            groups[key].labels[label] += records
        for key in {key for key, _ in keys}:
            groups[key].records += records
    return sorted(groups.values(), key=lambda group: (-SEVERITY_RANK[group.first.severity], -group.records))


def ranked(groups: Iterable[FindingGroup], records: int) -> list[FindingGroup]:
    """The groups of a check of this many records, with what matters most first."""
    return sorted(groups, key=lambda group: group.problem.importance(records), reverse=True)
