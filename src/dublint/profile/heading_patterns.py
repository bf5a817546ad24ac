"""Which field the words of a heading suggest. The words themselves are in `values/words/headings.toml`."""

from typing import NamedTuple

from dublint.profile.schema import Kind
from dublint.values.headings import HeadingWords

# These never change what a heading means.
_HARMLESS = frozenset({"vocabulary", "nickname", "book"})
_PEOPLE = "name person original alternative"
_PLACES = "place location spatial name original"
_SUBJECTS = "subject topic thesaurus person name alternative organization"


class HeadingPattern(NamedTuple):
    """The ideas that make a heading mean a field. Several are written with spaces between them."""

    needs: str
    field: str | None  # None where only the kind of value can be told
    # What else the heading may say. "?" stands for words that no list has and "*" for any, if the values bear it out.
    allows: str = ""
    names_element: bool = False  # the heading has the very name of a Dublin Core element or term
    kind: Kind | None = None  # where it is not the field's own

    def fits(self, words: HeadingWords) -> bool:
        """Whether the heading has all that is needed, and nothing that is not allowed."""
        needs = set(self.needs.split())
        if not needs <= words.ideas:
            return False
        others = words.ideas - needs - _HARMLESS | ({"?"} if words.unknown else set())
        return self.allows == "*" or others <= set(self.allows.split())

    @property
    def is_open(self) -> bool:
        """Whether it also fits headings that are only partly understood."""
        return self.allows[-1:] in ("*", "?")


def _named(needs: str, field: str, allows: str = "") -> HeadingPattern:
    return HeadingPattern(needs, field, allows, names_element=True)


_like = HeadingPattern

# The first that fits is taken.
_PATTERNS = (
    _named("title", "dc.title"),
    _named("title alternative", "dc.title.alternative", "language"),
    _named("title original", "dc.title.alternative"),
    _like("subtitle", "dc.title.alternative"),
    _named("creator", "dc.creator", _PEOPLE),
    _named("author", "dc.contributor.author", f"{_PEOPLE} creator"),
    _named("creator maker", "dc.creator", _PEOPLE),
    _like("maker", "dc.creator", f"{_PEOPLE} author"),
    _like("advisor", "dc.contributor.advisor", f"{_PEOPLE} contributor helper organization"),
    _like("editor", "dc.contributor.editor", f"{_PEOPLE} contributor"),
    _named("contributor", "dc.contributor", f"{_PEOPLE} helper maker author"),
    _like("helper", "dc.contributor", _PEOPLE),
    _named("subject place", "dc.coverage.spatial", _PLACES),
    _named("subject location", "dc.coverage.spatial", _PLACES),
    _named("subject period", "dc.coverage.temporal", "temporal"),
    _named("subject temporal", "dc.coverage.temporal"),
    _named("subject", "dc.subject", f"{_SUBJECTS} genre"),
    _like("topic", "dc.subject", f"{_SUBJECTS} author"),
    _like("thesaurus", "dc.subject"),
    _named("abstract", "dc.description.abstract", "description summary alternative"),
    _named("description", "dc.description", "alternative summary original"),
    _named("contents", "dc.description.tableofcontents", "description"),
    _like("summary", "dc.description.abstract"),
    _like("note", "dc.description", "description alternative"),
    _like("funder", "dc.description.sponsorship", "name organization"),
    _named("publisher", "dc.publisher", "name original"),
    _like("date digital", "dc.date.digital", "created issued"),
    _like("date modified", "dcterms.modified"),
    _like("date added", "dc.date.accessioned"),
    _named("date rights", "dc.date.copyright"),
    _named("date created", "dc.date.created", "original"),
    _named("date original", "dc.date.created"),
    _named("date issued", "dc.date.issued", "original"),
    _named("date submitted", "dc.date.submitted"),
    _named("date", "dc.date", "year"),
    _like("year created", "dc.date.created", "original"),
    _like("year issued", "dc.date.issued", "original"),
    _like("year rights", "dc.date.copyright"),
    _like("year", "dc.date", "original"),
    _like("created", "dc.date.created"),
    _like("issued", "dc.date.issued"),
    _like("modified", "dcterms.modified"),
    _like("added", "dc.date.accessioned"),
    _like("mime", "dc.format.mimetype", "type format digital media"),
    _named("format size", "dc.format.extent", "original"),
    _named("extent", "dc.format.extent", "format size original digital"),
    _like("size", "dc.format.extent", "original digital"),
    _named("medium", "dc.format.medium", "format material original"),
    _named("format original", "dc.format.medium", "material genre"),
    _named("format", "dc.format", "digital media"),
    _like("type digital", "dc.format"),
    _like("type media", "dc.format.medium", "original"),  # which holds “Color print” more often than a type
    _named("type", "dc.type", "genre original material issued"),
    _like("genre", "dc.type", "original"),
    _like("material", "dc.format.medium", "original"),
    _named("doi", "dc.identifier.doi", "identifier url number"),
    _named("isbn", "dc.identifier.isbn", "identifier number digital"),
    _named("issn", "dc.identifier.issn", "identifier number digital"),
    _like("orcid", "dc.identifier.orcid", "identifier number author creator contributor url"),
    _like("citation", "dc.identifier.citation", "identifier"),
    _named("identifier url", "dc.identifier.uri", "unique"),
    _named("identifier", "dc.identifier", "unique digital original alternative number"),
    _like("number", "dc.identifier.other", "unique digital original"),
    _like("url", "dc.identifier.uri", "unique"),
    _named("source", "dc.source", "original"),
    _named("language", "dc.language", "code name original"),
    _named("partof", "dc.relation.ispartof", "relation collection series"),
    _named("relation", "dc.relation", "related"),
    _like("related url", "dc.relation.uri"),
    _like("related", "dc.relation", "material"),
    _like("collection", "dc.relation.ispartof", "name title digital archival organization original"),
    _like("series", "dc.relation.ispartofseries", "name title"),
    _like("journal", "dc.relation.ispartof", "name title source"),
    _named("spatial", "dc.coverage.spatial", f"{_PLACES} coverage"),
    _named("coverage place", "dc.coverage.spatial", _PLACES),
    _named("temporal", "dc.coverage.temporal", "coverage period"),
    _named("coverage period", "dc.coverage.temporal"),
    _named("coverage", "dc.coverage"),
    _like("place issued", None, kind="subject"),
    _like("place publisher", None, kind="subject"),
    _like("place", "dc.coverage.spatial", "location name topic created"),
    _like("location", "dc.coverage.spatial", "name topic"),
    _like("period", "dc.coverage.temporal"),
    _named("rights holder", "dc.rights.holder", "name"),
    _named("rights access", "dcterms.accessrights"),
    _named("rights url", "dc.rights.uri", "use license"),
    _named("license url", "dc.rights.uri"),
    _named("license", "dc.rights.license", "rights use type"),
    _named("rights", "dc.rights", "use restriction access"),
    _like("restriction access", "dcterms.accessrights"),
    _like("restriction", "dc.rights", "use access"),
    _like("rights note", "dc.rights"),
    _named("provenance", "dc.provenance", "use"),
    _like("organization", None, "name holding author creator contributor publisher original", kind="organization"),
    _like("publisher", None, "digital collection name", kind="organization"),
    _like("person", None, "name topic", kind="name"),
    _like("url", None, "*", kind="uri"),
    _like("date", None, "*", kind="date"),
    _like("year", None, "*", kind="date"),
    _like("website", None, "*", kind="uri"),
    _like("subject", "dc.subject", f"{_SUBJECTS} ?"),
    _like("contributor", "dc.contributor", f"{_PEOPLE} helper maker ?"),
)
# Headings that give the title only where no column has a better claim.
_LAST_RESORTS = (_like("heading", "dc.title"), _like("name", "dc.title"), _like("title", "dc.title", "digital name"))


def pattern_for(words: HeadingWords) -> HeadingPattern | None:
    """The first pattern that fits a heading."""
    return next((pattern for pattern in _PATTERNS if pattern.fits(words)), None)


def may_be_the_title(words: HeadingWords) -> bool:
    """Whether a heading such as Name or Caption could stand for the title, in a table that has no other."""
    return any(pattern.fits(words) for pattern in _LAST_RESORTS)
