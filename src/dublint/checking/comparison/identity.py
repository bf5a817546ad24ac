"""What each field means when records are compared, and what a record is known by."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from dublint.model import Record
from dublint.profile import Profile, element_of
from dublint.rules.across_records import heading_kind
from dublint.rules.rule import Problem
from dublint.values.identifiers import BEFORE_A_HANDLE, UUID
from dublint.values.keys import all_squashed, tidy
from dublint.values.spellings.variants import HeadingKind

FieldRole = Literal[
    "title", "creator", "date", "uri", "standard-number", "identifier", "abstract", "description", "type", "extent",
    "other", "incidental",
]  # fmt: skip

_BY_MEANING: dict[str, FieldRole] = {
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
    "dc.date.embargo": "incidental",
    "dc.date.digital": "incidental",
    "dcterms.modified": "incidental",
    "dc.description.provenance": "incidental",
}
_UUID_LENGTH = 36
_WORLDWIDE_ID = re.compile(rf"{UUID}|(?:oai|urn|https?|hdl|ark):.+|\d[\d.]{{3,}}/\d+")
_ADDRESS = re.compile(r"(?i:(?:https?://(?:hdl\.handle\.net/|(?:dx\.)?doi\.org/|www\.)?|hdl:|doi:))?(\S*[/:.]\S*)")
_LASTING = re.compile(
    rf"(?:{BEFORE_A_HANDLE})(?P<handle>\w[\w.]*/\S+)|(?:doi:\s?|https?://(?:dx\.)?doi\.org/)?(?P<doi>10\.\d{{4,}}/\S+)"
    r"|(?:https?://\S+?/)?(?P<other>(?:urn:nbn:|ark:/)\S+)",
    re.IGNORECASE,
)
_SHORTEST_ABSTRACT = 150  # characters
_ARTICLE = re.compile(r"\W*+(the|an?|e[lnt]|l[ae]s?|los|der|die|das|il|de|het|een) ", re.IGNORECASE)
_TITLE_END = 7  # letters
# Numbers and names that any two collections may both use.
_COMMONPLACE = re.compile(
    r"\d{1,4}|\D*|(?:page|p|img|image|scan|file|item|dsc|doc|id|no)[\W_]*\d+|\d{4}-\d{3}[\dx]", re.IGNORECASE
)


class Pool(NamedTuple):
    """Fields whose spellings are compared with each other."""

    name: str
    kind: HeadingKind


def _role_of(profile: Profile, name: str) -> FieldRole:
    """What a field says of an item, as far as telling duplicates apart goes."""
    meaning, kind = profile.meaning(name), profile.spec(name).kind
    if role := _BY_MEANING.get(meaning):
        return role
    if meaning.endswith(".resourcetype"):
        return "type"
    if element_of(meaning) == "dc.rights":
        return "incidental"
    if kind in ("doi", "isbn", "ismn", "sici"):
        return "standard-number"
    if element_of(meaning) == "dc.identifier" and kind != "prose":
        return "identifier"
    return "date" if kind == "date" else "other"


def pool_of(profile: Profile, name: str) -> Pool | None:
    """The pool in which a field's spellings are compared, if they are."""
    kind = heading_kind(profile, name)
    # One person may be an author here and an advisor there.
    return Pool("names" if kind == "name" else profile.meaning(name), kind) if kind else None


class Roles(dict[str, FieldRole]):
    """Each field's role, looked up when the field is first met."""

    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self.profile = profile

    def __missing__(self, name: str) -> FieldRole:
        return self.setdefault(name, _role_of(self.profile, name))


def id_key(record: Record) -> str | None:
    """A key that two records share only if they should not both have their id. None if the record has no real id."""
    id = record.id
    if not id or id == "+":
        return None
    if _WORLDWIDE_ID.fullmatch(id) and not record.is_page:
        return id.lower() if len(id) == _UUID_LENGTH else id
    # Pages are sometimes numbered afresh in each object.
    return f"{record.source}\0{record.parent or ''}\0{id}"


def uri_key(text: str) -> str | None:
    """A key that all the ways of writing one address share. None for a placeholder."""
    found = _ADDRESS.fullmatch(text.strip())
    return found[1].rstrip("/;") if found and len(found[1]) > 4 else None


def lasting_key(text: str) -> str | None:
    """A key that all the ways of writing one Handle, DOI, URN or ARK share. None for any other text."""
    found = _LASTING.fullmatch(text.strip()) if "/" in text or "urn:" in text[:4].lower() else None
    return found[found.lastgroup or 0].rstrip("/;.").lower() if found else None


def is_abstract(description: str) -> bool:
    """Whether a description is long enough to be an abstract, for which simple Dublin Core has no other place."""
    return len(description) >= _SHORTEST_ABSTRACT


def abstract_keys(texts: Iterable[str]) -> list[bytes]:
    """For each abstract, a key that two copies of it share, even if one was edited further on."""
    return [key[:60] for key in all_squashed([text.lstrip()[:100] for text in texts])]


def title_ends(title: str, letters: bytes) -> tuple[bytes, bytes]:
    """The first and last of a title's letters. A slip, an article or a subtitle leaves one of the two as it was."""
    start = len(article[1]) if (article := _ARTICLE.match(title)) else 0
    return letters[start : start + _TITLE_END], letters[start:][-_TITLE_END:]


def surname_keys(names: Iterable[str]) -> list[bytes]:
    """For each name, a key that most forms of it share."""
    return all_squashed([name.partition(",")[0].rstrip().rpartition(" ")[2] for name in names])


def item_keys(record: Record, roles: Roles) -> dict[str, str]:
    """The identifiers and file names by which the same item would be known elsewhere, each as it is written."""
    keys = {}
    for text in _identifiers(record, roles):
        if not _COMMONPLACE.fullmatch(_stem(text)) or "://" in text:
            keys[(uri_key(text) or text).casefold() if "://" in text else _stem(text).casefold()] = text
    return keys


def _identifiers(record: Record, roles: Roles) -> Iterator[str]:
    for name, values in record.fields.items():
        if roles[name] in ("identifier", "standard-number", "uri"):
            yield from (tidy(value.text) for value in values)
    for file in record.files:
        yield re.split(r"[/\\]", file.name.strip())[-1]


def _stem(text: str) -> str:
    """A master and its access copy differ in their extension, and an identifier is often the name without one."""
    return re.sub(r"(?i)\.(?:tiff?|jpe?g|jp2|png|gif|pdf|pdfpage|cpd|wav|mp[34]|mov|txt|docx?)$", "", text)


def title_field(record: Record, roles: Roles) -> str | None:
    """The field that holds the record's title, if it has one."""
    return next((name for name in record.fields if roles[name] == "title"), None)


def title_conflict(record: Record, other: Record, place: str, roles: Roles) -> Problem | None:
    """What to say if two records of one item have no title in common. `place` says where the other is."""
    own, others = ([tidy(text) for text in one.texts(title_field(one, roles) or "")] for one in (record, other))
    shared = item_keys(record, roles).keys() & item_keys(other, roles).keys()
    if not (own and others and shared) or set(own) & set(others) or record.is_page != other.is_page:
        return None
    known_as = item_keys(record, roles)[min(shared)]
    return Problem("The same item has another title elsewhere", f"{known_as} is “{others[0]}” in " + place, position=0)
