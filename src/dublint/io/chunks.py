"""Cutting a large source into chunks that separate processes can read.

A cut is only a good guess at where a record starts. Reading a chunk proves it, or raises BadChunkBoundary.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dublint.model import Notice

_LOOKED_AT_BYTES = 1 << 18
_HEAD_BYTES = 1 << 16
_MARKUP = re.compile(rb"""<\?.*?\?>|<!--.*?-->|<(/?)([^\s<>/]+)((?:[^<>"']|"[^"]*"|'[^']*')*+)>""", re.DOTALL)


class BadChunkBoundary(Exception):
    """A chunk can't be read apart from the rest."""


class Span(NamedTuple):
    """A stretch of a file, from its first byte to the one after its last."""

    start: int
    end: int

    def read(self, path: Path) -> bytes:
        """These bytes of the file."""
        with path.open("rb") as stream:
            stream.seek(self.start)
            return stream.read(self.end - self.start)


@dataclass
class ChunkResult:
    """What reading a chunk leaves besides its records. A chunk numbers its records and lines from 1."""

    lines: int = 0  # to add to those of the chunks after it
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
    # A chunk is read at once, so one that is far too long would not keep memory flat.
    return spans if len(spans) > 1 and max(span.end - span.start for span in spans) < 16 * max(size, 1 << 20) else []


def next_line(data: bytes) -> int | None:
    """Where the second line of these bytes starts, for `cut`."""
    return data.find(b"\n") + 1 or None


def gathered(results: Iterable[ChunkResult], sameness: Callable[[Notice], object] | None = None) -> list[Notice]:
    """The chunks' notices with their true lines. Of those that are the same, only the first."""
    notices: dict[object, Notice] = {}
    before = 0
    for result in results:
        for notice in result.notices:
            placed = notice._replace(line=notice.line and notice.line + before)
            notices.setdefault(sameness(notice) if sameness else len(notices), placed)
        before += result.lines
    return list(notices.values())


class XmlChunk(NamedTuple):
    """Some whole records, with the tags that open and close the elements around them."""

    opening: bytes
    span: Span
    closing: bytes


def cut_xml(path: Path, size: int, record: str) -> list[XmlChunk]:
    """Chunks of about `size` bytes, cut between two elements of this name. Empty if the file can't be cut."""
    name = re.escape(record.encode())
    head = Span(0, _HEAD_BYTES).read(path)
    first = re.search(rb"<%s[\s>]" % name, head)
    around = _open_tags(head[: first.start()]) if first else []
    if not first or not around or b"<!DOCTYPE" in head:
        return []
    between = re.compile(rb"</%s>\s*+(?=<%s[\s>])" % (name, name))
    spans = cut(path, size, lambda data: match.end() if (match := between.search(data)) else None, first.start())
    # On one line, so that a chunk's lines are counted from its own first.
    opening = re.sub(rb"[\r\n]", b" ", b"".join(tag[0] for tag in around))
    closing = b"".join(b"</" + tag[2] + b">" for tag in reversed(around))
    return [XmlChunk(opening * (span is not spans[0]), span, closing * (span is not spans[-1])) for span in spans]


def _open_tags(text: bytes) -> list[re.Match[bytes]]:
    stack: list[re.Match[bytes]] = []
    for tag in _MARKUP.finditer(text):
        if tag[1]:
            del stack[-1:]
        elif tag[2] and not tag[3].endswith(b"/"):
            stack.append(tag)
    return stack
