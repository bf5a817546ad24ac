"""Reading entries, their history and their counts from the database."""

import sqlite3
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dublint.catalog.entries import Collection, Entry, Quality, RuleCount, Selection, Version
from dublint.catalog.guesses import public_moves
from dublint.catalog.settings import catalog_profile, read_sources, require_source
from dublint.catalog.storage.documents import load, load_files, load_findings, load_records
from dublint.conversion.crosswalk.guessed import GuessedMoves
from dublint.model import DublintError
from dublint.profile.privacy import Privacy, privacy_of

LARGEST_NUMBER = 2**63 - 1  # SQLite's


class EntryRow(NamedTuple):
    """An entry's columns as they are stored, with its JSON still encoded."""

    number: int
    source: str
    id: str | None
    fingerprint: bytes
    handle: str | None
    version: int
    added: str
    datestamp: str
    withdrawn_by: str | None
    edited: bool  # by staff, since its source last changed it
    title: str
    collections: bytes
    findings: bytes
    files: bytes
    checksum: int
    original: bytes
    mapped: bytes | None
    withheld: int


def rows_where(sql: sqlite3.Connection, condition: str, *values: object) -> Iterator[EntryRow]:
    """The rows that meet an SQL condition, which may end with ORDER BY or LIMIT."""
    query = f"SELECT {', '.join(EntryRow._fields)} FROM entry CROSS JOIN content USING (number) WHERE {condition}"
    return map(EntryRow._make, sql.execute(query, values))


def row_of(sql: sqlite3.Connection, number: int) -> EntryRow | None:
    """The row with this number, or None."""
    rows = list(rows_where(sql, "number = ?", number)) if 0 < number <= LARGEST_NUMBER else []
    return rows[0] if rows else None


def require_row(sql: sqlite3.Connection, number: int) -> EntryRow:
    """The row with this number. Raises DublintError if there is none."""
    if row := row_of(sql, number):
        return row
    raise DublintError(f"The catalog has no record {number}.")


def rows_with_id(sql: sqlite3.Connection, source: str, id: str) -> list[EntryRow]:
    """The rows that have this id in this source, the earliest first."""
    return list(rows_where(sql, "id = ? AND +source = ? ORDER BY number", id, source))


def as_entries(sql: sqlite3.Connection, rows: Sequence[EntryRow]) -> list[Entry]:
    """Decode rows into entries."""
    profile = catalog_profile(sql)
    sources = [require_source(sql, name) for name in {row.source for row in rows}]
    rules = {source.name: (privacy_of(profile, source.profile), public_moves(source)) for source in sources}
    return [_entry(sql, row, *rules[row.source]) for row in rows]


def entry_of(sql: sqlite3.Connection, number: int) -> Entry:
    """The entry with this number. Raises DublintError if there is none."""
    return as_entries(sql, [require_row(sql, number)])[0]


def _entry(sql: sqlite3.Connection, row: EntryRow, privacy: Privacy, moves: GuessedMoves | None) -> Entry:
    originals = load_records(row.original)
    mapped = load_records(row.mapped) if row.mapped else originals
    why = "SELECT note FROM version WHERE number = ? AND action = 'withdrawn' ORDER BY version DESC LIMIT 1"
    return Entry(
        number=row.number,
        source=row.source,
        id=row.id,
        handle=row.handle,
        title=row.title,
        version=row.version,
        added=row.added,
        datestamp=row.datestamp,
        withdrawn=bool(row.withdrawn_by),
        reason=sql.execute(why, (row.number,)).fetchone()[0] if row.withdrawn_by else "",
        collections=tuple(load(row.collections)),
        original=originals[0],
        original_pages=tuple(originals[1:]),
        record=mapped[0],
        pages=tuple(mapped[1:]),
        altered=row.mapped is not None,
        findings=load_findings(row.findings, row.source, row.id),
        files=load_files(row.files),
        privacy=privacy,
        moves=moves,
    )


def _selected(selection: Selection) -> list[tuple[str, list[str]]]:
    """Tables and conditions, once for each collection. The + keeps SQLite walking by number, which is what makes
    the last page as quick as the first."""
    names = selection.collections
    tests = {
        "+datestamp >= ?": selection.since,
        "+datestamp <= ?": selection.until,
        "+source = ?" if names else "source = ?": selection.source,
    }
    given = {test: value for test, value in tests.items() if value is not None}
    conditions = " AND ".join([*given, "1" if selection.withdrawn else "+withdrawn_by IS NULL"])
    members = f"FROM member CROSS JOIN entry USING (number) WHERE collection = ? AND {conditions}"
    values = list(given.values())
    return [(members, [name, *values]) for name in names] or [(f"FROM entry WHERE {conditions}", values)]


def select(sql: sqlite3.Connection, selection: Selection, after: int, limit: int) -> list[EntryRow]:
    """The first `limit` rows of a selection whose numbers come after `after`."""
    window = (min(max(after, 0), LARGEST_NUMBER), limit)
    numbers = {
        number
        for clauses, values in _selected(selection)
        for (number,) in sql.execute(
            f"SELECT number {clauses} AND number > ? ORDER BY number LIMIT ?", (*values, *window)
        )
    }
    return [require_row(sql, number) for number in sorted(numbers)[:limit]]


def every_row(sql: sqlite3.Connection, selection: Selection, after: int = 0) -> Iterator[EntryRow]:
    """All the rows of a selection in order of number, fetched in batches so that the caller may write meanwhile."""
    while rows := select(sql, selection, after, 200):
        yield from rows
        after = rows[-1].number


def count(sql: sqlite3.Connection, selection: Selection) -> int:
    """How many entries a selection holds."""
    # Entries are numbered from 1 without a gap, and never removed.
    if selection == Selection():
        return int(sql.execute("SELECT coalesce(max(number), 0) FROM entry").fetchone()[0])
    parts = _selected(selection)
    if len(parts) == 1:
        return int(sql.execute(f"SELECT count(*) {parts[0][0]}", parts[0][1]).fetchone()[0])
    return len({number for clauses, values in parts for (number,) in sql.execute(f"SELECT number {clauses}", values)})


def history(sql: sqlite3.Connection, number: int) -> list[Version]:
    """Every version of an entry, the first first."""
    row = require_row(sql, number)
    original, files, versions = row.original, row.files, []
    query = """SELECT original, files, version, datestamp, action, actor, note FROM version
               WHERE number = ? ORDER BY version DESC"""
    for then_original, then_files, version, datestamp, action, actor, note in sql.execute(query, (number,)):
        original, files = then_original or original, then_files or files
        record, *pages = load_records(original)
        versions.append(Version(version, datestamp, action, actor, note, record, tuple(pages), load_files(files)))
    return versions[::-1]


def collections(sql: sqlite3.Connection) -> list[Collection]:
    """Every collection that has been set up or that a record names, in order of name."""
    titles = {source.name: source.title for source in read_sources(sql) if source.kind == "collection"}
    counts = dict(sql.execute("SELECT value, count FROM heading WHERE list = 'collection'"))
    # Steps from one name to the next, and so does not read every member.
    named = """WITH RECURSIVE found (name) AS (
                   SELECT min(collection) FROM member UNION ALL
                   SELECT (SELECT min(collection) FROM member WHERE collection > name) FROM found WHERE name NOT NULL
               ) SELECT name FROM found WHERE name NOT NULL"""
    names = sorted({*titles, *(name for (name,) in sql.execute(named))})
    return [Collection(name, titles.get(name) or name, counts.get(name, 0)) for name in names]


def quality(sql: sqlite3.Connection, source: str) -> Quality:
    """A source's counts, from the totals that are kept up to date as entries are written."""
    query = """SELECT rule, severity, findings, records FROM quality WHERE source = ? AND records > 0
               ORDER BY severity != 'error', severity = 'note', records DESC, rule"""
    rows = list(map(RuleCount._make, sql.execute(query, (source,))))
    entries: dict[str, int] = {row.severity: row.records for row in rows if not row.rule}
    rules = [row for row in rows if row.rule]
    errors, warnings, notes = (
        sum(row.findings for row in rules if row.severity == severity) for severity in ("error", "warning", "note")
    )
    total = entries.get("", 0)
    return Quality(source, total, total - entries.get("error", 0), errors, warnings, notes, rules)
