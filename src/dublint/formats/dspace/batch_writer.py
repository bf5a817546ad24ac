"""Write DSpace's batch metadata CSV: whole rows for new items, and for existing ones only cells that do no harm."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from dublint.formats.dspace import batch_files, importer
from dublint.formats.dspace.batch_files import BatchRow
from dublint.formats.dspace.columns import FieldColumns, cell_of, field_spelling, values_by_key, with_dspace_names
from dublint.formats.dspace.items import AUTHORITY_COLUMN, DSPACE_ID, as_new_item
from dublint.formats.source import OriginalRecord, ReportLoss, WriteOptions, WriteResult
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.headings import DOTTED, tagged
from dublint.formats.tables.rewriting import stuck_together
from dublint.formats.tables.writing import Key, Survey, lose_housekeeping
from dublint.io import Spool, is_special_file
from dublint.model import ANY_LANGUAGE, CommandLineOnly, Loss, Message, Record, Trait
from dublint.profile.privacy import privacy_of

_BATCH = "DSpace's batch CSV"
_NEW_AND_CUT = "DSpace would cut the value short at ::. To keep it whole, import a package: convert to saf"
_WOULD_DELETE = "The cell is not sent, since DSpace would delete the values that the output lacks"
_HALF_A_MOVE = "The cell is not sent, since it trades values with one that can't be sent"
_TRIMMED = "DSpace will store the cell anew, without the spaces around its values"
_ELSEWHERE = CommandLineOnly(" For another repository, add --stage new.")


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
    files = batch_files.arranged(Spool(batch.rows(), batch=500))
    if options.one_file or is_special_file(out):
        for row in (row for file in files[1:] for row in file.rows):
            lose(row.place._replace(reason=batch_files.NEEDS_ANOTHER_FILE, field="id", value=row.cells["id"]))
        files = files[:1]
    for loss in (loss for file in files for loss in batch_files.broken_references(file)):
        lose(loss)
    if not len(files[0].rows):
        files[0].needed.add("collection")
    paths = batch_files.save_batch(files, batch.headings, out, options.split, options.inputs)
    written = {heading for file in files for heading in file.needed}
    return WriteResult(paths, [*batch_files.remarks_on(files, paths, options.split), *batch.remarks(written)])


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
        self._survey = Survey(map(self._prepared, records))
        self._columns = FieldColumns(self._survey, options.profile)
        self._headings = dict(zip(self._columns.keys, self._columns.headings, strict=True))
        for (name, lang), spelling in self._keys_read.items():
            self._headings.setdefault((name, lang), tagged(field_spelling(name, spelling, options.profile), lang))
        self._extra = {
            key: f"[authority]{key}" if importer.refusal(key) else key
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
        for key in cells.keys() - self._keys_read.keys():
            self._keys_read[key] = read.spellings.get(key[0])
        return prepared

    def rows(self) -> Iterator[BatchRow]:
        for record, held in zip(self._survey.records, self._held, strict=True):
            filled = self._columns.cells(record, self._lose)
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
        keys = (key for key in self._keys_read if key[1] != ANY_LANGUAGE and key not in self._columns.keys)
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
