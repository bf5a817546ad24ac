"""Writing records under DSpace's headings: the columns of its batch CSV, and the whole of SAFBuilder's CSV."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from dublint.formats.dspace.items import DSPACE_COLLECTION, as_new_item
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.formats.tables.cells import PIPE_SYNTAX, PIPES, file_entry, read_files
from dublint.formats.tables.headings import DOTTED, has_slipped_case, tagged
from dublint.formats.tables.writing import Key, TableContents, lose_housekeeping, missing_from, save_csv
from dublint.model import Loss, Record, Value
from dublint.profile import Profile

_SAFBUILDER = "SAFBuilder's CSV"
_LANGUAGE_TAG = re.compile(r"[\w.@-]*|\*")


def column_headings(survey: TableContents, profile: Profile) -> dict[Key, str]:
    """A heading for each field and language of the surveyed records."""
    names = {name: field_spelling(name, survey.spellings.get(name), profile) for name in survey.fields}
    return {(name, lang): tagged(names[name], lang) for name, lang in survey.keys}


def filled_cells(record: Record, survey: TableContents, lose: ReportLoss) -> dict[Key, str]:
    """The cells of a surveyed record that hold something, telling `lose` of what they can't hold."""
    for name in record.fields:
        survey.lose_in_cells(record, name, lose)
    return {key: _checked_cell(record, key[0], values, lose) for key, values in values_by_key(record).items()}


def values_by_key(record: Record) -> dict[Key, list[Value]]:
    """The values of each of the record's cells."""
    held: dict[Key, list[Value]] = {}
    for name, values in record.fields.items():
        for value in values:
            held.setdefault((name, value.lang), []).append(value)
    return held


def cell_of(values: list[Value]) -> str:
    """The values with their authority keys, as DSpace writes them."""
    return PIPES.join(map(PIPE_SYNTAX.spelling, values))


def _checked_cell(record: Record, name: str, values: list[Value], lose: ReportLoss) -> str:
    cell = cell_of(values)
    if "|" in cell or values[0].authority:
        for value in missing_from(PIPE_SYNTAX.read(cell)[0], values):
            if value.text.isspace():
                lose(Loss.of(record, "dropped", "DSpace ignores a value of white space", name, value.text))
            elif "::" not in value.text or PIPES in value.text:
                reason = "DSpace cuts the value or its key at || or ::, which have no escape"
                lose(Loss.of(record, "misread", reason, name, value.text))
    return cell


def field_spelling(name: str, in_source: str | None, profile: Profile) -> str:
    """The importer minds letter case, and the source knows best how a local field is spelt."""
    spelling = profile.spelling(name)
    if spelling != name or not in_source or in_source.lower() != name:
        return spelling
    is_common = profile.field_for(name) == name or not in_source[0].islower()
    return name if is_common and has_slipped_case(in_source) else in_source


def with_dspace_names(record: Record, lose: ReportLoss) -> Record:
    """The record with only such field names and language tags as a heading of DSpace's can have."""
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
    return replace(record, fields=fields)


def _local_name(name: str) -> str:
    letters = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", name.lower()))
    letters = letters or name.encode().hex()  # so that two names in another script stay two fields
    return f"local.{letters if letters[:1].isalpha() else f'field{letters}'}"[:64]


def write_safbuilder(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write a row for each record, with its files first."""
    survey = TableContents(_for_safbuilder(record, lose) for record in records)
    has_collections = any(record.collections for record in survey.records)
    own = ["filename", *["collection"] * has_collections, *survey.extra.keys() & {"filegroup"}]

    def row(record: Record) -> list[str]:
        lose_housekeeping(record, _SAFBUILDER, ["collection", "file", "filegroup"], lose)
        files = PIPES.join(map(file_entry, record.files))
        for file in set(record.files) - set(read_files(files)):
            lose(Loss.of(record, "misread", "SAFBuilder cuts a file's name or options at || and __", "file", file.name))
        for name in record.fields:
            for value in record.fields[name] if "collection" in name else ():
                reason = "SAFBuilder takes any column with “collection” in its name for the item's collections"
                lose(Loss.of(record, "misread", reason, name, value.text))
        housekeeping = {**record.extra, "filename": files, "collection": PIPES.join(record.collections)}
        cells = filled_cells(record, survey, lose)
        return [housekeeping.get(heading, "") for heading in own] + [cells.get(key, "") for key in survey.keys]

    headings = [*own, *column_headings(survey, options.profile).values()]
    survey.save(save_csv, out, options.split, headings, map(row, survey.records))


def _for_safbuilder(record: Record, lose: ReportLoss) -> Record:
    record = with_dspace_names(as_new_item(record, lose), lose)
    for name, values in record.fields.items():
        for at, value in enumerate(values):
            if value.authority:
                lose(Loss.of(record, "flattened", f"{_SAFBUILDER} has no place for an authority key", name, value.text))
                values[at] = value._replace(authority=None, confidence=None)
    collections = tuple(filter(DSPACE_COLLECTION.fullmatch, record.collections))
    for collection in record.collections:
        if collection not in collections:
            lose(Loss.of(record, "dropped", "DSpace knows a collection only by its handle", "collection", collection))
    return replace(record, collections=collections)
