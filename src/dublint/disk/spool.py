"""A list that moves to a temporary file as it grows."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import IO, Generic, TypeVar

T = TypeVar("T")


class Spool(Generic[T]):
    """Append to it, then read it in order as often as needed. Memory holds one batch."""

    def __init__(self, items: Iterable[T] = (), batch: int = 2000) -> None:
        self._batch_size = batch
        self._batch: list[T] = []
        self._file: IO[bytes] | None = None
        self._offsets: list[int] = []
        self.extend(items)

    def append(self, item: T) -> None:
        self._batch.append(item)
        if len(self._batch) >= self._batch_size:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the spool
                weakref.finalize(self, self._file.close)
            self._offsets.append(self._file.seek(0, 2))
            pickle.dump(self._batch, self._file, pickle.HIGHEST_PROTOCOL)
            self._batch = []

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            self.append(item)

    def __len__(self) -> int:
        return len(self._offsets) * self._batch_size + len(self._batch)

    def __iter__(self) -> Iterator[T]:
        if self._file is not None:
            for offset in self._offsets:
                self._file.seek(offset)
                yield from pickle.load(self._file)
        yield from self._batch
