"""What the public functions give back: how it looks at a prompt and in a notebook, and as plain dicts."""

import html
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.formats.tables.headings import read_heading
from dublint.model import Change, DublintError, Finding, Loss, Record, Summary
from dublint.profile import Profile
from dublint.reports.groups import group_findings, ranked
from dublint.reports.scope import Scope
from dublint.reports.wording import outcome_with_records, sentence
from dublint.values.wording import counted, excerpt, visible

_DETAILS = "record:"  # before each key that is no field, as in the sheets that Dublint writes
_HANDLE = re.compile(r"[\d.]+/\S+")

T = TypeVar("T", bound=Record | Finding | Change | Loss)

_ROWS_SHOWN = 20
_PROBLEMS_SHOWN = 5
_CELL_WIDTH = 60  # in a terminal, where a cell can't wrap
_WRAPPED_CELL_WIDTH = 200
# The columns of each kind of table. A record's are its own fields.
_COLUMNS = {
    "finding": ("record", "line", "severity", "message", "field", "value", "rule"),
    "change": ("record", "line", "rule", "field", "before", "after"),
    "loss": ("record", "line", "kind", "field", "value", "reason"),
}


def to_dicts(items: Iterable[Record | Finding | Change | Loss], separator: str | None = None) -> list[dict[str, Any]]:
    """Records, findings, changes or losses as plain dicts, such as `pandas.DataFrame` takes.

    A record's dict has its id and a list for each field, and reads back as the same record. With a `separator`, each
    field is one string instead, without languages or authority keys.
    """
    return [
        _record_to_dict(one, separator)
        if isinstance(one, Record)
        else one._asdict()
        if isinstance(one, Change)
        else one.to_json()
        for one in items
    ]


def _record_to_dict(record: Record, separator: str | None) -> dict[str, Any]:
    own_id = {} if record.id is None else {"id": record.id}
    if separator is not None:
        return own_id | {name: separator.join(one.text for one in values) for name, values in record.fields.items()}
    whole, usual = record_to_json(record), record_to_json(record_from_json({"id": record.id, "fields": {}}))
    fields = {name: [*map(_plain, values)] for name, values in whole.pop("fields").items()}
    return own_id | fields | {_DETAILS + key: detail for key, detail in whole.items() if detail != usual.get(key)}


def _plain(value: dict[str, Any]) -> str | dict[str, Any]:
    said = {key: part for key, part in value.items() if part is not None}
    return said if len(said) > 1 else value["value"]


def record_from_dict(row: Mapping[Any, Any], profile: Profile, number: int) -> Record:
    """The record of a dict, whose keys are read as a sheet's headings are. `number` is its place, for messages."""
    fields: dict[str, list[Any]] = {}
    whole: dict[str, Any] = {"fields": fields}
    for key, given in row.items():
        name, entries = str(key), _entries(given)
        if name.startswith(_DETAILS):
            whole[name.removeprefix(_DETAILS)] = (int(given) if _is_number(given) else given) if entries else None
        elif name == "id" and not isinstance(given, list):
            whole["id"] = entries[0] if entries else None
        elif name == "collection" and isinstance(given, str) and all(map(_HANDLE.fullmatch, entries)):
            whole["collections"] = entries
        else:
            heading = read_heading(name, profile)
            values = (one if isinstance(one, dict) else {"value": one} for one in entries)
            fields.setdefault(heading.field, []).extend({"lang": heading.lang or None, **one} for one in values)
    try:
        return record_from_json(whole)
    except ValueError as error:
        raise DublintError.at("records", f"{error}. Give it as a string.", number, "record") from None


def _is_number(given: Any) -> bool:
    return isinstance(given, float) and given.is_integer()


def _entries(given: Any) -> list[Any]:
    """A data frame has NaN for an empty cell, and makes floats of a column of whole numbers that has one."""
    if isinstance(given, str):
        return [part for part in given.split("||") if part]
    several = given if isinstance(given, list | tuple) else [given]
    return [int(one) if _is_number(one) else one for one in several if one is not None and one == one]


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
        rows = self._rows(_CELL_WIDTH)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), self._caption()])

    def _repr_html_(self) -> str:
        rows = (
            "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in row)
            for at, row in enumerate(self._rows(_WRAPPED_CELL_WIDTH))
            for tag in ["td" if at else "th"]
        )
        # Without this class, a notebook would take text between two dollar signs for mathematics.
        return f'<table class="tex2jax_ignore"><tr>{"</tr><tr>".join(rows)}</tr></table><p>{self._caption()}</p>'

    def _rows(self, width: int) -> list[list[str]]:
        """The headings, and then the first items."""
        items = to_dicts(self[:_ROWS_SHOWN], " || ")
        columns = _COLUMNS.get(self._noun) or [*{name: None for item in items for name in item}]
        rows = [columns, *([item.get(name) for name in columns] for item in items)] if items else []
        return [[_cell(part, width) for part in row] for row in rows]

    def _counted(self) -> str:
        return counted(len(self), self._noun, "losses" if self._noun == "loss" else None)

    def _caption(self) -> str:
        return f"The first {_ROWS_SHOWN} of {self._counted()}" if len(self) > _ROWS_SHOWN else self._counted()


def _cell(part: object, width: int) -> str:
    text = " || ".join(part) if isinstance(part, list | tuple) else "" if part is None else str(part)
    return excerpt(text, width)


class _Result(ABC):
    """A line that sums the result up, and any remarks, over the table of its main list."""

    @abstractmethod
    def _summary(self) -> str: ...

    @abstractmethod
    def _table(self) -> ResultList[Any]: ...

    def _remarks(self) -> list[str]:
        return []

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"

    def __str__(self) -> str:
        return "\n".join([self._summary(), *self._remarks(), str(self._table())])

    def _repr_html_(self) -> str:
        lines = [f"<strong>{html.escape(self._summary())}</strong>", *map(html.escape, self._remarks())]
        return f'<p class="tex2jax_ignore">{"<br>".join(lines)}</p>{self._table()._repr_html_()}'


@dataclass(frozen=True, repr=False)
class CheckResult(_Result):
    """What a check found."""

    summary: Summary
    findings: Sequence[Finding]
    _scope: Scope | None = None

    @property
    def ok(self) -> bool:
        """True if there is no error."""
        return not self.summary.errors

    def _summary(self) -> str:
        return outcome_with_records(self.summary)

    def _remarks(self) -> list[str]:
        """What was checked, and what matters most: the table has only the first records' findings."""
        scope, groups = self._scope, ranked(group_findings(self.findings, 0), self.summary.records)
        limits = (
            (f"checked against {scope.against}", scope.on_unchecked(), scope.on_absent(), scope.on_rules())
            if scope
            else ()
        )
        main = [one.problem for one in groups if one.records and not one.problem.is_tidying][:_PROBLEMS_SHOWN]
        return [
            *(visible(sentence(clause)) for clause in limits if clause),
            *(f"{one.severity}: {visible(one.title)} ({counted(one.records, 'record')})" for one in main),
        ]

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
        return f"{counted(len(self.changes), 'change')}. Afterwards, {self.left._summary()}"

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
