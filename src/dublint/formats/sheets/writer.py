"""Write a plain CSV file or an Excel workbook that reads back as the same records."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from pathlib import Path

from dublint.formats.source import ReportLoss, WriteOptions
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.file_cells import write_files
from dublint.formats.tables.headings import DOTTED, tagged
from dublint.formats.tables.layout import DSPACE_COLLECTION, DSPACE_ID, Layout, Role
from dublint.formats.tables.row_reader import TRAIT_NAMES, RowReader
from dublint.formats.tables.writing import (
    Save,
    Survey,
    lose_bare_confidence,
    lose_order,
    missing_from,
    part_paths,
    save_csv,
    save_parts,
)
from dublint.io.tables.grid import HEAD_ROWS, MAX_COLUMNS, Row
from dublint.io.tables.new_workbook import new_workbook, shortened, write_text
from dublint.io.tables.workbook import MAX_CELL_CHARACTERS, MAX_ROWS
from dublint.model import DublintError, Loss, Record, Trait
from dublint.profile import Profile

Housekeeping = dict[str, Callable[[Record], str]]

_HOUSEKEEPING: dict[Role, Callable[[Record], str]] = {
    Role.ID: lambda record: record.id or "",
    Role.PARENT: lambda record: record.parent or "",
    Role.PAGE: lambda record: str(record.position or "yes") if record.is_page else "",
    Role.COLLECTION: lambda record: PIPES.join(record.collections),
    Role.FILES: lambda record: write_files(record.files),
    Role.STAGE: lambda record: record.stage,
    Role.TRAITS: lambda record: " ".join(name for name, trait in TRAIT_NAMES.items() if trait in record.traits),
}
_DSPACE_HEADINGS = {Role.ID: "id", Role.COLLECTION: "collection", Role.FILES: "filename"}


def write_csv(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    _write(save_csv, Survey(records), out, options, lose, None)


def write_xlsx(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> None:
    survey = Survey(records)
    if min(len(survey.records), options.split or MAX_ROWS) >= MAX_ROWS:
        raise DublintError.at(out, f"a sheet holds {MAX_ROWS - 1:,} records at most. Split the output, or write CSV.")
    _write(save_xlsx, survey, out, options, lose, MAX_CELL_CHARACTERS)


def _write(save: Save, survey: Survey, out: Path, options: WriteOptions, lose: ReportLoss, longest: int | None) -> None:
    sheet = _Sheet(survey, options.profile, longest)
    if len(sheet.headings) > MAX_COLUMNS:
        raise DublintError.at(out, f"the records need more than {MAX_COLUMNS:,} columns. Write them as jsonl.")
    rows = (sheet.row(record, lose) for record in survey.records)
    save_parts(save, part_paths(out, len(survey.records), options.split), options.split, sheet.headings, rows)


class _Sheet:
    """Each row is read back as it is made, so the losses are exactly what a reader will miss."""

    def __init__(self, survey: Survey, profile: Profile, longest: int | None) -> None:
        self._longest, self._keys = longest, survey.keys
        self._housekeeping = _housekeeping(survey)
        names = [tagged(survey.spellings.get(name) or profile.spelling(name), lang) for name, lang in self._keys]
        self.headings = [*self._housekeeping, *names]
        head = islice(survey.records, HEAD_ROWS - 1)
        layout = Layout(self.headings, profile, [[cell(one) for cell in self._housekeeping.values()] for one in head])
        self._syntaxes = [layout.syntax(name, lang, None) for name, lang in self._keys]
        self._langs = {name: [lang for field, lang in self._keys if field == name] for name in survey.fields}
        self._reader = RowReader(layout, "", Trait.NONE)

    def row(self, record: Record, lose: ReportLoss) -> list[str]:
        whole = [cell(record) for cell in self._housekeeping.values()]
        for (name, lang), syntax in zip(self._keys, self._syntaxes, strict=True):
            values = [value for value in record.fields.get(name, ()) if value.lang == lang]
            whole.append(syntax.write(values) if values else "")
        cells = [shortened(cell, self._longest) for cell in whole] if self._longest else whole
        fields = [None] * len(self._housekeeping) + [name for name, _ in self._keys]
        cut = {name for name, old, new in zip(fields, whole, cells, strict=True) if len(new) < len(old)}
        read = self._reader.record(Row(0, cells), 0)
        for name in record.fields:
            self._lose_values(record, name, read, name in cut, lose)
        _lose_housekeeping(record, read, lose)
        return cells

    def _lose_values(self, record: Record, name: str, read: Record, was_cut: bool, lose: ReportLoss) -> None:
        values, found = record.fields[name], read.fields.get(name, [])
        lose_bare_confidence(record, name, values, lose)
        lose_order(record, name, self._langs[name], lose)
        if [value[:3] for value in values] == [value[:3] for value in found]:
            return
        for lang in self._langs[name]:
            written = [value for value in values if value.lang == lang]
            for value in missing_from((value for value in found if value.lang == lang), written):
                if was_cut:
                    reason = f"The cell is cut short, as Excel allows {MAX_CELL_CHARACTERS:,} characters"
                    lose(Loss.of(record, "dropped", reason, name, value.text))
                else:
                    reason = "It will be read differently, because of a separator in it or its column's heading"
                    lose(Loss.of(record, "misread", reason, name, value.text))


def _housekeeping(survey: Survey) -> Housekeeping:
    """DSpace's headings where they say it all. Otherwise our own, which no field can be mistaken for."""
    used: set[Role] = set()
    shapes: set[tuple[bool, bool] | None] = set()
    for record in survey.records:
        used.update(role for role, cell in _HOUSEKEEPING.items() if role not in used and cell(record))
        shapes.add((record.id is None, Trait.LISTS_FILES in record.traits) if _fits_dspace(record) else None)
    if len(shapes) == 1 and None not in shapes and all(map(DOTTED.fullmatch, survey.fields)):
        used |= {Role.FILES} if Role.TRAITS in used else set()
        return {heading: _HOUSEKEEPING[role] for role, heading in _DSPACE_HEADINGS.items() if role in used}
    own = {role.value: cell for role, cell in _HOUSEKEEPING.items() if role in used or role is Role.STAGE}
    return own | {f"{Role.EXTRA.value}{key}": _extra_cell(key) for key in survey.extra}


def _extra_cell(key: str) -> Callable[[Record], str]:
    return lambda record: record.extra.get(key, "")


def _fits_dspace(record: Record) -> bool:
    is_new = record.id in (None, "+")
    return (
        record.stage == ("new" if is_new else "archived")
        and (is_new or bool(DSPACE_ID.fullmatch(record.id or "")))
        and not (record.is_page or record.extra or record.traits & (Trait.SIMPLE | Trait.CONTENTDM))
        and all(map(DSPACE_COLLECTION.fullmatch, record.collections))
        and any(map(record.texts, record.fields))
    )


def _lose_housekeeping(record: Record, read: Record, lose: ReportLoss) -> None:
    missed = [("id", record.id)] if record.id != read.id else []
    missed += [("parent", record.parent)] if record.parent != read.parent else []
    missed += [("collection", one) for one in record.collections if one not in read.collections]
    missed += [("file", file.name) for file in record.files if file not in read.files]
    missed += [(key, text) for key, text in record.extra.items() if text and read.extra.get(key) != text]
    for part, text in missed:
        lose(Loss.of(record, "misread", "It will be read differently, because of a separator or spaces", part, text))


def save_xlsx(out: Path, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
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
