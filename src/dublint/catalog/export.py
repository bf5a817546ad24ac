"""A catalog's entries as a source of records, so that anything that reads files can read them."""

import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from dublint.catalog.entries import Selection
from dublint.catalog.guesses import public_moves
from dublint.catalog.settings import catalog_profile, read_sources, require_source, same_profile
from dublint.catalog.storage import files
from dublint.catalog.storage.documents import load, load_files, load_records
from dublint.catalog.storage.reading import EntryRow, collections, every_row, require_row
from dublint.formats import ReadOptions, Source
from dublint.formats.jsonl import JSON_LINES
from dublint.formats.registry import without_private
from dublint.formats.source import OriginalRecord
from dublint.io import Spool
from dublint.model import DublintError, Loss, Record
from dublint.profile import Profile
from dublint.profile.privacy import privacy_of
from dublint.profile.validation import suggest


class CatalogSource(Source):
    """The selected live entries as a source of records, read in the caller's transaction so that every pass agrees.

    A record's `line` is its entry's number, which is how a loss report points at it.
    """

    format = JSON_LINES.name
    has_pages = True

    def __init__(
        self,
        sql: sqlite3.Connection,
        folder: Path,
        selection: Selection,
        original: bool,
        public: bool,
        numbers: Sequence[int] | None,
        takes_guesses: bool = False,
    ) -> None:
        super().__init__(folder, str(folder), _profile_of(sql, selection, original), ReadOptions())
        self._sql, self._selection, self._original = sql, selection._replace(withdrawn=False), original
        self._numbers = numbers
        self._public = public
        profile, sources = catalog_profile(sql), read_sources(sql)
        self._privacy_in = {source.name: privacy_of(profile, source.profile) for source in sources}
        self.guesses = None  # each source has its own
        self._moves_in = {source.name: public_moves(source) for source in sources if takes_guesses}
        self.privacy = privacy_of(profile, *(one.profile for one in sources if selection.source in (None, one.name)))
        self.withheld: Spool[Loss] = Spool()  # the private values that a public export has left out

    def __iter__(self) -> Iterator[Record]:
        number, self.withheld = 0, Spool()
        for row in self._rows():
            for record in self._records(row):
                number += 1
                record.source, record.number, record.line, record.notices = self.name, number, row.number, ()
                privacy = self._privacy_in[row.source]
                given = without_private(record, privacy, self.withheld.append) if self._public else record
                yield moves.apply(given).record if (moves := self._moves_in.get(row.source)) else given

    def originals(self) -> Iterator[OriginalRecord]:
        """Each record as its source gave it, with the fields whose values mapping or privacy has taken out."""
        for row in self._rows():
            for original, given in zip(load_records(row.original), self._records(row), strict=True):
                given = self._privacy_in[row.source].public(given) if self._public else given
                texts = {value.text for values in given.fields.values() for value in values}
                lost = (
                    name for name, values in original.fields.items() if any(one.text not in texts for one in values)
                )
                yield OriginalRecord(original, lost=frozenset(lost))

    def _rows(self) -> Iterator[EntryRow]:
        if self._numbers is None:
            return every_row(self._sql, self._selection)
        return (row for number in self._numbers if not (row := require_row(self._sql, number)).withdrawn_by)

    def _records(self, row: EntryRow) -> list[Record]:
        records = load_records(row.original if self._original else row.mapped or row.original)
        if not self._original:
            records[0].collections = tuple(load(row.collections))
        if len(records) > 1:
            # Pages find their object by its id, which two sources may both have used.
            namesakes = self._sql.execute("SELECT count(*) FROM entry WHERE id = ?", (row.id,)).fetchone()[0]
            records[0].id = row.id if namesakes == 1 else f"record-{row.number}"
            for page in records[1:]:
                page.parent = records[0].id
        if self._public:
            restricted = {file.name for file in load_files(row.files) if not file.public}
            for record in records:
                record.files = tuple(file for file in record.files if file.name not in restricted)
        return records

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """The stored file that a record names, or None if the catalog does not have it."""
        row = require_row(self._sql, record.line or 0)
        named = [file for file in load_files(row.files) if file.name == name]
        if len(named) > 1:
            positions = [one.position for one in load_records(row.original)]
            named.sort(key=lambda file: (bool(file.page), positions[file.page]) != (record.is_page, record.position))
        path = files.path_of(self.path, named[0].sha256) if named else None
        return path.open("rb") if path and path.is_file() else None


def _profile_of(sql: sqlite3.Connection, selection: Selection, original: bool) -> Profile:
    names = [collection.name for collection in collections(sql)]
    for name in selection.collections:
        if name not in names:
            raise DublintError(f"The catalog has no collection “{name}”.{suggest(name, names)}")
    sources = [require_source(sql, selection.source)] if selection.source else read_sources(sql)
    if not original or not sources:
        return catalog_profile(sql)
    if not all(same_profile(source.profile, sources[0].profile) for source in sources):
        raise DublintError("The sources have different profiles, so their originals go one source at a time.")
    return sources[0].profile
