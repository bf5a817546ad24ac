"""Standard numbers, persistent identifiers and URIs."""

import re
from importlib import import_module
from typing import Literal

Verdict = Literal["valid", "check-digit", "shape"]

UUID = r"[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
BEFORE_A_HANDLE = r"hdl:|info:hdl/|https?://hdl\.handle\.net/|https?://\S+?/handle/"

_LABEL = re.compile(r"^(?:urn:)?(?:[ep]-?)?(?:isbn|issn|ismn)(?:[- ]?(?:10|13|l)\b(?=[: ]))?[:\s]*", re.I)
# What cataloguers add after a number: (pbk.), [electronic], : $25.00, print
_QUALIFIER = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\s:\s.*|(?<!\s)\s+[^\W\d]{2,}.*")
_DOI = re.compile(r"(?:doi:\s?|info:doi/|https?://(?:dx\.|www\.)?doi\.org/)?10\.\d{4,}(?:\.\d+)*(?:/|%2F)\S+", re.I)
_HANDLE = re.compile(rf"(?:{BEFORE_A_HANDLE})?(\d[\w.]*)/\S+", re.I)
_ORCID = re.compile(r"(?:(?:https?://)?(?:www\.)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])/?", re.I | re.ASCII)
_SICI = re.compile(r"(?:urn:sici:)?\d{4}-\d{3}[\dX]\([^()]*\)[^<>]*<[^<>]*>[1-3]\.\d\.[A-Z]{2};\d-[0-9A-Z#]", re.I)
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:[^\s\"]+")
_WEB = re.compile(r"(?:https?|ftp)://(?:[^/@\s]*+@)?(\w[\w.-]*+|\[[0-9a-f:]+\])(?::\d*)?(?:[/?#][^\s\"]*+)?", re.I)
_HANDLE_PATH = re.compile(r"/\d[\w.]*+/\S")
_SAYS_ITS_KIND = re.compile(r"(?:urn:)?(isbn|issn|ismn)(?:-1[03])?[:\s]+[\dM]", re.I)

_RIGHTS_STATEMENTS = {
    name.lower(): name
    for name in (
        "InC", "InC-OW-EU", "InC-EDU", "InC-NC", "InC-RUU", "NoC-CR", "NoC-NC", "NoC-OKLR", "NoC-US",
        "CNE", "UND", "NKC",
    )
}  # fmt: skip
_RIGHTS_HOST = re.compile(
    r"(?:(https?)://)?(?:www\.)?(rightsstatements|creativecommons)\.org/([^\s?#]*)(?:[?#]\S*)?", re.I
)
_LICENCE = re.compile(
    r"(licenses/(?:by(?:-nc)?(?:-sa|-nd)?|by-nd-nc|nc|nd|sa|nc-sa|nd-nc)/(?:[1-4]\.0|2\.[15])(?:/(?:[a-z]{2}|igo|scotland))?"
    r"|publicdomain/(?:zero|mark)/1\.0|licenses/publicdomain)(?:/(?:deed|legalcode|rdf)[\w.-]*)?/?"
)


def standard_number(kind: str, text: str) -> Verdict:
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
    """isbn, issn or ismn, for a value that says so itself."""
    match = _SAYS_ITS_KIND.match(text)
    return match[1].lower() if match else None


def with_lost_zeros(kind: str, text: str) -> str | None:
    """The ISBN or ISSN that this is, if a spreadsheet took it for a number and dropped its leading zeros."""
    length = {"isbn": 10, "issn": 8}.get(kind, 0)
    if not (text.isascii() and text.isdigit() and length - 3 <= len(text) < length and text[0] != "0"):
        return None
    padded = text.zfill(length)
    if standard_number(kind, padded) != "valid":
        return None
    return padded if kind == "isbn" else f"{padded[:4]}-{padded[4:]}"


def orcid(text: str) -> Verdict:
    match = _ORCID.fullmatch(text)
    if not match:
        return "shape"
    from stdnum.iso7064 import mod_11_2

    return "valid" if mod_11_2.is_valid(match[1].replace("-", "").upper()) else "check-digit"


def is_doi(text: str) -> bool:
    return _DOI.fullmatch(text) is not None


def is_sici(text: str) -> bool:
    return _SICI.fullmatch(text) is not None


def handle_prefix(text: str) -> str | None:
    """The prefix of a Handle, bare or in an address."""
    match = _HANDLE.fullmatch(text)
    return match[1] if match else None


def is_uri(text: str) -> bool:
    """An absolute URI. An address at the DOI or Handle resolver must hold an identifier of that shape."""
    if web := _WEB.fullmatch(text):
        host = web[1].lower()
        if host == "hdl.handle.net":
            return _HANDLE_PATH.match(text, web.end(1)) is not None
        return is_doi(text) if host in ("doi.org", "dx.doi.org") else True
    return _URI.fullmatch(text) is not None and not re.match(r"(?:h+t+p+s*|ftp|www\.[\w.-]+):", text, re.I)


def likely_uri(text: str) -> str | None:
    """The URI that a bare DOI or Handle, or an address with a slip in it, stands for."""
    if re.fullmatch(r"10\.\d{4,}/\S+", text):
        return f"https://doi.org/{text}"
    if re.fullmatch(r"\d[\d.]{3,}/\d+", text):
        return f"http://hdl.handle.net/{text}"
    mended = re.sub(r"^(https?)(?::/*|;?//)\s*", r"\1://", text.strip("<>"))
    if re.match(r"www\.|hdl\.handle\.net/|(?:dx\.)?doi\.org/", mended):
        mended = f"http://{mended}"
    return mended if is_uri(mended) else None


def is_rights_uri(text: str) -> bool:
    """An address that is meant as a standard rights statement or a Creative Commons licence."""
    match = _RIGHTS_HOST.fullmatch(text)
    return match is not None and re.match(r"(?:vocab|page|licen[sc]es|publicdomain)/.", match[3], re.I) is not None


def canonical_rights_uri(text: str) -> str | None:
    """None if it names no statement or licence. Creative Commons uses both http and https, so either stays."""
    match = _RIGHTS_HOST.fullmatch(text)
    if not match:
        return None
    path = match[3].lower()
    if match[2].lower() == "creativecommons":
        licence = _LICENCE.fullmatch(path)
        return f"{(match[1] or 'https').lower()}://creativecommons.org/{licence[1]}/" if licence else None
    statement = re.fullmatch(r"(?:vocab|page|data)/([\w-]+)(?:/1\.0)?/?", path)
    name = _RIGHTS_STATEMENTS.get(statement[1]) if statement else None
    return f"http://rightsstatements.org/vocab/{name}/1.0/" if name else None
