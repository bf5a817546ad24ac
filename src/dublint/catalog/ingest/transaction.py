"""A transaction on one source whose records all have ids, as a harvest's do."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dublint.catalog.entries import AddCounts, SourceSettings
from dublint.catalog.ingest.compounds import PageGrouper
from dublint.catalog.ingest.validation import own_id, validator_for
from dublint.catalog.ingest.writer import EntryWriter
from dublint.catalog.storage.documents import load, load_records
from dublint.catalog.storage.reading import rows_with_id
from dublint.model import DublintError, Record
from dublint.rules import across_records

_COMPARING_RULES = frozenset(rule.name for rule in across_records.RULES)


class SourceTransaction:
    """`sweep` numbers a complete pass over the source, which may take many batches."""

    def __init__(self, writer: EntryWriter, source: str, pass_number: int | None) -> None:
        self._writer, self._pass_number = writer, pass_number
        self._source = writer.source(source)
        self._validator = validator_for(self._source, writer.profile)

    @property
    def tally(self) -> AddCounts:
        return self._writer.tally

    def put(self, records: Iterable[Record]) -> None:
        """Add or update these objects with their pages. Of two with one id, the later stands."""
        grouper: PageGrouper[Record] = PageGrouper()
        not_carried = set(self._validator.supplied)
        for record in records:
            grouper.add(record, record)
            not_carried -= record.fields.keys()
        for group in grouper:
            self._put(group, not_carried)
        for parent, pages in grouper.orphans():
            if put_pages(self._writer, self._source, parent, pages):
                self.mark_seen([parent])
            else:
                for page in pages:
                    self._put([page], not_carried)

    def _put(self, records: Sequence[Record], not_carried: set[str]) -> None:
        if (id := own_id(records[0])) is None:
            raise DublintError(f"{self._source.name}: a record has no identifier, so it could never be updated.")
        incoming = self._validator.encode(records, not_carried)
        earlier = next(iter(rows_with_id(self._writer.sql, self._source.name, id)), None)
        self._writer.put(self._source, incoming, earlier, keep=_COMPARING_RULES)
        self.mark_seen([id])

    def delete(self, ids: Iterable[str]) -> None:
        for id in ids:
            for row in rows_with_id(self._writer.sql, self._source.name, id):
                self._writer.withdraw(row, "source", "Its source deleted it")

    def mark_seen(self, ids: Iterable[str]) -> None:
        if self._pass_number is not None:
            # The mark only rises, so that a harvest that overlaps a later one can't make a record look unseen.
            query = "UPDATE entry SET sweep = max(coalesce(sweep, 0), ?) WHERE id = ? AND +source = ?"
            marks = ((self._pass_number, id, self._source.name) for id in ids)
            self._writer.sql.executemany(query, marks)

    def save_state(self, state: Mapping[str, Any]) -> None:
        self._writer.sql.execute("UPDATE source SET state = ? WHERE name = ?", (json.dumps(state), self._source.name))


def put_pages(writer: EntryWriter, source: SourceSettings, parent: str, pages: Sequence[Record]) -> int:
    """Pages that came without their object join it, if the source has it. Returns its number, or 0."""
    row = next(iter(rows_with_id(writer.sql, source.name, parent)), None)
    if row is None:
        return 0
    whole, *held = load_records(row.original)
    for page in pages:
        at = next((at for at, one in enumerate(held) if _is_same_page(one, page)), len(held))
        held[at : at + 1] = [page]
    if all(page.position for page in held):
        held.sort(key=lambda page: page.position or 0)
    validator = validator_for(source, writer.profile)
    incoming = validator.encode([whole, *held], validator.excused(whole, load(row.findings)))
    return writer.put(source, incoming, row, keep=_COMPARING_RULES)


def _is_same_page(one: Record, other: Record) -> bool:
    for mine, theirs in ((own_id(one), own_id(other)), (one.position, other.position), (one.files, other.files)):
        if mine and theirs:
            return mine == theirs
    return one.texts("dc.title") == other.texts("dc.title")
