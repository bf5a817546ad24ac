"""What is known of a sheet as a whole: the user's settings, the grid's columns, and how far the reading has got."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dublint.checking.options import CheckOptions
from dublint.formats.tables.dialect import Role, role_texts
from dublint.model import Column, ConflictError, DublintError, Finding, Notice, Record, Stage, Value
from dublint.model.message import message_from_stored, message_to_stored
from dublint.profile.schema import DateOrder
from dublint.workspace.sheets.serialize import dump, load

MAX_COLUMNS = 1000


class SheetConflict(ConflictError):
    """What the user was looking at has since been changed."""

    def __init__(self, what: str = "The sheet", advice: str = "Look again.") -> None:
        super().__init__(f"{what} has been changed in another tab or by someone else, so nothing was done. {advice}")


@dataclass(frozen=True)
class SheetSettings:
    """How the user has chosen to have the file read and checked. Whatever is None is detected."""

    profile: str  # its key in the ProfileStore
    contexts: tuple[str, ...] = ()
    stage: Stage | None = None
    date_order: DateOrder | None = None
    partial: bool = False
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    worksheet: str | None = None

    @property
    def checking(self) -> CheckOptions:
        """The options for a check. Every fix is offered, since the sheet can be downloaded in any format."""
        return CheckOptions(self.contexts, self.stage, self.partial, date_order=self.date_order, in_own_format=False)


class HousekeepingColumn(NamedTuple):
    """A column that is no field, such as the id."""

    slot: int
    role: str  # the value of a Role
    key: str  # in Record.extra


@dataclass
class SheetState:
    """All that a sheet's database holds besides its records, findings and history."""

    name: str  # as the user knows the file
    file: str  # as it is kept
    settings: SheetSettings
    user: str
    touched: float
    remark: str = ""  # how it came to have these settings, if the user did not choose them
    revision: int = 0  # rises with every change to the records or the settings
    readings: int = 0  # rises whenever the file has to be read again
    phase: Literal["reading", "comparing", "ready", "failed"] = "reading"
    failure: str = ""
    read_by: str = ""  # the version of Dublint
    records: int = 0  # that have been read from the file
    share: float | None = None  # of the file that has been read, where that can be told
    format: str = ""
    has_pages: bool = False
    open_early: bool = False  # its rows can be edited as soon as each has been read
    housekeeping: list[HousekeepingColumn] = field(default_factory=list)
    file_columns: list[Column] = field(default_factory=list)
    edited_columns: list[Column] | None = None
    other_columns: list[str] = field(default_factory=list)  # the fields that have no column in the file
    notices: list[Notice] = field(default_factory=list)

    @property
    def own_columns(self) -> list[Column]:
        """A table's columns as they now stand. Other files have none."""
        return self.edited_columns or self.file_columns

    @property
    def is_busy(self) -> bool:
        """Whether the file is still to be read, or its records to be compared."""
        return self.phase in ("reading", "comparing")

    @property
    def unit(self) -> str:
        """The user's word for a record."""
        return "row" if self.own_columns else "record"

    def place(self, record: int | None, line: int | None) -> int | None:
        """The number that the user knows a record by."""
        return line if self.own_columns and line else record

    def require_read(self) -> None:
        """Refuse work that needs every record while some are unread."""
        if self.phase in ("reading", "failed"):
            raise DublintError("The file has not been read to its end yet. Try again when it has.")

    def require_revision(self, seen: int) -> None:
        """Refuse to go on if the sheet has changed since the user saw it."""
        if self.revision != seen:
            raise SheetConflict

    def pack(self) -> bytes:
        """The state as it is stored."""
        return dump({**vars(self), "failure": message_to_stored(self.failure)})

    @classmethod
    def unpack(cls, stored: bytes) -> "SheetState":
        """The state that `pack` was called on."""
        parts = load(stored)
        parts["settings"] = SheetSettings(**parts["settings"] | {"contexts": tuple(parts["settings"]["contexts"])})
        parts["failure"] = message_from_stored(parts["failure"])
        parts["housekeeping"] = [HousekeepingColumn(**one) for one in parts["housekeeping"]]
        parts["notices"] = [*map(Notice.from_stored, parts["notices"])]
        for name in ("file_columns", "edited_columns"):
            parts[name] = parts[name] and [Column(**one) for one in parts[name]]
        return cls(**parts)


class Cell(NamedTuple):
    """A place in the grid: a record's number, and a column counted from 0."""

    record: int
    column: int

    def __str__(self) -> str:
        return f"{self.record}-{self.column}"


class GridColumns:
    """Places values and findings in columns. A field that has none is given one, in the state's `other_columns`."""

    def __init__(self, state: SheetState) -> None:
        self.own, self._others, self._kept = state.own_columns, state.other_columns, state.housekeeping
        self._first = {column.field: at for at, column in reversed(list(enumerate(self.all))) if column.field}
        self._tagged = {(column.field, column.lang): at for at, column in reversed(list(enumerate(self.own)))}
        # A column that has been renamed or removed still holds the values of the records as they were read.
        self._slots = {(at, one.field) for columns in (self.own, state.file_columns) for at, one in enumerate(columns)}
        self._housekeeping = {one.heading.strip().lower(): at for at, one in enumerate(self.own) if not one.field}

    @property
    def all(self) -> list[Column]:
        """Every column of the grid. Those that the file lacks have no heading or letter."""
        return [*self.own, *(Column("", "", name) for name in self._others)]

    def of_field(self, name: str) -> int:
        """A field's first column, which is added if need be."""
        if name not in self._first:
            if len(self.own) + len(self._others) >= MAX_COLUMNS:
                raise DublintError(f"The grid holds {MAX_COLUMNS:,} columns at most. Use the command line instead.")
            self._first[name] = len(self.own) + len(self._others)
            self._others.append(name)
        return self._first[name]

    def admit(self, fields: Iterable[str]) -> None:
        """See that each of these fields has a column."""
        for name in fields:
            self.of_field(name)

    def of_value(self, name: str, value: Value) -> int:
        """The column that a value was read from, or else the one for its field and language."""
        if value.slot is not None and (value.slot, name) in self._slots:
            return value.slot
        at = self._tagged.get((name, value.lang))
        return self.of_field(name) if at is None else at

    def of_finding(self, finding: Finding) -> int:
        """The column in which a finding is marked. For one about the whole row that is the first."""
        name, slot = finding.field, finding.slot
        if slot is not None and slot < len(self.own):
            return slot
        if name not in self._first and name in self._housekeeping:
            return self._housekeeping[name]
        return self.of_field(name) if name and name != "collection" else 0

    def texts(self, record: Record) -> list[list[str]]:
        """What each of a record's cells holds."""
        placed = [(self.of_value(name, one), one.text) for name, values in record.fields.items() for one in values]
        placed += [(one.slot, text) for one in self._kept for text in role_texts(record, Role(one.role), one.key)]
        cells: list[list[str]] = [[] for _ in self.all]
        for at, text in placed:
            cells[at] += [text] if text else []
        return cells
