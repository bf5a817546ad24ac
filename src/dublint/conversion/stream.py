"""Sources whose records are converted as they are read, and what each record was before that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from dublint.checking.parallel.batches import Batch, Job
from dublint.conversion.crosswalk import DROPPED_BY_MAPPING, Crosswalk
from dublint.editing.change_set import EditedRecord
from dublint.formats import Source
from dublint.formats.publishing import without_private
from dublint.formats.source import OriginalRecord
from dublint.io.chunks import ChunkResult
from dublint.model import Column, Loss, Record, Stage
from dublint.profile import Profile
from dublint.profile.privacy import Privacy

# The fields that the records had before, and each converted record with whether it now has a private value.
_ConvertedBatch = tuple[set[str], list[tuple[EditedRecord, bool]]]


class OriginalRecords:
    """Tells a writer what the record that it has just taken was. The source is read again only if a writer asks."""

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
        dropped = [loss for loss in self._losses if loss.kind == "dropped"]
        return original._replace(
            lost=original.lost | {loss.field or "" for loss in dropped if loss.code != DROPPED_BY_MAPPING},
            discarded=frozenset(loss.field or "" for loss in dropped if loss.code == DROPPED_BY_MAPPING),
        )


@dataclass(frozen=True)
class RecordConverter:
    """All that happens to a record between reading and writing. It can be sent to another process."""

    crosswalk: Crosswalk
    stage: Stage | None
    collections: tuple[str, ...]
    withheld: Privacy | None  # for a public format: these values go first, or a mapping could disguise them

    def apply(self, record: Record) -> tuple[EditedRecord, bool]:
        """The converted record, and whether the crosswalk has made a value private that has to be withheld too."""
        if self.stage:
            record = replace(record, stage=self.stage)
        if record.notices:  # untidy separators are gone once the cell is written anew
            record = replace(record, notices=tuple(notice for notice in record.notices if not notice.tidy))
        private: list[Loss] = []
        if self.withheld:
            record = without_private(record, self.withheld, private.append)
        converted, changes, losses, _ = self.crosswalk.apply(record)
        has_private = False
        if self.withheld and converted is not record:  # only what the crosswalk has changed is looked at again
            new = {name: values for name, values in converted.fields.items() if values != record.fields.get(name)}
            has_private = bool(self.withheld.private_values(Record(new)))
        if self.collections:
            converted = replace(converted, collections=self.collections)
        return EditedRecord(converted, changes, [*private, *losses]), has_private

    def job(self, _: Source) -> Job[_ConvertedBatch]:
        """The work that `in_batches` is to do on each batch of a source."""
        return lambda records: ({name for one in records for name in one.fields}, list(map(self.apply, records)))


class ConvertedSource(Source):
    """A source's records as converted. They keep their rows and columns, so findings point into the user's own file."""

    def __init__(self, source: Source, profile: Profile, converter: RecordConverter) -> None:
        super().__init__(source.path, source.name, profile, source.options)
        self.original, self._converter = source, converter
        self.format, self.has_pages, self.columns = source.format, source.has_pages, source.columns
        self.is_picklable = source.is_picklable
        self.fields_read = {column.field for column in source.columns if column.field}
        self._slots: dict[str, int | None] = {}

    def __iter__(self) -> Iterator[Record]:
        yield from map(self._converted, self.original)
        self.notices = self.original.notices

    def _converted(self, record: Record) -> Record:
        return self._converter.apply(record)[0].record

    def chunks(self, size: int) -> Sequence[Any]:
        """The original's chunks."""
        return self.original.chunks(size)

    def read_chunk(self, chunk: Any, result: ChunkResult) -> Iterator[Record]:
        """The converted records of one of the original's chunks."""
        return map(self._converted, self.original.read_chunk(chunk, result))

    def gather(self, results: Sequence[ChunkResult]) -> None:
        """Take over the original's notices, once every chunk has been read."""
        self.original.gather(results)
        self.notices = self.original.notices

    def take(self, batches: Iterator[Batch[_ConvertedBatch]]) -> Iterator[tuple[EditedRecord, bool]]:
        """What the converter's `job` has made of the original's batches, with true record numbers and lines."""
        for batch in batches:
            fields, converted = batch.result
            self.fields_read |= fields
            for one, has_private in converted:
                for name in one.record.fields.keys() - self._slots.keys():
                    self._slots[name] = one.record.fields[name][0].slot
                changes, losses = batch.placed([*one.changes]), batch.placed([*one.losses])
                yield EditedRecord(batch.renumber(one.record), changes, losses), has_private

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
