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
    """The record's id, if it has a real one. DSpace's + only says that the item is new."""
    return None if record.id in ("+", "") else record.id


def own_handle(record: Record) -> str | None:
    """The handle that the item has in DSpace. A new record's id is a local number, even one such as 1987/12."""
    named = (None if record.stage == "new" else record.id, record.extra.get("handle"))
    return next((text for text in named if text and _HANDLE.fullmatch(text)), None)


def as_set(collection: str) -> str:
    """The OAI-PMH set of a collection, which DSpace names after its handle."""
    return re.sub(r"\A([\d.]+)/(\w+)\Z", r"col_\1_\2", collection)


def collection_in(set_spec: str) -> str:
    """The handle in the name of one of DSpace's sets. Any other name is given back."""
    return re.sub(r"\Acol_([\d.]+)_", r"\1/", set_spec)


def is_iri(text: str) -> bool:
    """Whether the text is a valid absolute IRI."""
    return bool(_IRI.fullmatch(text))


def as_iri(id: str) -> str:
    """An id as an IRI: itself if it is one, or else a URN made from it."""
    return id if is_iri(id) else _ENCODED + quote(id, errors="replace")


def oai_identifier(record: Record, number: int) -> str:
    """The identifier for a record's OAI-PMH header, made from its `number` if it has no id."""
    id = own_id(record)
    if id is None:
        return f"{_MADE_UP}{number}"
    return id if re.fullmatch(r"\w[\w./-]*", id) else as_iri(id)


def id_in(identifier: str) -> str | None:
    """The record's id in a header's identifier, undoing what `oai_identifier` did."""
    if identifier.startswith(_ENCODED):
        return unquote(identifier.removeprefix(_ENCODED))
    return None if identifier.startswith(_MADE_UP) else identifier or None
