"""Findings grouped by problem, most serious first."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dublint.checking.options import SEVERITY_RANK
from dublint.checking.sampling import FindingKinds
from dublint.io import Spool
from dublint.model import Finding


@dataclass
class Group:
    """The findings that share a rule, a severity and a problem."""

    first: Finding
    kept: Spool[Finding] = field(default_factory=Spool)
    findings: int = 0
    records: int = 0
    safe_fixes: int = 0
    _last: tuple[str, int | None] | None = None

    def add(self, finding: Finding, keep: int | None) -> None:
        self.findings += 1
        self.safe_fixes += finding.fix is not None and finding.fix.safe
        if finding.record is not None and self._last != (finding.source, finding.record):
            self.records += 1
            self._last = (finding.source, finding.record)
        if keep is None or self.findings <= keep:
            self.kept.append(finding)


def group_findings(
    findings: Iterable[Finding], keep: int | None, unlisted: Mapping[FindingKinds, int] = {}
) -> list[Group]:
    """Each group counts all its findings and keeps the first `keep`, or all of them. `unlisted` is a `Check`'s."""
    groups: dict[tuple[str, str, str], Group] = {}
    for finding in findings:
        key = finding[:3]
        if key not in groups:
            groups[key] = Group(finding)
        groups[key].add(finding, keep)
    for kinds, records in unlisted.items():
        for kind in kinds:
            groups[kind[:3]].findings += records
            groups[kind[:3]].safe_fixes += records * kind.has_safe_fix
        for key in {kind[:3] for kind in kinds}:
            groups[key].records += records
    return sorted(groups.values(), key=lambda group: (-SEVERITY_RANK[group.first.severity], -group.records))
