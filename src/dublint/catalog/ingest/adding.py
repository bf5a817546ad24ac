"""Adding a file. All of it is read and checked before any is written, so one that can't be read changes nothing."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from dublint.catalog import settings
from dublint.catalog.entries import AddCounts, StoredFile
from dublint.catalog.ingest.compounds import ListsOnDisk, PageGrouper, RecordLink
from dublint.catalog.ingest.habits import keep_column_findings, learn_habits
from dublint.catalog.ingest.matching import EntryMatcher, location_of, source_at, source_like, unused_name
from dublint.catalog.ingest.rechecking import compare_titles, recheck_stale
from dublint.catalog.ingest.validation import own_id, validator_for, without_path
from dublint.catalog.ingest.writer import EntryWriter, in_transactions, put_pages
from dublint.catalog.search.index_writer import IndexEntry, with_index_entries
from dublint.catalog.settings import SourceSettings
from dublint.catalog.storage import files
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import EncodedEntry, as_document, load, load_records, store_finding
from dublint.catalog.storage.reading import EntryRow, require_row
from dublint.checking.parallel.workers import Workers, local_workers
from dublint.checking.runner import CheckRun, ProgressCallback
from dublint.formats import ReadOptions, Source, open_source
from dublint.formats.matched_headings import require_matched_headings
from dublint.io import Spool
from dublint.model import DublintError, Finding, Record, Summary
from dublint.profile import Profile
from dublint.profile.matching import with_matches
from dublint.rules.across_records import same_item_title

RECORDS_PER_TRANSACTION = 20_000  # each commit rewrites much of the indexes, so few are far quicker than many


@dataclass(frozen=True)
class AddOptions:
    """How to add a file, and the rules for its source. A rule that is None stays as the source has it."""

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


@dataclass
class Added:
    """What came of adding one file: its check, and how many entries it added or changed."""

    file: Source
    source: SourceSettings
    summary: Summary
    findings: Spool[Finding] = field(default_factory=Spool)  # errors and file-wide ones, with their rows
    pages: int = 0
    tally: AddCounts = field(default_factory=AddCounts)
    missing: int = 0  # the source's records that the file no longer has


_StagedRecord = tuple[int, EncodedEntry]  # the number of an object or a page, and it encoded as a whole entry
_Encoded = tuple[int, RecordLink, EncodedEntry, Record | None]  # the record comes along only if it names files


def _encode(source: SourceSettings, profile: Profile, records: list[Record]) -> list[_Encoded]:
    """This runs beside the check, perhaps in another process."""
    mapped = validator_for(source, profile).mapped
    return [
        (
            record.number,
            RecordLink(record.id, record.source, record.parent, record.position),
            EncodedEntry.of(own_id(record), [as_document(kept := without_path(record))], [mapped(kept)], []),
            record if record.files else None,
        )
        for record in records
    ]


class StagedFile:
    """A file's records, checked and mapped, waiting in temporary files to be stored. Iterating gives whole entries."""

    def __init__(self, file: Source, folder: Path) -> None:
        self._file, self._folder = file, folder
        self._late: ListsOnDisk[Finding] = ListsOnDisk()  # by record number
        self._grouper: PageGrouper[_StagedRecord] = PageGrouper()

    def read(self, check: CheckRun, source: SourceSettings, profile: Profile) -> Added:
        """Run the check through the file, and copy the files that its records name into the catalog's folder."""
        added = Added(self._file, source, check.summary)
        for _, batch, findings in check.observing(partial(_encode, source, profile)):
            added.findings.extend(one for one in findings if one.severity == "error" or one.record is None)
            if batch:
                added.pages += self._take(batch.result, batch.records_before, findings)
                continue
            for finding in findings:
                if finding.record is not None:
                    self._late.put(finding.record, finding)
        return added

    def _take(self, encoded: list[_Encoded], records_before: int, findings: list[Finding]) -> int:
        """Stage a batch of records. Returns how many of them are pages."""
        kept = defaultdict(list)
        for finding in findings:
            kept[finding.record].append(store_finding(finding, 0))
        for number, link, alone, record in encoded:
            number += records_before
            alone.findings.extend(kept.get(number, ()))
            if record:
                alone = alone._replace(files=self._keep_files(replace(record, number=number)))
            self._grouper.add(link, (number, alone))
        return sum(link.parent is not None for _, link, _, _ in encoded)

    def _keep_files(self, record: Record) -> list[StoredFile]:
        kept = []
        for attached in record.files:
            if stream := self._file.open_file(record, attached.name):
                with stream:
                    kept.append(files.measure(stream, attached, 0))
                    files.store(self._folder, stream, kept[-1].sha256, attached.name)
        return kept

    def __iter__(self) -> Iterator[EncodedEntry]:
        """Each object with its pages."""
        return map(self._whole, self._grouper)

    def orphans(self) -> Iterator[tuple[str, list[EncodedEntry]]]:
        """The pages whose object is not in the file, by that object's id."""
        for parent, staged in self._grouper.orphans():
            yield parent, [self._whole([one]) for one in staged]

    def _whole(self, records: list[_StagedRecord]) -> EncodedEntry:
        parts = [alone for _, alone in records]
        findings = parts[0].findings.copy()
        for page, (number, alone) in enumerate(records):
            findings += [finding | {"record": page} for finding in alone.findings] if page else []
            findings += [store_finding(finding, page) for finding in self._late.get(number)]
        if len(parts) == 1:
            return parts[0]._replace(findings=findings)
        documents = [load(part.original)[0] for part in parts]
        mapped = [load(part.mapped)[0] if part.mapped else None for part in parts]
        kept = [file._replace(page=page) for page, part in enumerate(parts) for file in part.files]
        return EncodedEntry.of(parts[0].id, documents, mapped, findings)._replace(files=kept)


class FileImport:
    """The adding of one file: finding its source, checking its records, and matching them with earlier entries."""

    def __init__(self, database: Database, options: AddOptions, progress: ProgressCallback | None = None) -> None:
        self._database, self._options, self._progress = database, options, progress
        self._write = partial(in_transactions, database, RECORDS_PER_TRANSACTION)
        self._written = 0
        self._columns: list[str] = []

    def run(self, path: str | Path, before_writing: Callable[[], None]) -> Added:
        """Read and check the file, call `before_writing`, and then store the records."""
        location = location_of(path)
        with self._database.reading() as sql:
            file, known = self._open(sql, path, location)
            require_matched_headings([file], self._options.reading.columns)
            source = self._settings(sql, file, known, location).with_columns(file.profile.matched, file.guesses)
            self._columns = [column.field for column in file.columns if column.field]
            profile = settings.own_profile(sql) or source.profile
        size = file.path.stat().st_size if file.path.is_file() else 0
        with self._database.explained(), local_workers(size, self._options.processes) as workers:
            checking = replace(validator_for(source, profile).checker.options, partial=self._options.partial)
            check = CheckRun(
                [file], source.profile, checking, each_record=True, progress=self._progress, workers=workers
            )
            staged = StagedFile(file, self._database.folder)
            added = staged.read(check, source, profile)
            before_writing()
            added.source = self._register(source, file.name, location, is_named=bool(known or self._options.source))
            recheck_stale(self._database)
            is_new = self._store(staged, added, workers)
        if is_new and not self._options.partial:  # the check has just learned from all of the source's records
            keep_column_findings(self._database, added.source.name, added.findings)
        else:
            learn_habits(self._database, added.source.name, added.tally.changed + added.tally.unchanged)
        compare_titles(self._database)
        return added

    def _register(self, source: SourceSettings, file_name: str, location: str, is_named: bool) -> SourceSettings:
        with self._database.writing() as sql:
            if not is_named:
                # Another program may have added this file, or one of the same name, while it was being read.
                rival = source_at(sql, location)
                source = replace(source, name=rival.name if rival else unused_name(sql, file_name))
            settings.write_source(sql, source)
            if location:
                sql.execute("REPLACE INTO path VALUES (?, ?)", (location, source.name))
        return source

    def _open(self, sql: sqlite3.Connection, path: str | Path, location: str) -> tuple[Source, SourceSettings | None]:
        options = self._options
        known = settings.read_source(sql, options.source) if options.source else source_at(sql, location)
        if known and known.kind == "harvest":
            raise DublintError(f"“{known.name}” is harvested, so files can't be added to it. Choose another source.")
        rules = known or settings.read_source(sql, options.collection or "")
        profile = options.profile or (rules.profile if rules else settings.catalog_profile(sql))
        file = self._open_for(known, path, profile)
        if known or options.source or not (like := source_like(sql, file, options.apart_from)):
            return file, known
        if settings.same_profile(like.profile, file.profile):
            return (self._open_for(like, path, profile) if like.matched and location else file), like
        if options.profile or not location:
            return file, None
        return self._open_for(like, path, like.profile), like

    def _open_for(self, source: SourceSettings | None, path: str | Path, profile: Profile) -> Source:
        """The file, with the source's columns settled as before, unless the user or the profile now says otherwise."""
        reading = self._options.reading
        now = with_matches(profile, reading.columns)
        earlier = [match for match in (source.matched if source else ()) if not now.settled(match[0])]
        return open_source(path, profile, replace(reading, columns=(*earlier, *reading.columns)))

    def _settings(
        self, sql: sqlite3.Connection, file: Source, known: SourceSettings | None, location: str
    ) -> SourceSettings:
        options = self._options
        if known is None:
            name = options.source or unused_name(sql, file.name)
            joined = settings.read_source(sql, options.collection or "")
            rules = joined if joined and joined.kind == "collection" else SourceSettings(name, file.profile)
            known = replace(rules, name=name, kind="file", title="", state={})
        changes = {name: getattr(options, name) for name in ("contexts", "mapping", "reject_errors", "collection")}
        return settings.changed_source(known, profile=file.profile, location=location or known.location, **changes)

    def _store(self, staged: StagedFile, added: Added, workers: Workers | None) -> bool:
        """Write the records. Gives whether they are the source's first."""
        source, matcher = added.source, EntryMatcher(added.source)
        changed: Spool[EncodedEntry] = Spool(batch=500)
        with self._database.reading() as sql:
            profile = settings.catalog_profile(sql)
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
            added.tally += self._write(staged, put_known)
        if len(changed):
            with self._database.reading() as sql:
                matcher.pair_edits(sql, changed, staged)
        rest = with_index_entries(staged if is_new else changed, source, profile, workers)
        added.tally += self._write(enumerate(rest), put_changed)
        added.tally += self._write(staged.orphans(), put_orphans)
        if not is_new and (self._options.withdraw_missing or not self._options.partial):
            self._note_missing(added, matcher)
        return is_new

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
            added.tally += self._write(missing, withdraw)
        else:
            added.missing = len(missing)


def _amended(held: list[Record], given: list[Record], columns: Iterable[str]) -> list[Record]:
    """As in a batch edit: an empty cell clears its field, and a field with no column stays."""
    whole = held[0].with_fields({**{name: [] for name in columns}, **given[0].fields})
    whole = replace(whole, files=given[0].files or whole.files, collections=given[0].collections or whole.collections)
    return [whole, *(given[1:] or held[1:])]
