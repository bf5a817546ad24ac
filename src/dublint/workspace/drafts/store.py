"""Where drafts and their files are kept."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import BinaryIO, NamedTuple

from pydantic import TypeAdapter

from dublint.catalog.storage import files
from dublint.catalog.storage.database import Database, utc
from dublint.model import AttachedFile, ConflictError, DublintError, NotFoundError
from dublint.workspace.drafts.draft import Draft, DraftFile, DraftState
from dublint.workspace.workspace import Workspace

MAX_FILE_NAME_BYTES = 240

_UNTOUCHED_SECONDS = 7 * 24 * 3600
_MIGRATIONS = (
    (
        """CREATE TABLE draft (
            id TEXT PRIMARY KEY, title TEXT NOT NULL, collection TEXT NOT NULL, state TEXT NOT NULL, number INTEGER,
            changed TEXT NOT NULL, changed_by TEXT NOT NULL, sent_back INTEGER NOT NULL, listed INTEGER NOT NULL,
            document BLOB NOT NULL)""",
        "CREATE INDEX draft_by_state ON draft (listed, state, changed)",
    ),
)
_DOCUMENT = TypeAdapter(Draft)


def require_unchanged(draft: Draft, revision: int, *states: DraftState) -> None:
    """Raise ConflictError unless the draft is at the revision that its user saw, and in one of these states."""
    if draft.revision != revision or draft.state not in states:
        raise ConflictError("This was changed while you were looking at it. Here it is as it now stands.")


class DraftSummary(NamedTuple):
    """A draft as the lists of unfinished work show it."""

    id: str
    title: str
    collection: str
    state: str
    number: int | None
    changed: str
    changed_by: str
    sent_back: bool


class DraftStore:
    """A workspace's drafts, in a database of their own, and the files that were uploaded to them."""

    def __init__(self, workspace: Workspace) -> None:
        self._database = Database(workspace.folder, True, _MIGRATIONS, "drafts.sqlite")
        self._folder = workspace.folder / "drafts"
        self._catalog = workspace.catalog

    def close(self) -> None:
        """Close the database."""
        self._database.close()

    def add(self, draft: Draft) -> None:
        """Store a new draft, and clear away old ones in which nothing was ever changed."""
        with self._database.writing() as sql:
            # Opening a catalog record's form makes a draft, whether or not anything is then changed.
            sql.execute("DELETE FROM draft WHERE NOT listed AND changed < ?", [utc(time.time() - _UNTOUCHED_SECONDS)])
            _write(sql, draft)

    def get(self, id: str) -> Draft:
        """The draft as it now stands. Raises NotFoundError if there is none."""
        with self._database.reading() as sql:
            return _read(sql, id)

    @contextmanager
    def changing(self, id: str, by: str, tab: str = "") -> Iterator[Draft]:
        """The draft, which no one else can change until the block ends. Any change makes a new revision."""
        with self._database.writing() as sql:
            draft = _read(sql, id)
            before = _DOCUMENT.dump_json(draft)
            yield draft
            if _DOCUMENT.dump_json(draft) != before:
                draft.revision, draft.changed_by, draft.changed_in = draft.revision + 1, by, tab
                _write(sql, draft)

    def discard(self, id: str, revision: int) -> None:
        """Delete the draft and its files, if it is still at this revision."""
        with self._database.writing() as sql:
            draft = _read(sql, id)
            require_unchanged(draft, revision, "draft", "submitted")
            sql.execute("DELETE FROM draft WHERE id = ?", [id])
        self.drop_files(draft)

    def unfinished(self) -> list[DraftSummary]:
        """The drafts that are not yet in the catalog, the latest first."""
        query = f"SELECT {', '.join(DraftSummary._fields)} FROM draft WHERE listed AND state != 'deposited'"
        with self._database.reading() as sql:
            return [DraftSummary(*row) for row in sql.execute(f"{query} ORDER BY changed DESC, rowid DESC")]

    def keep_file(self, draft: Draft, name: str, content: BinaryIO) -> DraftFile:
        """Store an upload for the draft. It is kept under its checksum, so its name is only ever text."""
        name = "".join(filter(str.isprintable, PureWindowsPath(name).name)).strip(". ") or "file"
        if len(name.encode()) > MAX_FILE_NAME_BYTES:
            raise DublintError.at(f"{name[:60]}…", "its name is too long. Rename the file and add it again.")
        stored = files.measure(content, AttachedFile(name), 0)
        if not stored.size:
            raise DublintError.at(name, "the file is empty, so no file was added.")
        with self._database.explained():
            files.store(self._folder / draft.id, content, stored.sha256, name)
        return DraftFile(AttachedFile(name), stored, uploaded=True)

    def path_of(self, draft: Draft, file: DraftFile) -> Path | None:
        """Where the file's bytes are, with the draft or in the catalog. None if they are in neither."""
        if file.stored is None:
            return None
        folder = self._folder / draft.id if file.uploaded else self._catalog.folder
        path = files.path_of(folder, file.stored.sha256)
        return path if path.is_file() else None

    def drop_files(self, draft: Draft) -> None:
        """Delete the files that were uploaded to the draft."""
        shutil.rmtree(self._folder / draft.id, ignore_errors=True)


def _read(sql: sqlite3.Connection, id: str) -> Draft:
    row = sql.execute("SELECT document FROM draft WHERE id = ?", [id]).fetchone()
    if row is None:
        raise NotFoundError("There is no such draft. Someone may have discarded it.")
    return _DOCUMENT.validate_json(row[0])


def _write(sql: sqlite3.Connection, draft: Draft) -> None:
    draft.changed = utc(time.time())
    summary = (draft.id, draft.title, draft.collection_title or draft.collection, draft.state, draft.number)
    progress = (draft.changed, draft.changed_by, bool(draft.note), bool(draft.revision) or not draft.is_edit)
    sql.execute(
        "REPLACE INTO draft VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (*summary, *progress, _DOCUMENT.dump_json(draft))
    )
