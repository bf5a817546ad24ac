"""A sheet's database. Records and findings can always be read again from the file; patches and steps are the work."""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from fastapi import HTTPException

from dublint.checking.options import SEVERITY_RANK, CheckOptions
from dublint.formats.tables.layout import Role
from dublint.model import ANY_LANGUAGE, Column, DublintError, Finding, Record, Stage
from dublint.profile.schema import DateOrder
from dublint.workspace.sheets.columns import Columns
from dublint.workspace.sheets.serialize import dump, load, pack_finding, patched, unpack_finding, unpack_record

Phase = Literal["reading", "comparing", "ready", "failed"]

MIGRATIONS = (
    (
        "CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), data BLOB NOT NULL)",
        # `family` is the id of a compound object, on it and its pages.
        "CREATE TABLE record (number INTEGER PRIMARY KEY, line INTEGER, family TEXT, data BLOB NOT NULL)",
        "CREATE INDEX record_line ON record (line)",
        "CREATE INDEX record_family ON record (family) WHERE family IS NOT NULL",
        "CREATE TABLE patch (number INTEGER PRIMARY KEY, data BLOB NOT NULL)",
        # A `late` finding takes the whole sheet to see. One about the file has no record.
        """CREATE TABLE finding (
            record INTEGER, col INTEGER, rank INTEGER NOT NULL, rule TEXT NOT NULL, field TEXT, problem TEXT NOT NULL,
            fix TEXT, late INTEGER NOT NULL, data BLOB NOT NULL)""",
        "CREATE INDEX finding_place ON finding (record, col, rank, rule, field, fix)",
        "CREATE INDEX finding_kind ON finding (rule, rank, problem, field, fix) WHERE record IS NOT NULL",
        "CREATE INDEX finding_late ON finding (late) WHERE late",
        "CREATE INDEX finding_error ON finding (record) WHERE rank = 2",
        "CREATE TABLE cluster (key TEXT PRIMARY KEY, data BLOB NOT NULL)",
        """CREATE TABLE step (
            number INTEGER PRIMARY KEY AUTOINCREMENT, label TEXT NOT NULL, user TEXT NOT NULL, at REAL NOT NULL,
            changes INTEGER NOT NULL DEFAULT 0, undone INTEGER NOT NULL DEFAULT 0)""",
        """CREATE TABLE step_record (
            step INTEGER NOT NULL, number INTEGER NOT NULL, before BLOB, after BLOB, changes BLOB NOT NULL,
            PRIMARY KEY (step, number))""",
    ),
)


class Conflict(HTTPException):
    def __init__(self, what: str = "The sheet", advice: str = "Look again.") -> None:
        super().__init__(
            409, f"{what} has been changed in another tab or by someone else, so nothing was done. {advice}"
        )


@dataclass(frozen=True)
class Settings:
    """What the user has chosen. Whatever is None is detected."""

    profile: str  # its key among the site's profiles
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
        return CheckOptions(self.contexts, self.stage, self.partial, date_order=self.date_order, in_own_format=False)


@dataclass
class State:
    name: str  # as the user knows the file
    file: str  # as it is kept
    settings: Settings
    user: str
    touched: float
    remark: str = ""  # how it came to have these settings, if the user did not choose them
    revision: int = 0  # rises with every change to the records or the settings
    readings: int = 0  # rises whenever the file has to be read again
    phase: Phase = "reading"
    failure: str = ""
    read_by: str = ""  # the version of Dublint
    records: int = 0
    share: float | None = None  # of the file that has been read, where that can be told
    format: str = ""
    has_pages: bool = False
    open_early: bool = False  # its rows can be edited as soon as each has been read
    housekeeping: list[Any] = field(default_factory=list)  # the slot, role and key of each column that is no field
    own_columns: list[Any] = field(default_factory=list)
    other_columns: list[str] = field(default_factory=list)
    notices: list[Any] = field(default_factory=list)

    @property
    def unit(self) -> str:
        return "row" if self.own_columns else "record"

    @property
    def collection_slot(self) -> int | None:
        return next((slot for slot, role, _ in self.housekeeping if role == Role.COLLECTION.value), None)

    def place(self, record: int | None, line: int | None) -> int | None:
        """The number that the user knows a record by."""
        return line if self.own_columns else record


def save_state(sql: sqlite3.Connection, state: State) -> None:
    sql.execute("REPLACE INTO state VALUES (1, ?)", [dump({**vars(state), "settings": vars(state.settings)})])


class Store:
    """The sheet as one transaction sees it."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self.sql = sql
        row = sql.execute("SELECT data FROM state").fetchone()
        if row is None:
            raise DublintError("This sheet was not uploaded to its end. Upload it again.")
        kept = load(row[0])
        settings = Settings(**{**kept["settings"], "contexts": tuple(kept["settings"]["contexts"])})
        self.state = State(**{**kept, "settings": settings})

    @cached_property
    def columns(self) -> Columns:
        return Columns(map(Column._make, self.state.own_columns), self.state.other_columns)

    def pairs(self, test: str = "1", *parameters: object) -> Iterator[tuple[Record, Record]]:
        """Records as they were read, and as they now stand."""
        joined = "record LEFT JOIN patch USING (number)"
        query = f"SELECT number, line, record.data, patch.data FROM {joined} WHERE {test} ORDER BY number"
        for number, line, data, patch in self.sql.execute(query, parameters):
            original = unpack_record(number, line, data)
            yield original, self._with_column_tags(patched(original, patch)) if patch else original

    def _with_column_tags(self, record: Record) -> Record:
        """Edits that version 0.1 stored lack the tag of a [*] column, and would be taken to have left it."""
        starred = {slot for slot, column in enumerate(self.columns.own) if column.lang == ANY_LANGUAGE}
        if not starred:
            return record
        return record.with_fields(
            {
                name: [one._replace(lang=ANY_LANGUAGE) if one.slot in starred else one for one in values]
                for name, values in record.fields.items()
            }
        )

    def records(self, test: str = "1", *parameters: object) -> Iterator[Record]:
        return (current for _, current in self.pairs(test, *parameters))

    def pair(self, number: int) -> tuple[Record, Record]:
        found = list(self.pairs("number = ?", number))
        if not found:
            raise DublintError(f"The sheet has no record {number}.")
        return found[0]

    def record(self, number: int) -> Record:
        return self.pair(number)[1]

    def at_line(self, line: int) -> int | None:
        number: int | None = self.sql.execute("SELECT min(number) FROM record WHERE line = ?", [line]).fetchone()[0]
        return number

    def edited(self) -> list[int]:
        return [number for (number,) in self.sql.execute("SELECT number FROM patch")]

    def set_patch(self, number: int, patch: bytes | None) -> None:
        if patch is None:
            self.sql.execute("DELETE FROM patch WHERE number = ?", [number])
        else:
            self.sql.execute("REPLACE INTO patch VALUES (?, ?)", [number, patch])

    def findings(self, test: str, *parameters: object) -> list[Finding]:
        query = f"SELECT data FROM finding WHERE {test} ORDER BY record, rank DESC, rowid"
        return [unpack_finding(data) for (data,) in self.sql.execute(query, parameters)]

    def add_findings(self, findings: Iterable[Finding], late: bool = False) -> None:
        rows = (
            (
                one.record,
                None if one.record is None else self.columns.of_finding(one),
                SEVERITY_RANK[one.severity],
                one.rule,
                one.field,
                one.problem,
                one.fix and one.fix.safety,
                late,
                pack_finding(one),
            )
            for one in findings
        )
        self.sql.executemany("INSERT INTO finding VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
