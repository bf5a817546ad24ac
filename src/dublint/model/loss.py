"""What a conversion could not carry."""

from typing import Any, Literal, NamedTuple

from dublint.model.record import Record

LossKind = Literal["dropped", "merged", "flattened", "misread"]


class Loss(NamedTuple):
    """A value that is left out, joined to another, stripped of a distinction, or that the target will misread."""

    kind: LossKind
    reason: str  # the same words for every loss of its kind on a field, so that they group
    field: str | None = None
    value: str | None = None
    source: str = ""
    record: int | None = None
    line: int | None = None
    id: str | None = None
    code: str = ""  # a name for the reason, where other code has to tell it from the rest

    @classmethod
    def of(
        cls, record: Record, kind: LossKind, reason: str, field: str | None, value: str | None, code: str = ""
    ) -> "Loss":
        """A loss in this record."""
        return cls(kind, reason, field, value, record.source, record.number, record.line, record.id, code)

    def to_json(self) -> dict[str, Any]:
        """The loss as the loss report and the JSON API give it."""
        return {name: part for name, part in self._asdict().items() if name != "code"}
