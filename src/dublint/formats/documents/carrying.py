"""What is left of a record's values in XML and RDF, with a Loss for the rest."""

from collections.abc import Collection, Iterator
from functools import lru_cache

from dublint.formats.documents.schema import CACHED_NAMES, dspace_parts
from dublint.formats.source import ReportLoss
from dublint.io.xml.markup import legal as legal
from dublint.model import ANY_LANGUAGE, Loss, LossKind, Record, Value
from dublint.profile import Profile
from dublint.values.languages import bcp47

_language_tag = lru_cache(CACHED_NAMES)(bcp47)


def _legal_values(record: Record, field: str, lose: ReportLoss) -> Iterator[tuple[str, Value]]:
    """Each value's text as it was, by which a Loss names it, and the value as XML can hold it."""
    for value in record.fields[field]:
        text = legal(value.text)
        if text != value.text:
            kind: LossKind = "flattened" if text else "dropped"
            lose(Loss.of(record, kind, "XML can't hold control characters, so they are left out", field, value.text))
        if text:
            yield value.text, value if text == value.text else value._replace(text=text)


def dspace_values(record: Record, profile: Profile, lose: ReportLoss, authority: bool) -> Iterator[tuple[str, Value]]:
    """Each value with its field as DSpace would spell it. Language tags stay DSpace's own."""
    for field in record.fields:
        spelling = record.spellings.get(field, "")
        spelling = spelling if spelling.lower() == field else profile.spelling(field)
        name = ".".join(filter(None, dspace_parts(spelling)))
        if name.lower() != field:
            for value in record.fields[field]:
                lose(
                    Loss.of(record, "flattened", f"DSpace needs another name for the field: {name}", field, value.text)
                )
        for original, value in _legal_values(record, field, lose):
            kept = value._replace(lang=legal(value.lang or "").strip() or None)
            if (kept.lang or "") != (value.lang or ""):
                lose(Loss.of(record, "flattened", "The language tag can't be written as it is", field, original))
            if not authority or legal(value.authority or "") != (value.authority or ""):
                kept = _without_authority(record, field, original, kept, lose)
            yield name, kept


def published_values(record: Record, field: str, lose: ReportLoss) -> Iterator[Value]:
    """The field's values for the world outside DSpace, whose language tags are BCP 47."""
    for original, value in _legal_values(record, field, lose):
        if value.text.isspace():
            lose(Loss.of(record, "dropped", "The value is only white space", field, original))
            continue
        if value.lang is not None:
            tag = _language_tag(value.lang)
            if value.lang not in ("", ANY_LANGUAGE) and not tag:
                lose(
                    Loss.of(
                        record, "flattened", "The language tag names no language, so it is left out", field, original
                    )
                )
            value = value._replace(lang=tag)
        yield _without_authority(record, field, original, value, lose)


def drop_field(record: Record, field: str, reason: str, lose: ReportLoss) -> None:
    for value in record.fields[field]:
        lose(Loss.of(record, "dropped", reason, field, value.text))


def lose_parent(record: Record, lose: ReportLoss) -> None:
    if record.is_page:
        lose(Loss.of(record, "flattened", "The format has no pages, so the page becomes an item", None, record.parent))


def lose_extra(record: Record, lose: ReportLoss, kept: Collection[str] = ()) -> None:
    """When and whence a record was harvested is not said of the item, and so is no loss."""
    for key, text in record.extra.items():
        if text and key not in kept and key != "datestamp" and not key.startswith("oai-"):
            lose(Loss.of(record, "dropped", "The format has no place for this housekeeping", key, text))


def lose_files(record: Record, reason: str, lose: ReportLoss) -> None:
    for file in record.files:
        lose(Loss.of(record, "dropped", reason, None, file.name))


def _without_authority(record: Record, field: str, original: str, value: Value, lose: ReportLoss) -> Value:
    if not value.authority and value.confidence is None:
        return value
    lose(Loss.of(record, "flattened", "The format has no place for the authority key", field, original))
    return value._replace(authority=None, confidence=None)
