"""Cutting a large source into pieces that separate processes can read.

A cut is only a good guess at where a record starts. Reading a piece proves it, or raises Misfit.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dublint.model import Notice

_LOOKED_AT_BYTES = 1 << 18


class BadChunkBoundary(Exception):
    """A piece can't be read apart from the rest."""


class Span(NamedTuple):
    start: int
    end: int

    def read(self, path: Path) -> bytes:
        with path.open("rb") as stream:
            stream.seek(self.start)
            return stream.read(self.end - self.start)


@dataclass
class ChunkResult:
    """What reading a piece leaves besides its records. A piece numbers its records and lines from 1."""

    lines: int = 0  # to add to those of the pieces after it
    notices: list[Notice] = field(default_factory=list)
    more: list[Any] = field(default_factory=list)  # for the source's own use


def cut(path: Path, size: int, record_start: Callable[[bytes], int | None], after: int = 0) -> list[Span]:
    """Spans of about `size` bytes that cover the file. `record_start` finds a record's start in some of its bytes."""
    end, starts = path.stat().st_size, [0]
    for near in range(after + size, end - size // 2, size):
        found = record_start(Span(near, near + _LOOKED_AT_BYTES).read(path)) if near > starts[-1] else None
        if found is not None and near + found < end:
            starts.append(near + found)
    spans = [Span(*pair) for pair in pairwise([*starts, end])]
    # A piece is read at once, so one that is far too long would not keep memory flat.
    return spans if len(spans) > 1 and max(span.end - span.start for span in spans) < 16 * max(size, 1 << 20) else []


def next_line(data: bytes) -> int | None:
    return data.find(b"\n") + 1 or None


def gathered(trails: Iterable[ChunkResult], sameness: Callable[[Notice], object] | None = None) -> list[Notice]:
    """The pieces' notices with their true lines. Of those that are the same, only the first."""
    notices: dict[object, Notice] = {}
    before = 0
    for trail in trails:
        for notice in trail.notices:
            placed = notice._replace(line=notice.line and notice.line + before)
            notices.setdefault(sameness(notice) if sameness else len(notices), placed)
        before += trail.lines
    return list(notices.values())
