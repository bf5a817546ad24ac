"""Question marks that a program put in place of characters that it could not store."""

import re
from itertools import islice
from typing import NamedTuple

from dublint.values.word_lists import words

_ADDRESS = re.compile(r"://|www\.|\?[\w.%-]+=|\.(?:php|aspx?|jsp|cgi|html?)\?")
_CONTRACTED = re.compile(r"(?<![^\W\d_])(?:[^\W\d_]+n\?t|I\?(?:m|d|ve|ll)|(?:[Ww]e|[Yy]ou|[Tt]hey)\?(?:re|ve|ll|d))\b")
# In a Spanish or Portuguese name the s may follow a lost letter (Andr?s), so only longer English words count.
_POSSESSIVE = re.compile(r"(?:(?<=\b[Tt]he )|(?<=\b[Aa] )|(?<=\b[Tt]his ))[a-z]{3,}\?s(?= [a-z])")
_ELIDED = re.compile(r"(?:^|[\s(])(?:[ldjnscOLD]|qu|dell|nell|all)$")
_QUOTED = re.compile(r"\?+[^\W\d_][^?]{0,200}(?<!\s)\?")
_LETTERS_BEFORE = re.compile(r"[^\W\d_]*$")
_LETTERS_AFTER = re.compile(r"[^\W\d_]*")
_QUESTION = re.compile(r"\b(?:wh(?:o|y|at|ich|ere|en|ose)|how|is|are|do|does|did|can|should|will|or)\b", re.I)
_ENGLISH = re.compile(r"\b(?:the|of|and)\b", re.I)
_RUN = re.compile(r"\?+")
_FRENCH = re.compile(r"\b(?:l[ae]|les|une?|est|et|pour(?:quoi)?|dans|o[uù]|du|qu[ie]|quel(?:le)?s?)\b", re.I)
_OPENING = 2000  # characters, which show a text's language
_MOST_MARKS = 50  # to look at in one text
_LONGEST_WORD = 40


class LostMark(NamedTuple):
    """A question mark that is no question."""

    stands_for: str  # “a letter”, “an apostrophe” and so on
    word: str  # the text around it
    is_sure: bool = True


def lost_mark(text: str, is_name: bool = False) -> LostMark | None:
    """The first question mark that stands for another character. A name holds no questions, so more count there."""
    for run in islice(_RUN.finditer(text), _MOST_MARKS):
        start, end = run.span()
        before, after = text[max(start - _LONGEST_WORD, 0) : start], text[end : end + _LONGEST_WORD]
        word = re.split(r"\s", before)[-1] + run[0] + re.split(r"\s", after)[0]
        if _ADDRESS.search(word):
            continue
        sure = _meant(before, run, after, is_name)
        if meant := sure or _perhaps_meant(before, text, after):
            if word == run[0]:
                word = " ".join([*before.split()[-1:], word, *after.split()[:1]])
            return LostMark(meant, word, sure is not None)
    return None


def _meant(before: str, run: re.Match[str], after: str, is_name: bool) -> str | None:
    head, tail = _letters(_LETTERS_BEFORE.search(before)), _letters(_LETTERS_AFTER.match(after))
    if (head or tail) and not _has_capitals(head + tail):
        return None  # Chinese and the like have no space after a question
    if head and tail:
        if tail in ("s", "t", "re", "ve", "ll") or _ELIDED.search(before):
            return "an apostrophe or a letter"
        # “Why?The answer” has only lost its space.
        return None if tail.istitle() and not is_name else "a letter or a hyphen"
    if tail:
        if before[-1:].isdigit():
            return "an apostrophe or a dash" if tail.islower() else None
        if before[-1:] not in ("", " ", "\n", "(", '"', "“", "-"):
            return None
        if _QUOTED.match(run.string, run.start()):
            return "a quotation mark"
        # Before a capital it may mean “perhaps”: ?Bristol.
        return "a letter" if tail.islower() or len(run[0]) > 1 else None
    if head:
        # “Lind?, Ada” and “Lind, Ada?” are guesses.
        is_in_name = is_name and (re.match(r"-[^\W\d_]", after) or len(run[0]) > 1)
        return "a letter" if is_in_name or head.lower() in words("leftovers", "clipped") else None
    if re.search(r"\b[12]\d{3}$", before) and re.match(r"[12]\d{3}\b", after):
        return "a dash"
    if len(run[0]) > 1 and re.match(r",? \?\?", after) and not before[-1:].isdigit():
        return "the letters of another alphabet"
    if re.search(r"[a-z] $", before) and re.match(r" (?:a |[a-z]{2})", after) and not _is_french(run.string):
        return "a dash"
    return None


def _perhaps_meant(before: str, text: str, after: str) -> str | None:
    """The cases in English that could also be a question, carelessly typed."""
    if _QUESTION.search(before) or _QUESTION.match(text):
        return None
    if _letters(_LETTERS_BEFORE.search(before)).lower() in words("leftovers", "owners") and re.match(
        " [a-z]{4}", after
    ):
        return "an apostrophe"
    if re.search(r"[a-z] $", before) and re.match(" [A-Z]", after) and _ENGLISH.search(before + after):
        return "a dash"
    return None


def _letters(found: re.Match[str] | None) -> str:
    return found[0] if found else ""


def _has_capitals(letters: str) -> bool:
    return all(letter.lower() != letter.upper() for letter in letters)


def _is_french(text: str) -> bool:
    """French sets a space before each question mark."""
    return _FRENCH.search(text, 0, _OPENING) is not None


def with_apostrophes(text: str) -> str | None:
    """The text mended, if all of its lost characters are plainly English apostrophes."""
    mended = _POSSESSIVE.sub(_apostrophe, _CONTRACTED.sub(_apostrophe, text))
    return mended if mended != text and not lost_mark(mended) else None


def _apostrophe(word: re.Match[str]) -> str:
    return word[0].replace("?", "'")
