"""What checking finds."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Severity = Literal["error", "warning", "note"]
Safety = Literal["safe", "suggested", "fill"]


class Fix(NamedTuple):
    """The values that replace a finding's value (none removes it), or that are added where it has no value."""

    values: tuple[str, ...]
    safety: Safety
    field: str | None = None  # where the values go, if they move to another field

    @property
    def safe(self) -> bool:
        return self.safety == "safe"

    def to_json(self) -> dict[str, Any]:
        moved = {"field": self.field} if self.field else {}
        return {"values": list(self.values), "safe": self.safe, "kind": self.safety, **moved}


class Finding(NamedTuple):
    """One fault, in one place."""

    rule: str
    severity: Severity
    problem: str  # the same words for every finding of its kind on a field, so that they group
    advice: str = ""
    field: str | None = None
    value: str | None = None
    fix: Fix | None = None
    position: int | None = None  # of the value among its field's values, from 0
    slot: int | None = None
    source: str = ""
    record: int | None = None  # None for the file as a whole
    line: int | None = None
    id: str | None = None
    column: str | None = None  # the spreadsheet's letter
    title: str | None = None  # the record's, to know it by when its row has moved

    @property
    def message(self) -> str:
        return f"{self.problem}: {self.advice}" if self.advice else self.problem

    def to_json(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "record": self.record,
            "line": self.line,
            "column": self.column,
            "id": self.id,
            "field": self.field,
            "value": self.value,
            "rule": self.rule,
            "severity": self.severity,
            "message": self.message,
            "fix": self.fix.to_json() if self.fix else None,
        }


@dataclass(slots=True)
class Summary:
    """The counts of a check. A record passes when it has no error."""

    records: int = 0
    errors: int = 0
    warnings: int = 0
    notes: int = 0
    failed: int = 0

    @property
    def passed(self) -> int:
        return self.records - self.failed

    def to_json(self) -> dict[str, int]:
        return {"records": self.records, "errors": self.errors, "warnings": self.warnings, "notes": self.notes}
