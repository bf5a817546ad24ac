"""Records and results as plain dicts, for data frames and for programs that make their own records."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.formats.tables.headings import read_heading
from dublint.model import Change, DublintError, Finding, Loss, Record
from dublint.profile import Profile

_DETAILS = "record:"  # before each key that is no field, as in the sheets that Dublint writes
_HANDLE = re.compile(r"[\d.]+/\S+")


def to_dicts(items: Iterable[Record | Finding | Change | Loss], separator: str | None = None) -> list[dict[str, Any]]:
    """Records, findings, changes or losses as plain dicts, such as `pandas.DataFrame` takes.

    A record's dict has its id and a list for each field, and reads back as the same record. With a `separator`, each
    field is one string instead, without languages or authority keys.
    """
    return [
        _record_to_dict(one, separator)
        if isinstance(one, Record)
        else one._asdict()
        if isinstance(one, Change)
        else one.to_json()
        for one in items
    ]


def _record_to_dict(record: Record, separator: str | None) -> dict[str, Any]:
    own_id = {} if record.id is None else {"id": record.id}
    if separator is not None:
        return own_id | {name: separator.join(one.text for one in values) for name, values in record.fields.items()}
    whole, usual = record_to_json(record), record_to_json(record_from_json({"id": record.id, "fields": {}}))
    fields = {name: [*map(_plain, values)] for name, values in whole.pop("fields").items()}
    return own_id | fields | {_DETAILS + key: detail for key, detail in whole.items() if detail != usual.get(key)}


def _plain(value: dict[str, Any]) -> str | dict[str, Any]:
    said = {key: part for key, part in value.items() if part is not None}
    return said if len(said) > 1 else value["value"]


def record_from_dict(row: Mapping[Any, Any], profile: Profile, number: int) -> Record:
    """The record of a dict, whose keys are read as a sheet's headings are. `number` is its place, for messages."""
    fields: dict[str, list[Any]] = {}
    whole: dict[str, Any] = {"fields": fields}
    for key, given in row.items():
        name, entries = str(key), _entries(given)
        if name.startswith(_DETAILS):
            whole[name.removeprefix(_DETAILS)] = (int(given) if _is_number(given) else given) if entries else None
        elif name == "id" and not isinstance(given, list):
            whole["id"] = entries[0] if entries else None
        elif name == "collection" and isinstance(given, str) and all(map(_HANDLE.fullmatch, entries)):
            whole["collections"] = entries
        else:
            heading = read_heading(name, profile)
            values = (one if isinstance(one, dict) else {"value": one} for one in entries)
            fields.setdefault(heading.field, []).extend({"lang": heading.lang or None, **one} for one in values)
    try:
        return record_from_json(whole)
    except ValueError as error:
        raise DublintError.at("records", f"{error}. Give it as a string.", number, "record") from None


def _is_number(given: Any) -> bool:
    return isinstance(given, float) and given.is_integer()


def _entries(given: Any) -> list[Any]:
    """A data frame has NaN for an empty cell, and makes floats of a column of whole numbers that has one."""
    if isinstance(given, str):
        return [part for part in given.split("||") if part]
    several = given if isinstance(given, list | tuple) else [given]
    return [int(one) if _is_number(one) else one for one in several if one is not None and one == one]
