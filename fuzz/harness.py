"""What a harness is: a function of bytes that may refuse them with a DublintError, and must fail in no other way."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from dublint.model import DublintError

Feed = Callable[[bytes], None]


class Harness(NamedTuple):
    feed: Feed
    seeds: list[bytes]  # sound inputs, from which the others are bred

    def __call__(self, data: bytes) -> None:
        with suppress(DublintError):
            self.feed(data)


def seeded(*seeds: str | bytes) -> Callable[[Feed], Harness]:
    return lambda feed: Harness(feed, [seed.encode() if isinstance(seed, str) else seed for seed in seeds])


def text_of(data: bytes) -> str:
    return data.decode("utf-8", "replace")


@contextmanager
def saved(data: bytes, name: str) -> Iterator[Path]:
    """A file that is alone in its folder."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(data)
        yield path
