"""Choosing which records to weigh against each other, so that the cost grows no faster than their number."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple
from zlib import crc32

from dublint.checking.comparison.compared import ComparedRecord
from dublint.checking.comparison.digest import DigestStore, KeyKind, StoredRecord
from dublint.checking.comparison.duplicates import has_anothers_abstract, is_described_again, why_duplicates
from dublint.checking.comparison.identity import Roles, abstract_keys, lasting_key
from dublint.checking.comparison.repeats import sorted_on_disk
from dublint.values.keys import squashed

_CROWD = 5  # a title that this many records share is a serial's, or a caption
_NEIGHBOURS_IN_A_CROWD = 2
MAX_NEAR_TITLES = 8
# How many records may share a key that brings different titles together. More are a series, or share a stock text.
_MOST_SHARING: dict[KeyKind, int] = {"near-title": MAX_NEAR_TITLES, "abstract": 6, "lasting": 5}
_MOST_DESCRIPTIONS = 3  # of one item, under its local identifier
_RARELY = 0.1  # the share of local identifiers that may repeat. With more, they are those of boxes or folders.


class Pair(NamedTuple):
    """Two records, and what they have in common."""

    later: StoredRecord
    earlier: StoredRecord
    detail: str = ""
    is_doubtful: bool = False


class PairFinder:
    """Finds the pairs of records in a store that seem to be of one item."""

    def __init__(self, store: DigestStore, roles: Roles) -> None:
        self._store, self._roles = store, roles

    def duplicates(self) -> Iterator[Pair]:
        """The pairs of likely duplicates, in no order, and some of them more than once."""
        ordered = (
            (number, count >= _CROWD, self._opened(one).order if count >= _CROWD else b"", one)
            for number, count, one in self._store.sharing("title")
        )
        for (_, crowded), group in groupby(sorted_on_disk(ordered), itemgetter(0, 1)):
            yield from self._with_one_title(map(itemgetter(3), group), crowded)
        for kind, most in _MOST_SHARING.items():
            for entries in self._store.groups(kind, most):
                yield from self._with_other_titles(entries)
        yield from self._described_again()

    def under_one_identifier(self) -> Iterator[Pair]:
        """The pairs that share a Handle, a DOI or the like, and yet are no duplicates. The detail is its key."""
        for entries in self._store.groups("lasting", _MOST_SHARING["lasting"]):
            (earlier, first), *others = ((entry, self._opened(entry)) for entry in entries)
            for later, own in others:
                texts = own.by_role["identifier"] + own.by_role["standard-number"]
                shared = sorted(first.lasting.intersection(map(lasting_key, texts)))
                # Beside one of its own kind, or on a chapter, it is that of the whole that the item belongs to.
                if not shared or _has_its_own(own, first, shared[0]) or "chapter" in (own.genre, first.genre):
                    continue
                if not why_duplicates(own, first, False, self._is_stock):
                    yield Pair(later, earlier, shared[0], is_doubtful=_is_doi(shared[0]))

    def with_one_abstract(self) -> Iterator[Pair]:
        """The pairs of different works that alone share an abstract. The detail is that text."""
        for entries in map(list, self._store.groups("abstract", 2)):
            if len(entries) == 2 and has_anothers_abstract(later := self._opened(entries[1]), self._opened(entries[0])):
                yield Pair(entries[1], entries[0], later.abstracts[0])

    def _described_again(self) -> Iterator[Pair]:
        shared = sum(count <= _MOST_DESCRIPTIONS for count in self._store.repeated("local").values())
        total = sum(len(one.batch.result.keys["local"].hashes) for one in self._store.batches) if shared else 0
        for entries in self._store.groups("local", _MOST_DESCRIPTIONS) if shared <= _RARELY * total else ():
            (earlier, first), *others = ((entry, self._opened(entry)) for entry in entries)
            for later, own in others:
                if own.known_as & first.known_as and is_described_again(own, first):
                    yield Pair(later, earlier, "the same identifier, and is described much alike", is_doubtful=True)

    def _with_one_title(self, entries: Iterable[StoredRecord], crowded: bool) -> Iterator[Pair]:
        """In a crowd, each record meets only its neighbours, and the first of the duplicates that come before it."""
        before: deque[tuple[StoredRecord, ComparedRecord]] = deque(maxlen=_NEIGHBOURS_IN_A_CROWD if crowded else _CROWD)
        for entry in entries:
            compared, pair = self._opened(entry), None
            for other in before:
                if pair := self._weighed((entry, compared), other, crowded):
                    yield pair
                    if crowded:
                        break
            if not (crowded and pair):
                before.append((entry, compared))

    def _with_other_titles(self, entries: Iterable[StoredRecord]) -> Iterator[Pair]:
        opened = [(entry, self._opened(entry)) for entry in entries]
        titles = [squashed(compared.title) for _, compared in opened]
        for at, one in enumerate(opened):
            for other, title in zip(opened[:at], titles, strict=False):
                if title and titles[at] not in (title, b"") and (pair := self._weighed(one, other, crowded=False)):
                    yield pair

    def _weighed(
        self, one: tuple[StoredRecord, ComparedRecord], other: tuple[StoredRecord, ComparedRecord], crowded: bool
    ) -> Pair | None:
        likeness = why_duplicates(one[1], other[1], crowded, self._is_stock)
        return Pair(max(one[0], other[0]), min(one[0], other[0]), *likeness) if likeness else None

    def _opened(self, entry: StoredRecord) -> ComparedRecord:
        return ComparedRecord(entry.record(), self._roles)

    @cached_property
    def _stock_abstracts(self) -> set[int]:
        return {
            number for number, count in self._store.repeated("abstract").items() if count > _MOST_SHARING["abstract"]
        }

    def _is_stock(self, abstract: str) -> bool:
        return crc32(abstract_keys([abstract])[0]) in self._stock_abstracts


def _is_doi(key: str) -> bool:
    return key.startswith("10.")


def _has_its_own(one: ComparedRecord, other: ComparedRecord, shared: str) -> bool:
    return any(_is_doi(key) == _is_doi(shared) for key in one.lasting ^ other.lasting)
