"""Write the CSV that SAFBuilder packages."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from dublint.formats.dspace.columns import FieldColumns, with_dspace_names
from dublint.formats.dspace.items import DSPACE_COLLECTION, as_new_item
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.formats.tables.cells import PIPES, file_entries, read_files
from dublint.formats.tables.writing import Survey, lose_housekeeping, save_csv, save_parts
from dublint.model import Loss, Record

_SAFBUILDER = "SAFBuilder's CSV"


def write_safbuilder(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write a row for each record, with its files first."""
    survey = Survey(_prepared(record, lose) for record in records)
    columns = FieldColumns(survey, options.profile)
    has_collections = any(record.collections for record in survey.records)
    extra = [key for key in survey.extra if key == "filegroup"]

    def row(record: Record) -> list[str]:
        lose_housekeeping(record, _SAFBUILDER, ["collection", "file", *extra], lose)
        files = PIPES.join(file_entries(record.files))
        for file in set(record.files) - set(read_files(files)):
            lose(Loss.of(record, "misread", "SAFBuilder cuts a file's name or options at || and __", "file", file.name))
        for name in record.fields:
            for value in record.fields[name] if "collection" in name else ():
                reason = "SAFBuilder takes any column with “collection” in its name for the item's collections"
                lose(Loss.of(record, "misread", reason, name, value.text))
        collections = [PIPES.join(record.collections)] if has_collections else []
        cells = columns.cells(record, lose)
        extras = (record.extra.get(key, "") for key in extra)
        return [files, *collections, *extras, *(cells.get(key, "") for key in columns.keys)]

    headings = ["filename", *(["collection"] if has_collections else []), *extra, *columns.headings]
    save_parts(save_csv, out, len(survey.records), options.split, headings, map(row, survey.records))


def _prepared(record: Record, lose: ReportLoss) -> Record:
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
