"""The addresses of standard rights statements and of Creative Commons' legal tools."""

import re
from urllib.parse import parse_qsl, unquote

_STATEMENTS = {
    name.lower(): name
    for name in (
        "InC", "InC-OW-EU", "InC-EDU", "InC-NC", "InC-RUU", "NoC-CR", "NoC-NC", "NoC-OKLR", "NoC-US",
        "CNE", "UND", "NKC",
    )
}  # fmt: skip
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
    name = _STATEMENTS.get(statement[1]) if statement else None
    return f"http://rightsstatements.org/vocab/{name}/1.0/" if name else None


def facts_in_query(text: str) -> list[str]:
    """What the address says of the item besides its statement, such as the date on which a restriction ends."""
    match = _ADDRESS.fullmatch(text)
    pairs = parse_qsl(match[4] or "", keep_blank_values=True) if match else []
    return [f"{name}={value}".removesuffix("=") for name, value in pairs if not _OF_THE_VISIT.fullmatch(name)]
