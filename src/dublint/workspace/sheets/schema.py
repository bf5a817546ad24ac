"""The tables of a sheet's database, and the migration from its first version."""

import sqlite3
from functools import partial
from typing import Any

from dublint.catalog.storage.schema import Migration
from dublint.model import ANY_LANGUAGE
from dublint.workspace.sheets.serialize import dump, load

_FIRST = (
    "CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), data BLOB NOT NULL)",
    # `family` is the id of a compound object, on it and its pages.
    "CREATE TABLE record (number INTEGER PRIMARY KEY, line INTEGER, family TEXT, data BLOB NOT NULL)",
    "CREATE INDEX record_line ON record (line)",
    "CREATE INDEX record_family ON record (family) WHERE family IS NOT NULL",
    # A patch is the Edit that turns the record as it was read into the record as it stands.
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
)

# The order in which version 1 stored the parts of each thing.
_VALUE = ("text", "lang", "authority", "confidence", "slot", "line")
_CHANGE = ("rule", "safety", "field", "before", "after", "moved_to", "source", "record", "line", "column", "id")
_COLUMN = ("heading", "letter", "field", "lang")


def _name_the_parts(sql: sqlite3.Connection) -> None:
    """Version 1 stored by position. The user's work is rewritten, and the rest is read again from the upload."""
    for (stored,) in sql.execute("SELECT data FROM state").fetchall():
        state = load(stored)
        columns = _named(_COLUMN, state.pop("own_columns"))
        sql.create_function("as_edit", 3, partial(_as_edit, columns))
        sql.create_function("as_changes", 1, lambda changes: dump(_named(_CHANGE, load(changes))))
        for table, name in (("patch", "data"), ("step_record", "before"), ("step_record", "after")):
            original = f"SELECT data FROM record WHERE number = {table}.number"
            sql.execute(f"UPDATE {table} SET {name} = as_edit(number, {name}, ({original})) WHERE {name} NOT NULL")
        sql.execute("UPDATE step_record SET changes = as_changes(changes)")
        state |= {"phase": "reading", "read_by": "an earlier version", "records": 0, "open_early": False}
        state |= {"file_columns": columns, "edited_columns": None, "housekeeping": [], "notices": []}
        sql.execute("UPDATE state SET data = ?", [dump(state)])


def _named(names: tuple[str, ...], rows: list[list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(names, row, strict=True)) for row in rows]


def _as_edit(columns: list[dict[str, Any]], number: int, patch: bytes, original: bytes | None) -> bytes:
    """An old patch held the changed fields, all the collections, and the notices that were left."""
    fields, collections, notices = load(patch)
    fields = {name: _named(_VALUE, values) for name, values in fields.items()}
    # Dublint 0.1 read the values of a [*] column without their tag. Edits would be taken to have left the column.
    starred = {slot for slot, column in enumerate(columns) if f"[{ANY_LANGUAGE}]" in column["heading"]}
    for value in (one for values in fields.values() for one in values if one["slot"] in starred):
        value["lang"] = ANY_LANGUAGE
    untidy = set(range(len(columns)))  # any cell may have been, for all that is known while the file is read again
    if original:
        _, _, _, first_collections, _, first_notices, *_ = load(original)
        collections = None if collections == first_collections else collections
        untidy = {slot for *_, slot, is_untidy in first_notices if is_untidy}
    tidied = untidy - {slot for *_, slot, is_untidy in notices if is_untidy}
    return dump({"number": number, "fields": fields, "tidy": sorted(tidied), "collections": collections})


MIGRATIONS: tuple[Migration, ...] = (
    _FIRST,
    (
        _name_the_parts,
        *(f"DELETE FROM {table}" for table in ("record", "finding", "cluster")),
        "DROP INDEX record_line",
        "ALTER TABLE patch ADD COLUMN action TEXT NOT NULL DEFAULT 'change'",
        "CREATE INDEX patch_rows ON patch (action) WHERE action != 'change'",
    ),
)
