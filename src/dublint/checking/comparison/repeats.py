"""Finding what repeats, and sorting, among more items than memory holds."""

import heapq
from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from dublint.io import Spool

T = TypeVar("T", bound=tuple[Any, ...])

_HASHES_IN_MEMORY = 400_000
_SORTED_IN_MEMORY = 50_000


class Hashes:
    """Numbers of the given width, kept on disk and gone through one range at a time."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._runs: Spool[array[int]] = Spool(batch=50)
        self._count = 0
        self._repeated: dict[int, int] | None = None

    def add(self, hashes: "array[int]") -> None:
        """Keep these numbers too."""
        self._runs.append(array(hashes.typecode, sorted(hashes)))
        self._count += len(hashes)
        self._repeated = None

    def ranges(self) -> Iterator[Iterator[int]]:
        """For each range that memory can hold, the numbers in it. Those with the same first 32 bits come together."""
        parts = self._count // _HASHES_IN_MEMORY + 1
        for part in range(parts):
            low, high = ((2**32 * edge // parts) << (self._bits - 32) for edge in (part, part + 1))
            yield chain.from_iterable(map(partial(_between, low, high), self._runs))

    def repeated(self) -> dict[int, int]:
        """The numbers that were added more than once, with their counts."""
        if self._repeated is None:
            self._repeated = {}
            for counts in map(Counter, self.ranges()):
                if counts.total() > len(counts):
                    self._repeated |= {number: count for number, count in counts.items() if count > 1}
        return self._repeated


def _between(low: int, high: int, run: "array[int]") -> "array[int]":
    return run[bisect_left(run, low) : bisect_left(run, high)]


def sorted_on_disk(items: Iterable[T]) -> Iterator[T]:
    """The items in order, by way of temporary files if they are many."""
    items = iter(items)
    runs: list[Iterable[T]] = []
    while len(run := sorted(islice(items, _SORTED_IN_MEMORY))) == _SORTED_IN_MEMORY:
        runs.append(Spool(run, batch=200))
        if len(runs) == 100:  # each is an open file
            runs = [Spool(heapq.merge(*runs), batch=200)]
    return heapq.merge(*runs, run)
