"""The two long jobs: reading a file into its sheet, and comparing the records again after a change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import TYPE_CHECKING, BinaryIO

from dublint.disk import Spool
from dublint.engine.check import Check
from dublint.formats import ReadOptions, Source, table_of
from dublint.formats.tables.delimited import DelimitedGrid
from dublint.formats.tables.layout import Role
from dublint.model import Column, DublintError, Finding, Notice, Record
from dublint.web.workbench.columns import MAX_COLUMNS
from dublint.web.workbench.packing import dump, fingerprint, pack_record, patched
from dublint.web.workbench.store import State, Store

if TYPE_CHECKING:
    from dublint.web.workbench.sheet import Sheet

MAX_RECORDS = 500_000
MAX_CLUSTERS = 5000  # the most useful ones. Merging them brings up the rest.
VERSION = version("dublint")

_FIRST_BATCH, _BATCH = 300, 2000
_GIVE_WAY_EVERY = 16  # records


class Outdated(Exception):
    """The sheet has changed, or is closing, so the pass's results are of no use."""


class EditedSource(Source):
    """The records as they now stand, including any edit that the file's own format can't hold."""

    def __init__(self, sheet: "Sheet", state: State) -> None:
        super().__init__(sheet.path(state), state.name, sheet.profile(state), ReadOptions())
        self._sheet, self._state = sheet, state
        self.format, self.has_pages = state.format, state.has_pages
        self.columns = [*map(Column._make, state.own_columns)]
        self.notices = [*map(Notice._make, state.notices)]

    def __iter__(self) -> Iterator[Record]:
        with self._sheet.reading() as store:
            yield from store.records()

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        return self._sheet.source(self._state).open_file(record, name)


def read(sheet: "Sheet", state: State, give_way: Callable[[], None]) -> None:
    reading = _Reading(sheet, state)
    _check(sheet, state, reading, give_way, reading.checked)


def compare(sheet: "Sheet", state: State, give_way: Callable[[], None]) -> None:
    """Each record's own findings are up to date already."""
    _check(sheet, state, EditedSource(sheet, state), give_way, lambda record, findings: None)


def _check(
    sheet: "Sheet",
    state: State,
    source: Source,
    give_way: Callable[[], None],
    checked: Callable[[Record, list[Finding]], None],
) -> None:
    check = Check([source], source.profile, state.settings.checking)
    late: Spool[Finding] = Spool()
    for count, (record, findings) in enumerate(check.records()):
        if count % _GIVE_WAY_EVERY == 0:
            give_way()
        if record is None:
            late.extend(findings)
        else:
            checked(record, findings)
    clusters = sorted(check.consistency.clusters(), key=lambda cluster: cluster.rank)[:MAX_CLUSTERS]
    give_way()
    with _unchanged(sheet, state) as store:
        store.sql.execute("DELETE FROM finding WHERE late")
        store.add_findings(late, late=True)
        store.sql.execute("DELETE FROM cluster")
        store.sql.executemany("REPLACE INTO cluster VALUES (?, ?)", ((fingerprint(one), dump(one)) for one in clusters))
        store.state.phase = "ready"


@contextmanager
def _unchanged(sheet: "Sheet", state: State) -> Iterator[Store]:
    with sheet.writing() as store:
        if store.state.revision != state.revision:
            raise Outdated
        yield store


class _Reading(Source):
    """The file's records with the user's edits. They are stored as they go by, so that the file is read only once."""

    def __init__(self, sheet: "Sheet", state: State) -> None:
        self._source = source = sheet.source(state)
        super().__init__(source.path, source.name, source.profile, source.options)
        self.format, self.columns, self.has_pages = source.format, source.columns, source.has_pages
        if len(self.columns) > MAX_COLUMNS:
            raise DublintError.at(self.name, f"the grid holds {MAX_COLUMNS:,} columns at most. Use the command line.")
        self._sheet, self._state, self._table = sheet, state, table_of(source)
        self._housekeeping = [slot for slot, column in enumerate(self.columns) if not column.field]
        self._rows: list[tuple[object, ...]] = []
        self._findings: list[Finding] = []
        self._fields: dict[str, object] = {}
        self._read = self._checked = self._characters = 0
        self._ended = False
        with _unchanged(sheet, state) as store:
            self._patches = store.patches()
            self._begin(store)

    def _begin(self, store: Store) -> None:
        for table in ("record", "finding", "cluster"):
            store.sql.execute(f"DELETE FROM {table}")
        state = store.state
        state.format, state.has_pages, state.records, state.share = self.format, self.has_pages, 0, None
        state.own_columns, state.other_columns = list(self.columns), [] if self.columns else ["dc.title"]
        state.collection_slot = self._table.layout.slot_of(Role.COLLECTION) if self._table else None

    def __iter__(self) -> Iterator[Record]:
        for cells, record in self._with_cells():
            if record.number > self._read:  # finding the pages takes a pass of its own
                self._keep(record, cells)
            yield patched(record, self._patches.get(record.number))
        self.notices, self._ended = self._source.notices, True
        if self._checked == self._read:
            self._flush()

    def _with_cells(self) -> Iterator[tuple[list[str], Record]]:
        if self._table:
            return ((row.cells, record) for row, record in self._table.rows_with_records())
        return (([], record) for record in self._source)

    def _keep(self, record: Record, cells: list[str]) -> None:
        if record.number > MAX_RECORDS:
            raise DublintError.at(self.name, f"a sheet holds {MAX_RECORDS:,} records at most. Use the command line.")
        self._read = record.number
        self._fields.update(record.fields)
        self._characters += sum(map(len, cells)) + len(cells)
        family = (record.parent or record.id) if self.has_pages else None
        others = dump([(slot, cells[slot]) for slot in self._housekeeping if slot < len(cells)]) if cells else None
        self._rows.append((record.number, record.line, family, others, pack_record(record)))
        if len(self._rows) >= 2 * _BATCH:
            self._flush()

    def checked(self, record: Record, findings: list[Finding]) -> None:
        self._checked = record.number
        self._findings += findings
        self._fields.update(record.fields)
        if self._checked == _FIRST_BATCH or self._checked % _BATCH == 0 or self._is_whole:
            self._flush()

    @property
    def _is_whole(self) -> bool:
        return self._ended and self._checked == self._read

    def _flush(self) -> None:
        with _unchanged(self._sheet, self._state) as store:
            for name in self._fields:
                store.columns.of_field(name)
            store.sql.executemany("INSERT INTO record VALUES (?, ?, ?, ?, ?)", self._rows)
            store.add_findings(self._findings)
            state = store.state
            state.records = self._checked
            if self._table and isinstance(self._table.grid, DelimitedGrid):
                state.share = min(1, self._characters / self._table.path.stat().st_size)
            if self._is_whole:
                state.phase, state.notices, state.read_by = "comparing", list(self.notices), VERSION
        self._rows, self._findings = [], []
