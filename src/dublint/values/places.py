"""States of the USA, countries, and subject terms such as `Manchester (NH)`."""

import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_EVERYDAY_NAMES = {
    "GB": ("Great Britain", "England", "Scotland", "Wales", "Northern Ireland", "UK"),
    "US": ("USA", "U.S.", "US"),
    "RU": ("Russia",),
    "TR": ("Turkey",),
    "CI": ("Ivory Coast", "Cote d'Ivoire"),
    "CD": ("Democratic Republic of the Congo", "Democratic Republic of Congo"),
    "SZ": ("Swaziland",),
    "CV": ("Cape Verde",),
    "MM": ("Burma",),
    "BN": ("Brunei",),
    "TL": ("East Timor",),
    "KR": ("Korea",),
    "NL": ("The Netherlands", "Holland"),
    "GM": ("The Gambia",),
    "BS": ("The Bahamas",),
    "PH": ("The Philippines",),
    "PR": ("Puerto Rico (US)",),
    "GU": ("Guam (US)",),
    "VI": ("Virgin Islands (US)",),
}
_PARTICLES = {"de", "del", "da", "do", "dos", "la", "le", "les", "es", "el", "al", "am", "an", "on", "upon", "of",
              "the", "by", "sur", "en", "du", "van", "wa"}  # fmt: skip
_TOPIC_ENDING = re.compile(r"(?:tion|sion|ics|ism|osis|ology|ment|finance|culture|ives)$")
# By postal code. Every keyword is looked up here, and loading all the world's subdivisions takes a fifth of a second.
STATES = {
    entry.strip()[:2]: entry.strip()[3:]
    for entry in """
    AK Alaska, AL Alabama, AR Arkansas, AZ Arizona, CA California, CO Colorado, CT Connecticut,
    DC District of Columbia, DE Delaware, FL Florida, GA Georgia, HI Hawaii, IA Iowa, ID Idaho, IL Illinois,
    IN Indiana, KS Kansas, KY Kentucky, LA Louisiana, MA Massachusetts, MD Maryland, ME Maine, MI Michigan,
    MN Minnesota, MO Missouri, MS Mississippi, MT Montana, NC North Carolina, ND North Dakota, NE Nebraska,
    NH New Hampshire, NJ New Jersey, NM New Mexico, NV Nevada, NY New York, OH Ohio, OK Oklahoma, OR Oregon,
    PA Pennsylvania, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah,
    VA Virginia, VT Vermont, WA Washington, WI Wisconsin, WV West Virginia, WY Wyoming
    """.split(",")  # noqa: SIM905
}
_STATE_CODES = {name.casefold(): code for code, name in STATES.items()}


def iso_table(standard: str) -> list[dict[str, str]]:
    """The entries of ISO 3166-1, 639-3, 639-5 or 15924, from pycountry's files. Its classes are five times slower."""
    package = find_spec("pycountry")
    assert package is not None and package.origin is not None
    file = Path(package.origin).parent / "databases" / f"iso{standard}.json"
    entries: list[dict[str, str]] = json.loads(file.read_bytes())[standard]
    return entries


@cache
def countries() -> dict[str, tuple[str, ...]]:
    """Each country's names by its code, the usual one first."""
    return {
        country["alpha_2"]: (
            country.get("common_name", country["name"].partition(",")[0]),
            country["name"],
            country.get("official_name", country["name"]),
            *_EVERYDAY_NAMES.get(country["alpha_2"], ()),
        )
        for country in iso_table("3166-1")
    }


@cache
def _country_codes() -> dict[str, str]:
    return {name.casefold(): code for code, names in countries().items() for name in names}


def state_code(name: str) -> str | None:
    """The postal code of a state of the USA, by its name in any letter case."""
    return _STATE_CODES.get(name.casefold())


def country_code(name: str) -> str | None:
    """The two-letter code of a country, by any of its names in any letter case."""
    return _country_codes().get(name.casefold())


def coded_place(term: str) -> tuple[str, str] | None:
    """The name and code of a term like `Arusha (TZ)`. A topic with its abbreviation is no place."""
    match = re.fullmatch(r"([^()]+?) \(([A-Z]{2})\)", term)
    if not match:
        return None
    name, code = match.groups()
    words = [word for word in re.split(r"[\s-]+", name) if word and word not in _PARTICLES]
    if not words or any(word[0].islower() and not word.startswith(("d'", "l'")) for word in words):
        return None
    if code != "US" and code not in STATES and code not in countries():
        return None
    initials = "".join(word[0] for word in words)
    abbreviates = initials == code or (initials == code[0] and _TOPIC_ENDING.search(name) is not None)
    return None if abbreviates and not state_code(name) else (name, code)


def companions(code: str) -> list[str]:
    """The terms that may go with a town that has this code, the usual one first."""
    state = [f"{STATES[code]} (US)"] if code in STATES else []
    return state + list(countries().get(code, ()))
