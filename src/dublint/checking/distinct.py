"""Each field's distinct values: for one batch with the records that hold them, and counted over many batches."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property

from dublint.model import Record

MAX_VALUES_COUNTED = 10_000  # in each field
LONGEST_COUNTED = 200  # characters

Holders = dict[str, list[int]]  # each text, with the index in its batch of the record of each occurrence


class RecordBatch(list[Record]):
    """Records that are checked together. Rules, comparisons and counts all work from its one table, `distinct`."""

    @cached_property
    def distinct(self) -> dict[str, Holders]:
        """Each field's distinct texts, exactly as they were read and in the order met."""
        table: defaultdict[str, Holders] = defaultdict(lambda: defaultdict(list))
        for at, record in enumerate(self):
            for name, values in record.fields.items():
                holders = table[name]
                for value in values:
                    holders[value.text].append(at)
        return dict(table)


class ValueCounts:
    """How often each field has each text, summed over batches in bounded memory.

    A field keeps `MAX_VALUES_COUNTED` texts at most, none longer than `LONGEST_COUNTED`. Past that, all but its
    commonest quarter are forgotten, and `thinned` says so. The same batches in the same order give the same counts.
    """

    def __init__(self) -> None:
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.thinned: Counter[str] = Counter()  # the fields with inexact counts, and the most that one is short by

    def count(self, name: str, counts: Mapping[str, int]) -> None:
        """Add these counts of texts to the field's."""
        self.counts[name].update({text: count for text, count in counts.items() if 0 < len(text) <= LONGEST_COUNTED})
        if len(self.counts[name]) > MAX_VALUES_COUNTED:
            *kept, (_, most_forgotten) = self.commonest(name, MAX_VALUES_COUNTED // 4 + 1)
            self.counts[name] = Counter(dict(kept))
            self.thinned[name] += most_forgotten

    def merge_counts(self, other: "ValueCounts") -> None:
        """Add the counts of other records, which another process may have made."""
        self.thinned.update(other.thinned)
        for name, counts in other.counts.items():
            self.count(name, counts)

    def commonest(self, name: str, most: int) -> list[tuple[str, int]]:
        """The field's commonest texts, with their counts."""
        return heapq.nsmallest(most, self.counts[name].items(), key=lambda one: (-one[1], one[0]))

    def different(self, name: str) -> int:
        """How many different texts the field has, or at least has if it was thinned."""
        return MAX_VALUES_COUNTED if name in self.thinned else len(self.counts[name])
