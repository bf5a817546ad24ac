"""A record packed small and fast, with enough of it to compare and to point at."""

import marshal
from collections.abc import Callable, Collection
from itertools import chain
from typing import NamedTuple

from dublint.model import AttachedFile, Record, Stage, Trait, Value

LONGEST_WHOLE = 400  # a longer value keeps only its start and its end


class Shape(NamedTuple):
    """What many records of a batch have in common."""

    source: str
    fields: tuple[str, ...]
    stage: Stage
    traits: Trait


class Sketch(NamedTuple):
    shape: Shape
    packed: bytes
    records_before: int
    lines_before: int

    def first(self, is_wanted: Callable[[str], bool]) -> str:
        """The first value of the first such field, without the cost of making a record."""
        *_, sizes, texts, _, _ = marshal.loads(self.packed)
        return next((texts[sum(sizes[:at])] for at, name in enumerate(self.shape.fields) if is_wanted(name)), "")

    def record(self, only: Collection[str] | None = None) -> Record:
        """`only` names the fields that are needed."""
        source, names, stage, traits = self.shape
        number, line, id, parent, is_page, files, collections, sizes, texts, slots, lines = marshal.loads(self.packed)
        fields, start, shift = {}, 0, self.lines_before
        for name, size in zip(names, sizes, strict=True):
            if only is None or name in only:
                fields[name] = [
                    Value(texts[at], None, None, None, slots[at], lines[at] + shift if lines and lines[at] else None)
                    for at in range(start, start + size)
                ]
            start += size
        return Record(
            fields, id, parent, is_page, None, tuple(map(AttachedFile, files)), collections, stage, traits,
            source=source, number=number + self.records_before, line=line and line + shift,
        )  # fmt: skip


def pack(record: Record) -> bytes:
    """The bytes never leave the run, so marshal will do, and it is several times as fast as pickle."""
    lists = record.fields.values()
    values = [*chain.from_iterable(lists)]
    return marshal.dumps(
        (
            record.number,
            record.line,
            record.id,
            record.parent,
            record.is_page,
            record.files and [file.name for file in record.files],
            record.collections,
            [*map(len, lists)],
            [text if len(text := value[0]) <= LONGEST_WHOLE else f"{text[:120]}…{text[-60:]}" for value in values],
            [value[4] for value in values],
            values and values[-1][5] and [value[5] for value in values],
        )
    )
