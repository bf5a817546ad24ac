"""A source as it is after the crosswalk."""

from collections.abc import Iterator
from dataclasses import replace

from dublint.engine.crosswalk import Crossed, Crosswalk
from dublint.formats import Source
from dublint.model import Column, Record, Stage
from dublint.profile import Profile


class ConvertedSource(Source):
    """Its records keep their rows and their values' columns, so that findings point into the user's own file."""

    def __init__(
        self, source: Source, profile: Profile, crosswalk: Crosswalk, stage: Stage | None, collections: tuple[str, ...]
    ) -> None:
        super().__init__(source.path, source.name, profile, source.options)
        self.original = source
        self.format, self.has_pages, self.columns = source.format, source.has_pages, source.columns
        self.fields_read = {column.field for column in source.columns if column.field}
        self._crosswalk, self._stage, self._collections = crosswalk, stage, collections
        self._slots: dict[str, int | None] = {}

    def __iter__(self) -> Iterator[Record]:
        return (crossed.record for crossed in self.crossed())

    def crossed(self) -> Iterator[Crossed]:
        for record in self.original:
            self.fields_read.update(record.fields)
            if self._stage:
                record = replace(record, stage=self._stage)
            if record.notices:  # untidy separators are gone once the cell is written anew
                record = replace(record, notices=tuple(notice for notice in record.notices if not notice.tidy))
            crossed = self._crosswalk.apply(record)
            for name in crossed.record.fields.keys() - self._slots.keys():
                self._slots[name] = crossed.record.fields[name][0].slot
            if self._collections:
                crossed = crossed._replace(record=replace(crossed.record, collections=self._collections))
            yield crossed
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
