"""Keeping a check from promising a safe fix that `fix` would refuse."""

from dublint.formats import Source
from dublint.model import Finding, Record


def without_refused_fixes(findings: list[Finding], record: Record, source: Source) -> list[Finding]:
    """The record's findings, without the safe fixes that its source can't hold. `fix` leaves a field whole or not."""
    refused: set[str | None] = set()
    removed = 0
    for finding in findings:
        if (fix := finding.fix) and fix.safety == "safe" and (field := finding.field):
            slot = finding.slot if finding.position is None else record.fields[field][finding.position].slot
            removed += finding.position is not None and not fix.values
            if not source.can_rewrite(record, field, slot, fix.values):
                refused.add(field)
    if removed and removed >= sum(map(len, record.fields.values())):  # nothing would be left of the record
        refused.update(record.fields)
    if not refused:
        return findings
    return [one._replace(fix=None) if one.field in refused and one.fix and one.fix.safe else one for one in findings]
