"""A record's id as a URI, for the formats that need one."""

import re
from urllib.parse import quote, unquote

from dublint.model import Record

_ENCODED = "urn:dublint:id:"
_MADE_UP = "urn:dublint:unnamed:"
_URI_TEXT = r"(?:[\w.~!$&'()*+,;=:@/?-]|%[\dA-Fa-f]{2})"
_IRI = re.compile(
    rf"[A-Za-z][A-Za-z\d+.-]*:(?://[\w.-]+(?::\d{{1,5}})?(?=[/?#]|$)|(?!//)(?=.)){_URI_TEXT}*+(?:#{_URI_TEXT}*+)?"
)


def own_id(record: Record) -> str | None:
    """DSpace's + only says that the item is new."""
    return None if record.id in ("+", "") else record.id


def is_iri(text: str) -> bool:
    return bool(_IRI.fullmatch(text))


def as_iri(id: str) -> str:
    return id if is_iri(id) else _ENCODED + quote(id, errors="replace")


def oai_identifier(record: Record, number: int) -> str:
    """Every header has one. A plain id is a relative URI already."""
    id = own_id(record)
    if id is None:
        return f"{_MADE_UP}{number}"
    return id if re.fullmatch(r"\w[\w./-]*", id) else as_iri(id)


def id_in(identifier: str) -> str | None:
    """The reverse of `oai_identifier`."""
    if identifier.startswith(_ENCODED):
        return unquote(identifier.removeprefix(_ENCODED))
    return None if identifier.startswith(_MADE_UP) else identifier or None
