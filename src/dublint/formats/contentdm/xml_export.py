"""Records whose tags are plain field names: CONTENTdm's standard and custom XML, its .cpd files, and their like."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from lxml import etree

from dublint.formats.contentdm import CONTENTDM_XML, CPD
from dublint.formats.contentdm.conventions import FILE_NAME, NUMBER, housekeeping_name, is_list
from dublint.formats.contentdm.pages import ExportPages, page_lists
from dublint.formats.documents.schema import CACHED_NAMES, SchemaReader, add_spelling, add_value
from dublint.formats.source import ReadOptions
from dublint.formats.tables.cells import CellSyntax
from dublint.io.xml.elements import Element, child_text, count_inside, line_of, local_name, tag_of, text_of
from dublint.io.xml.markup import XML_LANG, markup
from dublint.model import AttachedFile, Record, Trait, Value
from dublint.profile import ELEMENTS, Profile

# CONTENTdm's nickname for a field is the first six letters of its name.
_NICKNAMES = {element[:6]: element for element in (*ELEMENTS, "audience")}
_STRUCTURE = "File URL"  # what <structure> holds for a single item
_PAGE_COUNT = "Pages"
_MORE_HOUSEKEEPING = {"item-url": "Reference URL", "find": "Reference URL", "structure": _STRUCTURE}
_PAGE_VALUES = etree.XPath("pagemetadata/*[node()] | pagetext")
_MASTER_FILE = etree.XPath("string(pagefile[pagefiletype='master']/pagefilelocation)", smart_strings=False)
_FIELD_TAG = re.compile(rf"(?:dc[._-]?)?(?:{'|'.join(ELEMENTS)})", re.IGNORECASE)


@lru_cache(CACHED_NAMES)
def _housekeeping(tag: str) -> str | None:
    return _MORE_HOUSEKEEPING.get(tag) or housekeeping_name(tag)


@lru_cache(64)
def _housekeeping_keys(tags: tuple[str, ...]) -> list[str | None]:
    """The key in Record.extra for each of a record's tags that is an export's own."""
    keys = list(map(_housekeeping, tags))
    if NUMBER not in keys and FILE_NAME not in keys:
        return [None] * len(keys)
    # A local date may have the name of the export's own, which comes later.
    return [None if key and key.startswith("Date") and key in keys[at + 1 :] else key for at, key in enumerate(keys)]


class SemicolonLists(SchemaReader):
    """A schema in which CONTENTdm joins a field's terms with semicolons, as it does in the cells of its tables."""

    names_are_fields = True

    def __init__(self, profile: Profile, wanted: str | None = None) -> None:
        super().__init__(profile, wanted)
        self._syntax = lru_cache(CACHED_NAMES)(self._syntax_of)
        self._split = lru_cache(CACHED_NAMES)(CellSyntax.read)

    def _syntax_of(self, field: str) -> CellSyntax | None:
        if not is_list(self.profile, field):
            return None
        stated = self.profile.separator(field) or ""
        exact = stated != stated.strip()
        return CellSyntax(field, None, None, False, separator=stated if exact else "; ", exact=exact, may_close=True)

    def list_syntax(self, traits: Trait, field: str) -> CellSyntax | None:
        """How the field's terms are joined, if the record comes from CONTENTdm and the field is a list."""
        return self._syntax(field) if traits & Trait.CONTENTDM else None

    def split_lists(self, record: Record) -> None:
        """Mark the record as CONTENTdm's, and make a value of each term. The terms of one element share its slot."""
        record.traits |= Trait.CONTENTDM
        for field, values in list(record.fields.items()):
            if (syntax := self._syntax(field)) is None:
                continue
            terms: list[Value] = []
            for value in values:
                split, notices = self._split(syntax, value.text) if ";" in value.text else ([value], ())
                terms += [Value(term.text, value.lang, slot=value.slot, line=value.line) for term in split]
                record.notices += tuple(notice._replace(slot=value.slot, line=value.line) for notice in notices)
            record.fields[field] = terms
            if not terms:
                del record.fields[field]


class PlainTags(SemicolonLists):
    """Reads elements that are named after fields, in no namespace that says whose they are."""

    format = CONTENTDM_XML.name
    keeps_empty_elements = has_pages = True

    def __init__(self, profile: Profile, wanted: str | None = None) -> None:
        super().__init__(profile, wanted)
        self._field = lru_cache(CACHED_NAMES)(self._field_of)

    def resembles(self, element: Element, in_record: bool) -> bool:
        """Outside an element that calls itself a record, nothing less than a title shows that it is one."""
        for child in element:
            tag = tag_of(child)
            names_field = _FIELD_TAG.fullmatch(tag) and (in_record or tag.lower().endswith("title"))
            if (names_field or ("}" not in tag and _housekeeping(tag) == NUMBER)) and not len(child):
                return True
        is_flat = all(not len(child) and child.tag != "header" for child in element)
        return in_record and element.tag == "record" and bool(len(element)) and is_flat

    def page_finder(self, records: Callable[[], Iterable[Record]], options: ReadOptions) -> ExportPages | None:
        """A custom export without structure has the pages of a tab-delimited one, and as little to tell them by."""
        first = next(iter(records()), Record())
        is_flat = (first.files or FILE_NAME in first.extra) and not first.extra.keys() & {_STRUCTURE, _PAGE_COUNT}
        return ExportPages(records, page_lists(options.cpd)) if is_flat and not self.own_suffix else None

    def _field_of(self, tag: str) -> str:
        known = self.profile.field_for(tag) or self.profile.field_for(re.sub(r"(?i)^dc[._-]", "", tag))
        return known or self.profile.field_for(_NICKNAMES.get(tag, tag)) or tag.lower()

    def read(self, payload: Element, record: Record) -> None:
        """An export's own elements become the record's id, file and housekeeping."""
        keys = _housekeeping_keys(tuple(map(tag_of, payload)))
        extra: dict[str, str] = {}
        slot = 0
        for key, element in zip(keys, payload, strict=True):
            slot += 1
            if not len(element) and not element.text:
                continue
            if key is None:
                slot = self._read_field(element, record, slot)
            elif len(element):
                slot += count_inside(element)
                extra[_PAGE_COUNT] = str(len(element.findall(".//page")))
            elif text := text_of(element).strip():
                extra[key] = text
        record.id = extra.pop(NUMBER, record.id)
        # A .cpd file only lists the pages, which hold the object's files.
        if not extra.get(FILE_NAME, ".cpd").lower().endswith(".cpd"):
            record.files = (AttachedFile(extra.pop(FILE_NAME)),)
        record.extra = {**record.extra, **extra}
        parent = payload.getparent()
        is_in_export = payload.tag == "record" and parent is not None and parent.tag == "metadata"
        if any(keys) or is_in_export or self.wanted == self.format:
            record.stage = "archived"
            self.split_lists(record)

    def _read_field(self, element: Element, record: Record, slot: int) -> int:
        """Gives the slot of the last element inside. An export has an empty element for every unused field."""
        text = element.text
        if len(element) and not (text or "").strip():
            for child in element:
                slot = self._read_field(child, record, slot + 1)
            return slot
        if text and not text.isspace():
            tag = local_name(element)
            field = self._field(tag)
            if tag != field and tag.lower() == field:
                add_spelling(record, field, tag)
            add_value(record, field, element, slot, element.get(XML_LANG))
        return slot + count_inside(element)

    def records(self, payload: Element, record: Record) -> list[tuple[Element, Record]]:
        """The object, and then the pages in its <structure>."""
        self.read(payload, record)
        pages = enumerate(payload.iterfind("structure//page"), 1)
        return [(payload, record), *((page, self._read_page(page, record.id, at)) for at, page in pages)]

    def _read_page(self, page: Element, parent: str | None, position: int) -> Record:
        heading, file, pointer = (child_text(page, name) for name in ("pagetitle", "pagefile", "pageptr"))
        record = Record(id=pointer or None, parent=parent, is_page=True, position=position, line=line_of(page))
        record.stage = "archived"
        slots = {element: slot for slot, element in enumerate(page.iter())}
        for element in _PAGE_VALUES(page):
            self._read_field(element, record, slots[element])
        title = self._field("title")
        if title not in record.fields and heading and (caption := page.find("pagetitle")) is not None:
            add_value(record, title, caption, slots[caption])
        sections = [child_text(node, "nodetitle") for node in page.iterancestors("node")]
        extra = {"Section": " / ".join(filter(None, reversed(sections))), "Page title": heading}
        extra["Full resolution"] = _MASTER_FILE(page).strip()
        record.extra = {key: text for key, text in extra.items() if text and [text] != record.texts(title)}
        record.files = (AttachedFile(file),) if file else ()
        self.split_lists(record)
        return record

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A new field needs a tag that would be read back as that field."""
        if like is not None:
            return markup(local_name(like), {"xml:lang": value.lang}, value.text)
        label = re.sub(r"\W+", "-", self.profile.label(field).lower())
        tags = (field.rpartition(".")[2], label, field)
        tag = next((tag for tag in tags if re.fullmatch(r"[^\W\d][\w.-]*", tag) and self._field(tag) == field), None)
        return markup(tag, {"xml:lang": value.lang}, value.text) if tag and not _housekeeping(tag) else None

    def holder(self, payload: Element) -> Element:
        """A page keeps its fields in <pagemetadata>."""
        return payload if (fields := payload.find("pagemetadata")) is None else fields

    def vacancy(self, payload: Element, field: str) -> Element | None:
        """Only its position says which of the collection's fields an element is, so values go into the empty ones."""
        empty = (one for one in self.holder(payload) if not len(one) and not (one.text or "").strip())
        of_fields = (one for one in empty if not _housekeeping(local_name(one)))
        return next((one for one in of_fields if self._field(local_name(one)) == field), None)


class Cpd(PlainTags):
    """A .cpd file says nothing of its object, so its records are the pages alone."""

    format, record_tags, own_suffix = CPD.name, ("cpd",), ".cpd"
    names_are_fields = False

    def records(self, payload: Element, record: Record) -> list[tuple[Element, Record]]:
        """The pages that the file lists."""
        return [(page, self._read_page(page, None, at)) for at, page in enumerate(payload.iter("page"), 1)]

    def spell(self, payload: Element, field: str, value: Value, like: Element | None) -> str | None:
        """A .cpd file has no place for further values."""
        return None
