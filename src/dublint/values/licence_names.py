"""The names of Creative Commons licences and standard rights statements, as records spell them."""

import re
from functools import cache
from typing import NamedTuple

from dublint.values import keys
from dublint.values.standard_lists import standard_list
from dublint.values.word_lists import words

_CONDITIONS = ("nc", "nd", "sa")
_PUBLIC_DOMAIN_TOOLS = {
    "zero": re.compile(r"\b(?:cc ?0|cc zero|creative commons zero|public domain dedication)\b"),
    "mark": re.compile(r"\bpublic domain mark\b"),
}
_OTHER_LICENCE = re.compile(
    r"\b(?:(?:mit|bsd|apache|mozilla public|general public|free documentation|open database|open government"
    r"|open data commons \w+) licen[sc]e|gnu [al]?gpl|odbl|licence ouverte|datenlizenz deutschland)\b"
)
# A statement's label stands alone, or ends before the next sentence. “In copyright until 2040” is no label.
_FIRST_CLAUSE = re.compile(r"[^.;,<|\n]*")


class LicenceName(NamedTuple):
    """What the name of a licence or a rights statement says."""

    code: str = ""  # such as by-nc, zero or InC-EDU. Empty if the name does not say which it is.
    version: str = ""
    rest: str = ""  # the words after the version, which may name a country


def plain_words(text: str) -> str:
    """The text's words in lower case, without accents or punctuation."""
    return " ".join(keys.words(text.replace("’", "'")))


def any_phrase(key: str) -> str:
    """A pattern for any of the rights phrases under this key, in `plain_words`, whether spaced or run together."""
    phrases = sorted({plain_words(phrase) for phrase in words("rights", key)}, key=lambda one: (-len(one), one))
    return "|".join(re.escape(phrase).replace(r"\ ", " ?") for phrase in phrases)


@cache
def _creative_commons() -> re.Pattern[str]:
    conditions = "|".join(f"(?P<{code}>{code}|{any_phrase(code)})" for code in _CONDITIONS)
    return re.compile(
        rf"\b(?P<cc>cc ?|creative commons )?(?:(?P<short>by)|{any_phrase('by')})(?: ?(?:{conditions})){{0,3}}\b"
        r"(?: (?:licen[sc]e )?(?:v ?|version )?(?P<major>[1-4]) (?P<minor>[015])\b)?"
    )


@cache
def _late_condition() -> re.Pattern[str]:
    """A condition that is out of its place, as in “Attribution 4.0 Non-Commercial”."""
    conditions = "|".join(f"{code}|{any_phrase(code)}" for code in _CONDITIONS)
    return re.compile(rf"(?:licen[sc]e |international )*(?:{conditions})\b")


@cache
def _statement_codes() -> dict[str, str]:
    return {plain_words(term.label): term.code for term in standard_list("rights-statement").terms}


def licence_names(text: str) -> list[LicenceName]:
    """The licences and statements that a text names in words. The text should be short, and hold no addresses."""
    plain = plain_words(text)
    clause = _FIRST_CLAUSE.match(text)
    statement = _statement_codes().get(plain_words(clause[0])) if clause else None
    names = [LicenceName(statement)] if statement else []
    names += [LicenceName(code, "1.0") for code, name in _PUBLIC_DOMAIN_TOOLS.items() if name.search(plain)]
    names += filter(None, map(_licence, _creative_commons().finditer(plain)))
    if not names and ("creative commons" in plain or _OTHER_LICENCE.search(plain)):
        return [LicenceName()]
    return names


def _licence(match: re.Match[str]) -> LicenceName | None:
    """“Attribution” and “by” are everyday words, so something beside them has to show that they name a licence."""
    conditions = [code for code in _CONDITIONS if match[code]]
    version = f"{match['major']}.{match['minor']}" if match["major"] else ""
    rest = match.string[match.end() :].strip()
    is_all = match[0] == match.string
    if not (match["cc"] or (conditions and (version or is_all)) or (version and not match["short"])):
        return None
    # Otherwise a condition may follow in words that are not listed.
    is_whole = (version or not rest or rest.startswith("licen")) and not _late_condition().match(rest)
    return LicenceName("-".join(["by", *conditions]), version, rest) if is_whole else LicenceName()
