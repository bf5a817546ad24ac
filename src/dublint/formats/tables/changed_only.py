"""A DSpace batch edit that holds only what was changed."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from dublint.disk import Spool
from dublint.formats.opening import table_of
from dublint.formats.source import Source
from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.editing import Editor, NewColumn
from dublint.formats.tables.grid import Row, RowChange
from dublint.formats.tables.headings import DOTTED, tagged
from dublint.formats.tables.layout import DSPACE_ID, Layout, Role, Style
from dublint.formats.tables.output import Key, save_csv
from dublint.formats.tables.write_dspace import colon_losses, field_spelling
from dublint.model import DublintError, Edit, Loss, Record


def write_changed_only(source: Source, edits: Iterable[Edit], out: Path) -> list[Loss]:
    """Write the changed items' ids, and every language column of each changed field.

    Where a column is there for another row's sake, a row repeats its own cell, since an empty one would delete.
    """
    table = table_of(source)
    if table is None or table.layout.style is not Style.DSPACE or table.layout.slot_of(Role.ID) is None:
        cause = "only a table that was exported from DSpace, with its id column, can be cut down to a batch edit."
        raise DublintError.at(source.name, cause)
    layout, editor = table.layout, Editor(table, in_place=False)
    changed: Spool[tuple[Row, Record, RowChange]] = Spool()
    fields: set[str | None] = set()
    for row, record, change in editor.changes(_importable(source, edits, editor.losses)):
        changed.append((row, record, change))
        fields.update(layout.columns[slot].field for slot in change.cells)
    fields.update(column.field for column in editor.new_columns)
    slots = _slots_by_key(layout, fields)
    keys = list(dict.fromkeys([*slots, *(column[:2] for column in editor.new_columns)]))

    def rows() -> Iterator[list[str]]:
        gaps: set[NewColumn] = set()
        for row, record, change in changed:
            cells = dict(enumerate(row.cells)) | dict(change.cells)
            texts = {key: [cells.get(slot, "") for slot in slots.get(key, ())] for key in keys}
            for column, at in editor.new_columns.items():
                texts[column[:2]].append(change.added.get(at, ""))
            gaps.update(column for column, at in editor.new_columns.items() if at not in change.added)
            joined = [PIPES.join(filter(None, texts[key])) for key in keys]
            for (field, lang), cell in zip(keys, joined, strict=True):
                editor.losses += colon_losses(record, field, layout.syntax(field, lang, None).read(cell)[0])
                if not cell and any(slot not in cells for slot in slots.get((field, lang), ())):
                    reason = "The row stopped short of this column. On re-import, its empty cell deletes"
                    editor.losses.append(Loss.of(record, "misread", reason, field, None))
            yield [record.id or "", *joined]
        editor.losses += [editor.deletion_warning(column) for column in editor.new_columns if column in gaps]

    headings = [
        tagged(field_spelling(field, layout.spellings.get(field), layout.profile), lang) for field, lang in keys
    ]
    save_csv(out, ["id", *headings], rows())
    return editor.losses


def _importable(source: Source, edits: Iterable[Edit], losses: list[Loss]) -> Iterator[Edit]:
    """The edits, without those of rows and columns that are not in DSpace."""
    records = iter(source)
    names = [column.field if DOTTED.fullmatch(column.field or "") else None for column in source.columns]
    for edit in edits:
        record = next(record for record in records if record.number == edit.number)
        exists = DSPACE_ID.fullmatch(record.id or "")
        reason = (
            "the field is not one of DSpace's" if exists else "the item is not in DSpace yet, so it needs its whole row"
        )
        fields = {name: values for name, values in edit.fields.items() if exists and DOTTED.fullmatch(name)}
        tidy = frozenset(slot for slot in edit.tidy if exists and slot < len(names) and names[slot])
        left_out = {
            *edit.fields.keys() - fields.keys(),
            *(source.columns[slot].field or "" for slot in edit.tidy - tidy),
        }
        losses += [Loss.of(record, "dropped", f"Left out: {reason}", name, None) for name in sorted(left_out)]
        yield Edit(edit.number, fields, tidy)


def _slots_by_key(layout: Layout, fields: set[str | None]) -> dict[Key, list[int]]:
    """DSpace refuses a repeated heading, so columns of one field and language are pooled."""
    slots: dict[Key, list[int]] = {}
    for slot, column in enumerate(layout.columns):
        if column.field and column.field in fields:
            slots.setdefault((column.field, column.lang), []).append(slot)
    return slots
