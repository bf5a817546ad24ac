"""One uploaded file and the work on it. A job reads the file, and compares the records again after each change."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from importlib.metadata import version
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from dublint.catalog.storage.database import Database
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import Batch
from dublint.checking.parallel.workers import cores, local_workers
from dublint.checking.record_checker import RecordChecker
from dublint.checking.runner import CheckRun
from dublint.formats import ReadOptions, Source, open_source
from dublint.formats.source import OriginalRecord
from dublint.io import Spool
from dublint.model import Column, DublintError, Finding, Record
from dublint.profile import Profile
from dublint.profile.guessing import ColumnGuesses
from dublint.workspace.jobs import Job, Jobs, Progress
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets.serialize import dump
from dublint.workspace.sheets.state import MAX_COLUMNS, HousekeepingColumn, SheetSettings, SheetState
from dublint.workspace.sheets.store import MIGRATIONS, RecordRow, SheetStore, save_state

DATABASE = "sheet.sqlite"
FILES = "files"  # nothing but the upload is in it, since records may name the files beside them
MAX_RECORDS = 500_000
VERSION = version("dublint")

_COMPARED_AT_ONCE = 250  # records. A longer sheet is compared while the user carries on.
_PAUSE_SECONDS = 0.7  # after an edit, in case another follows
_CHECKED_AT_ONCE = 200
_MOST_PROCESSES = 4

_Packed = tuple[list[RecordRow], list[str]]  # a batch of records, and each field that occurs in it


def open_upload(path: Path, name: str, profile: Profile, settings: SheetSettings) -> Source:
    """Open an uploaded file, or a copy of it, together with any .cpd files beside it."""
    profile.require_contexts(settings.contexts)
    cpd = tuple(one for one in sorted(path.parent.iterdir()) if one.suffix.lower() == ".cpd" and one != path)
    options = ReadOptions(settings.format, settings.encoding, settings.delimiter, settings.worksheet, cpd)
    return open_source(path, profile, options, name)


def _checker(
    profile: Profile, guesses: ColumnGuesses | None, options: CheckOptions, columns: Sequence[Column]
) -> RecordChecker:
    return RecordChecker(profile.guessing(guesses), options, columns)


class _Outdated(Exception):
    """The sheet has changed meanwhile, so what has been read or compared is of no use."""


class Sheet:
    """A sheet's folder: the upload, and a database of its records, findings and edits. Threads can share it."""

    def __init__(self, folder: Path, profiles: ProfileStore, jobs: Jobs) -> None:
        self.folder, self.id, self.profiles, self._jobs = folder, folder.name, profiles, jobs
        self.database = Database(folder, True, MIGRATIONS, DATABASE)
        self._opened, self._compiled = lru_cache(1)(open_upload), lru_cache(1)(_checker)
        self._job: Job[None] | None = None  # the last one to read or compare
        self._lock = threading.Condition()
        self._requests = self._revision = 0

    @contextmanager
    def reading(self) -> Iterator[SheetStore]:
        """One unchanging view of the sheet."""
        with self.database.reading() as sql:
            yield SheetStore(sql)

    @contextmanager
    def writing(self) -> Iterator[SheetStore]:
        """A transaction, which also saves whatever is done to the store's state."""
        with self.database.writing() as sql:
            store = SheetStore(sql)
            yield store
            save_state(sql, store.state)
        self._revision = max(self._revision, store.state.revision)

    @contextmanager
    def changing(self, progress: Progress) -> Iterator[SheetStore]:
        """A transaction that edits records. At its end they are checked again, and a comparison is begun."""
        with self.writing() as store:
            state = store.state
            if not (state.phase == "reading" and state.open_early):
                state.require_read()
            yield store
            if store.touched:
                self._check_again(store, store.touched, progress)
                state.revision, state.touched = state.revision + 1, time.time()
                state.phase = "comparing" if state.phase == "ready" else state.phase
        if state.phase == "comparing":
            if state.records <= _COMPARED_AT_ONCE:
                with suppress(_Outdated):
                    self._compare(state, lambda: None)
            self.resume(even_if_stopped=True)

    @property
    def address(self) -> str:
        """The path of its grid, with which those of its other pages begin."""
        return f"/sheets/{self.id}"

    @property
    def state(self) -> SheetState:
        """The state as it now is."""
        with self.reading() as store:
            return store.state

    def profile(self, state: SheetState) -> Profile:
        """The profile that the sheet is checked by."""
        return self.profiles.get(state.settings.profile)

    def path(self, state: SheetState) -> Path:
        """Where the uploaded file of records is kept."""
        return self.folder / FILES / state.file

    def source(self, state: SheetState) -> Source:
        """The file as it was uploaded."""
        return self._opened(self.path(state), state.name, self.profile(state), state.settings)

    def checker(self, state: SheetState) -> RecordChecker:
        """The profile, compiled for the sheet's settings and columns."""
        guesses = self.source(state).guesses
        return self._compiled(self.profile(state), guesses, state.settings.checking, tuple(state.own_columns))

    @contextmanager
    def attended(self) -> Iterator[None]:
        """Work that a user waits for. Python runs one thread at a time, so reading and comparing stand back for it."""
        with self._lock:
            self._requests += 1
        try:
            yield
        finally:
            with self._lock:
                self._requests -= 1
                self._lock.notify_all()

    def resume(self, wait: float = 0, even_if_stopped: bool = False) -> None:
        """Start whatever reading or comparing is due, and give it `wait` seconds, in which a short file is ready."""
        with self._lock:
            if self.is_running or (self.is_stopped and not even_if_stopped):
                return
            job = self._job = self._jobs.start("Checking a sheet", self._catch_up) if self.state.is_busy else None
        if job:
            job.wait(wait)

    def stop(self) -> None:
        """Cancel the reading or comparing. What is due stays due, so it can be started again."""
        if job := self._job:
            self._jobs.discard(job)

    @property
    def is_running(self) -> bool:
        """Whether it is being read or compared at this moment."""
        return bool(self._job and self._job.state == "running")

    @property
    def is_stopped(self) -> bool:
        """Whether the last reading or comparing was cancelled."""
        return bool(self._job and self._job.state == "cancelled")

    def close(self) -> None:
        """Let go of memory and open files until the sheet is next used."""
        self._opened.cache_clear()
        self._compiled.cache_clear()
        self.database.close()

    def _catch_up(self, progress: Progress) -> None:
        while (state := self.state).is_busy:
            try:
                with suppress(_Outdated):
                    self._read_or_compare(state, progress)
            except DublintError as error:
                self._fail(state, error.message)
            except Exception:
                logging.getLogger(__name__).exception("%r could not be checked", state.name)
                self._fail(state, f"{state.name} met a fault in Dublint itself. The server's log has the details.")

    def _read_or_compare(self, state: SheetState, progress: Progress) -> None:
        def give_way() -> None:
            with self._lock:
                self._lock.wait_for(lambda: not self._requests, 0.2)
            progress.report(state.phase.capitalize())
            if state.phase == "comparing" and self._revision > state.revision:
                raise _Outdated

        if state.phase == "reading":
            self._read(state, give_way, progress)
        else:
            time.sleep(_PAUSE_SECONDS if state.records > _COMPARED_AT_ONCE else 0)
            self._compare(state, give_way)

    def _fail(self, state: SheetState, message: str) -> None:
        with suppress(_Outdated), self._same_reading(state) as store:
            store.state.phase, store.state.failure = "failed", message

    @contextmanager
    def _same_reading(self, state: SheetState) -> Iterator[SheetStore]:
        with self.writing() as store:
            if store.state.readings != state.readings:
                raise _Outdated
            yield store

    def _read(self, state: SheetState, give_way: Callable[[], None], progress: Progress) -> None:
        """The file is checked as it was uploaded. Any records that have been edited are then checked again."""
        source = self.source(state)
        expected = source.estimated_records()
        with self._same_reading(state) as store:
            _begin_reading(store, source)
        late: Spool[Finding] = Spool()
        with local_workers(source.path.stat().st_size if expected else 0, min(cores(), _MOST_PROCESSES)) as workers:
            run = CheckRun([source], source.profile, state.settings.checking, each_record=True, workers=workers)
            for _, batch, findings in run.observing(_pack):
                give_way()
                if batch is None:
                    late.extend(findings)
                    continue
                with self._same_reading(state) as store:
                    _keep(store, batch, findings, expected)
        with self._same_reading(state) as store:
            store.state.phase, store.state.notices, store.state.read_by = "comparing", list(source.notices), VERSION
            if store.edited() or store.state.edited_columns:
                every = store.numbers() if store.state.edited_columns else []
                self._check_again(store, {*store.edited(), *every}, progress)
            else:
                store.set_compared(late, run.clusters(), run.with_better_fix)

    def _compare(self, state: SheetState, give_way: Callable[[], None]) -> None:
        run = CheckRun([EditedSource(self, state)], self.profile(state), state.settings.checking)
        late = Spool(run.late_findings(give_way))
        with self.writing() as store:
            if store.state.revision != state.revision:
                raise _Outdated
            store.set_compared(late, run.clusters(), run.with_better_fix)

    def _check_again(self, store: SheetStore, numbers: Collection[int], progress: Progress) -> None:
        """A page's title depends on its object's and on the other pages', so they are checked together."""
        checker, source = self.checker(store.state), EditedSource(self, store.state)
        families = sorted({tuple(store.family(number)) for number in numbers})
        due = progress.counting("Checking the changed records", families, len(families))
        while batch := [*chain.from_iterable(islice(due, _CHECKED_AT_ONCE))]:
            records = list(store.records(batch))
            store.drop_findings(batch, gone={*batch} - {record.number for record in records})
            store.columns.admit(name for record in records for name in record.fields)
            store.add_findings(chain.from_iterable(checker.check_records(records, source)))


class EditedSource(Source):
    """A sheet's records as they now stand, including any edit that the file's own format can't hold."""

    def __init__(self, sheet: Sheet, state: SheetState) -> None:
        super().__init__(sheet.path(state), state.name, sheet.profile(state), ReadOptions())
        self._sheet, self._state = sheet, state
        self.format, self.has_pages = state.format, state.has_pages
        self.columns, self.notices = state.own_columns, list(state.notices)

    def __iter__(self) -> Iterator[Record]:
        with self._sheet.reading() as store:
            yield from store.records()

    @cached_property
    def guesses(self) -> ColumnGuesses | None:
        """Those about the upload, so that an edit never changes how a column is checked."""
        return self._sheet.source(self._state).guesses

    def originals(self) -> Iterator[OriginalRecord]:
        """The records as the upload has them."""
        yield from self._sheet.source(self._state).originals()

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """The bytes of a file that a record names, if it was uploaded too."""
        return self._sheet.source(self._state).open_file(record, name)


def _pack(records: Sequence[Record]) -> _Packed:
    """This runs in whichever process has read the records."""
    rows = [(one.number, one.line, one.parent or one.id, dump(one)) for one in records]
    return rows, [*dict.fromkeys(chain.from_iterable(one.fields for one in records))]


def _begin_reading(store: SheetStore, source: Source) -> None:
    if len(source.columns) > MAX_COLUMNS:
        raise DublintError.at(source.name, f"the grid holds {MAX_COLUMNS:,} columns at most. Use the command line.")
    store.clear()
    state = store.state
    state.format, state.has_pages, state.records, state.share = source.format, source.has_pages, 0, None
    state.file_columns, state.other_columns = list(source.columns), [] if source.columns else ["dc.title"]
    state.housekeeping = [HousekeepingColumn(slot, role, key) for slot, (role, key) in source.housekeeping.items()]
    # Otherwise the findings of a row that has been read may yet change.
    state.open_early = not source.has_pages and not store.edited()


def _keep(store: SheetStore, batch: Batch[_Packed], findings: list[Finding], expected: float | None) -> None:
    state, (rows, fields) = store.state, batch.result
    state.records += batch.records
    state.share = min(0.97, state.records / expected) if expected else None
    if state.records > MAX_RECORDS:
        raise DublintError.at(state.name, f"a sheet holds {MAX_RECORDS:,} records at most. Use the command line.")
    if not state.edited_columns:  # or else a removed column would come back. Every record is checked again later.
        store.columns.admit(fields)
    store.add_records(
        (number + batch.records_before, line and line + batch.lines_before, family if state.has_pages else None, data)
        for number, line, family, data in rows
    )
    store.add_findings(findings)
