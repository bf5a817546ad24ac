"""What the writers of tables share: finding the columns, saving the rows, and naming what is left out."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from dublint.formats.source import ReportLoss
from dublint.io import Spool, atomic_text
from dublint.io.atomic import atomic_files
from dublint.io.tables.row_syntax import needs_wrapping, wrap
from dublint.model import DublintError, Loss, Record, Value

Key = tuple[str, str | None]  # a field and a language
Save = Callable[[Path, Sequence[str], Iterable[Sequence[str]]], None]


class Table(NamedTuple):
    """A file that is still to be saved."""

    path: Path
    headings: Sequence[str]
    rows: Iterable[Sequence[str]]


class Survey:
    """Records that have been gone through once, since a table's first row depends on all of them."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.records: Spool[Record] = Spool(batch=500)
        self.spellings: dict[str, str] = {}
        self.extra: dict[str, None] = {}
        self._keys: set[Key] = set()
        self._slots: dict[str, float] = {}
        self._orders: dict[str, dict[str | None, None]] = {}  # of languages, where a record has several
        for record in records:
            self._note(record)
            self.records.append(record)

    def _note(self, record: Record) -> None:
        keys = self._keys
        self.extra |= dict.fromkeys(record.extra)
        for name, values in record.fields.items():
            if name not in self._slots:
                self._slots[name] = float("inf") if values[0].slot is None else values[0].slot
            if name in record.spellings:
                self.spellings.setdefault(name, record.spellings[name])
            if len(values) == 1:
                keys.add((name, values[0].lang))
                continue
            langs = dict.fromkeys(value.lang for value in values)
            keys.update((name, lang) for lang in langs)
            if len(langs) > 1:
                self._orders.setdefault(name, {}).update(langs)

    @property
    def fields(self) -> list[str]:
        """In the order of the columns that they came from."""
        return sorted(self._slots, key=self._slots.__getitem__)

    @property
    def keys(self) -> list[Key]:
        langs = {name: dict(self._orders.get(name, {})) for name in self.fields}
        for name, lang in sorted(self._keys, key=lambda key: (key[1] is not None, key[1])):
            langs[name][lang] = None
        return [(name, lang) for name in langs for lang in langs[name]]


def save_csv(out: Path, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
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


def save_parts(
    save: Save, paths: list[Path], split: int | None, headings: Sequence[str], rows: Iterator[list[str]]
) -> None:
    """Save the next `split` rows at each path."""
    save_tables(save, [Table(path, headings, islice(rows, split)) for path in paths])


def save_tables(save: Save, tables: Sequence[Table]) -> None:
    """None of the files appears until all are written."""
    if len(tables) == 1:
        save(*tables[0])
        return
    with atomic_files([table.path for table in tables]) as staged:
        for path, table in zip(staged, tables, strict=True):
            save(path, table.headings, table.rows)


def missing_from(read: Iterable[Value], written: Iterable[Value]) -> list[Value]:
    """The values that did not come back as they were written."""
    found = Counter((value.text, value.authority or None) for value in read)
    missing = []
    for value in written:
        found[value.text, value.authority or None] -= 1
        if found[value.text, value.authority or None] < 0:
            missing.append(value)
    return missing


def lose_order(record: Record, name: str, langs: Sequence[str | None], lose: ReportLoss) -> None:
    """`langs` is the order of the field's columns."""
    places = [langs.index(value.lang) for value in record.fields[name]]
    if places != sorted(places):
        lose(Loss.of(record, "flattened", "Values change their order, as each language has a column", name, None))


def lose_bare_confidence(record: Record, name: str, values: Iterable[Value], lose: ReportLoss) -> None:
    for value in values:
        if not value.authority and value.confidence not in (None, -1):
            lose(Loss.of(record, "flattened", "A confidence with no authority key is left out", name, value.text))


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
