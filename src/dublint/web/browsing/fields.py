"""An item's fields as its page gives them: labelled and linked for readers, as meta tags, and as a reference."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dublint.api.browsing import WEB_ADDRESS, CatalogItem, bcp47, doi_address, facet_path, from_code, is_doi
from dublint.api.catalog import FACETS, MAX_HEADING_CHARACTERS, handle_in, tidy
from dublint.api.profiles import Profile, decode_text, element_of
from dublint.model import Record, Value

MAX_TRANSCRIPT_BYTES = 500_000  # a longer text file is only offered for download

_CLOSING = ".,;:!?'’"
_TRANSCRIPT = re.compile(r"transcript|full.?text|\bocr\b", re.I)
_FIELD_NAME = re.compile(r"[\w-]+(?:\.[\w-]+)+")
_ADMINISTRATIVE = ("dc.date.accessioned", "dc.date.available", "dc.date.updated", "dc.description.provenance")
_ORDER = (
    "dc.title", "dc.description.abstract", "dc.description", "dc.contributor.author", "dc.contributor", "dc.date",
    "dc.subject", "dc.coverage", "dc.type", "dc.publisher", "dc.language", "", "dc.format", "dc.relation", "dc.source",
    "dc.identifier", "dc.rights",
)  # fmt: skip
# The kinds of work, as RIS names them, each with the words in a type that tell it. The first that fits holds.
_KINDS = {
    "THES": r"thes[ie]s|dissertation|thèse|tesis|\bETD\b",
    "RPRT": r"report\b|working ?paper",
    "CPAPER": "conference|proceeding",
    "JOUR": "article",
    "CHAP": "chapter|book ?part",
    "BOOK": r"\bbook",
}
# Dublin Core has no field for these. Repositories add their own, under much the same names.
_LOCAL_FIELDS = {
    "journal_title": re.compile(r"\.(?:journal(?:\.?(?:title|name))?|jtitle)$|citation\.title$"),
    "volume": re.compile(r"\.volume$"),
    "issue": re.compile(r"\.issue$"),
    "firstpage": re.compile(r"\.(?:start|first|s)page$"),
    "lastpage": re.compile(r"\.(?:end|last|e)page$"),
}
_GRANTOR = re.compile(r"\.grantor$")


class ShownValue(NamedTuple):
    """A value as a page shows it."""

    text: str
    lang: str | None  # as HTML wants it
    tag: str | None  # as the record has it
    parts: list[tuple[str, str | None]]  # text, and the address that it leads to
    is_private: bool = False


class ShownField(NamedTuple):
    """A field as a page shows it."""

    name: str
    label: str
    values: list[ShownValue]
    is_prose: bool = False


class ItemFields:
    """Chooses, labels and links the fields for each of an item's pages."""

    def __init__(self, item: CatalogItem) -> None:
        self._item = item
        self._profile = item.profile.within(item.profile.contexts_of(item.entry.record))

    def every(self, record: Record) -> list[ShownField]:
        """All the fields of the item's record or of a page's, for the full record."""
        return [self._field(record, name) for name in record.fields if record.texts(name)]

    def original(self, record: Record) -> list[ShownField]:
        """The fields as the source gave them. The search knows only mapped values, so these don't lead to it."""
        profile = self._item.source_profile
        return [
            ShownField(profile.spelling(name), profile.label(name), [self._marked(name, one) for one in values])
            for name, values in record.fields.items()
        ]

    def summary(self) -> list[ShownField]:
        """The fields that a reader wants. The title heads the page, and the rest is left to the full record."""
        record = self._item.entry.record
        return self._merged(record, [*filter(self._is_labelled, self._for_readers(record))], self._item.title)

    def of_page(self, page: int) -> tuple[list[ShownField], list[ShownField]]:
        """A page's transcripts, and its other fields."""
        record, title = self._item.entry.pages[page - 1], self._item.page_title(page)
        names = [name for name in record.fields if self._profile.meaning(name) not in _ADMINISTRATIVE]
        # Where a profile has no field for a transcript, it goes in the page's description.
        texts = [name for name in names if _TRANSCRIPT.search(f"{name} {self.label(name)}")] or [
            name for name in names if self._profile.meaning(name) == "dc.description"
        ]
        others = [name for name in self._for_readers(record) if name not in texts]
        return [*self._merged(record, texts, title), *self._text_files(page)], self._merged(record, others, title)

    def label(self, name: str) -> str:
        """The field's label for readers. One that mapping had no place for keeps its source's label."""
        spec = self._profile.spec(name) if self._profile.label(name) != name else self._item.source_profile.spec(name)
        return spec.display_label or spec.label or name

    def _is_labelled(self, name: str) -> bool:
        """A column's own heading will do as a label. A name such as local.x12 will not."""
        is_known = name in self._profile.fields or self.label(name) != name or self._element(name) in _ORDER
        return is_known or not _FIELD_NAME.fullmatch(name)

    def _for_readers(self, record: Record) -> list[str]:
        """The fields in reading order, but for the repository's own, and sizes and types that the files' list gives."""
        facts = {fact for file in self._item.entry.files for fact in (file.media_type, f"{file.size} bytes")}
        names = (name for name in record.fields if self._profile.meaning(name) not in _ADMINISTRATIVE)
        return sorted((name for name in names if not facts.issuperset(record.texts(name))), key=self._rank)

    def _element(self, name: str) -> str:
        return element_of(self._profile.meaning(name))

    def _rank(self, name: str) -> int:
        keys = (self._profile.meaning(name), self._element(name), "")
        return next(_ORDER.index(key) for key in keys if key in _ORDER)

    def _merged(self, record: Record, names: list[str], title: str) -> list[ShownField]:
        """One entry for each label, without private values, repeats or the title that heads the page."""
        merged: dict[str, ShownField] = {}
        for name in names:
            field = self._field(record, name)
            # The item's own Handle has its place on the page, with an address that works.
            shown = (one for one in field.values if not one.is_private and not self._is_own_handle(one.text))
            label = self._plain_label(name)
            kept = merged.setdefault(label, field._replace(label=label, values=[])).values
            said = {tidy(value.text) for value in kept} | ({title} if self._element(name) == "dc.title" else set())
            for value in map(_in_words, shown) if self._element(name) == "dc.language" else shown:
                if tidy(value.text) not in said:
                    said.add(tidy(value.text))
                    kept.append(value)
        return [field for field in merged.values() if field.values]

    def _plain_label(self, name: str) -> str:
        """A field that no profile knows is “Description (localcode)”, or “Box number” for local.box-number."""
        if self.label(name) != name:
            return self.label(name).replace("Language code", "Language")  # it is shown in words
        if not _FIELD_NAME.fullmatch(name):
            return name.capitalize()
        element, qualifier = element_of(name), name.split(".", 2)[2:]
        if qualifier and self._profile.label(element) != element:
            return f"{self._profile.label(element)} ({qualifier[0]})"
        return re.sub(r"[._-]+", " ", name.partition(".")[2]).capitalize()

    def _field(self, record: Record, name: str) -> ShownField:
        filled = (value for value in record.fields[name] if value.text.strip())
        values = [self._marked(name, value, self._link(record, name, value)) for value in filled]
        is_prose = self._profile.spec(name).kind == "prose"
        return ShownField(self._profile.spelling(name), self.label(name), values, is_prose)

    def _marked(self, name: str, value: Value, link: str | None = None) -> ShownValue:
        return _shown(value, link)._replace(is_private=self._item.entry.privacy.hides(name, value.text.strip()))

    def _is_own_handle(self, text: str) -> bool:
        handle = self._item.entry.handle
        return bool(handle and WEB_ADDRESS.fullmatch(text)) and handle_in(text) == handle

    def _link(self, record: Record, name: str, value: Value) -> str | None:
        item, text = self._item, tidy(value.text)
        if self._is_own_handle(text):
            return item.permanent_link
        if self._element(name) == "dc.identifier" and is_doi(text) and not WEB_ADDRESS.fullmatch(text):
            return doi_address(text[text.index("10.") :])
        if WEB_ADDRESS.fullmatch(text) or len(text) > MAX_HEADING_CHARACTERS:
            return None
        use = item.indexer.use(name)
        # Only the object's values are headings. A page's can still be searched for.
        if record is item.entry.record and (facet := next((one for one in use.lists if one in FACETS), None)):
            return facet_path(facet, text)
        if record is item.entry.record and use.date_rank is not None and item.year and item.year in text:
            return facet_path("date", f"{item.date[0]:04}")
        if _is_searchable(self._profile, name) and re.search(r"\w", text):
            return facet_path("q", '"{}"'.format(re.sub('["“”„«»]', " ", text)))
        return None

    def _text_files(self, page: int) -> Iterator[ShownField]:
        for file, _, _ in self._item.files(page):
            path = self._item.catalog.file_path(file)
            if file.media_type == "text/plain" and file.public and file.size <= MAX_TRANSCRIPT_BYTES and path.is_file():
                yield ShownField(file.name, "Transcript", [_shown(Value(decode_text(path.read_bytes())))], True)


def _is_searchable(profile: Profile, name: str) -> bool:
    in_series = profile.meaning(name) in ("dc.relation.ispartof", "dc.relation.ispartofseries")
    return in_series or profile.spec(name).kind in ("name", "organization", "subject")


def _shown(value: Value, link: str | None = None) -> ShownValue:
    text = value.text.strip()
    return ShownValue(text, bcp47(value.lang), value.lang, [(text, link)] if link else list(with_links(text)))


def _in_words(code: ShownValue) -> ShownValue:
    language = from_code(code.text)
    return _shown(Value(language.name)) if language else code


def with_links(text: str) -> Iterator[tuple[str, str | None]]:
    """The text in parts, each with the address that it leads to, if any. Only http and https lead anywhere."""
    at = 0
    for match in WEB_ADDRESS.finditer(text):
        address = match[0].rstrip(_CLOSING)
        for opening, closing in ("()", "[]"):
            if address.endswith(closing) and address.count(closing) > address.count(opening):
                address = address[:-1].rstrip(_CLOSING)
        yield text[at : match.start()], None
        yield address, address
        at = match.start() + len(address)
    yield text[at:], None


def meta_tags(item: CatalogItem) -> list[tuple[str, str, str | None]]:
    """The name, content and language of each Dublin Core and Google Scholar tag. `item` must be a public one."""
    dublin_core = [(name, tidy(value.text), bcp47(value.lang)) for name, value in item.dublin_core()]
    scholar = [(f"citation_{name}", text or "", None) for name, text in _scholar(item)]
    return [(name, text, lang) for name, text, lang in (*dublin_core, *scholar) if text]


def _scholar(item: CatalogItem) -> Iterator[tuple[str, str | None]]:
    """Google Scholar wants authors without advisors, and the date of publication, never that of the deposit."""
    if not item.entry.title:
        return
    yield "title", item.title
    yield from (("author", name) for name in item.authors)
    yield "publication_date", "/".join(map(str, item.date)) if len(item.date) == 3 else item.year
    kind, publisher = _kind(item), item.first("dc.publisher")
    if kind == "THES":
        yield "dissertation_institution", _local(item, _GRANTOR) or publisher
    elif kind == "RPRT":
        yield "technical_report_institution", publisher
        yield "technical_report_number", item.first("dc.identifier.govdoc", "dc.relation.ispartofseries")
    elif kind == "CPAPER":
        yield "conference_title", item.first("dc.relation.ispartof")
    elif kind == "CHAP":
        yield "inbook_title", item.first("dc.relation.ispartof")
    yield from _journal(item).items()
    yield "publisher", publisher
    yield "doi", item.doi
    yield "isbn", item.first("dc.identifier.isbn")
    yield "issn", item.first("dc.identifier.issn")
    yield "language", _language(item)
    yield "keywords", "; ".join(_keywords(item))
    yield "abstract_html_url", item.origin + item.path
    # Any further PDF is taken for an appendix, which must not be named here.
    pdfs = (item.origin + one.path for one in item.files() if one.file.media_type == "application/pdf")
    yield "pdf_url", next(pdfs, None)


def ris(item: CatalogItem) -> str:
    """The reference as Zotero, EndNote and Mendeley import it."""
    journal = _journal(item)
    lines = [
        ("TY", _kind(item)),
        ("TI", item.title),
        *(("AU", name) for name in item.authors),
        ("PY", item.year),
        ("PB", item.first("dc.publisher")),
        *zip(("T2", "VL", "IS", "SP", "EP"), journal.values(), strict=True),
        ("AB", item.first("dc.description.abstract")),
        *(("KW", word) for word in _keywords(item)),
        ("LA", _language(item)),
        ("SN", item.first("dc.identifier.isbn", "dc.identifier.issn")),
        ("DO", item.doi),
        ("UR", item.home or item.permanent_link),
    ]
    return "".join(f"{tag}  - {text}\r\n" for tag, text in lines if text) + "ER  - \r\n"


def _kind(item: CatalogItem) -> str:
    types = " | ".join(item.texts("dc.type.*"))
    if any(item.profile.meaning(name).startswith("thesis.degree.") for name in item.entry.record.fields):
        types += " | thesis"
    return next((kind for kind, words in _KINDS.items() if re.search(words, types, re.I)), "GEN")


def _journal(item: CatalogItem) -> dict[str, str | None]:
    facts = {name: _local(item, pattern) for name, pattern in _LOCAL_FIELDS.items()}
    if _kind(item) == "JOUR" and not facts["journal_title"]:
        facts["journal_title"] = item.first("dc.relation.ispartof")
    return facts


def _local(item: CatalogItem, pattern: re.Pattern[str]) -> str | None:
    return item.first(*filter(pattern.search, map(item.profile.meaning, item.entry.record.fields)))


def _language(item: CatalogItem) -> str | None:
    return next(filter(None, map(bcp47, item.texts("dc.language.*"))), None)


def _keywords(item: CatalogItem) -> list[str]:
    fields = (name for name in item.entry.record.fields if "subject" in item.indexer.use(name).lists)
    return item.texts(*map(item.profile.meaning, fields))
