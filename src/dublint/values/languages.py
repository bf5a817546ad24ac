"""ISO 639 codes, languages' names, and BCP 47 tags."""

import re
from collections import Counter
from functools import cache, lru_cache
from typing import NamedTuple

from dublint.values.places import countries, country_code, iso_table
from dublint.values.word_lists import word_lists
from dublint.values.wording import is_slip


class Language(NamedTuple):
    """A language, with whatever its tag adds: a region, a script or variants."""

    code: str  # of two letters, if it has one
    name: str
    region: str | None = None
    script: str | None = None
    variants: tuple[str, ...] = ()  # with any extension or private-use subtags

    @property
    def is_narrowed(self) -> bool:
        """Whether its tag says more than its name does."""
        return bool(self.region or self.script or self.variants)

    def tag(self, joiner: str) -> str:
        """Its code with those additions: en-US with a hyphen for `joiner`, or en_US with an underscore."""
        return joiner.join(filter(None, (self.code, self.script, self.region, *self.variants)))


# Each line: the codes, the English name, then other names. Most files need no more, which spares them loading
# the full tables.
_COMMON = (
    "en,eng English inglés anglais englisch engelsk",
    "es,spa Spanish español castellano castilian espagnol",
    "fr,fra,fre French français francais francés",
    "de,deu,ger German deutsch allemand",
    "it,ita Italian italiano",
    "pt,por Portuguese português",
    "nl,nld,dut Dutch nederlands flemish",
    "no,nor Norwegian norsk",
    "nb,nob Norwegian_Bokmål bokmål norsk_bokmål",
    "nn,nno Norwegian_Nynorsk nynorsk norsk_nynorsk",
    "sv,swe Swedish svenska",
    "da,dan Danish dansk",
    "fi,fin Finnish suomi",
    "pl,pol Polish polski",
    "ru,rus Russian русский",
    "tr,tur Turkish türkçe",
    "el,ell,gre Greek ελληνικά modern_greek",
    "ar,ara Arabic العربية",
    "fa,fas,per Persian farsi فارسی",
    "zh,zho,chi Chinese 中文",
    "ja,jpn Japanese 日本語",
    "ko,kor Korean 한국어",
    "sw,swa Swahili kiswahili",
    "nv,nav Navajo navaho diné",
)
_COMMON_LANGUAGES = [
    (Language(codes[:2], names[0].replace("_", " ")), codes, names) for codes, *names in map(str.split, _COMMON)
]
_COMMON_CODES = {code: language for language, codes, _ in _COMMON_LANGUAGES for code in codes.split(",")}
_COMMON_NAMES = {name.replace("_", " ").casefold(): one for one, _, names in _COMMON_LANGUAGES for name in names}
# Everyday names that ISO's table spells otherwise.
_OTHER_NAMES = {"mandarin": "cmn", "cantonese": "yue", "punjabi": "pa", "haitian creole": "ht", "pashto": "ps"}
_OTHER_NAMES |= {"valencian": "ca", "moldavian": "ro", "moldovan": "ro"}
_VARIETIES = frozenset({"flemish", "valencian", "moldavian", "moldovan"})
_TAG = re.compile(
    r"([a-z]{2,3})(?:[-_]([a-z]{4}))?(?:[-_]([a-z]{2}|\d{3}))?"
    r"((?:[-_](?:[a-z\d]{5,8}|\d[a-z\d]{3}))*(?:[-_][tu](?:[-_][a-z\d]{2,8})+)*(?:[-_]x(?:[-_][a-z\d]{1,8})+)?)",
    re.I | re.ASCII,
)
_LIST = re.compile(r"(?:(?<!\s)\s+)?(?:[;,/&|+]|\band\b)\s*")
_ADDRESS = re.compile(
    r"https?://(?:id\.loc\.gov/vocabulary/(?:languages|iso639-[125])|(?:www\.)?lexvo\.org/id/iso639-[135]"
    r"|publications\.europa\.eu/resource/authority/language|iso639-3\.sil\.org/code)/([A-Za-z]{2,3})(?:\.html|/)?"
)


@cache
def _tables() -> tuple[dict[str, Language], dict[str, Language]]:
    """Every language by code, and by name."""
    codes: dict[str, Language] = {}
    names: dict[str, Language] = {}
    # Where two languages share a name, the major one comes last and has it.
    for entry in sorted([*iso_table("639-5"), *iso_table("639-3")], key=lambda entry: "alpha_2" in entry):
        language = Language(entry.get("alpha_2", entry["alpha_3"]), entry["name"].partition(" (")[0])
        names[language.name.casefold()] = language
        for key, text in entry.items():
            if key.endswith("name"):
                names[text.casefold()] = language
            elif key in ("alpha_2", "alpha_3", "bibliographic"):
                codes[text] = language
    return codes, names | {name: codes[code] for name, code in _OTHER_NAMES.items()}


@lru_cache(maxsize=2048)
def from_code(text: str) -> Language | None:
    """The language of an ISO 639 code (1, 2/B, 2/T, 3 or 5), with any script, region and variants."""
    match = _TAG.fullmatch(text)
    if not match:
        return None
    code, script, region = match[1].lower(), match[2] and match[2].title(), match[3] and match[3].upper()
    language = _COMMON_CODES.get(code) or _tables()[0].get(code)
    if language is None and re.fullmatch("q[a-t][a-z]", code):
        language = Language(code, code)  # reserved for local use
    if language is None or (region and not region.isdigit() and region not in countries()):
        return None
    variants = tuple(re.findall(r"[a-z\d]+", match[4].lower()))
    # “en-English” and “en-text” only have the shape of a variant and a script.
    if (script and script not in _scripts()) or (variants and from_name(variants[0])):
        return None
    return language._replace(region=region, script=script, variants=variants)


@cache
def _scripts() -> frozenset[str]:
    return frozenset(entry["alpha_4"] for entry in iso_table("15924"))


def from_address(text: str) -> Language | None:
    """The language at an address of the Library of Congress, Lexvo, SIL or the EU's Publications Office."""
    match = _ADDRESS.fullmatch(text)
    return from_code(match[1]) if match else None


def is_named_exactly(name: str) -> bool:
    """Whether a name means one whole language. Several share the name Ainu, and Flemish is only a variety."""
    return (name := " ".join(name.casefold().split())) not in _VARIETIES and (
        name in _COMMON_NAMES or name not in _shared_names()
    )


@cache
def _shared_names() -> frozenset[str]:
    """Swahili and Malay are listed twice too, but as a macrolanguage and its standard form."""
    whole = (entry["name"] for entry in iso_table("639-3") if "individual language" not in entry["name"])
    names = Counter(name.partition(" (")[0].casefold() for name in whole)
    return frozenset(name for name, count in names.items() if count > 1)


@lru_cache(maxsize=2048)
def from_name(text: str) -> Language | None:
    """The language of a name such as Spanish, or English (United States)."""
    name = " ".join(text.casefold().split())
    match = re.fullmatch(r"([^(]+) \(([^(]+)\)", name)
    region = country_code(match[2]) if match else None
    if match and region and (common := _COMMON_NAMES.get(match[1])):
        return common._replace(region=region)
    if language := _COMMON_NAMES.get(name) or _tables()[1].get(name):
        return language
    language = from_name(match[1]) if match and region else None
    return language and language._replace(region=region)


def is_common(language: Language) -> bool:
    """Whether it is one of the two dozen languages that most collections keep to."""
    return language.code in _COMMON_CODES


def misspelled(text: str) -> Language | None:
    """The common language whose name this is, but for a slip."""
    return next((one for one, _, _ in _COMMON_LANGUAGES if len(text) > 4 and is_slip(text, one.name)), None)


def from_any(text: str) -> Language | None:
    """The language of a code, a name or an address."""
    return from_code(text) or from_name(text) or from_address(text)


def is_name_with_comma(text: str) -> bool:
    """Whether it names one language in two parts, as “Turkish, Ottoman” and “Norwegian, Bokmål” do."""
    first, comma, second = text.partition(", ")
    return bool(comma and (from_name(f"{second} {first}") or from_name(f"{first} {second}")))


def mistaken_for(text: str) -> Language | None:
    """The language for which this country code or abbreviation is often typed: Japanese for jp."""
    typed = text.casefold().rstrip(".")
    meant = (code for code, lists in word_lists("languages").items() if typed in lists.get("mistaken", ()))
    return from_code(next(meant, ""))


def split_list(text: str) -> list[str]:
    """The parts of a value that may list languages, such as “eng, fre” or “en fr”."""
    parts = list(filter(None, _LIST.split(text.rstrip(".,;"))))
    codes = text.split()
    is_spaced = len(parts) == 1 and all(code.islower() and code in _COMMON_CODES for code in codes)
    return codes if is_spaced else parts


def three_letter_codes(language: Language) -> tuple[str, str]:
    """A language's bibliographic and terminological codes, such as ger and deu. For most they are the same."""
    return _three_letter_codes().get(language.code, (language.code, language.code))


@cache
def _three_letter_codes() -> dict[str, tuple[str, str]]:
    major = (entry for entry in iso_table("639-3") if "alpha_2" in entry)
    return {one["alpha_2"]: (one.get("bibliographic", one["alpha_3"]), one["alpha_3"]) for one in major}


def bcp47(tag: str | None) -> str | None:
    """The tag that XML and RDF accept for a code or a name (`ger` is `de`, `en_US` is `en-US`), if there is one."""
    text = (tag or "").strip()
    if language := from_code(text) or (from_name(text) if len(text) > 3 else None):
        return language.tag("-")
    # Variants and private-use parts, as in de-CH-1901, pass through behind a real code.
    match = re.fullmatch(r"([A-Za-z]{2,3})((?:[-_][A-Za-z0-9]{1,8})+)", text)
    if match and (language := from_code(match[1])):
        return language.code + match[2].replace("_", "-")
    return None
