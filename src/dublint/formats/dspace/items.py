"""DSpace's ids, its registered files, its entities and the values that it derives from their links, in any format."""

import re
from dataclasses import replace

from dublint.formats.source import ReportLoss
from dublint.formats.tables.dialect import HANDLE, HANDLE_OR_UUID
from dublint.model import ANY_LANGUAGE, Loss, Record, Value
from dublint.values.identifiers import UUID

DSPACE_ID = re.compile(rf"{UUID}|[0-9]+")
DSPACE_HANDLE, DSPACE_COLLECTION = HANDLE, HANDLE_OR_UUID
AUTHORITY_COLUMN = re.compile(r"(?:\[authority\][^:]+|ORCID):[a-z]+\.", re.IGNORECASE)
REGISTERED = "registered"  # the option of a file that DSpace already stores, which holds its line's flags
RELATION = "relation."
_DERIVED_RELATION = ".latestfordiscovery"


def is_linked(value: Value) -> bool:
    """Whether DSpace only shows the value here, and keeps it in another item, as it does a Person's name."""
    return (value.authority or "").startswith("virtual::")


def as_new_item(record: Record, lose: ReportLoss) -> Record:
    """The record as DSpace should be given it to make an item. What DSpace derived of the old one is not repeated."""
    fields = record.fields
    has_marks = any(one.authority or one.lang == ANY_LANGUAGE for values in fields.values() for one in values)
    if not has_marks and not any(name.endswith(_DERIVED_RELATION) for name in fields):
        return record
    stated = [name for name, values in fields.items() if _is_relation(name) and not all(map(is_linked, values))]
    carried = " ".join([*stated, record.extra.get("relationships", "").lower()])
    kept = {
        name: [new for one in fields[name] if (new := _stated(record, name, one, carried, lose))] for name in fields
    }
    return replace(record, fields={name: values for name, values in kept.items() if values})


def _is_relation(name: str) -> bool:
    return name.startswith(RELATION) and not name.endswith(_DERIVED_RELATION)


def _stated(record: Record, name: str, value: Value, carried: str, lose: ReportLoss) -> Value | None:
    """`carried` holds the names of the relations that go with the item."""
    if name.endswith(_DERIVED_RELATION) or (is_linked(value) and f"is{name.rpartition('.')[2]}of" in carried):
        lose(Loss.of(record, "dropped", "DSpace derives it from a relation, and would hold it twice", name, value.text))
        return None
    if is_linked(value) and _is_relation(name):
        reason = "The link is to an item of the old repository. Link the new items in DSpace"
        lose(Loss.of(record, "dropped", reason, name, value.text))
        return None
    if is_linked(value):
        lose(Loss.of(record, "flattened", "A linked value becomes plain text", name, value.text))
        value = value._replace(authority=None, confidence=None)
    return value._replace(lang=None) if value.lang == ANY_LANGUAGE else value
