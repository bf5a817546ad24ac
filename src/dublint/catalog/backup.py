"""Backing a catalog up, and verifying its database, indexes and files."""

import shutil
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path

from dublint.catalog.entries import Selection
from dublint.catalog.search.facets import BLOCK_ENTRIES, COLUMNS, read_block
from dublint.catalog.search.index_writer import QualityCounts, to_be_indexed
from dublint.catalog.search.indexing import indexer_for
from dublint.catalog.settings import catalog_profile, read_sources
from dublint.catalog.storage import files
from dublint.catalog.storage.database import DATABASE, Database
from dublint.catalog.storage.documents import checksum, load
from dublint.catalog.storage.reading import EntryRow, count, rows_where
from dublint.checking.runner import ProgressCallback
from dublint.io import atomic_folder
from dublint.model import DublintError

MAX_PROBLEMS_LISTED = 1000
WORKSPACE = "workspace"  # where the web pages keep accounts and drafts

_MEND = "`dublint catalog recheck` indexes it again"


@dataclass
class Verification:
    """How many records and files were verified, and a sentence on each problem that was found."""

    records: int = 0
    files: int = 0
    problems: list[str] = field(default_factory=list)


def back_up(database: Database, target: Path) -> tuple[int, int]:
    """Copy the catalog as it stands at one moment, while others use it. Returns the counts of records and files."""
    if target.resolve().is_relative_to(database.folder.resolve()):
        raise DublintError.at(target, "this is inside the catalog. Choose a folder elsewhere.")
    with database.reading() as sql, atomic_folder(target) as folder:
        records, copied = count(sql, Selection()), sql.execute("SELECT count(*) FROM file").fetchone()[0]
        with closing(sqlite3.connect(folder / DATABASE)) as copy:
            sql.backup(copy)
        for sha256, name, number in sql.execute("SELECT sha256, name, number FROM file"):
            path = files.path_of(database.folder, sha256)
            if not path.is_file():
                raise DublintError(f"{_fault(name, number, 'is missing', path)} No backup was made.")
            with path.open("rb") as file:
                files.store(folder, file, sha256, f"{path} (“{name}” of record {number})")
        _copy_workspace(database.folder / WORKSPACE, folder / WORKSPACE)
    return records, copied


def _copy_workspace(workspace: Path, target: Path) -> None:
    for path in workspace.rglob("*"):
        if path.is_file() and not path.name.endswith((".sqlite-wal", ".sqlite-shm")):
            copy = target / path.relative_to(workspace)
            copy.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError):  # a draft may be discarded meanwhile
                if path.suffix == ".sqlite":
                    with closing(sqlite3.connect(path)) as held, closing(sqlite3.connect(copy)) as new:
                        held.backup(new)
                    shutil.copymode(path, copy)
                else:
                    shutil.copy2(path, copy)


def _fault(name: str, number: int, what: str, path: Path) -> str:
    return f"The file “{name}” of record {number} {what}: {path}."


def verify(database: Database, progress: ProgressCallback | None = None) -> Verification:
    """Test the database, the search index and every checksum. Damage is listed in the result, not raised."""
    done = Verification()
    try:
        with database.reading() as sql:
            for problem in chain(_in_database(sql), _in_entries(sql, done, progress), _in_files(sql, database, done)):
                if len(done.problems) < MAX_PROBLEMS_LISTED:
                    done.problems.append(problem)
        for table in ("words", "title_words"):
            # FTS5 checks itself only through a statement that counts as a write.
            with database.writing() as sql:
                sql.execute(f"INSERT INTO {table} ({table}) VALUES ('integrity-check')")
    except DublintError as error:
        done.problems.append(str(error))
    return done


def _in_database(sql: sqlite3.Connection) -> Iterator[str]:
    yield from (f"The database is damaged: {line}" for (line,) in sql.execute("PRAGMA integrity_check") if line != "ok")
    tests = {
        "has no content": "SELECT number FROM entry WHERE number NOT IN (SELECT number FROM content)",
        "has lost its entry": "SELECT number FROM content WHERE number NOT IN (SELECT number FROM entry)",
        "has no source": "SELECT number FROM entry WHERE source NOT IN (SELECT name FROM source)",
        "lacks part of its history": """SELECT number FROM entry
            WHERE version != (SELECT count(*) FROM version WHERE version.number = entry.number)""",
        "is in the search index, though it is withdrawn or gone": """SELECT id FROM words_docsize
            WHERE NOT EXISTS (SELECT 1 FROM entry WHERE number = words_docsize.id AND withdrawn_by IS NULL)""",
    }
    for what, query in tests.items():
        yield from (f"Record {number} {what}." for (number,) in sql.execute(query))


def _in_entries(sql: sqlite3.Connection, done: Verification, progress: ProgressCallback | None) -> Iterator[str]:
    uses: Counter[int] = Counter()
    quality, audit = QualityCounts(), _IndexAudit(sql)
    for row in rows_where(sql, "source IN (SELECT +name FROM source) ORDER BY number"):
        done.records += 1
        if progress and done.records % 200 == 0:
            progress(done.records)
        if not row.withdrawn_by:
            uses.update(_headings_of(sql, row.number))
            quality.count(row.source, load(row.findings), 1)
        stored = [part.encode() if isinstance(part, str) else part for part in (row.original, row.mapped)]
        if checksum(stored[0] or b"", stored[1]) != row.checksum:
            yield f"Record {row.number} does not match its checksum."
        elif not audit.agrees(row):
            yield f"Record {row.number} is not indexed as it stands. {_MEND}."
    for id, value, held in sql.execute("SELECT id, value, count FROM heading"):
        if uses.pop(id, 0) != held:
            yield f"The count for the heading “{value}” is wrong."
    if uses:
        yield f"Headings that records use are missing from the browse lists: {len(uses):,}."
    if set(quality.rows()) != set(sql.execute("SELECT * FROM quality WHERE records != 0")):
        yield "The counts of findings do not match the records."


def _headings_of(sql: sqlite3.Connection, number: int) -> list[int]:
    row = sql.execute("SELECT ids FROM entry_headings WHERE number = ?", (number,)).fetchone()
    return load(row[0]) if row else []


class _IndexAudit:
    """Compares what is indexed of an entry with what would be indexed now. Entries come in order."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self._sql = sql
        self._indexer = indexer_for(catalog_profile(sql))
        self._sources = {source.name: source for source in read_sources(sql)}
        self._faceted_in = lru_cache(1)(partial(_facet_headings, sql))

    def agrees(self, row: EntryRow) -> bool:
        faceted = self._faceted_in(row.number // BLOCK_ENTRIES)[row.number]
        if row.withdrawn_by:
            return not faceted
        source = self._sources[row.source]
        documents = to_be_indexed(load(row.mapped or row.original), source, self._indexer.profile)
        indexed = self._indexer.index(documents, source.profile)
        words = self._sql.execute("SELECT * FROM words WHERE rowid = ?", (row.number,)).fetchone()
        title = self._sql.execute("SELECT * FROM title_words WHERE rowid = ?", (row.number,)).fetchone()
        in_facets = len({heading for heading in indexed.headings if heading[0] in COLUMNS})
        is_faceted = faceted <= {*_headings_of(self._sql, row.number)} and len(faceted) > in_facets
        return (words, title) == (indexed.columns, indexed.columns[:1]) and is_faceted


def _facet_headings(sql: sqlite3.Connection, block: int) -> defaultdict[int, set[int]]:
    """The headings that a block's cells give each entry."""
    faceted = defaultdict(set)
    for column, number, value in read_block(sql, block).T.tolist():
        if column < COLUMNS["day"]:
            faceted[number].add(value)
    return faceted


def _in_files(sql: sqlite3.Connection, database: Database, done: Verification) -> Iterator[str]:
    for sha256, name, number in sql.execute("SELECT sha256, name, number FROM file"):
        done.files += 1
        path = files.path_of(database.folder, sha256)
        try:
            if files.checksum_of(path) != sha256:
                yield _fault(name, number, "does not match its checksum", path)
        except OSError as error:
            yield _fault(name, number, "is missing" if not path.exists() else f"can't be read ({error.strerror})", path)
