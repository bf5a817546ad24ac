"""A sheet's contents as JSON, with every part under its name. Unlike JSON Lines, this keeps each value's slot."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import orjson

from dublint.model import AttachedFile, Edit, Finding, Notice, Record, Trait, Value


def dump(data: object) -> bytes:
    """The data as JSON. Named tuples and dataclasses become objects."""
    try:
        return orjson.dumps(data, _by_name, orjson.OPT_NON_STR_KEYS)
    except orjson.JSONEncodeError:  # half of a surrogate pair, which a damaged file may hold
        return json.dumps(_plain(data)).encode()


def _by_name(data: Any) -> object:
    if isinstance(data, Value) and data == Value(data.text, data.lang, slot=data.slot):
        return {"text": data.text, "lang": data.lang, "slot": data.slot}  # nearly every value is, so it pays
    if hasattr(data, "_asdict"):
        return data.to_stored() if isinstance(data, Finding | Notice) else data._asdict()
    if isinstance(data, frozenset):
        return sorted(data)
    return dict(data) if isinstance(data, Mapping) else {one.name: getattr(data, one.name) for one in fields(data)}


def _plain(data: Any) -> object:
    """The standard library would write a named tuple as a list, without asking."""
    if isinstance(data, dict):
        return {name: _plain(part) for name, part in data.items()}
    if type(data) in (list, tuple):
        return [*map(_plain, data)]
    return data if isinstance(data, str | int | float | None) else _plain(_by_name(data))


def load(stored: bytes | str) -> Any:
    """The JSON that `dump` wrote, as dicts and lists."""
    try:
        return orjson.loads(stored)
    except orjson.JSONDecodeError:
        return json.loads(stored)


def fingerprint(data: object) -> str:
    """A short digest, by which a form says what its user was looking at."""
    return hashlib.sha256(dump(data)).hexdigest()[:16]


def unpack_record(number: int, line: int | None, stored: bytes) -> Record:
    """A dumped record. Its number and line are given, since a chunk of a file is numbered after it has been read."""
    return Record(**_typed(load(stored) | {"number": number, "line": line}))


def unpack_edit(stored: bytes | None) -> Edit | None:
    """A dumped edit, or None if none is stored."""
    return Edit(**_typed(load(stored))) if stored else None


def _typed(parts: dict[str, Any]) -> dict[str, Any]:
    """The parts of a record, a value or an edit, with the types that JSON lacks."""
    return parts | {name: read(parts[name]) for name, read in _READERS.items() if parts.get(name) is not None}


def _values(stored: Mapping[str, list[Any]]) -> dict[str, list[Value]]:
    return {
        name: [Value(**_typed(one) if "more_slots" in one else one) for one in values]
        for name, values in stored.items()
    }


_READERS: dict[str, Any] = {
    "fields": _values,
    "files": lambda stored: tuple(AttachedFile(one["name"], tuple(map(tuple, one["options"]))) for one in stored),
    "notices": lambda stored: tuple(map(Notice.from_stored, stored)),
    "parts": lambda stored: {int(slot): tuple(texts) for slot, texts in stored.items()},
    "collections": tuple,
    "more_slots": tuple,
    "traits": Trait,
    "annotated": frozenset,
    "locked": frozenset,
    "tidy": frozenset,
}
