"""Which entry each record of a file was before. No entry is given to two records of one file."""

import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from dublint.catalog.entries import SourceSettings
from dublint.catalog.handles import UNREGISTERED_PREFIX
from dublint.catalog.ingest.similarity import RecordSignature, are_unrelated, compare, likeness, portrait
from dublint.catalog.storage.documents import Incoming, load
from dublint.catalog.storage.reading import Row, require_row, row_of, rows_where, rows_with_id
from dublint.checking.comparison.identity import id_key
from dublint.model import Record

_MOST_CANDIDATES = 100  # for one clue; what more records share tells nothing
_UNCONFIGURED = re.compile(rf"localhost|{UNREGISTERED_PREFIX}/")


def is_worldwide(id: str) -> bool:
    """Whether no other repository would use this id."""
    return "\0" not in (id_key(Record(id=id)) or "\0") and not _UNCONFIGURED.search(id)


def rows_elsewhere(sql: sqlite3.Connection, id: str) -> list[Row]:
    """The entries that are this very record, from whichever file. A harvest's are for the harvest to change."""
    sources = "SELECT name FROM source WHERE kind != 'harvest'"
    rows = list(rows_where(sql, f"id = ? AND +source IN ({sources}) ORDER BY number", id))
    return rows if rows and is_worldwide(id) else [row for row in rows if row.handle == id]


class Matcher:
    """Unchanged records are matched first, with `exact`. Only the entries left over can have been edited."""

    def __init__(self, source: SourceSettings) -> None:
        self._source = source
        self._claimed = bytearray()
        self._familiar = False
        self._edits: dict[int, int] = {}
        self._passed: dict[bytes, int] = {}

    def claim(self, number: int) -> None:
        self._claimed.extend(bytes(max(0, number + 1 - len(self._claimed))))
        self._claimed[number] = 1

    def is_claimed(self, number: int) -> bool:
        return number < len(self._claimed) and self._claimed[number] == 1

    def _free(self, rows: Iterable[Row]) -> list[Row]:
        return [row for row in rows if not self.is_claimed(row.number)]

    def _with_id(self, sql: sqlite3.Connection, id: str) -> list[Row]:
        if not sql.execute("SELECT 1 FROM entry WHERE id = ?", (id,)).fetchall():
            return []
        return self._free(rows_with_id(sql, self._source.name, id) or rows_elsewhere(sql, id))

    def exact(self, sql: sqlite3.Connection, incoming: Incoming) -> Row | None:
        if incoming.id is not None:
            rows = [row for row in self._with_id(sql, incoming.id) if row.fingerprint == incoming.fingerprint]
            found = rows[0] if rows else None
        else:
            found = self._same_without_id(sql, incoming.fingerprint)
        self._familiar |= found is not None
        return found

    def _same_without_id(self, sql: sqlite3.Connection, fingerprint: bytes) -> Row | None:
        query = """SELECT number FROM entry WHERE id IS NULL AND fingerprint = ? AND number > ? AND +source = ?
                   ORDER BY number"""
        for (number,) in sql.execute(query, (fingerprint, self._passed.get(fingerprint, 0), self._source.name)):
            if not self.is_claimed(number):
                return row_of(sql, number)
            self._passed[fingerprint] = number  # so that many identical rows don't each start from the first
        return None

    def earlier(self, sql: sqlite3.Connection, place: int, incoming: Incoming) -> Row | None:
        """The earlier self of the changed record at this place among those given to `pair_edits`."""
        # Another program may have added the very same record since `exact` looked.
        if incoming.id is None and (same := self._same_without_id(sql, incoming.fingerprint)):
            return same
        if incoming.id is not None and (rows := self._with_id(sql, incoming.id)):
            return self._likest([row for row in rows if row.fingerprint == incoming.fingerprint] or rows, incoming)
        number = self._edits.get(place)
        return None if number is None or self.is_claimed(number) else row_of(sql, number)

    def _likest(self, rows: list[Row], incoming: Incoming) -> Row | None:
        documents = load(incoming.original)
        is_running_number = documents[0]["stage"] == "new" and (incoming.id or "").isdecimal()
        if len(rows) == 1 and not is_running_number:
            return rows[0]
        new = self._portrait(incoming.original)
        olds = [(self._portrait(row.original), row) for row in rows[:_MOST_CANDIDATES]]
        related = [(old, row) for old, row in olds if not (is_running_number and are_unrelated(old, new))]
        return max(related, key=lambda pair: len(compare(pair[0], new).agreeing))[1] if related else None

    def _portrait(self, original: bytes) -> RecordSignature:
        return portrait(load(original), self._source.profile)

    def pair_edits(self, sql: sqlite3.Connection, changed: Iterable[Incoming], whole_file: Iterable[Incoming]) -> None:
        """Pair changed records with the entries that have no id and are no longer in the file as they were."""
        holders: defaultdict[int, list[int]] = defaultdict(list)
        query = "SELECT number FROM entry WHERE source = ? AND +id IS NULL"
        for (number,) in sql.execute(query, (self._source.name,)):
            if not self.is_claimed(number):
                for clue in set(self._portrait(require_row(sql, number).original).clues()):
                    holders[clue].append(number)
        if not holders:
            return
        in_file = Counter(
            clue for one in whole_file for clue in set(self._portrait(one.original).clues()) if clue in holders
        )
        taken = set()
        for _, place, number in sorted(self._pairs(sql, changed, holders, in_file)):
            if place not in self._edits and number not in taken:
                self._edits[place] = number
                taken.add(number)

    def _pairs(
        self, sql: sqlite3.Connection, changed: Iterable[Incoming], holders: dict[int, list[int]], in_file: Counter[int]
    ) -> Iterator[tuple[int, int, int]]:
        earlier = lru_cache(2000)(lambda number: self._portrait(require_row(sql, number).original))

        def is_rare(text: str) -> bool:
            return in_file[hash(text)] <= 1 and len(holders.get(hash(text), ())) <= 1

        for place, incoming in enumerate(changed):
            if incoming.id is not None and self._with_id(sql, incoming.id):
                continue
            new = self._portrait(incoming.original)
            alike, *sharing = (holders.get(clue, []) for clue in new.clues())
            if alike:
                # Rows that differ only in spelling pair off in order.
                alike.append(number := alike.pop(0))
                candidates = {number}
            else:
                candidates = {number for numbers in sharing if len(numbers) <= _MOST_CANDIDATES for number in numbers}
            for number in candidates:
                if score := likeness(earlier(number), new, is_rare, self._familiar):
                    yield -score, place, number
