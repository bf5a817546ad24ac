"""Whose conventions a table follows, and what each of its columns is for."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from dublint.formats.contentdm import conventions
from dublint.formats.tables.cells import PIPES, CellSyntax
from dublint.formats.tables.headings import FILE_HEADING, OWN_PREFIXES, bare, read_heading
from dublint.io.tables.grid import column_letter
from dublint.model import Column
from dublint.profile import Profile
from dublint.values.identifiers import UUID

DSPACE_ID = re.compile(rf"{UUID}|[0-9]+")
DSPACE_HANDLE = re.compile(r"\d[\d.]*/[\w.-]+")
DSPACE_COLLECTION = re.compile(rf"{DSPACE_HANDLE.pattern}|{UUID}")
AUTHORITY_COLUMN = re.compile(r"(?:\[authority\][^:]+|ORCID):[a-z]+\.", re.IGNORECASE)
# An export's own columns whose names a collection may also give to its fields.
_EVERYDAY_NAMES = ("OCLC number", "Date created", "Date modified", "Thumbnail URL")
_EXPORT_MARKS = (conventions.NUMBER, conventions.FILE_NAME, "CONTENTdm file path")


class Style(Enum):
    PLAIN = auto()
    DSPACE = auto()
    SAFBUILDER = auto()
    CONTENTDM_EXPORT = auto()
    CONTENTDM_IMPORT = auto()
    OWN = auto()  # written by Dublint, with `record:` columns


class Role(Enum):
    """Where a housekeeping column's text goes in the record."""

    ID = "record:id"
    PARENT = "record:parent"
    PAGE = "record:page"
    STAGE = "record:stage"
    TRAITS = "record:traits"
    COLLECTION = "record:collection"
    FILES = "record:files"
    EXTRA = "extra:"


_STYLE_OF_FORMAT = {
    "dspace-csv": Style.DSPACE,
    "safbuilder-csv": Style.SAFBUILDER,
    "contentdm": Style.CONTENTDM_IMPORT,
    "contentdm-compound": Style.CONTENTDM_IMPORT,
}


class Layout:
    """A table's columns. `sample` is some of its rows, which tell a repository's ids from local numbers."""

    def __init__(
        self,
        headings: Sequence[str],
        profile: Profile,
        sample: Sequence[Sequence[str]] = (),
        format: str | None = None,
        tabbed: bool = False,
    ) -> None:
        self.headings, self.profile = list(headings), profile
        self._sample = sample
        self.words = [bare(heading).lower() for heading in headings]
        self.readings = [read_heading(heading, profile) for heading in headings]
        dotted = sum(reading.dotted for reading in self.readings)
        self.uses_names = dotted > 0 and dotted >= sum(one.known and not one.dotted for one in self.readings)
        self.style = self._style(format, tabbed)
        self.is_contentdm = self.style in (Style.CONTENTDM_EXPORT, Style.CONTENTDM_IMPORT)
        # The same records give the same findings whether they are saved with tabs, with commas or as a workbook.
        self.has_contentdm_habits = self.is_contentdm or (
            profile.document.platform == "contentdm" and self.style is Style.PLAIN
        )
        self.housekeeping = self._housekeeping()  # by slot: the role, and the key in Record.extra
        self.columns = [self._column(slot) for slot in range(len(headings))]
        self.spellings = {
            reading.field: reading.spelling
            for reading, column in zip(reversed(self.readings), reversed(self.columns), strict=True)
            if column.field and reading.spelling and reading.spelling != reading.field
        }

    def slot_of(self, role: Role) -> int | None:
        return next((slot for slot, (found, _) in self.housekeeping.items() if found is role), None)

    def syntax(self, field: str, lang: str | None, slot: int | None) -> CellSyntax:
        stated = self.profile.separator(field)
        separator = "" if stated is None or stated.strip() == PIPES else stated
        if stated is None and self.has_contentdm_habits and conventions.is_list(self.profile, field):
            separator = "; "
        return CellSyntax(
            field,
            lang,
            slot,
            pipes=not self.is_contentdm or (stated or "").strip() == PIPES,
            separator=separator,
            exact=bool(stated and separator),
            may_close=self.has_contentdm_habits and separator.strip() == ";",
            prefers_pipes=self.style in (Style.DSPACE, Style.SAFBUILDER, Style.OWN),
        )

    def _style(self, format: str | None, tabbed: bool) -> Style:
        stated = _STYLE_OF_FORMAT.get(format or "")
        if stated in (Style.DSPACE, Style.SAFBUILDER):
            return stated
        if not stated and any(word.startswith(OWN_PREFIXES[0]) for word in self.words):
            return Style.OWN
        is_export = any(conventions.housekeeping_name(word) in _EXPORT_MARKS for word in self.words)
        if is_export and format != "contentdm-compound":
            return Style.CONTENTDM_EXPORT
        if stated or "cdm_lvl" in self.words:
            return Style.CONTENTDM_IMPORT
        if self._has_dspace_ids():
            return Style.DSPACE
        if tabbed and self.profile.document.platform == "contentdm":
            return Style.CONTENTDM_IMPORT
        if self.uses_names and ("filegroup" in self.words or any(map(FILE_HEADING.fullmatch, self.words))):
            return Style.SAFBUILDER
        return Style.PLAIN

    def _has_dspace_ids(self) -> bool:
        if "id" not in self.words:
            return False
        if self.uses_names and (self.headings[0] == "id" or self._holds("collection", DSPACE_COLLECTION)):
            return True
        ids = self.sampled("id")
        if len(words := set(filter(None, self.words))) > 1 and words <= {"id", "collection", "action", "rowname"}:
            return any(map(DSPACE_ID.fullmatch, ids)) or "+" in ids  # a batch that only moves or withdraws items
        return bool(ids) and all(one == "+" or (self.uses_names and re.fullmatch(UUID, one)) for one in ids)

    def sampled(self, word: str) -> list[str]:
        """The first value of each sampled cell under a heading."""
        slot = self.words.index(word) if word in self.words else None
        cells = [] if slot is None else [row[slot] for row in self._sample if slot < len(row)]
        return [first for cell in cells if (first := cell.partition(PIPES)[0].strip())]

    def _holds(self, word: str, shape: re.Pattern[str]) -> bool:
        cells = self.sampled(word)
        return sum(bool(shape.fullmatch(cell)) for cell in cells) > len(cells) / 2

    def _housekeeping(self) -> dict[int, tuple[Role, str]]:
        if self.style is Style.CONTENTDM_EXPORT:
            return self._export_housekeeping()
        found: dict[int, tuple[Role, str]] = {}
        for slot, word in enumerate(self.words):
            role = self._own_role(word) if self.style is Style.OWN else self._role(slot)
            if role is Role.ID and any(earlier is role for earlier, _ in found.values()):
                role = Role.EXTRA
            if role:
                heading = bare(self.headings[slot])
                key = word if word in ("action", "handle") else re.sub("(?i)^extra:", "", heading)
                found[slot] = role, f"{key} ({column_letter(slot)})" if (role, key) in found.values() else key
        return found

    @staticmethod
    def _own_role(word: str) -> Role | None:
        if word.startswith(Role.EXTRA.value):
            return Role.EXTRA
        return next((role for role in Role if role.value == word), None)

    def _role(self, slot: int) -> Role | None:
        word = self.words[slot]
        for_dspace = self.style in (Style.DSPACE, Style.SAFBUILDER)
        if word in ("cdm_lvl", "cdm_lvl_name"):
            return Role.EXTRA
        if self.readings[slot].known and not (for_dspace and word in ("id", "collection", "action")):
            return None
        if word == "id":
            return Role.ID
        if FILE_HEADING.fullmatch(word):
            return Role.FILES
        if word in ("collection", "collections") and (
            for_dspace or self._holds(word, DSPACE_COLLECTION) or (self.uses_names and not self.sampled(word))
        ):
            return Role.COLLECTION
        if for_dspace and (word in ("action", "rowname", "handle", "filegroup") or AUTHORITY_COLUMN.match(word)):
            return Role.EXTRA
        return None

    def _export_housekeeping(self) -> dict[int, tuple[Role, str]]:
        names = [conventions.housekeeping_name(word) for word in self.words]
        roles = {conventions.NUMBER: Role.ID, conventions.FILE_NAME: Role.FILES}
        # Of two columns with one name, the earlier is the collection's own field.
        last = {name: slot for slot, name in enumerate(names) if name}
        return {
            slot: (roles.get(name, Role.EXTRA), name)
            for name, slot in sorted(last.items(), key=lambda entry: entry[1])
            if name not in _EVERYDAY_NAMES
            or name == bare(self.headings[slot])
            or self.words[slot].startswith(("cdm", "dm"))
            or any(beside in _EVERYDAY_NAMES for beside in names[max(slot - 1, 0) : slot] + names[slot + 1 : slot + 2])
        }

    def _column(self, slot: int) -> Column:
        heading, reading = self.headings[slot], self.readings[slot]
        if slot in self.housekeeping:
            return Column(heading, column_letter(slot), None)
        return Column(heading, column_letter(slot), reading.field or unnamed_field(slot), reading.lang)


def unnamed_field(slot: int) -> str:
    """The field that keeps the values of a column with no heading."""
    return f"column {column_letter(slot).lower()}"
