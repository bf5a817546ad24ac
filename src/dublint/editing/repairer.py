"""Names that are about to go: use `editing.fixes`."""

from types import SimpleNamespace
from typing import Any

from dublint.editing import fixes
from dublint.model import Change, Finding, Record


class RepairOptions(fixes.ApplyFixes):
    def __init__(self, unsafe: bool = False, fill: bool = False, merges: Any = None) -> None:
        super().__init__(fixes.ApplyFixes.safe_and(unsafe, fill).kinds, merges=merges)
        self.unsafe, self.fill = unsafe, fill


class Repairer(fixes.Repairer):
    def change_of(self, finding: Finding, record: Record) -> Change:
        return fixes.change_of(finding, record, self.checker.profile)

    def repair(self, record: Record, page: Any = None) -> Any:
        edited = super().repair(record, page)
        return SimpleNamespace(**edited._asdict(), refusal=next(iter(edited.losses), None))
