"""A JSON file in parts, so that a long list of items streams. Joining the parts gives back every character."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from dublint.io.errors import MAX_DEPTH, MAX_RECORD_BYTES, TruncatedDocument, UnreadableDocument
from dublint.model import DublintError

_BETWEEN = re.compile(r"[\s,\[\]\ufeff]*")
TOO_DEEP = f"values are nested more than {MAX_DEPTH} deep, which is past the limit."
DECODER = json.JSONDecoder(strict=False)


class JsonPart(NamedTuple):
    """One of the outermost objects, or the text between two of them."""

    text: str
    value: Any  # None for the brackets, commas and white space between the outermost objects
    line: int


def json_parts(texts: Iterable[str], name: str) -> Iterator[JsonPart]:
    """Cut decoded text into parts. It may be one object, a list of them, or several of either in a row."""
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
        part = JsonPart(text[at:end], value, line)
        for sign in part.text if value is None else "":
            depth += (sign == "[") - (sign == "]")
            if depth > MAX_DEPTH:
                raise DublintError.at(name, TOO_DEEP, line)
        yield part
        at, line = end, line + part.text.count("\n")
    if depth > 0:
        raise _cut_short(name, line)


def _read_more(text: str, chunks: Iterator[str]) -> tuple[str, bool]:
    """Doubling what is held keeps the repeated attempts at a large object linear."""
    texts, size = [text], 0
    for chunk in chunks:
        texts.append(chunk)
        size += len(chunk)
        if size > len(text):
            return "".join(texts), False
    return "".join(texts), True


def _decode(text: str, at: int, name: str, line: int, ended: bool) -> tuple[Any, int]:
    """The value and its end, which is its start if more must be read first."""
    try:
        return DECODER.raw_decode(text, at)
    except RecursionError as error:
        raise DublintError.at(name, TOO_DEEP, line) from error
    except json.JSONDecodeError as error:
        if error.pos < len(text) - 10 and not error.msg.startswith("Unterminated"):
            line += text.count("\n", at, error.pos)
            raise UnreadableDocument.at(name, f"this is not valid JSON ({error.msg}).", line) from error
        if ended:
            raise _cut_short(name, line + text.count("\n", at)) from error
    except ValueError as error:
        raise UnreadableDocument.at(name, "this JSON holds a number that is too long to read.", line) from error
    if len(text) - at > MAX_RECORD_BYTES:
        cause = f"one JSON object is larger than the limit of {MAX_RECORD_BYTES // 1_000_000} MB."
        raise DublintError.at(name, cause, line)
    return None, at


def _cut_short(name: str, line: int) -> DublintError:
    return TruncatedDocument.at(name, "the JSON is cut short, or not valid at its end. Fetch or export it again.", line)
