"""Which of CONTENTdm's records are pages, and of what, and the tables that are read with that in mind.

An export does not say. Pages usually come just before their object's .cpd row, but so may unrelated items, and
the two drift apart when an object is edited. Only the .cpd files are proof; all else is evidence.
"""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from html import unescape
from itertools import islice, takewhile
from pathlib import Path, PurePath
from typing import NamedTuple

from dublint.formats.contentdm import CONTENTDM_COMPOUND, LEVEL
from dublint.formats.contentdm.conventions import FILE_NAME
from dublint.formats.tables.dialect import Role
from dublint.formats.tables.source import TableSource
from dublint.io.tables.grid import HEAD_ROWS
from dublint.model import DublintError, Edit, Message, Notice, Option, Record, Trait

MAX_PAGES = 20_000  # in one object
_MOST_NAMESAKES = 50

# As pages are titled: “Page 3”, “Back cover” and the like.
_PAGE_TITLE = re.compile(
    r"(?:^|\W)(?:pages?|pg|pp?|leaf|folio|side)\W*(?:\d+[a-z]?|[ivxlc]+)\W*$"
    r"|^\W*(?:(?:photo(?:graph)?|image|plate|sheet|slide|view|scan|side|p[aá]gina|seite)\W*(?:\d+|[ab])|\d{1,3})\W*$"
    r"|^\W*(?:(?:inside|outside|front|back|rear|recto|verso|reverse|obverse|cover|spine|envelope|title page|blank"
    r"|page|endpaper|flyleaf|frontispiece|table of contents)\W*)+\d*\W*$"
)


class PagePlace(NamedTuple):
    """Where a page belongs."""

    parent: str | None
    position: int | None = None


class _Item:
    """What is kept of a record while pages are matched to objects."""

    def __init__(self, record: Record) -> None:
        self.number, self.id, self.title, self.filled = record.number, record.id, _title(record), len(record.fields)
        self.file = (record.files[0].name if record.files else record.extra.get(FILE_NAME, "")).lower()
        self.is_compound, self.is_pdf_page = self.file.endswith(".cpd"), self.file.endswith(".pdfpage")
        self.key = record.id or self.file  # what its pages call it. An export may have lost its column of numbers.
        self.texts = _texts(record) if FILE_NAME in record.extra else frozenset()  # only of a compound object

    @property
    def stem(self) -> str:
        """The title without its page number."""
        return _PAGE_TITLE.sub("", self.title).rstrip(" ,-–:")


def _title(record: Record) -> str:
    return " ".join(unescape(record.first("dc.title") or "").casefold().split())[:300]


def _texts(record: Record) -> frozenset[str]:
    return frozenset(value.text for values in record.fields.values() for value in values)


def page_lists(paths: Iterable[Path]) -> dict[str, list[str]]:
    """The CONTENTdm numbers of the pages, in order, by the lower-case name of each .cpd file. A folder is searched."""
    lists: dict[str, list[str]] = {}
    for path in paths:
        files = [one for one in path.rglob("*") if one.suffix.lower() == ".cpd"] if path.is_dir() else [path]
        if not files or not path.exists():
            raise DublintError.at(path, "there is no .cpd file here.")
        lists |= {file.name.lower(): _page_numbers(file) for file in files}
    return lists


def _page_numbers(file: Path) -> list[str]:
    from dublint.io.packages import SingleFile
    from dublint.io.xml.elements import child_text
    from dublint.io.xml.stream import XmlStream

    root = XmlStream(SingleFile(file, str(file)).opener(file.name), str(file)).whole()
    if root.tag != "cpd":
        raise DublintError.at(file, "this is not a CONTENTdm .cpd file: its XML does not start with <cpd>.")
    return [child_text(page, "pageptr") for page in root.iter("page")]


class ExportPages:
    """The pages of an export. `listed` has the page numbers of each .cpd file that was given, by its name."""

    def __init__(self, records: Callable[[], Iterable[Record]], listed: Mapping[str, Sequence[str]]) -> None:
        self.places: dict[int, PagePlace] = {}  # by record number
        self._by_id: dict[str, PagePlace] = {}
        self._alone: dict[str, list[_Item]] = defaultdict(list)  # objects with no page beside them, by title
        self._unlisted = 0
        self._titles = {_title(record) for record in records() if FILE_NAME in record.extra} - {""}
        self._read_neighbours(map(_Item, records()), listed)
        if self._by_id or self._alone:
            self._read_distant(records())

    def _read_neighbours(self, items: Iterable[_Item], listed: Mapping[str, Sequence[str]]) -> None:
        before: deque[_Item] = deque(maxlen=MAX_PAGES)
        for item in items:
            if not item.is_compound:
                before.append(item)
                if item.is_pdf_page:
                    self.places[item.number] = PagePlace(None)
                continue
            if (pointers := listed.get(PurePath(item.file).name)) is not None:
                self._by_id |= {pointer: PagePlace(item.key, at) for at, pointer in enumerate(pointers, 1)}
            else:
                self._unlisted += 1
                pages = _pages_before(item, before, self._titles)
                self.places |= dict.fromkeys((page.number for page in pages), PagePlace(item.key))
                if not pages and item.title:
                    self._alone[item.title].append(item)
            before.clear()

    def _read_distant(self, records: Iterable[Record]) -> None:
        for record in records:
            item = _Item(record)
            if item.id in self._by_id:
                self.places[item.number] = self._by_id[item.id]
            elif not item.is_compound and not self.places.get(item.number, PagePlace(None)).parent:
                owners = self._alone.get(item.title) or self._alone.get(item.stem)
                if owners:
                    self.places[item.number] = PagePlace(_likeliest_owner(record, owners))

    def place(self, record: Record) -> None:
        """Mark the record as a page of its object if it is one, and give an object an id for its pages to name."""
        if found := self.places.get(record.number):
            record.is_page, record.parent, record.position = True, *found
        elif record.id is None and FILE_NAME in record.extra:
            record.id = record.extra[FILE_NAME].lower()

    @property
    def notices(self) -> list[Notice]:
        """A notice if any page was placed without a .cpd file to prove it."""
        guessed = sum(place.position is None for place in self.places.values())
        if not guessed and not self._unlisted:
            return []
        strays = sum(place.parent is None for place in self.places.values())
        advice = f"{guessed} rows were taken for pages of {self._unlisted} compound objects"
        advice += f", {strays} of them without knowing of which" if strays else ""
        problem = "Pages were matched to their objects by their titles and order, which is uncertain"
        remedy = Message(". Give the .cpd files with ", Option("cpd"), " to settle it")
        return [Notice("uncertain-pages", problem, advice + remedy)]


def _likeliest_owner(page: Record, owners: list[_Item]) -> str | None:
    """Of objects with one title, the one that shares the most values with the page, if one does."""
    if len(owners) > _MOST_NAMESAKES:
        return None
    texts = _texts(page)
    shared = [len(texts & owner.texts) for owner in owners]
    return owners[shared.index(max(shared))].key if shared.count(max(shared)) == 1 else None


def _pages_before(whole: _Item, before: Iterable[_Item], objects_titles: set[str]) -> list[_Item]:
    def names_no_other(item: _Item) -> bool:
        return item.is_pdf_page or whole.title in (item.stem, item.title) or item.stem not in objects_titles

    run = list(takewhile(names_no_other, _numbered_up_to(whole, reversed(list(before)))))
    if run and run[0].is_pdf_page:
        return run[: next((at for at, item in enumerate(run) if not item.is_pdf_page), len(run))]
    count = 0
    for at, item in enumerate(run):
        # A page or two may have a title of their own, such as “Preface”, between numbered ones.
        if at - count > 2 or item.is_pdf_page:
            break
        if _PAGE_TITLE.search(item.title) or (at == count and _resembles_page(item, whole)):
            count = at + 1
    return run[:count]


def _numbered_up_to(whole: _Item, nearest_first: Iterable[_Item]) -> Iterator[_Item]:
    """An object is loaded in one go, so its numbers run on, but for a page deleted since."""
    later = whole
    for item in nearest_first:
        numbers = [int(one.id) for one in (item, later) if one.id and one.id.isdecimal() and len(one.id) < 12]
        if len(numbers) == 2 and not 0 < numbers[1] - numbers[0] <= 3:
            return
        yield item
        later = item


def _resembles_page(item: _Item, whole: _Item) -> bool:
    shared = sum(takewhile(bool, map(str.__eq__, item.title, whole.title)))
    extends_title = shared > 0 and (shared == len(whole.title) or shared >= max(30, len(whole.title) * 0.8))
    return extends_title or item.filled <= whole.filled / 2 or (bool(whole.title) and not item.title)


class ExportSource(TableSource):
    """An export, whose pages are matched to their objects before any record is given out."""

    _pages: ExportPages | None = None

    def prepare(self) -> None:
        """Find the pages. New columns go before the export's own."""
        self.new_columns_at = _before_closing_columns(self)
        pages = ExportPages(self.__iter__, page_lists(self.options.cpd))
        if pages.places or pages.notices:
            self._pages, self.has_pages = pages, True
            self.notices += pages.notices

    def complete(self, record: Record, cells: Sequence[str]) -> None:
        """Mark a page as one."""
        if self._pages:
            self._pages.place(record)


class ImportSource(TableSource):
    """A table that may be a compound import file, whose first row is an object and whose others are its pages."""

    _object: str | None = None  # its id

    def prepare(self) -> None:
        """Decide whether it is one. New columns go before the file names, which CONTENTdm wants last."""
        if Trait.CONTENTDM in self.traits and self.layout.slot_of(Role.FILES) is not None:
            self.new_columns_at = _before_closing_columns(self)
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
        return in_own_folder or sum(bool(_PAGE_TITLE.search(_title(page))) for page in head[1:]) > len(head[1:]) / 2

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


def _before_closing_columns(table: TableSource) -> int:
    after_fields = (slot + 1 for slot, column in enumerate(table.columns) if column.field and table.is_text)
    return max(after_fields, default=len(table.columns))
