"""What checking finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from dublint.model.message import message_from_stored, message_to_stored

Severity = Literal["error", "warning", "note"]
Safety = Literal["safe", "suggested", "fill"]

SEVERITY_RANK: dict[Severity, int] = {"note": 0, "warning": 1, "error": 2}


class Fix(NamedTuple):
    """The values that replace a finding's value (none removes it), or that are added where it has no value."""

    values: tuple[str, ...]
    safety: Safety
    field: str | None = None  # where the values go, if they move to another field

    @property
    def safe(self) -> bool:
        """Whether it can't change the meaning, and so is made without being asked for."""
        return self.safety == "safe"

    def to_json(self) -> dict[str, Any]:
        """The fix as it stands in a finding's JSON."""
        moved = {"field": self.field} if self.field else {}
        return {"values": list(self.values), "safe": self.safe, "kind": self.safety, **moved}


class RecordPlace(NamedTuple):
    """Where a record is: its source, its number there, and its row or line."""

    source: str
    record: int
    line: int | None = None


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
    related: RecordPlace | None = None  # the earlier record, where this one repeats or duplicates it
    records: int | None = None  # how many it is about, where one finding is given for a whole column

    def __repr__(self) -> str:
        place = f", line {self.line}" if self.line else f", record {self.record}" if self.record else ""
        value = "" if self.value is None else f" {self.value[:60]!r}"
        return f"<Finding {self.severity} {self.rule}{place}: {self.problem}{value}>"

    @property
    def message(self) -> str:
        """The problem, and the advice if there is any."""
        return self.problem + ": " + self.advice if self.advice else self.problem

    def to_stored(self) -> dict[str, Any]:
        """Every attribute that is set, by name, as JSON data. `from_stored` gives the finding back."""
        stored: dict[str, Any] = {name: one for name, one in zip(self._fields, self, strict=True) if one is not None}
        stored["advice"] = message_to_stored(self.advice)
        if self.fix:
            stored["fix"] = self.fix._asdict()
        if self.related:
            stored["related"] = self.related._asdict()
        return stored

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Finding":
        """The finding that `to_stored` was called on."""
        parts = {**stored, "advice": message_from_stored(stored.get("advice", ""))}
        if fix := stored.get("fix"):
            parts["fix"] = Fix(tuple(fix["values"]), fix["safety"], fix.get("field"))
        if related := stored.get("related"):
            parts["related"] = RecordPlace(**related)
        return cls(**parts)

    def to_json(self) -> dict[str, Any]:
        """The finding as `dublint check --format json` gives it."""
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
            **({} if self.records is None else {"records": self.records}),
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
        """How many records have no error."""
        return self.records - self.failed

    def to_json(self) -> dict[str, int]:
        """The counts as `dublint check --format json` gives them."""
        return {"records": self.records, "errors": self.errors, "warnings": self.warnings, "notes": self.notes}
