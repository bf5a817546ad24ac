"""Which DCMI term a field is, in XML and in RDF."""

from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

from dublint.formats.documents.schema import CACHED_NAMES
from dublint.io.xml.markup import DCTERMS, uri
from dublint.profile import ELEMENTS, Profile, element_of
from dublint.profile.privacy import privacy_of

TERMS = uri(DCTERMS)
OWN = "urn:dublint:"
FIELDS = f"{OWN}field:"  # the properties of fields that DCMI has no term for
RECORD_CLASS = f"{OWN}Record"
PAGE_CLASS = f"{OWN}Page"  # a page has both classes

# The terms that refine an element, for those whose meaning in the `dc` profile does not tell.
_ELEMENT_OF_TERM = {
    "accessRights": "rights",
    "conformsTo": "relation",
    "dateAccepted": "date",
    "hasFormat": "relation",
    "isRequiredBy": "relation",
    "modified": "date",
    "references": "relation",
    "valid": "date",
}


class Term(NamedTuple):
    """A DCMI term, as a field relates to it."""

    name: str  # as DCMI spells it, such as isPartOf
    exact: bool  # False if the field is narrower than the term
    prefix: str = "dcterms"  # or dc, for the namespace of the fifteen elements


@lru_cache(CACHED_NAMES)
def term_of(profile: Profile, field: str) -> Term | None:
    """The narrowest DCMI term that covers the field, if any does."""
    terms = _terms_by_meaning(profile.shared or profile)
    meaning = profile.meaning(field)
    schema, _, rest = meaning.partition(".")
    if exact := terms.get(field) or terms.get(meaning):
        return Term(exact, True)
    if schema not in ("dc", "dcterms"):
        return None
    element, _, qualifier = rest.partition(".")
    # Libraries also write DCMI's terms as qualifiers or as elements: dc.date.modified, dc.accrualMethod.
    named = terms.get(f"dcterms.{qualifier or element}")
    if named and (not qualifier or (named not in ELEMENTS and _element(profile, named) in (element, None))):
        return Term(named, True)
    broader = terms.get(f"dcterms.{element}")
    return Term(broader, False) if broader else None


@lru_cache(8)
def _terms_by_meaning(shared: Profile) -> dict[str, str]:
    terms = {name: shared.spelling(name).partition(".")[2] for name in shared.fields if name.startswith("dcterms.")}
    return terms | {shared.meaning(name): term for name, term in terms.items()}


def _element(profile: Profile, term: str) -> str | None:
    """The one of the 15 elements that a term is or refines."""
    if term in ELEMENTS:
        return term
    element = element_of((profile.shared or profile).meaning(f"dcterms.{term.lower()}")).partition(".")[2]
    return element if element in ELEMENTS else _ELEMENT_OF_TERM.get(term)


@lru_cache(CACHED_NAMES)
def xml_name(profile: Profile, field: str, simple: bool) -> Term | None:
    """The field's element in simple or in qualified Dublin Core, if it has one."""
    term = term_of(profile, field)
    if term is None:
        return None
    if not simple:
        return term._replace(prefix="dc") if term.name in ELEMENTS and not field.startswith("dcterms.") else term
    element = _element(profile, term.name)
    return Term(element, term.exact and element == term.name, "dc") if element else None


@lru_cache(CACHED_NAMES)
def rdf_property(profile: Profile, field: str) -> str:
    """The property that tells the field's values from other fields' in RDF.

    It is a DCMI term if one means just what the field does. Otherwise it is the field's own, and each value is
    also stated with the broader term, if `term_of` gives one.
    """
    term = term_of(profile, field)
    if term and term.exact and not _shares_term(profile, field, term.name):
        return TERMS + term.name
    return FIELDS + quote(field, safe="")


@lru_cache(CACHED_NAMES)
def holds_iris(profile: Profile, field: str) -> bool:
    """Whether those of the field's values that are valid IRIs are links in RDF, rather than text."""
    return profile.spec(field).kind == "uri"


def _shares_term(profile: Profile, field: str, name: str) -> bool:
    """Guidelines that have both an author and a creator say different things of each. `dc` has every field, and
    nothing to say of them."""
    if profile.shared is None or field not in profile.fields or field.startswith("dcterms."):
        return False
    others = (other for other in profile.fields if other != field and not other.startswith("dcterms."))
    return any(
        (term := term_of(profile, other)) and term.name == name and not privacy_of(profile).hides_field(other)
        for other in others
    )
