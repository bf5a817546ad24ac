"""Recognising what has been added before: which source a file belongs to, and which entry each of its records was.

Two records wrongly kept apart are a duplicate that a person can withdraw. Two wrongly joined hide one of them. So
without an id, a difference in what identifies an item has to be outweighed by something that only the two share.
"""

import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from dublint.catalog.handles import UNREGISTERED_PREFIX
from dublint.catalog.ingest.validation import own_id
from dublint.catalog.search.indexing import folded, sort_title, tidy
from dublint.catalog.settings import MAX_NAME_CHARACTERS, SourceSettings, read_source
from dublint.catalog.storage.documents import Document, EncodedEntry, as_document, load, texts_of
from dublint.catalog.storage.reading import EntryRow, require_row, row_of, rows_where, rows_with_id
from dublint.checking.comparison.identity import id_key
from dublint.formats import Source
from dublint.model import Record
from dublint.profile import Profile
from dublint.values.dates import year_of

_TITLE, _AUTHOR, _YEAR, _IDENTIFIER = "<title>", "<author>", "<year>", "<identifier>"
_IDENTIFYING = (_TITLE, _AUTHOR, _YEAR, _IDENTIFIER)
_IDENTIFIER_KINDS = ("identifier", "uri", "handle", "doi", "isbn", "ismn", "sici")
_DATES = ("dc.date.issued", "dc.date.created", "dc.date")
_TELLING_PROSE = 40  # characters
_MOST_CANDIDATES = 100  # for one match key; what more records share tells nothing
_UNCONFIGURED = re.compile(rf"localhost|{UNREGISTERED_PREFIX}/")
_SAMPLE = 200
_MOST_NAMESAKES = 50


class RecordSignature(NamedTuple):
    """A record's values without case, accents or punctuation, by field or by role: title, author, year, identifier."""

    values: dict[str, frozenset[str]]
    prose: frozenset[str]

    def __call__(self, part: str) -> frozenset[str]:
        return self.values.get(part, frozenset())

    def match_keys(self) -> Iterator[int]:
        """Hashes of what an edited record may still share with its earlier version. The first is of all its values."""
        yield hash(frozenset(self.values.items()))
        yield hash(frozenset(item for item in self.values.items() if item[0] != _TITLE))
        yield from map(hash, (*self(_IDENTIFIER), *self.prose, *self(_TITLE), *self(_AUTHOR)))


@lru_cache(10_000)
def _part(profile: Profile, field: str) -> str:
    meaning = profile.meaning(field)
    if profile.spec(field).kind in _IDENTIFIER_KINDS and meaning.startswith("dc.identifier"):
        return _IDENTIFIER
    return {"dc.title": _TITLE, "dc.contributor.author": _AUTHOR, **dict.fromkeys(_DATES, _YEAR)}.get(meaning, field)


def signature_of(documents: Sequence[Document], profile: Profile) -> RecordSignature:
    """The signature of an object, which also counts its pages' file names among its identifiers."""
    values: dict[str, set[str]] = {}
    prose = set()
    for field, entries in documents[0]["fields"].items():
        part = _part(profile, field)
        for entry in entries:
            if text := (year_of(entry["value"]) if part == _YEAR else None) or folded(entry["value"]):
                values.setdefault(part, set()).add(" ".join(sorted(text.split())) if part == _AUTHOR else text)
                if len(text) >= _TELLING_PROSE and profile.spec(field).kind == "prose":
                    prose.add(text)
    for file in (file for document in documents for file in document["files"]):
        values.setdefault(_IDENTIFIER, set()).add(folded(file if isinstance(file, str) else file["name"]))
    return RecordSignature({part: frozenset(texts) for part, texts in values.items()}, frozenset(prose))


def _is_typo(one: str, other: str) -> bool:
    """One word mistyped. Numbers and short words tell volumes and parts apart, so they must be the same."""
    from rapidfuzz.distance import OSA

    words, others = one.split(), other.split()
    differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(differing) != 1:
        return False
    first, second = differing[0]
    is_word = (first + second).isalpha() and min(len(first), len(second)) >= 4 and bool(first.strip("ivxl"))
    return is_word and OSA.distance(first, second) <= 1


def _agree(part: str, old: frozenset[str], new: frozenset[str]) -> bool:
    if part == _IDENTIFIER:
        return old <= new or new <= old  # a collection's number may stand beside each item's own
    if old & new:
        return True
    pairs = [(one, other) for one in old for other in new] if len(old) * len(new) <= 100 else []
    if part == _AUTHOR and any({*a.split()} <= {*b.split()} or {*b.split()} <= {*a.split()} for a, b in pairs):
        return True
    return part != _YEAR and any(_is_typo(*pair) for pair in pairs)


def _compare(old: RecordSignature, new: RecordSignature) -> tuple[set[str], set[str]]:
    """Of the parts that both have, those that agree (if only but for a typo or a fuller name) and those that differ."""
    common = old.values.keys() & new.values.keys()
    agreeing = {part for part in common if _agree(part, old(part), new(part))}
    return agreeing, common - agreeing


def _is_copy(old: RecordSignature, new: RecordSignature, least_agreeing: int) -> bool:
    """Whether two records have the same title, agree in at least so many parts, and contradict each other nowhere."""
    agreeing, differing = _compare(old, new)
    return _TITLE in agreeing and not differing and len(agreeing) >= least_agreeing


def _are_unrelated(old: RecordSignature, new: RecordSignature) -> bool:
    """Whether two records with the same running number are different items, as when each sheet starts from 1."""
    agreeing, differing = _compare(old, new)
    is_identified = _IDENTIFIER in agreeing or bool(old.prose & new.prose and _AUTHOR in agreeing)
    return _TITLE in differing and not is_identified and len(differing) >= 3 and len(differing & {*_IDENTIFYING}) >= 2


def edit_score(old: RecordSignature, new: RecordSignature, is_rare: Callable[[str], bool], familiar: bool) -> int:
    """0 unless `new` is `old` edited, and higher the more they share.

    `is_rare` says that no other record in the file has a value. `familiar` says that other rows of the file are
    known to be earlier records, so it is not a new batch saved under an old name.
    """
    if old.values == new.values:
        return 1000
    agreeing, differing = _compare(old, new)
    # One identifier may be corrected. Several that differ are another item's, as when each author deposits a copy.
    if _IDENTIFIER in differing and len(old(_IDENTIFIER) ^ new(_IDENTIFIER)) > 2:
        return 0
    conflicts, others = differing & {*_IDENTIFYING}, differing - {*_IDENTIFYING}
    anchors = any(map(is_rare, old(_IDENTIFIER) & new(_IDENTIFIER))) + any(map(is_rare, old.prose & new.prose))
    own_title = _TITLE in agreeing and all(map(is_rare, old(_TITLE)))
    if not conflicts:
        same = bool(anchors) or (
            _TITLE in agreeing and (not others or (own_title and len(others) <= len(agreeing) + 1))
        )
    elif anchors >= len(conflicts):
        # In a sheet of one row, a standard rights statement is rare too.
        same = familiar or _IDENTIFIER in agreeing or (_TITLE in agreeing and _IDENTIFIER not in conflicts)
    elif conflicts == {_YEAR}:
        same = own_title and len(others) <= 1 and (familiar or all(len(title.split()) > 2 for title in old(_TITLE)))
    elif conflicts == {_AUTHOR}:
        same = familiar and own_title and not others and all(len(title.split()) > 2 for title in old(_TITLE))
    else:
        own_author = any(map(is_rare, old(_AUTHOR) & new(_AUTHOR)))
        same = conflicts == {_TITLE} and familiar and not others and own_author and len(agreeing) >= 2
    return max(1, 10 * (anchors + own_title + len(agreeing)) - 5 * len(differing)) if same else 0


def _is_worldwide(id: str) -> bool:
    """Whether an id is a UUID, Handle or URI that no other repository would use."""
    return "\0" not in (id_key(Record(id=id)) or "\0") and not _UNCONFIGURED.search(id)


def _rows_elsewhere(sql: sqlite3.Connection, id: str) -> list[EntryRow]:
    """The entries with this worldwide id or Handle in any source but a harvest, which only harvesting may change."""
    sources = "SELECT name FROM source WHERE kind != 'harvest'"
    rows = list(rows_where(sql, f"id = ? AND +source IN ({sources}) ORDER BY number", id))
    return rows if rows and _is_worldwide(id) else [row for row in rows if row.handle == id]


class EntryMatcher:
    """Finds the earlier entry of each record in a file, and gives no entry to two records.

    Unchanged records are matched first, with `exact`. Only the entries that are left can have been edited.
    """

    def __init__(self, source: SourceSettings) -> None:
        self._source = source
        self._claimed = bytearray()
        self._familiar = False
        self._edits: dict[int, int] = {}
        self._passed: dict[bytes, int] = {}

    def claim(self, number: int) -> None:
        """Note that an entry has been given to a record."""
        self._claimed.extend(bytes(max(0, number + 1 - len(self._claimed))))
        self._claimed[number] = 1

    def is_claimed(self, number: int) -> bool:
        """Whether an entry has been given to a record of this file."""
        return number < len(self._claimed) and self._claimed[number] == 1

    def _with_id(self, sql: sqlite3.Connection, id: str) -> list[EntryRow]:
        if not sql.execute("SELECT 1 FROM entry WHERE id = ?", (id,)).fetchall():
            return []
        rows = rows_with_id(sql, self._source.name, id) or _rows_elsewhere(sql, id)
        return [row for row in rows if not self.is_claimed(row.number)]

    def exact(self, sql: sqlite3.Connection, incoming: EncodedEntry) -> EntryRow | None:
        """The unclaimed entry that has this record's id and content, or None."""
        if incoming.id is not None:
            rows = [row for row in self._with_id(sql, incoming.id) if row.fingerprint == incoming.fingerprint]
            found = rows[0] if rows else None
        else:
            found = self._same_without_id(sql, incoming.fingerprint)
        self._familiar |= found is not None
        return found

    def _same_without_id(self, sql: sqlite3.Connection, fingerprint: bytes) -> EntryRow | None:
        query = """SELECT number FROM entry WHERE id IS NULL AND fingerprint = ? AND number > ? AND +source = ?
                   ORDER BY number"""
        for (number,) in sql.execute(query, (fingerprint, self._passed.get(fingerprint, 0), self._source.name)):
            if not self.is_claimed(number):
                return row_of(sql, number)
            self._passed[fingerprint] = number  # so that many identical rows don't each start from the first
        return None

    def earlier(self, sql: sqlite3.Connection, place: int, incoming: EncodedEntry) -> EntryRow | None:
        """The entry of which this record is an edit, or None. `place` is its index among those given to
        `pair_edits`."""
        # Another program may have added the very same record since `exact` looked.
        if incoming.id is None and (same := self._same_without_id(sql, incoming.fingerprint)):
            return same
        if incoming.id is not None and (rows := self._with_id(sql, incoming.id)):
            return self._most_similar(
                [row for row in rows if row.fingerprint == incoming.fingerprint] or rows, incoming
            )
        number = self._edits.get(place)
        return None if number is None or self.is_claimed(number) else row_of(sql, number)

    def _most_similar(self, rows: list[EntryRow], incoming: EncodedEntry) -> EntryRow | None:
        documents = load(incoming.original)
        is_running_number = documents[0]["stage"] == "new" and (incoming.id or "").isdecimal()
        if len(rows) == 1 and not is_running_number:
            return rows[0]
        new = self._signature(incoming.original)
        olds = [(self._signature(row.original), row) for row in rows[:_MOST_CANDIDATES]]
        related = [(old, row) for old, row in olds if not (is_running_number and _are_unrelated(old, new))]
        return max(related, key=lambda pair: len(_compare(pair[0], new)[0]))[1] if related else None

    def _signature(self, original: bytes) -> RecordSignature:
        return signature_of(load(original), self._source.profile)

    def pair_edits(
        self, sql: sqlite3.Connection, changed: Iterable[EncodedEntry], whole_file: Iterable[EncodedEntry]
    ) -> None:
        """Pair changed records with the entries that have no id and are no longer in the file as they were."""
        holders: defaultdict[int, list[int]] = defaultdict(list)
        query = "SELECT number FROM entry WHERE source = ? AND +id IS NULL"
        for (number,) in sql.execute(query, (self._source.name,)):
            if not self.is_claimed(number):
                for key in set(self._signature(require_row(sql, number).original).match_keys()):
                    holders[key].append(number)
        if not holders:
            return
        in_file = Counter(
            key for one in whole_file for key in set(self._signature(one.original).match_keys()) if key in holders
        )
        earlier = lru_cache(2000)(lambda number: self._signature(require_row(sql, number).original))

        def is_rare(text: str) -> bool:
            return in_file[hash(text)] <= 1 and len(holders.get(hash(text), ())) <= 1

        pairs = []
        for place, incoming in enumerate(changed):
            if incoming.id is not None and self._with_id(sql, incoming.id):
                continue
            new = self._signature(incoming.original)
            alike, *sharing = (holders.get(key, []) for key in new.match_keys())
            if alike:
                # Rows that differ only in spelling pair off in order.
                alike.append(number := alike.pop(0))
                candidates = {number}
            else:
                candidates = {number for numbers in sharing if len(numbers) <= _MOST_CANDIDATES for number in numbers}
            for number in candidates:
                if score := edit_score(earlier(number), new, is_rare, self._familiar):
                    pairs.append((-score, place, number))
        taken = set()
        for _, place, number in sorted(pairs):
            if place not in self._edits and number not in taken:
                self._edits[place] = number
                taken.add(number)


def location_of(path: str | Path) -> str:
    """A file's absolute path, by which its source is known. Empty for standard input and pipes, which always differ."""
    given = Path(path)
    is_lasting = path != "-" and (given.is_file() or given.is_dir())
    return str(given.resolve()).encode("utf-8", "replace").decode() if is_lasting else ""


def source_at(sql: sqlite3.Connection, location: str) -> SourceSettings | None:
    """The source to which a file at this location was last added, or None."""
    row = sql.execute("SELECT source FROM path WHERE path = ?", (location,)).fetchone()
    return read_source(sql, row[0]) if row else None


def source_like(sql: sqlite3.Connection, file: Source, apart_from: Collection[str]) -> SourceSettings | None:
    """The source that already has most of the file's records, or most of whose records the file has."""
    sizes = dict(sql.execute("SELECT source, records FROM quality WHERE rule = '' AND severity = ''"))
    if not sizes:
        return None
    sample = [(own_id(one), as_document(one)) for one in islice((one for one in file if one.parent is None), _SAMPLE)]
    votes = Counter(name for id, document in sample for name in set(_holders(sql, file, id, document)))
    for name, held in votes.most_common():
        source = read_source(sql, name)
        if source and source.kind != "harvest" and name not in apart_from:
            earlier = Path(source.location)
            has_moved = earlier.name == Path(file.name).name or not earlier.exists()
            if 2 * held + has_moved > min(len(sample), sizes.get(name, 0)):
                return source
    return None


def _holders(sql: sqlite3.Connection, file: Source, id: str | None, document: Document) -> Iterator[str]:
    if id is not None and (same := _rows_elsewhere(sql, id)):
        yield from (row.source for row in same)
        return
    title = sort_title(tidy(next(iter(texts_of(document, "dc.title")), "")))
    test = "id = ?" if id is not None else "withdrawn_by IS NULL AND sort_title = ? AND +id IS NULL"
    new = signature_of([document], file.profile)
    for row in rows_where(sql, f"{test} LIMIT {_MOST_NAMESAKES}", title if id is None else id):
        held = load(row.original)[0]
        if held.get("collections") == document.get("collections") and (
            (held["fields"], held["files"]) == (document["fields"], document["files"])
            or _is_copy(signature_of([held], file.profile), new, least_agreeing=3 if id is None else 1)
        ):
            yield row.source


def unused_name(sql: sqlite3.Connection, file_name: str) -> str:
    """The file's name without its extension, numbered if another source has it."""
    stem = "".join(filter(str.isprintable, Path(file_name).absolute().stem))[: MAX_NAME_CHARACTERS - 10].strip()
    names = (f"{stem or 'records'}{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(name for name in names if read_source(sql, name) is None)
