"""What is known of a sheet as a whole: the user's settings, the file's columns, and how far the reading has got."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dublint.checking.options import CheckOptions
from dublint.formats.tables.dialect import Role
from dublint.model import Column, ConflictError, DublintError, Notice, Stage
from dublint.model.message import message_from_stored, message_to_stored
from dublint.profile.schema import DateOrder
from dublint.workspace.sheets.serialize import dump, load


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

    @property
    def collection_slot(self) -> int | None:
        """Which column holds the collections, if any does."""
        return next((one.slot for one in self.housekeeping if one.role == Role.COLLECTION), None)

    def place(self, record: int | None, line: int | None) -> int | None:
        """The number that the user knows a record by."""
        return line if self.own_columns and line else record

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


def require_read(state: SheetState) -> None:
    """Refuse work that needs every record while some are unread."""
    if state.phase in ("reading", "failed"):
        raise DublintError("The file has not been read to its end yet. Try again when it has.")
