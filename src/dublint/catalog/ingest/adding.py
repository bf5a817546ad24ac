"""FileImport a file. All of it is read and checked before any is written, so one that can't be read changes nothing."""

import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from dublint.catalog.entries import AddCounts, SourceSettings
from dublint.catalog.ingest.matching import EntryMatcher, location_of, source_at, source_like, unused_name
from dublint.catalog.ingest.rechecking import compare_titles, recheck_stale
from dublint.catalog.ingest.staging import StagedFile
from dublint.catalog.ingest.transaction import put_pages
from dublint.catalog.ingest.validation import validator_for
from dublint.catalog.ingest.writer import EntryWriter, writing
from dublint.catalog.search.index_entry import IndexEntry, with_index_entries
from dublint.catalog.settings import (
    catalog_profile,
    changed_source,
    own_profile,
    read_source,
    same_profile,
    write_source,
)
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import EncodedEntry, load_records
from dublint.catalog.storage.reading import EntryRow, require_row
from dublint.checking.parallel.workers import Workers, local_workers
from dublint.checking.runner import Progress
from dublint.formats import ReadOptions, Source, open_source
from dublint.io import Spool
from dublint.model import DublintError, Finding, Record, Summary
from dublint.profile import Profile
from dublint.rules.across_records import same_item_title

RECORDS_PER_TRANSACTION = 20_000  # each commit rewrites much of the indexes, so few are far quicker than many

T = TypeVar("T")


@dataclass(frozen=True)
class AddOptions:
    """Whatever is None stays as the source has it."""

    source: str | None = None
    profile: Profile | None = None
    contexts: tuple[str, ...] | None = None
    mapping: Path | None = None
    reject_errors: bool | None = None
    collection: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    withdraw_missing: bool = False
    partial: bool = False  # the file holds only some fields, and records keep their others
    apart_from: tuple[str, ...] = ()  # sources that the file is known not to be a copy of
    processes: int | None = 1  # the most to share a large file among; None for one on each core
    records_per_transaction: int = RECORDS_PER_TRANSACTION


@dataclass
class Added:
    file: Source
    source: SourceSettings
    summary: Summary
    findings: Spool[Finding]  # errors and file-wide ones, with their rows
    pages: int
    tally: AddCounts = field(default_factory=AddCounts)
    missing: int = 0  # the source's records that the file no longer has


class FileImport:
    def __init__(self, database: Database, options: AddOptions, progress: Progress | None = None) -> None:
        self._database, self._options, self._progress = database, options, progress
        self._written = 0
        self._columns: list[str] = []

    def run(self, path: str | Path, before_writing: Callable[[], None]) -> Added:
        location = location_of(path)
        with self._database.reading() as sql:
            file, known = self._open(sql, path, location)
            source = self._settings(sql, file, known, location)
            self._columns = [column.field for column in file.columns if column.field]
            profile = own_profile(sql) or source.profile
        size = file.path.stat().st_size if file.path.is_file() else 0
        with self._database.explained(), local_workers(size, self._options.processes) as workers:
            staged = StagedFile(
                file, source, profile, self._database.folder, self._options.partial, self._progress, workers
            )
            before_writing()
            source = self._register(source, file.name, location, is_named=bool(known or self._options.source))
            added = Added(file, source, staged.summary, staged.findings, staged.pages)
            recheck_stale(self._database)
            self._store(staged, added, workers)
        compare_titles(self._database)
        return added

    def _register(self, source: SourceSettings, file_name: str, location: str, is_named: bool) -> SourceSettings:
        with self._database.writing() as sql:
            if not is_named:
                # Another program may have added this file, or one of the same name, while it was being read.
                rival = source_at(sql, location)
                source = replace(source, name=rival.name if rival else unused_name(sql, file_name))
            write_source(sql, source)
            if location:
                sql.execute("REPLACE INTO path VALUES (?, ?)", (location, source.name))
        return source

    def _open(self, sql: sqlite3.Connection, path: str | Path, location: str) -> tuple[Source, SourceSettings | None]:
        options = self._options
        known = read_source(sql, options.source) if options.source else source_at(sql, location)
        if known and known.kind == "harvest":
            raise DublintError(f"“{known.name}” is harvested, so files can't be added to it. Choose another source.")
        rules = known or read_source(sql, options.collection or "")
        file = open_source(path, options.profile or (rules.profile if rules else catalog_profile(sql)), options.reading)
        if known or options.source or not (like := source_like(sql, file, options.apart_from)):
            return file, known
        if same_profile(like.profile, file.profile):
            return file, like
        if options.profile or not location:
            return file, None
        return open_source(path, like.profile, options.reading), like

    def _settings(
        self, sql: sqlite3.Connection, file: Source, known: SourceSettings | None, location: str
    ) -> SourceSettings:
        options = self._options
        if known is None:
            name = options.source or unused_name(sql, file.name)
            joined = read_source(sql, options.collection or "")
            rules = joined if joined and joined.kind == "collection" else SourceSettings(name, file.profile)
            known = replace(rules, name=name, kind="file", title="", state={})
        changes = {name: getattr(options, name) for name in ("contexts", "mapping", "reject_errors", "collection")}
        return changed_source(known, profile=file.profile, location=location or known.location, **changes)

    def _store(self, staged: StagedFile, added: Added, workers: Workers | None) -> None:
        source, matcher = added.source, EntryMatcher(added.source)
        changed: Spool[EncodedEntry] = Spool(batch=500)
        with self._database.reading() as sql:
            profile = catalog_profile(sql)
            is_new = not sql.execute("SELECT 1 FROM entry WHERE source = ? LIMIT 1", (source.name,)).fetchall()

        def put_known(writer: EntryWriter, incoming: EncodedEntry) -> None:
            if row := matcher.exact(writer.sql, incoming):
                matcher.claim(self._put(writer, source, incoming, row))
            else:
                changed.append(incoming)

        def put_changed(writer: EntryWriter, placed: tuple[int, tuple[EncodedEntry, IndexEntry | None]]) -> None:
            place, (incoming, index_entry) = placed
            index_entry = index_entry if writer.profile is profile else None  # another program may have changed it
            matcher.claim(
                self._put(writer, source, incoming, matcher.earlier(writer.sql, place, incoming), index_entry)
            )

        def put_orphans(writer: EntryWriter, orphans: tuple[str, list[EncodedEntry]]) -> None:
            parent, pages = orphans
            if number := put_pages(writer, source, parent, [load_records(page.original)[0] for page in pages]):
                matcher.claim(number)
            else:
                for page in pages:
                    put_changed(writer, (-1, (page, None)))

        if not is_new:
            self._in_transactions(staged, put_known, added)
        if len(changed):
            with self._database.reading() as sql:
                matcher.pair_edits(sql, changed, staged)
        rest = with_index_entries(staged if is_new else changed, source, profile, workers)
        self._in_transactions(enumerate(rest), put_changed, added)
        self._in_transactions(staged.orphans(), put_orphans, added)
        if not is_new and (self._options.withdraw_missing or not self._options.partial):
            self._note_missing(added, matcher)

    def _put(
        self,
        writer: EntryWriter,
        source: SourceSettings,
        incoming: EncodedEntry,
        row: EntryRow | None,
        index_entry: IndexEntry | None = None,
    ) -> int:
        self._written += 1
        if self._progress and self._written % 200 == 0:
            self._progress(self._written)
        if self._options.partial or (row and row.source != source.name):
            # The record stays in the source that first brought it, under that source's rules.
            source, records = writer.source(row.source if row else source.name), load_records(incoming.original)
            if row and self._options.partial:
                records = _amended(load_records(row.original), records, self._columns)
            validator = validator_for(source, writer.profile)
            checked = validator.encode(records, validator.supplied - records[0].fields.keys())
            incoming, index_entry = checked._replace(id=incoming.id, files=incoming.files), None
        return writer.put(source, incoming, row, (same_item_title.name,), index_entry)

    def _note_missing(self, added: Added, matcher: EntryMatcher) -> None:
        with self._database.reading() as sql:
            query = "SELECT number FROM entry WHERE source = ? AND withdrawn_by IS NULL"
            missing = Spool(n for (n,) in sql.execute(query, (added.source.name,)) if not matcher.is_claimed(n))
        # A row that could not be read is not a row that was taken out.
        is_whole = not any(finding.rule in ("unreadable-record", "partial-harvest") for finding in added.findings)

        def withdraw(writer: EntryWriter, number: int) -> None:
            writer.withdraw(require_row(writer.sql, number), "source", "Its file no longer has it")

        if self._options.withdraw_missing and is_whole:
            self._in_transactions(missing, withdraw, added)
        else:
            added.missing = len(missing)

    def _in_transactions(self, items: Iterable[T], write: Callable[[EntryWriter, T], None], added: Added) -> None:
        items = iter(items)
        for earlier_transactions, first in enumerate(items):
            if earlier_transactions:
                self._database.give_way()
            with writing(self._database) as writer:
                for item in chain([first], islice(items, self._options.records_per_transaction - 1)):
                    write(writer, item)
            added.tally += writer.tally


def _amended(held: list[Record], given: list[Record], columns: Iterable[str]) -> list[Record]:
    """As in a batch edit: an empty cell clears its field, and a field with no column stays."""
    whole = held[0].with_fields({**{name: [] for name in columns}, **given[0].fields})
    whole = replace(whole, files=given[0].files or whole.files, collections=given[0].collections or whole.collections)
    return [whole, *(given[1:] or held[1:])]
