"""An entry as its pages speak of it. The profile's meanings decide which field is its author, date and so on."""

import re
from functools import cached_property
from typing import Annotated, NamedTuple
from urllib.parse import quote, unquote

from fastapi import Depends, HTTPException, Request

from dublint.catalog import Catalog, Entry, StoredFile
from dublint.catalog.search.indexing import indexer_for, tidy
from dublint.catalog.storage.documents import as_document
from dublint.formats.contentdm.conventions import REFERENCE_URL
from dublint.model import Record, Value
from dublint.profile import Profile, element_of
from dublint.values.citations import apa
from dublint.values.identifiers import doi_address, is_doi
from dublint.values.languages import bcp47
from dublint.web.browsing.addresses import is_web_address, item_path, origin_of
from dublint.web.browsing.previews import can_preview
from dublint.web.site import site_of

_NO_ONE = re.compile(r"\W*(?:(?:author |creator |photographer )?(?:unknown|unidentified)|n/a)\W*", re.I)
_NUMBER = re.compile(r"[1-9][0-9]{0,17}")


class Attachment(NamedTuple):
    file: StoredFile
    path: str
    preview: str | None  # its picture, to which a size is added


class Item:
    """Made of `entry.public()` for anyone but staff, so that no page can show what it must not."""

    def __init__(self, entry: Entry, catalog: Catalog, origin: str = "") -> None:
        self.entry = entry
        self.catalog = catalog
        self.origin = origin
        self.path = item_path(entry.number)
        self.title = entry.title or "Untitled"
        self.indexer = indexer_for(catalog.profile)
        self.profile = self.indexer.profile

    def public(self) -> "Item":
        return Item(self.entry.public(), self.catalog, self.origin)

    @cached_property
    def source_profile(self) -> Profile:
        source = self.catalog.source(self.entry.source)
        return source.profile if source else self.profile

    def values(self, *meanings: str, record: Record | None = None) -> list[Value]:
        """The public ones, in the order of the meanings. `dc.subject.*` stands for the element with any qualifier."""
        fields = (record or self.entry.record).fields
        meant = {name: self.profile.meaning(name) for name in fields}
        names = (name for wanted in meanings for name, has in meant.items() if wanted in (has, f"{element_of(has)}.*"))
        filled = ((name, value) for name in dict.fromkeys(names) for value in fields[name] if value.text.strip())
        return [value for name, value in filled if not self.entry.privacy.hides(name, value.text)]

    def texts(self, *meanings: str, record: Record | None = None) -> list[str]:
        return list(dict.fromkeys(tidy(value.text) for value in self.values(*meanings, record=record)))

    def first(self, *meanings: str, record: Record | None = None) -> str | None:
        return next(iter(self.texts(*meanings, record=record)), None)

    @property
    def title_lang(self) -> str | None:
        return next((bcp47(one.lang) for one in self.values("dc.title.*") if tidy(one.text) == self.title), None)

    @property
    def authors(self) -> list[str]:
        names = self.texts("dc.contributor.author", "dc.contributor.corporatename")
        return [name for name in names if not _NO_ONE.fullmatch(name)]

    @cached_property
    def date(self) -> tuple[int, ...]:
        """The year, month and day that it is filed under, as far as they are known."""
        fields = self.entry.record.fields
        dates = {name: values for name, values in fields.items() if self.indexer.use(name).date_rank is not None}
        day = self.indexer.index([as_document(Record(dates))], self.profile).day
        return tuple(filter(None, (day // 10_000, day // 100 % 100, day % 100)))

    @property
    def year(self) -> str | None:
        return str(self.date[0]) if self.date else None

    @property
    def doi(self) -> str | None:
        text = next(filter(is_doi, self.texts("dc.identifier.doi", "dc.identifier.uri", "dc.identifier")), None)
        return text and unquote(text[text.index("10.") :])

    @property
    def home(self) -> str | None:
        """Where a record from elsewhere has its own page."""
        in_contentdm = self.entry.record.extra.get(REFERENCE_URL, "")
        addresses = (*self.texts("dc.identifier.uri"), in_contentdm, *self.texts("dc.identifier.*"))
        return None if self.entry.handle else next(filter(is_web_address, addresses), None)

    @property
    def permanent_link(self) -> str:
        """Dublint registers no Handle, so hdl.handle.net would know nothing of it, or know another item by it."""
        if not self.entry.handle:
            return self.origin + self.path
        return f"{self.catalog.settings.base_url or self.origin}/handle/{self.entry.handle}"

    @property
    def citation(self) -> str:
        """A record's own citation may be of the journal or book that it appeared in, and so is used only if it names
        the item."""
        start = self.title[:25].casefold()
        own = next((text for text in self.texts("dc.identifier.citation") if start in text.casefold()), None)
        publisher = self.first("dc.publisher")
        cited = own or apa(self.authors, self.year, self.title) + (f" {publisher.rstrip('.')}." if publisher else "")
        address = doi_address(self.doi) if self.doi else self.home or self.permanent_link
        if self.entry.handle:
            cited = re.sub(rf"https?://hdl\.handle\.net/{re.escape(self.entry.handle)}\b", lambda _: address, cited)
        return cited if re.search("https?://", cited) else f"{cited} {address}"

    def page_title(self, page: int) -> str:
        return self.first("dc.title", record=self.entry.pages[page - 1]) or f"Page {page}"

    @cached_property
    def _attachments(self) -> dict[int, list[Attachment]]:
        by_page: dict[int, list[Attachment]] = {}
        for file in self.entry.files:
            name = f"{file.page}/{quote(file.name, safe='')}"
            preview = f"{self.path}/previews/{name}?v={file.sha256[:8]}&size=" if can_preview(file) else None
            by_page.setdefault(file.page, []).append(Attachment(file, f"{self.path}/files/{name}", preview))
        return by_page

    def files(self, page: int = 0) -> list[Attachment]:
        """Without the thumbnails that another system made."""
        named = (self.entry.record, *self.entry.pages)[page].files
        small = {file.name for file in named if dict(file.options).get("bundle", "").upper() == "THUMBNAIL"}
        return [one for one in self._attachments.get(page, ()) if one.file.name not in small]

    def picture(self, page: int = 0) -> str | None:
        candidates = (*self.files(page), *self._attachments.get(page, ()))
        return next((one.preview for one in candidates if one.preview and one.file.public), None)

    @property
    def cover(self) -> str | None:
        return self.picture() or (self.picture(1) if self.entry.pages else None)

    @property
    def collections(self) -> list[tuple[str, str]]:
        """Each one's name and title."""
        known = ((name, self.catalog.source(name)) for name in self.entry.collections)
        return [(name, one.title if one and one.kind == "collection" and one.title else name) for name, one in known]


class Withdrawn(HTTPException):
    """The tombstone says nothing that the record or the staff said."""

    def __init__(self, entry: Entry) -> None:
        known_as = f"Handle {entry.handle}" if entry.handle else f"record {entry.number}"
        super().__init__(
            410,
            f"The item that had this address ({known_as}) has been withdrawn from the catalog. "
            "The address will not be given to another. If you need the item, please ask the library.",
        )


def seen_by(request: Request, entry: Entry | None) -> Item:
    if entry is None:
        raise HTTPException(404, "The catalog has no item at this address.")
    is_staff = request.state.visitor.is_staff
    if entry.withdrawn and not is_staff:
        raise Withdrawn(entry)
    return Item(entry if is_staff else entry.public(), site_of(request).catalog, origin_of(request))


def _item_at(request: Request, number: str) -> Item:
    return seen_by(request, site_of(request).catalog.get(int(number)) if _NUMBER.fullmatch(number) else None)


ThisItem = Annotated[Item, Depends(_item_at)]
