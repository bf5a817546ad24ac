"""What the public functions give back, and how it looks at a prompt and in a notebook."""

import html
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from dublint.api.dicts import to_dicts
from dublint.model import Change, Finding, Loss, Record, Summary
from dublint.values.wording import counted, excerpt

T = TypeVar("T", bound=Record | Finding | Change | Loss)

_ROWS_SHOWN = 20
_CELL_WIDTH = 60
# The columns of each kind of table. A record's are its own fields.
_COLUMNS = {
    "finding": ("record", "line", "severity", "rule", "field", "value", "message"),
    "change": ("record", "line", "rule", "field", "before", "after"),
    "loss": ("record", "line", "kind", "field", "value", "reason"),
}


class ResultList(Sequence[T]):
    """A list of any length. `print` shows its first rows as a table, and so does a notebook."""

    def __init__(self, noun: str, items: Sequence[T]) -> None:
        self._noun = noun
        self._items: Sequence[T] = items

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[T]:
        return iter(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<{self._counted()}>"

    def __str__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), self._caption()])

    def _repr_html_(self) -> str:
        rows = (
            "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in row)
            for at, row in enumerate(self._rows())
            for tag in ["td" if at else "th"]
        )
        # Without this class, a notebook would take text between two dollar signs for mathematics.
        return f'<table class="tex2jax_ignore"><tr>{"</tr><tr>".join(rows)}</tr></table><p>{self._caption()}</p>'

    def _rows(self) -> list[list[str]]:
        """The headings, and then the first items."""
        items = to_dicts(self[:_ROWS_SHOWN], " || ")
        columns = _COLUMNS.get(self._noun) or [*{name: None for item in items for name in item}]
        return (
            [[*map(_cell, columns)], *([_cell(item.get(name)) for name in columns] for item in items)] if items else []
        )

    def _counted(self) -> str:
        return counted(len(self), self._noun, "losses" if self._noun == "loss" else None)

    def _caption(self) -> str:
        return f"The first {_ROWS_SHOWN} of {self._counted()}" if len(self) > _ROWS_SHOWN else self._counted()


def _cell(part: object) -> str:
    text = " || ".join(part) if isinstance(part, list | tuple) else "" if part is None else str(part)
    return excerpt(text, _CELL_WIDTH)


class _Result(ABC):
    """A line that sums the result up, over the table of its main list."""

    @abstractmethod
    def _summary(self) -> str: ...

    @abstractmethod
    def _table(self) -> ResultList[Any]: ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"

    def __str__(self) -> str:
        return f"{self._summary()}\n{self._table()}"

    def _repr_html_(self) -> str:
        return f"<p><strong>{html.escape(self._summary())}</strong></p>{self._table()._repr_html_()}"


@dataclass(frozen=True, repr=False)
class CheckResult(_Result):
    """What a check found."""

    summary: Summary
    findings: Sequence[Finding]

    @property
    def ok(self) -> bool:
        """True if there is no error."""
        return not self.summary.errors

    def _summary(self) -> str:
        summary = self.summary
        counts = map(counted, (summary.errors, summary.warnings, summary.notes), ("error", "warning", "note"))
        return ", ".join([f"{summary.passed:,} of {counted(summary.records, 'record')} pass", *counts])

    def _table(self) -> ResultList[Finding]:
        return ResultList("finding", self.findings)


@dataclass(frozen=True, repr=False)
class FixResult(_Result):
    """What `fix` changed, and what is left."""

    changes: Sequence[Change]
    losses: Sequence[Loss]  # fixes that were not made, and what importing the output into DSpace would do wrong
    left: CheckResult
    log: Path | None
    outputs: Sequence[Path] = ()  # a batch edit may take several files
    remarks: Sequence[str] = ()
    records: Sequence[Record] = ()  # as they are after the fixes

    def _summary(self) -> str:
        return f"{counted(len(self.changes), 'change')}, after which {self.left._summary()}"

    def _table(self) -> ResultList[Change]:
        return ResultList("change", self.changes)


@dataclass(frozen=True, repr=False)
class ConvertResult(_Result):
    """What `convert` wrote, and what did not come through."""

    outputs: Sequence[Path]
    records: int
    losses: Sequence[Loss]
    checked: CheckResult | None  # records are checked if they change profile or go into a package
    ok: bool
    remarks: Sequence[str] = ()

    def _summary(self) -> str:
        return f"{counted(self.records, 'record')} written, {counted(len(self.losses), 'loss', 'losses')}"

    def _table(self) -> ResultList[Loss]:
        return ResultList("loss", self.losses)
