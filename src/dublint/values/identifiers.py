"""Standard numbers, persistent identifiers and URIs."""

import re
from importlib import import_module
from typing import Literal
from urllib.parse import quote

from dublint.values.word_lists import words

Validity = Literal["valid", "check-digit", "shape"]

UUID = r"[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
BEFORE_A_HANDLE = r"hdl:|info:hdl/|https?://hdl\.handle\.net/|https?://\S+?/handle/"

_LABEL = re.compile(r"^(?:urn:)?(?:[ep]-?)?(?:isbn|issn|ismn)(?:[- ]?(?:10|13|l)\b(?=[: ]))?[:\s]*", re.I)
# What cataloguers add after a number: (pbk.), [electronic], : $25.00, print
_QUALIFIER = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\s:\s.*|(?<!\s)\s+[^\W\d]{2,}.*")
_DOI = re.compile(
    r"(?:doi:\s?|info:doi/|https?://(?:dx\.|www\.)?doi\.org/(?:doi:)?)?10\.\d{4,}(?:\.\d+)*(?:/|%2F)\S+", re.I
)
# shortDOI's codes have no vowels, so that they spell no words.
_SHORT_DOI = re.compile(r"(?:(?:doi:\s?)?10/|https?://(?:dx\.|www\.)?doi\.org/(?:10/)?)[b-df-hj-np-tv-z2-9]{3,8}", re.I)
# A prefix of letters, such as loc.pnp, can be told from any other text only where something says that it is one.
_HANDLE = re.compile(rf"(?:(?:{BEFORE_A_HANDLE})(?!handle/)|(?=\d))(\w[\w.]*)/\S+", re.I)
_BAD_ESCAPE = re.compile("%(?![0-9A-Fa-f]{2})")
_ORCID = re.compile(r"(?:(?:https?://)?(?:www\.)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])/?", re.I | re.ASCII)
_SICI = re.compile(r"(?:urn:sici:)?\d{4}-\d{3}[\dX]\([^()]*\)[^<>]*<[^<>]*>[1-3]\.\d\.[A-Z]{2};\d-[0-9A-Z#]", re.I)
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:[^\s\"]+")
_WEB = re.compile(r"(?:https?|ftp)://(?:[^/@\s]*+@)?(\w[\w.-]*+|\[[0-9a-f:]+\])(?::\d*)?(?:[/?#][^\s\"]*+)?", re.I)
_HANDLE_PATH = re.compile(r"/(?:hdl:)?(?!handle/)\w[\w.]*+/\S")
_SAYS_ITS_KIND = re.compile(r"(?:urn:)?(isbn|issn|ismn)(?:-1[03])?[:\s]+[\dM]", re.I)
_NUMBER_WITH_LABEL = re.compile(
    r"(?:urn:)?(?:[ep]-?)?(isbn|issn)(?:[- ]?1[03](?=[: ]))?[:\s]*(\d[\d -]*[\dX]|\d)", re.I
)
_BARE_NUMBERS = {
    "isbn": re.compile(r"97[89](?:-?\d){10}|(?=.{13}$)\d{1,5}-\d+-\d+-[\dX]", re.ASCII),
    "issn": re.compile(r"\d{4}-\d{3}[\dX]", re.ASCII),
}
# DOI is also a ministry and a surname, so the label alone is not enough.
_BEFORE_A_DOI = re.compile(r"doi[:\s]*+(?=10\.|\d[\d.]*+/)|(?=10\.\d{4,5} ?/)", re.I)
_STARTS_AS_ISBN = re.compile(r"97[89]-\d{1,5}-\d{1,7}-[\d-]{2,9}", re.ASCII)
_FEWEST_WORDS_IN_A_SENTENCE = 4


def standard_number(kind: str, text: str) -> Validity:
    """Judge an ISBN, ISSN or ISMN. A label and a cataloguer's qualifiers are allowed, and so is a list."""
    from stdnum.exceptions import InvalidChecksum, ValidationError

    scheme = import_module(f"stdnum.{kind}")
    for number in re.split("[;,]", _QUALIFIER.sub("", _LABEL.sub("", text)).strip(" .;")):
        try:
            scheme.validate(digits := _LABEL.sub("", number.strip()))
        except InvalidChecksum:
            return "check-digit"
        except ValidationError:
            return "shape"
        if len(scheme.compact(digits)) != sum(c.isalnum() for c in digits):
            return "shape"  # stdnum pads a nine-digit number with a zero
    return "valid"


def labelled_kind(text: str) -> str | None:
    """The kind of a number that has its label before it: "isbn", "issn" or "ismn"."""
    match = _SAYS_ITS_KIND.match(text)
    return match[1].lower() if match else None


def faulty_labelled_number(text: str) -> tuple[str, Validity] | None:
    """The kind and the fault of a value that is only a label, such as “e-ISSN”, and a number that is not valid."""
    if _STARTS_AS_ISBN.fullmatch(text):  # which says as much as a label
        return ("isbn", "shape") if standard_number("isbn", text) == "shape" else None
    match = _NUMBER_WITH_LABEL.fullmatch(_QUALIFIER.sub("", text).strip(" .;"))
    # A longer run of digits is a list of numbers.
    if not match or sum(map(str.isdigit, match[2])) > 15:
        return None
    validity = standard_number(kind := match[1].lower(), match[2])
    return None if validity == "valid" else (kind, validity)


def unlabelled_kind(text: str) -> str | None:
    """The kind of number that a value has the shape of: "isbn" or "issn". A local number can have it too."""
    return next((kind for kind, shape in _BARE_NUMBERS.items() if shape.fullmatch(text)), None)


def meant_as_doi(text: str) -> str | None:
    """What is meant as a DOI, in a value that has that label or starts as a DOI does."""
    label = _BEFORE_A_DOI.match(text)
    return text[label.end() :] if label else None


def is_sentence(text: str) -> bool:
    """Whether a value reads as a sentence or as directions.

    A citation does not, as it has numbers and names. Nor does the name of a collection, which has no full stop.
    """
    first, *others = text[:500].split()
    if first.casefold().rstrip(".:,") in words("directions", "openings"):
        # Numbers after “See” are a reference to another item, and capitals show a name that only starts so.
        has_number = any(map(str.isdigit, "".join(one for one in others if "://" not in one)))
        return not has_number and not all(map(str.istitle, others))
    if len(others) + 1 < _FEWEST_WORDS_IN_A_SENTENCE or any(map(str.isdigit, text[:500])) or first.endswith(","):
        return False
    if ". " in text or not text.endswith((".", "!")):
        return False
    return 4 * sum(word.lstrip("'\"‘“(")[:1].islower() for word in others) >= 3 * len(others)


def with_lost_zeros(kind: str, text: str) -> str | None:
    """The ISBN or ISSN that this is, if a spreadsheet took it for a number and dropped its leading zeros."""
    length = {"isbn": 10, "issn": 8}.get(kind, 0)
    if not (text.isascii() and text.isdigit() and length - 3 <= len(text) < length and text[0] != "0"):
        return None
    padded = text.zfill(length)
    if standard_number(kind, padded) != "valid":
        return None
    return padded if kind == "isbn" else f"{padded[:4]}-{padded[4:]}"


def orcid(text: str) -> Validity:
    """Judge an ORCID iD, bare or as an address."""
    match = _ORCID.fullmatch(text)
    if not match:
        return "shape"
    from stdnum.iso7064 import mod_11_2

    return "valid" if mod_11_2.is_valid(match[1].replace("-", "").upper()) else "check-digit"


def is_doi(text: str) -> bool:
    """Whether it is a whole DOI, bare or in an address. There, a % has to start an escape."""
    return _DOI.fullmatch(text) is not None and not (text[:4].lower() == "http" and _BAD_ESCAPE.search(text))


def is_doi_or_short_doi(text: str) -> bool:
    """Whether it is a DOI or a DOI's short form, such as 10/b7zzq or https://doi.org/b7zzq."""
    return is_doi(text) or _SHORT_DOI.fullmatch(text) is not None


def doi_address(doi: str) -> str:
    """The address of a bare DOI, in which # and ? would otherwise end it."""
    return f"https://doi.org/{quote(doi, safe='/():;')}"


def is_sici(text: str) -> bool:
    """Whether it has the shape of a Serial Item and Contribution Identifier."""
    return _SICI.fullmatch(text) is not None


def handle_prefix(text: str) -> str | None:
    """The prefix of a Handle, bare or in an address."""
    match = _HANDLE.fullmatch(text)
    return match[1] if match else None


def is_uri(text: str) -> bool:
    """Whether it is an absolute URI. One at the DOI or Handle resolver must hold an identifier of that shape."""
    if web := _WEB.fullmatch(text):
        host = web[1].lower()
        if host == "hdl.handle.net":
            return _HANDLE_PATH.match(text, web.end(1)) is not None and not _BAD_ESCAPE.search(text)
        return is_doi_or_short_doi(text) if host in ("doi.org", "dx.doi.org") else True
    return _URI.fullmatch(text) is not None and not re.match(r"(?:h+t+p+s*|ftp|www\.[\w.-]+):", text, re.I)


def likely_uri(text: str) -> str | None:
    """The URI that a bare DOI or Handle, or an address with a slip in it, stands for."""
    if re.fullmatch(r"10\.\d{4,}/\S+", text):
        return doi_address(text)
    if re.fullmatch(r"\d[\d.]{3,}/\d+", text):
        return f"http://hdl.handle.net/{text}"
    mended = re.sub(r"^(https?)(?::/*|;?//)\s*", r"\1://", text.strip("<>"))
    if re.match(r"www\.|hdl\.handle\.net/|(?:dx\.)?doi\.org/", mended):
        mended = f"http://{mended}"
    return mended if is_uri(mended) else None
