"""What an item's page tells search engines and reference managers."""

import re
from collections.abc import Iterator

from dublint.api.browsing import CatalogItem, bcp47
from dublint.api.catalog import tidy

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
