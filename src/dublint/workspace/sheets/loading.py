"""The two long jobs: reading a file into its sheet, and comparing the records again after a change."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from itertools import islice
from statistics import fmean
from typing import TYPE_CHECKING

from dublint.checking.comparison import RecordComparison
from dublint.checking.parallel.batches import Batch
from dublint.checking.parallel.workers import cores, local_workers
from dublint.checking.runner import CheckRun
from dublint.formats import Source, table_of
from dublint.io import Spool
from dublint.io.tables.delimited import DelimitedGrid
from dublint.model import DublintError, Finding
from dublint.workspace.sheets import checking
from dublint.workspace.sheets.columns import MAX_COLUMNS
from dublint.workspace.sheets.serialize import Packed, dump, fingerprint, pack_records
from dublint.workspace.sheets.store import State, Store

if TYPE_CHECKING:
    from dublint.workspace.sheets.sheet import Sheet

MAX_RECORDS = 500_000
MAX_CLUSTERS = 5000  # the most useful ones. Merging them brings up the rest.
VERSION = version("dublint")

_MOST_PROCESSES = 4
_SAMPLE_ROWS = 200


class Outdated(Exception):
    """The sheet has changed, or is closing, so the pass's results are of no use."""


def read(sheet: "Sheet", state: State, give_way: Callable[[], None]) -> None:
    """The file is checked as it was uploaded. Any records that have been edited are then checked again."""
    source = sheet.source(state)
    expected = _likely_rows(source)
    with _same_reading(sheet, state) as store:
        _begin(store, source)
    late: Spool[Finding] = Spool()
    shared_bytes = source.path.stat().st_size if _is_delimited(source) else 0
    with local_workers(shared_bytes, min(cores(), _MOST_PROCESSES)) as workers:
        check = CheckRun([source], source.profile, state.settings.checking, workers=workers)
        for _, batch, findings in check.observing(pack_records):
            give_way()
            if batch is None:
                late.extend(findings)
                continue
            with _same_reading(sheet, state) as store:
                _keep(store, batch, findings, expected)
    with _same_reading(sheet, state) as store:
        store.state.phase, store.state.notices, store.state.read_by = "comparing", list(source.notices), VERSION
        if edited := store.edited():
            for number in edited:
                store.columns.admit(store.record(number))
            checking.recheck(sheet, store, edited)
        else:
            _conclude(store, late, check.consistency)


def compare(sheet: "Sheet", state: State, give_way: Callable[[], None]) -> None:
    findings, consistency = checking.compare(sheet, state, give_way)
    late: Spool[Finding] = Spool()
    for finding in findings:
        give_way()
        late.append(finding)
    with sheet.writing() as store:
        if store.state.revision != state.revision:
            raise Outdated
        _conclude(store, late, consistency)


@contextmanager
def _same_reading(sheet: "Sheet", state: State) -> Iterator[Store]:
    with sheet.writing() as store:
        if store.state.readings != state.readings:
            raise Outdated
        yield store


def _is_delimited(source: Source) -> bool:
    table = table_of(source)
    return table is not None and table is source and isinstance(table.grid, DelimitedGrid)


def _likely_rows(source: Source) -> float | None:
    """Judged by the length of the first ones, which is good enough for a progress bar."""
    table = table_of(source)
    if table is None or not _is_delimited(source):
        return None
    lengths = [len(",".join(row.cells).encode(errors="replace")) + 2 for row in islice(table.rows(), _SAMPLE_ROWS)]
    return source.path.stat().st_size / fmean(lengths)


def _begin(store: Store, source: Source) -> None:
    if len(source.columns) > MAX_COLUMNS:
        raise DublintError.at(source.name, f"the grid holds {MAX_COLUMNS:,} columns at most. Use the command line.")
    for name in ("record", "finding", "cluster"):
        store.sql.execute(f"DELETE FROM {name}")
    state, table = store.state, table_of(source)
    state.format, state.has_pages, state.records, state.share = source.format, source.has_pages, 0, None
    state.own_columns, state.other_columns = list(source.columns), [] if source.columns else ["dc.title"]
    roles = table.layout.housekeeping if table else {}
    state.housekeeping = [(slot, role.value, key) for slot, (role, key) in roles.items()]
    # Otherwise the findings of a row that has been read may yet change.
    state.open_early = not source.has_pages and not store.edited()


def _keep(store: Store, batch: Batch[Packed], findings: list[Finding], expected: float | None) -> None:
    state = store.state
    state.records += batch.records
    state.share = min(0.97, state.records / expected) if expected else None
    if state.records > MAX_RECORDS:
        raise DublintError.at(state.name, f"a sheet holds {MAX_RECORDS:,} records at most. Use the command line.")
    for name in batch.result.fields:
        store.columns.of_field(name)
    rows = (
        (number + batch.records_before, line and line + batch.lines_before, family if state.has_pages else None, data)
        for number, line, family, data in batch.result.rows
    )
    store.sql.executemany("INSERT INTO record VALUES (?, ?, ?, ?)", rows)
    store.add_findings(findings)


def _conclude(store: Store, late: Iterable[Finding], consistency: RecordComparison) -> None:
    clusters = sorted(consistency.clusters(), key=lambda cluster: cluster.rank)[:MAX_CLUSTERS]
    store.sql.execute("DELETE FROM finding WHERE late")
    store.add_findings(late, late=True)
    store.sql.execute("DELETE FROM cluster")
    store.sql.executemany("REPLACE INTO cluster VALUES (?, ?)", ((fingerprint(one), dump(one)) for one in clusters))
    store.state.phase = "ready"
