"""A record's id and collections, spelt as each format needs them."""

import re
from urllib.parse import quote, unquote

from dublint.model import Record

SET_SPEC = re.compile(r"[\w.!~*'()-]+(?::[\w.!~*'()-]+)*", re.ASCII)
_HANDLE = re.compile(r"(?!10\.\d{4})\d[\d.]*/[!-~]+")  # a DOI has the same shape
_ENCODED = "urn:dublint:id:"
_MADE_UP = "urn:dublint:unnamed:"
_URI_TEXT = r"(?:[\w.~!$&'()*+,;=:@/?-]|%[\dA-Fa-f]{2})"
_IRI = re.compile(
    rf"[A-Za-z][A-Za-z\d+.-]*:(?://[\w.-]+(?::\d{{1,5}})?(?=[/?#]|$)|(?!//)(?=.)){_URI_TEXT}*+(?:#{_URI_TEXT}*+)?"
)


def own_id(record: Record) -> str | None:
    """DSpace's + only says that the item is new."""
    return None if record.id in ("+", "") else record.id


def own_handle(record: Record) -> str | None:
    """The handle that the item has in DSpace. A new record's id is a local number, even one such as 1987/12."""
    named = (None if record.stage == "new" else record.id, record.extra.get("handle"))
    return next((text for text in named if text and _HANDLE.fullmatch(text)), None)


def as_set(collection: str) -> str:
    """DSpace names an OAI-PMH set after its collection's handle."""
    return re.sub(r"\A([\d.]+)/(\w+)\Z", r"col_\1_\2", collection)


def collection_in(set_spec: str) -> str:
    """The reverse of `as_set`."""
    return re.sub(r"\Acol_([\d.]+)_", r"\1/", set_spec)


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
