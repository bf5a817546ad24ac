"""Write DSpace's batch metadata CSV, and the CSV that SAFBuilder packages."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from dublint.formats.source import Lose, WriteOptions
from dublint.formats.tables.attachments import read_files, write_files
from dublint.formats.tables.cells import PIPES, CellSyntax
from dublint.formats.tables.headings import DOTTED, has_slipped_case, tagged
from dublint.formats.tables.layout import AUTHORITY_COLUMN, DSPACE_COLLECTION, DSPACE_ID
from dublint.formats.tables.output import (
    Key,
    Survey,
    keys_of,
    lose_bare_confidence,
    lose_housekeeping,
    lose_order,
    missing_from,
    part_paths,
    save_csv,
    save_parts,
)
from dublint.model import Loss, Record, Trait, Value
from dublint.profile import Profile

_BATCH = "DSpace's batch CSV"
_SAFBUILDER = "SAFBuilder's CSV"
_LANGUAGE_TAG = re.compile(r"[\w.@-]*")
_SYNTAX = CellSyntax("", None, None)


def write_batch(records: Iterable[Record], out: Path, options: WriteOptions, lose: Lose) -> None:
    own_keys: dict[str, set[Key]] = {}  # of each input that has DSpace's ids

    def prepared(record: Record) -> Record:
        record = _for_dspace(record, lose)
        if is_edit(record) or record.id == "+":
            own_keys.setdefault(_input_of(record), set()).update(keys_of(record))
        return record

    survey = Survey(map(prepared, records))
    columns = _Columns(survey, options.profile)
    extra = [key for key in survey.extra if key in ("action", "rowName") or AUTHORITY_COLUMN.match(key)]
    # For items that exist, no column means no change. New items need one.
    has_collections = any(record.collections or not is_edit(record) for record in survey.records) or not survey.records

    def row(record: Record) -> list[str]:
        exists = is_edit(record)
        lose_housekeeping(record, _BATCH, ["collection", *extra, *(["id"] if exists else [])], lose)
        for name, values in record.fields.items():
            for loss in colon_losses(record, name, values):
                lose(loss)
        if exists:
            _lose_deletions(record, columns.keys, own_keys[_input_of(record)], lose)
            if has_collections and not record.collections:
                lose(Loss.of(record, "misread", "DSpace refuses an empty collection for an item", "collection", None))
        return [
            record.id if exists and record.id else "+",
            *([PIPES.join(record.collections)] if has_collections else []),
            *(record.extra.get(key, "") for key in extra),
            *columns.cells(record, lose),
        ]

    headings = ["id", *(["collection"] if has_collections else []), *extra, *columns.headings]
    paths = part_paths(out, len(survey.records), options.split)
    save_parts(save_csv, paths, options.split, headings, map(row, survey.records))


def write_safbuilder(records: Iterable[Record], out: Path, options: WriteOptions, lose: Lose) -> None:
    survey = Survey(_without_authority(_for_dspace(record, lose), lose) for record in records)
    columns = _Columns(survey, options.profile)
    has_collections = any(record.collections for record in survey.records)
    extra = [key for key in survey.extra if key == "filegroup"]

    def row(record: Record) -> list[str]:
        lose_housekeeping(record, _SAFBUILDER, ["collection", "file", *extra], lose)
        files = write_files(record.files)
        for file in set(record.files) - set(read_files(files)):
            lose(Loss.of(record, "misread", "SAFBuilder cuts a file's name or options at || and __", "file", file.name))
        for name in record.fields:
            for value in record.fields[name] if "collection" in name else ():
                reason = "SAFBuilder takes any column with “collection” in its name for the item's collections"
                lose(Loss.of(record, "misread", reason, name, value.text))
        collections = [PIPES.join(record.collections)] if has_collections else []
        return [files, *collections, *(record.extra.get(key, "") for key in extra), *columns.cells(record, lose)]

    headings = ["filename", *(["collection"] if has_collections else []), *extra, *columns.headings]
    paths = part_paths(out, len(survey.records), options.split)
    save_parts(save_csv, paths, options.split, headings, map(row, survey.records))


def field_spelling(name: str, in_source: str | None, profile: Profile) -> str:
    """The importer minds letter case, and the source knows best how a local field is spelt."""
    spelling = profile.spelling(name)
    if spelling != name or not in_source or in_source.lower() != name:
        return spelling
    is_common = profile.field_for(name) == name or not in_source[0].islower()
    return name if is_common and has_slipped_case(in_source) else in_source


def colon_losses(record: Record, name: str, values: Iterable[Value]) -> Iterator[Loss]:
    for value in values:
        if ":" in value.text and "::" in value.text:
            reason = "DSpace takes :: for the start of an authority key, and discards the rest of the value"
            yield Loss.of(record, "misread", reason, name, value.text)


class _Columns:
    """A column for each field and language."""

    def __init__(self, survey: Survey, profile: Profile) -> None:
        self.keys = survey.keys
        self.headings = [
            tagged(field_spelling(name, survey.spellings.get(name), profile), lang) for name, lang in self.keys
        ]
        self._langs = {name: [lang for field, lang in self.keys if field == name] for name in survey.fields}

    def cells(self, record: Record, lose: Lose) -> list[str]:
        held: dict[Key, list[Value]] = {}
        for name, values in record.fields.items():
            lose_bare_confidence(record, name, values, lose)
            if len(values) > 1:
                lose_order(record, name, self._langs[name], lose)
            for value in values:
                held.setdefault((name, value.lang), []).append(value)
        return [_cell(record, key[0], held[key], lose) if key in held else "" for key in self.keys]


def _cell(record: Record, name: str, values: list[Value], lose: Lose) -> str:
    cell = PIPES.join(map(_SYNTAX.spelling, values))
    if "|" in cell or values[0].authority:
        for value in missing_from(_SYNTAX.read(cell)[0], values):
            if value.text.isspace():
                lose(Loss.of(record, "dropped", "DSpace ignores a value of white space", name, value.text))
            elif "::" not in value.text or PIPES in value.text:
                reason = "DSpace cuts the value or its key at || or ::, which have no escape"
                lose(Loss.of(record, "misread", reason, name, value.text))
    return cell


def is_edit(record: Record) -> bool:
    """Whether its id is a DSpace item's. A CONTENTdm number would overwrite some other item."""
    is_dspace = record.stage == "archived" and Trait.CONTENTDM not in record.traits
    return is_dspace and bool(DSPACE_ID.fullmatch(record.id or ""))


def _input_of(record: Record) -> str:
    """Items that the repository gave whole, with its datestamp, count as one input, though each has its own file."""
    return "" if "datestamp" in record.extra else record.source


def _lose_deletions(record: Record, keys: list[Key], own: set[Key], lose: Lose) -> None:
    for name, lang in keys if len(own) < len(keys) else ():
        if (name, lang) not in own:
            reason = "The column comes from another input. On re-import, its empty cell deletes what DSpace holds"
            lose(Loss.of(record, "misread", reason, name, None))


def _for_dspace(record: Record, lose: Lose) -> Record:
    """The record with only such field names, language tags and collections as DSpace can have."""
    fields: dict[str, list[Value]] = {}
    for name, values in record.fields.items():
        dotted = name if DOTTED.fullmatch(name) else _local_name(name)
        for value in values:
            if dotted != name:
                reason = f"The field becomes {dotted}, which must be added to DSpace's registry"
                lose(Loss.of(record, "flattened", reason, name, value.text))
            if value.lang and not _LANGUAGE_TAG.fullmatch(value.lang):
                lose(Loss.of(record, "flattened", "The language tag can't stand in a heading", name, value.text))
                value = value._replace(lang=None)
            fields.setdefault(dotted, []).append(value)
    collections = tuple(filter(DSPACE_COLLECTION.fullmatch, record.collections))
    for collection in record.collections:
        if collection not in collections:
            lose(Loss.of(record, "dropped", "DSpace knows a collection only by its handle", "collection", collection))
    return replace(record, fields=fields, collections=collections)


def _local_name(name: str) -> str:
    letters = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", name.lower()))
    letters = letters or name.encode().hex()  # so that two names in another script stay two fields
    return f"local.{letters if letters[:1].isalpha() else f'field{letters}'}"[:64]


def _without_authority(record: Record, lose: Lose) -> Record:
    for name, values in record.fields.items():
        for at, value in enumerate(values):
            if value.authority:
                lose(Loss.of(record, "flattened", f"{_SAFBUILDER} has no place for an authority key", name, value.text))
                values[at] = value._replace(authority=None, confidence=None)
    return record
