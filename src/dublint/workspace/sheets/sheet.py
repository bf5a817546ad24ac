"""One uploaded file and the work on it, with the thread that reads and compares its records."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from dublint.catalog.storage.database import Database
from dublint.checking.record_checker import RecordChecker
from dublint.formats import ReadOptions, Source, open_source
from dublint.model import Column, DublintError
from dublint.profile import Profile
from dublint.web.wording import for_the_page
from dublint.workspace.jobs import Progress
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.sheets import loading
from dublint.workspace.sheets.store import MIGRATIONS, Settings, State, Store, save_state

DATABASE = "sheet.sqlite"
FILES = "files"  # nothing but the upload is in it, since records may name the files beside them

_COMPARED_AT_ONCE = 250  # records. A longer sheet is compared while the user carries on.
_PAUSE_SECONDS = 0.7  # after an edit, in case another follows


def open_upload(path: Path, name: str, profile: Profile, settings: Settings) -> Source:
    profile.require_contexts(settings.checking.contexts)
    cpd = tuple(one for one in sorted(path.parent.iterdir()) if one.suffix.lower() == ".cpd" and one != path)
    options = ReadOptions(settings.format, settings.encoding, settings.delimiter, settings.worksheet, cpd)
    try:
        return open_source(path, profile, options, name)
    except DublintError as error:
        raise DublintError(for_the_page(error, path.parent)) from None


class Sheet:
    def __init__(self, folder: Path, profiles: ProfileStore) -> None:
        self.folder, self.id, self.profiles = folder, folder.name, profiles
        self.database = Database(folder, True, MIGRATIONS, DATABASE)
        self.opened: tuple[Settings, Source] | None = None
        self.progress = Progress()
        self._compiled = lru_cache(1)(self._compile)
        self._lock = threading.Lock()
        self._worker: threading.Thread | None = None
        self._closing = threading.Event()
        self._unattended = threading.Event()
        self._unattended.set()
        self._requests = 0
        self._revision = self._readings = 0

    @contextmanager
    def reading(self) -> Iterator[Store]:
        with self.database.reading() as sql:
            yield Store(sql)

    @contextmanager
    def writing(self) -> Iterator[Store]:
        with self.database.writing() as sql:
            store = Store(sql)
            yield store
            save_state(sql, store.state)
        self._revision = max(self._revision, store.state.revision)
        self._readings = max(self._readings, store.state.readings)

    @property
    def state(self) -> State:
        with self.reading() as store:
            return store.state

    def profile(self, state: State) -> Profile:
        return self.profiles.get(state.settings.profile)

    def path(self, state: State) -> Path:
        return self.folder / FILES / state.file

    def source(self, state: State) -> Source:
        """The file as it was uploaded."""
        opened = self.opened
        if opened is None or opened[0] != state.settings:
            source = open_upload(self.path(state), state.name, self.profile(state), state.settings)
            opened = self.opened = state.settings, source
        return opened[1]

    def checker(self, state: State) -> RecordChecker:
        return self._compiled(state.settings, tuple(map(Column._make, state.own_columns)))

    def _compile(self, settings: Settings, columns: tuple[Column, ...]) -> RecordChecker:
        return RecordChecker(self.profiles.get(settings.profile), settings.checking, columns)

    def catch_up(self) -> None:
        """Brings the rules across records up to date with a change."""
        state = self.state
        if state.phase == "comparing" and state.records <= _COMPARED_AT_ONCE:
            with suppress(loading.Outdated):
                loading.compare(self, state, lambda: None)
        self.resume()

    def resume(self, wait: float = 0) -> None:
        """Starts whatever reading or comparing is due. A short file is ready before `wait` seconds are over."""
        with self._lock:
            if self._worker is None and not self._closing.is_set() and self.state.phase in ("reading", "comparing"):
                self._worker = threading.Thread(target=self._work, daemon=True)
                self._worker.start()
            worker = self._worker
        if worker and wait:
            worker.join(wait)

    @contextmanager
    def attended(self) -> Iterator[None]:
        """Python runs one thread at a time, so the worker stands back while a request is being answered."""
        self._count_request(1)
        try:
            yield
        finally:
            self._count_request(-1)

    def _count_request(self, more: int) -> None:
        with self._lock:
            self._requests += more
            if self._requests:
                self._unattended.clear()
            else:
                self._unattended.set()
                self.progress = Progress()

    @property
    def is_attended(self) -> bool:
        return not self._unattended.is_set()

    def _work(self) -> None:
        while state := self._due():
            try:
                self._run_pass(state)
            except loading.Outdated:
                continue
            except DublintError as error:
                self._fail(state, for_the_page(error, self.folder / FILES))
            except Exception:
                logging.getLogger(__name__).exception("%r could not be checked", state.name)
                self._fail(state, f"{state.name} met a fault in Dublint itself. The server's log has the details.")

    def _due(self) -> State | None:
        with self._lock:
            state = self.state
            if state.phase in ("reading", "comparing") and not self._closing.is_set():
                return state
            self._worker = None
            return None

    def _run_pass(self, state: State) -> None:
        def give_way() -> None:
            self._unattended.wait(0.2)
            edited = state.phase == "comparing" and self._revision > state.revision
            if edited or self._readings > state.readings or self._closing.is_set():
                raise loading.Outdated

        if state.phase == "reading":
            loading.read(self, state, give_way)
        else:
            self._closing.wait(_PAUSE_SECONDS if state.records > _COMPARED_AT_ONCE else 0)
            loading.compare(self, state, give_way)

    def _fail(self, state: State, message: str) -> None:
        with self.writing() as store:
            if store.state.readings == state.readings:
                store.state.phase, store.state.failure = "failed", message

    def rest(self) -> None:
        """Lets go of memory and open files until the sheet is next used."""
        self.opened = None
        self._compiled.cache_clear()
        self.database.close()

    def close(self) -> None:
        self._closing.set()
        if worker := self._worker:
            worker.join()
        self.rest()
