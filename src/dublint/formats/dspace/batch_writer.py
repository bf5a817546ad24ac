"""Write DSpace's batch metadata CSV: whole rows for new items, and for existing ones only cells that do no harm.

Every row of a file has a cell under every heading, and DSpace writes each of them. A row that can't safely be sent
under some heading therefore goes in a file without that column, and the batch takes as few files as will do.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dublint.formats.documents.identifiers import own_handle
from dublint.formats.dspace import importer
from dublint.formats.dspace.columns import (
    cell_of,
    column_headings,
    field_spelling,
    filled_cells,
    values_by_key,
    with_dspace_names,
)
from dublint.formats.dspace.importer import MOST_ROWS_IMPORTED, ROW_NAME
from dublint.formats.dspace.items import AUTHORITY_COLUMN, DSPACE_HANDLE, DSPACE_ID, as_new_item
from dublint.formats.source import OriginalRecord, ReportLoss, WriteOptions, WriteResult
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.headings import DOTTED, tagged
from dublint.formats.tables.rewriting import stuck_together
from dublint.formats.tables.writing import (
    Key,
    Table,
    TableContents,
    lose_housekeeping,
    numbered_paths,
    save_csv,
    save_tables,
)
from dublint.io import Spool, is_special_file
from dublint.model import ANY_LANGUAGE, CommandLineOnly, DublintError, Loss, Message, Option, Record, Trait
from dublint.profile.privacy import privacy_of
from dublint.values.identifiers import handle_prefix

NEEDS_ANOTHER_FILE = "The item needs other columns than the rest, and so a file of its own. Give the output a name"
_BATCH = "DSpace's batch CSV"
_NEW_AND_CUT = "DSpace would cut the value short at ::. To keep it whole, import a package: convert to saf"
_WOULD_DELETE = "The cell is not sent, since DSpace would delete the values that the output lacks"
_HALF_A_MOVE = "The cell is not sent, since it trades values with one that can't be sent"
_TRIMMED = "DSpace will store the cell anew, without the spaces around its values"
_ELSEWHERE = CommandLineOnly(" For another repository, add --stage new.")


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
        return [name for heading in self.needed for name in importer.references_in(heading, self.cells[heading])]


@dataclass
class BatchFile:
    """Rows that can stand under the same headings."""

    needed: set[str] = field(default_factory=set)
    barred: set[str] = field(default_factory=set)
    rows: Spool[BatchRow] = field(default_factory=lambda: Spool(batch=500))

    def table(self, headings: Sequence[str], rows: Iterable[BatchRow]) -> Table:
        """Some of its rows, under those of the headings that it needs."""
        own = [heading for heading in headings if heading in self.needed or heading == "id"]
        return own, ([row.cells[heading] for heading in own] for row in rows)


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
    save_tables(save_csv, paths, (file.table(headings, rows) for file, _, rows in parts))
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


def _broken_references(file: BatchFile) -> Iterator[Loss]:
    """The references that DSpace will not resolve when it imports the file."""
    reason = "No row above it in its file has this rowName, so DSpace refuses the file"
    if any(importer.references_in(heading, f"{ROW_NAME}:x") for heading in file.needed):
        for place, name in importer.unresolved((row.place, row.name, row.references) for row in file.rows):
            yield place._replace(kind="misread", reason=reason, field=ROW_NAME, value=name)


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


class _Held(NamedTuple):
    """What the input shows of an item that DSpace holds."""

    cells: dict[Key, str]  # the empty ones too, if it is a table's row
    is_row: bool  # so that an empty cell may be somebody's way of deleting
    unread: frozenset[Key]  # the columns that its row stopped short of
    lost: frozenset[str]
    discarded: frozenset[str]


def write_batch(records: Iterable[Record], out: Path, options: WriteOptions, lose: ReportLoss) -> WriteResult:
    """Write the records, in several files if their rows can't all stand under the same headings."""
    batch = _Batch(records, options, lose)
    files = arranged(Spool(batch.rows(), batch=500))
    if options.one_file or is_special_file(out):
        for row in (row for file in files[1:] for row in file.rows):
            lose(row.place._replace(reason=NEEDS_ANOTHER_FILE, field="id", value=row.cells["id"]))
        files = files[:1]
    for loss in (loss for file in files for loss in _broken_references(file)):
        lose(loss)
    if not len(files[0].rows):
        files[0].needed.add("collection")
    paths = save_batch(files, batch.headings, out, options.split, options.inputs)
    written = {heading for file in files for heading in file.needed}
    return WriteResult(paths, [*remarks_on(files, paths, options.split), *batch.remarks(written)])


def is_edit(record: Record) -> bool:
    """Whether its id is a DSpace item's. A CONTENTdm number would overwrite some other item."""
    is_dspace = record.stage == "archived" and Trait.CONTENTDM not in record.traits
    return is_dspace and bool(DSPACE_ID.fullmatch(record.id or ""))


class _Batch:
    """Goes through the records once to learn their columns. `rows` then makes the row of each."""

    def __init__(self, records: Iterable[Record], options: WriteOptions, lose: ReportLoss) -> None:
        self._options, self._lose = options, lose
        self._privacy = options.privacy or privacy_of(options.profile)
        self._held: Spool[_Held | None] = Spool(batch=500)
        self._keys_of_input: defaultdict[str, set[Key]] = defaultdict(set)
        self._keys_read: dict[Key, str | None] = {}  # with the input's spelling of the field
        self._gaps: set[str] = set()  # headings that the input lacks, under which an existing item has an empty cell
        self._left_out = False
        self._survey = TableContents(map(self._prepared, records))
        self._headings = column_headings(self._survey, options.profile)
        for (name, lang), spelling in self._keys_read.items():
            self._headings.setdefault((name, lang), tagged(field_spelling(name, spelling, options.profile), lang))
        self._extra = {
            key: f"[authority]{key}" if importer.heading_refusal(key) else key
            for key in self._survey.extra
            if key in importer.OWN_HEADINGS[2:] or AUTHORITY_COLUMN.match(key)
        }
        self.headings = ["id", "collection", *self._extra.values(), *self._headings.values()]

    def _prepared(self, record: Record) -> Record:
        if not is_edit(record):
            self._held.append(None)
            return with_dspace_names(as_new_item(record, self._lose), self._lose)
        original = self._options.original_of(record) if self._options.original_of else OriginalRecord(record)
        prepared = with_dspace_names(record, self._lose)
        read = prepared if original.record is record else with_dspace_names(original.record, lambda loss: None)
        own = [(name, lang) for name, lang in original.columns or () if DOTTED.fullmatch(name)]
        cells = dict.fromkeys(own, "") | {key: cell_of(values) for key, values in values_by_key(read).items()}
        self._held.append(
            _Held(cells, original.columns is not None, original.unread, original.lost, original.discarded)
        )
        self._keys_of_input[_input_of(record)].update(cells, values_by_key(prepared))
        self._keys_read |= {key: read.spellings.get(key[0]) for key in cells if key not in self._keys_read}
        return prepared

    def rows(self) -> Iterator[BatchRow]:
        for record, held in zip(self._survey.records, self._held, strict=True):
            filled = filled_cells(record, self._survey, self._lose)
            cells, needed = self._of_edit(record, filled, held) if held else self._of_new_item(record, filled)
            own = self._housekeeping(record, is_new=held is None)
            needed |= {heading for heading, cell in own.items() if cell or heading == "collection"}
            yield BatchRow(own | cells, frozenset(needed), Loss.of(record, "dropped", "", None, None))

    def _housekeeping(self, record: Record, is_new: bool) -> dict[str, str]:
        lose = self._lose
        lose_housekeeping(record, _BATCH, ["collection", *self._extra, *["id"] * (not is_new)], lose)
        cells = {"id": "+" if is_new else record.id or ""}
        cells |= {heading: record.extra.get(key, "") for key, heading in self._extra.items()}
        if refused := importer.refusal("action", cells.get("action", ""), is_new):
            lose(Loss.of(record, "dropped" if is_new else "misread", refused.problem, "action", cells["action"]))
            cells["action"] *= not is_new
        handles = []
        for collection in record.collections:
            if refused := importer.refusal("collection", collection, is_new):
                lose(Loss.of(record, "dropped", refused.problem, "collection", collection))
            else:
                handles.append(collection)
        # An existing item is taken out of each collection that its cell leaves out. With no column it stays.
        if is_new or 0 < len(handles) == len(record.collections):
            cells["collection"] = PIPES.join(handles)
        return cells

    def _of_new_item(self, record: Record, filled: dict[Key, str]) -> tuple[dict[str, str], set[str]]:
        for name, values in record.fields.items():
            for value in (value for value in values if "::" in value.text):
                self._lose(Loss.of(record, "misread", _NEW_AND_CUT, name, value.text))
        cells = {heading: filled.get(key, "") for key, heading in self._headings.items()}
        return cells, {self._headings[key] for key in filled}

    def _of_edit(self, record: Record, filled: dict[Key, str], held: _Held) -> tuple[dict[str, str], set[str]]:
        """The cells that may be sent for an existing item, and the headings of those that must."""
        pairs = {key: (held.cells.get(key, ""), filled.get(key, "")) for key in held.cells | filled}
        left = {key: reason for key, pair in pairs.items() if (reason := self._obstacle(key, *pair, held))}
        left |= dict.fromkeys(_other_halves(pairs, left), _HALF_A_MOVE)
        for key, reason in left.items():
            # What a crosswalk has no place for is in the report already, and a cell with nothing in it is no loss.
            if pairs[key][1] or (pairs[key][0] and reason != _WOULD_DELETE):
                self._left_out = True
                self._lose(Loss.of(record, "dropped", reason, key[0], pairs[key][1] or pairs[key][0]))
        sent = {key: pair for key, pair in pairs.items() if key not in left}
        self._tell_of_surprises(record, sent)
        cells = {self._headings[key]: after for key, (_, after) in sent.items()}
        needed = {self._headings[key] for key, pair in sent.items() if pair[1] or key[0] not in held.discarded}
        for key in self._keys_of_input[_input_of(record)] - pairs.keys():
            if not self._obstacle(key, "", "", held):
                cells[self._headings[key]] = ""
                self._gaps.update([self._headings[key]] if held.is_row else ())
        return cells, needed

    def _obstacle(self, key: Key, before: str, after: str, held: _Held) -> str | None:
        field, lang = key
        if key in held.unread and before == after:
            return _WOULD_DELETE
        is_shown = any(name == field for name, _ in held.cells)
        if not is_shown and importer.is_omitted_from_exports(field, self._privacy):
            return importer.UNSEEN
        if field in held.lost and before != after:
            return _WOULD_DELETE
        return importer.damage(lang, after, before)

    def _tell_of_surprises(self, record: Record, sent: dict[Key, tuple[str, str]]) -> None:
        if all(before == after for before, after in sent.values()):
            return
        by_heading = {self._headings[key]: pair for key, pair in sent.items()}
        first, ignored = importer.first_change(by_heading), importer.ignored(by_heading)
        for key, (before, after) in sent.items():
            if self._headings[key] in ignored:
                self._lose(Loss.of(record, "misread", importer.IGNORED, key[0], after or before, importer.IGNORED_CODE))
            elif first is not None and self._headings[key] >= first and not importer.is_trimmed(after):
                self._lose(Loss.of(record, "flattened", _TRIMMED, key[0], after))

    def remarks(self, written: set[str]) -> Iterator[str]:
        """What the files leave as it is in DSpace, or may delete there, that the user would not expect."""
        keys = (key for key in self._keys_read if key[1] != ANY_LANGUAGE and key not in self._survey.keys)
        if left_behind := sorted({self._headings[key] for key in keys} - written):
            kept = "The rows keep their DSpace ids. Imported into the same repository, the items will keep any old"
            remedy = f"values of these fields, unless you add an empty column for each: {', '.join(left_behind)}."
            yield Message(f"{kept} {remedy}", _ELSEWHERE)
        elif self._left_out:
            kept = "The rows keep their DSpace ids, so the cells that would harm those items are left out."
            yield Message(kept, _ELSEWHERE)
        if gaps := sorted(self._gaps & written):
            yield (
                "The input has no column for these fields. If they were removed from an export, importing this deletes "
                f"what DSpace holds there: {', '.join(gaps)}."
            )


def _input_of(record: Record) -> str:
    """Items that the repository gave whole, with its datestamp, count as one input, though each has its own file."""
    return "" if "datestamp" in record.extra else record.source


def _other_halves(pairs: dict[Key, tuple[str, str]], left: dict[Key, str]) -> set[Key]:
    """A move may reword its value, so any cell that gains one may be paired with any that gives one."""
    changed = {key: [*map(importer.values_in, pair)] for key, pair in pairs.items() if pair[0] != pair[1]}
    if changed.keys().isdisjoint(left):
        return set()
    gone = {text for before, after in changed.values() for text in before if text not in after}
    come = {text for before, after in changed.values() for text in after if text not in before}
    gain = {key for key, (old, new) in changed.items() if len(new) > len(old) or gone & (set(new) - set(old))}
    give = {key for key, (old, new) in changed.items() if len(new) < len(old) or come & (set(old) - set(new))}
    # Values that only lack a place were not moved. A value of the language [*] keeps it wherever it goes.
    stuck = {key for key, reason in left.items() if reason not in (_WOULD_DELETE, importer.UNREACHABLE)}
    return stuck_together(stuck, [gain | give] if gain and give else []) - left.keys()


class PackageImportNotes:
    """Watches the records that go into a Simple Archive Format package, in which an item keeps its own handle."""

    def __init__(self) -> None:
        self._without_collection = self._handles = 0

    def see(self, record: Record) -> None:
        """Count what DSpace will refuse or change in the record."""
        self._count_handles(record, kept=own_handle(record))

    def _count_handles(self, record: Record, kept: str | None) -> None:
        for text in record.texts("dc.identifier.uri"):
            is_address = not text[0].isdigit() and handle_prefix(text) is not None
            self._handles += is_address and not (kept and text.endswith((f"/{kept}", f":{kept}")))

    def remarks(self) -> Iterator[str]:
        """One remark for each kind of surprise in the records seen."""
        if count := self._without_collection:
            refusal = f"DSpace refuses a new item with no collection ({count:,} here)."
            yield Message(refusal, " Give one with ", Option("collection"), ".")
        if self._handles:
            yield Message(
                "DSpace gives a new item a handle of its own, and deletes any other from dc.identifier.uri "
                f"({self._handles:,} here).",
                CommandLineOnly(" To keep them, rename that field with --mapping."),
            )


class BatchImportNotes(PackageImportNotes):
    """Watches the rows of a batch CSV, in which a new item needs a collection and keeps no handle."""

    def see(self, record: Record) -> None:
        """Count what DSpace will refuse or change in the record."""
        if not is_edit(record):
            self._without_collection += not any(map(DSPACE_HANDLE.fullmatch, record.collections))
            self._count_handles(record, kept=None)
