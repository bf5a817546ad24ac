"""What a rights field says, and the addresses of standard rights statements and Creative Commons' legal tools."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Literal, NamedTuple, get_args
from urllib.parse import parse_qsl, unquote

from dublint.values.licence_names import LicenceName, any_phrase, licence_names, plain_words
from dublint.values.places import country_code
from dublint.values.standard_lists import standard_list
from dublint.values.word_lists import words

# From the least useful to a reader to the most: see `rights_kind`.
RightsKind = Literal["none", "access-level", "free-text", "local-page", "named", "standard"]
KINDS: tuple[RightsKind, ...] = get_args(RightsKind)

_SIX = "by by-nc by-nc-nd by-nc-sa by-nd by-sa"
_WITHOUT_CREDIT = "nc nc-sa nd nd-nc sa"
# From Creative Commons' own list: licences, their version, and its jurisdictions. A dash stands for none.
_LICENCES = (
    ("by by-nc by-nc-sa by-nd by-nd-nc by-sa", "1.0", "- fi il nl"),
    (_WITHOUT_CREDIT, "1.0", "- fi nl"),
    ("sampling", "1.0", "- br tw"),
    ("sampling+", "1.0", "- br de tw"),
    ("nc-sampling+", "1.0", "- tw"),
    (_SIX, "2.0", "- at au be br ca cl de es fr hr it jp kr nl pl tw uk za"),
    (f"{_WITHOUT_CREDIT} by-nd-nc", "2.0", "jp"),
    ("devnations", "2.0", "-"),
    (_SIX, "2.1", "au ca es jp"),
    (_SIX, "2.5", "- ar au bg br ca ch cn co dk es hr hu il in it mk mt mx my nl pe pl pt scotland se si tw za"),
    (_SIX, "3.0", "- am at au az br ca ch cl cn cr cz de ec ee eg es fr ge gr gt hk hr ie igo it lu nl no nz ph pl pr"),
    (_SIX, "3.0", "pt ro rs sg th tw ug us ve vn za"),
    (_SIX, "4.0", "-"),
)
_LEGAL_TOOLS = {
    path.lower(): path
    for path in (
        *(
            f"licenses/{name}/{version}/{place}".removesuffix("/-")
            for names, version, places in _LICENCES
            for name in names.split()
            for place in places.split()
        ),
        *("publicdomain/zero/1.0", "publicdomain/mark/1.0", "publicdomain/certification/1.0/us"),
        # Retired addresses, which records still hold.
        *("licenses/publicdomain", "licenses/BSD", "licenses/MIT", "licenses/GPL/2.0", "licenses/LGPL/2.1"),
    )
}
_ADDRESS = re.compile(
    r"(?:(https?)://)?(?:www\.)?(rightsstatements|creativecommons)\.org/([^\s?#]*)(?:\?([^\s#]*))?(?:#\S*)?", re.I
)
_VIEW = re.compile(r"(?:/(?:deed|legalcode|rdf)[\w.-]*)?/?$")
_OF_THE_VISIT = re.compile(r"language|lang|ref|utm_\w+|fbclid|_gl?a?")
_ANY_ADDRESS = re.compile(r"""(?:https?://|www\.|(?:creativecommons|rightsstatements)\.org/)[^\s"'<>()\[\]|]+""", re.I)
# Where the other licences that aggregators know are published.
_OTHER_STANDARD = re.compile(
    r"(?:opendatacommons|gnu|opensource|spdx|apache|unlicense)\.org/(?:licen[sc]e|copyleft|$)|mozilla\.org/\S*MPL"
    r"|europeana\.eu/rights/|open-government-licen[sc]e|govdata\.de/dl-de|data\.norge\.no/nlod|licence-ouverte"
    r"|dcat-ap\.de/def/licenses|/resource/authority/licence/|deutsche-digitale-bibliothek\.de/\S*lizenzen",
    re.I,
)
_OF_ACCESS = re.compile(r"info:eu-repo/|purl\.org/(?:coar/access_right|eprint/accessRights)/|/access_rights/", re.I)
# Fields beside the rights that say who holds them, or until when an item is closed.
_NO_STATEMENT = re.compile(r"holder|owner|embargo|date|year|contact")
_MOST_READ = 3000  # characters. A licence's name and address come before its legal text.
_LONGEST_ACCESS_LEVEL = 60
_LONGEST_LABELLED = 200
_MOST_WORDS_IN_A_NAME = 8


class RightsReading(NamedTuple):
    """What one value of a rights field says."""

    kind: RightsKind
    addresses: tuple[str, ...] = ()  # of the rights statements and Creative Commons tools in it that exist
    names: tuple[LicenceName, ...] = ()  # of the licences and statements that it gives in words
    claim: Literal["reserved", "public-domain", "open", "limited"] | None = None
    is_of_a_part: bool = False  # it speaks of the metadata, of other people's pictures, or of exceptions


def holds_rights(meaning: str) -> bool:
    """Whether a field with this meaning may hold a rights statement or a licence. A rights holder's does not.

    A column that no profile knows has its heading as its meaning, and the heading's words decide.
    """
    if _NO_STATEMENT.search(meaning):
        return False
    return meaning == "dcterms.accessrights" or not _heading_words().isdisjoint(plain_words(meaning).split())


@cache
def _heading_words() -> frozenset[str]:
    return frozenset(map(plain_words, words("rights", "headings")))


def rights_kind(text: str) -> RightsKind:
    """What a value of a rights field is.

    - "standard": it holds the address of a RightsStatements.org statement, or of a standard licence.
    - "named": it names one of those in words alone.
    - "local-page": it is the address of some other page.
    - "free-text": any other wording.
    - "access-level": it says only who may see the item, as “open access” does.
    - "none": a placeholder, or a value with no words.
    """
    return read_rights(text).kind


def best_rights_kind(texts: Iterable[str]) -> RightsKind:
    """The most useful `rights_kind` among the values of all a record's rights fields."""
    return max(map(rights_kind, texts), key=KINDS.index, default="none")


def read_rights(text: str) -> RightsReading:
    """What a value of a rights field is, with the licences and statements that it gives."""
    return _read(text[:_MOST_READ].strip())


@lru_cache(maxsize=2048)
def _read(text: str) -> RightsReading:
    found = addresses_in(text)
    wording = _ANY_ADDRESS.sub("|", text) if found else text
    plain = plain_words(wording)
    claim = _claims().get(plain.replace(" ", "").removeprefix("infoeureposemantics"))
    if not claim and _reserved().search(plain):
        claim = "reserved"
    names = tuple(licence_names(wording))
    is_of_a_part = bool(names or claim) and _of_a_part().search(plain) is not None
    if any(is_rights_uri(one) or _OTHER_STANDARD.search(one) for one in found):
        addresses = filter(None, map(canonical_rights_uri, found))
        return RightsReading("standard", tuple(addresses), names, claim, is_of_a_part)
    if names:
        return RightsReading("named", (), names, claim, is_of_a_part)
    if claim in ("open", "limited") or (len(text) <= _LONGEST_ACCESS_LEVEL and _OF_ACCESS.search(text)):
        return RightsReading("access-level", claim=claim)
    if found and not plain:
        return RightsReading("local-page")
    says_nothing = plain in _placeholders() or not ("©" in text or any(map(str.isalpha, plain)))
    return RightsReading("none" if says_nothing else "free-text", claim=claim, is_of_a_part=is_of_a_part)


def addresses_in(text: str) -> list[str]:
    """The web addresses in a text, without the punctuation that follows them."""
    return [address.rstrip(".,;:") for address in _ANY_ADDRESS.findall(text)]


@cache
def _claims() -> dict[str, Literal["reserved", "public-domain", "open", "limited"]]:
    """By whole values, with their words run together."""
    return {
        plain_words(phrase).replace(" ", ""): claim
        for claim in ("public-domain", "open", "limited")
        for phrase in words("rights", claim)
    }


@cache
def _reserved() -> re.Pattern[str]:
    return re.compile(any_phrase("reserved"))


@cache
def _of_a_part() -> re.Pattern[str]:
    return re.compile(rf"\b(?:{any_phrase('part')})\b")


def label_and_address(text: str) -> tuple[str, str] | None:
    """The two parts of a value that is only the name of a licence or a statement, and then its address."""
    found = addresses_in(text) if len(text) <= _LONGEST_LABELLED else []
    if len(found) != 1 or not (reading := read_rights(text)).addresses or not reading.names or reading.is_of_a_part:
        return None
    label, _, rest = text.partition(found[0])
    label = label.rstrip(" ([<:;,-–")
    is_name = len(label.split()) <= _MOST_WORDS_IN_A_NAME and not re.search(r"[<©]|\. ", label)
    return (label, found[0]) if label and is_name and not rest.strip(")]>.") else None


@cache
def _placeholders() -> frozenset[str]:
    return frozenset(map(plain_words, words("rights", "nothing")))


def name_at(address: str) -> LicenceName:
    """The licence or statement that has this canonical address."""
    _, code, version, *_ = (*address.split("/")[3:], "")
    return LicenceName(code.replace("nd-nc", "nc-nd"), version)


def address_for(name: LicenceName) -> str | None:
    """The address of a licence or statement, if its name is exact enough to tell."""
    if name.code.lower() in _statements():
        return _statements()[name.code.lower()]
    if name.code in ("zero", "mark"):
        return f"https://creativecommons.org/publicdomain/{name.code}/1.0/"
    # Before version 4.0, each country had licences of its own.
    is_international = name.version == "4.0" or name.rest.startswith(("unported", "generic"))
    place = "" if is_international else country_code(name.rest)
    if not name.version or place is None:
        return None
    return canonical_rights_uri(f"https://creativecommons.org/licenses/{name.code}/{name.version}/{place}")


@cache
def _statements() -> dict[str, str]:
    return {term.code.lower(): term.address for term in standard_list("rights-statement").terms}


def is_rights_uri(text: str) -> bool:
    """Whether an address is meant as a standard rights statement or a Creative Commons licence."""
    match = _ADDRESS.fullmatch(text)
    return match is not None and re.match(r"(?:vocab|page|licen[sc]es|publicdomain)/.", match[3], re.I) is not None


def canonical_rights_uri(text: str) -> str | None:
    """The official address of the statement or licence that an address names, or None if it names none.

    Creative Commons uses both http and https, so either stays.
    """
    match = _ADDRESS.fullmatch(text)
    if not match:
        return None
    path = unquote(match[3]).lower()
    if match[2].lower() == "creativecommons":
        # Version 1.0 had these two conditions the other way round.
        tool = _LEGAL_TOOLS.get(_VIEW.sub("", path, count=1).replace("by-nc-nd/1.0", "by-nd-nc/1.0"))
        return f"{(match[1] or 'https').lower()}://creativecommons.org/{tool}/" if tool else None
    statement = re.fullmatch(r"(?:vocab|page|data)/([\w-]+)(?:/1\.0)?/?", path)
    return _statements().get(statement[1]) if statement else None


def facts_in_query(text: str) -> list[str]:
    """What the address says of the item besides its statement, such as the date on which a restriction ends."""
    match = _ADDRESS.fullmatch(text)
    pairs = parse_qsl(match[4] or "", keep_blank_values=True) if match else []
    return [f"{name}={value}".removesuffix("=") for name, value in pairs if not _OF_THE_VISIT.fullmatch(name)]
