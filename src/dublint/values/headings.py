"""The words of a column's heading, and what each stands for in any of the languages of `words/headings.toml`."""

import re
from functools import cache
from typing import NamedTuple

from dublint.values.keys import folded
from dublint.values.word_lists import word_lists

_LONGEST_HEADING = 200
_LONGEST_PHRASE = 4  # words
_SHORTEST_PIECE = 3  # letters, of a word that was run together with another
_SHORT_ENDINGS = ("id", "by", "ar")  # as in objectid, enteredby and utgivelsesår
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+")
# A language tag, a position in a list, a plural's ending, or the letter by which a site marks a group of its fields.
_TAG = re.compile(r"\[[\w*-]{0,5}\]|(?<=\w)\((?:e?s|e?n|[aiыи])\)|-[A-Z]$")
# CONTENTdm's nickname for a field is its first six letters. Where that is taken, the last gives way to a, b, c...
_NICKNAME_LETTERS = 6
_LATER_NICKNAME = re.compile(
    r"(title|creat|subje|descr|contr|date|type|forma|ident|sourc|langu|relat|cover|right)[a-h]"
)


class HeadingWords(NamedTuple):
    """What a heading says."""

    ideas: frozenset[str]  # the keys under which its words are listed, without `filler`
    unknown: tuple[str, ...]  # the words that no list has


def heading_words(heading: str) -> HeadingWords:
    """Read a heading such as “Title of the Object”, dateCreated, Erscheinungsjahr or subject_aat_2."""
    text = _CAMEL_HUMP.sub(" ", _TAG.sub("", heading.strip()[:_LONGEST_HEADING]))
    words = _WORD.findall(folded(text))
    if words == [heading] and heading not in _ideas() and (idea := _nicknamed(heading)):
        return HeadingWords(frozenset({idea, "nickname"}), ())
    words = [piece for word in words for piece in _pieces(word)]
    ideas, unknown = set(), []
    at = 0
    while at < len(words):
        phrases = ((size, " ".join(words[at : at + size])) for size in range(_LONGEST_PHRASE, 0, -1))
        size, phrase = next(((size, phrase) for size, phrase in phrases if phrase in _ideas()), (1, ""))
        if phrase:
            ideas.add(_ideas()[phrase])
        elif words[at].startswith(_staff_stems()):
            ideas.add("staff")
        else:
            unknown.append(words[at])
        at += size
    return HeadingWords(frozenset(ideas - {"filler"}), tuple(unknown))


def _nicknamed(word: str) -> str | None:
    """What the word stands for if it is one of CONTENTdm's nicknames, such as subjea or reposi."""
    english = word_lists("headings")["en"]
    if later := _LATER_NICKNAME.fullmatch(word):
        return next(idea for idea in english if idea.startswith(later[1]))
    if len(word) != _NICKNAME_LETTERS:
        return None
    ideas = {idea for idea, phrases in english.items() for one in phrases if " " not in one and one.startswith(word)}
    return ideas.pop() if len(ideas) == 1 else None


def _pieces(word: str) -> list[str]:
    """A word taken apart where two were run together. Both must be known, unless the second says date or year."""
    if word in _ideas():
        return [word]
    if word in _run_together():
        return _run_together()[word]
    cuts = [(word[:at], word[at:]) for at in range(_SHORTEST_PIECE, len(word) - 1)]
    for first, second in cuts:
        if first in _ideas() and second in _ideas() and (len(second) >= _SHORTEST_PIECE or second in _SHORT_ENDINGS):
            return [first, second]
    dated = ([first, second] for first, second in cuts if len(second) > 3 and _ideas().get(second) in ("date", "year"))
    return next(dated, [word])


@cache
def _ideas() -> dict[str, str]:
    """Each phrase's key. Where languages disagree, the earlier one decides."""
    ideas: dict[str, str] = {}
    for lists in word_lists("headings").values():
        for idea, phrases in lists.items():
            for phrase in phrases:
                ideas.setdefault(folded(phrase.removesuffix("*")), idea)
    return ideas


@cache
def _staff_stems() -> tuple[str, ...]:
    phrases = (phrase for lists in word_lists("headings").values() for phrase in lists.get("staff", ()))
    return tuple(folded(phrase[:-1]) for phrase in phrases if phrase.endswith("*"))


@cache
def _run_together() -> dict[str, list[str]]:
    return {phrase.replace(" ", ""): phrase.split() for phrase in _ideas() if " " in phrase}
