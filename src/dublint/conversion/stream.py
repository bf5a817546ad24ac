"""Telling a writer what each record was before the conversion."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from dublint.checking.parallel.batches import Batch, Job, in_batches
from dublint.checking.parallel.workers import Workers
from dublint.conversion.crosswalk import Crossed, Crosswalk
from dublint.conversion.crosswalk.ledger import DROPPED_BY_MAPPING
from dublint.formats import Source
from dublint.formats.publishing import without_private
from dublint.formats.source import OriginalRecord
from dublint.io.chunks import ChunkResult
from dublint.model import Column, Loss, Record, Stage
from dublint.profile import Profile
from dublint.profile.privacy import Privacy


class Originals:
    """Follows the conversion from record to record. The source is read a second time only if a writer asks."""

    def __init__(self) -> None:
        self._originals: Iterator[OriginalRecord] = iter(())
        self._behind = 0
        self._losses: Sequence[Loss] = ()

    def begin(self, source: Source) -> None:
        """The records that follow come from this source."""
        self._originals, self._behind = source.originals(), 0

    def advance(self, losses: Sequence[Loss]) -> None:
        """The next record goes to the writer, having lost these values on the way."""
        self._behind, self._losses = self._behind + 1, losses

    def __call__(self, record: Record) -> OriginalRecord:
        original = next(islice(self._originals, self._behind - 1, None))
        self._behind = 0
        dropped = {
            (loss.field or "", loss.reason == DROPPED_BY_MAPPING) for loss in self._losses if loss.kind == "dropped"
        }
        lost = original.lost | {name for name, on_purpose in dropped if not on_purpose}
        return original._replace(lost=lost, discarded=frozenset(name for name, on_purpose in dropped if on_purpose))


_CrossedBatch = tuple[set[str], list[Crossed]]  # with the fields that the records had before


@dataclass(frozen=True)
class Crossing:
    """All that happens to a record between reading and writing."""

    crosswalk: Crosswalk
    stage: Stage | None
    collections: tuple[str, ...]
    withheld: Privacy | None  # for a public format: these values go first, or a mapping could disguise them

    def apply(self, record: Record) -> Crossed:
        if self.stage:
            record = replace(record, stage=self.stage)
        if record.notices:  # untidy separators are gone once the cell is written anew
            record = replace(record, notices=tuple(notice for notice in record.notices if not notice.tidy))
        private: list[Loss] = []
        if self.withheld:
            record = without_private(record, self.withheld, private.append)
        crossed = self.crosswalk.apply(record)
        crossed.losses[:0] = private
        if self.collections:
            return crossed._replace(record=replace(crossed.record, collections=self.collections))
        return crossed

    def job(self, _: Source) -> Job[_CrossedBatch]:
        return lambda records: ({name for one in records for name in one.fields}, list(map(self.apply, records)))


class ConvertedSource(Source):
    """Its records keep their rows and their values' columns, so that findings point into the user's own file."""

    def __init__(self, source: Source, profile: Profile, crossing: Crossing) -> None:
        super().__init__(source.path, source.name, profile, source.options)
        self.original, self.crossing = source, crossing
        self.format, self.has_pages, self.columns = source.format, source.has_pages, source.columns
        self.is_picklable = source.is_picklable
        self.fields_read = {column.field for column in source.columns if column.field}
        self._slots: dict[str, int | None] = {}

    def __iter__(self) -> Iterator[Record]:
        yield from (self.crossing.apply(record).record for record in self.original)
        self.notices = self.original.notices

    def chunks(self, size: int) -> Sequence[Any]:
        return self.original.chunks(size)

    def read_chunk(self, piece: Any, trail: ChunkResult) -> Iterator[Record]:
        return (self.crossing.apply(record).record for record in self.original.read_chunk(piece, trail))

    def gather(self, trails: Sequence[ChunkResult]) -> None:
        self.original.gather(trails)
        self.notices = self.original.notices

    def take(self, batches: Iterator[Batch[_CrossedBatch]]) -> Iterator[Crossed]:
        """Its crossed records, with their true numbers and lines."""
        for batch in batches:
            self.fields_read |= batch.result[0]
            for record, losses, changes in batch.result[1]:
                for name in record.fields.keys() - self._slots.keys():
                    self._slots[name] = record.fields[name][0].slot
                yield Crossed(batch.renumber(record), batch.placed(losses), batch.placed(changes))
        self.notices = self.original.notices

    def rename_columns(self) -> None:
        """Once it has been read through, give each column the field that its values went to."""
        if not self.original.columns:
            return
        columns = [column._replace(field=None) for column in self.original.columns]
        for name, slot in sorted(self._slots.items()):
            spelling = self.profile.spelling(name)
            if slot is None or slot >= len(self.original.columns) or columns[slot].field:
                columns.append(Column(spelling, "", name))
            elif self.original.columns[slot].field == name:
                columns[slot] = self.original.columns[slot]
            else:
                columns[slot] = Column(spelling, columns[slot].letter, name)
        self.columns = columns


def cross(
    sources: Sequence[ConvertedSource], workers: Workers | None
) -> Iterator[tuple[ConvertedSource, Iterator[Crossed]]]:
    """Each source with its crossed records. They all share one crossing."""
    read = in_batches([source.original for source in sources], sources[0].crossing.job, workers)
    return ((source, source.take(batches)) for source, (_, batches) in zip(sources, read, strict=True))
