"""Sharing a batch's rows among as few files as will do.

Every row of a file has a cell under every heading, and DSpace writes each of them. A row that can't safely be sent
under some heading therefore goes in a file without that column.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dublint.formats.dspace.importer import MOST_ROWS_IMPORTED, ROW_NAME, references_in, unresolved
from dublint.formats.tables.writing import Table, numbered_paths, save_csv, save_tables
from dublint.io import Spool
from dublint.model import CommandLineOnly, DublintError, Loss, Message

NEEDS_ANOTHER_FILE = "The item needs other columns than the rest, and so a file of its own. Give the output a name"


class BatchRow(NamedTuple):
    """What may be sent for one item. A heading that `cells` lacks must not be in its file."""

    cells: dict[str, str]  # by heading, the id among them
    needed: frozenset[str]  # the headings that must be in its file
    place: Loss  # says where the item is in the input

    @property
    def name(self) -> str:
        """The rowName by which other rows of its file can refer to it."""
        return self.cells.get(ROW_NAME, "").strip()

    @property
    def references(self) -> list[str]:
        """The names of the rows that it refers to."""
        return [name for heading in self.needed for name in references_in(heading, self.cells[heading])]


@dataclass
class BatchFile:
    """Rows that can stand under the same headings."""

    needed: set[str] = field(default_factory=set)
    barred: set[str] = field(default_factory=set)
    rows: Spool[BatchRow] = field(default_factory=lambda: Spool(batch=500))


def arranged(rows: Sequence[BatchRow]) -> list[BatchFile]:
    """The files that hold these rows, in their order. There is at least one, and new items are all in the first."""
    kinds = dict.fromkeys((row.cells["id"] != "+", row.needed, frozenset(row.cells)) for row in rows)
    wanted = frozenset().union(*(needed for _, needed, _ in kinds))
    files, homes = [BatchFile()], {}
    for kind in sorted(kinds, key=lambda kind: (kind[0], len(wanted - kind[2]))):
        needed, barred = kind[1], wanted - kind[2]
        fitting = (file for file in files if file.barred.isdisjoint(needed) and file.needed.isdisjoint(barred))
        if (home := next(fitting, None)) is None:
            files.append(home := BatchFile())
        home.needed |= needed
        home.barred |= barred
        homes[kind] = home
    for row in rows:
        homes[row.cells["id"] != "+", row.needed, frozenset(row.cells)].rows.append(row)
    return files


def save_batch(
    files: Sequence[BatchFile], headings: Sequence[str], out: Path, split: int | None = None, keep: Iterable[Path] = ()
) -> list[Path]:
    """Write the files, all or none, with their columns in the order of `headings`. None may replace one of `keep`."""
    parts = [(file, size, rows) for file in files for size, rows in _parts(file.rows, split)]
    is_split = split is not None and sum(len(file.rows) for file in files) > split and len(parts) > 1
    paths = numbered_paths(out, len(parts)) if is_split else _import_paths(out, len(parts))
    kept = {path.resolve() for path in keep}
    if taken := next((path for path in paths if path.resolve() in kept), None):
        raise DublintError.at(taken, "the batch needs this name for one of its files. Choose another name for it.")
    tables = []
    for path, (file, _, rows) in zip(paths, parts, strict=True):
        own = [heading for heading in headings if heading in file.needed or heading == "id"]
        tables.append(Table(path, own, _cells(rows, own)))
    save_tables(save_csv, tables)
    return paths


def _import_paths(out: Path, count: int) -> list[Path]:
    """batch.csv, batch-import-2.csv and so on."""
    return [out, *(out.with_stem(f"{out.stem}-import-{number}") for number in range(2, count + 1))]


def remarks_on(files: Sequence[BatchFile], paths: Sequence[Path], split: int | None = None) -> Iterator[str]:
    """What the person who imports these files has to know. `paths` is empty if they were not written."""
    if len(files) > 1:
        yield (
            f"The batch takes {len(paths) or len(files):,} files, because some columns would cut, copy or delete "
            "values of items that do not need them. Import each file, in any order, and do not merge them."
        )
    if paths and (stale := _import_paths(paths[0], len(paths) + 1)[-1]).exists():
        yield Message(stale, " is from an earlier run, and is no part of this batch. Do not import it.")
    largest = max(size for file in files for size, _ in _parts(file.rows, split))
    if split and largest > split:
        yield f"Rows that refer to each other by rowName stay together, so one file has {largest:,} rows."
    elif largest > MOST_ROWS_IMPORTED:
        limit = f"DSpace imports {MOST_ROWS_IMPORTED:,} rows at most, as a rule."
        yield Message(limit, CommandLineOnly(f" To make smaller files, use convert with --split {MOST_ROWS_IMPORTED}."))


def broken_references(file: BatchFile) -> Iterator[Loss]:
    """The references that DSpace will not resolve when it imports the file."""
    reason = "No row above it in its file has this rowName, so DSpace refuses the file"
    if any(references_in(heading, f"{ROW_NAME}:x") for heading in file.needed):
        for at, name in unresolved((row.name, row.references) for row in file.rows):
            yield file.rows[at].place._replace(kind="misread", reason=reason, field=ROW_NAME, value=name)


def _cells(rows: Iterable[BatchRow], headings: Sequence[str]) -> Iterator[list[str]]:
    return ([row.cells[heading] for heading in headings] for row in rows)


def _parts(rows: Sequence[BatchRow], split: int | None) -> list[tuple[int, Iterator[BatchRow]]]:
    """Each part's size and rows. They are to be read one part after another."""
    if not split or len(rows) <= split:
        return [(len(rows), iter(rows))]
    linked = _linked_rows(rows)
    followers = {at for group in linked.values() for at in islice(group, 1, None)}
    sizes = [0]
    for size in (len(linked.get(at, (at,))) for at in range(len(rows)) if at not in followers):
        if sizes[-1] and sizes[-1] + size > split:
            sizes.append(0)
        sizes[-1] += size
    groups = (linked.get(at, {at: row}).values() for at, row in enumerate(rows) if at not in followers)
    ordered = (row for group in groups for row in group)
    return [(size, islice(ordered, size)) for size in sizes]


def _linked_rows(rows: Iterable[BatchRow]) -> dict[int, dict[int, BatchRow]]:
    """Each group of rows that refer to each other, by the place of its first."""
    linking = {at: row for at, row in enumerate(rows) if row.name or row.references}
    using: defaultdict[str, list[int]] = defaultdict(list)
    for at, row in linking.items():
        for name in filter(None, (row.name, *row.references)):
            using[name].append(at)
    groups, placed = {}, set[int]()
    for first in linking:
        members, waiting = set[int](), [first] * (first not in placed)
        while waiting:
            members.add(at := waiting.pop())
            waiting += [other for name in (linking[at].name, *linking[at].references) for other in using.pop(name, ())]
        if members:
            groups[first] = {at: linking[at] for at in sorted(members)}
            placed |= members
    return groups
