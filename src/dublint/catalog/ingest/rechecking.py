"""Checking, mapping and indexing stored records again, and comparing titles across sources."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from dublint.catalog import settings
from dublint.catalog.entries import Selection
from dublint.catalog.ingest.compounds import ListsOnDisk
from dublint.catalog.ingest.habits import SourceHabits, keep_column_findings
from dublint.catalog.ingest.validation import SourceValidator, validator_for
from dublint.catalog.ingest.writer import EntryWriter, in_transactions, writing
from dublint.catalog.search.index_writer import roles_in
from dublint.catalog.search.indexing import indexer_for
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import StoredFinding, load, load_records, store_finding
from dublint.catalog.storage.reading import EntryRow, every_row, require_row
from dublint.checking.comparison import compare_records, same_item_finding
from dublint.checking.comparison.identity import item_keys
from dublint.checking.runner import ProgressCallback
from dublint.formats.registry import REFERENCE_URL
from dublint.io import Spool
from dublint.model import Finding, Record
from dublint.rules.across_records import same_item_title

_Outcome = tuple[int, int, list[StoredFinding], bytes | None]  # an entry's number and version, findings and mapped form
_ENTRIES_PER_TRANSACTION = 2000


def reload_rules(database: Database, name: str | None) -> None:
    """Take up changes to the profile and mapping files of one source or of all, and mark them to be checked again."""
    with database.writing() as sql:
        if profile := settings.own_profile(sql):
            settings.write_profile(sql, settings.reloaded(profile))
        for source in settings.read_sources(sql) if name is None else [settings.require_source(sql, name)]:
            mapping = source.mapping.path if source.mapping and Path(source.mapping.path).is_file() else source.mapping
            source = settings.changed_source(source, profile=settings.reloaded(source.profile), mapping=mapping)
            validator_for(source, settings.catalog_profile(sql))
            settings.write_source(sql, source)
            settings.mark_stale(sql, source.name)


def recheck_stale(database: Database, progress: ProgressCallback | None = None) -> int:
    """Check again each source whose rules have changed, even in a run that was cut short. Returns how many differ."""
    with database.reading() as sql:
        stale = sql.execute("SELECT name, stale FROM source WHERE stale > 0").fetchall()
    changed = 0
    for name, mark in stale:
        changed += _recheck(database, name, progress)
        with database.writing() as sql:
            sql.execute("UPDATE source SET stale = 0 WHERE name = ? AND stale = ?", (name, mark))
    return changed


def _recheck(database: Database, name: str, progress: ProgressCallback | None) -> int:
    """Hold a source's entries to its rules as they now stand. Returns how many came out differently."""
    outcomes: Spool[_Outcome] = Spool(batch=500)
    compared: ListsOnDisk[Finding] = ListsOnDisk()

    def live_records(sql: sqlite3.Connection) -> Iterator[Record]:
        for row in every_row(sql, Selection(source=name)):
            records = load_records(row.original)
            outcomes.append(_outcome(validator, row, records))
            if not row.withdrawn_by:
                habits.add(row.number, records)
                yield replace(records[0], id=row.id, source=name, number=row.number)
            if progress and len(outcomes) % 200 == 0:
                progress(len(outcomes))

    with database.reading() as sql:
        validator = validator_for(settings.require_source(sql, name), settings.catalog_profile(sql))
        habits = SourceHabits(validator.checker)
        for finding in compare_records(live_records(sql), validator.checker):
            compared.put(finding.record or 0, finding)
        habits.judge(sql)
    keep_column_findings(database, name, habits.of_columns)

    def store(writer: EntryWriter, outcome: _Outcome) -> None:
        number, version, findings, mapped = outcome
        row = require_row(writer.sql, number)
        if row.version == version:  # a later version has been checked by the same rules
            findings += habits.by_entry.get(number)
            findings += [store_finding(finding, 0) for finding in compared.get(number)]
            findings += [finding for finding in load(row.findings) if finding["rule"] == same_item_title.name]
            writer.tally.updated += writer.refresh(row, findings, mapped, reindex=True)

    return in_transactions(database, _ENTRIES_PER_TRANSACTION, outcomes, store).updated


def _outcome(validator: SourceValidator, row: EntryRow, records: list[Record]) -> _Outcome:
    earlier = load(row.findings)
    incoming = validator.encode(records, validator.excused(records[0], earlier))
    # The fix for what a reader noticed in a cell can't be made again without the file.
    noticed = {notice.rule for record in records for notice in record.notices}
    with_fix = {_without_fix(finding): finding for finding in earlier if finding["rule"] in noticed}
    findings = [with_fix.get(_without_fix(one), one) if one["rule"] in noticed else one for one in incoming.findings]
    return row.number, row.version, findings, incoming.mapped


def _without_fix(finding: StoredFinding) -> Finding:
    return Finding.from_stored(finding)._replace(fix=None, position=None)


def compare_titles(database: Database) -> None:
    """Find the items that two sources give different titles."""
    with database.reading() as sql:
        conflicts = dict(_title_conflicts(sql))
        flagged = {number for (number,) in sql.execute("SELECT number FROM alias WHERE kind = 'title conflict'")}
    if conflicts or flagged:
        with writing(database) as writer:
            writer.sql.execute("DELETE FROM alias WHERE kind = 'title conflict'")
            writer.sql.executemany("INSERT INTO alias VALUES ('title conflict', '', ?)", [(n,) for n in conflicts])
            for number in sorted(flagged | conflicts.keys()):
                row = require_row(writer.sql, number)
                findings = [finding for finding in load(row.findings) if finding["rule"] != same_item_title.name]
                writer.refresh(row, findings + ([conflicts[number]] if number in conflicts else []), row.mapped)


def _title_conflicts(sql: sqlite3.Connection) -> Iterator[tuple[int, StoredFinding]]:
    query = """SELECT name, number, source FROM alias JOIN entry USING (number)
               WHERE kind = 'item' AND withdrawn_by IS NULL AND name IN (
                   SELECT name FROM alias WHERE kind = 'item' GROUP BY name HAVING count(*) > 1
               ) ORDER BY name, number"""
    for key, group in groupby(sql.execute(query), lambda found: found[0]):
        holders = list(group)
        # What several records of one source share names a collection or a series, not an item.
        in_source = Counter(source for _, _, source in holders)
        rows = [require_row(sql, number) for _, number, source in holders if in_source[source] == 1]
        for row in rows[1:]:
            for blamed, other in ((row, rows[0]), (rows[0], row)):
                if finding := _title_conflict(sql, key, blamed, other):
                    yield blamed.number, store_finding(finding, 0)
                    break


def _title_conflict(sql: sqlite3.Connection, key: str, row: EntryRow, other: EntryRow) -> Finding | None:
    source = settings.require_source(sql, row.source)
    record, rival = load_records(row.original)[0], load_records(other.original)[0]
    # An alias outlives the identifier that it was made from.
    if any(key not in item_keys(one, roles_in(source.profile)) for one in (record, rival)):
        return None
    checker = validator_for(source, settings.catalog_profile(sql)).checker
    return same_item_finding(checker, record, rival, f"record {other.number} of {other.source}")


def withhold_private_values(database: Database, sql: sqlite3.Connection) -> None:
    """Finish the migration from version 1, whose indexes and mapped records held private values.

    Only an entry that harvesters will see differently gets a new datestamp.
    """
    for (done,) in sql.execute("DELETE FROM setting WHERE name = 'upgraded-to-entry' RETURNING value").fetchall():
        writer = EntryWriter(sql, database.new_datestamp(sql))
        for row in every_row(sql, Selection(), int(done)):
            source, originals = writer.source(row.source), load(row.original)
            if indexer_for(writer.profile).index([*originals, *load(row.mapped or b"[]")], source.profile).withheld:
                mapped = validator_for(source, writer.profile).encode(load_records(row.original)).mapped
                writer.refresh(row, load(row.findings), mapped, reindex=True)
            if any(REFERENCE_URL in one.get("extra", {}) for one in originals):  # it is now among the identifiers
                sql.execute("UPDATE entry SET datestamp = ? WHERE number = ?", (writer.now, row.number))
        writer.index.flush()
