"""Checking, mapping and indexing stored records again, and comparing titles across sources."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice
from pathlib import Path

from dublint.catalog import settings
from dublint.catalog.entries import Selection
from dublint.catalog.ingest.compounds import Shelf
from dublint.catalog.ingest.validation import SourceValidator, validator_for
from dublint.catalog.search.index_entry import roles_in
from dublint.catalog.settings import catalog_profile, require_source
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import KeptFinding, keep_finding, load, load_records
from dublint.catalog.storage.reading import Row, every_row, require_row
from dublint.catalog.storage.writer import writing
from dublint.checking.comparison import RecordComparison
from dublint.checking.comparison.identity import item_keys, title_conflict, title_field
from dublint.checking.options import rule_config_for
from dublint.checking.runner import Progress
from dublint.io import Spool
from dublint.model import Finding, Record
from dublint.rules.across_records import same_item_title

_ENTRIES_PER_TRANSACTION = 2000

_Outcome = tuple[int, int, list[KeptFinding], bytes | None]  # an entry's number and version, findings and mapped form


def reload_rules(database: Database, name: str | None) -> None:
    """Take up changes to the profile and mapping files of one source or of all, and mark them to be checked again."""
    with database.writing() as sql:
        if profile := settings.own_profile(sql):
            settings.write_profile(sql, settings.reloaded(profile))
        for source in settings.read_sources(sql) if name is None else [require_source(sql, name)]:
            mapping = source.mapping.path if source.mapping and Path(source.mapping.path).is_file() else source.mapping
            source = settings.changed_source(source, profile=settings.reloaded(source.profile), mapping=mapping)
            validator_for(source, catalog_profile(sql))
            settings.write_source(sql, source)
            settings.mark_stale(sql, source.name)


def catch_up(database: Database, progress: Progress | None = None) -> int:
    """Check again each source whose rules have changed, also where an earlier run was cut short."""
    with database.reading() as sql:
        stale = sql.execute("SELECT name, stale FROM source WHERE stale > 0").fetchall()
    changed = 0
    for name, mark in stale:
        changed += _recheck(database, name, progress)
        with database.writing() as sql:
            sql.execute("UPDATE source SET stale = 0 WHERE name = ? AND stale = ?", (name, mark))
    return changed


def _recheck(database: Database, name: str, progress: Progress | None) -> int:
    """Hold a source's entries to its rules as they now stand. Returns how many came out differently."""
    outcomes: Spool[_Outcome] = Spool(batch=500)
    compared: Shelf[Finding] = Shelf()
    with database.reading() as sql:
        source = require_source(sql, name)
        examiner = validator_for(source, catalog_profile(sql))
        consistency = RecordComparison(source.profile, examiner.options)
        for row in every_row(sql, Selection(source=name)):
            records = load_records(row.original)
            outcomes.append(_outcome(examiner, row, records))
            if not row.withdrawn_by:
                consistency.add(replace(records[0], id=row.id, source=name, number=row.number), examiner.checker)
            if progress and len(outcomes) % 200 == 0:
                progress(len(outcomes))
    for finding in consistency.findings():
        compared.put(finding.record or 0, finding)
    changed, waiting = 0, iter(outcomes)
    while some := list(islice(waiting, _ENTRIES_PER_TRANSACTION)):
        with writing(database) as writer:
            for number, version, findings, mapped in some:
                row = require_row(writer.sql, number)
                if row.version == version:  # a later version has been checked by the same rules
                    findings += [keep_finding(finding, 0) for finding in compared.get(number)]
                    changed += writer.refresh(row, findings + _title_findings(row), mapped, reindex=True)
        database.give_way()
    return changed


def _outcome(examiner: SourceValidator, row: Row, records: list[Record]) -> _Outcome:
    earlier = load(row.findings)
    incoming = examiner.incoming(records, examiner.check(records, examiner.excused(records[0], earlier)))
    # The fix for what a reader noticed in a cell can't be made again without the file.
    noticed = {notice.rule for record in records for notice in record.notices}
    with_fix = {tuple(finding[:7]): finding for finding in earlier if finding[1] in noticed}
    findings = [with_fix.get(tuple(finding[:7]), finding) for finding in incoming.findings]
    return row.number, row.version, findings, incoming.mapped


def _title_findings(row: Row) -> list[KeptFinding]:
    return [finding for finding in load(row.findings) if finding[1] == same_item_title.name]


def compare_titles(database: Database) -> int:
    """Find the items that two sources give different titles. Returns how many entries have that finding."""
    with database.reading() as sql:
        conflicts = dict(_title_conflicts(sql))
        flagged = {number for (number,) in sql.execute("SELECT number FROM alias WHERE kind = 'title conflict'")}
    if conflicts or flagged:
        with writing(database) as writer:
            writer.sql.execute("DELETE FROM alias WHERE kind = 'title conflict'")
            writer.sql.executemany("INSERT INTO alias VALUES ('title conflict', '', ?)", [(n,) for n in conflicts])
            for number in sorted(flagged | conflicts.keys()):
                row = require_row(writer.sql, number)
                findings = [finding for finding in load(row.findings) if finding[1] != same_item_title.name]
                writer.refresh(row, findings + ([conflicts[number]] if number in conflicts else []), row.mapped)
    return len(conflicts)


def _title_conflicts(sql: sqlite3.Connection) -> Iterator[tuple[int, KeptFinding]]:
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
                    yield blamed.number, keep_finding(finding, 0)
                    break


def _title_conflict(sql: sqlite3.Connection, key: str, row: Row, other: Row) -> Finding | None:
    source = require_source(sql, row.source)
    examiner, roles = validator_for(source, catalog_profile(sql)), roles_in(source.profile)
    record, rival = load_records(row.original)[0], load_records(other.original)[0]
    field = title_field(record, roles)
    ruling = rule_config_for(same_item_title, examiner.checker.plan_for(record).profile, examiner.options, field)
    problem = title_conflict(record, rival, f"record {other.number} of {other.source}", roles)
    # An alias outlives the identifier that it was made from.
    if not (field and ruling and problem) or any(key not in item_keys(one, roles) for one in (record, rival)):
        return None
    return ruling.finding(problem, field, record.fields[field][0].text)
