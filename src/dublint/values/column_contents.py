"""What a sample of a column's values shows that it holds."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from dublint.values import dates, identifiers, languages, media, rights

Contents = Literal[
    "answers", "rights-addresses", "dois", "orcids", "addresses", "isbns", "issns", "media-types", "file-names",
    "dates", "numbers", "languages", "dcmi-types", "subject-headings", "names", "long-text", "text",
]  # fmt: skip

MOST = 0.8  # the share of a column's values that have to be alike
_LONGEST_SHORT_TEXT = 300
_MOST_DISTINCT = 60  # are looked at

_ANSWER = re.compile(
    r"(?i)yes|no|y|n|true|false|x|done|ok|ja|nein|ne[eij]|oui|non|s[iíì]|sim|não|kyllä|ei|tak|nie|да|нет"
)
_ADDRESS = re.compile(r"(?:https?|ftp)://\S+")
_FILE_NAME = re.compile(r"(?i).*\.(?:tiff?|jpe?g|jp2|png|gif|pdf|cpd|wav|mp[34]|mov|txt|xml|docx?)|(?:\w:)?[/\\]\S+")
_NUMBER = re.compile(r"[-+]?\d[\d.,]*")
_YEAR = r"(?:1[0-9]|20)\d\d"
_DATE = re.compile(
    rf"{_YEAR}(?:[-/]\d\d?(?:[-/]\d\d?(?:[T ]\d\d:\d\d.*)?)?| ?[-–/] ?{_YEAR})?|\d\d?[-/.]\d\d?[-/.]{_YEAR}", re.ASCII
)
_DCMI_TYPE = re.compile(
    r"(?i)(?:still|moving) ?image|image|text|sound|dataset|physical ?object|interactive ?resource|software|collection"
)
_LANGUAGE_CODE = re.compile(r"[a-z]{2,3}(?:[-_][A-Z]{2})?")
_INVERTED_NAME = re.compile(r"[^\W\d_][^\s,\d]+, [^\W\d_][^,\d]{0,30}(?:, \d{4}-(?:\d{4})?)?\.?")
# Without one of these, “Moscow, Idaho” looks like a name too.
_SIGN_OF_A_PERSON = re.compile(r"\w\w \w\.$|, \d{4}-")


def _is_language(text: str) -> bool:
    # The tables of languages take a moment to load, so only what has a code's shape is looked up.
    language = _LANGUAGE_CODE.fullmatch(text) and languages.from_code(text)
    return bool(language and languages.is_common(language))


def _is_standard_number(kind: str, shape: str) -> Callable[[str], bool]:
    return lambda text: bool(re.fullmatch(shape, text)) and identifiers.standard_number(kind, text) == "valid"


_TESTS: dict[Contents, Callable[[str], object]] = {
    "answers": _ANSWER.fullmatch,
    "rights-addresses": rights.is_rights_uri,
    "dois": identifiers.is_doi,
    "orcids": lambda text: identifiers.orcid(text) == "valid",
    "addresses": _ADDRESS.fullmatch,
    "isbns": _is_standard_number("isbn", r"97[89][\d-]{10,14}"),
    "issns": _is_standard_number("issn", r"\d{4}-\d{3}[\dX]"),
    "media-types": media.looks_like_media_type,
    "file-names": _FILE_NAME.fullmatch,
    "dates": _DATE.fullmatch,
    "numbers": _NUMBER.fullmatch,
    "dcmi-types": _DCMI_TYPE.fullmatch,
    "subject-headings": re.compile(r"\w ?-- ?\w").search,
    "names": _INVERTED_NAME.fullmatch,
}
_CODES: dict[Contents, Callable[[str], object]] = {
    "answers": _ANSWER.fullmatch,
    "media-types": media.looks_like_media_type,
    "dcmi-types": _DCMI_TYPE.fullmatch,
    "languages": _is_language,
}


def contents_of(texts: Sequence[str]) -> Contents | None:
    """What most of these values are. None if there are none."""
    distinct = list(dict.fromkeys(text.strip().rstrip(";") for text in texts))[:_MOST_DISTINCT]
    if not distinct:
        return None
    short = [text for text in distinct if len(text) <= _LONGEST_SHORT_TEXT]
    if len(short) < MOST * len(distinct):
        return "long-text"
    for contents, test in _TESTS.items():
        if _holds(test, short) and (contents != "names" or any(map(_SIGN_OF_A_PERSON.search, short))):
            return contents
    if len(texts) < 2 * len(distinct):
        return "text"
    # Codes repeat, so each use counts. Otherwise one slip would outweigh the code that every other record has.
    uses = [text.strip().rstrip(";")[:_LONGEST_SHORT_TEXT] for text in texts]
    return next((contents for contents, test in _CODES.items() if _holds(test, uses)), "text")


def _holds(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """Whether most of the texts pass. It gives up as soon as too many have failed."""
    may_fail = (1 - MOST) * len(texts) + 1e-9
    for text in texts:
        may_fail -= not test(text)
        if may_fail < 0:
            return False
    return True


def have_years(texts: Sequence[str]) -> bool:
    """Whether most of these values are short and mention a year, as dates do however they are written."""
    return 2 * sum(len(text) < 40 and dates.year_of(text) is not None for text in texts) > len(texts)


def could_be_titles(texts: Sequence[str]) -> bool:
    """Whether most of these values differ from each other, and are a few words long."""
    wordy = {text for text in texts if len(text) <= _LONGEST_SHORT_TEXT and 2 <= len(text.split()) <= 30}
    return len(wordy) >= MOST * len(texts) and contents_of(texts) == "text"
