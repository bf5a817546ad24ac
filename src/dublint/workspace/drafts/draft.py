"""A draft: the records of one item, with what a form remembers about each value, and how changes are merged into it.

Each value is merged alone. Where two people have changed the same one, both versions stay until someone chooses.
Drafts are stored as JSON by their fields' names, so a field that is renamed needs a migration.
"""

import hashlib
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import count, zip_longest
from typing import Any, Literal

from dublint.catalog import Entry, StoredFile
from dublint.formats.jsonl import record_from_json, record_to_json
from dublint.model import AttachedFile, Record, Value
from dublint.profile import Profile
from dublint.values.languages import bcp47
from dublint.values.names import is_organization

DraftState = Literal["draft", "submitted", "depositing", "deposited"]

ITEM = "item"  # the id of a draft's first part


def as_typed(text: str) -> str:
    """A text as it comes back from a browser that has only shown it."""
    return re.sub(r"\r\n?", "\n", text).replace("\0", "\ufffd")


@dataclass
class ValueRow:
    """One value as its row of boxes on the form holds it. It may be blank."""

    id: int
    text: str = ""  # of a personal name, the last name
    given: str = ""
    organization: bool = False
    lang: str = ""
    empty_tag: bool = False  # DSpace tells an empty language tag from none
    authority: str | None = None
    confidence: int | None = None
    tab: str = ""  # the browser tab that last changed it
    by: str = ""
    typed: bool = False  # it came from the form, and not from a record or a fix
    automatic: bool = False  # the profile fills it in, and keeps it up to date
    unlisted: bool = False  # it has a text box in place of the field's drop-down
    before_fix: str | None = None
    rivals: list["ValueRow"] = field(default_factory=list)  # what others made of it at the same time

    @classmethod
    def of(cls, id: int, value: Value, is_name: bool) -> "ValueRow":
        """The row that shows a record's value."""
        row = cls(id, lang=value.lang or "", authority=value.authority, confidence=value.confidence)
        row.empty_tag = value.lang == ""
        row.reword(value.text, is_name)
        return row

    def reword(self, text: str, is_name: bool, organization: bool | None = None) -> None:
        """Put a text into the boxes. A name is cut only where they are joined again, so it comes back unchanged."""
        is_name = is_name and not re.search("[\r\n]", text)
        self.organization = is_name and (is_organization(text) if organization is None else organization)
        last, _, given = text.partition(", ")
        self.text, self.given = (last, given) if is_name and not self.organization and last and given else (text, "")
        self.typed = False

    @property
    def wording(self) -> str:
        """The value's text. Spaces around what is being typed stay in its box, but are no part of the value."""
        boxes = (self.text.strip(), self.given.strip()) if self.typed else (self.text, self.given)
        return ", ".join(filter(None, boxes))

    @property
    def value(self) -> Value:
        """The row as a record's value. Its slot is the row's id, by which findings and fixes find the row again."""
        lang = self.lang.strip() or ("" if self.empty_tag else None)
        return Value(self.wording, lang, self.authority, self.confidence, self.id)

    @property
    def has_unknown_tag(self) -> bool:
        """Whether what was typed as its language tag is none."""
        return self.typed and bool(self.lang.strip()) and not bcp47(self.lang)

    @property
    def fingerprint(self) -> str:
        """A digest of what the boxes show. A form sends it back, to tell which version its user started from."""
        boxes = (as_typed(self.text), as_typed(self.given), self.organization, as_typed(self.lang))
        return hashlib.sha256(ascii(boxes).encode()).hexdigest()[:16]


BLANK = ValueRow(0).fingerprint


@dataclass
class DraftFile:
    """A file of the item or of a page."""

    attached: AttachedFile
    stored: StoredFile | None = None  # None if the record only names it
    uploaded: bool = False  # its bytes are with the draft, and not yet in the catalog

    @property
    def name(self) -> str:
        """What the record calls the file."""
        return self.attached.name


@dataclass
class DraftPart:
    """One record of a draft: the item itself, or one of its pages."""

    id: str = field(default_factory=lambda: f"page{secrets.token_hex(4)}")
    fields: dict[str, list[ValueRow]] = field(default_factory=dict)
    files: list[DraftFile] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)  # fields that are no longer filled in automatically
    origin: dict[str, Any] = field(default_factory=dict)  # all of a catalog record that the form does not show

    @classmethod
    def of(cls, id: str, record: Record, files: Iterable[StoredFile], profile: Profile) -> "DraftPart":
        """The part in which a catalog's record is edited."""
        stored = {file.name: file for file in files}
        fields = {
            name: [ValueRow.of(at, value, holds_names(profile, name)) for at, value in enumerate(values)]
            for name, values in record.fields.items()
        }
        origin: dict[str, Any] = {**record_to_json(record), "fields": {}, "files": []}
        return cls(id, fields, [DraftFile(file, stored.get(file.name)) for file in record.files], origin=origin)

    def record(self) -> Record:
        """The part as a record, without its blank rows."""
        record = record_from_json(self.origin) if self.origin else Record(is_page=self.id != ITEM)
        values = {name: [row.value for row in rows if row.wording] for name, rows in self.fields.items()}
        return replace(record, files=tuple(file.attached for file in self.files)).with_fields(values)

    def row(self, name: str, id: int) -> ValueRow | None:
        """The field's row with this id, if it is still there."""
        return next((row for row in self.fields.get(name, ()) if row.id == id), None)

    def new_row(self, name: str) -> ValueRow:
        """Add a blank row to the field, and return it."""
        rows = self.fields.setdefault(name, [])
        taken = {row.id for row in rows}
        rows.append(ValueRow(next(id for id in count() if id not in taken)))
        return rows[-1]

    def wordings(self, name: str) -> list[str]:
        """The texts of the field's rows that are not blank."""
        return [row.wording for row in self.fields.get(name, ()) if row.wording]

    def stop_filling(self, name: str) -> None:
        """Leave the field to the cataloguer, who has changed what was filled in automatically."""
        for row in self.fields.get(name, ()):
            if row.automatic and name not in self.declined:
                self.declined.append(name)
            row.automatic = False


@dataclass
class Draft:
    """A new item on its way into the catalog, or unsaved changes to a record that is there."""

    collection: str  # or the source of the catalog record that is being edited
    # The rules and title for a collection that the catalog does not have yet.
    profile: str = ""
    contexts: tuple[str, ...] = ()
    collection_title: str = ""

    id: str = field(default_factory=lambda: secrets.token_hex(8))
    parts: list[DraftPart] = field(default_factory=lambda: [DraftPart(ITEM)])
    removed: list[DraftPart] = field(default_factory=list)  # pages, which can be put back
    state: DraftState = "draft"
    submitter: str = ""
    note: str = ""  # why it was sent back
    noted_by: str = ""
    number: int | None = None  # in the catalog, once it is there
    version: int | None = None  # of the catalog record that is being edited
    base: list[DraftPart] = field(default_factory=list)  # that version

    title: str = ""
    revision: int = 0
    changed: str = ""
    changed_by: str = ""
    changed_in: str = ""  # the browser tab

    @property
    def item(self) -> DraftPart:
        """The part that describes the item as a whole."""
        return self.parts[0]

    @property
    def pages(self) -> Sequence[DraftPart]:
        """The pages of a compound object, in order."""
        return self.parts[1:]

    @property
    def is_edit(self) -> bool:
        """Whether it changes a record that the catalog has already."""
        return self.version is not None

    @property
    def is_open(self) -> bool:
        """Whether it can still be changed."""
        return self.state in ("draft", "submitted")

    @property
    def address(self) -> str:
        """The path of its form."""
        return f"/describe/drafts/{self.id}"

    def part(self, id: str) -> DraftPart | None:
        """The item or page with this id, if it is still there."""
        return next((part for part in self.parts if part.id == id), None)

    def conflicts(self) -> Iterator[tuple[DraftPart, str]]:
        """The fields in which two people's versions wait for a choice."""
        for part in self.parts:
            yield from ((part, name) for name, rows in part.fields.items() if any(row.rivals for row in rows))


def holds_names(profile: Profile, name: str) -> bool:
    """Whether the field's values get separate boxes for a last and a first name."""
    return profile.spec(name).kind == "name"


def parts_of(entry: Entry, profile: Profile) -> list[DraftPart]:
    """A catalog's entry and its pages, as their source gave them, ready to be edited."""
    return [
        DraftPart.of(f"page{at}" if at else ITEM, record, (file for file in entry.files if file.page == at), profile)
        for at, record in enumerate((entry.original, *entry.original_pages))
    ]


def merge_row(part: DraftPart, name: str, new: ValueRow, seen: str) -> bool:
    """Bring a posted row into the part. True if its author has changed it.

    `seen` is the fingerprint of the row that they started from.
    """
    old = part.row(name, new.id)
    if old is None:
        if changed := new.fingerprint not in (seen, BLANK):
            part.fields.setdefault(name, []).append(new)
        return changed
    others = [rival for rival in old.rivals if rival.tab != new.tab]
    if new.fingerprint == old.fingerprint:
        old.rivals = others
        return False
    in_conflict = len(others) < len(old.rivals)
    # A tab's fingerprints lag behind while its user is typing, but it can't be surprised by its own changes.
    own = old.tab == new.tab and not old.automatic
    if new.fingerprint == seen and not (own or in_conflict):
        return False
    if own or old.automatic or (old.fingerprint == seen and not in_conflict):
        if old.automatic and seen != BLANK:
            part.stop_filling(name)
        _replace(part.fields[name], old, replace(new, rivals=others))
    else:
        old.rivals = [*others, new]
    return True


def _replace(rows: list[ValueRow], old: ValueRow, new: ValueRow) -> None:
    new.unlisted, new.empty_tag = old.unlisted, old.empty_tag
    # An authority key vouches for one wording.
    if new.wording == old.wording and not new.authority:
        new.authority, new.confidence = old.authority, old.confidence
    if new.organization != old.organization and new.typed:
        new.reword(new.wording, is_name=True, organization=new.organization)
        new.typed = True
    rows[rows.index(old)] = new


def merge_version(draft: Draft, theirs: list[DraftPart], version: int, by: str) -> None:
    """Bring in what has changed in the catalog since the version that the draft began from."""
    bases = dict(zip(_keys(draft.base), draft.base, strict=True))
    for key, part in zip(_keys(theirs), theirs, strict=True):
        for row in (row for rows in part.fields.values() for row in rows):
            row.tab, row.by = f"version {version}", by
        base = bases.pop(key, None)
        part.id = base.id if base else f"{part.id}v{version}"
        if mine := base and draft.part(base.id):
            _merge_part(mine, base, part)
        elif base is None or _content(base) != _content(part):
            draft.parts.append(deepcopy(part))
    for gone in bases.values():
        if (mine := draft.part(gone.id)) and _content(mine, own_only=True).items() <= _content(gone).items():
            draft.parts.remove(mine)
    _take_their_order(draft, theirs)
    draft.base, draft.version = theirs, version


def _keys(parts: Sequence[DraftPart]) -> Iterator[object]:
    """Pages can be moved and retitled, so they are known by their files where they can be."""
    taken: set[object] = set()
    for at, part in enumerate(parts):
        key = tuple(file.name for file in part.files)
        yield key if at and key and key not in taken else at
        taken.add(key)


def _content(part: DraftPart, own_only: bool = False) -> dict[str, tuple[str, ...]]:
    fingerprints = {
        name: tuple(row.fingerprint for row in rows if row.wording and not (own_only and row.automatic))
        for name, rows in part.fields.items()
    }
    return {name: some for name, some in fingerprints.items() if some}


def _take_their_order(draft: Draft, theirs: Sequence[DraftPart]) -> None:
    """Put the pages in the catalog's order, unless they have been moved here too."""
    before, now = [part.id for part in draft.base], [part.id for part in draft.parts]
    if [id for id in before if id in now] == [id for id in now if id in before]:
        places = {part.id: at for at, part in enumerate(theirs)}
        draft.parts.sort(key=lambda part: places.get(part.id, len(places)))


def _merge_part(mine: DraftPart, base: DraftPart, theirs: DraftPart) -> None:
    was, own, new = _content(base), _content(mine), _content(theirs)
    for name in dict.fromkeys([*base.fields, *theirs.fields]):
        if new.get(name) == was.get(name):
            theirs.fields[name] = base.fields.get(name, [])
        elif own.get(name) == was.get(name):
            mine.stop_filling(name)
            mine.fields[name] = deepcopy(theirs.fields.get(name, []))
        else:
            _merge_field(mine, name, base.fields.get(name, []), theirs.fields.get(name, []))
    mine.files = [file for file in mine.files if file in theirs.files or file not in base.files]
    named = {file.name for file in mine.files}
    mine.files += [file for file in theirs.files if file not in base.files and file.name not in named]
    mine.origin = theirs.origin


def _merge_field(mine: DraftPart, name: str, base: Sequence[ValueRow], theirs: Sequence[ValueRow]) -> None:
    """Their rows take the ids of those that they replace, and are then merged as if they had been typed."""
    matcher = SequenceMatcher(
        None, [row.fingerprint for row in base], [row.fingerprint for row in theirs], autojunk=False
    )
    fresh = 1 + max((row.id for row in base), default=-1)
    for change, start, end, their_start, their_end in matcher.get_opcodes():
        for old, new in zip_longest(base[start:end], theirs[their_start:their_end]):
            new = new or ValueRow(0, tab="the catalog")
            new.id, fresh = (old.id, fresh) if old else (fresh, fresh + 1)
            if change != "equal":
                merge_row(mine, name, deepcopy(new), old.fingerprint if old else BLANK)
