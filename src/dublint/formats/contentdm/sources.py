"""Reading CONTENTdm's tables, in which a row may be a page of a compound object without saying so."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from dublint.formats.contentdm import CONTENTDM_COMPOUND
from dublint.formats.contentdm.dialects import LEVEL
from dublint.formats.contentdm.pages import ExportPages, has_page_title, page_lists
from dublint.formats.source import InputFile
from dublint.formats.tables.dialect import Role
from dublint.formats.tables.source import TableHead, TableSource
from dublint.io.tables.grid import HEAD_ROWS
from dublint.model import Edit, Record, Trait


class ExportSource(TableSource):
    """An export, whose pages are matched to their objects before any record is given out."""

    _pages: ExportPages | None = None

    def __init__(self, file: InputFile, head: TableHead) -> None:
        super().__init__(file, head)
        pages = ExportPages(self.__iter__, page_lists(self.options.cpd))
        if pages.places or pages.notices:
            self._pages, self.has_pages = pages, True
            self.notices += pages.notices

    def complete(self, record: Record, cells: Sequence[str]) -> None:
        """Mark a page as one."""
        if self._pages:
            self._pages.place(record)

    def slot_for_new_columns(self) -> int:
        """Before the export's own columns."""
        return _before_closing_columns(self)


class ImportSource(TableSource):
    """A table that may be a compound import file, whose first row is an object and whose others are its pages."""

    _object: str | None = None  # its id

    def __init__(self, file: InputFile, head: TableHead) -> None:
        super().__init__(file, head)
        stated = self.options.format
        if stated == CONTENTDM_COMPOUND.name or (not stated and self._seems_compound()):
            id = next((record.id for record in self), None)
            self._object, self.has_pages = id if id and id != "+" else re.sub(r"\.\w{2,4}$", "", self.name), True
            if self.is_text:
                self.format = CONTENTDM_COMPOUND.name
                self.copy_options = replace(self.options, format=self.format)

    def _seems_compound(self) -> bool:
        """The first row names no file, the others do, and either the folders or the titles are those of pages."""
        if LEVEL in self.layout.words:
            return True
        head = list(islice(self, HEAD_ROWS)) if self.layout.slot_of(Role.FILES) is not None else []
        if len(head) < 2 or head[0].files or not all(page.files for page in head[1:]):
            return False
        in_own_folder = self.path.stem == self.path.resolve().parent.name
        return in_own_folder or sum(map(has_page_title, head[1:])) > len(head[1:]) / 2

    def complete(self, record: Record, cells: Sequence[str]) -> None:
        """Make the first record the object, and each other its page."""
        if self._object is not None and record.number == 1:
            record.id = self._object
            record.traits &= ~Trait.LISTS_FILES
        elif self._object is not None:
            record.is_page, record.parent = True, self._object

    def obstacle_to(self, edit: Edit) -> str | None:
        """Without the first row, the first page would be taken for the object."""
        is_object = self._object is not None and edit.number == 1 and edit.action == "delete"
        return "its row is the object of which the others are pages" if is_object else None

    def slot_for_new_columns(self) -> int:
        """CONTENTdm wants the file names last."""
        is_closed = Trait.CONTENTDM in self.traits and self.layout.slot_of(Role.FILES) is not None
        return _before_closing_columns(self) if is_closed else len(self.columns)


def _before_closing_columns(table: TableSource) -> int:
    after_fields = (slot + 1 for slot, column in enumerate(table.columns) if column.field and table.is_text)
    return max(after_fields, default=len(table.columns))
