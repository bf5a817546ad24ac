"""Finding the pairs of records that share an identifier or describe one item."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

from dublint.checking.comparison.digest import KeyKind
from dublint.checking.comparison.duplicates import ComparedRecord, why_duplicates
from dublint.checking.comparison.identity import id_key, uri_key
from dublint.checking.comparison.repeats import sorted_on_disk
from dublint.checking.comparison.roles import Roles
from dublint.checking.comparison.store import DigestStore, StoredRecord
from dublint.model import Record
from dublint.values.keys import squashed

_CROWD = 5  # a title that this many records share is a serial's, or a caption
_MOST_BY_ONE_CREATOR = 8  # for titles that are only nearly the same
_MOST_COPIES_OF_AN_ITEM = 50


class Pair(NamedTuple):
    """Two records that a rule compares. The finding goes to the later one."""

    later: StoredRecord
    earlier: StoredRecord
    detail: str = ""


def repeated_identifiers(store: DigestStore, roles: Roles) -> Iterator[Pair]:
    """One pair for each record that repeats an id or a URI. The detail is the URI's key, or empty for the id."""

    def pairs(kind: KeyKind) -> Iterator[Pair]:
        for entries in _groups(store, kind):
            first: dict[str | None, StoredRecord] = {}
            for entry in entries:
                record = entry.sketch.record([name for name in entry.sketch.fields if roles[name] == "uri"])
                for key in [id_key(record)] if kind == "id" else uris(record, roles):
                    if (earlier := first.setdefault(key, entry)) is not entry:
                        yield Pair(entry, earlier, "" if kind == "id" else key or "")

    return _first_for_each_record(pair for kind in ("id", "uri") for pair in pairs(kind))


def uris(record: Record, roles: Roles) -> dict[str, tuple[str, int]]:
    """The field and position of each of a record's URIs, by its key."""
    return {
        key: (name, position)
        for name, values in record.fields.items()
        if roles[name] == "uri"
        for position, value in enumerate(values)
        if (key := uri_key(value.text))
    }


def likely_duplicates(store: DigestStore, roles: Roles) -> Iterator[Pair]:
    """One pair for each record that seems to duplicate an earlier one. The detail says what they have in common."""

    def ordered() -> Iterator[tuple[int, bool, bytes, StoredRecord]]:
        for number, count, entry in store.sharing("title"):
            crowded = count >= _CROWD
            yield number, crowded, ComparedRecord(entry.sketch.record(), roles).order if crowded else b"", entry

    def pairs() -> Iterator[Pair]:
        for (_, crowded), group in groupby(sorted_on_disk(ordered()), itemgetter(0, 1)):
            yield from _compared(map(itemgetter(3), group), roles, crowded)
        for entries in _groups(store, "creator", _MOST_BY_ONE_CREATOR):
            yield from _with_like_titles(list(entries), roles)

    return _first_for_each_record(pairs())


def _compared(entries: Iterable[StoredRecord], roles: Roles, crowded: bool) -> Iterator[Pair]:
    """In a crowd, each record meets only its neighbours, so that the cost stays linear."""
    before: deque[tuple[StoredRecord, ComparedRecord]] = deque(maxlen=2 if crowded else _CROWD)
    for entry in entries:
        compared = ComparedRecord(entry.sketch.record(), roles)
        for other, other_compared in before:
            if reason := why_duplicates(compared, other_compared, crowded):
                yield Pair(max(entry, other), min(entry, other), reason)
        before.append((entry, compared))


def _with_like_titles(entries: list[StoredRecord], roles: Roles) -> Iterator[Pair]:
    """Few works by one author have like titles, so the titles alone are looked at first."""
    titles = [squashed(entry.sketch.first(lambda name: roles[name] == "title")) for entry in entries]
    for at, title in enumerate(titles):
        for earlier, other in enumerate(titles[:at]):
            if title != other and (title[:8] == other[:8] or title[-8:] == other[-8:]):
                yield from _compared((entries[earlier], entries[at]), roles, crowded=False)


def same_items(store: DigestStore) -> Iterator[Pair]:
    """Records in different sources with a key that no other record of either source has."""

    def pairs() -> Iterator[Pair]:
        for entries in _groups(store, "item", _MOST_COPIES_OF_AN_ITEM):
            by_source = [list(islice(own, 2)) for _, own in groupby(entries, lambda entry: entry.source)]
            alone = [own[0] for own in by_source if len(own) == 1]
            yield from (Pair(entry, alone[0]) for entry in alone[1:])

    return sorted_on_disk(pairs())


def _groups(store: DigestStore, kind: KeyKind, most: int | None = None) -> Iterator[Iterator[StoredRecord]]:
    for _, group in groupby(sorted_on_disk(store.sharing(kind, most)), itemgetter(0)):
        yield map(itemgetter(2), group)


def _first_for_each_record(pairs: Iterable[Pair]) -> Iterator[Pair]:
    return (next(own) for _, own in groupby(sorted_on_disk(pairs), lambda pair: pair.later.serial))
