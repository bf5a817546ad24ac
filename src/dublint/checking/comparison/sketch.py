"""Records packed small and fast, with enough of each to compare it and to point at it."""

import pickle
from collections.abc import Callable, Collection, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import Any, NamedTuple

from dublint.model import Record, Value

BLOCK_RECORDS = 50
LONGEST_WHOLE = 400  # a longer value keeps only its start and its end

_HEAD = ("source", "number", "line", "id", "parent", "is_page", "files", "collections", "stage", "traits")


class Sketch(NamedTuple):
    """One packed record. Its values lie in one list, field after field."""

    head: tuple[Any, ...]
    fields: tuple[str, ...]
    sizes: list[int]
    texts: list[str]
    slots: list[int | None]
    lines: list[int | None]  # empty if no value has one
    records_before: int
    lines_before: int

    def first(self, is_wanted: Callable[[str], bool]) -> str:
        """The first value of the first such field, without the cost of making a record."""
        return next((self.texts[sum(self.sizes[:at])] for at, name in enumerate(self.fields) if is_wanted(name)), "")

    def record(self, only: Collection[str] | None = None) -> Record:
        """The record, with long values shortened. `only` names the fields that are needed."""
        fields, start, shift = {}, 0, self.lines_before
        lines = [own and own + shift for own in self.lines] or [None] * len(self.texts)
        for name, size in zip(self.fields, self.sizes, strict=True):
            if only is None or name in only:
                places = range(start, start + size)
                fields[name] = [Value(self.texts[at], slot=self.slots[at], line=lines[at]) for at in places]
            start += size
        record = Record(fields, **dict(zip(_HEAD, self.head, strict=True)))
        record.number += self.records_before
        record.line = record.line and record.line + shift
        return record


def pack(records: Sequence[Record]) -> list[bytes]:
    """The records in blocks, so that one can be had without unpacking many."""
    return [_block(records[at : at + BLOCK_RECORDS]) for at in range(0, len(records), BLOCK_RECORDS)]


def _block(records: Sequence[Record]) -> bytes:
    """Column by column, since Python then spends little time on each value."""
    seen: dict[tuple[str, ...], tuple[str, ...]] = {}  # so that records with the same fields share one tuple
    fields = [seen.setdefault(names := tuple(record.fields), names) for record in records]
    lists = [values for record in records for values in record.fields.values()]
    values = [value for values in lists for value in values]
    texts = [text if len(text := one.text) <= LONGEST_WHOLE else f"{text[:120]}…{text[-60:]}" for one in values]
    slots, lines = [one.slot for one in values], [one.line for one in values]
    heads = [*map(attrgetter(*_HEAD), records)]
    return pickle.dumps((heads, fields, [*map(len, lists)], _joined(texts), slots, lines if any(lines) else []))


def _joined(texts: list[str]) -> str | list[str]:
    """One long text pickles and unpickles far faster than many short ones."""
    joined = "\0".join(texts)
    return joined if joined.count("\0") == len(texts) - 1 else texts


class Block:
    """The records of one packed block."""

    def __init__(self, packed: bytes) -> None:
        self._heads, self._fields, self._sizes, texts, self._slots, self._lines = pickle.loads(packed)
        self._texts = texts.split("\0") if isinstance(texts, str) else texts
        self._field_starts = [0, *accumulate(map(len, self._fields))]
        self._value_starts = [0, *accumulate(self._sizes)]

    def sketch(self, at: int, records_before: int, lines_before: int) -> Sketch:
        """The block's record with this index. The offsets put its number and lines right."""
        first, last = self._field_starts[at : at + 2]
        own = slice(self._value_starts[first], self._value_starts[last])
        of_values = self._texts[own], self._slots[own], self._lines[own]
        sizes = self._sizes[first:last]
        return Sketch(self._heads[at], self._fields[at], sizes, *of_values, records_before, lines_before)
