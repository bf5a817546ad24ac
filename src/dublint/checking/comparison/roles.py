"""What each field means when records are compared."""

from typing import Literal, NamedTuple

from dublint.profile import Profile, element_of
from dublint.values.variants import Sort

Role = Literal[
    "title", "creator", "date", "uri", "standard-number", "identifier", "abstract", "description", "type", "extent",
    "other", "incidental",
]  # fmt: skip

_BY_MEANING: dict[str, Role] = {
    "dc.title": "title",
    "dc.creator": "creator",
    "dc.contributor.author": "creator",
    "dc.identifier.uri": "uri",
    "dc.identifier.issn": "other",
    "dc.identifier.orcid": "other",
    "dc.description.abstract": "abstract",
    "dc.description": "description",
    "dc.type": "type",
    "dc.format.extent": "extent",
    # These tell of the deposit or the scan, and would differ between two copies of one item.
    "dc.date.accessioned": "incidental",
    "dc.date.available": "incidental",
    "dc.date.updated": "incidental",
    "dc.date.digital": "incidental",
    "dcterms.modified": "incidental",
    "dc.description.provenance": "incidental",
}


class Pool(NamedTuple):
    """Fields whose spellings are compared with each other."""

    name: str
    sort: Sort


def role_of(profile: Profile, name: str) -> Role:
    """What a field says of an item, as far as telling duplicates apart goes."""
    meaning, kind = profile.meaning(name), profile.spec(name).kind
    if role := _BY_MEANING.get(meaning):
        return role
    if element_of(meaning) == "dc.rights":
        return "incidental"
    if kind in ("doi", "isbn", "ismn", "sici"):
        return "standard-number"
    if element_of(meaning) == "dc.identifier" and kind != "prose":
        return "identifier"
    return "date" if kind == "date" else "other"


def pool_of(profile: Profile, name: str) -> Pool | None:
    """The pool in which a field's spellings are compared, if they are. A term list's own rules judge its values."""
    spec, meaning = profile.spec(name), profile.meaning(name)
    if spec.never_merge or spec.terms:
        return None
    if spec.kind == "name":
        return Pool("names", "name")  # one person may be an author here and an advisor there
    if spec.kind == "subject":
        return Pool(meaning, "place" if element_of(meaning) == "dc.coverage" else "subject")
    wanted = spec.kind == "organization" or meaning == "dc.source" or "variant-spelling" in spec.rules
    return Pool(meaning, "other") if wanted else None


class Roles(dict[str, Role]):
    """Each field's role, looked up when the field is first met."""

    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self.profile = profile

    def __missing__(self, name: str) -> Role:
        return self.setdefault(name, role_of(self.profile, name))
