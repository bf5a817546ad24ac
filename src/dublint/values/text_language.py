"""Telling whether a title or an abstract is plainly in another language than its record says."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache

from dublint.values.word_lists import word_lists

_MOST_READ = 600  # characters
_FEWEST_SIGNS = 2  # different words and letters that only one language has
_SURE_WORDS = 4  # of a language's commonest, to look for before any counting
_SAME_WORDS = {"nb": "no", "nn": "no", "da": "no"}
# By the first word of their letters' Unicode names.
_SCRIPTS = {name.upper(): name for name in ("Arabic", "Cyrillic", "Devanagari", "Greek", "Hangul", "Hebrew", "Thai")}
_SCRIPTS |= dict.fromkeys(("CJK", "HIRAGANA", "KATAKANA"), "East Asian")
_WORD = re.compile(r"[^\W\d_]+")


@cache
def _common() -> dict[str, frozenset[str]]:
    return {code: frozenset(lists["common"]) for code, lists in word_lists("languages").items() if "common" in lists}


@cache
def _owners() -> dict[str, str]:
    """The language of each word that only one has. A single letter may be an initial."""
    listed = Counter(word for words in _common().values() for word in words)
    return {word: code for code, words in _common().items() for word in words if listed[word] == 1 and len(word) > 1}


@cache
def telltales(code: str) -> tuple[str, ...] | None:
    """Words, between spaces, that nearly every paragraph in a language has. None if it can't be recognised."""
    code = _SAME_WORDS.get(code, code)
    lists = word_lists("languages").get(code, {})
    if "common" not in lists:
        return None
    return tuple(f" {word} " for word in lists["common"] if _owners().get(word) == code)[:_SURE_WORDS]


def other_language(code: str, titles: Sequence[str], abstracts: Sequence[str]) -> str | None:
    """What the texts are plainly written in, if that is not the language with this code: a code, or a script's name.

    Every title has to show it, and no abstract may show anything else.
    """
    code = _SAME_WORDS.get(code, code)
    # A title is short, so one sign in it will do where an abstract bears it out.
    found = {_written_in(title[:_MOST_READ], code, 1 if abstracts else _FEWEST_SIGNS) for title in titles}
    if len(found) != 1 or (language := found.pop()) in (None, code):
        return None
    return language if all(_written_in(text[:_MOST_READ], code) == language for text in abstracts) else None


def _written_in(text: str, stated: str, fewest_signs: int = _FEWEST_SIGNS) -> str | None:
    if not text.isascii():
        scripts = Counter(unicodedata.name(letter, "?").split()[0] for letter in text if letter.isalpha())
        for script, count in scripts.most_common(1):
            if script != "LATIN" and 4 * scripts["LATIN"] < count:
                return _SCRIPTS.get(script)
    words = _WORD.findall(text)
    # Names and quoted titles bring other languages' words and letters with them, and mostly have capitals.
    signs = Counter(_owners()[word] for word in {*words, *(one.lower() for one in words[:1])} if word in _owners())
    is_title_case = sum(map(str.islower, words)) * 2 < len(words)
    lettered = "".join(word for word in words if is_title_case or word.islower())
    for code, lists in word_lists("languages").items():
        signs[code] += sum(letter in lettered for letter in lists.get("letters", ()))
    if signs[stated]:
        return stated
    (best, most), (_, next_most) = signs.most_common(2)
    return best if most >= fewest_signs and most > 2 * next_most else None
