"""Connections and transactions, for any number of threads and processes."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from dublint.catalog.storage.schema import APPLICATION_ID, MIGRATIONS, Migration
from dublint.model import DublintError

DATABASE = "catalog.sqlite"
MAX_WAIT_SECONDS = 600

_LAST_WRITE = "last-write"
_POLL_SECONDS = 0.005
_IDLE_CONNECTIONS = 8
_READ_CACHE_KB, _WRITE_CACHE_KB = 16_000, 160_000
_PRAGMAS = ("synchronous = FULL", "journal_size_limit = 536870912", f"cache_size = -{_READ_CACHE_KB}")

AfterMigrating = Callable[["Database", sqlite3.Connection], None] | None


def utc(seconds: float) -> str:
    """A Unix time as a datestamp, such as 2026-01-02T03:04:05Z."""
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


class Database:
    """An SQLite file in a folder, with a pool of connections. Opening it applies the migrations that it lacks.

    They run in one transaction together with `after_migrating`, so a failure or a kill leaves the file as it was.
    """

    def __init__(
        self,
        folder: Path,
        create: bool,
        migrations: Sequence[Migration] = MIGRATIONS,
        name: str = DATABASE,
        after_migrating: AfterMigrating = None,
    ) -> None:
        self.folder = folder
        self._path = folder.absolute() / name
        self._idle: list[sqlite3.Connection] = []
        self._made: list[Path] = []  # the file, then each folder that was made for it, if it is new
        try:
            with self.explained():
                self._find(create)
                if self._needs_migrating(len(migrations)):
                    self._migrate(migrations, after_migrating)
        except DublintError:
            self.close()
            raise

    def _find(self, create: bool) -> None:
        if self._path.exists():
            return
        if self.folder.exists() and not self.folder.is_dir():
            raise DublintError.at(self.folder, "this is a file, and a catalog is a folder.")
        if not create:
            raise DublintError.at(self.folder, "there is no catalog here. `dublint catalog add` makes one.")
        self._made = [path for path in (self._path, *self._path.parents) if not path.exists()]
        self.folder.mkdir(parents=True, exist_ok=True)

    def _needs_migrating(self, latest: int) -> bool:
        with self.reading() as sql:
            (version,) = sql.execute("PRAGMA user_version").fetchone()
            has_tables = sql.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
            if has_tables and sql.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise DublintError.at(self.folder, f"its {self._path.name} is not a Dublint catalog.")
        if version > latest:
            cause = f"a later Dublint made this catalog (format version {version}). Upgrade Dublint to open it."
            raise DublintError.at(self.folder, cause)
        return bool(version < latest)

    def _migrate(self, migrations: Sequence[Migration], after: AfterMigrating) -> None:
        with self._connection() as sql:
            sql.execute("PRAGMA page_size = 8192")
            self._when_free(sql, "PRAGMA journal_mode = WAL")
        with self.writing() as sql:
            (done,) = sql.execute("PRAGMA user_version").fetchone()  # another process may have been first
            for step in chain.from_iterable(migrations[done:]):
                if isinstance(step, str):
                    sql.execute(step)
                else:
                    step(sql)
            sql.execute(f"PRAGMA user_version = {max(done, len(migrations))}")
            sql.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            if after:
                after(self, sql)

    def close(self) -> None:
        """Close the connections that are not in use."""
        while self._idle:
            self._idle.pop().close()

    def remove_if_new(self) -> None:
        """Close it, and take it away if it was made by this opening and no other program has it open."""
        self.close()
        # SQLite removes its log when the last connection closes.
        if self._made and not Path(f"{self._path}-wal").exists():
            with suppress(OSError):
                self._path.unlink()
                self._path.with_name(_LAST_WRITE).unlink(missing_ok=True)
                for folder in self._made[1:]:
                    folder.rmdir()

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn an OSError within the block into a DublintError that names the folder."""
        try:
            yield
        except OSError as error:
            raise DublintError.at(self.folder, f"the catalog could not be used ({error.strerror or error}).") from error

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        """Lend a connection with no transaction begun. SQLite's errors within the block become DublintErrors."""
        try:
            try:
                sql = self._idle.pop()
            except IndexError:
                sql = sqlite3.connect(self._path, timeout=30, isolation_level=None, check_same_thread=False)
                for pragma in _PRAGMAS:
                    sql.execute(f"PRAGMA {pragma}")
            try:
                yield sql
            finally:
                sql.rollback()
                if len(self._idle) < _IDLE_CONNECTIONS:
                    self._idle.append(sql)
                else:
                    sql.close()
        except sqlite3.ProgrammingError:
            raise
        except sqlite3.OperationalError as error:
            raise DublintError.at(self.folder, f"the catalog could not be used ({error}).") from error
        except sqlite3.DatabaseError as error:
            raise DublintError.at(self.folder, f"the catalog is damaged ({error}). Restore a backup.") from error
        except UnicodeEncodeError as error:
            raise DublintError(f"{error.object[:80]!a} is not valid Unicode text.") from error

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A read transaction, which sees one unchanging state and keeps no writer waiting."""
        with self._connection() as sql:
            sql.execute("BEGIN")
            yield sql

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """A write transaction, which is on the disk when the block ends, or leaves no trace if it raises."""
        with self._connection() as sql:
            # A statement copies each page before it changes it. This keeps those copies off the disk.
            sql.execute("PRAGMA temp_store = MEMORY")
            self._when_free(sql, "BEGIN IMMEDIATE")
            sql.execute(f"PRAGMA cache_size = -{_WRITE_CACHE_KB}")
            yield sql
            sql.commit()
            sql.execute(f"PRAGMA cache_size = -{_READ_CACHE_KB}")
            sql.execute("PRAGMA temp_store = DEFAULT")

    def give_way(self) -> None:
        """Between the transactions of a long job, let a waiting writer in."""
        time.sleep(3 * _POLL_SECONDS)

    def _when_free(self, sql: sqlite3.Connection, statement: str) -> None:
        # SQLite's own waiting looks too seldom to catch the gap between another writer's transactions.
        deadline = time.monotonic() + MAX_WAIT_SECONDS
        while not _attempt(sql, statement):
            if time.monotonic() > deadline:
                cause = f"another program has been writing to the catalog for {MAX_WAIT_SECONDS // 60} minutes."
                raise DublintError.at(self.folder, f"{cause} Try again when it has finished.")
            time.sleep(_POLL_SECONDS)

    def new_datestamp(self, sql: sqlite3.Connection) -> str:
        """The time for a write that has just begun. It never runs backwards, even if the clock does."""
        latest = sql.execute("SELECT max(datestamp) FROM entry").fetchone()[0]
        stamp = max(utc(time.time()), latest or "")
        with self.explained():
            self._path.with_name(_LAST_WRITE).write_text(stamp, encoding="ascii")
        return stamp

    def settled_time(self) -> str:
        """A time such that every change that can't be seen yet will have this datestamp or a later one."""
        now = utc(time.time())
        with self._connection() as sql:
            if _attempt(sql, "BEGIN IMMEDIATE"):
                return now
            with suppress(OSError):
                if len(begun := self._path.with_name(_LAST_WRITE).read_text(encoding="ascii")) == len(now):
                    return min(now, begun)
            return min(now, str(sql.execute("SELECT max(datestamp) FROM entry").fetchone()[0] or utc(0)))


def _attempt(sql: sqlite3.Connection, statement: str) -> bool:
    """False if another connection has the lock."""
    sql.execute("PRAGMA busy_timeout = 0")
    try:
        sql.execute(statement).fetchall()
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        return False
    finally:
        sql.execute("PRAGMA busy_timeout = 30000")
    return True
