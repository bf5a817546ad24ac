"""A list that moves to a temporary file as it grows."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, TypeVar, overload

T = TypeVar("T")


class Spool(Sequence[T]):
    """Append to it, then read it as often as needed, best in order. Memory holds one batch."""

    def __init__(self, items: Iterable[T] = (), batch: int = 2000) -> None:
        self._batch_size = batch
        self._batch: list[T] = []
        self._file: IO[bytes] | None = None
        self._offsets: list[int] = []
        self._last_read: tuple[int, list[T]] | None = None
        self.extend(items)

    def append(self, item: T) -> None:
        """Add an item at the end."""
        self._batch.append(item)
        if len(self._batch) >= self._batch_size:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the spool
                weakref.finalize(self, self._file.close)
            self._offsets.append(self._file.seek(0, 2))
            pickle.dump(self._batch, self._file, pickle.HIGHEST_PROTOCOL)
            self._batch = []

    def extend(self, items: Iterable[T]) -> None:
        """Add each of the items at the end."""
        for item in items:
            self.append(item)

    def __len__(self) -> int:
        return len(self._offsets) * self._batch_size + len(self._batch)

    def __iter__(self) -> Iterator[T]:
        for number in range(len(self._offsets) + 1):
            yield from self._read(number)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        number, at = divmod(range(len(self))[index], self._batch_size)
        if number == len(self._offsets):
            return self._batch[at]
        if self._last_read is None or self._last_read[0] != number:
            self._last_read = number, self._read(number)
        return self._last_read[1][at]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | Spool) and len(self) == len(other) and list(self) == list(other)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return repr(self._batch) if self._file is None else f"<{len(self):,} items>"

    def _read(self, number: int) -> list[T]:
        if self._file is None or number == len(self._offsets):
            return self._batch
        self._file.seek(self._offsets[number])
        batch: list[T] = pickle.load(self._file)
        return batch
