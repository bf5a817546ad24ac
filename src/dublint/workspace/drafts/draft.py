"""A draft: the records of one item, with what a form has to remember about each value.

Drafts are stored as JSON by their fields' names, so a field that is renamed needs a migration.
"""

import hashlib
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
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
