"""What the form's buttons do to a draft."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from ftfy.fixes import fix_latin_ligatures

from dublint.editing.fixes import apply_fixes
from dublint.model import DublintError, Finding, Record
from dublint.reports.wording import counted
from dublint.values.prose import with_hyphen_bullets, without_hard_returns
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import OBJECT, DraftFile, Part, Row, holds_names

MAX_PAGES = 2000
MAX_FILES = 1000  # of the object itself


class Action(NamedTuple):
    """A button's value."""

    verb: str = "save"
    part: str = OBJECT
    field: str = ""
    row: int = 0
    detail: str = ""


@dataclass
class Visit:
    """One request from one browser tab, and what the form that answers it should show."""

    tab: str
    user: str
    open_page: str = ""
    finished: bool = False  # everything has been reached, so all that is missing is said
    typed: list[tuple[str, str, int]] = field(default_factory=list)  # the rows just changed: part, field and id
    focus: str = ""
    message: str = ""  # for screen readers
    notice: str = ""


def element_id(part: str, name: str = "", row: int | None = None) -> str:
    spelled = re.sub(r"[^a-z0-9.]", lambda found: f"_{ord(found[0]):x}_", name).replace(".", "-")
    return "--".join(filter(None, (part, spelled, "" if row is None else str(row))))


def fix_key(finding: Finding) -> str:
    """A click applies the fix that was shown, or none."""
    return hashlib.sha256(ascii((finding.rule, finding.value, finding.fix)).encode()).hexdigest()[:12]


def cleaned_up(text: str) -> str:
    """Text that was pasted from a PDF, as its author wrote it."""
    return with_hyphen_bullets(without_hard_returns(fix_latin_ligatures(text)))


class _Acting:
    def __init__(self, description: Description, visit: Visit, action: Action, part: Part) -> None:
        self.description, self.visit, self.action, self.part = description, visit, action, part
        self.draft, self.name = description.draft, action.field


class _OnField(_Acting):
    @property
    def rows(self) -> list[Row]:
        """The form shows an empty field with one blank row, which is stored only once it is used."""
        if not self.part.fields.get(self.name):
            self.part.new_row(self.name)
        return self.part.fields[self.name]

    @cached_property
    def row(self) -> Row:
        """One that has gone, as after a second click on Remove, is never mistaken for another."""
        return next((row for row in self.rows if row.id == self.action.row), None) or self.part.new_row(self.name)

    def _done(self, message: str, row: Row | None = None) -> None:
        self.visit.message = message
        self.visit.focus = element_id(self.part.id, self.name, (row or self.row).id)

    def _signed(self, row: Row) -> Row:
        row.tab, row.by = self.visit.tab, self.visit.user
        return row

    def _reword(self, text: str, message: str) -> None:
        self.part.take_over(self.name)
        self.row.before_fix = self.row.wording or None
        self._signed(self.row).reword(text, holds_names(self.description.profile, self.name))
        self._done(message)

    def show(self) -> None:
        self._done("", self.rows[0])

    def add(self) -> None:
        self.show()
        self._done("", self.part.new_row(self.name))

    def remove(self) -> None:
        self.part.take_over(self.name)
        at = self.rows.index(self.row)
        del self.rows[at]
        self._done("Removed.", self.rows[max(at - 1, 0)])

    def raise_(self) -> None:
        rows, at = self.rows, max(self.rows.index(self.row) - 1, 0)
        rows.remove(self.row)
        rows.insert(at, self.row)
        self._done(f"Moved to place {at + 1}.")

    def unlist(self) -> None:
        self.row.unlisted = not self.row.unlisted
        self._done("")

    def take(self) -> None:
        self._reword(self.action.detail, "Filled in.")
        self.row.authority = self.row.confidence = self.row.before_fix = None

    def clean(self) -> None:
        self._reword(cleaned_up(self.row.wording), "Cleaned up.")

    def undo(self) -> None:
        self._reword(self.row.before_fix or self.row.wording, "Undone.")
        self.row.before_fix = None

    def refill(self) -> None:
        self.rows.clear()
        self.part.declined = [name for name in self.part.declined if name != self.name]
        self._done("Filled in.", Row(0))

    def fix(self) -> None:
        findings = self.description.findings(self.visit.finished)[self.part.id]
        slot = (None, self.action.row)
        chosen = [f for f in findings if f.field == self.name and f.slot in slot and fix_key(f) == self.action.detail]
        before = self.description.record(self.part)
        after = apply_fixes(before, chosen[:1])
        for name in {*before.fields, *after.fields}:
            if before.fields.get(name) != after.fields.get(name):
                self._rewrite(name, after)
        if not chosen:
            self.visit.notice = "The value had changed, so that fix no longer applied."
        self._done("Fixed." * bool(chosen), self.part.row(self.name, self.action.row) or self.rows[0])

    def _rewrite(self, name: str, fixed: Record) -> None:
        """A value keeps its row. One that a fix has added, moved or split off gets a new one."""
        self.part.take_over(name)
        unused = {row.id: row for row in self.part.fields.get(name, ())}
        blank = [row for row in unused.values() if not row.wording]
        rows = []
        for value in fixed.fields.get(name, ()):
            old = unused.pop(value.slot, None) if value.slot is not None else None
            row = old or (blank.pop(0) if blank else self.part.new_row(name))
            if row.wording != value.text:
                new = Row.of(row.id, value, holds_names(self.description.profile, name))
                row = self._signed(replace(new, before_fix=row.wording or None, rivals=row.rivals))
            rows.append(row)
        self.part.fields[name] = rows + [row for row in blank if row.rivals]

    def choose(self) -> None:
        """Settle a dispute. The detail is the mark of the version to keep, or nothing to keep them all."""
        versions = [self.row, *self.row.rivals]
        kept = [row for row in versions if self.action.detail in ("", row.mark)]
        if kept:
            self.rows[self.rows.index(self.row)] = replace(kept[0], rivals=[], tab="")
        for other in kept[1:] if not self.action.detail else ():
            id = self.part.new_row(self.name).id
            self.rows[-1] = replace(other, id=id, tab="")
        self._done("Settled." if kept else "That version has been changed again.")


class _OnPart(_Acting):
    def toggle_page(self) -> None:
        self.visit.open_page = "" if self.visit.open_page == self.part.id else self.part.id

    def move_page(self) -> None:
        parts, wanted = self.draft.parts, self.action.detail.strip()
        at = parts.index(self.part)
        steps = {"up": at - 1, "down": at + 1}
        if at and (wanted in steps or re.fullmatch("[0-9]{1,9}", wanted)):
            place = max(1, min(steps[wanted] if wanted in steps else int(wanted), len(parts) - 1))
            parts.insert(place, parts.pop(at))
            self.visit.message = f"Now page {place} of {len(parts) - 1}."

    def remove_page(self) -> None:
        if self.part is not self.draft.whole:
            self.draft.parts.remove(self.part)
            self.draft.removed.append(self.part)
            self.visit.message, self.visit.focus = "Page removed.", "put-back"

    def put_back(self) -> None:
        if self.draft.removed:
            self._add_page(self.draft.removed.pop())

    def add_page(self) -> None:
        self._add_page(Part())

    def _add_page(self, page: Part) -> None:
        _refuse_past(MAX_PAGES, len(self.draft.pages) + 1, "pages")
        self.draft.parts.append(page)
        self.visit.open_page, self.visit.focus = page.id, f"{page.id}-toggle"
        self.visit.message = f"It is page {len(self.draft.pages)}."

    def remove_file(self) -> None:
        self.part.files = [file for file in self.part.files if file.name != self.action.detail]
        self.visit.message, self.visit.focus = "File removed.", f"{self.part.id}-upload"


_ON_FIELD: dict[str, Callable[[_OnField], None]] = {
    "show": _OnField.show,
    "add": _OnField.add,
    "remove": _OnField.remove,
    "raise": _OnField.raise_,
    "unlist": _OnField.unlist,
    "take": _OnField.take,
    "clean": _OnField.clean,
    "undo": _OnField.undo,
    "refill": _OnField.refill,
    "fix": _OnField.fix,
    "choose": _OnField.choose,
}
_ON_PART: dict[str, Callable[[_OnPart], None]] = {
    "toggle-page": _OnPart.toggle_page,
    "move-page": _OnPart.move_page,
    "remove-page": _OnPart.remove_page,
    "put-back": _OnPart.put_back,
    "add-page": _OnPart.add_page,
    "remove-file": _OnPart.remove_file,
}
DESTRUCTIVE = ("remove", "take", "refill", "undo")  # not to be done to a value that its user has not seen


def act(description: Description, visit: Visit, action: Action) -> None:
    part = description.draft.part(action.part)
    if part is None:
        visit.notice = "Someone else has just removed that page."
    elif action.verb in _ON_PART:
        _ON_PART[action.verb](_OnPart(description, visit, action, part))
    elif action.verb in _ON_FIELD and description.may_edit(part, action.field):
        _ON_FIELD[action.verb](_OnField(description, visit, action, part))


def attach(description: Description, visit: Visit, to: str, files: Sequence[DraftFile]) -> None:
    """Add files to a part, or with no part make a page of each, in the order of their names."""
    draft = description.draft
    taken = {file.name.casefold() for part in (*draft.parts, *draft.removed) for file in part.files}
    files = [_named_apart(file, taken) for file in sorted(files, key=_natural_order)]
    if part := draft.part(to):
        _refuse_past(MAX_FILES, len(part.files) + len(files), "files")
        part.files += files
    else:
        _refuse_past(MAX_PAGES, len(draft.pages) + len(files), "pages")
        draft.parts += [Part(files=[file]) for file in files]
    visit.message = f"{counted(len(files), 'file' if part else 'page')} added."


def _natural_order(file: DraftFile) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), file.name.casefold())


def _named_apart(file: DraftFile, taken: set[str]) -> DraftFile:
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
