"""Cutting a long XML list of records into documents of their own."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dublint.io.chunks import Span, cut

_HEAD_BYTES = 1 << 16
_RECORD = re.compile(rb"<((?:[\w.-]+:)?record)[\s>]")
_MARKUP = re.compile(rb"""<\?.*?\?>|<!--.*?-->|<(/?)([^\s<>/]+)((?:[^<>"']|"[^"]*"|'[^']*')*+)>""", re.DOTALL)


class XmlChunk(NamedTuple):
    """Some whole records, with the tags that open and close the elements around them."""

    opening: bytes
    span: Span
    closing: bytes


def cut_xml(path: Path, size: int) -> list[XmlChunk]:
    head = Span(0, _HEAD_BYTES).read(path)
    first = _RECORD.search(head)
    around = list(_open_tags(head[: first.start()])) if first else []
    if not first or not around or b"<!DOCTYPE" in head:
        return []
    between = re.compile(b"</" + re.escape(first[1]) + rb">\s*+(?=<" + re.escape(first[1]) + rb"[\s>])")
    spans = cut(path, size, lambda data: match.end() if (match := between.search(data)) else None, first.start())
    # On one line, so that a piece's lines are counted from its own first.
    opening = re.sub(rb"[\r\n]", b" ", b"".join(tag[0] for tag in around))
    closing = b"".join(b"</" + tag[2] + b">" for tag in reversed(around))
    return [XmlChunk(opening * (span is not spans[0]), span, closing * (span is not spans[-1])) for span in spans]


def _open_tags(text: bytes) -> Iterator[re.Match[bytes]]:
    stack: list[re.Match[bytes]] = []
    for tag in _MARKUP.finditer(text):
        if tag[1]:
            del stack[-1:]
        elif tag[2] and not tag[3].endswith(b"/"):
            stack.append(tag)
    return iter(stack)
