"""Showing a catalog's items: what their pages say of them, their records in other formats, and exports for staff."""

import re
import secrets
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple
from urllib.parse import quote, unquote, urlencode

from pydantic import BaseModel

from dublint.catalog import Catalog, Entry, Selection, StoredFile
from dublint.catalog.search.indexing import indexer_for, tidy
from dublint.catalog.storage.documents import as_document
from dublint.conversion import ConvertOptions
from dublint.formats import Format, WriteOptions, write
from dublint.formats.dublin_core import terms
from dublint.formats.registry import REFERENCE_URL, with_own_link
from dublint.formats.sheets import XLSX
from dublint.io.temporary import TemporaryPath
from dublint.io.xml.markup import DECLARATION, legal
from dublint.model import DublintError, NotFoundError, Record, Value
from dublint.profile import Profile, element_of
from dublint.values.identifiers import doi_address, is_doi
from dublint.values.languages import bcp47, from_code
from dublint.values.names import apa
from dublint.workspace.downloads import Download, download_name
from dublint.workspace.jobs import Progress
from dublint.workspace.previews import Previews, PreviewSize, can_preview
from dublint.workspace.workspace import Workspace

__all__ = ["PreviewSize", "Previews", "bcp47", "can_preview", "doi_address", "from_code", "is_doi"]

USUAL_EXPORT = XLSX.name
WEB_ADDRESS = re.compile(r"\bhttps?://[\w\[][^\s<>\"“”]*", re.I)

_EXPORTS_KEPT = 10
_NO_ONE = re.compile(r"\W*(?:(?:author |creator |photographer )?(?:unknown|unidentified)|n/a)\W*", re.I)


def item_path(number: int, page: int | None = None) -> str:
    """The path of an item's page on the site, or of one page of a compound object."""
    return f"/catalog/items/{number}" + (f"/pages/{page}" if page else "")


def facet_path(facet: str, value: str) -> str:
    """The address of the search for one value of a facet."""
    return f"/catalog?{urlencode({facet: value})}"


class ItemFile(NamedTuple):
    """A file of an item, with its addresses on the site."""

    file: StoredFile
    path: str
    preview: str | None  # its picture, to which a size is added


class CatalogItem:
    """An entry as its pages speak of it. The profile's meanings decide which field is its author, date and so on.

    Make it of `entry.public()` for anyone but staff, so that no page can show what it must not. `origin` is the site's
    own address. Wherever a page is asked for by number, 0 is the item itself.
    """

    def __init__(self, entry: Entry, catalog: Catalog, origin: str = "") -> None:
        self.entry = entry
        self.catalog = catalog
        self.origin = origin
        self.path = item_path(entry.number)
        self.title = entry.title or "Untitled"
        self.indexer = indexer_for(catalog.profile)
        self.profile = self.indexer.profile

    def public(self) -> "CatalogItem":
        """The same item without private values and restricted files."""
        return CatalogItem(self.entry.public(), self.catalog, self.origin)

    @cached_property
    def source_profile(self) -> Profile:
        """The profile that the entry's own source follows."""
        source = self.catalog.source(self.entry.source)
        return source.profile if source else self.profile

    def values(self, *meanings: str, record: Record | None = None) -> list[Value]:
        """The public values that have these meanings, in their order. `dc.subject.*` takes any qualifier."""
        fields = (record or self.entry.record).fields
        meant = {name: self.profile.meaning(name) for name in fields}
        names = (name for wanted in meanings for name, has in meant.items() if wanted in (has, f"{element_of(has)}.*"))
        filled = ((name, value) for name in dict.fromkeys(names) for value in fields[name] if value.text.strip())
        return [value for name, value in filled if not self.entry.privacy.hides(name, value.text)]

    def texts(self, *meanings: str, record: Record | None = None) -> list[str]:
        """The texts of those `values`, tidied and without repeats."""
        return list(dict.fromkeys(tidy(value.text) for value in self.values(*meanings, record=record)))

    def first(self, *meanings: str, record: Record | None = None) -> str | None:
        """The first of those `texts`, or None."""
        return next(iter(self.texts(*meanings, record=record)), None)

    @property
    def title_lang(self) -> str | None:
        """The title's language, as HTML wants it."""
        return next((bcp47(one.lang) for one in self.values("dc.title.*") if tidy(one.text) == self.title), None)

    @property
    def authors(self) -> list[str]:
        """The people and bodies who made it, without “unknown” and the like."""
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
        """The year that it is filed under."""
        return str(self.date[0]) if self.date else None

    @property
    def doi(self) -> str | None:
        """Its DOI, from “10.” on."""
        text = next(filter(is_doi, self.texts("dc.identifier.doi", "dc.identifier.uri", "dc.identifier")), None)
        return text and unquote(text[text.index("10.") :])

    @property
    def home(self) -> str | None:
        """Where a record from elsewhere has its own page."""
        in_contentdm = self.entry.record.extra.get(REFERENCE_URL, "")
        addresses = (*self.texts("dc.identifier.uri"), in_contentdm, *self.texts("dc.identifier.*"))
        return None if self.entry.handle else next(filter(WEB_ADDRESS.fullmatch, addresses), None)

    @property
    def permanent_link(self) -> str:
        """The address to cite. It is on this site, since Dublint registers no Handle with hdl.handle.net."""
        if not self.entry.handle:
            return self.origin + self.path
        return f"{self.catalog.settings.base_url or self.origin}/handle/{self.entry.handle}"

    @property
    def citation(self) -> str:
        """How to cite it. The record's own citation is used only if it names the item, and not just its journal."""
        start = self.title[:25].casefold()
        own = next((text for text in self.texts("dc.identifier.citation") if start in text.casefold()), None)
        publisher = self.first("dc.publisher")
        cited = own or apa(self.authors, self.year, self.title) + (f" {publisher.rstrip('.')}." if publisher else "")
        address = doi_address(self.doi) if self.doi else self.home or self.permanent_link
        if self.entry.handle:
            cited = re.sub(rf"https?://hdl\.handle\.net/{re.escape(self.entry.handle)}\b", lambda _: address, cited)
        return cited if re.search("https?://", cited) else f"{cited} {address}"

    def page_title(self, page: int) -> str:
        """A page's own title, or else its number."""
        return self.first("dc.title", record=self.entry.pages[page - 1]) or f"Page {page}"

    @cached_property
    def _attachments(self) -> dict[int, list[ItemFile]]:
        by_page: dict[int, list[ItemFile]] = {}
        for file in self.entry.files:
            name = f"{file.page}/{quote(file.name, safe='')}"
            preview = f"{self.path}/previews/{name}?v={file.sha256[:8]}&size=" if can_preview(file) else None
            by_page.setdefault(file.page, []).append(ItemFile(file, f"{self.path}/files/{name}", preview))
        return by_page

    def files(self, page: int = 0) -> list[ItemFile]:
        """The page's files, without the thumbnails that another system made."""
        named = (self.entry.record, *self.entry.pages)[page].files
        small = {file.name for file in named if dict(file.options).get("bundle", "").upper() == "THUMBNAIL"}
        return [one for one in self._attachments.get(page, ()) if one.file.name not in small]

    def picture(self, page: int = 0) -> str | None:
        """The preview of the page's first public picture."""
        candidates = (*self.files(page), *self._attachments.get(page, ()))
        return next((one.preview for one in candidates if one.preview and one.file.public), None)

    @property
    def cover(self) -> str | None:
        """The picture for a list of results: its own, or else that of its first page."""
        return self.picture() or (self.picture(1) if self.entry.pages else None)

    @property
    def collections(self) -> list[tuple[str, str]]:
        """The name and title of each collection that it is in."""
        known = ((name, self.catalog.source(name)) for name in self.entry.collections)
        return [(name, one.title if one and one.kind == "collection" and one.title else name) for name, one in known]

    def dublin_core(self) -> Iterator[tuple[str, Value]]:
        """Each value that Dublin Core has a term for, with that term's name in HTML, such as DCTERMS.issued."""
        for field, values in self.entry.record.fields.items():
            if name := terms.xml_name(self.profile, field, False):
                yield from ((f"{name.prefix.upper()}.{name.name}", value) for value in values)

    def written_as(self, format: Format) -> str:
        """The public record in a format that has a `download`."""
        # The fields alone: a record's id and `extra` may name the server's folders.
        record = Record(with_own_link(self.entry.public().record).fields, id=self.origin + self.path)
        if format.element_writer:
            return legal(f"{DECLARATION}{format.element(record, self.profile)}\n")
        file = TemporaryPath(f"record{format.suffix}")
        write([record], format.name, file.path, WriteOptions(self.profile, privacy=self.entry.privacy), lambda _: None)
        return file.path.read_text(encoding="utf-8")


class ExportOptions(BaseModel):
    """What staff choose for an export."""

    format: str
    collection: str = ""  # DSpace's, for every record
    original: bool = False  # as the source gave them, before mapping
    private: bool = False  # with private values and restricted files


class Exports:
    """Searches written out for staff. The last few are kept, so that losses can be read before a file is taken."""

    def __init__(self, workspace: Workspace) -> None:
        self._catalog = workspace.catalog
        self._kept: deque[tuple[str, Download]] = deque(maxlen=_EXPORTS_KEPT)

    def make(self, text: str, filters: Mapping[str, Sequence[str]], chosen: ExportOptions, progress: Progress) -> str:
        """Write out all that a search finds. Returns the id by which `get` finds the file."""
        name, numbers = download_name("records", chosen.format), self._catalog.matching(text, filters)
        if not numbers:
            raise DublintError("This search finds no records, so there is nothing to export.")
        sources = self._catalog.search(text, filters, limit=0, facet_limit=2).facets["source"]
        selection = Selection(source=sources[0].value if len(sources) == 1 else None)
        options = ConvertOptions(chosen.format, collection=chosen.collection.strip() or None)
        written, public = progress.counter("Writing the file", len(numbers)), not chosen.private
        made = Download(
            name, lambda out: self._catalog.export(out, options, selection, chosen.original, public, written, numbers)
        )
        progress.last_chance_to_cancel()
        self._kept.append((id := secrets.token_hex(8), made))
        return id

    def get(self, id: str) -> Download:
        """An export that has been made. Raises NotFoundError once it is no longer kept."""
        if made := dict(self._kept.copy()).get(id):
            return made
        raise NotFoundError("This export is no longer kept. Go back and make it again.")

    def close(self) -> None:
        """Let go of the files."""
        self._kept.clear()
