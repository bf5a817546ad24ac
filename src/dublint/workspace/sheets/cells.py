"""What one cell holds, and the changes that a person makes to it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import cast

from dublint.editing.fixes import apply_fixes, change_of
from dublint.formats import table_of
from dublint.formats.tables.cells import PIPES
from dublint.model import Change, Column, DublintError, Record, Safety, Value
from dublint.reports.wording import excerpt
from dublint.workspace.sheets.columns import Cell
from dublint.workspace.sheets.history import Editing
from dublint.workspace.sheets.serialize import fingerprint
from dublint.workspace.sheets.store import Conflict, Store

COLLECTION = "collection"
# The change log's words, in place of a rule and a kind of fix.
_BY_HAND, _TYPED = "edit", cast(Safety, "typed")


def column_of(store: Store, cell: Cell) -> Column:
    if cell.column >= len(store.columns.all):
        raise DublintError("The sheet has no such column.")
    return store.columns.all[cell.column]


def values_in(store: Store, record: Record, at: int) -> list[Value] | None:
    """None for a cell that can't be edited, such as an id."""
    if at == store.state.collection_slot:
        return [Value(handle) for handle in record.collections]
    name = store.columns.all[at].field
    return [record.fields[name][place] for place in store.columns.positions(record, at)] if name else None


def as_seen(column: Column, values: list[Value] | None) -> str:
    return fingerprint((column, values))


def type_into(work: Editing, cell: Cell, texts: Sequence[str], seen: str, user: str) -> int:
    """`texts` has one for each value that the cell held when it was `seen`, then any new ones."""
    store = work.store
    column, record = column_of(store, cell), store.record(cell.record)
    old = values_in(store, record, cell.column)
    if old is None:
        raise DublintError(f"“{column.heading}” is the repository's own column, and can't be edited here.")
    if as_seen(column, old) != seen:
        now = f"holds “{excerpt(' ‖ '.join(_texts(old)), 200)}”" if old else "is empty"
        raise Conflict("This cell", f"It now {now}. Copy what you typed if you need it, and press Escape.")
    new = [_typed(work, cell, value, text) for value, text in zip_longest(old, texts) if text is not None]
    new += [[value] for value in old[len(texts) :]]
    place = (record.source, record.number, record.line, column.letter or None, record.id)
    changes = [
        Change(_BY_HAND, _TYPED, column.field or COLLECTION, before.text if before else "", _texts(after), None, *place)
        for before, after in zip_longest(old, new)
        if after != ([before] if before else [])
    ]
    if not changes:
        return 0
    if column.field:
        edited = _with_values(store, record, cell, new)
    else:
        edited = replace(record, collections=tuple(value.text for group in new for value in group))
    return work.add_step(f"Edit {_named(work, record, column)}", user, [(edited, changes)])


def add_field(work: Editing, number: int, name: str, text: str, user: str) -> Cell:
    store = work.store
    if name not in work.sheet.checker(store.state).plan_for(store.record(number)).profile.fields:
        raise DublintError("Choose one of the profile's fields.")
    if not text.strip():
        raise DublintError("Type the new field's value.")
    cell = Cell(number, store.columns.of_field(name))
    old = values_in(store, store.record(number), cell.column) or []
    type_into(work, cell, [*_texts(old), text], as_seen(column_of(store, cell), old), user)
    return cell


def accept_fix(work: Editing, cell: Cell, key: str, user: str) -> None:
    """`key` is the finding's fingerprint, so that the fix is the very one that the user saw."""
    store = work.store
    finding = next((one for one in store.findings("record = ?", cell.record) if fingerprint(one) == key), None)
    if finding is None or finding.fix is None:
        raise Conflict("This cell")
    record = store.record(cell.record)
    change = change_of(finding, record, work.sheet.profile(store.state))
    label = f"Fix {_named(work, record, column_of(store, cell))} ({finding.rule})"
    work.add_step(label, user, [(apply_fixes(record, [finding]), [change])])


def _named(work: Editing, record: Record, column: Column) -> str:
    state = work.store.state
    label = work.sheet.profile(state).label(column.field) if column.field else column.heading
    return f"{label} in {state.unit} {state.place(record.number, record.line)}"


def _texts(values: Sequence[Value]) -> tuple[str, ...]:
    return tuple(value.text for value in values)


def _as_browsers_send(text: str) -> str:
    return re.sub("[\ud800-\udfff]", "?", re.sub(r"\r\n?", "\n", text).replace("\0", "\ufffd"))


def _typed(work: Editing, cell: Cell, old: Value | None, sent: str) -> list[Value]:
    """What a box's text stands for. It is read as the file's own cell would be, so a separator divides it."""
    text, state = _as_browsers_send(sent), work.store.state
    if old and text == _as_browsers_send(old.text):
        return [old]
    if not text.strip():
        return []
    if old and "\r\n" in old.text:
        text = text.replace("\n", "\r\n")
    column = column_of(work.store, cell)
    if column.field is None:
        return [Value(handle.strip()) for handle in text.split(PIPES) if handle.strip()]
    value = old or Value("", column.lang, slot=cell.column if cell.column < len(state.own_columns) else None)
    table = table_of(work.sheet.source(state)) if state.own_columns else None
    parts = table.layout.syntax(column.field, value.lang, value.slot).read(text)[0] if table else [Value(text)]
    return [value._replace(text=parts[0].text)] if len(parts) == 1 and not parts[0].authority else parts


def _with_values(store: Store, record: Record, cell: Cell, new: list[list[Value]]) -> Record:
    name, places = column_of(store, cell).field or "", store.columns.positions(record, cell.column)
    groups = [[value] for value in record.fields.get(name, ())]
    for place, values in zip(places, new, strict=False):
        groups[place] = values
    # The field's values stay in the order of their columns, as they will be read.
    earlier = sum(store.columns.of_value(name, value) <= cell.column for value in record.fields.get(name, ()))
    end = places[-1] + 1 if places else earlier
    groups[end:end] = new[len(places) :]
    # Typing into a cell writes it out afresh, which mends its separators too.
    notices = tuple(one for one in record.notices if not (one.tidy and store.columns.own and one.slot == cell.column))
    return replace(record.with_fields({name: [value for group in groups for value in group]}), notices=notices)
