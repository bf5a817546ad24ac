"""The catalog: the one object through which records are stored, changed, searched and exported."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from dublint.catalog import backup, handles, settings
from dublint.catalog.entries import BrowseList, Collection, Entry, Quality, Results, Selection, StoredFile, Version
from dublint.catalog.export import CatalogSource
from dublint.catalog.ingest import rechecking
from dublint.catalog.ingest.adding import Added, AddOptions, FileImport
from dublint.catalog.ingest.deposit import Deposited, DepositRun, Submission, Upload, edit_entry
from dublint.catalog.ingest.habits import learn_habits
from dublint.catalog.ingest.validation import validator_for
from dublint.catalog.ingest.writer import SourceTransaction, writing
from dublint.catalog.search import ranking
from dublint.catalog.search.facets import FacetCache
from dublint.catalog.settings import CatalogSettings, SourceSettings
from dublint.catalog.storage import files, reading
from dublint.catalog.storage.database import Database
from dublint.catalog.storage.documents import load
from dublint.checking.runner import ProgressCallback
from dublint.conversion import Conversion, ConvertOptions, convert
from dublint.conversion.run import output_format
from dublint.formats import Source
from dublint.formats.registry import format_named
from dublint.model import DublintError, Record
from dublint.profile import Profile, load_profile

EVERYTHING = Selection()


class Catalog:
    """One folder of records and files. Threads may share one Catalog, and processes one folder."""

    def __init__(
        self, folder: str | os.PathLike[str], create: bool = True, profile: Profile | str | Path | None = None
    ) -> None:
        """Open the folder, upgrading an older catalog. `profile` becomes the catalog's if it has none yet."""
        self.folder = Path(folder)
        profile = None if profile is None else load_profile(profile)
        self._database = Database(self.folder, create, after_migrating=rechecking.withhold_private_values)
        self._facets = FacetCache()
        if profile is not None:
            with self._database.writing() as sql:
                if settings.own_profile(sql) is None:
                    settings.write_profile(sql, profile)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """A first use that fails leaves no empty catalog behind, with a profile that nobody chose."""
        with suppress(DublintError):
            if failure and not self.count():
                self._database.remove_if_new()
        self.close()

    def close(self) -> None:
        """Close the database's idle connections."""
        self._database.close()

    # Settings and sources

    @property
    def settings(self) -> CatalogSettings:
        """The catalog's name, addresses and Handle prefix, as they now stand."""
        with self._database.reading() as sql:
            return settings.read_settings(sql)

    @property
    def profile(self) -> Profile:
        """The profile to which every record is mapped for searching, showing and serving."""
        with self._database.reading() as sql:
            return settings.catalog_profile(sql)

    def configure(
        self,
        name: str | None = None,
        handle_prefix: str | None = None,
        admin_email: str | None = None,
        base_url: str | None = None,
        profile: Profile | str | Path | None = None,
    ) -> None:
        """Change the settings that are given. Every record is mapped again if the profile changes."""
        changes = {"name": name, "handle_prefix": handle_prefix, "admin_email": admin_email, "base_url": base_url}
        with self._database.writing() as sql:
            settings.write_settings(sql, changes)
            if profile is not None:
                settings.write_profile(sql, load_profile(profile))
        self._recheck_stale()

    def sources(self) -> list[SourceSettings]:
        """Every source and collection, in order of name."""
        with self._database.reading() as sql:
            return settings.read_sources(sql)

    def source(self, name: str) -> SourceSettings | None:
        """The source or collection with this name, or None."""
        with self._database.reading() as sql:
            return settings.read_source(sql, name)

    def set_source(self, name: str, **changes: Any) -> SourceSettings:
        """Make a source or a collection, or change the given fields of its SourceSettings.

        Its records are checked and mapped again if their rules change.
        """
        with self._database.writing() as sql:
            earlier = settings.read_source(sql, name)
            source = settings.changed_source(earlier or SourceSettings(name, settings.catalog_profile(sql)), **changes)
            if earlier and earlier.kind != source.kind and reading.count(sql, Selection(source=name)):
                raise DublintError(f"The catalog already has a {earlier.kind} source “{name}”. Choose another name.")
            settings.write_source(sql, source)
            validator_for(source, settings.catalog_profile(sql))
        self._recheck_stale()
        return source

    def _recheck_stale(self) -> None:
        if rechecking.recheck_stale(self._database):
            self.compare_titles()

    def collections(self) -> list[Collection]:
        """Every collection that has been set up or that a record names, with its count of live entries."""
        with self._database.reading() as sql:
            return reading.collections(sql)

    def quality(self, source: str | None = None) -> list[Quality]:
        """The counts of findings and of passing entries, for one source or for each."""
        with self._database.reading() as sql:
            sources = settings.read_sources(sql) if source is None else [settings.require_source(sql, source)]
            return [
                reading.quality(sql, one.name)._replace(about_source=settings.read_column_findings(sql, one.name))
                for one in sources
            ]

    # Changing records

    def add(
        self,
        path: str | Path,
        options: AddOptions | None = None,
        progress: ProgressCallback | None = None,
        before_writing: Callable[[], None] = lambda: None,
    ) -> Added:
        """Add a file's or a folder's records, updating those that the catalog already has.

        `before_writing` is called once the file has been read and checked. If it raises, no record is stored.
        """
        return FileImport(self._database, options or AddOptions(), progress).run(path, before_writing)

    @contextmanager
    def batch(self, source: str, pass_number: int | None = None) -> Iterator[SourceTransaction]:
        """A transaction on a source whose records all have ids. It commits when the block ends without an error."""
        with writing(self._database) as writer:
            yield SourceTransaction(writer, source, pass_number)

    def unseen(self, source: str, pass_number: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The id and own collections of each live entry that neither this harvest pass nor a later one has listed."""
        with self._database.reading() as sql:
            test = "source = ? AND withdrawn_by IS NULL AND +id IS NOT NULL AND (sweep IS NULL OR sweep < ?)"
            for row in reading.rows_where(sql, test, source, pass_number):
                yield row.id or "", tuple(load(row.original)[0].get("collections", ()))

    def seen(self, source: str, pass_number: int, ids: Iterable[str]) -> set[str]:
        """Those of the ids that this harvest pass or a later one has listed."""
        with self._database.reading() as sql:
            query = "SELECT 1 FROM entry WHERE id = ? AND +source = ? AND sweep >= ?"
            return {id for id in ids if sql.execute(query, (id, source, pass_number)).fetchall()}

    def deposit(
        self, submissions: Sequence[Submission], collection: str | None = None, submitter: str = "", approver: str = ""
    ) -> Deposited:
        """Archive new objects with their files. Raises RejectedRecords, and stores nothing, if any has an error."""
        rules = self.collection(collection)
        deposited = DepositRun(self._database, rules, submitter, approver).of_submissions(submissions)
        self.learn_habits(rules.name, deposited.tally.changed)
        return deposited

    def collection(
        self, name: str | None, profile: Profile | None = None, contexts: tuple[str, ...] | None = None
    ) -> SourceSettings:
        """The rules that a deposit into this collection is held to. Nothing is stored by asking."""
        with self._database.reading() as sql:
            name = name or settings.DEFAULT_COLLECTION
            known = settings.read_source(sql, name) or SourceSettings(name, settings.catalog_profile(sql), "collection")
        if known.kind != "collection":
            raise DublintError(f"“{name}” is a source of added or harvested records. Deposit into a collection.")
        return settings.changed_source(known, profile=profile, contexts=contexts)

    def deposit_file(
        self,
        file: Source,
        collection: SourceSettings,
        folder: Path | None = None,
        submitter: str = "",
        approver: str = "",
    ) -> Deposited:
        """Deposit a sheet or a package. The files that it names are in `folder`, or else beside it."""
        deposited = DepositRun(self._database, collection, submitter, approver).of_file(file, folder)
        self._recheck_stale()
        # A deposit that was cut short is made again with records that are by then unchanged.
        self.learn_habits(collection.name, deposited.tally.changed + deposited.tally.unchanged)
        return deposited

    def update(
        self,
        number: int,
        record: Record,
        pages: Sequence[Record] | None = None,
        *,
        expected_version: int,
        by: str = "",
        files: Sequence[Upload] = (),
    ) -> Entry:
        """Save an edit by staff as a new version. Raises VersionConflict unless `expected_version` is the latest."""
        with self._database.reading() as sql:
            pages = reading.entry_of(sql, number).original_pages if pages is None else pages
        edited = edit_entry(self._database, number, Submission(record, pages, files), expected_version, by)
        self.learn_habits(edited.source, 1)
        return edited

    def withdraw(self, number: int, reason: str = "", by: str = "") -> None:
        """Take an entry out of public view, leaving a tombstone. Its source can't bring it back."""
        with writing(self._database) as writer:
            writer.withdraw(reading.require_row(writer.sql, number), "staff", reason, by)

    def restore(self, number: int, by: str = "") -> None:
        """Bring a withdrawn entry back."""
        with writing(self._database) as writer:
            writer.restore(reading.require_row(writer.sql, number), by)

    def recheck(self, source: str | None = None, progress: ProgressCallback | None = None) -> int:
        """Read the profile and mapping files again, and apply them. Returns how many entries came out differently."""
        rechecking.reload_rules(self._database, source)
        changed = rechecking.recheck_stale(self._database, progress)
        self.compare_titles()
        return changed

    def lost_rule_files(self) -> list[str]:
        """The profile and mapping files that have moved, for which the catalog goes by its own copies."""
        sources = self.sources()
        names = [self.profile.name, *(one.profile.name for one in sources)]
        names += [one.mapping.path for one in sources if one.mapping]
        return [name for name in dict.fromkeys(names) if Path(name).is_absolute() and not Path(name).is_file()]

    def learn_habits(self, source: str, changed: int) -> None:
        """Update the findings that come of a source's habits, if enough of its entries have just changed."""
        learn_habits(self._database, source, changed)

    def compare_titles(self) -> None:
        """Update the findings on items that two sources give different titles."""
        rechecking.compare_titles(self._database)

    # Finding records

    def get(self, number: int) -> Entry | None:
        """The entry with this number, even if it is withdrawn, or None."""
        with self._database.reading() as sql:
            return reading.as_entries(sql, [row])[0] if (row := reading.row_of(sql, number)) else None

    def resolve(self, handle: str) -> Entry | None:
        """The entry with this Handle, whether the catalog gave it or the record brought it."""
        with self._database.reading() as sql:
            number = handles.resolve(sql, handle)
            return reading.entry_of(sql, number) if number else None

    def look_up(self, text: str, source: str | None = None) -> Entry:
        """The one entry with this number, Handle or id, or with this id in `source`. Otherwise raises DublintError."""
        text = text.strip()
        if source is None and text.isascii() and text.isdecimal() and (entry := self.get(int(text[:19]))):
            return entry
        if source is None and (entry := self.resolve(text)):
            return entry
        with self._database.reading() as sql:
            rows = [row for row in reading.rows_where(sql, "id = ?", text) if source in (None, row.source)]
            if len(rows) == 1:
                return reading.as_entries(sql, rows)[0]
        if rows:
            listed = ", ".join(f"{row.number} (in {row.source})" for row in rows[:10])
            raise DublintError(f"Several records have the id “{text}”. Give one of their numbers: {listed}.")
        raise DublintError(f"No record has the number, Handle or id “{text}”. `dublint catalog search` lists records.")

    def history(self, number: int) -> list[Version]:
        """Every version, from the first to the present one."""
        with self._database.reading() as sql:
            return reading.history(sql, number)

    def withdrawn(self, offset: int = 0, limit: int = 50) -> list[Entry]:
        """The tombstones, the latest first."""
        latest = "withdrawn_by IS NOT NULL ORDER BY datestamp DESC, number DESC LIMIT ? OFFSET ?"
        with self._database.reading() as sql:
            rows = reading.rows_where(sql, latest, max(limit, 0), min(offset, reading.LARGEST_NUMBER))
            return reading.as_entries(sql, list(rows))

    def file_path(self, file: StoredFile) -> Path:
        """Where a stored file's bytes are on the disk."""
        return files.path_of(self.folder, file.sha256)

    def search(
        self,
        text: str = "",
        filters: ranking.Filters | None = None,
        sort: str = "relevance",
        offset: int = 0,
        limit: int = 20,
        facet_limit: int = 10,
    ) -> Results:
        """One page of the live entries that match, with facet counts. `filters` has the wanted values by facet."""
        with self._database.reading() as sql:
            search = ranking.Search(sql, self._facets.current(sql), text, filters or {})
            return search.page(sort, offset, limit, facet_limit)

    def matching(self, text: str = "", filters: ranking.Filters | None = None) -> list[int]:
        """The numbers of all the entries that a search finds, in ascending order."""
        with self._database.reading() as sql:
            return [*map(int, ranking.Search(sql, self._facets.current(sql), text, filters or {}).numbers)]

    def browse(self, name: str, start: str = "", offset: int = 0, limit: int = 50) -> BrowseList:
        """One page of a list in BROWSE_LISTS, in alphabetical order from `start`."""
        with self._database.reading() as sql:
            return ranking.browse(sql, name, start, offset, limit)

    def suggest(self, field: str, prefix: str, limit: int = 10) -> list[str]:
        """The commonest values of a field that begin with `prefix`, to complete what someone is typing."""
        with self._database.reading() as sql:
            return ranking.suggestions(sql, field, prefix, limit)

    # Listing by datestamp

    def entries(self, selection: Selection = EVERYTHING, after: int = 0, limit: int = 100) -> list[Entry]:
        """A page of entries in order of number, which no change disturbs. `after` is the page before's last number."""
        with self._database.reading() as sql:
            return reading.as_entries(sql, reading.select(sql, selection, after, limit))

    def count(self, selection: Selection = EVERYTHING) -> int:
        """How many entries the selection holds."""
        with self._database.reading() as sql:
            return reading.count(sql, selection)

    def earliest_datestamp(self) -> str:
        """A time that no entry's datestamp precedes."""
        with self._database.reading() as sql:
            earliest = sql.execute("SELECT min(datestamp) FROM entry").fetchone()[0]
            return min(filter(None, (earliest, settings.read_settings(sql).created)))

    def settled_time(self) -> str:
        """A time such that every change that can't be seen yet will have this datestamp or a later one."""
        return self._database.settled_time()

    # The catalog as a whole

    def export(
        self,
        out: Path,
        options: ConvertOptions,
        selection: Selection = EVERYTHING,
        original: bool = False,
        public: bool = False,
        progress: ProgressCallback | None = None,
        numbers: Sequence[int] | None = None,
    ) -> Conversion:
        """Write the live entries in any format: as mapped, or as their source gave them. `numbers` picks them."""
        if out.resolve().is_relative_to(self.folder.resolve()):
            raise DublintError.at(out, "this is inside the catalog. Choose a place elsewhere.")
        with self._database.reading() as sql:
            is_public = format_named(output_format(options.format, out, []), "write").is_public
            source = CatalogSource(sql, self.folder, selection, original, public or is_public, numbers, is_public)
            done = convert([source], out, replace(options, privacy=source.privacy), progress)
            done.losses.extend(source.withheld)
            return done

    def back_up(self, target: Path) -> tuple[int, int]:
        """Copy the catalog to a new folder, even while it is in use. Returns the counts of records and files."""
        return backup.back_up(self._database, target)

    def verify(self, progress: ProgressCallback | None = None) -> backup.Verification:
        """Test the database, the search index and the checksum of every record and file."""
        return backup.verify(self._database, progress)
