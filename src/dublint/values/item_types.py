"""The types of items: which are standard, and what kind of file each can be."""

import re
from functools import cache, lru_cache
from typing import Literal

from dublint.values.keys import folded, squashed
from dublint.values.standard_lists import standard_list
from dublint.values.word_lists import words

TypeKind = Literal["standard", "status", "other", "unlisted"]

_LISTS = ("dcmi-type", "coar-type", "eu-repo-type", "datacite-type", "dspace-type")
# The kinds of file that an item of each type is certainly not.
_NEVER = {
    "text": ("audio", "video"),
    "still-image": ("audio", "video"),
    "image": ("audio",),  # to DCMI, a film is an image too
    "sound": ("image",),
    "moving-image": ("audio", "image"),
}
_LONGEST = 200
# Lists that are too long to keep here. Their addresses are taken on trust.
_OTHER_LISTS = re.compile(
    r"https?://(?:purl\.org/(?:coar/resource_type|eprint/type|spar/fabio|ontology/bibo|redcol|pe-repo)/|schema\.org/"
    r"|id\.loc\.gov/|vocab\.getty\.edu/)"
)
_STATUS_ADDRESS = re.compile(r"https?://purl\.org/(?:coar/version|eprint/status)/")
_UNLISTED_SCRIPT = re.compile("[\u0370-\u03ff\u0530-\u1dff\u3040-\ud7ff]")  # neither Latin nor Cyrillic
_PREFIX = re.compile(r"^(?:doc-type|dcmitype|dctype|dcterms|dcmi):", re.I)
# Two languages in one value, several types, or a type and its narrower kind: “Thesis / Thèse”, “Text::Report”.
_PARTS = re.compile(r"[;|/=,:()\[\]]|--| - ")


def _key(text: str) -> bytes:
    return squashed(text.replace("https:", "http:"))


@cache
def _kinds() -> dict[bytes, TypeKind]:
    def listed(*lists: str) -> list[str]:
        return [name for one in lists for term in standard_list(one).terms for name in term[:3] if name]

    def worded(*keys: str) -> list[str]:
        return [word for key in keys for word in words("types", key)]

    terms = (term for name in _LISTS for term in standard_list(name).terms)
    others = [name for term in terms if term.label.lower() == "other" for name in term[:3] if name]
    spellings: dict[TypeKind, list[str]] = {
        "standard": listed(*_LISTS) + worded("standard", *_NEVER),
        "status": listed("eu-repo-version") + worded("status"),
        "other": others + worded("other"),
    }
    return {_key(name): kind for kind, names in spellings.items() for name in names}


@lru_cache(maxsize=2048)
def type_kind(text: str) -> TypeKind:
    """What a value of a type field is.

    "standard" is a term of DCMI, COAR, info:eu-repo, DataCite, MODS or DSpace, by label, code or address.
    "status" is a version, a degree's level or “peer reviewed”, and "other" says only that no term fits.
    """
    text = _PREFIX.sub("", text[:_LONGEST])
    if kind := _whole(text):
        return kind
    if text.startswith(("http:", "https:", "info:")):
        return "standard" if _OTHER_LISTS.match(text) else "status" if _STATUS_ADDRESS.match(text) else "unlisted"
    parts = {_whole(part) for part in _PARTS.split(text) if part.strip()}
    # “Honors thesis” is a narrower kind of a standard type. And the lists here can't speak for every script.
    if "standard" in parts or is_thesis(text) or _UNLISTED_SCRIPT.search(text):
        return "standard"
    return "other" if parts == {"other"} else "status" if "status" in parts else "unlisted"


def _whole(text: str) -> TypeKind | None:
    return _kinds().get(key := _key(text)) or _kinds().get(key.removesuffix(b"s"))


@lru_cache(maxsize=2048)
def is_publication(text: str) -> bool:
    """Whether items of this type bear titles of their own, as theses, articles and books do."""
    return is_thesis(text) or _has_stem(text, "publication")


@lru_cache(maxsize=2048)
def is_thesis(text: str) -> bool:
    """Whether the type is some kind of thesis."""
    return _has_stem(text, "thesis")


def _has_stem(text: str, key: str) -> bool:
    plain = folded(text[:_LONGEST])
    return any(folded(stem) in plain for stem in words("types", key))


@cache
def _dcmi_codes() -> dict[bytes, str]:
    return {_key(term.label): term.code for term in standard_list("dcmi-type").terms}


def dcmi_type(text: str) -> str | None:
    """The DCMI type that this is, but for capitals, spaces or a plural: StillImage for “still images”."""
    key = _key(text[:_LONGEST])
    return _dcmi_codes().get(key) or _dcmi_codes().get(key.removesuffix(b"s"))


@cache
def lower_case_terms() -> frozenset[str]:
    """The labels and codes of COAR and info:eu-repo, which rightly start with a small letter."""
    terms = (term for name in ("coar-type", "eu-repo-type") for term in standard_list(name).terms)
    return frozenset(name for term in terms for name in (term.label, term.code))


@cache
def _never() -> dict[bytes, tuple[str, ...]]:
    return {_key(word): families for key, families in _NEVER.items() for word in words("types", key)}


@lru_cache(maxsize=2048)
def files_ruled_out(text: str) -> tuple[str, ...]:
    """The families of media types, such as audio, that an item of this type can't be in."""
    return _never().get(_key(text[:_LONGEST].rpartition("/dcmitype/")[2]), ())
