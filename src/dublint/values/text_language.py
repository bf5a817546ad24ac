"""Telling whether a title or an abstract is plainly in another language than its record says."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache

from dublint.values.word_lists import word_lists

_MOST_READ = 250  # characters
_FEWEST_SIGNS = 2  # different words and letters that only one language has
_SURE_WORDS = 4
_SAME_WORDS = {"nb": "no", "nn": "no", "da": "no"}
# By the first word of their letters' Unicode names.
_SCRIPTS = {name.upper(): name for name in ("Arabic", "Cyrillic", "Devanagari", "Greek", "Hangul", "Hebrew", "Thai")}
_SCRIPTS |= dict.fromkeys(("CJK", "HIRAGANA", "KATAKANA"), "East Asian")
_BEYOND_LATIN = re.compile("[\u0370-\u1dff\u3040-\ud7ff]")
_MOST_NAMES = 2


@cache
def _common() -> dict[str, frozenset[str]]:
    return {code: frozenset(lists["common"]) for code, lists in word_lists("languages").items() if "common" in lists}


@cache
def _owners() -> dict[str, str]:
    """The language of each word that only one has. A single letter may be an initial."""
    listed = Counter(word for words in _common().values() for word in words)
    return {word: code for code, words in _common().items() for word in words if listed[word] == 1 and len(word) > 1}


@cache
def is_known(code: str) -> bool:
    """Whether texts in the language with this code can be recognised."""
    return _SAME_WORDS.get(code, code) in _common()


@cache
def _telltales(code: str) -> tuple[str, ...]:
    """A language's commonest words that no other has, between spaces."""
    code = _SAME_WORDS.get(code, code)
    own = [word for word in word_lists("languages")[code]["common"] if _owners().get(word) == code]
    return tuple(f" {word} " for word in own[:_SURE_WORDS])


def shows_language(text: str, code: str) -> bool:
    """A quick test of whether a text is at least partly in a known language. Nearly every such paragraph passes."""
    return any(map(text.__contains__, _telltales(code)))


def other_language(code: str, titles: Sequence[str], abstracts: Sequence[str]) -> str | None:
    """What the texts are plainly written in, if that is not the language with this code: a code, or a script's name.

    Every title has to show it, and no abstract may show anything else.
    """
    code = _SAME_WORDS.get(code, code)
    titles, abstracts = ([text for one in texts if (text := one[:_MOST_READ].strip())] for texts in (titles, abstracts))
    # A title is short, so one sign in it will do where an abstract bears it out.
    found = {_written_in(title, code, 1 if abstracts else _FEWEST_SIGNS) for title in titles}
    if len(found) != 1 or (language := found.pop()) in (None, code):
        return None
    return language if all(_written_in(text, code) == language for text in abstracts) else None


def _written_in(text: str, stated: str, fewest_signs: int = _FEWEST_SIGNS) -> str | None:
    if not text.isascii() and _BEYOND_LATIN.search(text) and (script := _main_script(text)) != "LATIN":
        return _SCRIPTS.get(script)
    # Names and quoted titles bring other languages' words with them, and mostly have capitals.
    words = (text[:1].lower() + text[1:]).split()
    owners = _owners()
    signs = [owners[word] for word in owners.keys() & words]
    if not text.isascii():
        signs += [code for letter, code in _letters() if letter in text and _is_no_name(letter, words)]
    if stated in signs:
        return stated
    best = max(sorted(set(signs)), key=signs.count, default=None)
    most = signs.count(best) if best else 0
    return best if most >= fewest_signs and 3 * most > 2 * len(signs) else None


def _is_no_name(letter: str, words: Sequence[str]) -> bool:
    """Whether a word in lower case has the letter, or else so many words that they can't all be names."""
    holders = [word for word in words if letter in word]
    return len(holders) > _MOST_NAMES or any(map(str.islower, holders))


def _main_script(text: str) -> str:
    """The script of four letters in five, as their Unicode names give it. LATIN where there is none."""
    scripts = Counter(unicodedata.name(letter, "?").split()[0] for letter in text if letter.isalpha())
    return scripts.most_common(1)[0][0] if 5 * scripts["LATIN"] < scripts.total() else "LATIN"


@cache
def _letters() -> list[tuple[str, str]]:
    return [(letter, code) for code, lists in word_lists("languages").items() for letter in lists.get("letters", ())]
