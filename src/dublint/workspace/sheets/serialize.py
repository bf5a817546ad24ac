"""Records, their edits and their findings as JSON. Unlike JSON Lines, this keeps each value's place in its file."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import orjson

from dublint.editing.fixes import edit_between
from dublint.model import AttachedFile, Finding, Fix, Notice, Record, Trait, Value


def dump(data: object) -> bytes:
    try:
        return orjson.dumps(data, default=list)
    except orjson.JSONEncodeError:  # half of a surrogate pair, which a damaged file may hold
        return json.dumps(data).encode()


def load(stored: bytes) -> Any:
    try:
        return orjson.loads(stored)
    except orjson.JSONDecodeError:
        return json.loads(stored)


def fingerprint(data: object) -> str:
    """Lets a form say what its user was looking at."""
    return hashlib.sha256(dump(data)).hexdigest()[:16]


class Packed(NamedTuple):
    rows: list[tuple[int, int | None, str | None, bytes]]  # the number, the line, the object's id and all the rest
    fields: list[str]  # each that occurs


def pack_records(records: Sequence[Record]) -> Packed:
    """The number and the line stay apart, since a piece of a file is numbered only once those before it are known."""
    rows = [(one.number, one.line, one.parent or one.id, _pack_record(one)) for one in records]
    return Packed(rows, [*dict.fromkeys(chain.from_iterable(one.fields for one in records))])


def _pack_record(one: Record) -> bytes:
    head = (one.id, one.parent, one.is_page, one.position)
    origin = (one.stage, int(one.traits), dict(one.extra), dict(one.spellings), one.source)
    return dump((one.fields, head, one.files, one.collections, origin, one.notices, sorted(one.annotated)))


def unpack_record(number: int, line: int | None, stored: bytes) -> Record:
    fields, head, files, collections, (stage, traits, extra, spellings, source), notices, *annotated = load(stored)
    attached = tuple(AttachedFile(name, tuple(map(tuple, options))) for name, options in files)
    id, parent, is_page, position = head
    return Record(
        _values(fields), id, parent, is_page, position, attached, tuple(collections), stage, Trait(traits), extra,
        spellings, source, number, line, tuple(map(Notice._make, notices)), frozenset(*annotated),
    )  # fmt: skip


def _values(fields: Mapping[str, list[list[Any]]]) -> dict[str, list[Value]]:
    return {name: [Value(*value[:6]) for value in values] for name, values in fields.items()}


def patch_between(original: Record, current: Record) -> bytes | None:
    if original == current:
        return None
    return dump((edit_between(original, current).fields, current.collections, current.notices))


def patched(original: Record, patch: bytes | None) -> Record:
    if patch is None:
        return original
    fields, collections, notices = load(patch)
    record = original.with_fields(_values(fields))
    return replace(record, collections=tuple(collections), notices=tuple(map(Notice._make, notices)))


def pack_finding(finding: Finding) -> bytes:
    return dump(finding._replace(title=None))


def unpack_finding(stored: bytes) -> Finding:
    finding = Finding(*load(stored))
    if finding.fix is None:
        return finding
    values, safety, field = finding.fix
    return finding._replace(fix=Fix(tuple(values), safety, field))
