"""Records that a program has made or already read, as a source."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from dublint.formats.source import ReadOptions, Source
from dublint.io import Spool
from dublint.model import Record, Value
from dublint.profile import Profile


class MemorySource(Source):
    """Records that a program has made or already read. They are numbered afresh, and put as readers give them."""

    format = "records"

    def __init__(self, records: Iterable[Record], profile: Profile) -> None:
        super().__init__(Path(), "records", profile, ReadOptions())
        self._records = Spool(self._regular(record, number) for number, record in enumerate(records, 1))
        self.has_pages = any(record.is_page for record in self._records)

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def _regular(self, record: Record, number: int) -> Record:
        fields: dict[str, list[Value]] = {}
        for name, values in record.fields.items():
            if filled := [value for value in values if value.text]:
                fields.setdefault(name.lower(), []).extend(filled)
        is_page = record.is_page or record.parent is not None
        return replace(record, fields=fields, number=number, source=record.source or self.name, is_page=is_page)
