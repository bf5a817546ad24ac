"""Write a plain CSV file or an Excel workbook that reads back as the same records."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from dublint.formats.dspace.items import DSPACE_COLLECTION, DSPACE_ID
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.formats.tables.dialect import ColumnRole, Role
from dublint.formats.tables.headings import DOTTED
from dublint.formats.tables.writing import SheetWriter, TableContents, save_csv
from dublint.io.tables.workbook import MAX_CELL_CHARACTERS, MAX_ROWS, new_workbook, write_text
from dublint.model import DublintError, Record, Trait

_DSPACE_HEADINGS = {Role.ID: "id", Role.COLLECTION: "collection", Role.FILES: "filename"}


def write_csv(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write a row for each record, with columns for its id, files and other housekeeping."""
    survey = TableContents(records)
    SheetWriter(survey, _housekeeping(survey), options, lose).save(save_csv, out)


def write_xlsx(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write the same table as `write_csv`, as a workbook."""
    survey = TableContents(records)
    if min(len(survey.records), options.split or MAX_ROWS) >= MAX_ROWS:
        raise DublintError.at(out, f"a sheet holds {MAX_ROWS - 1:,} records at most. Split the output, or write CSV.")
    SheetWriter(survey, _housekeeping(survey), options, lose).save(save_xlsx, out, MAX_CELL_CHARACTERS)


def _housekeeping(survey: TableContents) -> dict[str, ColumnRole]:
    """DSpace's headings where they say it all. Otherwise our own, which no field can be mistaken for."""
    used = survey.roles()
    shapes = {
        (one.id is None, Trait.LISTS_FILES in one.traits) if _fits_dspace(one) else None for one in survey.records
    }
    if len(shapes) == 1 and None not in shapes and all(map(DOTTED.fullmatch, survey.fields)):
        used |= {Role.FILES} if Role.TRAITS in used else set()
        return {heading: (role, "") for role, heading in _DSPACE_HEADINGS.items() if role in used}
    own = {role.value: (role, "") for role in Role if role in used or role is Role.STAGE}
    return own | {f"{Role.EXTRA}{key}": (Role.EXTRA, key) for key in survey.extra}


def _fits_dspace(record: Record) -> bool:
    is_new = record.id in (None, "+")
    return (
        record.stage == ("new" if is_new else "archived")
        and (is_new or bool(DSPACE_ID.fullmatch(record.id or "")))
        and not (record.is_page or record.extra or record.traits & (Trait.SIMPLE | Trait.CONTENTDM))
        and all(map(DSPACE_COLLECTION.fullmatch, record.collections))
        and any(map(record.texts, record.fields))
    )


def save_xlsx(out: Path, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Save rows as a workbook in which every cell is text."""
    with new_workbook(out) as book:
        sheet = book.add_worksheet("Records")
        text, bold = book.add_format({"num_format": "@"}), book.add_format({"num_format": "@", "bold": True})
        for slot, heading in enumerate(headings):
            sheet.set_column(slot, slot, min(max(len(heading) + 3, 24), 50), text)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(chain([headings], rows)):
            for slot, cell in enumerate(row):
                if cell:
                    write_text(sheet, number, slot, cell, text if number else bold)
