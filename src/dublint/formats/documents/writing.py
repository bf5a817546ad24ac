"""Write records as XML files, and report what XML and RDF have no place for."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, lru_cache, partial
from pathlib import Path

from dublint.formats.documents.identifiers import own_id
from dublint.formats.documents.schema import CACHED_NAMES
from dublint.formats.registry import Format
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.io import atomic_text, is_special_file
from dublint.io.packages import is_zip, new_package, numbered
from dublint.io.xml.markup import DECLARATION, USUAL_PREFIXES, legal, markup, start_tag, uri
from dublint.model import ANY_LANGUAGE, Loss, Record, Value
from dublint.profile import Profile
from dublint.values.languages import bcp47

# Given a record, the profile, where to report losses and the indent of every line after the first.
ElementWriter = Callable[[Record, Profile, ReportLoss, str], str]
RECORDS_VERSION = 1  # of the <records> wrapper that we write
NO_COLLECTION = "The format has no place for this collection"
_NO_FILES = "The format has no place for the names of files"
_CONTROL = "XML can't hold control characters, so they are left out"
_language_tag = lru_cache(CACHED_NAMES)(bcp47)


def legal_values(record: Record, field: str, lose: ReportLoss) -> Iterator[tuple[str, Value]]:
    """Each value's text as it was, by which a Loss names it, and the value as XML can hold it."""
    for value in record.fields[field]:
        text = legal(value.text)
        if text != value.text:
            lose(Loss.of(record, "flattened" if text else "dropped", _CONTROL, field, value.text))
        if text:
            yield value.text, value if text == value.text else value._replace(text=text)


def published_values(record: Record, field: str, lose: ReportLoss) -> Iterator[Value]:
    """The field's values for the world outside DSpace, whose language tags are BCP 47."""
    for original, value in legal_values(record, field, lose):
        if value.text.isspace():
            lose(Loss.of(record, "dropped", "The value is only white space", field, original))
            continue
        if value.lang is not None:
            tag = _language_tag(value.lang)
            if value.lang not in ("", ANY_LANGUAGE) and not tag:
                reason = "The language tag names no language, so it is left out"
                lose(Loss.of(record, "flattened", reason, field, original))
            value = value._replace(lang=tag)
        yield without_authority(record, field, original, value, lose)


def lose_parent(record: Record, lose: ReportLoss) -> None:
    """Report that a page becomes an item."""
    if record.is_page:
        lose(Loss.of(record, "flattened", "The format has no pages, so the page becomes an item", None, record.parent))


def lose_extra(record: Record, lose: ReportLoss, kept: Collection[str] = ()) -> None:
    """Report the housekeeping that is not `kept`. When and whence a record was harvested is no loss."""
    for key, text in record.extra.items():
        if text and key not in kept and key != "datestamp" and not key.startswith("oai-"):
            lose(Loss.of(record, "dropped", "The format has no place for this housekeeping", key, text))


def lose_files(record: Record, lose: ReportLoss, reason: str = _NO_FILES) -> None:
    """Report the names of the record's files."""
    for file in record.files:
        lose(Loss.of(record, "dropped", reason, None, file.name))


def lose_surroundings(record: Record, lose: ReportLoss) -> None:
    """Report the housekeeping, the parent and the files of a record that is written without them."""
    lose_extra(record, lose)
    lose_parent(record, lose)
    lose_files(record, lose)


def without_authority(record: Record, field: str, original: str, value: Value, lose: ReportLoss) -> Value:
    """The value without its authority key, which is reported under its `original` text."""
    if not value.authority and value.confidence is None:
        return value
    lose(Loss.of(record, "flattened", "The format has no place for the authority key", field, original))
    return value._replace(authority=None, confidence=None)


def root_element(format: Format, name: str, prefixes: tuple[str, ...], children: Iterable[str], margin: str) -> str:
    """A record's element, with a child on each line. It declares its own prefix, these others, and its schema."""
    lines = "".join(f"\n{margin}  {child}" for child in children)
    return f"{_root_tag(format, name, prefixes)}{lines}\n{margin}</{name}>"


@cache
def _root_tag(format: Format, name: str, prefixes: tuple[str, ...]) -> str:
    declared = {f"xmlns:{one}": uri(USUAL_PREFIXES[one]) for one in (name.partition(":")[0], *prefixes, "xsi")}
    schema = f"{format.oai.namespace} {format.oai.schema_url}" if format.oai else None
    return start_tag(name, {**declared, "xsi:schemaLocation": schema})


def write_xml(
    element: ElementWriter,
    records: Iterable[Record],
    path: Path,
    options: WriteOptions,
    lose: ReportLoss,
    whole_file: Callable[[Iterable[Record], Profile, ReportLoss], Iterator[str]] | None = None,
) -> None:
    """Write a file for each record into a folder or zip, or else one file: <records>, or what `whole_file` gives."""
    if not (is_zip(path) or path.is_dir()) and (path.suffix or is_special_file(path)):
        with atomic_text(path) as text:
            text.write(DECLARATION)
            text.writelines((whole_file or partial(_records, element))(records, options.profile, lose))
        return
    with new_package(path) as new_member:
        for number, record in enumerate(records, 1):
            id = own_id(record) or ""
            safe = re.sub(r"[^\w-]+", "_", id)[-60:]
            if id:
                lose(Loss.of(record, "flattened", "The id is kept only in the file's name", None, id))
            lose_surroundings(record, lose)
            for collection in record.collections:
                lose(Loss.of(record, "dropped", NO_COLLECTION, None, collection))
            with new_member(f"{numbered(number)}{'_' * bool(safe)}{safe}.xml") as out:
                out.write(f"{DECLARATION}{element(record, options.profile, lose, '')}\n".encode())


def _records(element: ElementWriter, records: Iterable[Record], profile: Profile, lose: ReportLoss) -> Iterator[str]:
    """No standard wraps many qualified records, so ours does, with what else is known of each."""
    yield f'<records dublint="{RECORDS_VERSION}">\n'
    for record in records:
        said = {
            "id": own_id(record),
            "stage": record.stage,
            "datestamp": record.extra.get("datestamp"),
            "parent": record.parent,
            "page": str(record.position or "") if record.is_page else None,
        }
        yield f"  {start_tag('record', {key: text and _legal(record, text, lose) for key, text in said.items()})}\n"
        for collection in record.collections:
            yield f"    {markup('collection', {}, _legal(record, collection, lose))}\n"
        lose_extra(record, lose)
        lose_files(record, lose)
        yield f"    {element(record, profile, lose, '    ')}\n  </record>\n"
    yield "</records>\n"


def _legal(record: Record, text: str, lose: ReportLoss) -> str:
    if legal(text) != text:
        lose(Loss.of(record, "flattened", _CONTROL, None, text))
    return legal(text)
