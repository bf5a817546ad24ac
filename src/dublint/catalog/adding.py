"""Adding a file. All of it is read and checked before any is written, so one that can't be read changes nothing."""

import gc
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from dublint.catalog import files, origins
from dublint.catalog.batch import put_pages
from dublint.catalog.database import Database
from dublint.catalog.documents import Incoming, KeptFinding, as_document, keep_finding, load, load_records
from dublint.catalog.entries import SourceSettings, StoredFile, Tally
from dublint.catalog.examiner import Examiner, assemble, examiner_for, own_id
from dublint.catalog.filing import Filing, filing_of
from dublint.catalog.gathering import Gathering, Shelf
from dublint.catalog.matching import Matcher
from dublint.catalog.reading import Row, require_row
from dublint.catalog.rechecking import catch_up, compare_titles
from dublint.catalog.settings import (
    catalog_profile,
    changed_source,
    own_profile,
    read_source,
    same_profile,
    write_source,
)
from dublint.catalog.writer import Writer, writing
from dublint.disk import Spool
from dublint.engine.check import Check, Progress
from dublint.formats import ReadOptions, Source, open_source
from dublint.model import DublintError, Finding, Record, Summary
from dublint.profile import Profile
from dublint.rules.across import same_item_title

RECORDS_PER_TRANSACTION = 5000

_OBJECTS_BETWEEN_COLLECTIONS = 500_000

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
    apart_from: tuple[str, ...] = ()  # sources that the file is known not to be a copy of
    records_per_transaction: int = RECORDS_PER_TRANSACTION


@dataclass
class Added:
    file: Source
    source: SourceSettings
    summary: Summary
    findings: Spool[Finding] = field(default_factory=Spool)  # errors and file-wide ones, with their rows
    tally: Tally = field(default_factory=Tally)
    pages: int = 0
    missing: int = 0  # the source's records that the file no longer has


@contextmanager
def seldom_collecting_garbage() -> Iterator[None]:
    """Records hold no cycles, and Python's looking for them would take a tenth of a load's time."""
    usual = gc.get_threshold()
    if usual[0] >= _OBJECTS_BETWEEN_COLLECTIONS:  # as when another thread is adding too
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class _Piece(NamedTuple):
    """One record of the file: an object taken alone, or a page."""

    number: int
    alone: Incoming


class Adding:
    def __init__(self, database: Database, options: AddOptions, progress: Progress | None = None) -> None:
        self._database, self._options = database, options
        self._progress = progress or (lambda count: None)
        self._late: Shelf[Finding] = Shelf()
        self._gathering: Gathering[_Piece] = Gathering()
        self._written = 0

    def run(self, path: str | Path) -> Added:
        location = origins.location_of(path)
        with self._database.reading() as sql:
            file, known = self._open(sql, path, location)
            source = self._settings(sql, file, known, location)
            examiner = examiner_for(source, own_profile(sql) or source.profile)
        with self._database.explained():
            added = self._read(file, source, examiner)
        with self._database.writing() as sql:
            if known is None and not self._options.source:
                # Another program may have added this file, or one of the same name, while it was being read.
                rival = origins.source_at(sql, location)
                source = replace(source, name=rival.name if rival else origins.unused_name(sql, file.name))
            write_source(sql, source)
            if location:
                sql.execute("REPLACE INTO path VALUES (?, ?)", (location, source.name))
        added.source = source
        catch_up(self._database)
        self._store(added)
        compare_titles(self._database)
        return added

    def _open(self, sql: sqlite3.Connection, path: str | Path, location: str) -> tuple[Source, SourceSettings | None]:
        options = self._options
        known = read_source(sql, options.source) if options.source else origins.source_at(sql, location)
        if known and known.kind == "harvest":
            raise DublintError(f"“{known.name}” is harvested, so files can't be added to it. Choose another source.")
        rules = known or read_source(sql, options.collection or "")
        file = open_source(path, options.profile or (rules.profile if rules else catalog_profile(sql)), options.reading)
        if known or options.source or not (like := origins.source_like(sql, file, options.apart_from)):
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
            name = options.source or origins.unused_name(sql, file.name)
            joined = read_source(sql, options.collection or "")
            rules = joined if joined and joined.kind == "collection" else SourceSettings(name, file.profile)
            known = replace(rules, name=name, kind="file", title="", state={})
        stated: dict[str, Any] = {
            name: getattr(options, name) for name in ("contexts", "mapping", "reject_errors", "collection")
        }
        changes = {name: value for name, value in stated.items() if value is not None}
        return changed_source(known, profile=file.profile, location=location or known.location, **changes)

    def _read(self, file: Source, source: SourceSettings, examiner: Examiner) -> Added:
        check = Check([file], source.profile, examiner.options, progress=self._progress)
        added = Added(file, source, check.summary)
        for record, findings in check.records():
            for finding in findings:
                if finding.severity == "error" or finding.record is None:
                    added.findings.append(finding)
                if record is None and finding.record is not None:
                    self._late.put(finding.record, finding)
            if record is not None:
                added.pages += record.parent is not None
                kept = [keep_finding(finding, 0) for finding in findings]
                stored = self._keep_files(file, record) if record.files else ()
                alone = assemble(own_id(record), [as_document(record)], [examiner.mapped(record)], kept, stored)
                self._gathering.add(record, _Piece(record.number, alone))
        return added

    def _keep_files(self, file: Source, record: Record) -> list[StoredFile]:
        kept = []
        for attached in record.files:
            if stream := file.open_file(record, attached.name):
                with stream:
                    kept.append(files.measure(stream, attached, 0))
                    files.store(self._database.folder, stream, kept[-1].sha256, attached.name)
        return kept

    def _whole(self, pieces: list[_Piece]) -> Incoming:
        findings: list[KeptFinding] = []
        for page, (number, alone) in enumerate(pieces):
            findings += [[page, *finding[1:]] for finding in alone.findings] if page else alone.findings
            findings += [keep_finding(finding, page) for finding in self._late.get(number)]
        if len(pieces) == 1:
            return pieces[0].alone._replace(findings=findings)
        parts = [piece.alone for piece in pieces]
        return assemble(
            parts[0].id,
            [load(part.original)[0] for part in parts],
            [load(part.mapped)[0] if part.mapped else None for part in parts],
            findings,
            [file._replace(page=page) for page, part in enumerate(parts) for file in part.files],
        )

    def _wholes(self) -> Iterator[Incoming]:
        return map(self._whole, self._gathering)

    def _store(self, added: Added) -> None:
        source, matcher = added.source, Matcher(added.source)
        changed: Spool[Incoming] = Spool(batch=500)
        with self._database.reading() as sql:
            profile = catalog_profile(sql)
            is_new = not sql.execute("SELECT 1 FROM entry WHERE source = ? LIMIT 1", (source.name,)).fetchall()

        def put_known(writer: Writer, incoming: Incoming) -> None:
            if row := matcher.exact(writer.sql, incoming):
                matcher.claim(self._put(writer, source, incoming, row))
            else:
                changed.append(incoming)

        def put_changed(writer: Writer, placed: tuple[int, Incoming, Filing | None]) -> None:
            place, incoming, filing = placed
            matcher.claim(self._put(writer, source, incoming, matcher.earlier(writer.sql, place, incoming), filing))

        def put_strays(writer: Writer, strays: tuple[str, list[_Piece]]) -> None:
            pages = [self._whole([piece]) for piece in strays[1]]
            if number := put_pages(writer, source, strays[0], [load_records(page.original)[0] for page in pages]):
                matcher.claim(number)
            else:
                for page in pages:
                    put_changed(writer, (-1, page, None))

        if not is_new:
            self._in_transactions(self._wholes(), put_known, added)
        if len(changed):
            with self._database.reading() as sql:
                matcher.pair_edits(sql, changed, self._wholes())
        rest = enumerate(self._wholes() if is_new else changed)
        self._in_transactions(((at, one, filing_of(one, source, profile)) for at, one in rest), put_changed, added)
        self._in_transactions(self._gathering.strays(), put_strays, added)
        if not is_new:
            self._note_missing(added, matcher)

    def _put(
        self, writer: Writer, source: SourceSettings, incoming: Incoming, row: Row | None, filing: Filing | None = None
    ) -> int:
        self._written += 1
        if self._written % 200 == 0:
            self._progress(self._written)
        if row and row.source != source.name:
            # The record stays in the source that first brought it, under that source's rules.
            source, records = writer.source(row.source), load_records(incoming.original)
            examiner = examiner_for(source, writer.profile)
            findings = examiner.check(records, examiner.supplied - records[0].fields.keys())
            incoming = examiner.incoming(records, findings, incoming.files)
        return writer.put(source, incoming, row, (same_item_title.name,), filing)

    def _note_missing(self, added: Added, matcher: Matcher) -> None:
        with self._database.reading() as sql:
            query = "SELECT number FROM entry WHERE source = ? AND withdrawn_by IS NULL"
            missing = Spool(n for (n,) in sql.execute(query, (added.source.name,)) if not matcher.is_claimed(n))
        # A row that could not be read is not a row that was taken out.
        is_whole = not any(finding.rule in ("unreadable-record", "partial-harvest") for finding in added.findings)

        def withdraw(writer: Writer, number: int) -> None:
            writer.withdraw(require_row(writer.sql, number), "source", "Its file no longer has it")

        if self._options.withdraw_missing and is_whole:
            self._in_transactions(missing, withdraw, added)
        else:
            added.missing = len(missing)

    def _in_transactions(self, things: Iterable[T], write: Callable[[Writer, T], None], added: Added) -> None:
        things, size = iter(things), self._options.records_per_transaction
        with ThreadPoolExecutor(1) as helper:
            following: Future[list[T]] = helper.submit(list, islice(things, size))
            while some := following.result():
                with writing(self._database) as writer:
                    for thing in some:
                        write(writer, thing)
                    writer.index.flush_lists()
                    # The next records are made ready while SQLite indexes the words and commits.
                    following = helper.submit(list, islice(things, size))
                added.tally += writer.tally
                if len(some) == size:
                    self._database.give_way()
