"""What a posted form does to a draft: its typed values, its files and its button."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import BinaryIO, NamedTuple

from dublint.editing.change_set import edit_between
from dublint.editing.fixes import apply_fixes
from dublint.model import ConflictError, DublintError, Finding, Value
from dublint.values.wording import counted
from dublint.workspace.drafts.description import Description, cleaned_up
from dublint.workspace.drafts.draft import ITEM, Draft, DraftFile, DraftPart, ValueRow, holds_names, merge_row
from dublint.workspace.drafts.store import DraftStore
from dublint.workspace.workspace import Workspace

MAX_PAGES = 2000
MAX_FILES = 1000  # of the item, or of one page

_DESTRUCTIVE = ("remove", "take", "refill", "undo")  # not to be done to a value that its user has not seen


class FormAction(NamedTuple):
    """What a button asks for. The verb `move-page` is carried out by the method `do_move_page`."""

    verb: str = "save"
    part: str = ITEM
    field: str = ""
    row: int = 0
    detail: str = ""


@dataclass
class FormState:
    """What one browser tab has sent, and from `typed` on, what the form that answers it should show."""

    tab: str
    user: str
    open_page: str = ""
    finished: bool = False  # everything has been reached, so all that is missing is said
    revision: str = ""  # of the draft that the form was showing
    action: FormAction = field(default_factory=FormAction)
    # Each row with its part, its field, and the fingerprint of what the form had been given.
    rows: list[tuple[str, str, ValueRow, str]] = field(default_factory=list)
    uploads: Sequence[tuple[str, str, BinaryIO]] = ()  # part, name and bytes; one for no part becomes a page
    typed: list[tuple[str, str, int]] = field(default_factory=list)  # the rows just changed: part, field and id
    focus: str = ""  # the id of a control
    message: str = ""  # for screen readers
    notice: str = ""


def control_id(part: str, name: str = "", row: int | None = None) -> str:
    """The id by which the form knows a part, one of its fields, or one of that field's rows."""
    spelled = re.sub(r"[^a-z0-9.]", lambda found: f"_{ord(found[0]):x}_", name).replace(".", "-")
    return "--".join(filter(None, (part, spelled, "" if row is None else str(row))))


def fix_key(finding: Finding) -> str:
    """A digest of the finding's fix, so that a click applies the fix that was shown, or none."""
    return hashlib.sha256(ascii((finding.rule, finding.value, finding.fix)).encode()).hexdigest()[:12]


def save_form(workspace: Workspace, id: str, state: FormState) -> Description:
    """Merge what was typed into the draft, add the files, do what the button asks, and fill in the rest."""
    drafts = workspace.part(DraftStore)
    draft, files = _still_open(drafts.get(id)), dict[str, list[DraftFile]]()
    try:  # before the draft is locked, since copying a large file takes a while
        for to, name, content in state.uploads:
            files.setdefault(to, []).append(drafts.keep_file(draft, name, content))
    except DublintError as error:
        state.notice, files = error.message, {}
    with drafts.changing(id, state.user, state.tab) as draft:
        description = Description(workspace, _still_open(draft))
        if str(draft.revision) != state.revision and draft.changed_in != state.tab:
            who = draft.changed_by or "Someone in another window"
            state.notice = state.notice or f"{who} has also been working on this. Their changes now show here too."
        shown = _merge_typed(description, state)
        try:
            _attach(draft, state, files)
            _act(description, state, shown)
        except DublintError as error:  # what was typed is still saved
            state.notice = error.message
        description.fill()
    return description


def _still_open(draft: Draft) -> Draft:
    if not draft.is_open:
        raise ConflictError(
            "This has gone into the catalog meanwhile, so your last change was not saved. It is still in its box: "
            "copy it, reload the page and edit the record."
        )
    return draft


def _merge_typed(description: Description, state: FormState) -> set[str]:
    """Returns the fingerprints of all that the form was showing."""
    draft, shown = description.draft, set()
    for part_id, name, row, seen in state.rows:
        shown.add(row.fingerprint)
        for page in [page for page in draft.removed if page.id == part_id and row.fingerprint != seen]:
            draft.removed.remove(page)
            draft.parts.append(page)
            state.notice = "Someone else had removed the page that you are working on. It is back, at the end."
        part = draft.part(part_id)
        if part and description.may_edit(part, name) and merge_row(part, name, row, seen):
            state.typed.append((part_id, name, row.id))
    return shown


def _act(description: Description, state: FormState, shown: set[str]) -> None:
    action = state.action
    part = description.draft.part(action.part)
    if part is None:
        state.notice = "Someone else has just removed that page."
        return
    rows = part.fields.get(action.field, ()) if action.verb in _DESTRUCTIVE else ()
    if any(row.rivals or (row.wording and not row.automatic and row.fingerprint not in shown) for row in rows):
        state.notice = "Someone else has just changed that field, so look at it again first."
        return
    buttons = _FieldButtons if description.may_edit(part, action.field) else _PartButtons
    if press := getattr(buttons, f"do_{action.verb.replace('-', '_')}", None):
        press(buttons(description, state, part))


class _PartButtons:
    """The buttons that work on pages and files."""

    def __init__(self, description: Description, state: FormState, part: DraftPart) -> None:
        self.description, self.state, self.action, self.part = description, state, state.action, part
        self.draft, self.name = description.draft, state.action.field

    def do_toggle_page(self) -> None:
        self.state.open_page = "" if self.state.open_page == self.part.id else self.part.id

    def do_move_page(self) -> None:
        parts, wanted = self.draft.parts, self.action.detail.strip()
        at = parts.index(self.part)
        steps = {"up": at - 1, "down": at + 1}
        if at and (wanted in steps or re.fullmatch("[0-9]{1,9}", wanted)):
            place = max(1, min(steps[wanted] if wanted in steps else int(wanted), len(parts) - 1))
            parts.insert(place, parts.pop(at))
            self.state.message = f"Now page {place} of {len(parts) - 1}."

    def do_remove_page(self) -> None:
        if self.part is not self.draft.item:
            self.draft.parts.remove(self.part)
            self.draft.removed.append(self.part)
            self.state.message, self.state.focus = "Page removed.", "put-back"

    def do_put_back(self) -> None:
        if self.draft.removed:
            self.do_add_page(self.draft.removed.pop())

    def do_add_page(self, page: DraftPart | None = None) -> None:
        _refuse_past(MAX_PAGES, len(self.draft.pages) + 1, "pages")
        self.draft.parts.append(page := page or DraftPart())
        self.state.open_page, self.state.focus = page.id, f"{page.id}-toggle"
        self.state.message = f"It is page {len(self.draft.pages)}."

    def do_remove_file(self) -> None:
        self.part.files = [file for file in self.part.files if file.name != self.action.detail]
        self.state.message, self.state.focus = "File removed.", f"{self.part.id}-upload"


class _FieldButtons(_PartButtons):
    """The buttons that work on a field, which must be one that may be edited."""

    @property
    def rows(self) -> list[ValueRow]:
        """The form shows an empty field with one blank row, which is stored only once it is used."""
        if not self.part.fields.get(self.name):
            self.part.new_row(self.name)
        return self.part.fields[self.name]

    @cached_property
    def row(self) -> ValueRow:
        """The button's row. One that has gone, as after a second click on Remove, is never mistaken for another."""
        return next((row for row in self.rows if row.id == self.action.row), None) or self.part.new_row(self.name)

    def _done(self, message: str, row: ValueRow | None = None) -> None:
        self.state.message = message
        self.state.focus = control_id(self.part.id, self.name, (row or self.row).id)

    def _signed(self, row: ValueRow) -> ValueRow:
        row.tab, row.by = self.state.tab, self.state.user
        return row

    def _reword(self, text: str, message: str) -> None:
        self.part.stop_filling(self.name)
        self.row.before_fix = self.row.wording or None
        self._signed(self.row).reword(text, holds_names(self.description.profile, self.name))
        self._done(message)

    def do_show(self) -> None:
        self._done("", self.rows[0])

    def do_add(self) -> None:
        self.do_show()
        self._done("", self.part.new_row(self.name))

    def do_remove(self) -> None:
        self.part.stop_filling(self.name)
        at = self.rows.index(self.row)
        del self.rows[at]
        self._done("Removed.", self.rows[max(at - 1, 0)])

    def do_raise(self) -> None:
        rows, at = self.rows, max(self.rows.index(self.row) - 1, 0)
        rows.remove(self.row)
        rows.insert(at, self.row)
        self._done(f"Moved to place {at + 1}.")

    def do_unlist(self) -> None:
        self.row.unlisted = not self.row.unlisted
        self._done("")

    def do_take(self) -> None:
        self._reword(self.action.detail, "Filled in.")
        self.row.authority = self.row.confidence = self.row.before_fix = None

    def do_clean(self) -> None:
        self._reword(cleaned_up(self.row.wording), "Cleaned up.")

    def do_undo(self) -> None:
        self._reword(self.row.before_fix or self.row.wording, "Undone.")
        self.row.before_fix = None

    def do_refill(self) -> None:
        self.rows.clear()
        self.part.declined = [name for name in self.part.declined if name != self.name]
        self._done("Filled in.", ValueRow(0))

    def do_fix(self) -> None:
        findings = self.description.findings(self.state.finished)[self.part.id]
        slot = (None, self.action.row)
        chosen = [f for f in findings if f.field == self.name and f.slot in slot and fix_key(f) == self.action.detail]
        before = self.description.record(self.part)
        for name, values in edit_between(before, apply_fixes(before, chosen[:1])).fields.items():
            self._rewrite(name, values)
        if not chosen:
            self.state.notice = "The value had changed, so that fix no longer applied."
        self._done("Fixed." * bool(chosen), self.part.row(self.name, self.action.row) or self.rows[0])

    def _rewrite(self, name: str, values: Sequence[Value]) -> None:
        """A value keeps its row. One that a fix has added, moved or split off gets a new one."""
        self.part.stop_filling(name)
        unused = {row.id: row for row in self.part.fields.get(name, ())}
        blank = [row for row in unused.values() if not row.wording]
        rows = []
        for value in values:
            old = unused.pop(value.slot, None) if value.slot is not None else None
            row = old or (blank.pop(0) if blank else self.part.new_row(name))
            if row.wording != value.text:
                new = ValueRow.of(row.id, value, holds_names(self.description.profile, name))
                row = self._signed(replace(new, before_fix=row.wording or None, rivals=row.rivals))
            rows.append(row)
        self.part.fields[name] = rows + [row for row in blank if row.rivals]

    def do_choose(self) -> None:
        """Resolve a conflict. The detail is the fingerprint of the version to keep, or nothing to keep them all."""
        kept = [row for row in (self.row, *self.row.rivals) if self.action.detail in ("", row.fingerprint)]
        if kept:
            self.rows[self.rows.index(self.row)] = replace(kept[0], rivals=[], tab="")
        for other in kept[1:] if not self.action.detail else ():
            id = self.part.new_row(self.name).id
            self.rows[-1] = replace(other, id=id, tab="")
        self._done("Settled." if kept else "That version has been changed again.")


def _attach(draft: Draft, state: FormState, uploads: Mapping[str, Sequence[DraftFile]]) -> None:
    """Add files to their parts, or with no part make a page of each, in the order of their names."""
    taken = {file.name.casefold() for part in (*draft.parts, *draft.removed) for file in part.files}
    for to, given in uploads.items():
        files = [_with_unique_name(file, taken) for file in sorted(given, key=_natural_order)]
        if part := draft.part(to):
            _refuse_past(MAX_FILES, len(part.files) + len(files), "files")
            part.files += files
        else:
            _refuse_past(MAX_PAGES, len(draft.pages) + len(files), "pages")
            draft.parts += [DraftPart(files=[file]) for file in files]
        state.message = f"{counted(len(files), 'file' if part else 'page')} added."


def _natural_order(file: DraftFile) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), file.name.casefold())


def _with_unique_name(file: DraftFile, taken: set[str]) -> DraftFile:
    """A package holds an item's files side by side."""
    path, name, number = PurePosixPath(file.name), file.name, 1
    while name.casefold() in taken:
        number += 1
        name = f"{path.stem}-{number}{path.suffix}"
    taken.add(name.casefold())
    return replace(file, attached=file.attached._replace(name=name))


def _refuse_past(limit: int, count: int, things: str) -> None:
    if count > limit:
        raise DublintError(f"An item can have {limit:,} {things} at most, and this would make {count:,}.")
