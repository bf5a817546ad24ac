"""Which part of a sheet is being looked at. It is all in the address, so a reload shows the same."""

from dataclasses import dataclass, replace
from typing import Any, Literal
from urllib.parse import urlencode

from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.store import Store

ROWS_PER_PAGE = 50

Show = Literal["", "problems", "error", "warning", "note"]
SHOW_LABELS: dict[Show, str] = {
    "": "All rows",
    "problems": "Errors and warnings",
    "error": "Errors",
    "warning": "Warnings",
    "note": "Notes",
}
_RANKS: dict[Show, tuple[int, int]] = {"problems": (1, 2), "error": (2, 2), "warning": (1, 1), "note": (0, 0)}


@dataclass(frozen=True)
class View:
    rule: str = ""
    field: str = ""
    severity: Show = ""
    page: int = 1  # of no account once a cell is chosen
    cell: Cell | None = None

    @property
    def is_filtered(self) -> bool:
        return bool(self.rule or self.field or self.severity)

    @property
    def test(self) -> tuple[str, list[object]]:
        """The findings to mark, as SQL. Notes are advice, and wait to be asked for."""
        ranks = _RANKS.get(self.severity, (0 if self.rule else 1, 2))
        test = "record IS NOT NULL AND +rank BETWEEN ? AND ? AND ? IN ('', rule) AND ? IN ('', field)"
        return test, [*ranks, self.rule, self.field]

    def query(self, **changes: Any) -> str:
        view = replace(self, **changes)
        place = {"cell": view.cell} if view.cell else {"page": view.page if view.page > 1 else ""}
        parts = {"rule": view.rule, "field": view.field, "severity": view.severity, **place}
        return "?" + urlencode({name: value for name, value in parts.items() if value})


def next_problem(store: Store, view: View, backwards: bool = False) -> Cell | None:
    """In reading order from the chosen cell, going round at the end of the sheet."""
    test, parameters = view.test
    beyond, order = ("<", "DESC") if backwards else (">", "ASC")
    query = f"SELECT record, col FROM finding WHERE {test} AND {{}} ORDER BY record {order}, col {order} LIMIT 1"
    onward = query.format(f"(record, col) {beyond} (?, ?)")
    found = store.sql.execute(onward, [*parameters, *view.cell]).fetchone() if view.cell else None
    found = found or store.sql.execute(query.format("1"), parameters).fetchone()
    return Cell(*found) if found else None


@dataclass(frozen=True)
class Paging:
    numbers: list[int]  # of the records on this page
    page: int
    total: int

    @property
    def pages(self) -> int:
        return max(1, -(-self.total // ROWS_PER_PAGE))

    @property
    def first(self) -> int:
        return (self.page - 1) * ROWS_PER_PAGE + 1


def paging(store: Store, view: View) -> Paging:
    """The chosen cell's row stays in sight even when its last problem has been fixed."""
    if view.is_filtered:
        test, parameters = view.test
        query = f"SELECT group_concat(record) FROM (SELECT DISTINCT record FROM finding WHERE {test})"
        found = store.sql.execute(query, parameters).fetchone()[0]
        numbers = sorted({*map(int, found.split(",") if found else ()), *(view.cell or ())[:1]})
    else:
        numbers = list(range(1, store.state.records + 1))
    at = numbers.index(view.cell.record) if view.cell else min((view.page - 1) * ROWS_PER_PAGE, len(numbers) - 1)
    start = max(0, at - at % ROWS_PER_PAGE)
    return Paging(numbers[start : start + ROWS_PER_PAGE], start // ROWS_PER_PAGE + 1, len(numbers))
