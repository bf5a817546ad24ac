"""Writing new tables: finding the columns, making and saving the rows, and naming what is left out."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain, islice
from operator import attrgetter
from pathlib import Path

from dublint.formats.registry import Format
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.formats.tables.cells import PIPES, file_entry
from dublint.formats.tables.dialect import ColumnRole, Role, TableLayout, role_texts
from dublint.formats.tables.headings import tagged
from dublint.formats.tables.rows import RowReader
from dublint.io import Spool, atomic_text
from dublint.io.atomic import atomic_files
from dublint.io.tables.grid import HEAD_ROWS, MAX_COLUMNS, Row
from dublint.io.tables.row_syntax import needs_wrapping, wrap
from dublint.io.tables.workbook import MAX_CELL_CHARACTERS, shortened
from dublint.model import DublintError, Loss, Record, Trait, Value

Key = tuple[str, str | None]  # a field and a language
Table = tuple[Sequence[str], Iterable[Sequence[str]]]  # headings and rows
Save = Callable[[Path, Sequence[str], Iterable[Sequence[str]]], None]

_READ_BACK = attrgetter("text", "lang", "authority")
_CUT_SHORT = f"The cell is cut short, as Excel allows {MAX_CELL_CHARACTERS:,} characters"
_MISREAD = "It will be read differently, because of a separator in it or its column's heading"
# As `lose_housekeeping` names them.
_PART_NAMES = {
    Role.ID: "id",
    Role.PARENT: "parent",
    Role.PAGE: "parent",
    Role.COLLECTION: "collection",
    Role.FILES: "file",
}


class TableContents:
    """Records that have been gone through once, since a table's first row depends on all of them."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.records: Spool[Record] = Spool(batch=500)
        self.spellings: dict[str, str] = {}
        self.extra: dict[str, None] = {}  # the keys, in order
        keys: set[Key] = set()
        slots: dict[str, float] = {}
        orders: dict[str, dict[str | None, None]] = {}  # of languages, where a record has several
        for record in records:
            self.records.append(record)
            self.extra |= dict.fromkeys(record.extra)
            for name, values in record.fields.items():
                if name not in slots:
                    slots[name] = float("inf") if values[0].slot is None else values[0].slot
                if name in record.spellings:
                    self.spellings.setdefault(name, record.spellings[name])
                langs = dict.fromkeys(value.lang for value in values)
                keys.update((name, lang) for lang in langs)
                if len(langs) > 1:
                    orders.setdefault(name, {}).update(langs)
        for name, lang in sorted(keys, key=lambda key: (key[1] is not None, key[1])):
            orders.setdefault(name, {})[lang] = None
        self.fields = sorted(slots, key=slots.__getitem__)  # in the order of the columns that they came from
        self.languages = {name: list(orders[name]) for name in self.fields}  # in the order of their columns
        self.keys = [(name, lang) for name in self.fields for lang in orders[name]]  # one for each column

    def roles(self) -> set[Role]:
        """The kinds of housekeeping that some record has, apart from `extra`."""
        found: set[Role] = set()
        for record in self.records:
            found.update([role for role in Role if role not in found and role_texts(record, role)])
        return found

    def lose_in_cells(self, record: Record, name: str, lose: ReportLoss) -> None:
        """Report what no table can hold of a field's values."""
        values, langs = record.fields[name], self.languages[name]
        for value in values:
            if not value.authority and value.confidence not in (None, -1):
                lose(Loss.of(record, "flattened", "A confidence with no authority key is left out", name, value.text))
        if len(values) > 1 and (places := [langs.index(value.lang) for value in values]) != sorted(places):
            lose(Loss.of(record, "flattened", "Values change their order, as each language has a column", name, None))

    def save(
        self, save: Save, out: Path, split: int | None, headings: Sequence[str], rows: Iterator[list[str]]
    ) -> None:
        """Save a row for each record in one file, or in numbered files of `split` rows."""
        paths = part_paths(out, len(self.records), split)
        save_tables(save, paths, [(headings, islice(rows, split)) for _ in paths])


class SheetWriter:
    """Writes a row for each record and reads it back at once, so the losses are exactly what a reader will miss.

    `housekeeping` has the columns that come before the fields, by heading. Without a `format`, fields go by their
    names, and the dialect is the one that a reader will recognise.
    """

    def __init__(
        self,
        survey: TableContents,
        housekeeping: Mapping[str, ColumnRole],
        options: WriteOptions,
        lose: ReportLoss,
        format: Format | None = None,
    ) -> None:
        self._survey, self._keys, self._split, self._lose = survey, survey.keys, options.split, lose
        self._housekeeping, profile = list(housekeeping.values()), options.profile
        self._kept = {_PART_NAMES.get(role, key) for role, key in self._housekeeping}
        self._target = format.name if format else "The sheet"
        names = {name: survey.spellings.get(name) or profile.spelling(name) for name in survey.fields}
        names |= {name: own for name in names if format and (own := format.dialect.heading_for(name))}
        headings = [*housekeeping, *(tagged(names[name], lang) for name, lang in self._keys)]
        head = islice(survey.records, HEAD_ROWS - 1)
        sample = [[PIPES.join(role_texts(one, *column)) for column in self._housekeeping] for one in head]
        self._layout = TableLayout(headings, profile, sample, format.name if format else None)
        self._syntaxes = [self._layout.syntax(name, lang, None) for name, lang in self._keys]
        self._reader = RowReader(self._layout, "", Trait.NONE)

    def save(self, save: Save, out: Path, longest: int | None = None) -> None:
        """Write the file, or its parts if it is to be split. Cells are cut to the `longest` that it can hold."""
        if len(self._layout.headings) > MAX_COLUMNS:
            raise DublintError.at(out, f"the records need more than {MAX_COLUMNS:,} columns. Write them as jsonl.")
        rows = (self._row(record, longest) for record in self._survey.records)
        self._survey.save(save, out, self._split, self._layout.headings, rows)

    def _row(self, record: Record, longest: int | None) -> list[str]:
        whole = [self._housekeeping_cell(record, *column) for column in self._housekeeping]
        for (name, lang), syntax in zip(self._keys, self._syntaxes, strict=True):
            values = [value for value in record.fields.get(name, ()) if value.lang == lang]
            whole.append(syntax.write(values) if values else "")
        cells = [shortened(cell, longest) for cell in whole] if longest else whole
        fields = [None] * len(self._housekeeping) + [name for name, _ in self._keys]
        cut = {name for name, old, new in zip(fields, whole, cells, strict=True) if len(new) < len(old)}
        read = self._reader.record(Row(0, cells), 0)
        for name in record.fields:
            self._lose_values(record, name, read, name in cut)
        self._lose_housekeeping(record, read)
        return cells

    def _housekeeping_cell(self, record: Record, role: Role, key: str) -> str:
        texts = map(file_entry, record.files) if role is Role.FILES else role_texts(record, role, key)
        return (" " if role is Role.TRAITS else self._layout.separator_for(role)).join(texts)

    def _lose_values(self, record: Record, name: str, read: Record, was_cut: bool) -> None:
        values, found, lose = record.fields[name], read.fields.get(name, []), self._lose
        self._survey.lose_in_cells(record, name, lose)
        if list(map(_READ_BACK, values)) == list(map(_READ_BACK, found)):
            return
        for lang in self._survey.languages[name]:
            written = [value for value in values if value.lang == lang]
            for value in missing_from((value for value in found if value.lang == lang), written):
                reason = _CUT_SHORT if was_cut else _MISREAD
                lose(Loss.of(record, "dropped" if was_cut else "misread", reason, name, value.text))

    def _lose_housekeeping(self, record: Record, read: Record) -> None:
        lose_housekeeping(record, self._target, self._kept, self._lose)
        missed = [("id", record.id)] if record.id != read.id else []
        missed += [("parent", record.parent)] if record.parent != read.parent else []
        missed += [("collection", one) for one in record.collections if one not in read.collections]
        missed += [("file", file.name) for file in record.files if file not in read.files]
        missed += [(key, text) for key, text in record.extra.items() if text and read.extra.get(key) != text]
        reason = "It will be read differently, because of a separator or spaces"
        for part, text in (pair for pair in missed if pair[0] in self._kept):
            self._lose(Loss.of(record, "misread", reason, part, text))


def write_in_dialect(
    format: Format, records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss
) -> None:
    """Write a CSV file with the headings, separators and housekeeping columns that the format's dialect declares."""
    dialect = format.dialect

    def fitted(record: Record) -> Record:
        for name, value in ((name, value) for name, values in record.fields.items() for value in values):
            if value.lang:
                lose(Loss.of(record, "flattened", f"{format.name} has no place for a language tag", name, value.text))
            if (dialect.fields or dialect.prefixes) and not dialect.heading_for(name):
                reason = f"{format.name} has no heading for this field, so its column keeps the field's name"
                lose(Loss.of(record, "misread", reason, name, value.text))
        plain = {name: [value._replace(lang=None) for value in values] for name, values in record.fields.items()}
        return replace(record, fields=plain, id=None if record.id == "+" else record.id)

    survey, marks = (
        TableContents(map(fitted, records)),
        () if callable(dialect.recognised_by) else dialect.recognised_by,
    )
    housekeeping, roles = dict[str, ColumnRole](), survey.roles()
    for heading, role in dialect.columns.items():
        is_first = role in roles and role not in dict(housekeeping.values())
        if is_first or heading in survey.extra or heading in marks:
            housekeeping[heading] = (role if is_first else Role.EXTRA, heading)
    SheetWriter(survey, housekeeping, options, lose, format).save(save_csv, out)


def save_csv(out: Path, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Save rows as UTF-8 with commas, quoting only the cells that need it."""
    with atomic_text(out) as stream:
        for row in chain([headings], rows):
            stream.write(",".join([wrap(cell) if needs_wrapping(cell, ",") else cell for cell in row]) + "\n")


def part_paths(out: Path, count: int, split: int | None) -> list[Path]:
    """The files that `count` records are written to: items.csv, or items-1.csv, items-2.csv and so on."""
    if split is not None and split < 1:
        raise DublintError("A file must be allowed at least one record.")
    if not split or count <= split:
        return [out]
    return numbered_paths(out, -(-count // split))


def numbered_paths(out: Path, parts: int) -> list[Path]:
    """items-1.csv, items-2.csv and so on, for items.csv."""
    return [out.with_stem(f"{out.stem}-{number:0{len(str(parts))}}") for number in range(1, parts + 1)]


def save_tables(save: Save, paths: list[Path], tables: Iterable[Table]) -> None:
    """Save a table at each path. None of the files appears until all are written."""
    with atomic_files(paths) if len(paths) > 1 else nullcontext(paths) as staged:
        for path, table in zip(staged, tables, strict=True):
            save(path, *table)


def missing_from(read: Iterable[Value], written: Iterable[Value]) -> list[Value]:
    """The values that did not come back as they were written."""
    found = Counter((value.text, value.authority or None) for value in read)
    missing = []
    for value in written:
        found[value.text, value.authority or None] -= 1
        if found[value.text, value.authority or None] < 0:
            missing.append(value)
    return missing


def lose_housekeeping(record: Record, target: str, kept: Collection[str], lose: ReportLoss) -> None:
    """Name all that is not metadata, except the parts and the keys of Record.extra that are `kept`."""
    parts = {
        "id": [record.id] if record.id and record.id != "+" else [],
        "collection": record.collections,
        "file": [file.name for file in record.files],
    }
    for part, texts in parts.items():
        for text in texts if part not in kept else ():
            lose(Loss.of(record, "dropped", f"{target} has no place for this {part}", part, text))
    for key, text in record.extra.items():
        if key not in kept:
            lose(Loss.of(record, "dropped", f"{target} has no place for this housekeeping", key, text))
    if record.is_page and "parent" not in kept:
        lose(Loss.of(record, "flattened", "A page becomes an item of its own", "parent", record.parent))
