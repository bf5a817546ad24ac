"""A JSON file in pieces, so that a long list of items streams. Joining the pieces gives back every character."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from dublint.io.errors import TruncatedDocument, UnreadableDocument
from dublint.io.limits import MAX_DEPTH, MAX_RECORD_BYTES
from dublint.model import DublintError

_BETWEEN = re.compile(r"[\s,\[\]\ufeff]*")
TOO_DEEP = f"values are nested more than {MAX_DEPTH} deep, which is past the limit."
DECODER = json.JSONDecoder(strict=False)


class Piece(NamedTuple):
    text: str
    value: Any  # None for the brackets, commas and white space between the outermost objects
    line: int


def json_pieces(texts: Iterable[str], name: str) -> Iterator[Piece]:
    """The file may be one object, a list of them, or several of either in a row."""
    chunks = iter(texts)
    text, at, line, depth, ended = "", 0, 1, 0, False
    while not ended or at < len(text):
        end = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        value = None
        if end == at:
            value, end = _decode(text, at, name, line, ended)
        if end == at:
            text, ended = _read_more(text[at:], chunks)
            at = 0
            continue
        piece = Piece(text[at:end], value, line)
        for sign in piece.text if value is None else "":
            depth += (sign == "[") - (sign == "]")
            if depth > MAX_DEPTH:
                raise DublintError.at(name, TOO_DEEP, line)
        yield piece
        at, line = end, line + piece.text.count("\n")
    if depth > 0:
        raise _cut_short(name, line)


def _read_more(text: str, chunks: Iterator[str]) -> tuple[str, bool]:
    """Doubling what is held keeps the repeated attempts at a large object linear."""
    parts, size = [text], 0
    for chunk in chunks:
        parts.append(chunk)
        size += len(chunk)
        if size > len(text):
            return "".join(parts), False
    return "".join(parts), True


def _decode(text: str, at: int, name: str, line: int, ended: bool) -> tuple[Any, int]:
    """The value and its end, which is its start if more must be read first."""
    try:
        return DECODER.raw_decode(text, at)
    except RecursionError as error:
        raise DublintError.at(name, TOO_DEEP, line) from error
    except json.JSONDecodeError as error:
        if error.pos < len(text) - 10 and not error.msg.startswith("Unterminated"):
            raise UnreadableDocument.at(
                name, f"this is not valid JSON ({error.msg}).", line + text.count("\n", at, error.pos)
            ) from error
        if ended:
            raise _cut_short(name, line + text.count("\n", at)) from error
    except ValueError as error:
        raise UnreadableDocument.at(name, "this JSON holds a number that is too long to read.", line) from error
    if len(text) - at > MAX_RECORD_BYTES:
        raise DublintError.at(
            name, f"one JSON object is larger than the limit of {MAX_RECORD_BYTES // 1_000_000} MB.", line
        )
    return None, at


def _cut_short(name: str, line: int) -> DublintError:
    return TruncatedDocument.at(name, "the JSON is cut short, or not valid at its end. Fetch or export it again.", line)
